"""A farm's history as it stood at the end of a month: each blade's findings and work, and what is not known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.cells import shown
from ..files.tables import plain_name
from ..units import BLADES
from .blades import ALL, name_blades
from .findings import EROSION_KINDS, DamageModel, erosion_findings, middle
from .log import InspectionLog, each, month_text, months_of, some
from .options import LogOptions
from .other_damage import list_other_damage
from .reader import LogFiles, read_inspections
from .scales import Scale
from .visits import READINGS, Rows, Step, add_clean, add_no_worse, find_rounds, steps_of, visit_months
from .words import INSPECTION, REPAIR, REPLACEMENT, STOPPED, is_empty

YOUNG_MONTHS = 24  # a turbine no older than this when the records begin has hardly been repaired before


@dataclass(frozen=True, eq=False)
class LoggedTurbine:
    name: str
    site: str
    commissioned: int  # month
    records_from: int  # month
    blades: list[str]
    steps: list[list[Step]]  # of each blade; one list stands for all three if no row tells them apart


@dataclass(frozen=True, eq=False)
class History:
    as_of: int
    scale: Scale
    turbines: list[LoggedTurbine]
    findings: np.ndarray  # FINDING of each row
    days: np.ndarray  # of each row
    other_damage: list[dict[str, Any]]
    warnings: list[str]
    assumptions: list[str]
    materials: np.ndarray  # of each row, as `findings`: the material or product of its work; "" if not given
    contractors: np.ndarray  # likewise, who inspected. Spellings of one name are made one

    @property
    def is_rated(self) -> bool:
        """Some finding is a category."""
        return bool((self.findings["lowest"] < self.findings["highest"]).any())


def read_history(
    files: LogFiles,
    options: LogOptions,
    model: DamageModel,
    scale: Scale,
    as_of: int,
    records_from: int | None = None,
    unlisted: str = READINGS[0],
) -> History:
    """Read logs up to the month ``as_of``. Bad rows are refused together, each with its line and cause."""
    if unlisted not in READINGS:
        raise InputError(f"--unlisted must be {' or '.join(READINGS)}, not {shown(unlisted)}")
    if records_from is not None and records_from > as_of:
        raise InputError(f"--records-from {month_text(records_from)} is after --as-of {month_text(as_of)}")
    log = read_inspections(files, options)
    findings, blades, rows = erosion_findings(log, model, scale), name_blades(log), log.rows
    log.refuse()
    if absent := set(map(plain_name, options.erosion_types)) - set(map(plain_name, set(rows["damage_type"]))):
        raise InputError(f"--erosion-type: no row has the damage type {shown(absent.pop())}")

    months = visit_months(rows["turbine"], rows["day"], rows["event"])
    # The last days of an inspection count with its first, but work counts only once it is done.
    past = np.where(rows["event"] == INSPECTION, months, months_of(rows["day"])) <= as_of
    begun = _begun(log, past, as_of)
    used = past & (rows["event"] >= STOPPED)
    eroded = used & (np.isin(rows["kind"], EROSION_KINDS) | (rows["event"] == REPLACEMENT))
    steps = _steps(log, findings, blades.masks, blades.swapped, months, eroded, unlisted)
    _note_rounds(log, steps, eroded, used, unlisted, begun)
    starts = _record_starts(log, months, used, begun, as_of, records_from)
    commissioned = months_of(log.commissioned).tolist()
    turbines = [
        LoggedTurbine(
            log.names[at], log.sites[at], commissioned[at], starts[log.sites[at]], blades.names[at], steps[at]
        )
        for at in np.flatnonzero(begun).tolist()
    ]
    other = list_other_damage(log, findings, blades, used)
    materials = np.where(rows["event"] >= REPAIR, _labels(log, "material"), "")
    contractors = np.where(np.isnan(findings["low"]), "", _labels(log, "contractor"))
    return History(
        as_of, scale, turbines, findings, rows["day"], other, log.warnings, log.assumptions, materials, contractors
    )


def _labels(log: InspectionLog, column: str) -> np.ndarray:
    """A column's text, with one spelling for each name. A repair that is a date on a finding's row has that row's."""
    cells = log.text(column, added=True)
    spelled = {plain_name(cell): cell for cell in sorted(set(cells), reverse=True)}
    return each(lambda cell: "" if is_empty(cell) else spelled[plain_name(cell)], cells, object)


def _begun(log: InspectionLog, past: np.ndarray, as_of: int) -> np.ndarray:
    """Which turbines were commissioned by then."""
    begun, month = months_of(log.commissioned) <= as_of, month_text(as_of)
    if not begun.any():
        raise InputError(f"{log.tables[0].name}: no turbine was commissioned by {month}; check --as-of")
    if not past.all():
        log.warnings.append(f"rows dated after {month} are left out: {log.lines(~past)}")
    if not begun.all():
        later = some([shown(log.names[turbine]) for turbine in np.flatnonzero(~begun)])
        log.warnings.append(f"no advice for turbines commissioned after {month}: {later}")
    if past.any() and (latest := months_of(log.rows["day"][past]).max()) < as_of - 12:
        log.warnings.append(f"the log ends in {month_text(latest)}; the advice assumes that nothing was done since")
    return begun


def _steps(
    log: InspectionLog,
    findings: np.ndarray,
    masks: np.ndarray,
    swapped: np.ndarray,
    months: np.ndarray,
    eroded: np.ndarray,
    unlisted: str,
) -> list[list[list[Step]]]:
    """The steps of each blade of each turbine, with those that a missing row implies."""
    rows, days = log.rows, log.rows["day"].astype(np.int64)
    keys = zip(
        *(part.tolist() for part in (middle(findings), findings["stop"], masks != ALL, findings["logged"], -days)),
        strict=True,
    )
    severities = [key if key[0] == key[0] else () for key in keys]
    listed = Rows(days.tolist(), months.tolist(), rows["event"].tolist(), severities, (masks == ALL).tolist())
    order = np.flatnonzero(eroded)
    order = order[np.lexsort((rows["event"][order], days[order], rows["turbine"][order]))]
    steps, implied = [], 0
    for own in np.split(order, np.searchsorted(rows["turbine"][order], np.arange(1, len(log.names)))):
        places = range(1 if (masks[own] == ALL).all() else BLADES)
        blades = [steps_of(own[masks[own] >> place & 1 > 0].tolist(), listed) for place in places]
        if unlisted == "clean":
            for step in sorted(
                (s for b in blades for s in b if listed.event[s.row] == INSPECTION), key=lambda s: s.day
            ):
                implied += sum(add_clean(blade, step.day, step.month, step.day) for blade in blades)
        else:
            implied += add_no_worse(blades, listed)
        for row in own[swapped[own]].tolist():
            blade = blades[int(masks[row]).bit_length() - 1]
            place = next(place for place, step in enumerate(blade) if step.day >= days[row] and not step.implied)
            blade.insert(place, Step(REPLACEMENT, int(days[row]), blade[place].month, row, False))
        steps.append(blades)
    if implied:
        meaning = "is clean" if unlisted == "clean" else "is no worse than the worst found on it in that visit"
        log.assumptions.append(f"A blade with no erosion row, on a turbine that has one, {meaning}.")
    return steps


def _note_rounds(
    log: InspectionLog,
    steps: list[list[list[Step]]],
    eroded: np.ndarray,
    past: np.ndarray,
    unlisted: str,
    begun: np.ndarray,
) -> None:
    """Say what is assumed of a turbine with no erosion row in a round, and add its step if that is "clean"."""
    rows, sites, gaps = log.rows, np.array(log.sites), []
    inspections = np.flatnonzero((rows["event"] == INSPECTION) & past)
    for site in sorted(set(log.sites)):
        own = inspections[sites[rows["turbine"][inspections]] == site]
        members = np.flatnonzero((sites == site) & begun)
        for one in find_rounds(rows[own], eroded[own], members, log.commissioned):
            if unlisted == "clean":
                for blade in (blade for turbine in one.absent for blade in steps[turbine]):
                    add_clean(blade, one.first_day, one.month, one.last_day)
            gaps += [one] * bool(one.absent)
    if gaps:
        last = max(gaps)
        which = f"in that of {month_text(last.month)}: {some([shown(log.names[turbine]) for turbine in last.absent])}"
        log.assumptions.append(
            f"A turbine with no erosion row in an inspection round was inspected and clean ({which}). If it may have "
            "been skipped, give --unlisted unknown."
            if unlisted == "clean"
            else f"A turbine with no erosion row in an inspection round was not inspected ({which}). If it was "
            "inspected and clean, give --unlisted clean."
        )


def _record_starts(
    log: InspectionLog, months: np.ndarray, used: np.ndarray, begun: np.ndarray, as_of: int, given: int | None
) -> dict[str, int]:
    """The month in which each site's records begin."""
    sites, firsts = np.array(log.sites), np.full(len(log.names), as_of)
    np.minimum.at(firsts, log.rows["turbine"][used], months[used])
    starts = {site: int(firsts[sites == site].min()) if given is None else given for site in set(log.sites)}
    unrecorded = (np.array([starts[site] for site in log.sites]) - months_of(log.commissioned))[begun]
    when = some(sorted({month_text(month) for month in starts.values()}))
    why = "as --records-from says" if given is not None else "with the log's first finding or repair"
    text = f"The records begin in {when}, {why}." if used.any() or given is not None else "The log has no records yet."
    if old := np.count_nonzero(unrecorded > YOUNG_MONTHS):
        text += f" What happened to {old:,} turbine(s) before is unknown."
    if young := np.count_nonzero((unrecorded > 0) & (unrecorded <= YOUNG_MONTHS)):
        text += f" {young:,} turbine(s) were at most two years old by then, and had most likely not been repaired."
    if old and given is None:
        text += " If the log holds all repairs since an earlier month, give it as --records-from."
    if old and not (log.rows["event"][used] >= REPAIR).any():
        text += " No repair is logged; --repairs adds a file of them."
    log.assumptions.insert(0, text)
    return starts
