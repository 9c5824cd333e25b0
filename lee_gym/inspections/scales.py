"""Scales on which inspectors rate erosion, and the interval of damage for which each level stands.

No source maps a category to damage from 0 to 1. Every interval here is our assumption.
"""

import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from ..errors import InputError
from ..files.cells import shown
from ..files.stored import check_version
from ..files.tables import plain_name
from ..files.yaml_files import Fields, read_yaml, validated
from .words import category_of

FORMAT_VERSION = 1

_Share = Annotated[float, Field(ge=0, le=1)]
_UNSEEN_DAMAGE = 0.1  # a blade on which nothing is found has less than this

# The source, the damage at which levels 1, 2, ... begin and the last one ends, and what levels 0, 1, ... look like.
_SHIPPED: dict[str, tuple[str, tuple[float, ...], tuple[str, ...]]] = {
    "severity": (
        "Contreras & Kolios (2024)",
        (),
        (
            "nothing found",
            "discoloured paint, insects",
            "under 10 cm² of coating missing",
            "more coating missing, damaged protection, or down to the laminate",
            "into the first layer of laminate",
            "through the laminate; an open edge",
            "worn through; the turbine stands",
        ),
    ),
    "iea46": (
        "IEA Wind Task 46, SAND2023-11986R",
        (0.15, 0.3, 0.45, 0.65, 0.8, 1),
        (
            "as made",
            "the topcoat starts to erode",
            "through the topcoat",
            "the first laminate is exposed",
            "through the first laminate",
            "the structural laminate is exposed",
        ),
    ),
    "epri": (
        "EPRI 3002019669",
        (0, 0.2, 0.4, 0.6, 0.8, 1),
        (
            "nothing found",
            "cosmetic; no action",
            "minor; weigh cost and benefit",
            "moderate; repair the erosion",
            "significant; repair within months, or stop",
            "unsafe to run",
        ),
    ),
}


class Level(Fields):
    level: int | Annotated[str, Field(min_length=1, max_length=40)]  # as the log writes it
    damage: tuple[_Share, _Share]
    looks: str = Field(default="", max_length=300)
    stop: bool = False  # the last level always is a call to stop


class Rating(NamedTuple):
    """What a category says of the damage. It lies from ``low`` to ``high``, unless the rater missed by one."""

    lowest: float
    low: float
    high: float
    highest: float
    stop: bool


class Scale(Fields):
    """Levels from the mildest to the worst."""

    name: str = Field(max_length=255)
    source: str = Field(default="", max_length=300)
    miss_chance: float = Field(default=0.3, ge=0, le=0.6)  # that a rater gives a neighbouring level
    levels: tuple[Level, ...] = Field(min_length=2, max_length=30)

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        if len({plain_name(str(each.level)) for each in self.levels}) < len(self.levels):
            raise ValueError("a level is given twice")
        for each in self.levels:
            if each.damage[0] >= each.damage[1] and each.damage != (1, 1):
                raise ValueError(f"level {each.level}: damage must be [from, to], with from below to")
        for milder, worse in pairwise(self.levels):
            if worse.damage[0] < milder.damage[0] or worse.damage[1] < milder.damage[1]:
                raise ValueError(f"level {worse.level} has less damage than {milder.level}; list the mildest first")
        return self

    @property
    def clean(self) -> Rating:
        """A blade on which nothing was found."""
        first = self._rating(0)
        if first.low == 0 and first.high <= _UNSEEN_DAMAGE:
            return first
        return Rating(0, 0, first.low or _UNSEEN_DAMAGE, first.high, False)

    @property
    def level_ratings(self) -> list[Rating]:
        return list(map(self._rating, range(len(self.levels))))

    @property
    def ratings(self) -> list[Rating]:
        """Of a clean blade and of every level."""
        return list(dict.fromkeys([self.clean, *self.level_ratings]))

    def rating(self, cell: str) -> Rating | None:
        """What a cell such as ``Cat 3`` says, or None if it is no level. ``3+`` lies halfway between 3 and 4."""
        places: dict[str | float, int] = {}
        for place, each in enumerate(self.levels):
            places[plain_name(each.level) if isinstance(each.level, str) else each.level] = place
        number = category_of(cell)
        if number is None or (plain_name(cell) in places and not number % 1):
            return self._rating(places[plain_name(cell)]) if plain_name(cell) in places else None
        below, above = (places.get(level) for level in (number // 1, -(-number // 1)))
        if below is None or above is None:
            only = above if below is None else below
            return self._rating(only) if only is not None else self.clean if number == 0 else None
        milder, worse = self._rating(min(below, above)), self._rating(max(below, above))
        lowest, low, high, highest = ((one + other) / 2 for one, other in zip(milder[:4], worse[:4], strict=True))
        return Rating(lowest, low, high, highest, milder.stop)

    def _rating(self, place: int) -> Rating:
        own, last = self.levels[place], len(self.levels) - 1
        milder, worse = self.levels[max(place - 1, 0)], self.levels[min(place + 1, last)]
        return Rating(milder.damage[0], *own.damage, worse.damage[1], own.stop or place == last)

    def described(self) -> str:
        """Its levels, for a message."""
        names = [each.level for each in self.levels]
        if names == list(range(first := names[0] if isinstance(names[0], int) else 0, first + len(names))):
            return f"a whole number from {names[0]} to {names[-1]}"
        return f"one of {', '.join(map(str, names))}"


def load_scale(scale: str | Path, severity_from_damage: Sequence[float]) -> Scale:
    """A shipped scale or a YAML file. ``severity`` has the scenario's bands, which are also those of its prices."""
    if (name := str(scale).lower()) in _SHIPPED:
        source, edges, looks = _SHIPPED[name]
        edges = edges or (0, *severity_from_damage, 1, 1)
        # Level 0 overlaps level 1 where that begins at no damage.
        intervals = [(0.0, edges[0] or min(_UNSEEN_DAMAGE, edges[1])), *pairwise(edges)]
        levels = [
            Level(level=level, damage=damage, looks=text, stop=level >= 5)
            for level, (damage, text) in enumerate(zip(intervals, looks, strict=True))
        ]
        return Scale(name=name, source=source, levels=tuple(levels))
    if not os.path.exists(scale):
        raise InputError(f"--scale {shown(str(scale))} is neither a file nor a shipped name ({', '.join(_SHIPPED)})")
    fields = read_yaml(scale)
    check_version(Path(scale), "scale", fields.pop("format_version", 1), FORMAT_VERSION)
    return validated(Scale, {"name": Path(scale).stem} | fields, scale)
