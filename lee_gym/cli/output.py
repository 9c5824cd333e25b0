"""How a command shows its result."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputWarning
from ..terminal import print_json, say, warn

if TYPE_CHECKING:
    from ..api.result import Result


def show(result: "Result", as_json: bool, *written: Path | None, warned: bool = True) -> None:
    """The JSON or the text. Warnings go to stderr: here, unless the function has ``warned`` of them itself."""
    from ..present.writers import as_text

    if as_json:
        return print_json(result)
    print(as_text(result.document()._replace(warnings=())))
    for message in () if warned else result.warnings:
        warn(message)
    if any(written):
        say("", f"Wrote {' and '.join(map(str, filter(None, written)))}.")


def plot_path(asked: Path | None, default: str, as_json: bool) -> Path | None:
    """``--plot``, or else the default, unless JSON is asked for or the working folder cannot be written to."""
    return asked or (Path(default) if not as_json and os.access(".", os.W_OK) else None)


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print the library's warnings as a command's own, without Python's file and line."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show_warning(message: Warning | str, category: type[Warning], *details: Any) -> None:
            return warn(str(message)) if category is InputWarning else usual(message, category, *details)

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show_warning  # type: ignore[assignment]
        yield
