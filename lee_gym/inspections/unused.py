"""Whether a column that is not read could change the answer, judged from its values. See docs/logs.md."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.cells import listed, shapes_of, shown
from ..files.tables import plain_name
from . import words
from .columns import SOURCE, is_given
from .log import InspectionLog, each
from .options import LogOptions
from .visits import ROUND_DAYS

UNREAD = re.compile(rf"\d+|type|severity|{SOURCE}")  # names in a table, of the columns that no reader asks for
_MOST_LABELS = 200  # a column with more values holds measures or serial numbers, and marks no group of rows
_YEARLY_DAYS = 240  # files whose visits to a turbine lie further apart are taken for one farm's yearly exports
_OF_A_FINDING = re.compile(  # how or where it was seen, and what is advised
    r"\b(drone|rope|ground|camera|internal|external|tip|root|mid\w*|edge|side|le|te|ps|ss|monitor|repair|open|closed)\b"
)


class Doubt(NamedTuple):
    what: str
    flags: str
    where: np.ndarray  # the rows that show it
    is_grave: bool = False  # the advice would be wrong, so none is given


def judge_unused(log: InspectionLog, options: LogOptions, sought: int, preview: bool) -> None:
    """Warn of each such column, or refuse it. ``sought`` is the kind of damage that a row without a type is."""
    columns: dict[str, np.ndarray] = {}
    for file, table in enumerate(log.tables):
        own = np.flatnonzero((log.rows["file"] == file) & ~log.rows["added"])
        read = [heading for name, heading in table.headings.items() if not UNREAD.fullmatch(name)]
        for name, heading in table.headings.items():
            is_spare = heading not in read or (name == "status" and not is_given(table, name, options))
            if is_spare or (name in ("turbine", "side") and "blade" not in table):
                cells = columns.setdefault(heading, np.full(len(log.rows), "", object))
                cells[own] = table.cells[name].astype(object)[log.rows["place"][own]]
    for heading, cells in columns.items():
        filled = cells != ""
        is_ignored = plain_name(heading) in map(plain_name, options.ignore_columns)
        if is_ignored or not filled.any() or (heading == SOURCE and len(set(cells[filled])) < 2):
            continue
        if doubt := next(_doubts(log, heading, log.rows[filled], cells[filled], sought), None):
            name, files = shown(heading), np.unique(log.rows["file"][filled][doubt.where])
            text = (
                f"{log.tables[files[0]].name}: {'the name of each sheet or file' if heading == SOURCE else name} "
                f"{doubt.what} ({listed(sorted(set(cells[filled][doubt.where])), 3)}), but is not read as such. Give "
                + ", or ".join(f"--{flag}-column {name}" for flag in doubt.flags.split())
                + f"; or --ignore-column {name} if it does not matter"
            )
            if doubt.is_grave and heading != SOURCE and not preview:
                raise InputError(text)
            log.warnings.append(text)


def _doubts(log: InspectionLog, heading: str, rows: np.ndarray, cells: np.ndarray, sought: int) -> Iterator[Doubt]:
    """The gravest first."""

    def lacks(column: str) -> np.ndarray:
        return np.array([column not in table for table in log.tables])[rows["file"]]

    is_work, no_blades = rows["event"] >= words.REPAIR, lacks("blade")
    if no_blades.any() and all(map(words.blades_within, cells[no_blades])):
        blades = {words.blades_within(cell)[-1] for cell in set(cells[no_blades])}
        if len(blades) > 1:
            is_turbine = any(table.headings.get("turbine") == heading for table in log.tables)
            yield Doubt("holds names of blades", "blade" + " turbine" * is_turbine, no_blades)
    if (untyped := (rows["kind"] == words.UNTYPED) & (rows["event"] != words.COMMISSIONED)).any():
        shapes = np.array(shapes_of(cells), object)
        named = untyped & each(words.names_damage, shapes, bool)
        if named.any():
            kinds = each(words.kind_of, shapes, int)
            others = named & ~np.isin(kinds, (sought, words.SURFACE))
            if others.any():
                flag = "work" if is_work[others].all() else "type"
                yield Doubt("holds kinds of damage", flag, others, 2 * named.sum() > np.sum(log.rows["kind"] == 0))
    if len(set(cells)) > _MOST_LABELS:
        return
    sites = set(map(plain_name, log.sites)) - {""}
    if (placed := lacks("site") & each(lambda cell: plain_name(cell) in sites, cells, bool)).any():
        yield Doubt("holds names of sites", "site", placed)
    is_mark = each(lambda cell: len(cell.split()) < 4, cells, bool)
    marked = each(words.is_void, cells, bool) | (is_work & lacks("status") & each(words.is_not_done, cells, bool))
    if is_mark.all() and marked.any():
        yield Doubt("marks rows as void, or work as not done", "status", marked)
    events = each(words.event_of, cells, int)
    has_events = is_mark.all() and events.min() > words.UNSTATED and heading != SOURCE
    if has_events and (differing := lacks("event") & (events != np.maximum(rows["event"], words.INSPECTION))).any():
        yield Doubt("holds events", "event", differing)
    found = ~is_work & (rows["event"] != words.COMMISSIONED)
    if len(set(cells[found])) > 1 and (doubt := _clash(rows[found], cells[found], heading == SOURCE)):
        yield Doubt("tells apart rows of one turbine", doubt[0], found, doubt[1])


def _clash(rows: np.ndarray, cells: np.ndarray, may_repeat: bool) -> tuple[str, bool] | None:
    """The flags for a column that makes two turbines or blades of one, and whether that is near certain.

    A farm's rows stand together, in the file or in time, or else only the farm keeps them from being the same row.
    A defect's own properties do neither. Files ``may_repeat`` each other's rows, as yearly exports do.
    """
    days = np.where(np.isnat(rows["day"]), np.nan_to_num(rows["age_months"]) * 30, rows["day"].astype(np.int64))
    value, blade, grade, kind = map(_codes, (cells, rows["blade"], rows["category"], rows["damage_type"]))
    turbine, day, labels, has_blades = rows["turbine"], _codes(days), set(cells), (rows["blade"] != "").any()
    is_known = all(_OF_A_FINDING.search(words.plain_words(cell)) or words.names_damage(cell) for cell in labels)
    is_known = (is_known and has_blades) or _count(grade, value) == _count(grade) > len(labels)
    is_measure = any(re.fullmatch(r"\d+[.,]\d+ ?\w*", cell) for cell in labels)
    if is_known or is_measure or _count(turbine, value) == _count(turbine):
        return None
    order = np.lexsort((grade, days, blade, turbine))
    if may_repeat:
        order = order[np.r_[True, np.diff(_joined(turbine, blade, day, grade)[order]) != 0]]
    is_near = (np.diff(_joined(turbine, blade)[order]) == 0) & (np.diff(days[order]) <= ROUND_DAYS)
    clashing = _count(turbine[order[1:][is_near & (np.diff(value[order]) != 0)]])
    by_chance = len(value) - (np.bincount(value) ** 2).sum() / len(value)  # how often the value would change
    changes = min(np.count_nonzero(np.diff(each_order)) for each_order in (value, value[np.lexsort((turbine, days))]))
    by_visit = _count(turbine, day, value) == _count(turbine, day)
    is_grouped = changes <= max(by_chance / 2, 1) or (by_visit and 2 * _count(turbine, day) <= len(value))
    is_grouped &= len(labels) <= max(_count(turbine), 2)
    defects = _count(turbine, blade, day, kind)
    resolves = defects < len(value) == _count(turbine, blade, day, kind, value)
    resolves &= len(labels) <= max(len(value) / 2, 2) or (not has_blades and 3 * defects >= len(value))
    if clashing and (is_grouped or resolves):
        fewest = np.bincount(value[np.unique(_joined(turbine, value), return_index=True)[1]]).min()
        is_sure = clashing >= max(fewest / 2, 2) and (is_grouped or 1.5 * defects <= len(value))
        return "site" + " blade" * (not has_blades), bool(is_sure)
    by_time = order[np.lexsort((days[order], turbine[order]))]
    gaps = np.diff(days[by_time])[(np.diff(turbine[by_time]) == 0) & (np.diff(value[by_time]) != 0)]
    is_yearly = may_repeat and not ((gaps > 0) & (gaps < _YEARLY_DAYS)).any()
    is_dated = is_yearly or any(re.search(r"(19|20)\d\d", cell) for cell in labels)
    return ("site contractor", False) if by_visit and is_grouped and not is_dated else None


def _codes(cells: np.ndarray) -> np.ndarray:
    numbers: dict[object, int] = {}
    return each(lambda cell: numbers.setdefault(cell, len(numbers)), cells, int)


def _joined(*codes: np.ndarray) -> np.ndarray:
    return np.ravel_multi_index(codes, [code.max(initial=0) + 1 for code in codes])


def _count(*codes: np.ndarray) -> int:
    """How many different combinations there are."""
    return len(np.unique(_joined(*codes)))
