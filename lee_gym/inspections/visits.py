"""From rows to each blade's steps: one finding for a visit, and what it means that a blade or a turbine has no row."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .log import months_of
from .words import INSPECTION, REPAIR, STOPPED

VISIT_DAYS = 20  # from a visit's first row to its last; monthly rows lie at least 28 days apart
NONE = -1


@dataclass(slots=True)
class Step:
    """A finding (INSPECTION or STOPPED), or work."""

    event: int
    day: int
    month: int  # in which its visit began
    row: int  # for a finding, the worst
    shared: bool  # that row names all three blades
    implied: bool = False  # the blade had no row, and is no worse than ``row`` or, if that is NONE, clean


class Rows(NamedTuple):
    """The columns of the log that steps are made from, as lists, which are quick to index."""

    day: list[int]
    month: list[int]
    event: list[int]
    severity: list[tuple]  # orders findings, whatever the order of rows; empty for no finding
    shared: list[bool]


def visit_months(turbines: np.ndarray, days: np.ndarray, events: np.ndarray) -> np.ndarray:
    """The month in which each row's visit began. A turbine's inspections make visits, and its work makes others."""
    groups, first_days = 3 * turbines + np.digitize(events, (STOPPED, REPAIR)), days.astype(np.int64)
    order = np.lexsort((first_days, groups))
    firsts, group, first = [], NONE, 0
    for its_group, day in zip(groups[order].tolist(), first_days[order].tolist(), strict=True):
        if its_group != group or day - first > VISIT_DAYS:
            group, first = its_group, day
        firsts.append(first)
    first_days[order] = firsts
    return months_of(first_days.astype("M8[D]"))


def steps_of(own: list[int], rows: Rows) -> list[Step]:
    """A blade's steps from its rows, which are in order of day and event.

    Rows of one visit are one blade's defects, a row entered twice, or one finding under both an inspection and the
    repair. Taken as independent measurements they would make the belief too sure.
    """
    steps: list[Step] = []
    for row in own:
        day, month, event = rows.day[row], rows.month[row], rows.event[row]
        work = None
        if event >= REPAIR:
            work = Step(event, day, month, row, rows.shared[row])
            resumed = next((step for step in steps[-2:] if step.event >= REPAIR and day - step.day <= VISIT_DAYS), None)
            if resumed:  # work over several days: whatever is found until its last day was found before mending
                steps.remove(resumed)
                work = resumed if resumed.event >= event else Step(event, resumed.day, resumed.month, row, work.shared)
                if len(steps) > 1 and steps[-2].event < REPAIR and steps[-1].day - steps[-2].day <= 2 * VISIT_DAYS:
                    _merge(steps[-2], steps.pop(), rows)
        if rows.severity[row]:
            found = Step(STOPPED if event == STOPPED else INSPECTION, day, month, row, rows.shared[row])
            if steps and steps[-1].event < REPAIR and (work.day if work else day) - steps[-1].day <= VISIT_DAYS:
                _merge(steps[-1], found, rows)
            else:
                steps.append(found)
        if work:
            steps.append(work)
    for earlier, later in zip(steps, steps[1:], strict=False):
        later.month = max(later.month, earlier.month)
    return steps


def _merge(kept: Step, other: Step, rows: Rows) -> None:
    if rows.severity[other.row] > rows.severity[kept.row]:
        kept.row, kept.shared = other.row, other.shared
    kept.event = min(kept.event, other.event)


READINGS = ("unknown", "clean")
ROUND_DAYS = 60


class Round(NamedTuple):
    first_day: int
    last_day: int
    month: int
    absent: list[int]  # turbines of its site that were running, and have no erosion row in it


def find_rounds(inspections: np.ndarray, eroded: np.ndarray, site: np.ndarray, commissioned: np.ndarray) -> list[Round]:
    """The rounds of a site's turbines, from its inspections' rows. A visit to one turbine among many is none."""
    order = np.argsort(inspections["day"])
    turbines, days, eroded = inspections["turbine"][order], inspections["day"][order].astype(np.int64), eroded[order]
    rounds, start = [], 0
    while start < len(days):
        end = int(np.searchsorted(days, days[start] + ROUND_DAYS, "right"))
        seen, first_day = turbines[start:end], days[start].astype("M8[D]")
        if len(set(seen.tolist())) > 1 or len(site) <= 2 or end - start == len(days):
            absent = np.setdiff1d(site[commissioned[site] <= first_day], seen[eroded[start:end]]).tolist()
            rounds.append(Round(int(days[start]), int(days[end - 1]), int(months_of(first_day)), absent))
        start = end
    return rounds


def add_clean(steps: list[Step], day: int, month: int, last_day: int) -> bool:
    """Note that nothing was found on a blade, unless it has a step of its own at about that time."""
    if any(day - VISIT_DAYS <= step.day <= last_day + VISIT_DAYS for step in steps):
        return False
    _insert(steps, Step(INSPECTION, day, month, NONE, False, True))
    return True


def add_no_worse(blades: list[list[Step]], rows: Rows) -> int:
    """A blade without a row is no worse than the worst that the visit found on its turbine. Returns how often.

    That holds whether a log leaves out clean blades or lists only the worst. It fails for a look at one blade alone,
    so it never overrules a blade's own finding, and never follows work that only the other blade had.
    """
    if all(len(steps) == len(blades[0]) for steps in blades) and len({tuple(s.day for s in b) for b in blades}) == 1:
        return 0
    visits: list[tuple[Step, list[Step]]] = []
    for step, steps in sorted(((s, b) for b in blades for s in b if s.event < REPAIR), key=lambda pair: pair[0].day):
        if not visits or step.day - visits[-1][0].day > VISIT_DAYS:
            visits.append((step, steps))
        elif rows.severity[step.row] > rows.severity[visits[-1][0].row]:
            visits[-1] = Step(step.event, visits[-1][0].day, visits[-1][0].month, step.row, False), steps
    added = 0
    for worst, its_steps in visits:
        its_work = _last_work(its_steps, worst.day - 1)
        for steps in blades:
            work = _last_work(steps, worst.day + VISIT_DAYS)
            has_own = any(not s.implied and s.event < REPAIR and work < s.day <= worst.day + VISIT_DAYS for s in steps)
            if rows.event[worst.row] == INSPECTION and not has_own and its_work - VISIT_DAYS <= work < worst.day:
                _insert(steps, Step(INSPECTION, worst.day, worst.month, worst.row, False, True))
                added += 1
    return added


def _last_work(steps: list[Step], until_day: int) -> float:
    return max((step.day for step in steps if step.event >= REPAIR and step.day <= until_day), default=-np.inf)


def _insert(steps: list[Step], new: Step) -> None:
    place = bisect_right([step.day for step in steps], new.day)
    new.month = max([new.month, *(step.month for step in steps[:place])])
    new.month = min([new.month, *(step.month for step in steps[place:])])
    steps.insert(place, new)
