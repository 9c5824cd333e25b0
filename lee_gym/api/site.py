"""From weather files to a site, and its chances of access."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..blade.turbine import load_turbine
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..files.stored import shipped_names
from ..scenario import ScenarioLike, load_scenario
from ..terminal import finite_or_none, print_table
from ..units import MONTH_NAMES, SEVERITIES
from ..weather.access import access_probabilities
from ..weather.readers import read_records, summarise
from ..weather.site import check_height, check_shear, load_site, save_site
from ..weather.site_fit import SiteFit, fit_records
from ..weather.site_statistics import Pair, compare_months
from .inputs import TablesLike, WeatherKeywords, read_options
from .result import FilePath, Printed, Result, Rows, check_plot, issue_warnings
from .weather import reading_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = {
    "wind_m_s": ("wind m/s", ".2f"),
    "rain_mm": ("rain mm", ".1f"),
    "wave_height_m": ("waves m", ".2f"),
    "workable_share": ("18-hour windows", ".0%"),
}
_GATES = {
    "p1": "P1: the weather is within the limits",
    "p2": "P2: the forecast stays within them for the whole mission",
    "p3": "P3: so does the real weather",
}


class _FittedSite(Printed):
    tables = ("months",)
    _fit: SiteFit
    _months: dict[str, Pair]

    def _rows(self, table: str) -> Rows:
        pairs = self["months"].items()
        return (
            {"month": month + 1} | {f"{name}_{side}": pair[side][month] for name, pair in pairs for side in pair}
            for month in range(12)
        )

    def plot(self) -> "Figure":
        from ..present.site_plot import site_figure

        return site_figure(self._fit, self._months)

    def _print(self) -> None:
        _print_fit(self["records"], self._months)
        figures = "{site} (hub height {hub_height_m:g} m, shear {shear:g})".format(**self)
        print(f"\nWrote {' and '.join(filter(None, (figures, self['plot'])))}\n{_about_records(self['records'])}")


class _SiteAccess(Printed):
    tables = ("chances",)

    def _rows(self, table: str) -> Rows:
        return (
            {"month": month + 1, "severity": severity}
            | {gate: self[gate][month][severity] for gate in _GATES}
            | {f"published_{gate}": self["published"][gate][month][severity] for gate in _GATES}
            for month in range(12)
            for severity in range(SEVERITIES)
        )

    def plot(self) -> "Figure":
        from ..present.plain_plots import access_figure

        return access_figure({gate: self[gate] for gate in _GATES}, self["published"])

    def _print(self) -> None:
        for gate, meaning in _GATES.items():
            rows = [
                [name, *(f"{here:.2f} ({there:.2f})" for here, there in zip(derived, published, strict=True))]
                for name, derived, published in zip(MONTH_NAMES, self[gate], self["published"][gate], strict=True)
            ]
            print_table(["severity", *map(str, range(SEVERITIES))], rows, meaning)
            print()
        print("In brackets: the published cs1 table. A scenario uses the derived chances with `access: site`.")


def fit_site(
    files: TablesLike,
    out: FilePath,
    *,
    hub_height: float = 90.0,
    shear: float = 0.10,
    keep_records: bool | None = None,
    plot: FilePath | None = None,
    **reading: Unpack[WeatherKeywords],
) -> Result:
    """Fit [a site](site.md) to records of wind, rain and any waves, and write it, as `lee site fit` does.

    The Markov chains are those of Contreras López et al. (2023). The downscaling and the resampling are ours.

    Args:
        files: one or more paths or DataFrames, with at least 7 days of wind and of rain in every calendar month.
        out: the site's file, which a scenario takes as its `site`.
        hub_height: of the fitted wind, in m.
        shear: the exponent of the power law of wind with height. 0.10 suits open sea.
        keep_records: **by default the site holds your records** where wind and rain overlap, so that they can be
            resampled. False leaves them out, if they are confidential; True refuses a fit that cannot keep them.
        plot: a .png, .svg or .pdf to write.
        **reading: what the files do not say themselves; see `WeatherKeywords`.

    Returns:
        [These keys](site.md#fit-a-site). Its table and plot set each month's records against the fitted weather.

    Examples:
        >>> import lee_gym, numpy, pandas
        >>> hours, random = pandas.date_range("2024-01", "2025-01", freq="h"), numpy.random.default_rng(0)
        >>> wind, rain = 10 * random.weibull(2.2, len(hours)), random.choice([0, 1], len(hours), p=[0.9, 0.1])
        >>> records = pandas.DataFrame({"wind at 100 m (m/s)": wind, "rain (mm)": rain}, index=hours)
        >>> lee_gym.fit_site(records, "mine.safetensors", hub_height=150)["holds_records"]
        True
        >>> lee_gym.load_scenario("cs1", site="mine.safetensors").weather
        'resampled'
    """
    check_height("--hub-height", hub_height)
    check_shear("--shear", shear)
    with TableFiles() as tables:
        paths = tables.many("files", files)
        site = check_output(Path(out), *paths)
        check_plot(plot, *paths)
        records = read_records(paths, read_options(reading))
    issue_warnings(read := reading_warnings(summarise(records), of_means=False))  # they may explain a refusal below
    fitted = fit_records(records, hub_height, shear, keep_records)
    months = compare_months(fitted)
    save_site(fitted.site, site)
    result = _FittedSite(
        site=str(site),
        plot=None if plot is None else os.fspath(plot),
        hub_height_m=hub_height,
        shear=shear,
        holds_records=fitted.site.records is not None,
        records=fitted.site.origin,
        months={
            name: {side: [*map(finite_or_none, values.tolist())] for side, values in pair._asdict().items()}
            for name, pair in months.items()
        },
        warnings=fitted.warnings,
    )
    result._fit, result._months = fitted, months
    shadowed = f"{site} is also a shipped site; write ./{site} to mean this file"
    result._warned(*[shadowed] * (str(site) in shipped_names("site")))
    result._further_warnings += tuple(read)
    return result._written(plot=plot)


def site_access(scenario: ScenarioLike = "cs1", *, site: FilePath | None = None) -> Result:
    """Derive [the chances of a mission's three gates](site.md#access) from a site's weather, as `lee site access` does.

    The gates are those of Contreras and Kolios (2024), in our reading.

    Args:
        scenario: gives the missions' hours and weather limits, and the hub's height.
        site: a shipped name or a file from `fit_site`, with waves. By default the scenario's.

    Returns:
        `p1`, `p2` and `p3`, each 12 months by 7 severities, and the `published` ones of `cs1`. Its table has a row for
            each month and severity.

    Examples:
        >>> import lee_gym
        >>> chances = lee_gym.site_access("cs1").to_frame()
        >>> bool(chances.loc[7, "p1"].mean() > chances.loc[1, "p1"].mean())  # July is calmer than January
        True
    """
    chosen = load_scenario(scenario)
    name, limits = chosen.site if site is None else os.fspath(site), chosen.missions
    at_hub = load_site(name).at_height(load_turbine(chosen.turbine).hub_height_m)
    derived = access_probabilities(
        at_hub, limits.hours, limits.max_wave_m, limits.max_wind_m_s, limits.forecast_error_per_day
    )
    ours = dict(zip(_GATES, derived.tolist(), strict=True))
    published = {gate: [*map(list, getattr(load_scenario("cs1").access, gate))] for gate in _GATES}
    return _SiteAccess({"site": name, "scenario": chosen.name, **ours, "published": published})


def _about_records(origin: dict[str, Any]) -> str:
    if not (kept := origin.get("kept")):
        return "The site holds no records, only fitted figures, so its weather cannot be resampled."
    whole = len(origin["replay_years"])
    return (
        f"The site holds your records: {kept['days'] / 365:.1f} years of {'waves, ' * kept['waves']}wind and rain "
        f"from {kept['first_year']} to {kept['last_year']},\nto resample, with {whole} whole to replay. "
        "If they are confidential, add --no-keep-records."
    )


def _print_fit(origin: dict[str, Any], months: dict[str, Any]) -> None:
    parts = {"wind": "wind chains", "rain": "rain chains", "wind_with_rain": "rain by wind", "waves": "waves"}
    rows = []
    for key, part in parts.items():
        if used := origin.get(key):
            height = f"{used['height_m']:g} m" if "height_m" in used else ""
            rows.append([part, used["files"], height, f"{used['step_s'] / 60:g} min", used["start"], used["end"]])
    print_table(["part", "fitted to", "height", "step", "from", "to"], rows)
    if origin.get("replay_years"):
        print("Years kept for replay:", ", ".join(map(str, origin["replay_years"])))
    shown = [(months[name], *column) for name, column in _COLUMNS.items() if name in months]
    rows = [
        [name, *(" / ".join(format(side[month], style) for side in pair) for pair, _, style in shown)]
        for month, name in enumerate(MONTH_NAMES)
    ]
    print_table(["month", *(heading for _, heading, _ in shown)], rows, "\nRecords / synthetic")
