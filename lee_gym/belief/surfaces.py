"""A history as arrays. A *surface* is one blade's leading edge from its making to a retrofit or a replacement."""

from typing import NamedTuple

import numpy as np

from ..inspections.history import YOUNG_MONTHS, History, LoggedTurbine
from ..inspections.visits import NONE, Step
from ..inspections.words import INSPECTION, REPLACEMENT, RETROFIT, STOPPED
from ..scenario import Scenario

ORIGINAL = 0  # beside RETROFIT and REPLACEMENT

SURFACE = np.dtype(
    [
        ("turbine", "i8"),
        ("blade", "i8"),  # NONE if it stands for all three
        ("origin", "i8"),
        ("generation", "i8"),  # how many surfaces of that origin the blade had before
        ("present", "?"),
        ("first_step", "i8"),
        ("end_step", "i8"),
        ("made", "i8"),  # month
        ("start", "i8"),  # the month from which its repairs are on record
        ("unknown_start", "?"),
    ]
)
STEP = np.dtype(
    [
        ("event", "i8"),
        ("month", "i8"),
        ("row", "i8"),
        ("implied", "?"),
        *((edge, "f8") for edge in ("lowest", "low", "high", "highest")),
        ("stop", "?"),
        ("shared", "?"),  # one row for all three blades, which is one measurement and not three
    ]
)


class Surfaces(NamedTuple):
    surfaces: np.ndarray  # SURFACE, by turbine, blade and time
    steps: np.ndarray  # STEP


def pack_surfaces(history: History, scenario: Scenario) -> Surfaces:
    surfaces: list[tuple] = []
    packed: list[tuple] = []
    for number, turbine in enumerate(history.turbines):
        for blade, steps in enumerate(turbine.steps):
            place = NONE if len(turbine.steps) == 1 else blade
            _pack_blade((number, place), turbine, steps, surfaces, packed)
    result = Surfaces(np.array(surfaces, SURFACE), np.array(packed, STEP))
    _add_findings(result.steps, history, scenario)
    return result


def _pack_blade(
    owner: tuple[int, int], turbine: LoggedTurbine, steps: list[Step], surfaces: list[tuple], packed: list[tuple]
) -> None:
    known_from = min([turbine.records_from, *(step.month for step in steps[:1])])
    unknown = known_from - turbine.commissioned > YOUNG_MONTHS
    origins, first = [ORIGINAL], len(packed)
    start = turbine.commissioned, known_from if unknown else turbine.commissioned, unknown
    for step in steps:
        if step.event in (RETROFIT, REPLACEMENT):
            surfaces.append((*owner, origins[-1], origins.count(origins[-1]) - 1, False, first, len(packed), *start))
            origins.append(step.event)
            first, start = len(packed), (step.month, step.month, False)
        packed.append((step.event, step.month, step.row, step.implied, 0, 0, 0, 0, False, step.shared))
    surfaces.append((*owner, origins[-1], origins.count(origins[-1]) - 1, True, first, len(packed), *start))


def _add_findings(steps: np.ndarray, history: History, scenario: Scenario) -> None:
    found = np.isin(steps["event"], (INSPECTION, STOPPED))
    logged, clean = found & (steps["row"] != NONE), found & (steps["row"] == NONE)
    for name, value in history.scale.clean._asdict().items():
        steps[name][logged] = history.findings[name][steps["row"][logged]]
        steps[name][clean] = value
    capped = logged & steps["implied"]
    measured = capped & (steps["lowest"] == steps["highest"])
    steps["high"][measured] += scenario.measurement_sd / 2
    steps["highest"][measured] += 2 * scenario.measurement_sd
    steps["lowest"][capped] = steps["low"][capped] = steps["stop"][capped] = 0


def steps_of_surfaces(surfaces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places of their steps, and for each that of its surface among them."""
    counts = surfaces["end_step"] - surfaces["first_step"]
    owners = np.arange(len(surfaces)).repeat(counts)
    return np.arange(len(owners)) + (surfaces["end_step"] - counts.cumsum())[owners], owners
