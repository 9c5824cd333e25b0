"""Plots of remaining life, time to failure, and the cost of inspection strategies."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ..cracks.markov import RemainingLife
from ..cracks.next_inspection import CrackForecast
from ..cracks.strategies import FixedInterval, RiskBased
from ..cracks.study import StrategySearch, mean_of
from .figures import COLOURS, new_figure, plain_text

_LABEL_LENGTH = 40


def remaining_life_figure(blades: Mapping[str, np.ndarray], life: RemainingLife) -> Figure:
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


def time_to_failure_figure(blades: Mapping[str, CrackForecast], threshold: float) -> Figure:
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
    labels = [plain_text(name if len(name) <= _LABEL_LENGTH else name[: _LABEL_LENGTH - 1] + "…") for name in curves]
    title = "Most urgent only" if available > len(curves) else None
    figure.legend(lines, labels, title=title, loc="outside right upper", frameon=False)
    axis.set(xlim=(0, months[-1] / 12), ylim=(0, 1.02))
    axis.yaxis.set_major_formatter(PercentFormatter(1))
    return figure, axis


def cost_figure(comparison: StrategySearch) -> Figure:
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
        axis.xaxis.set_minor_locator(NullLocator())

    fixed = [strategy for strategy in comparison.searched if isinstance(strategy, FixedInterval)]
    for years in sorted({strategy.interval_years for strategy in fixed}):
        sizes = {each: each.repair_size_m for each in fixed if each.interval_years == years}
        draw(fixed_axis, sizes, "every year" if years == 1 else f"every {years} years")
    risks = {each: 100 * each.threshold for each in comparison.searched if isinstance(each, RiskBased)}
    draw(risk_axis, risks, colour=COLOURS[6])
    fixed_axis.set(title="Fixed interval", xlabel="Crack size that is repaired (m)", ylabel="Mean lifetime cost (€M)")
    if min(costs.mean() for costs in comparison.searched.values()) > 0:
        fixed_axis.set_yscale("log")  # the failures at the edges would flatten the optimum
        fixed_axis.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        fixed_axis.yaxis.set_major_formatter("{x:g}")
        fixed_axis.yaxis.set_minor_locator(NullLocator())
    fixed_axis.legend(frameon=False)
    risk_axis.set(title="Risk-based", xlabel="Failure threshold (%)")
    lives = len(next(iter(comparison.searched.values())))
    figure.supxlabel(f"{lives:,} common lives. Bands: 95 % intervals. Rings: the cheapest settings.", fontsize=9)
    return figure
