"""What commands print: results on stdout; warnings and progress on stderr."""

import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


def print_json(result: Any) -> None:
    """Print strict JSON: an unknown number must already be None."""
    print(json.dumps(result, indent=2, allow_nan=False))


def finite_or_none(value: float) -> float | None:
    """A number for JSON, which has neither NaN nor infinity."""
    return value if math.isfinite(value) else None


def printable(text: str) -> str:
    """Without control characters, which a terminal obeys and SVG forbids, and stray surrogates, which UTF-8 does."""
    return "".join(character if character.isprintable() else " " for character in text)


def flush_results() -> None:
    """Meet a closed pipe or a full disk now, as an OSError, and not as Python's own complaint at exit."""
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def tolerate_any_text() -> None:
    """Show a character that the terminal's encoding lacks (£, a turbine's name) as ?, where Python would crash."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """Print aligned text, first column to the left. Cells are never cut, wrapped or read as markup."""
    lines = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    if title:
        print(*map(printable, title.split("\n")), sep="\n")
    for first, *rest in lines:
        cells = [cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True)]
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())


@contextmanager
def progress_bar(label: str, total: int, wanted: bool = True) -> Iterator[Callable[[int], None]]:
    """Show a bar on stderr if that is a terminal, and yield the function that advances it."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    shown = wanted and console.is_terminal
    with Progress(console=console, transient=True, disable=not shown, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
