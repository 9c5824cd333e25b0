"""The documents of a blade's erosion without maintenance, and of slowing the rotor in rain."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..evaluation.forecast import Forecast
from .document import Block, Document, Row, TextTable, rows_of, table
from .figures import COLOURS, Figure, label_ticks, new_figure, plain_text

_LOSSES = ("aep_loss_percent", "aep_loss_percent_low", "aep_loss_percent_high")
_BAND = ("2.5 %", "median", "97.5 %")


def forecast_document(result: Row, forecast: Forecast, title: str) -> Document:
    def span(years: float) -> str:
        return f"{years:.1f}" if math.isfinite(years) else f"> {scenario.life_months / 12:.3g}"

    scenario, causes = forecast.scenario, "weather and coating" if forecast.coating_uncertainty else "weather"
    low, median, high = (span(float(years)) for years in forecast.tip_onset_years)
    endpoint = {"failure": "failure", "incubation": "the first visible erosion"}[scenario.coating.endpoint]
    stations = zip(forecast.station_radii_m, forecast.failed_share, *forecast.failure_years, strict=True)
    failures = [[f"{radius:.1f}", *map(span, years), f"{100 * share:.0f} %"] for radius, share, *years in stations]
    bands = enumerate(zip(*forecast.aep_loss_percent, strict=True), start=1)
    losses = [[str(year), *(f"{percent:.2f}" for percent in band)] for year, band in bands]
    blocks: list[Block] = [
        f"{forecast.lifetimes:,} lives; the bands are those of the {causes}.",
        f"Weather: {forecast.weather}. Impact speed: {scenario.impact_speed}.",
        f"The coating's curve is taken to end in {endpoint}.",
        f"The tip meets {forecast.impinged_m_per_year:.1f} m of water a year.",
        f"Its erosion first shows after {median} years (95 % of lives: {low} to {high}).",
        TextTable(["radius (m)", *_BAND, "lives failed"], failures, "Years to failure"),
        TextTable(["year", *_BAND], losses, "Annual energy lost (%)"),
    ]
    by_year = rows_of({"year": range(1, len(losses) + 1)} | {key: result[key] for key in _LOSSES})
    data = {"stations": result["stations"], "years": by_year}
    return Document(title, blocks, data, partial(_forecast_figure, forecast, title))


def _forecast_figure(forecast: Forecast, title: str) -> Figure:
    """Years to failure along the blade, beside the loss of annual energy by year."""
    figure, (front, energy) = new_figure(1, 2, (10, 4))
    figure.suptitle(plain_text(title))
    life_years, radii = forecast.scenario.life_months / 12, forecast.station_radii_m

    low, median, high = (np.minimum(years, life_years) for years in forecast.failure_years)
    fails = np.isfinite(forecast.failure_years.median)
    front.vlines(radii, low, high, color=COLOURS[0], alpha=0.3, linewidth=9)
    front.plot(radii[fails], median[fails], "o-", markersize=4)
    if not fails.all():
        label = "median outlasts the turbine"
        front.plot(radii[~fails], median[~fails], "^", color=COLOURS[2], label=label, clip_on=False)
        front.legend(loc="lower left")
    front.set(xlabel="radius (m)", ylabel="years to failure", ylim=(0, 1.04 * life_years))

    loss = forecast.aep_loss_percent
    years = np.arange(1, loss.median.size + 1)
    causes = "weather and coating" if forecast.coating_uncertainty else "weather"
    energy.plot(years, loss.median, "o-", markersize=3, label="median", clip_on=False)
    energy.fill_between(years, loss.low, loss.high, alpha=0.3, linewidth=0, label=f"2.5 to 97.5 %, {causes}")
    energy.set(xlabel="year", ylabel="annual energy lost (%)")
    energy.set_ylim(min(loss.low.min(), 0), max(1.2 * loss.high.max(), 0.1))
    energy.locator_params("x", integer=True, steps=[1, 2, 5, 10])
    energy.legend(frameon=False, loc="upper left", ncols=2)
    return figure


def slowing_document(summary: Row, limits: dict[str, np.ndarray] | None) -> Document:
    """``limits`` is the controller's table for the chosen point, if there is one."""

    def threshold(rule: Row) -> str:
        limit = f"{rule['speed_limit_rpm']:.1f} rpm" if rule["speed_limit_rpm"] else "stop"
        return f"{limit} from {rule['rain_mm_per_h']:g} mm/h"

    def of_rule(form: Any) -> Any:
        return lambda point: form(point["single_threshold"]) if point["single_threshold"] else "-"

    lost = "{energy_lost_percent:.3f}"
    trade: dict[str, Any] = {
        "erosion kept %": lambda point: f"{100 * point['erosion_kept']:.1f}",
        "energy lost %": lost,
    }
    both = trade | {"by one threshold %": of_rule(lost.format_map), "that threshold": of_rule(threshold)}
    missed, delay = summary["sensor"]["missed_share"], summary["sensor"]["delay_minutes"]
    sensor = f"misses {100 * missed:g} % of the hours and is {delay} minutes late" if missed or delay else "is perfect"
    blocks: list[Block] = [
        f"Weather: {summary['weather']}. The rain sensor {sensor}.",
        table(summary["front"], both, title="The front, for the tip and a year's energy"),
        table(summary["levels"], {"level": "{level}"} | trade, title="The levels that a policy chooses from"),
        table([summary["chosen"]] if limits else [], both, title="The chosen point"),
        "Loads, resonance and warranty are left out: ask the maker before you slow a rotor.",
    ]
    data: dict[str, Any] = {
        name: [{key: value for key, value in row.items() if value is not None} for row in summary[name]]
        for name in ("front", "levels")
    }
    data |= {"limits": partial(rows_of, limits)} if limits else {}
    return Document(f"Slowing in rain: {summary['scenario']}", blocks, data, partial(_slowing_figure, summary, limits))


def _slowing_figure(summary: Row, limits: dict[str, np.ndarray] | None) -> Figure:
    figure, (front, *others) = new_figure(1, 1 if limits is None else 2, (6.4 if limits is None else 11, 4.2))
    figure.suptitle(plain_text(f"Slowing in rain: {summary['scenario']}"))

    def pairs(points: list[dict[str, Any]]) -> tuple[list[float], list[float]]:
        return [100 * one["erosion_kept"] for one in points], [one["energy_lost_percent"] for one in points]

    front.plot(*pairs(summary["front"]), "o-", markersize=3, label="limits by wind and rain")
    rules = [point["single_threshold"] for point in summary["front"] if point["single_threshold"]]
    front.plot(*pairs(rules), "s--", markersize=3, label="the best single rain threshold")
    front.set(xlabel="erosion kept (%)", ylabel="annual energy lost (%)", xlim=(0, 102), ylim=(0, None))
    if limits is not None:
        front.plot(*pairs([summary["chosen"]]), "o", color=COLOURS[6], fillstyle="none", markersize=11, label="chosen")
        _draw_limits(figure, others[0], limits)
    front.legend(frameon=False)
    return figure


def _draw_limits(figure: Figure, axes: Any, limits: dict[str, np.ndarray]) -> None:
    rain, wind = np.unique(limits["rain_from_mm_per_h"]), np.union1d(limits["wind_from_m_s"], limits["wind_to_m_s"])
    edges = np.array([rain[1] / 2, *rain[1:], 1.5 * rain[-1]])
    mesh = axes.pcolormesh(wind, edges, limits["speed_limit_rpm"].reshape(len(rain), -1), cmap="cividis", vmin=0)
    axes.set(yscale="log", xlabel="wind at hub height (m/s)", ylabel="rain (mm/h)", title="The chosen point's limits")
    label_ticks(axes.yaxis)
    figure.colorbar(mesh, label="rotor speed limit (rpm); 0 is a stop")
