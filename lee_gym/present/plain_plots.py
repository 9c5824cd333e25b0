"""Small plots of results that have no page or picture of their own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from ..terminal import printable
from ..units import MONTH_NAMES, WIND_BIN_M_S
from .figures import COLOURS, INK, label_ticks, new_figure, plain_text

if TYPE_CHECKING:
    from ..blade.coating_fit import CoatingFit
    from ..blade.erosion_tests import ErosionTests
    from ..blade.turbine import Turbine
    from ..weather.records import Records

_LABEL_LENGTH = 36
_RECORDS = {"wind_speed": "Wind (m/s)", "rain": "Rain (mm a day)", "wave_height": "Wave height (m)"}
_SEVERITIES = {0: "an inspection", 3: "severity 3", 5: "severity 5"}


def records_figure(records: "Records") -> Figure:
    """Each file's monthly means. A month without a value leaves a gap."""
    present = {key: files for key in _RECORDS if (files := getattr(records, key))}
    figure, panels = new_figure(len(present), 1, (8, 0.6 + 2 * len(present)))
    for axes, (key, files) in zip(panels, present.items(), strict=True):
        for series in files:
            months = series.time.astype("M8[M]")
            place = (months - months[0]).astype(int)
            counts = np.bincount(place)
            means = np.bincount(place, series.values) / np.where(counts, counts, np.nan)
            scale = 86400 / series.step_s if key == "rain" else 1
            axes.plot((months[0] + np.arange(len(means))).astype("M8[D]") + 14, scale * means, ".-", linewidth=1)
        axes.set(ylabel=_RECORDS[key], ylim=(0, None))
    figure.suptitle("Monthly means of each file")
    return figure


def access_figure(derived: Mapping[str, Any], published: Mapping[str, Any]) -> Figure:
    """The chance of passing all gates, from tables of months by severities."""
    figure, (axes,) = new_figure()
    ours, theirs = (np.prod([*gates.values()], axis=0) for gates in (derived, published))
    for colour, (severity, name) in zip(COLOURS, _SEVERITIES.items(), strict=False):
        axes.plot(ours[:, severity], "o-", color=colour, markersize=4, label=name)
        axes.plot(theirs[:, severity], ":", color=colour)
    axes.set_xticks(range(12), [month[:3] for month in MONTH_NAMES])
    axes.set(ylabel="Chance that a mission succeeds", ylim=(0, 1), title="This site, and dotted the published cs1")
    axes.legend(frameon=False)
    return figure


def power_figure(turbine: "Turbine") -> Figure:
    figure, (clean, lost) = new_figure(1, 2, (9, 3.6))
    wind = (np.arange(len(turbine.power_kw)) + 0.5) * WIND_BIN_M_S
    clean.plot(wind, turbine.power_kw)
    lost.plot(wind, turbine.loss_kw[:, -1].sum(axis=0), color=COLOURS[1])
    clean.set(xlabel="Wind at hub height (m/s)", ylabel="Clean power (kW)")
    lost.set(xlabel="Wind at hub height (m/s)", ylabel="Lost at full erosion (kW)")
    figure.suptitle(plain_text(printable(turbine.name)))
    return figure


def coating_figure(tests: "ErosionTests", fits: Mapping[str, "CoatingFit"], tip_m_s: float, endpoint: str) -> Figure:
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
