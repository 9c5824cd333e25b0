"""The documents of a fitted site, and of its chances of access."""

from functools import partial
from typing import Any

import numpy as np

from ..units import MONTH_NAMES, SEVERITIES, STEPS_PER_DAY, STEPS_PER_HOUR, WIND_BIN_M_S
from ..weather import site_statistics
from ..weather.site_fit import SiteFit
from ..weather.site_statistics import Pair
from ..weather.wind_chain import BIN_CENTRES_M_S
from .document import Block, Document, Row, TextTable, rows_of
from .figures import COLOURS, Figure, new_figure

GATES = {
    "p1": "P1: the weather is within the limits",
    "p2": "P2: the forecast stays within them for the whole mission",
    "p3": "P3: so does the real weather",
}
_SEVERITIES = {0: "an inspection", 3: "severity 3", 5: "severity 5"}
_PARTS = {"wind": "wind chains", "rain": "rain chains", "wind_with_rain": "rain by wind", "waves": "waves"}
_COLUMNS = {
    "wind_m_s": ("wind m/s", ".2f"),
    "rain_mm": ("rain mm", ".1f"),
    "wave_height_m": ("waves m", ".2f"),
    "workable_share": ("18-hour windows", ".0%"),
}
_RECORDS: dict[str, Any] = {"label": "records", "marker": "o", "markersize": 4, "linestyle": "none", "zorder": 3}
_MONTHLY = {
    "wind_m_s": ("Mean wind at hub height", "m/s"),
    "rain_mm": ("Rain", "mm a month"),
    "wave_height_m": ("Mean significant wave height", "m"),
    "wave_deviation_m": ("Standard deviation of wave height", "m"),
    "workable_share": ("Workable 18-hour windows (1.5 m, 11 m/s)", "share"),
}


def site_document(site: Row, fit: SiteFit, months: dict[str, Pair]) -> Document:
    origin, parts = site["records"], []
    for key, part in _PARTS.items():
        if used := origin.get(key):
            height = f"{used['height_m']:g} m" if "height_m" in used else ""
            parts.append([part, used["files"], height, f"{used['step_s'] / 60:g} min", used["start"], used["end"]])
    years = ", ".join(map(str, origin.get("replay_years", ())))
    shown = [(months[name], *column) for name, column in _COLUMNS.items() if name in months]
    rows = [
        [name, *(" / ".join(format(side[month], style) for side in pair) for pair, _, style in shown)]
        for month, name in enumerate(MONTH_NAMES)
    ]
    blocks: list[Block] = [
        TextTable(["part", "fitted to", "height", "step", "from", "to"], parts),
        years and f"Years kept for replay: {years}",
        TextTable(["month", *(heading for _, heading, _ in shown)], rows, "Records / synthetic"),
        _about_records(origin),
    ]
    columns = {f"{name}_{side}": pair[side] for name, pair in site["months"].items() for side in pair}
    title = "The site {site} (hub height {hub_height_m:g} m, shear {shear:g})".format_map(site)
    data = {"months": rows_of({"month": range(1, 13)} | columns)}
    return Document(title, blocks, data, partial(_site_figure, fit, months))


def _about_records(origin: Row) -> str:
    if not (kept := origin.get("kept")):
        return "The site holds no records, only fitted figures, so its weather cannot be resampled."
    whole = len(origin["replay_years"])
    return (
        f"The site holds your records: {kept['days'] / 365:.1f} years of {'waves, ' * kept['waves']}wind and rain "
        f"from {kept['first_year']} to {kept['last_year']}, to resample, with {whole} whole to replay. "
        "If they are confidential, add --no-keep-records."
    )


def _site_figure(fit: SiteFit, months: dict[str, Pair]) -> Figure:
    """Draw the monthly statistics of ``compare_months``, and the wind's distribution and persistence."""
    rows = 2 if fit.waves is None else 4
    figure, (shares, memory, *axes) = new_figure(rows, 2, (10, 2.9 * rows))

    recorded, made = site_statistics.compare_wind_shares(fit)
    shares.plot(BIN_CENTRES_M_S, recorded / WIND_BIN_M_S, **_RECORDS)
    shares.plot(BIN_CENTRES_M_S, made / WIND_BIN_M_S, label="synthetic")
    shares.set(title=f"Wind at {fit.site.height_m:g} m", xlabel="m/s", ylabel="density, s/m", ylim=(0, None))
    shares.legend(frameon=False)

    lags_s, correlations = site_statistics.recorded_autocorrelation(fit.wind, 2 * 86400)
    memory.plot(lags_s / 3600, correlations, **_RECORDS)
    hours = np.arange(1, 2 * STEPS_PER_DAY + 1) / STEPS_PER_HOUR
    memory.plot(hours, site_statistics.chain_autocorrelation(fit.site, len(hours)))
    memory.set(title="Persistence of the 10-minute wind chains", xlabel="lag, hours", ylabel="autocorrelation")

    for axis, (name, pair) in zip(axes, months.items(), strict=False):
        axis.plot(pair.records, **_RECORDS)
        axis.plot(pair.synthetic)
        axis.set_xticks(range(12), [month[:3] for month in MONTH_NAMES])
        axis.set(title=_MONTHLY[name][0], ylabel=_MONTHLY[name][1], ylim=(0, 1.15 * np.nanmax(pair) or 1))
    for axis in axes[len(months) :]:
        axis.remove()
    return figure


def access_document(access: Row) -> Document:
    blocks: list[Block] = []
    for gate, meaning in GATES.items():
        rows = [
            [name, *(f"{here:.2f} ({there:.2f})" for here, there in zip(derived, published, strict=True))]
            for name, derived, published in zip(MONTH_NAMES, access[gate], access["published"][gate], strict=True)
        ]
        blocks.append(TextTable(["severity", *map(str, range(SEVERITIES))], rows, meaning))
    blocks.append("In brackets: the published cs1 table. A scenario uses the derived chances with `access: site`.")
    chances = [
        {"month": month + 1, "severity": severity}
        | {gate: access[gate][month][severity] for gate in GATES}
        | {f"published_{gate}": access["published"][gate][month][severity] for gate in GATES}
        for month, severity in np.ndindex(12, SEVERITIES)
    ]
    return Document(
        f"Chances of access at {access['site']}", blocks, {"chances": chances}, partial(_access_figure, access)
    )


def _access_figure(access: Row) -> Figure:
    """The chance of passing all gates, from tables of months by severities."""
    figure, (axes,) = new_figure()
    ours, theirs = (np.prod([gates[gate] for gate in GATES], axis=0) for gates in (access, access["published"]))
    for colour, (severity, name) in zip(COLOURS, _SEVERITIES.items(), strict=False):
        axes.plot(ours[:, severity], "o-", color=colour, markersize=4, label=name)
        axes.plot(theirs[:, severity], ":", color=colour)
    axes.set_xticks(range(12), [month[:3] for month in MONTH_NAMES])
    axes.set(ylabel="Chance that a mission succeeds", ylim=(0, 1), title="This site, and dotted the published cs1")
    axes.legend(frameon=False)
    return figure
