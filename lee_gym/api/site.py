"""From weather files to a site, and its chances of access."""

import os
from pathlib import Path
from typing import Unpack

from ..blade.turbine import load_turbine
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..files.stored import shipped_names
from ..present.site import GATES, access_document, site_document
from ..scenario import ScenarioLike, load_scenario
from ..terminal import finite_or_none
from ..weather.access import access_probabilities
from ..weather.readers import read_records, summarise
from ..weather.site import check_height, check_shear, load_site, save_site
from ..weather.site_fit import fit_records
from ..weather.site_statistics import compare_months
from .inputs import TablesLike, WeatherKeywords, read_options
from .result import FilePath, Result, check_plot, issue_warnings, result_of
from .weather import reading_warnings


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
        files: weather, with at least 7 days of wind and of rain in every calendar month. In Python, also DataFrames.
        out: the site's file, which a scenario takes as its `site`.
        hub_height: of the fitted wind, in m.
        shear: the exponent of the power law of wind with height. 0.10 suits open sea.
        keep_records: **by default the site holds your records** where wind and rain overlap, so that they can be
            resampled. Switch it off if they are confidential. Switched on, it refuses a fit that cannot keep them.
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
    answer = {
        "site": str(site),
        "plot": None if plot is None else os.fspath(plot),
        "hub_height_m": hub_height,
        "shear": shear,
        "holds_records": fitted.site.records is not None,
        "records": fitted.site.origin,
        "months": {
            name: {side: [*map(finite_or_none, values.tolist())] for side, values in pair._asdict().items()}
            for name, pair in months.items()
        },
        "warnings": fitted.warnings,
    }
    result = result_of(answer, site_document, fitted, months)
    shadowed = f"{site} is also a shipped site; write ./{site} to mean this file"
    result._warned(*[shadowed] * (str(site) in shipped_names("site")))
    result._further_warnings += tuple(read)
    return result._written(plot=plot)


def site_access(scenario: ScenarioLike = "cs1", *, site: FilePath | None = None) -> Result:
    """Derive [the chances of a mission's three gates](site.md#access) from a site's weather, as `lee site access` does.

    The gates are those of Contreras and Kolios (2024), in our reading.

    Args:
        scenario: a shipped name or a YAML file, for the missions' hours and weather limits, and the hub's height.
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
    ours = dict(zip(GATES, derived.tolist(), strict=True))
    published = {gate: [*map(list, getattr(load_scenario("cs1").access, gate))] for gate in GATES}
    return result_of({"site": name, "scenario": chosen.name, **ours, "published": published}, access_document)
