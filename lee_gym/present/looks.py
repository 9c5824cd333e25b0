"""How each policy is shown: one colour, marker and short label throughout a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..evaluation.pareto import cheapest_within
from ..terminal import printable
from .style import COLOURS

_MARKERS = (("o", "●"), ("s", "■"), ("^", "▲"), ("D", "◆"), ("v", "▼"))  # matplotlib's, and the same as text
_LINES_IN_A_CROWD = 5
_LABEL_LENGTH = 16


@dataclass(frozen=True)
class Look:
    index: int  # in the study
    name: str
    label: str  # short enough for an axis
    colour: str
    marker: str
    glyph: str
    leading: bool  # drawn where policies share a line plot; no two of these share a colour


def short_labels(names: Sequence[str]) -> list[str]:
    """Names cut in the middle where they are long, and numbered where they could not be told apart."""
    half = _LABEL_LENGTH // 2
    names = [re.sub(r"([/\\]agent)?\.safetensors$", "", name) for name in names]  # all runs' files end alike
    cut = [name if len(name) <= _LABEL_LENGTH else f"{name[: half - 1]}…{name[-half:]}" for name in names]
    return [label if cut.count(label) == 1 else f"{label} #{place}" for place, label in enumerate(cut, 1)]


def policy_looks(summary: dict[str, Any], max_pof: float | None = None) -> list[Look]:
    """The policies from the lowest mean cost to the highest."""
    rows = summary["policies"]
    by_cost = sorted(range(len(rows)), key=lambda index: rows[index]["mean"])
    leading = by_cost
    if len(rows) > len(COLOURS):
        baseline = [index for index, row in enumerate(rows) if row["name"] == summary["baseline"]["name"]][:1]
        choice = cheapest_within(rows, max_pof)
        leading = list(dict.fromkeys([0, *baseline, *([] if choice is None else [choice]), *by_cost]))
        leading = leading[:_LINES_IN_A_CROWD]
    turns = sorted(range(len(rows)), key=lambda index: index not in leading)
    names = [printable(row["name"]) for row in rows]
    labels = short_labels(names)
    looks = []
    for index in by_cost:
        lap, place = divmod(turns.index(index), len(COLOURS))
        name = names[index] + (f" ({rows[index]['tuned_rule']})" if "tuned_rule" in rows[index] else "")
        if labels[index].endswith(f" #{index + 1}"):
            name += f" #{index + 1}"
        marker, glyph = _MARKERS[lap % len(_MARKERS)]
        looks.append(Look(index, name, labels[index], COLOURS[place], marker, glyph, index in leading))
    return looks
