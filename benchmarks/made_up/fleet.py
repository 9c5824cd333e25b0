"""Simulated fleets: the log that their operator would have kept, and the truth behind it."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lee_gym.actions import REPAIR
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import Month, simulate
from lee_gym.files.table_writer import write_table
from lee_gym.inspections.log import month_text
from lee_gym.policies.base import Policy
from lee_gym.simulation.model import Model
from lee_gym.simulation.records import EVENTS, SUCCESS
from lee_gym.simulation.statistics import monthly_statistics

HEADINGS = ("turbine", "date", "event", "damage")


class SimulatedFleet(NamedTuple):
    events: np.ndarray  # (lives, months) of EVENTS
    damage: np.ndarray  # (lives, months): the true damage at each decision
    rates: np.ndarray  # (lives,): the outermost station's true damage a year

    def log_rows(self, life: int, name: str, commissioned: int, age_months: int) -> Iterator[tuple]:
        """The rows of one life as they stood at the decision of that age. Failed missions leave no row."""
        yield name, f"{month_text(commissioned)}-01", "commissioned", None
        events = self.events[life, :age_months]
        succeeded = events["mission_outcome"] == SUCCESS
        newly_stopped = events["stopped"] & ((self.damage[life, :age_months] < 1) | succeeded)
        for age in np.flatnonzero(succeeded | newly_stopped).tolist():
            month = month_text(commissioned + age)
            if succeeded[age]:
                event = "repair" if events["executed_action"][age] == REPAIR else "inspection"
                yield name, f"{month}-01", event, float(events["measurement"][age])
            if newly_stopped[age]:
                yield name, f"{month}-28", "stopped", None

    def write_log(self, path: Path, cases: Iterable[tuple[int, int]], as_of: int) -> Path:
        """Write each (life, age) as a turbine named ``life/age``, which has that age in the month ``as_of``."""
        rows = [row for life, age in cases for row in self.log_rows(life, f"{life}/{age}", as_of - age, age)]
        write_table(path, dict(zip(HEADINGS, zip(*rows, strict=True), strict=True)))
        return path


def simulate_fleet(model: Model, policy: Policy, lives: int, seed: int) -> SimulatedFleet:
    """Run whole lives under a policy, with coatings drawn as they come."""
    shape, statistics = (lives, model.scenario.life_months), monthly_statistics(model)
    fleet = SimulatedFleet(np.zeros(shape, EVENTS), np.zeros(shape), np.zeros(lives))

    def watch(month: Month) -> None:
        fleet.events[month.lives, month.age_months] = month.batch.events[0]
        fleet.damage[month.lives, month.age_months] = month.true_damage[0]
        if month.age_months == 0:
            fleet.rates[month.lives] = statistics.true_rates(month.batch)[:, -1]

    simulate(model, [policy], Design(lives, seed, "plain"), threads=1, watcher=watch)
    return fleet
