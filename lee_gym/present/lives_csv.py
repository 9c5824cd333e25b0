"""Each policy's result in each life, as CSV."""

import csv
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path

import numpy as np

from ..actions import INSPECT, REPAIR
from ..evaluation.metrics import Sample
from ..files.atomic import replacing
from ..files.table_writer import guarded_cell
from ..scenario import Scenario
from ..simulation.records import cost_parts, total_cost
from ..terminal import printable

_LIVES_AT_ONCE = 20_000  # `write_table` holds all rows as Python objects, which a million lives would not fit


def write_lives(path: str | Path, names: Sequence[str], totals: np.ndarray, sample: Sample, scenario: Scenario) -> None:
    """A row for each named policy and life. A policy's weights sum to 1."""
    lives = np.arange(totals.shape[1])
    encoding = "utf-8" if "".join(names).isascii() else "utf-8-sig"  # Excel needs the mark
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        for row, name in enumerate(names):
            for first in lives[::_LIVES_AT_ONCE]:
                columns = _columns(totals[row], lives[first : first + _LIVES_AT_ONCE], sample, scenario)
                if row == first == 0:
                    writer.writerow(["policy", *columns])
                writer.writerows(zip(repeat(guarded_cell(printable(name))), *map(np.ndarray.tolist, columns.values())))


def _columns(totals: np.ndarray, lives: np.ndarray, sample: Sample, scenario: Scenario) -> dict[str, np.ndarray]:
    own, unit = totals[lives], scenario.currency.lower()
    return {
        "life": lives,
        "stratum": sample.strata[lives],
        "weight": sample.weights[lives],
        f"cost_{unit}": total_cost(own).round(2),
        **{f"cost_{part}_{unit}": own[f"cost_{part}"].round(2) for part in cost_parts(scenario)},
        "failed": (own["failures"] > 0).astype(int),
        "mean_reliability": (own["reliability_sum"] / scenario.life_months).round(6),
        "inspection_attempts": own["action_counts"][:, INSPECT],
        "repair_attempts": own["action_counts"][:, REPAIR],
    }
