"""Plots of lifetime cost, and of its trade against the probability of failure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..evaluation.metrics import Z_95, weighted_quantiles
from ..evaluation.pareto import Rows, cheapest_within, pareto_front
from ..money import short_money, sign
from ..simulation.records import total_cost
from .looks import Look
from .panels import INK, label_ticks, panel, row_panel

_EXCEEDED = np.concatenate([np.linspace(0.999, 0.1, 90), np.geomspace(0.1, 0.001, 80)[1:]])
_LEAST_COST = 1.0  # a logarithmic axis has no place for a life that cost nothing
_BINS = 36

# Colour belongs to the policy, so the parts of a bar differ by texture: (hatch, opacity).
_TEXTURES = (("", 0.35), ("", 1.0), ("/////", 0.0), ("....", 0.0))


@dataclass(frozen=True)
class Spread:
    """The weighted distribution of one policy's lifetime cost, in a size that does not grow with the lives."""

    box: np.ndarray  # the 5th, 25th, 50th, 75th and 95th percentiles
    exceeded: np.ndarray  # the cost that each share in _EXCEEDED of the lives exceeds

    @classmethod
    def of(cls, costs: np.ndarray, weights: np.ndarray) -> "Spread":
        levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95, *(1 - _EXCEEDED)])
        quantiles = np.maximum(weighted_quantiles(costs, weights, levels), _LEAST_COST)
        return cls(quantiles[:5], quantiles[5:])


def _cost_label(currency: str) -> str:
    return f"Lifetime cost ({sign(currency)}, log scale)"


def _log_limits(lowest: float, highest: float) -> tuple[float, float]:
    low, high = max(lowest, _LEAST_COST), max(highest, _LEAST_COST)
    margin = max(1.2, (10 * low / high) ** 0.5)
    return low / margin, high * margin


def _log_cost_axis(axes: Axes, lowest: float, highest: float, currency: str) -> None:
    axes.set(xscale="log", xlim=_log_limits(lowest, highest))
    label_ticks(axes.xaxis, partial(short_money, currency=currency))


def cost_histogram(
    looks: Sequence[Look], spreads: Sequence[Spread], totals: np.ndarray, weights: np.ndarray, currency: str
) -> Figure:
    """The bulk of the lives. The outer bins take all that lies beyond them."""
    figure, axes = panel(_cost_label(currency), "Lives in each bin (%)")
    shown = [spreads[look.index] for look in looks]
    _log_cost_axis(axes, min(spread.exceeded[0] for spread in shown), max(spread.box[-1] for spread in shown), currency)
    edges = np.geomspace(*axes.get_xlim(), _BINS + 1)
    for look in looks:
        shares, _ = np.histogram(total_cost(totals[look.index]).clip(*edges[[0, -1]]), edges, weights=weights)
        axes.stairs(100 * shares, edges, color=look.colour, linewidth=1.4, clip_on=False)
    return figure


def cost_tail(looks: Sequence[Look], spreads: Sequence[Spread], currency: str) -> Figure:
    figure, axes = panel(_cost_label(currency), "Lives that cost more (%, log scale)")
    for look in looks:
        axes.plot(spreads[look.index].exceeded, 100 * _EXCEEDED, color=look.colour)
    axes.axhline(5, color=INK, linestyle=":", linewidth=1)
    axes.set(yscale="log", ylim=(0.1, 110))
    label_ticks(axes.yaxis)
    costs = np.array([spreads[look.index].exceeded for look in looks])
    _log_cost_axis(axes, costs.min(), costs.max(), currency)
    return figure


def cost_boxes(looks: Sequence[Look], spreads: Sequence[Spread], rows: Rows, currency: str) -> Figure:
    figure, axes = row_panel(looks, _cost_label(currency))
    places, colours = np.arange(len(looks)), [look.colour for look in looks]
    lowest, lower, median, upper, highest = np.array([spreads[look.index].box for look in looks]).T
    means = np.maximum([rows[look.index]["mean"] for look in looks], _LEAST_COST)
    axes.hlines(places, lowest, highest, colours)
    axes.barh(places, upper - lower, 0.62, lower, color=colours, edgecolor=colours, zorder=2)
    axes.vlines(median, places - 0.31, places + 0.31, "white", linewidth=1.2, zorder=3)
    axes.plot(means, places, "D", markersize=4.5, color="white", markeredgecolor=INK, zorder=4)
    _log_cost_axis(axes, min(lowest.min(), means.min()), max(highest.max(), means.max()), currency)
    return figure


def stacked_bars(looks: Sequence[Look], parts: Mapping[str, Sequence[float]], x_label: str) -> Figure:
    """A bar for each policy, in up to four named parts."""
    figure, axes = row_panel(looks, x_label, legend_rows=1 + (len(parts) > 3))
    colours, left, key = [look.colour for look in looks], np.zeros(len(looks)), []
    for (name, values), (hatch, opacity) in zip(parts.items(), _TEXTURES, strict=False):
        faces = [(colour, opacity) for colour in colours]
        axes.barh(range(len(looks)), values, 0.62, left, color=faces, edgecolor=colours, hatch=hatch, linewidth=0.6)
        key.append(Patch(facecolor=(INK, opacity), edgecolor=INK, hatch=hatch, linewidth=0.6, label=name))
        left = left + values
    axes.set_xlim(0, 1.03 * left.max() or 1)
    figure.legend(
        handles=key,
        loc="outside upper right",
        ncols=3 - (len(parts) > 3),
        frameon=False,
        columnspacing=1,
        handlelength=1.4,
    )
    return figure


def cost_part_bars(looks: Sequence[Look], rows: Rows, currency: str) -> Figure:
    names = {"aero": "aerodynamic loss", "slowing": "slowing in rain"}
    parts = {
        names.get(key, key): [rows[look.index]["cost_parts"][key] for look in looks] for key in rows[0]["cost_parts"]
    }
    figure = stacked_bars(looks, parts, f"Mean lifetime cost ({sign(currency)})")
    label_ticks(figure.axes[0].xaxis, partial(short_money, currency=currency))
    return figure


def action_shares(looks: Sequence[Look], rows: Rows) -> Figure:
    shares = [rows[look.index]["action_share"] for look in looks]
    parts = {action: [100 * share[action] for share in shares] for action in ("inspect", "repair")}
    return stacked_bars(looks, parts, "Months with an attempt (%)")


def distance_to_bound(looks: Sequence[Look], rows: Rows, bound: float, currency: str) -> Figure:
    figure, axes = row_panel(looks, f"Mean cost above the bound ({sign(currency)})")
    excess = np.array([rows[look.index]["mean"] - bound for look in looks])
    margins = np.array([Z_95 * (rows[look.index]["mean_se"] or 0) for look in looks])
    axes.barh(range(len(looks)), excess, 0.62, color=[(look.colour, 0.8) for look in looks])
    label_bar_ends(axes, excess, margins, [short_money(amount, currency) for amount in excess])
    axes.axvline(0, color=INK, linewidth=1)
    label_ticks(axes.xaxis, partial(short_money, currency=currency))
    return figure


def label_bar_ends(axes: Axes, values: np.ndarray, margins: np.ndarray, labels: Sequence[str]) -> None:
    """Draw an interval on each horizontal bar, and write its label beyond."""
    axes.errorbar(values, range(len(values)), xerr=margins, fmt="none", ecolor=INK, elinewidth=1, capsize=2)
    ends = np.maximum(values + margins, 0)
    for place, (end, label) in enumerate(zip(ends, labels, strict=True)):
        axes.annotate(label, (end, place), (4, 0), textcoords="offset points", va="center", fontsize="small")
    lowest = min((values - margins).min(), 0)
    axes.set_xlim(1.05 * lowest, ends.max() + 0.27 * (ends.max() - lowest) or 1)


def pareto_plot(looks: Sequence[Look], rows: Rows, cost: str, max_pof: float | None, currency: str) -> Figure:
    """``cost`` is ``mean`` or ``median``."""
    figure, axes = panel("Probability of failure (%)", f"{cost.capitalize()} lifetime cost ({sign(currency)})")
    points = np.array([(100 * row["pof"], row[cost]) for row in rows])
    axes.plot(*points[pareto_front(rows, cost)].T, color=INK, linewidth=1)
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
    _pareto_axes(axes, points, max_pof, currency)
    return figure


def _pareto_axes(axes: Axes, points: np.ndarray, max_pof: float | None, currency: str) -> None:
    """The front lies in a corner, which linear axes would crowd if other policies are many times worse."""
    (least_pof, least_cost), (most_pof, most_cost) = points.min(axis=0), points.max(axis=0)
    if max_pof is not None:
        least_pof, most_pof = min(least_pof, 100 * max_pof), max(most_pof, 100 * max_pof)
    if 5 * least_pof < most_pof < 1e5 * least_pof:
        axes.set(xscale="log", xlim=(least_pof / 1.6, most_pof * 1.4), xlabel="Probability of failure (%, log scale)")
    else:
        axes.set_xlim(0, max(axes.get_xlim()[1], 1.05 * most_pof, 0.1))
    if 0 < 4 * least_cost < most_cost:
        axes.set(yscale="log", ylim=_log_limits(least_cost, most_cost), ylabel=axes.get_ylabel()[:-1] + ", log scale)")
    elif most_cost <= 1.05 * least_cost:  # ticks of three digits could not tell such costs apart
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * most_cost, _LEAST_COST))
    label_ticks(axes.xaxis)
    label_ticks(axes.yaxis, partial(short_money, currency=currency))
