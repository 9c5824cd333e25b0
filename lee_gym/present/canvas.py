"""Where figures are rendered. Matplotlib's settings and parsers are global, so threads take turns here."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

DRAWING = RLock()


class SafeFigure(Figure):
    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with DRAWING:
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


@contextmanager
def page_style() -> Iterator[None]:
    """Settings under which the same results give the same bytes, whatever the user's own style."""
    own: Any = {"svg.fonttype": "none", "svg.hashsalt": "lee-gym", "font.size": 9.5, "lines.linewidth": 1.4}
    with DRAWING, style.context(["default", own]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text, with its own fonts
        yield


def data_address(draw: Callable[[], Figure]) -> str:
    """The figure as an address for ``<img>``, in which a browser runs no script and fetches nothing."""
    with page_style():
        draw().savefig(picture := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
