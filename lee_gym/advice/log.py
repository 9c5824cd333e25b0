"""A fleet's log of commissionings, inspections, repairs and stops, as operators keep it."""

import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.cells import shown
from ..files.tables import Problem, Table, plain_name, read_table
from ..scenario import Scenario
from ..units import SEVERITIES

COMMISSIONED, STOPPED, INSPECTION, REPAIR = range(4)  # also the order of one day's events
EVENT_NAMES = ("commissioned", "stopped", "inspection", "repair")

# Months count from January 1970, as numpy's do. A severity is the middle and the width of its interval.
VISIT = np.dtype([("turbine", "i8"), ("month", "i8"), ("event", "i8"), ("finding", "f8"), ("width", "f8")])

_COLUMNS = {"turbine": ["turbine_id", "turbine_name", "wtg"], "date": ["event_date"], "event": ["event_type"]}
_FINDINGS = {"damage": ["damage_percent", "damage_pct"], "severity": []}
_EVENTS = {name: event for event, name in enumerate(EVENT_NAMES)} | {
    "commissioning": COMMISSIONED,
    "commission": COMMISSIONED,
    "stop": STOPPED,
    "inspected": INSPECTION,
    "inspect": INSPECTION,
    "repaired": REPAIR,
}
_UNKNOWN = -1
_EXAMPLES = 5


class FleetLog(NamedTuple):
    """The log as it stood at the end of the month ``as_of``."""

    as_of: int
    names: list[str]
    commissioned: np.ndarray  # each turbine's month
    visits: np.ndarray  # VISIT records, by turbine and then by date
    warnings: list[str]


def month_text(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def some(examples: list[str]) -> str:
    """The first few of a list, for a warning."""
    rest = len(examples) - _EXAMPLES
    return ", ".join(examples[:_EXAMPLES]) + (f" and {rest:,} more" if rest > 0 else "")


def read_log(path: str | Path, scenario: Scenario, as_of: int, date_order: str | None = None) -> FleetLog:
    """Read a log in any order of rows. Bad rows are refused together, each with its line and cause."""
    table = read_table(path, _COLUMNS, _FINDINGS)
    problems: list[Problem] = []
    warnings: list[str] = []
    rows = np.zeros(len(table), VISIT)

    days = table.dates("date", date_order, problems=problems)
    rows["month"] = days.astype("M8[M]").astype(np.int64)
    rows["event"] = _events(table, problems)
    rows["finding"], rows["width"] = _findings(table, rows["event"], scenario, problems, warnings)
    rows["turbine"], names = _turbines(table, rows["event"], problems, warnings)
    commissioned = _commissioning(table, rows, ~np.isnat(days), names, problems)
    if problems:
        listed = "".join(f"\n  {problem}" for problem in sorted(problems))
        raise InputError(f"{table.name} has {len({problem.line for problem in problems}):,} bad row(s):{listed}")

    begun, past = commissioned <= as_of, rows["month"] <= as_of
    if not begun.any():
        raise InputError(f"{table.name}: no turbine was commissioned by {month_text(as_of)}; check --as-of")
    if not past.all():
        lines = some([str(line) for line in table.lines[~past]])
        warnings.append(f"rows dated after {month_text(as_of)} are left out: line {lines}")
    if not begun.all():
        later = some([shown(names[turbine]) for turbine in np.flatnonzero(~begun)])
        warnings.append(f"no advice for turbines commissioned after {month_text(as_of)}: {later}")
    if (latest := rows["month"][past].max()) < as_of - 12:
        warnings.append(f"the log ends in {month_text(latest)}; the advice assumes that nothing was done since")

    rows["turbine"] = (np.cumsum(begun) - 1)[rows["turbine"]]
    rows["event"][(rows["event"] == COMMISSIONED) & (rows["finding"] > 0)] = INSPECTION
    kept = past & (rows["event"] != COMMISSIONED)
    names = [name for name, has_begun in zip(names, begun, strict=True) if has_begun]
    return FleetLog(as_of, names, commissioned[begun], _one_visit_a_day(rows[kept], days[kept]), warnings)


def _events(table: Table, problems: list[Problem]) -> np.ndarray:
    spellings = {cell: _EVENTS.get(plain_name(cell), _UNKNOWN) for cell in set(table.text("event"))}
    events = np.array([spellings[cell] for cell in table.text("event")])
    problems += table.problems("event", events == _UNKNOWN, "is not commissioned, inspection, repair or stopped")
    return events


def _findings(
    table: Table, events: np.ndarray, scenario: Scenario, problems: list[Problem], warnings: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's finding and the width of its interval. A damage is more exact than a severity, so it wins."""
    columns = [column for column in _FINDINGS if column in table]
    if not columns:
        raise InputError(f"{table.name}: no column named damage (or severity)")
    bad: list[Problem] = []
    nothing = np.full(len(table), np.nan)
    damage = _damage(table, bad) if "damage" in table else nothing
    middle, width = _severity(table, scenario, bad) if "severity" in table else (nothing, nothing)
    findings = np.where(np.isnan(damage), middle, damage)

    sound = ~np.isin(table.lines, [problem.line for problem in bad])
    for wrong, cause in (
        ((events == INSPECTION) & np.isnan(findings), "an inspection needs its finding; write 0 if it found nothing"),
        ((events == STOPPED) & (findings < 1), "'stopped' means worn through, a damage of 1; leave other stops out"),
    ):
        bad += [Problem(line, table.headings[columns[0]], cause) for line in table.lines[wrong & sound].tolist()]
    problems += bad

    if (apart := abs(damage - middle) > width / 2 + 3 * scenario.measurement_sd).any():
        lines = some([str(line) for line in table.lines[apart]])
        warnings.append(f"damage and severity disagree, and the damage is used: line {lines}")
    at_repairs = findings[(events == REPAIR) & ~np.isnan(findings)]
    if len(at_repairs) and at_repairs.max() <= scenario.repair_damage_mean:
        warnings.append(
            f"no repair found more than {scenario.repair_damage_mean:g}. A repair's damage is read as the finding "
            "before mending: if yours is the damage afterwards, empty those cells, or erosion will look too slow"
        )
    return findings, np.where(np.isnan(damage) & ~np.isnan(middle), width, 0.0)


def _damage(table: Table, problems: list[Problem]) -> np.ndarray:
    damage = table.numbers("damage", allow_empty=True, small=True, problems=problems)
    heading, cause = table.headings["damage"], "is not from 0 to 1; write 35 % as 0.35 or 35%, or head it damage (%)"
    if table.in_percent("damage"):
        unsigned = ~np.strings.endswith(table.cells["damage"], "%")
        if (damage[unsigned] > 0).any() and not (damage[unsigned] > 1).any():
            raise InputError(
                f"{table.name}: {shown(heading)} says percent, but no value is above 1. If 0.35 means 35 %, head the "
                "column damage; if it means 0.35 %, write the sign in the cells"
            )
        damage, cause = damage / 100, "is not from 0 to 100 %"
    problems += table.problems("damage", (damage < 0) | (damage > 1), cause)
    return damage


def _severity(table: Table, scenario: Scenario, problems: list[Problem]) -> tuple[np.ndarray, np.ndarray]:
    """The middle and the width of each severity's interval. 0 is no damage, and 6 is a damage of 1."""
    given = table.numbers("severity", allow_empty=True, small=True, problems=problems)
    valid = np.isin(given, range(SEVERITIES))
    problems += table.problems("severity", ~valid & ~np.isnan(given), "is not a whole number from 0 to 6")
    edges = np.array([0, 0, *scenario.missions.severity_from_damage, 1, 1])
    levels = np.where(valid, given, 0).astype(int)
    return np.where(valid, (edges[levels] + edges[levels + 1]) / 2, np.nan), np.diff(edges)[levels]


def _turbines(
    table: Table, events: np.ndarray, problems: list[Problem], warnings: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Each row's turbine, numbered in the order of names, and each turbine as its commissioning row spells it."""
    problems += table.problems("turbine", table.cells["turbine"] == "", "is empty")
    cells = table.text("turbine")
    keys = {cell: " ".join(unicodedata.normalize("NFC", cell).casefold().split()) for cell in set(cells)}
    numbers = {key: number for number, key in enumerate(sorted(set(keys.values())))}
    spelled = {keys[cell]: cell for cell in [*sorted(keys), *sorted(table.cells["turbine"][events == COMMISSIONED])]}
    if others := [f"{shown(cell)} as {shown(spelled[key])}" for cell, key in keys.items() if cell != spelled[key]]:
        warnings.append(f"names that differ only in case or spaces are one turbine: read {some(sorted(others))}")
    return np.array([numbers[keys[cell]] for cell in cells]), [spelled[key] for key in numbers]


def _commissioning(
    table: Table, rows: np.ndarray, dated: np.ndarray, names: list[str], problems: list[Problem]
) -> np.ndarray:
    """Each turbine's month of commissioning."""
    turbines, months = rows["turbine"], rows["month"]
    is_start, never = rows["event"] == COMMISSIONED, np.iinfo(np.int64).max
    commissioned = np.full(len(names), never)
    np.minimum.at(commissioned, turbines[is_start & dated], months[is_start & dated])

    def report(where: np.ndarray, column: str, cause: str) -> None:
        for line, turbine in zip(table.lines[where].tolist(), turbines[where].tolist(), strict=True):
            month = month_text(commissioned[turbine]) if commissioned[turbine] != never else ""
            if names[turbine]:
                problems.append(Problem(line, table.headings[column], cause.format(shown(names[turbine]), month)))

    first_rows = np.unique(turbines, return_index=True)[1]
    report(np.setdiff1d(first_rows, first_rows[turbines[is_start]]), "turbine", "{} has no 'commissioned' row")
    known = dated & (commissioned[turbines] != never)
    again = "{} was already commissioned in {}; log a new coating as a repair, and a new turbine under a new name"
    report(known & is_start & (months > commissioned[turbines]), "event", again)
    report(known & (months < commissioned[turbines]), "date", "{} was not commissioned until {}")
    return commissioned


def _one_visit_a_day(rows: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Rows of one turbine and date are one visit, whose largest finding counts.

    They are its three blades, a row entered twice, or one finding under both an inspection and the repair. Taken as
    independent measurements they would make the belief too sure, and their order in the file would matter.
    """
    is_mission = rows["event"] != STOPPED
    order = np.lexsort((-rows["width"], np.nan_to_num(rows["finding"], nan=-1), is_mission, days, rows["turbine"]))
    rows, keys = rows[order], np.column_stack([rows["turbine"], days.astype(np.int64), is_mission])[order]
    opens = np.ones(len(rows), bool)
    opens[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    visits = rows[np.roll(opens, -1)]
    np.maximum.at(visits["event"], np.cumsum(opens) - 1, rows["event"])
    return visits
