"""What commands print, within 80 columns: results on stdout; warnings and progress on stderr."""

import io
import json
import math
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

WIDTH = 80
_GAP = "  "
_WIDEST_CELL = 38  # two such cells fit side by side


def print_json(result: Any) -> None:
    """Print strict JSON: an unknown number must already be None."""
    print(json.dumps(result, indent=2, allow_nan=False))


def finite_or_none(value: float) -> float | None:
    """A number for JSON, which has neither NaN nor infinity."""
    return value if math.isfinite(value) else None


def printable(text: str) -> str:
    """Without control characters, which a terminal obeys and SVG forbids, and stray surrogates, which UTF-8 does."""
    return "".join(character if character.isprintable() or character == "\xa0" else " " for character in text)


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


def columns_of(text: str) -> int:
    """The columns that text takes: two for a Chinese character, none for a combining accent."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def fold(line: str, width: int = WIDTH, hanging: str = "") -> list[str]:
    """Break a line at spaces, and keep its indent. A longer word, such as a path, stays whole so it can be copied."""
    if columns_of(line) <= width:
        return [line]
    indent = line[: len(line) - len(line.lstrip(" "))] + hanging
    lines = [""]
    for word in re.findall(r" *[^ ]+(?: %(?!\w))?", line):
        if lines[-1] and columns_of(lines[-1] + word) > width:
            lines.append(indent + word.lstrip(" "))
        else:
            lines[-1] += word
    return lines


def say(*lines: str) -> None:
    print(*(part for line in lines for part in fold(printable(line))), sep="\n")


def warning_text(message: str) -> str:
    return "\n".join(fold(f"warning: {printable(message)}", hanging=_GAP))


def warn(message: str) -> None:
    print(warning_text(message), file=sys.stderr)


def print_error(message: str) -> None:
    """Folded for a person. A program that reads stderr gets each cause on one line."""
    lines = f"error: {message}".split("\n")
    if sys.stderr.isatty():
        lines = [part for line in lines for part in fold(line, hanging=_GAP)]
    print(*lines, sep="\n", file=sys.stderr)


def table_lines(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> Iterator[str]:
    """Aligned text, the first ``left`` columns to the left. Cells are never cut or read as markup.

    A table that is too wide folds its headings, then its long cells. What still does not fit follows in further
    blocks, each of which repeats the first column.
    """
    columns = [[printable(cell) for cell in column] for column in zip(headings, *rows, strict=True)]
    widths = _column_widths(columns)
    blocks = [[0]]
    for place in range(1, len(columns)):
        if _span([widths[each] for each in (*blocks[-1], place)]) > WIDTH:
            blocks.append([0])
        blocks[-1].append(place)
    for number, block in enumerate(blocks):
        if number:
            yield ""
        cells = [[_pieces(cell, widths[place]) for cell in columns[place]] for place in block]
        head, *body = zip(*cells, strict=True)
        lines = [*zip_longest(*(pieces[::-1] for pieces in head), fillvalue="")][::-1]
        lines.append(tuple("-" * widths[place] for place in block))
        lines += [line for row in body for line in zip_longest(*row, fillvalue="")]
        for line in lines:
            spaces = [" " * (widths[place] - columns_of(cell)) for place, cell in zip(block, line, strict=True)]
            padded = (c + s if place < left else s + c for place, c, s in zip(block, line, spaces, strict=True))
            yield _GAP.join(padded).rstrip()


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _column_widths(columns: list[list[str]]) -> list[int]:
    widths = [max(map(columns_of, column)) for column in columns]
    if _span(widths) <= WIDTH:
        return widths
    least = [min(max(map(columns_of, [*fold(heading, 1), *cells])), _WIDEST_CELL) for heading, *cells in columns]
    spare = WIDTH - _span(least)
    for place in sorted(range(len(widths)), key=lambda place: widths[place] - least[place]):
        extra = max(min(widths[place] - least[place], spare), 0)
        least[place], spare = least[place] + extra, spare - extra
    return least


def _pieces(cell: str, width: int) -> list[str]:
    """The lines of a cell. Here a long word is broken, or it would push the other columns aside."""
    if columns_of(cell) <= width:
        return [cell]
    pieces = []
    for line in fold(cell, width):
        pieces.append("")
        for character in line:
            if columns_of(pieces[-1] + character) > width:
                pieces.append("")
            pieces[-1] += character
    return pieces


def progress_console() -> "Console":
    """Stderr, for rich. A notebook asks for colour but keeps every redraw, so only a true terminal counts as one."""
    from rich.console import Console

    return Console(stderr=True, force_jupyter=False, force_terminal=bool(sys.stderr and sys.stderr.isatty()))


@contextmanager
def progress_bar(label: str, total: int, wanted: bool = True) -> Iterator[Callable[[int], None]]:
    """Show a bar on stderr if that is a terminal, and yield the function that advances it."""
    from rich.progress import Progress

    console = progress_console()
    shown = wanted and console.is_terminal
    with Progress(console=console, transient=True, disable=not shown, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
