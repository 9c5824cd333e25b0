"""What each row of a log says of erosion."""

from typing import Protocol

import numpy as np

from ..errors import InputError
from ..files.cells import shown
from ..files.tables import Problem, Table
from . import words
from .columns import missing
from .log import InspectionLog, each, some
from .scales import Rating, Scale
from .words import COMMISSIONED, INSPECTION, REPAIR, STOPPED, UNSTATED

# A category is the Rating of that name. A measured damage has all four edges at its value. NaN: no finding.
FINDING = np.dtype([*((edge, "f8") for edge in Rating._fields[:4]), ("stop", "?"), ("logged", "O")])

EROSION_KINDS = (words.UNTYPED, words.NOTHING, words.EROSION)


class DamageModel(Protocol):
    """What a reader must know of a scenario."""

    measurement_sd: float
    failure_damage: float
    repair_damage_mean: float


def middle(findings: np.ndarray) -> np.ndarray:
    return (findings["low"] + findings["high"]) / 2


def erosion_findings(log: InspectionLog, model: DamageModel, scale: Scale) -> np.ndarray:
    """One FINDING for each row. A damage is more exact than a category, so it wins. Settles the rows' events too."""
    rows = log.rows
    _check_columns(log)
    is_erosion = np.isin(rows["kind"], EROSION_KINDS)
    damage = log.gather(_damage)
    findings = _rated(log, scale, is_erosion & np.isnan(damage))
    apart = np.maximum(findings["low"] - damage, damage - findings["high"]) > 3 * model.measurement_sd
    if (apart := apart & is_erosion).any():
        log.warnings.append(f"damage and category disagree, and the damage is used: {log.lines(apart)}")
    measured = ~np.isnan(damage)
    for edge in Rating._fields[:4]:
        findings[edge][measured] = damage[measured]
    findings["stop"][measured] = False
    findings["logged"][measured] = log.text("damage")[measured]
    findings["stop"] |= findings["low"] >= model.failure_damage

    events = rows["event"]
    events[(events == UNSTATED) | ((events == COMMISSIONED) & (findings["low"] > 0))] = INSPECTION
    findings[(rows["kind"] == words.NOTHING) & np.isnan(findings["low"])] = (*scale.clean, "nothing")
    if (ungraded := (events == INSPECTION) & is_erosion & np.isnan(findings["low"])).any():
        cells = some(sorted(shown(cell) if cell else "empty" for cell in set(rows["category"][ungraded])))
        log.warnings.append(
            f"erosion was seen but not graded, which calls for an inspection: {log.lines(ungraded)}. The category "
            f"({cells}) is not {scale.described()}, as on the scale {scale.name} (--scale)"
        )
    cause = "'stopped' means worn through, a damage of 1; leave other stops out"
    log.reject((events == STOPPED) & is_erosion & (findings["high"] < 1), "damage category", cause)
    findings[events == STOPPED] = (1, 1, 1, 1, True, "stopped")
    findings["low"][np.isin(events, (COMMISSIONED, words.IN_SERVICE))] = np.nan

    at_repairs = findings["high"][(events == REPAIR) & is_erosion & ~np.isnan(findings["low"])]
    if len(at_repairs) and at_repairs.max() <= max(model.repair_damage_mean, scale.clean.high * ~measured.any()):
        log.warnings.append(
            f"no repair found more than {at_repairs.max():g}. A repair's damage is read as the finding before mending: "
            "if yours is the damage afterwards, empty those cells, or erosion will look too slow"
        )
    _say_what_counts(log, is_erosion, findings)
    return findings


def _check_columns(log: InspectionLog) -> None:
    for file, table in enumerate(log.tables):
        events = log.rows["event"][log.rows["file"] == file]
        if "damage" not in table and "category" not in table and np.isin(events, (UNSTATED, INSPECTION)).any():
            error = missing(table, "damage, severity or category", "category")
            raise InputError(f"{error}. If its rows are repairs, give it with --repairs")


def _damage(table: Table, problems: list[Problem]) -> np.ndarray | None:
    if "damage" not in table:
        return None
    damage = table.numbers("damage", allow_empty=True, small=True, problems=problems)
    heading, cause = table.headings["damage"], "is not from 0 to 1; write 35 % as 0.35 or 35%, or head it damage (%)"
    cause += f". If it is a category, give --category-column {shown(heading)}"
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


def _rated(log: InspectionLog, scale: Scale, needed: np.ndarray) -> np.ndarray:
    """An odd category is no finding. A file in which several are ``needed`` and none is a level has another scale."""
    spellings: dict[str, int] = {}
    places = each(lambda cell: spellings.setdefault(cell, len(spellings)), log.rows["category"], int)
    nothing = (np.nan, np.nan, np.nan, np.nan, False)
    findings = np.array([(*(scale.rating(cell) or nothing), cell) for cell in spellings], FINDING)[places]
    is_empty = each(words.is_empty, log.rows["category"], bool)
    findings["low"][is_empty & ~np.isin(log.rows["event"], (UNSTATED, INSPECTION))] = np.nan  # a repair's "none"
    odd = needed & ~is_empty & np.isnan(findings["low"]) & np.isin(log.rows["event"], (UNSTATED, INSPECTION))
    for file in np.unique(log.rows["file"][odd]):
        own = log.rows["file"] == file
        if (
            len(cells := set(log.rows["category"][own & odd])) > 1
            and not (findings["high"][own] > scale.clean.high).any()
        ):
            raise InputError(
                f"{log.tables[file].name}: no category ({some(sorted(map(shown, cells)))}) is {scale.described()}, as "
                f"on the scale {scale.name}. Give --scale a YAML file with your levels, or --category-column a heading"
            )
    if between := sorted(shown(cell) for cell in spellings if (words.category_of(cell) or 0) % 1):
        log.assumptions.append(f"A category such as {some(between[:3])} lies halfway between two levels.")
    return findings


def _say_what_counts(log: InspectionLog, is_erosion: np.ndarray, findings: np.ndarray) -> None:
    rows = log.rows
    found = (rows["event"] == INSPECTION) & (rows["kind"] != words.NOTHING)
    if not any("damage_type" in table for table in log.tables):
        if any("event" not in table and "category" in table for table in log.tables):
            log.assumptions.append("No column gives the type of damage, so all of it is erosion (--type-column).")
        return
    counted = sorted({shown(cell) if cell else "no type" for cell in set(rows["damage_type"][found & is_erosion])})
    others = sorted(map(shown, set(rows["damage_type"][found & ~is_erosion])))
    rest = f" Not erosion: {some(others)}; --erosion-type changes that." if others else ""
    log.assumptions.append(f"Counted as erosion: {some(counted) or 'no row'}.{rest}")
    doubtful = found & np.isin(rows["kind"], (words.SURFACE, words.UNRECOGNISED))
    if types := sorted(shown(cell) for cell in set(rows["damage_type"][doubtful]) if not words.is_structural(cell)):
        log.warnings.append(f"damage of type {some(types)} is listed apart; if it is erosion, give --erosion-type")
