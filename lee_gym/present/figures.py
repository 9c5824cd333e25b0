"""The look that every figure shares. No window opens, and matplotlib is not loaded until something is drawn."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..files.atomic import replacing
from ..terminal import printable

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Figure: TypeAlias = "matplotlib.figure.Figure"
Axes: TypeAlias = "matplotlib.axes.Axes"

# Okabe and Ito's colour-blind-safe set, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
INK = "#333333"
PANEL_INCHES = 4.4  # the width of a phone


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0)) -> tuple[Figure, list[Axes]]:
    """A figure of ``size`` inches and its axes, row by row."""
    from .canvas import SafeFigure

    figure = SafeFigure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axis in axes:
        axis.set_prop_cycle(color=COLOURS)
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(color="#e6e6e6", linewidth=0.6)
        axis.set_axisbelow(True)
    return figure, axes


def panel(x_label: str, y_label: str, size: tuple[float, float] = (PANEL_INCHES, 3.0)) -> tuple[Figure, Axes]:
    """A page's plot with numbers on both axes. Fixed margins line panels up, and halve the time to draw one."""
    figure, (axes,) = new_figure(size=size)
    figure.set_layout_engine(None)
    width, height = size
    figure.subplots_adjust(left=0.185, right=1 - 0.22 / width, bottom=0.52 / height, top=1 - 0.12 / height)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.locator_params(nbins=5, steps=[1, 2, 2.5, 5, 10])
    return figure, axes


def label_ticks(axis: Any, as_text: Callable[[float], str] = "{:g}".format) -> None:
    """Label an axis without powers of ten. A logarithmic one must have its limits already."""
    axis.set_major_formatter(lambda value, _: as_text(value))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        decades = math.log10(high / low)
        steps = (1, 2, 5) if decades < 1.7 else (1, 3) if decades < 2.6 else (1,)
        axis.get_major_locator().set_params(subs=steps, numticks=5 if decades > 5 else 99)
        axis.set_ticks([], minor=True)


def shortened(text: str, length: int) -> str:
    """Cut in the middle, if it is longer."""
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-length // 2 :]}"


def plain_text(text: str) -> str:
    """A user's text for a label: matplotlib would read it as a formula between dollar signs."""
    return printable(text).replace("$", r"\$")


def interval_figure(
    points: Mapping[str, Sequence[float]], x_label: str, title: str, limits: tuple[Any, Any] = (None, None)
) -> Figure:
    """A row for each name, with its value and the low and high end of its interval."""
    figure, (axes,) = new_figure(size=(6.4, 1.2 + 0.25 * len(points)))
    values, lows, highs = np.array([*points.values()], float).T
    places = np.arange(len(points))
    axes.hlines(places, lows, highs, COLOURS[0], linewidth=4, alpha=0.35)
    axes.plot(values, places, "o", markersize=5, clip_on=False)
    axes.set_yticks(places, [plain_text(shortened(name, 36)) for name in points])
    axes.set(xlabel=x_label, title=title, xlim=limits, ylim=(len(points) - 0.4, -0.6))
    label_ticks(axes.xaxis, "{:,g}".format)
    return figure


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a figure atomically, in the format that the suffix names."""
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)
