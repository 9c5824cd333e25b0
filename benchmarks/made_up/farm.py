"""A simulated farm as drones see it: three blades a turbine, yearly categories, raters' errors, and short records.

It shares no code with the product, so that it can check it.
"""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

HEADINGS = ("turbine", "blade", "date", "event", "severity")
_BLADES = "ABC"
_BAND = 0.2  # of damage in each of the severities 1 to 5


def month_text(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


class SimulatedFarm(NamedTuple):
    rows: list[tuple]  # under HEADINGS
    damage: np.ndarray  # (turbines, 3): the truth at the start of the as-of month
    rates: np.ndarray  # (turbines, 3): at that damage
    next_year: np.ndarray  # (turbines, 3): the damage twelve months later, if nothing is done

    def write_log(self, path: Path) -> Path:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([HEADINGS, *self.rows])
        return path


@dataclass(frozen=True)
class FarmHabits:
    """How a farm wears and is looked after. Spreads are deviations of a rate's logarithm."""

    turbines: int = 60
    mean_rate: float = 0.3
    turbine_spread: float = 0.44
    blade_spread: float = 0.15
    miss_chance: float = 0.3  # that a rater gives a neighbouring category
    repair_from: int = 3  # the category at which a blade is repaired
    whole_rotor: bool = False  # its sisters are then repaired with it
    inspection_month: int = 4  # from 0; repairs follow one to three months later
    recorded_months: int = 36
    repaired_factor: float = 1  # on the rate of a repaired blade
    late_factor: float = 1  # on the rate past a damage of 0.3
    bias: float = 0  # the raters' mean error
    unlogged_share: float = 0  # of repairs

    def grown(self, damage: np.ndarray, gain: np.ndarray) -> np.ndarray:
        early = np.clip(0.3 - damage, 0, gain)
        return np.minimum(damage + early + self.late_factor * (gain - early), 1)

    def simulate(self, doses: np.ndarray, as_of: int, random: np.random.Generator) -> SimulatedFarm:
        """``doses`` has each month's erosion in average years, from commissioning until a year after ``as_of``."""
        born, shape = as_of + 12 - len(doses), (self.turbines, len(_BLADES))
        scores = self.turbine_spread * random.normal(size=(self.turbines, 1)) + self.blade_spread * random.normal(
            size=shape
        )
        rates = self.mean_rate * np.exp(scores - (self.turbine_spread**2 + self.blade_spread**2) / 2)
        damage, repair_months, factors = np.zeros(shape), np.full(shape, -1), np.ones(shape)
        rows: list[tuple] = [
            (f"T{t + 1:02}", "", f"{month_text(born)}-01", "commissioned", None) for t in range(shape[0])
        ]

        def record(month: int, event: str, where: np.ndarray, categories: np.ndarray | None = None) -> None:
            for turbine, blade in np.argwhere(where & (month >= as_of - self.recorded_months)).tolist():
                day = f"{month_text(month)}-{1 + turbine % 20 + blade // 2:02}"
                category = None if categories is None else int(categories[turbine, blade])
                rows.append((f"T{turbine + 1:02}", _BLADES[blade], day, event, category))

        for month in range(born, as_of):
            if month % 12 == self.inspection_month and month > born:
                down, up = (self.miss_chance - self.bias) / 2, (self.miss_chance + self.bias) / 2
                miss = random.choice([-1, 0, 1], shape, p=[down, 1 - down - up, up])
                categories = np.clip(np.minimum(damage // _BAND + 1, 5) + miss, 1, 5)
                record(month, "inspection", np.ones(shape, bool), categories)
                due = categories >= self.repair_from
                due |= due.any(axis=1, keepdims=True) & self.whole_rotor
                repair_months = np.where(due, month + random.integers(1, 4, (self.turbines, 1)), -1)
            mended = repair_months == month
            record(month, "repair", mended & (random.random(shape) >= self.unlogged_share))
            damage = np.where(mended, random.normal(0.05, 0.001, shape), damage)
            factors[mended] = self.repaired_factor
            damage = self.grown(damage, rates * factors * doses[month - born])
        now = rates * factors * np.where(damage > 0.3, self.late_factor, 1)
        return SimulatedFarm(rows, damage, now, self.grown(damage, rates * factors * doses[-12:].sum()))
