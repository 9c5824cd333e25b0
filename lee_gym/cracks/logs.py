"""Logs of crack inspections, for both the remaining-life model and the inspection planner."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.tables import Problem, Table, plain_name, read_table
from .markov import ALARM_LIKELIHOODS, STATES, category_of

MAX_AGE_MONTHS = 1200
MAX_LENGTH_M = 150

_AGE_UNITS = {"months": 1, "years": 12}
_LENGTH_UNITS = {"m": 1, "cm": 100, "mm": 1000}
_LENGTH_NAMES = ("length", "crack_size", "crack", "size")
_LABELS = {
    "crack_type": ["type", "defect_type", "defect_code"],
    "section": [],
    "side": ["profile_side"],
    "position": ["profile_position", "location"],
}
_COLUMNS = {
    "blade": ["blade_id"],
    "turbine": ["turbine_id", "wtg"],
    "age_months": ["age_month", "age_in_months", "months"],
    "age_years": ["age_year", "age_in_years", "years"],
    "category": ["damage_category", "cat", "severity"],
    **{f"crack_length_{unit}": [f"{name}_{unit}" for name in _LENGTH_NAMES] for unit in _LENGTH_UNITS},
    "crack_length": list(_LENGTH_NAMES),
    "alarm": [],
    "event": [],
    "radius_m": ["radius", "defect_radius", "position_m"],
    **_LABELS,
}
_EVENTS = {"": "", "inspection": "inspection", "repair": "repair", "replacement": "repair", "inservice": "in service"}
_ALARMS = {"": "", "no": "none", "nodetection": "none"} | {
    level + suffix: level for level in ALARM_LIKELIHOODS for suffix in ("", "alarm")
}


class Entry(NamedTuple):
    """One row of a log. Rows of one blade and month are the cracks of one inspection."""

    line: int
    age_months: float
    category: int | None = None  # None if the row is no inspection
    length_m: float = math.nan
    alarm: str = ""
    repaired: bool = False
    labels: tuple[str, ...] = ()  # type and position; "" where unknown
    radius_m: float = math.nan

    @property
    def month(self) -> int:
        return math.floor(self.age_months + 0.5)


def read_log(path: str | Path, *, need_lengths: bool = False) -> dict[str, list[Entry]]:
    """Each blade's rows in order of age. Bad cells are refused together, each with its line and cause."""
    table = read_table(path, {}, _COLUMNS)
    problems: list[Problem] = []
    ages = _ages(table, problems)
    lengths = _lengths(table, need_lengths, problems)
    categories = _categories(table, lengths, problems)
    events = _choices(table, "event", _EVENTS, "inspection, repair, replacement or in service", problems)
    alarms = _choices(table, "alarm", _ALARMS, "none, low, high or failure", problems)
    blades = _blades(table, problems)

    finding = table.headings[_finding_column(table, need_lengths)]
    is_inspection = (events == "inspection") | ((events == "") & (alarms == "")) | ~np.isnan(categories)
    lacking = is_inspection & np.isnan(lengths if need_lengths else categories)
    lacking &= ~np.isin(table.lines, [problem.line for problem in problems])
    cause = "no finding is given; write 0 where no crack was found"
    problems += [Problem(line, finding, cause) for line in table.lines[lacking].tolist()]
    labels, radii = _whereabouts(table, problems)
    table.refuse(problems)

    log: dict[str, list[Entry]] = {}
    spellings: dict[str, str] = {}
    for row, blade in enumerate(blades):
        category = None if np.isnan(categories[row]) else int(categories[row])
        entry = Entry(
            int(table.lines[row]), float(ages[row]), category, float(lengths[row]), str(alarms[row]),
            bool(events[row] == "repair"), labels[row], float(radii[row]),
        )  # fmt: skip
        log.setdefault(spellings.setdefault(blade.casefold(), blade), []).append(entry)
    return {blade: sorted(entries, key=lambda entry: entry.age_months) for blade, entries in log.items()}


def _missing(table: Table, what: str) -> InputError:
    return InputError(f"{table.name}: no column named {what}")


def _only(table: Table, columns: list[str]) -> str | None:
    present = [column for column in columns if column in table]
    if len(present) > 1:
        raise InputError(f"{table.name}: {' and '.join(present)} give the same quantity; keep one")
    return present[0] if present else None


def _ages(table: Table, problems: list[Problem]) -> np.ndarray:
    column = "age_months" if "age_months" in table else "age_years"
    if column not in table:
        raise _missing(table, "age_months (or age_years)")
    months = table.numbers(column, small=True, problems=problems) * _AGE_UNITS[column.removeprefix("age_")]
    problems += table.problems(column, (months < 0) | (months > MAX_AGE_MONTHS), "is not an age from 0 to 100 years")
    return months


def _lengths(table: Table, needed: bool, problems: list[Problem]) -> np.ndarray:
    column = _only(table, [f"crack_length_{unit}" for unit in _LENGTH_UNITS])
    if column is None:
        if "crack_length" in table and (needed or "category" not in table):
            heading = table.headings["crack_length"]
            raise InputError(f"{table.name}: the unit of {heading!r} is unknown; head it crack_length_m, _cm or _mm")
        return np.full(len(table), np.nan)
    unit = column.removeprefix("crack_length_")
    lengths = table.numbers(column, allow_empty=True, small=unit == "m", problems=problems) / _LENGTH_UNITS[unit]
    impossible = (lengths < 0) | (lengths > MAX_LENGTH_M)
    problems += table.problems(column, impossible, f"is not a length from 0 to {MAX_LENGTH_M} m; is the unit {unit}?")
    return np.where(impossible, np.nan, lengths)


def _categories(table: Table, lengths: np.ndarray, problems: list[Problem]) -> np.ndarray:
    by_length = np.array([np.nan if np.isnan(length) else category_of(length) for length in lengths])
    if "category" not in table:
        return by_length
    given = table.numbers("category", allow_empty=True, small=True, problems=problems)
    valid = np.isin(given, range(STATES))
    problems += table.problems("category", ~valid & ~np.isnan(given), "is not a category from 0 to 6")
    # On an edge between two categories, inspectors may give either.
    just_longer = np.array([category_of(length * (1 + 1e-9)) for length in lengths])
    contradicted = valid & ~np.isnan(lengths) & (given != by_length) & (given != just_longer)
    problems += table.problems("category", contradicted, "is not the category of this row's crack length")
    return np.where(valid, given, by_length)


def _finding_column(table: Table, need_lengths: bool) -> str:
    """The column that a row without other evidence must fill."""
    columns = [f"crack_length_{unit}" for unit in _LENGTH_UNITS]
    present = [column for column in (columns if need_lengths else ["category", *columns, "alarm"]) if column in table]
    if not present:
        raise _missing(table, f"{'' if need_lengths else 'category or '}crack_length_m (or _cm, _mm)")
    return present[0]


def _choices(table: Table, column: str, meanings: dict[str, str], named: str, problems: list[Problem]) -> np.ndarray:
    if column not in table:
        return np.full(len(table), "")
    words = [plain_name(cell) for cell in table.text(column)]
    problems += table.problems(column, np.array([word not in meanings for word in words]), f"is not {named}")
    return np.array([meanings.get(word, "") for word in words])


def _blades(table: Table, problems: list[Problem]) -> list[str]:
    """Blades are often called A, B and C on every turbine, so the turbine is part of the name."""
    columns = [column for column in ("turbine", "blade") if column in table]
    if not columns:
        raise _missing(table, "blade")
    for column in columns:
        problems += table.problems(column, table.cells[column] == "", "is empty")
    return [" ".join(" ".join(parts).split()) for parts in zip(*map(table.text, columns), strict=True)]


def _whereabouts(table: Table, problems: list[Problem]) -> tuple[list[tuple[str, ...]], np.ndarray]:
    """Each row's labels of type and position, and its distance from the root."""
    columns, radii = [column for column in _LABELS if column in table], np.full(len(table), np.nan)
    if "radius_m" in table:
        radii = table.numbers("radius_m", allow_empty=True, small=True, problems=problems)
        if (table.unit("radius_m") or "m").lower() != "m":
            raise InputError(f"{table.name}: {table.headings['radius_m']!r} must be in m")
        problems += table.problems("radius_m", (radii < 0) | (radii > 300), "is not a radius from 0 to 300 m")
    elif "position" in table:
        words: list[Problem] = []
        numbers = table.numbers("position", allow_empty=True, small=True, problems=words)
        if not words:  # a position that is all numbers is a distance
            radii = numbers
            columns.remove("position")
    cells = [[plain_name(cell) for cell in table.text(column)] for column in columns]
    return [tuple(column[row] for column in cells) for row in range(len(table))], radii
