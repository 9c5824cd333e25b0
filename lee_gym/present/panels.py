"""Figures the width of a phone, which the page sets side by side where there is room."""

import base64
import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .looks import Look
from .style import new_figure, plain_text

INK = "#333333"
_WIDTH_INCHES = 4.4


@contextmanager
def page_style() -> Iterator[None]:
    """Settings under which the same results give the same bytes, whatever the user's own style."""
    own: Any = {"svg.fonttype": "none", "svg.hashsalt": "lee-gym", "font.size": 9.5, "lines.linewidth": 1.4}
    with style.context(["default", own]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text, with its own fonts
        yield


def panel(x_label: str, y_label: str, size: tuple[float, float] = (_WIDTH_INCHES, 3.0)) -> tuple[Figure, Axes]:
    """A plot with numbers on both axes. Fixed margins line panels up, and halve the time to draw one."""
    figure, (axes,) = new_figure(size=size)
    figure.set_layout_engine(None)
    width, height = size
    figure.subplots_adjust(left=0.185, right=1 - 0.22 / width, bottom=0.52 / height, top=1 - 0.12 / height)
    axes.set(xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    return figure, axes


def row_panel(looks: Sequence[Look], x_label: str, legend_rows: int = 0) -> tuple[Figure, Axes]:
    """A plot with a named row for each policy, the first at y = 0 on top."""
    figure, (axes,) = new_figure(size=(_WIDTH_INCHES, 0.9 + 0.22 * (len(looks) + legend_rows)))
    axes.set_yticks(range(len(looks)), [plain_text(look.label) for look in looks])
    axes.set(xlabel=x_label, ylim=(len(looks) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return figure, axes


def label_ticks(axis: Axis, as_text: Callable[[float], str] = "{:g}".format) -> None:
    """Label an axis without powers of ten. A logarithmic one must have its limits already."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: as_text(value)))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        decades = math.log10(high / low)
        steps = (1, 2, 5) if decades < 1.7 else (1, 3) if decades < 2.6 else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=5 if decades > 5 else 99))
        axis.set_minor_locator(NullLocator())


def data_address(figure: Figure) -> str:
    """The figure as an address for ``<img>``, in which a browser runs no script and fetches nothing."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
