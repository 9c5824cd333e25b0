"""Plots of what happens over a life: damage, reliability and repairs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..actions import INSPECT, REPAIR
from ..evaluation.traces import DAMAGE_EDGES, RATE_EDGES, Traces
from .looks import Look
from .panels import INK, panel

LEAST_REPAIRS = 30  # for a point of the time between repairs
INSPECTION_DOT_SHARE = 0.25
NEVER_REPAIRS = "#e4e4e4"

_AGE_LABEL, _DAMAGE_LABEL = "Age (years)", "Estimated damage (0 to 1)"
_SMALL_INCHES = (3.7, 2.5)


def _centres(edges: np.ndarray) -> np.ndarray:
    return (edges[:-1] + edges[1:]) / 2


def _lines(
    looks: Sequence[Look], x: np.ndarray, y: np.ndarray, x_label: str, y_label: str, dots: bool = False
) -> tuple[Figure, Axes]:
    figure, axes = panel(x_label, y_label)
    for look in looks:
        axes.plot(x, y[look.index], color=look.colour, marker=look.marker if dots or len(x) == 1 else "", markersize=3)
    return figure, axes


def _from_zero(axes: Axes) -> None:
    axes.set_ylim(0, 1.08 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)


def _calendar_axis(axes: Axes) -> None:
    axes.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    axes.set_xlim(0.5, 12.5)


def _month_ends_in_years(by_month: np.ndarray) -> np.ndarray:
    return np.arange(1, by_month.shape[1] + 1) / 12


def reliability(looks: Sequence[Look], traces: Traces) -> Figure:
    margin = traces.reliability()
    figure, axes = _lines(looks, _month_ends_in_years(margin), margin, _AGE_LABEL, "Mean reliability g (damage)")
    for line in axes.lines:  # the seasons swing further than the policies differ
        line.set(linewidth=0.7, alpha=0.3)
    starts = np.arange(0, margin.shape[1], 12)
    lengths = np.diff(starts, append=margin.shape[1])
    for look in looks:
        yearly = np.add.reduceat(margin[look.index], starts) / lengths
        axes.plot((starts + (lengths + 1) / 2) / 12, yearly, color=look.colour, marker=look.marker, markersize=3)
    axes.set_xlim(left=0)
    return figure


def cumulative_pof(looks: Sequence[Look], traces: Traces) -> Figure:
    pof = traces.cumulative_pof()
    figure, axes = _lines(looks, _month_ends_in_years(pof), 100 * pof, _AGE_LABEL, "Lives that have failed (%)")
    axes.set_xlim(left=0)
    _from_zero(axes)
    return figure


def attempts_by_damage(looks: Sequence[Look], traces: Traces) -> Figure:
    figure, axes = panel(_DAMAGE_LABEL, "Repair attempts in each bin (%)")
    shares = np.nan_to_num(traces.attempts_by_damage())
    for look in looks:
        axes.stairs(100 * shares[look.index], DAMAGE_EDGES, color=look.colour, linewidth=1.4)
    axes.set_xlim(0, 1.01)
    _from_zero(axes)
    return figure


def attempts_by_year(looks: Sequence[Look], traces: Traces) -> Figure:
    attempts = traces.attempts_by_year()
    years = np.arange(1, attempts.shape[1] + 1)
    figure, axes = _lines(looks, years, attempts, "Year of the life", "Repair attempts per turbine", dots=True)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    _from_zero(axes)
    return figure


def attempts_by_month(looks: Sequence[Look], traces: Traces) -> Figure:
    shares = 100 * traces.attempts_by_calendar_month()
    figure, axes = _lines(looks, np.arange(1, 13), shares, "Calendar month", "Repair attempts (%)", dots=True)
    axes.axhline(100 / 12, color=INK, linestyle=":", linewidth=1)
    _calendar_axis(axes)
    _from_zero(axes)
    return figure


def time_between_repairs(looks: Sequence[Look], traces: Traces) -> Figure:
    months = traces.months_between_repairs(LEAST_REPAIRS)
    labels = "Estimated erosion rate (damage a year)", "Time between repairs (months)"
    figure, axes = _lines(looks, _centres(RATE_EDGES), months, *labels, dots=True)
    axes.set_xlim(left=0)
    _from_zero(axes)
    return figure


def damage_band(look: Look, low: np.ndarray, median: np.ndarray, high: np.ndarray, top: float) -> Figure:
    figure, axes = panel(_AGE_LABEL, _DAMAGE_LABEL, _SMALL_INCHES)
    years = np.arange(len(median)) / 12
    axes.fill_between(years, low, high, color=look.colour, alpha=0.3, linewidth=0)
    axes.plot(years, median, color=look.colour, linewidth=1)
    axes.set(xlim=(0, len(median) / 12), ylim=(0, top))
    return figure


def action_map(look: Look, shares: np.ndarray) -> Figure:
    """``shares`` is one policy's part of ``Traces.action_map``."""
    figure, axes = panel("Calendar month", _DAMAGE_LABEL, _SMALL_INCHES)
    shades = LinearSegmentedColormap.from_list("repairs", [NEVER_REPAIRS, look.colour])
    placing = {"origin": "lower", "extent": (0.5, 12.5, 0, 1), "aspect": "auto", "interpolation": "none"}
    axes.imshow(shares[..., REPAIR].T, cmap=shades, vmin=0, vmax=1, **placing)  # type: ignore[arg-type]
    months, cells = np.nonzero(shares[..., INSPECT] >= INSPECTION_DOT_SHARE)
    dot = {"markersize": 3, "markeredgecolor": "white", "markeredgewidth": 0.4}
    axes.plot(months + 1, _centres(DAMAGE_EDGES)[cells], "o", color="black", **dot)  # type: ignore[arg-type]
    axes.grid(False)
    axes.set_ylim(0, 1)
    _calendar_axis(axes)
    return figure
