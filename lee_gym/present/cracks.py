"""The documents of cracked blades: their remaining life, their next inspection, and a farm's strategies."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..cracks.markov import RemainingLife
from ..cracks.next_inspection import CrackForecast
from ..cracks.strategies import FixedInterval, RiskBased
from ..cracks.study import CrackStudy, StrategySearch, mean_of
from .document import Block, Document, Items, Row, TextTable, table
from .figures import COLOURS, Axes, Figure, interval_figure, label_ticks, new_figure, plain_text, shortened

_DROPPED_SHOWN = 10
_ROWS = {  # label, unit and decimals of each figure
    "cost_eur": ("cost, €M", 1e6, 2),
    "activities_eur": ("  activities", 1e6, 2),
    "crew_vessels_eur": ("  crew vessels", 1e6, 2),
    "heavy_lift_eur": ("  heavy lift", 1e6, 2),
    "downtime_percent": ("downtime, %", 1, 3),
    "open_job_percent": ("time with a job open, %", 1, 2),
    "inspections_per_turbine": ("inspections a turbine", 1, 2),
    "repairs_per_turbine": ("repairs a turbine", 1, 2),
    "replacements_per_turbine": ("replacements a turbine", 1, 3),
    "failures": ("failures in the farm", 1, 2),
    "failures_before_first_inspection": ("  before the first inspection", 1, 2),
}


def transitions_document(fit: Row) -> Document:
    def states(one: Row) -> str:
        return f"{one['state']} to {one['state'] + 1}"

    columns: dict[str, Any] = {
        "states": states,
        "monthly probability": "{probability:.4f}",
        "95 % interval": "{low:.4f} to {high:.4f}",
        "mean stay, months": lambda one: f"{1 / one['probability']:.1f}",
        "determined": lambda one: "yes" if one["determined"] else "no",
    }
    dropped = [f"{one['blade']!r}, line {', '.join(map(str, one['lines']))}: {one['reason']}" for one in fit["dropped"]]
    title = f"Dropped {fit['inspections_dropped']:,} inspection(s) of {len(dropped):,} blade(s)"
    if len(dropped) > _DROPPED_SHOWN:
        dropped[_DROPPED_SHOWN:] = [f"and {len(dropped) - _DROPPED_SHOWN:,} more blades, which --json lists"]
    points = {
        states(one) + " (undetermined)" * (not one["determined"]): (one["probability"], one["low"], one["high"])
        for one in fit["transitions"]
    }
    label = "Monthly probability, with its 95 % interval"
    return Document(
        "{inspections_used:,} inspections of {blades:,} blades".format_map(fit),
        [table(fit["transitions"], columns), Items(title, dropped)],
        {name: fit[name] for name in ("transitions", "dropped")},
        partial(interval_figure, points, label, "From one state to the next", (0, None)),
        f"A new blade reaches state 5 after {fit['mean_rul_months']:.0f} months on average.",
    )


def remaining_life_document(result: Row, blades: Sequence[Row], life: RemainingLife) -> Document:
    rows = [
        [
            blade["blade"],
            str(blade["age_months"]),
            *(f"{100 * chance:.0f}" for chance in blade["state_probabilities"]),
            f"{blade['mean_rul_months']:.0f}",
            *(str(blade["rul_quantiles_months"][level]) for level in ("0.05", "0.5", "0.95")),
            f"{blade['probability_end_12_months']:.1%}",
        ]
        for blade in blades
    ]
    headings = ["blade", "age", *(f"S{k} %" for k in range(7)), "mean", "5 %", "median", "95 %", "ends in a year"]
    data = [{**blade, "state_probabilities": dict(enumerate(blade["state_probabilities"]))} for blade in blades]
    states = {blade["blade"]: np.array(blade["state_probabilities"]) for blade in blades}
    title = f"State probabilities, and remaining life in months until state {result['end_state']}"
    return Document(title, [TextTable(headings, rows)], {"blades": data}, partial(_remaining_life_figure, states, life))


def inspections_document(plan: Row, forecasts: Mapping[str, CrackForecast]) -> Document:
    def cell(value: float | None, missing: str) -> str:
        return missing if value is None else f"{value:g}"

    rows = [
        [
            blade["blade"],
            f"{blade['age_months']:g}",
            cell(blade["crack_length_m"], "-"),
            blade["action"],
            cell(blade["next_inspection_age_months"], "now"),
            f"{blade['pof_12_months']:.2%}",
            *(cell(months, "> 600") for months in blade["time_to_failure_quantiles_months"].values()),
        ]
        for blade in plan["blades"]
    ]
    headings = ["blade", "age", "crack, m", "action", "at age", "fails in a year", "5 %", "median", "95 %"]
    note = f"Ages and the time to failure are in months. Loads are the mean of the site's {plan['weather']} weather."
    title = f"Plan for a failure threshold of {100 * plan['threshold']:g} %"
    figure = partial(_time_to_failure_figure, forecasts, plan["threshold"])
    return Document(title, [TextTable(headings, rows), note], {"blades": plan["blades"]}, figure)


def strategies_document(result: Row, search: StrategySearch) -> Document:
    def cell(found: dict[str, float], unit: float, decimals: int) -> str:
        return f"{found['mean'] / unit:.{decimals}f} ± {(found['high'] - found['mean']) / unit:.{decimals}f}"

    rows = [["setting", *map(str, search.chosen.values())]]
    for name, (label, unit, decimals) in _ROWS.items():
        rows.append([label, *(cell(each[name], unit, decimals) for each in result["strategies"].values())])
    blocks: list[Block] = [TextTable(["", "best interval", "best risk", "paper's interval", "paper's risk"], rows)]
    if result["cost_ratio"]["mean"] is not None:
        best, published = (cell(result[key], 0.01, 1) for key in ("cost_ratio", "cost_ratio_published"))
        blocks += [f"Risk-based inspection costs {best} % of fixed intervals; at the paper's settings, {published} %."]
    data = {
        "strategies": [{"strategy": role} | row for role, row in result["strategies"].items()],
        "search": [{"setting": str(one)} | row for one, row in zip(search.searched, result["search"], strict=True)],
    }
    title = "{turbines:,} turbines, {years} years of {weather} weather: means of {lifetimes:,} fresh lives"
    return Document(f"{title.format_map(result)} with 95 % intervals", blocks, data, partial(_cost_figure, search))


def growth_document(fit: Row) -> Document:
    reached = "{mean:.3f} repairs a turbine ({low:.3f} to {high:.3f})".format_map(fit["repairs_per_turbine"])
    point = {f"scale {fit['growth_scale']:g}": tuple(fit["repairs_per_turbine"].values())}
    figure = partial(
        interval_figure, point, "Repairs a turbine, with the 95 % interval", "The fitted growth", (0, None)
    )
    return Document(f"growth.scale {fit['growth_scale']:g} gives {reached}.", [], {"fit": [fit]}, figure)


def event_columns(study: CrackStudy, comparison: StrategySearch) -> dict[str, list[Any]]:
    """The first life under both best settings."""
    rows = [
        {
            "strategy": role,
            **{"cost_eur" if k == "cost" else k: v for k, v in event._asdict().items()},
            "technicians": " ".join(map(str, event.technicians)),
        }
        for role in ("interval", "risk")
        for event in study.events(comparison.chosen[role])
    ]
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ["strategy"])}


def _remaining_life_figure(blades: Mapping[str, np.ndarray], life: RemainingLife) -> Figure:
    """The distribution for the first few blades, given as state probabilities. Equal blades share a curve."""
    alike: dict[tuple[float, ...], list[str]] = {}
    for blade, states in blades.items():
        alike.setdefault(tuple(states[: life.end_state].round(3)), []).append(blade)
    shown = {
        first + (f" and {len(others):,} more" if others else ""): blades[first]
        for first, *others in islice(alike.values(), len(COLOURS))
    }
    last = max(24, *(life.quantile(states, 0.98) for states in shown.values()))
    months = np.unique(np.linspace(0, last, 200).astype(int))
    curves = {blade: [life.ended_within(states, int(month)) for month in months] for blade, states in shown.items()}
    figure, axis = _distributions(months, curves, len(alike))
    axis.set(xlabel="Remaining useful life (years)", ylabel=f"Chance of having reached state {life.end_state}")
    return figure


def _time_to_failure_figure(blades: Mapping[str, CrackForecast], threshold: float) -> Figure:
    """The distribution for the first few blades, and the threshold that sets their next inspection."""
    shown = dict(islice(blades.items(), len(COLOURS)))
    last = max(24, *(seen.months_until(0.98) for seen in shown.values()))
    curves = {blade: seen.failed_by_month[:last].tolist() for blade, seen in shown.items()}
    figure, axis = _distributions(np.arange(last), curves, len(blades))
    axis.axhline(threshold, color="#444444", linestyle=":", linewidth=1)
    axis.set(xlabel="Time after the blade's last row (years)", ylabel="Chance of failure (dotted: threshold)")
    return figure


def _distributions(months: np.ndarray, curves: Mapping[str, list[float]], available: int) -> tuple[Figure, Axes]:
    figure, (axis,) = new_figure(size=(7.2, 4.0))
    lines = [axis.plot(months / 12, curve)[0] for curve in curves.values()]
    labels = [plain_text(shortened(name, 40)) for name in curves]
    title = "Most urgent only" if available > len(curves) else None
    figure.legend(lines, labels, title=title, loc="outside right upper", frameon=False)
    axis.set(xlim=(0, months[-1] / 12), ylim=(0, 1.02))
    label_ticks(axis.yaxis, "{:.0%}".format)
    return figure, axis


def _cost_figure(comparison: StrategySearch) -> Figure:
    """Mean cost over each strategy's settings, on the lives of the search."""
    figure, (fixed_axis, risk_axis) = new_figure(1, 2, (10, 4.2))
    risk_axis.sharey(fixed_axis)

    def draw(axis: Axes, settings: Mapping[Any, float], label: str = "", colour: str | None = None) -> None:
        costs = [mean_of(comparison.searched[strategy] / 1e6) for strategy in settings]
        places = list(settings.values())
        (line,) = axis.plot(places, [cost.value for cost in costs], "o-", markersize=4, label=label, color=colour)
        lows, highs = np.transpose([cost.interval for cost in costs])
        axis.fill_between(places, lows, highs, color=line.get_color(), alpha=0.15, linewidth=0)
        for strategy, place, cost in zip(settings, places, costs, strict=True):
            if strategy in (comparison.chosen["interval"], comparison.chosen["risk"]):
                axis.plot(place, cost.value, "o", markersize=12, markerfacecolor="none", color="black")
        axis.set_xscale("log")
        axis.set_xticks(places, [f"{place:g}" for place in places])
        axis.set_xticks([], minor=True)

    fixed = [strategy for strategy in comparison.searched if isinstance(strategy, FixedInterval)]
    for years in sorted({strategy.interval_years for strategy in fixed}):
        sizes = {each: each.repair_size_m for each in fixed if each.interval_years == years}
        draw(fixed_axis, sizes, "every year" if years == 1 else f"every {years} years")
    risks = {each: 100 * each.threshold for each in comparison.searched if isinstance(each, RiskBased)}
    draw(risk_axis, risks, colour=COLOURS[6])
    fixed_axis.set(title="Fixed interval", xlabel="Crack size that is repaired (m)", ylabel="Mean lifetime cost (€M)")
    if min(costs.mean() for costs in comparison.searched.values()) > 0:
        fixed_axis.set_yscale("log")  # the failures at the edges would flatten the optimum
        fixed_axis.locator_params("y", subs=(1, 1.5, 2, 3, 5, 7))
        fixed_axis.yaxis.set_major_formatter("{x:g}")
        fixed_axis.set_yticks([], minor=True)
    fixed_axis.legend(frameon=False)
    risk_axis.set(title="Risk-based", xlabel="Failure threshold (%)")
    lives = len(next(iter(comparison.searched.values())))
    figure.supxlabel(f"{lives:,} common lives. Bands: 95 % intervals. Rings: the cheapest settings.", fontsize=9)
    return figure
