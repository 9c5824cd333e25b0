"""How a blade erodes without maintenance, and what slowing the rotor in rain spares it."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..evaluation.forecast import Forecast, run_forecast
from ..evaluation.slowing_study import SlowingStudy
from ..files.table_writer import check_table_output, write_table
from ..scenario import ScenarioLike, load_scenario
from ..terminal import finite_or_none, print_table
from .result import FilePath, Printed, Result, Rows, check_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_FOR_BANDS = 40  # below, the 2.5th percentile is just the smallest value
_LOSSES = ("aep_loss_percent", "aep_loss_percent_low", "aep_loss_percent_high")


class _ErosionForecast(Printed):
    tables = ("stations", "years")
    _forecast: Forecast
    _title: str

    def _rows(self, table: str) -> Rows:
        years = range(len(self[_LOSSES[0]]))
        return self.get(table) or [{"year": year + 1} | {key: self[key][year] for key in _LOSSES} for year in years]

    def plot(self) -> "Figure":
        from ..present.forecast_plot import forecast_figure

        return forecast_figure(self._forecast, self._title)

    def _print(self) -> None:
        _print_tables(self._forecast, self._title)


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
        scenario: a shipped name, a YAML file's path, a mapping of fields, or the result of `load_scenario`.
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
    result = _ErosionForecast(_as_json(forecast))
    label = f"C1 {chosen.coating.c1:.3g}, C2 {chosen.coating.c2:.3g}" if coating is None else Path(coating).name
    result._forecast = forecast
    result._title = f"{chosen.name} without maintenance, coating {label}, exposure factor {chosen.exposure_factor:.3g}"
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


def _print_tables(forecast: Forecast, title: str) -> None:
    causes = "weather and coating" if forecast.coating_uncertainty else "weather"
    print(f"{title}. {forecast.lifetimes:,} lives; the bands are those of the {causes}.")
    beyond = f"> {forecast.scenario.life_months / 12:.3g}"
    low, median, high = (f"{years:.1f}" if math.isfinite(years) else beyond for years in forecast.tip_onset_years)
    endpoint = {"failure": "failure", "incubation": "the first visible erosion"}[forecast.scenario.coating.endpoint]
    print(f"Weather: {forecast.weather}. Impact speed: {forecast.scenario.impact_speed}.")
    print(f"The coating's curve is taken to end in {endpoint}.")
    print(f"The tip meets {forecast.impinged_m_per_year:.1f} m of water a year.")
    print(f"Its erosion first shows after {median} years (95 % of lives: {low} to {high}).")
    stations = zip(forecast.station_radii_m, forecast.failed_share, *forecast.failure_years, strict=True)
    rows = [
        [f"{radius:.1f}", *(f"{y:.1f}" if math.isfinite(y) else beyond for y in years), f"{100 * share:.0f} %"]
        for radius, share, *years in stations
    ]
    print_table(["radius (m)", "2.5 %", "median", "97.5 %", "lives failed"], rows, "\nYears to failure")
    losses = enumerate(zip(*forecast.aep_loss_percent, strict=True), start=1)
    rows = [[str(year), *(f"{percent:.2f}" for percent in band)] for year, band in losses]
    print_table(["year", "2.5 %", "median", "97.5 %"], rows, "\nAnnual energy lost (%)")


class _SlowingFront(Printed):
    tables = ("front", "levels", "limits")
    _limits: dict[str, np.ndarray] | None = None

    def _rows(self, table: str) -> Rows:
        if table != "limits":
            return ({key: value for key, value in row.items() if value is not None} for row in self[table])
        if self._limits is None:
            raise InputError("speed limits belong to one point: give erosion_kept or level")
        return (dict(zip(self._limits, row, strict=True)) for row in zip(*self._limits.values(), strict=True))

    def plot(self) -> "Figure":
        from ..present.slowing_plot import slowing_figure

        return slowing_figure(self, self._limits)

    def _print(self) -> None:
        _print_front(self)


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
    result = _SlowingFront(study.summary())
    if point is not None:
        result["chosen"], result._limits = study.described(point), study.controller_table(point)
        if out is not None:
            write_table(Path(out), result._limits)
    return result._warned()._written(plot=plot)


def _trade(point: dict[str, Any]) -> list[str]:
    return [f"{100 * point['erosion_kept']:.1f}", f"{point['energy_lost_percent']:.3f}"]


def _row(point: dict[str, Any]) -> list[str]:
    if not (rule := point["single_threshold"]):
        return [*_trade(point), "-", "-"]
    limit = f"{rule['speed_limit_rpm']:.1f} rpm" if rule["speed_limit_rpm"] else "stop"
    return [*_trade(point), _trade(rule)[1], f"{limit} from {rule['rain_mm_per_h']:g} mm/h"]


def _print_front(summary: dict[str, Any]) -> None:
    missed, delay = summary["sensor"]["missed_share"], summary["sensor"]["delay_minutes"]
    sensor = f"misses {100 * missed:g} % of the hours and is {delay} minutes late" if missed or delay else "is perfect"
    print(f"{summary['scenario']}, weather: {summary['weather']}. The rain sensor {sensor}.")
    headings = ["erosion kept %", "energy lost %", "by one threshold %", "that threshold"]
    print_table(headings, map(_row, summary["front"]), "\nThe front, for the tip and a year's energy")
    rows = [[str(level["level"]), *_trade(level)] for level in summary["levels"]]
    print_table(["level", *headings[:2]], rows, "\nThe levels that a policy chooses from")
    if "chosen" in summary:
        print_table(headings, [_row(summary["chosen"])], "\nThe chosen point")
    print("\nLoads, resonance and warranty are left out: ask the maker before you slow a rotor.")
