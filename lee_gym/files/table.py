"""A table once it is read: its cells as text, numbers or dates, and its bad cells by line."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..units import MONTH_NAMES
from .cells import shown
from .dates import Dates, parse_dates
from .numbers import decimal_marks, parse_numbers

UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_PROBLEMS_SHOWN = 20


class Problem(NamedTuple):
    line: int
    column: str  # as the file heads it
    cause: str

    def __str__(self) -> str:
        return f"line {self.line}, {self.column}: {self.cause}"


def plain_name(heading: str) -> str:
    """A heading without case, spaces or punctuation: ``Wind Speed [m/s]`` and ``wind_speed_m_s`` are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


def split_unit(heading: str) -> tuple[str, str | None]:
    """Split ``Power [kW]`` into its name and its unit."""
    unit = UNIT.search(heading)
    return (heading[: unit.start()].strip(" _"), unit[1].strip()) if unit else (heading, None)


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header. Columns are asked for by the names given to `read_table`; ``name in table`` works."""

    name: str  # of the file, for messages
    lines: np.ndarray  # each row's line in the file, or its row in the sheet, from 1
    headings: dict[str, str]  # each column as the file heads it
    cells: dict[str, np.ndarray]  # trimmed text
    separator: str | None = None
    notes: tuple[
        str, ...
    ] = ()  # an assumed encoding or what a workbook hides, for the user to see after the file's name
    header: tuple[str, ...] = ()  # every heading, asked for or not
    comments: Collection[int] = ()  # the lines among its rows that begin with #

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def unit(self, column: str) -> str | None:
        """The unit in brackets after the heading, or in a row of units below it, as written."""
        return split_unit(self.headings[column])[1]

    def in_percent(self, column: str) -> bool:
        return bool(re.search("%|percent|pct", self.headings[column], re.IGNORECASE))

    def text(self, column: str) -> list[str]:
        """The cells as written, trimmed. ``007`` and ``NA`` stay as they are, and an empty cell is ``""``."""
        return self.cells[column].tolist()

    def numbers(
        self, column: str, *, allow_empty: bool = False, small: bool = False, problems: list[Problem] | None = None
    ) -> np.ndarray:
        """Finite floats, with NaN for bad cells and for empty ones (also NA, NaN, -), which are bad unless allowed.

        ``35%`` is 0.35, or 35 under a heading that says percent. Whether 1,234 is about one or about a thousand is
        settled by the table's other numbers or else refused; ``small`` says that the quantity never reaches 1000.
        """
        percent = 1 if self.in_percent(column) else 0.01
        cells, parse = self.cells[column], partial(parse_numbers, percent=percent, unit=self.unit(column))
        values, bad, undecided = parse(cells, {".", ","} if small else set())
        if undecided.any():
            marks = decimal_marks(cells) or self._decimal_marks
            is_workbook = self.separator is None  # its numeric cells come with points, whatever its text cells have
            marks = marks - {"."} if is_workbook else marks
            values, bad, undecided = parse(cells, marks if len(marks) == 1 else set())
            if is_workbook or (not marks and self.separator != ";"):  # 1.234 is 1234 only beside decimal commas
                pointed = np.strings.find(cells, ".") >= 0
                values[pointed] = parse(cells[pointed], {"."})[0]
                undecided &= ~pointed
        found = self.problems(column, bad, "is not a number")
        advice = "may have a decimal mark or a thousands mark: write it without thousands marks, or add a decimal"
        found += self.problems(column, undecided, advice)
        if not allow_empty:
            found += self.problems(column, np.isnan(values) & ~bad & ~undecided, "is not a number")
        self._report(found, problems)
        return values

    def dates(self, column: str, date_order: str | None = None, *, problems: list[Problem] | None = None) -> np.ndarray:
        """datetime64[D] as written (a stated time zone is not applied), with NaT for bad cells, empty ones included.

        A month such as 2026-09 or Sep 2026 gives its first day. ``date_order`` is "dmy", "mdy" or None; where it is
        needed and unknown, InputError names ``--date-order``.
        """
        days = self.timestamps(column, date_order).time.astype("M8[D]")
        cause = "is not a date such as 2026-09-30 or 2026-09" + f", nor in the order {date_order}" * bool(date_order)
        self._report(self.problems(column, np.isnat(days), cause), problems)
        return days

    def timestamps(self, column: str, date_order: str | None = None) -> Dates:
        """All that `parse_dates` finds, offsets from UTC included. Only an undecided date order is refused."""
        dates = parse_dates(self.cells[column], date_order)
        if dates.undecided.any():
            row = int(dates.undecided.argmax())
            cell = self.cells[column][row : row + 1]
            first, second = (parse_dates(cell, order).time[0].item() for order in ("dmy", "mdy"))
            doubt = "is in an order that the other dates contradict or leave open"
            if first and second and first != second:
                readings = [f"{t.day} {MONTH_NAMES[t.month - 1]} {t.year}" for t in (first, second)]
                doubt = f"may be {readings[0]} or {readings[1]}"
            raise InputError(
                f"{self.name}, line {self.lines[row]}: the date {shown(cell[0])} {doubt}; "
                "give --date-order dmy or --date-order mdy, or write dates as 2026-09-30"
            )
        return dates

    def problems(self, column: str, where: np.ndarray, cause: str) -> list[Problem]:
        """One problem for each row in the mask ``where``, reading "'-3' is negative" for the cause "is negative"."""
        heading = split_unit(self.headings[column])[0]
        return [
            Problem(line, heading, f"{shown(cell)} {cause}" if cell else "the cell is empty")
            for line, cell in zip(self.lines[where].tolist(), self.cells[column][where].tolist(), strict=True)
        ]

    def refuse(self, problems: Collection[Problem]) -> None:
        """Raise one InputError that lists the problems by line, if there are any."""
        if len(problems) == 1:
            raise InputError(f"{self.name}, {next(iter(problems))}")
        if problems:
            listed = [f"  {problem}" for problem in sorted(problems)[:_PROBLEMS_SHOWN]]
            more = [f"  and {len(problems) - len(listed):,} more"] if len(problems) > len(listed) else []
            raise InputError("\n".join([f"{self.name} has {len(problems):,} bad cells:", *listed, *more]))

    def _report(self, found: list[Problem], problems: list[Problem] | None) -> None:
        if problems is None:
            self.refuse(found)
        else:
            problems.extend(found)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return set().union(*map(decimal_marks, self.cells.values()))
