"""The documents of a turbine's power tables, and of a coating's fitted curve."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ..blade.build import Built
from ..blade.coating_fit import CoatingFit
from ..blade.erosion_tests import ErosionTests
from ..units import WIND_BIN_M_S
from .document import Block, Document, Facts, Row, TextTable, rows_of
from .figures import COLOURS, INK, Figure, label_ticks, new_figure, plain_text

_LINES = {"impingement": "ln H on ln v", "speed": "ln v on ln H"}


def turbine_document(result: Row, built: Built) -> Document:
    (turbine, inputs, _), over_curve = built, result["over_power_curve_percent"]
    facts = {
        "hub height, rotor diameter (m)": f"{turbine.hub_height_m:g}, {inputs.rotor_diameter_m:g}",
        "rated power (kW)": f"{inputs.rated_kw:,.0f}",
        "rotor speed (rpm)": f"{turbine.curve_rotor_rpm.min():.2f} to {turbine.curve_rotor_rpm.max():.2f}",
        "runs from, to (m/s)": f"{turbine.cut_in_m_s:g}, {turbine.cut_out_m_s:g}",
        "stations (m)": ", ".join(f"{radius:.1f}" for radius in turbine.station_radii_m),
        f"annual energy at {inputs.mean_wind_m_s:g} m/s (MWh)": f"{result['annual_energy_mwh']:,.0f}",
        **({} if over_curve is None else {"against the power curve": f"{over_curve:+.2f} %"}),
        "lost at full erosion": f"{result['full_erosion_loss_percent']:.2f} %",
    }
    wind, lost = (np.arange(len(turbine.power_kw)) + 0.5) * WIND_BIN_M_S, turbine.loss_kw[:, -1].sum(axis=0)

    def draw() -> Figure:
        figure, (clean, eroded) = new_figure(1, 2, (9, 3.6))
        clean.plot(wind, turbine.power_kw)
        eroded.plot(wind, lost, color=COLOURS[1])
        clean.set(xlabel="Wind at hub height (m/s)", ylabel="Clean power (kW)")
        eroded.set(xlabel="Wind at hub height (m/s)", ylabel="Lost at full erosion (kW)")
        figure.suptitle(plain_text(turbine.name))
        return figure

    power = rows_of({"wind_m_s": wind, "power_kw": turbine.power_kw, "eroded_power_kw": turbine.power_kw - lost})
    return Document(f"The turbine {turbine.name}", [Facts("", facts)], {"power": power}, draw)


def coating_document(
    result: Row, tests: ErosionTests, fits: Mapping[str, CoatingFit], figures: Mapping[str, Row]
) -> Document:
    """The fits and their figures are by response, the one that is used first."""
    tip_m_s = result["tip_speed_m_s"]
    labelled = {_LINES[name] + " (used)" * (name == result["response"]): fit for name, fit in fits.items()}
    lines = {
        "C1": "{c1:.3g}",
        "C2": "{c2:.3f}",
        "standard error of ln C1": "{log_c1_se:.3f}",
        "standard error of C2": "{c2_se:.3f}",
        "their correlation": "{correlation:.5f}",
        "scatter of ln H between tests": "{log_scatter:.3f}",
        f"H at {tip_m_s:.0f} m/s (m)": "{tip_impingement_m:.4g}",
        "its 95 % confidence interval": "{tip_impingement_interval_m[0]:.4g} to {tip_impingement_interval_m[1]:.4g}",
    }
    rows = [[label, *map(form.format_map, figures.values())] for label, form in lines.items()]
    blocks: list[Block] = [
        TextTable(["H = C1 * v^-C2", *labelled], rows),
        coating_basis(result),
        "ln H on ln v predicts life at a given speed, and gives the shorter life below the tested speeds.",
    ]
    data: Row = {
        "fits": [{"response": name, **own} for name, own in figures.items()],
        "tests": rows_of(dict(zip(tests._fields, tests[:3], strict=False))),
    }
    figure = partial(_coating_figure, tests, labelled, tip_m_s, result["endpoint"])
    return Document("The coating's erosion curve", blocks, data, figure)


def coating_basis(fit: Row) -> str:
    tests = "From {tests} tests to {endpoint} at {tested_speeds_m_s[0]:.0f} to {tested_speeds_m_s[1]:.0f} m/s"
    return (
        tests + " ({censored} stopped before it)" * bool(fit["censored"]) + ", with {response} as the response."
    ).format(**fit)


def _coating_figure(tests: ErosionTests, fits: Mapping[str, CoatingFit], tip_m_s: float, endpoint: str) -> Figure:
    figure, (axes,) = new_figure()
    speed, water, failed = tests[:3]
    span = np.array([0.95 * min(speed.min(), tip_m_s), 1.05 * max(speed.max(), tip_m_s)])
    for (label, fit), style in zip(fits.items(), ("-", "--"), strict=False):
        axes.plot(span, fit.impingement_m(span), style, label=label)
    axes.plot(speed[failed], water[failed], "o", color=INK, markersize=3, label="tests")
    if not failed.all():
        axes.plot(speed[~failed], water[~failed], "^", color=INK, fillstyle="none", label="stopped early")
    axes.axvline(tip_m_s, color=INK, linestyle=":", linewidth=1, label="the turbine's tip")
    axes.set(xlabel="Speed (m/s)", ylabel=f"Water until {endpoint} (m, log scale)", xscale="log", yscale="log")
    label_ticks(axes.yaxis)
    label_ticks(axes.xaxis)
    axes.set_xticks([tick for tick in range(20, 401, 20) if span[0] <= tick <= span[1]])
    axes.legend(frameon=False)
    return figure
