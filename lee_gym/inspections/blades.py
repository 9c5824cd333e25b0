"""Which of a turbine's three blades each row is about."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..files.cells import shown
from ..units import BLADES
from .log import InspectionLog, each, some
from .turbines import name_key
from .words import COMMISSIONED, REPLACEMENT, blade_positions, plain_words

ALL = 2**BLADES - 1
_LETTERS = ("A", "B", "C")


class Blades(NamedTuple):
    masks: np.ndarray  # of each row: bit n is set if it is about blade n
    names: list[list[str]]  # of each turbine's blades
    swapped: np.ndarray  # rows that are the first of a new serial number, with no replacement logged


def name_blades(log: InspectionLog) -> Blades:
    """A, B, C are also 1, 2, 3. Any other name is a serial number, and takes a place that is free."""
    rows = log.rows
    positions = each(blade_positions, rows["blade"], object)
    masks = each(lambda at: 0 if at is None else sum(1 << one for one in at) or ALL, positions, int)
    masks[rows["event"] == COMMISSIONED] = ALL
    spelled = {cell: at[0] for cell in set(rows["blade"]) if (at := blade_positions(cell)) and len(at) == 1}
    by_digit = {plain_words(cell)[-1].isdigit() for cell in spelled}
    if len(by_digit) > 1:
        log.assumptions.append("Blades 1, 2 and 3 are blades A, B and C.")
    usual = [str(place + 1) for place in range(BLADES)] if by_digit == {True} else _LETTERS
    blades = Blades(masks, [list(usual) for _ in log.names], np.zeros(len(rows), bool))

    by_turbine = defaultdict(list)
    with_serials = np.flatnonzero(np.isin(rows["turbine"], rows["turbine"][masks == 0]) & (masks != ALL))
    for row in with_serials[np.argsort(rows["day"][with_serials], kind="stable")].tolist():
        by_turbine[int(rows["turbine"][row])].append(row)
    for turbine, own in by_turbine.items():
        _place_serials(log, blades, turbine, np.array(own))
    cause = "{cell} is a fourth blade of its turbine; name a blade alike in all files, and log any replacement"
    log.reject(masks == 0, "blade", cause)
    if blades.swapped.any():
        serials = some([shown(cell) for cell in rows["blade"][blades.swapped]])
        log.warnings.append(f"a new serial number is taken as a blade that was replaced just before: {serials}")
    return blades


def _place_serials(log: InspectionLog, blades: Blades, turbine: int, own: np.ndarray) -> None:
    """A fourth serial number follows the one blade that was replaced, or else the one that is never named again."""
    rows, masks = log.rows[own], blades.masks
    keys = np.array([name_key(cell) for cell in rows["blade"]])
    serials = {key: np.flatnonzero(keys == key) for key in set(keys[masks[own] == 0].tolist())}
    lettered = int(np.bitwise_or.reduce(masks[own]))
    free = [place for place in range(BLADES) if not lettered >> place & 1]
    if lettered:  # a serial number may be the lettered blade, and work on it would then mend nothing
        log.warnings.append(f"{shown(log.names[turbine])} has blades by position and by serial number; they stay apart")
    for place in free:
        blades.names[turbine][place] = f"unnamed {free.index(place) + 1 - len(serials)}"
    for key in sorted(serials, key=lambda key: (rows["day"][serials[key][0]], key)):
        first = serials[key][0]
        if free:
            place = free.pop(0)
        else:
            last = [np.flatnonzero(masks[own] >> place & 1)[-1] for place in range(BLADES)]
            ended = [place for place in range(BLADES) if rows["day"][last[place]] <= rows["day"][first]]
            replaced = [place for place in ended if rows["event"][last[place]] == REPLACEMENT]
            gone = [place for place in ended if rows["day"][first] - rows["day"][last[place]] > np.timedelta64(30, "D")]
            if len(replaced or gone) != 1:
                continue
            place = (replaced or gone)[0]
            blades.swapped[own[first]] = not replaced and rows["event"][first] != REPLACEMENT
        masks[own[serials[key]]] = 1 << place
        blades.names[turbine][place] = min(rows["blade"][serials[key]])
