"""Plots of lifetime cost, and of its trade against the probability of failure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullLocator

from ..evaluation.metrics import Z_95, weighted_quantiles
from ..evaluation.pareto import Rows, cheapest_within, pareto_front
from .looks import Look
from .panels import INK, money_ticks, panel, pounds, row_panel

_EXCEEDED = np.concatenate([np.linspace(0.999, 0.1, 90), np.geomspace(0.1, 0.001, 80)[1:]])
_LEAST_GBP = 1.0  # a logarithmic axis has no place for a life that cost nothing
_COST_LABEL = "Lifetime cost (£, log scale)"
_BINS = 40

# Colour belongs to the policy, so the parts of a bar differ by texture: (hatch, opacity).
_TEXTURES = (("", 0.35), ("", 1.0), ("/////", 0.0))


@dataclass(frozen=True)
class Spread:
    """The weighted distribution of one policy's lifetime cost, in a size that does not grow with the lives."""

    box: np.ndarray  # the 5th, 25th, 50th, 75th and 95th percentiles
    exceeded: np.ndarray  # the cost that each share in _EXCEEDED of the lives exceeds
    shares: np.ndarray  # of the lives in each bin; the outer bins take all beyond them
    edges: np.ndarray

    @classmethod
    def of(cls, costs: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> "Spread":
        costs = np.maximum(costs, _LEAST_GBP)
        quantiles = weighted_quantiles(costs, weights, np.array([0.05, 0.25, 0.5, 0.75, 0.95, *(1 - _EXCEEDED)]))
        shares, _ = np.histogram(np.clip(costs, edges[0], edges[-1]), edges, weights=weights)
        return cls(quantiles[:5], quantiles[5:], shares, edges)


def cost_edges(lowest: float, highest: float) -> np.ndarray:
    """Bins of equal width on a logarithmic axis, over at least one decade."""
    return np.geomspace(*_log_limits(lowest, highest), _BINS + 1)


def _log_limits(lowest: float, highest: float) -> tuple[float, float]:
    low, high = max(lowest, _LEAST_GBP), max(highest, _LEAST_GBP)
    margin = max(1.2, (10 * low / high) ** 0.5)
    return low / margin, high * margin


def _log_cost_axis(axes: Axes, lowest: float, highest: float) -> None:
    axes.set(xscale="log", xlim=_log_limits(lowest, highest))
    money_ticks(axes.xaxis)


def cost_histogram(looks: Sequence[Look], spreads: Sequence[Spread]) -> Figure:
    figure, axes = panel(_COST_LABEL, "Lives in each bin (%)")
    for look in looks:
        spread = spreads[look.index]
        axes.stairs(100 * spread.shares, spread.edges, color=look.colour, linewidth=1.4)
    _log_cost_axis(axes, *spreads[0].edges[[0, -1]])
    return figure


def cost_tail(looks: Sequence[Look], spreads: Sequence[Spread]) -> Figure:
    figure, axes = panel(_COST_LABEL, "Lives that cost more (%, log scale)")
    for look in looks:
        axes.plot(spreads[look.index].exceeded, 100 * _EXCEEDED, color=look.colour)
    axes.axhline(5, color=INK, linestyle=":", linewidth=1)
    axes.set(yscale="log", ylim=(0.1, 110))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_locator(NullLocator())
    _log_cost_axis(axes, *spreads[0].edges[[0, -1]])
    return figure


def cost_boxes(looks: Sequence[Look], spreads: Sequence[Spread], rows: Rows) -> Figure:
    figure, axes = row_panel(looks, _COST_LABEL)
    places, colours = np.arange(len(looks)), [look.colour for look in looks]
    lowest, lower, median, upper, highest = np.array([spreads[look.index].box for look in looks]).T
    means = np.maximum([rows[look.index]["mean"] for look in looks], _LEAST_GBP)
    axes.hlines(places, lowest, highest, colours)
    axes.barh(places, upper - lower, 0.62, lower, color=colours, edgecolor=colours, zorder=2)
    axes.vlines(median, places - 0.31, places + 0.31, "white", linewidth=1.2, zorder=3)
    axes.plot(means, places, "D", markersize=4.5, color="white", markeredgecolor=INK, zorder=4)
    _log_cost_axis(axes, min(lowest.min(), means.min()), max(highest.max(), means.max()))
    return figure


def stacked_bars(looks: Sequence[Look], parts: Mapping[str, Sequence[float]], x_label: str) -> Figure:
    """A bar for each policy, in up to three named parts."""
    figure, axes = row_panel(looks, x_label, legend_rows=1)
    colours, left, key = [look.colour for look in looks], np.zeros(len(looks)), []
    for (name, values), (hatch, opacity) in zip(parts.items(), _TEXTURES, strict=False):
        faces = [(colour, opacity) for colour in colours]
        axes.barh(range(len(looks)), values, 0.62, left, color=faces, edgecolor=colours, hatch=hatch, linewidth=0.6)
        key.append(Patch(facecolor=(INK, opacity), edgecolor=INK, hatch=hatch, linewidth=0.6, label=name))
        left = left + values
    axes.set_xlim(0, 1.03 * left.max() or 1)
    figure.legend(handles=key, loc="outside upper right", ncols=3, frameon=False, columnspacing=1, handlelength=1.4)
    return figure


def cost_parts(looks: Sequence[Look], rows: Rows) -> Figure:
    names = {"aerodynamic loss": "aero", "maintenance": "maintenance", "downtime": "downtime"}
    parts = {name: [rows[look.index]["cost_parts"][key] for look in looks] for name, key in names.items()}
    figure = stacked_bars(looks, parts, "Mean lifetime cost (£)")
    money_ticks(figure.axes[0].xaxis)
    return figure


def action_shares(looks: Sequence[Look], rows: Rows) -> Figure:
    shares = [rows[look.index]["action_share"] for look in looks]
    parts = {action: [100 * share[action] for share in shares] for action in ("inspect", "repair")}
    return stacked_bars(looks, parts, "Months with an attempt (%)")


def distance_to_bound(looks: Sequence[Look], rows: Rows, bound_gbp: float) -> Figure:
    figure, axes = row_panel(looks, "Mean cost above the bound (£)")
    excess = np.array([rows[look.index]["mean"] - bound_gbp for look in looks])
    margins = np.array([Z_95 * (rows[look.index]["mean_se"] or 0) for look in looks])
    axes.barh(range(len(looks)), excess, 0.62, color=[(look.colour, 0.8) for look in looks])
    label_bar_ends(axes, excess, margins, [pounds(amount) for amount in excess])
    axes.axvline(0, color=INK, linewidth=1)
    money_ticks(axes.xaxis)
    return figure


def label_bar_ends(axes: Axes, values: np.ndarray, margins: np.ndarray, labels: Sequence[str]) -> None:
    """Draw an interval on each horizontal bar, and write its label beyond."""
    axes.errorbar(values, range(len(values)), xerr=margins, fmt="none", ecolor=INK, elinewidth=1, capsize=2)
    ends = np.maximum(values + margins, 0)
    for place, (end, label) in enumerate(zip(ends, labels, strict=True)):
        axes.annotate(label, (end, place), (4, 0), textcoords="offset points", va="center", fontsize="small")
    lowest = min((values - margins).min(), 0)
    axes.set_xlim(1.05 * lowest, ends.max() + 0.27 * (ends.max() - lowest) or 1)


def pareto_plot(looks: Sequence[Look], rows: Rows, cost: str, max_pof: float | None) -> Figure:
    """``cost`` is ``mean`` or ``median``."""
    figure, axes = panel("Probability of failure over the life (%)", f"{cost.capitalize()} lifetime cost (£)", 3.4)
    points = np.array([(100 * row["pof"], row[cost]) for row in rows])
    axes.plot(*points[pareto_front(rows, cost)].T, color=INK, linewidth=1, drawstyle="steps-post")
    for look in looks:
        row, (pof, amount) = rows[look.index], points[look.index]
        if row["pof_se"] is not None:
            across, up = 100 * Z_95 * row["pof_se"], Z_95 * row["mean_se"]
            low, high = row["median_ci"] if cost == "median" else (amount - up, amount + up)
            cross = [max(pof - across, 0), pof + across, np.nan, pof, pof], [amount, amount, np.nan, low, high]
            axes.plot(*cross, color=look.colour, linewidth=0.8, alpha=0.6)
        axes.plot(pof, amount, look.marker, color=look.colour, markersize=6, zorder=3, clip_on=False)
    if max_pof is not None:
        axes.axvline(100 * max_pof, color=INK, linestyle="--", linewidth=1)
        if (choice := cheapest_within(rows, max_pof, cost)) is not None:
            axes.plot(*points[choice], "o", markersize=14, fillstyle="none", color=INK, zorder=4, clip_on=False)
    axes.set_xlim(left=0)
    if cost == "mean" or np.ptp(points[:, 1]) <= 0.05 * points[:, 1].max():  # ticks have only three digits
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * points[:, 1].max(), _LEAST_GBP))
    money_ticks(axes.yaxis)
    return figure
