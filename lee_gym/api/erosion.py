"""How a blade erodes without maintenance, and what slowing the rotor in rain spares it."""

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..evaluation.forecast import Forecast, run_forecast
from ..evaluation.slowing_study import SlowingStudy
from ..files.table_writer import check_table_output, write_table
from ..present.erosion import forecast_document, slowing_document
from ..scenario import ScenarioLike, load_scenario
from ..terminal import finite_or_none
from .result import FilePath, Result, check_plot, result_of

_FEWEST_FOR_BANDS = 40  # below, the 2.5th percentile is just the smallest value


def forecast_erosion(
    scenario: ScenarioLike = "cs1",
    lifetimes: int = 200,
    seed: int = 0,
    *,
    coating: FilePath | None = None,
    coating_uncertainty: bool = False,
    plot: FilePath | None = None,
) -> Result:
    """Forecast a blade without maintenance, on a turbine that keeps running, as `lee erosion` does.

    Damage grows by Miner's rule on the impingement, after Contreras López et al. (2023); see
    [the model](model.md#erosion).

    Args:
        scenario: `cs1`, `cs2`, another shipped name or a YAML file. In Python, also a mapping of fields.
        lifetimes: the number of simulated lives, up to 10,000.
        seed: decides their weather.
        coating: `GAG20`, `GCG20`, `3Layer`, `GS` or a file from `fit_coating`. By default the scenario's.
        coating_uncertainty: draw a coating for each life. Otherwise the bands are the weather's alone.
        plot: a .png, .svg or .pdf to write.

    Returns:
        [These keys](coating.md#forecast-without-maintenance). Its tables are `stations`, with their years to failure,
            and `years`, with the percentage of energy lost.

    Examples:
        >>> import lee_gym
        >>> round(lee_gym.forecast_erosion("cs1", lifetimes=40)["tip_failure_years"])
        4
    """
    check_plot(plot, scenario, coating)
    chosen = load_scenario(scenario) if coating is None else load_scenario(scenario, coating=coating)
    forecast = run_forecast(chosen, lifetimes, seed, coating_uncertainty)
    label = f"C1 {chosen.coating.c1:.3g}, C2 {chosen.coating.c2:.3g}" if coating is None else Path(coating).name
    title = f"{chosen.name} without maintenance, coating {label}, exposure factor {chosen.exposure_factor:.3g}"
    result = result_of(_as_json(forecast), forecast_document, forecast, title)
    few = f"with fewer than {_FEWEST_FOR_BANDS} lives the bands are only the smallest and largest values"
    return result._warned(*[few] * (lifetimes < _FEWEST_FOR_BANDS))._written(plot=plot)


def _as_json(forecast: Forecast) -> dict[str, Any]:
    low, median, high = ([*map(finite_or_none, years.tolist())] for years in forecast.failure_years)
    onset_low, onset, onset_high = (finite_or_none(float(years)) for years in forecast.tip_onset_years)
    stations = zip(forecast.station_radii_m.tolist(), median, low, high, forecast.failed_share.tolist(), strict=True)
    keys = ("radius_m", "failure_years", "failure_years_low", "failure_years_high", "failed_share")
    return {
        "scenario": forecast.scenario.name,
        "exposure_factor": forecast.scenario.exposure_factor,
        "lifetimes": forecast.lifetimes,
        "coating_uncertainty": forecast.coating_uncertainty,
        "weather": forecast.weather,
        "impact_speed": forecast.scenario.impact_speed,
        "coating_endpoint": forecast.scenario.coating.endpoint,
        "impinged_m_per_year": forecast.impinged_m_per_year,
        "tip_onset_years": onset,
        "tip_onset_years_low": onset_low,
        "tip_onset_years_high": onset_high,
        "tip_failure_years": median[-1],
        "stations": [dict(zip(keys, station, strict=True)) for station in stations],
        "aep_loss_percent": forecast.aep_loss_percent.median.tolist(),
        "aep_loss_percent_low": forecast.aep_loss_percent.low.tolist(),
        "aep_loss_percent_high": forecast.aep_loss_percent.high.tolist(),
        "warnings": [*forecast.warnings],
    }


def slowing_front(
    scenario: ScenarioLike = "cs1-slowing",
    *,
    erosion_kept: float | None = None,
    level: int | None = None,
    out: FilePath | None = None,
    plot: FilePath | None = None,
) -> Result:
    """Trade erosion against energy by [slowing the rotor in rain](slowing.md), as `lee slowing` does.

    The idea is the erosion-safe mode of Bech, Hasager and Bak (2018).

    Args:
        scenario: any scenario. One without `slowing` gets a perfect rain sensor.
        erosion_kept: choose the point that keeps at most this share of the erosion, from 0 to 1.
        level: or choose one of the scenario's levels.
        out: a .csv or .xlsx file for the chosen point's speed limits, in rpm by wind and rain.
        plot: a .png, .svg or .pdf to write.

    Returns:
        [These keys](slowing.md#the-front). Its tables are `front`, `levels` and, for a chosen point, `limits`.

    Examples:
        >>> import lee_gym
        >>> front = lee_gym.slowing_front("cs1-slowing", erosion_kept=0.5)
        >>> round(front["chosen"]["energy_lost_percent"], 1)
        0.4
    """
    if (erosion_kept is not None and level is not None) or (out and erosion_kept is None and level is None):
        raise InputError("choose a point with either --erosion-kept or --level")
    if out is not None:
        check_table_output(Path(out), scenario)
    check_plot(plot, scenario)
    study = SlowingStudy.of(scenario)
    point = study.level(level) if level is not None else None if erosion_kept is None else study.keeping(erosion_kept)
    limits = None if point is None else study.controller_table(point)
    result = result_of(
        study.summary() | ({} if point is None else {"chosen": study.described(point)}), slowing_document, limits
    )
    if out is not None and limits is not None:
        write_table(Path(out), limits)
    return result._warned()._written(plot=plot)
