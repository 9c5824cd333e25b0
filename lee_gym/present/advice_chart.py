"""The geometry of one blade's chart: findings, repairs and forecast. The page's template draws it as SVG."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..inspections.words import EVENT_NAMES, REPAIR
from ..planning.safety import Seen

WIDTH, HEIGHT = 320, 170
LEFT, RIGHT, TOP, BOTTOM = 28, 314, 16, 150
PAST_MONTHS = 96  # that are drawn at most
_LABEL_GAP = 26


class Mark(NamedTuple):
    x: float
    top: float
    bottom: float
    label: str  # empty where it would run into the next
    doubted: bool = False


class Chart(NamedTuple):
    findings: list[Mark]
    work: list[Mark]
    band: str  # points of a polygon
    mean: str
    now: float
    years: list[tuple[float, int]]


def height_of(damage: float) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * float(damage), 1)


def blade_chart(steps: Sequence[Seen], first: int, as_of: int, ahead: np.ndarray, forecast: np.ndarray) -> Chart:
    """From the month ``first``. ``forecast`` has the mean and the interval for each number of months ``ahead``."""
    last = as_of + int(ahead[-1])

    def across(month: float) -> float:
        return round(LEFT + 6 + (RIGHT - LEFT - 6) * (month - first) / (last - first), 1)

    def line(column: int) -> list[str]:
        return [
            f"{across(as_of + months)},{height_of(damage)}"
            for months, damage in zip(ahead, forecast[:, column], strict=True)
        ]

    shown = [step for step in steps if step.month >= first and not step.implied]
    findings = [
        Mark(
            across(min(step.month, as_of)),
            height_of(step.high),
            height_of(step.low),
            step.logged[:8],
            step.broke or step.contradicted,
        )
        for step in shown
        if step.event < REPAIR
    ]
    work = [Mark(across(step.month), TOP, BOTTOM, EVENT_NAMES[step.event]) for step in shown if step.event >= REPAIR]
    years = range(-(-first // 12), last // 12 + 1)
    ticks = [
        (across(12 * year), 1970 + year) for year in years[:: 1 + len(years) // 7] if across(12 * year) < RIGHT - 10
    ]
    band = " ".join(line(2) + line(1)[::-1])
    return Chart(
        _spaced(findings, _LABEL_GAP), _spaced(work, 2 * _LABEL_GAP), band, " ".join(line(0)), across(as_of), ticks
    )


def _spaced(marks: list[Mark], gap: float) -> list[Mark]:
    """The latest marks keep their labels."""
    labelled, spaced = np.inf, []
    for mark in reversed(marks):
        has_room = labelled - mark.x >= gap
        labelled = mark.x if has_room else labelled
        spaced.append(mark if has_room else mark._replace(label=""))
    return spaced[::-1]
