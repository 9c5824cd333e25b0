"""What happens over a life under each policy, tallied in memory that does not grow with the number of lives."""

from threading import Lock

import numpy as np

from ..actions import ACTION_NAMES, DAMAGE, MAX_RATE_PER_YEAR, MONTH, MONTHS_SINCE_REPAIR, RATE, REPAIR
from ..scenario import Scenario
from ..simulation.records import SUCCESS
from .simulate import Month

# Weights are whole multiples of 1 / _UNIT, because sums of integers do not depend on the order in which threads
# arrive. The largest sum, of months between repairs, is at most a life's length and so stays far below 2^63.
_UNIT = 2**48

BAND_STEPS = 200  # the estimated damage is rounded to 1 / BAND_STEPS for its quantiles
DAMAGE_EDGES = np.linspace(0, 1, 41)
RATE_EDGES = np.linspace(0, MAX_RATE_PER_YEAR, 241)


def _cells(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Cells of equal width from 0. The slack keeps a float32 0.35 in the cell that begins at 0.35."""
    return np.minimum((values / edges[1] + 1e-5).astype(np.int64), len(edges) - 2)


def _shares(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.where(wholes > 0, parts / np.maximum(wholes, 1), np.nan)


class Traces:
    """A watcher for :func:`simulate`. Every result is weighted by life and has the policies on its first axis."""

    _lock = Lock()  # on the class, so that a result that holds traces can be pickled

    def __init__(self, scenario: Scenario, policies: int, weights: np.ndarray) -> None:
        def tally(*shape: int) -> np.ndarray:
            return np.zeros((policies, *shape), np.int64)

        self._scenario = scenario
        self._weights = np.rint(weights * _UNIT).astype(np.int64)
        self._total = int(self._weights.sum())
        months, damage_cells, rate_cells = scenario.life_months, len(DAMAGE_EDGES) - 1, len(RATE_EDGES) - 1
        self._estimates = tally(months, BAND_STEPS + 1)
        self._true_damage, self._first_failures, self._attempts = tally(months), tally(months), tally(months)
        self._attempts_by_damage = tally(damage_cells)
        self._choices = tally(12, damage_cells, len(ACTION_NAMES))
        self._repair_count, self._repair_weight, self._repair_months = (tally(rate_cells) for _ in range(3))

    def __call__(self, month: Month) -> None:
        age, seen, events = month.age_months, month.observations, month.batch.events
        weights = np.broadcast_to(self._weights[month.lives], events.shape)
        rows = np.broadcast_to(np.arange(len(events))[:, None], events.shape)
        damage_cells = _cells(seen[..., DAMAGE], DAMAGE_EDGES)
        band_steps = np.rint(seen[..., DAMAGE] * BAND_STEPS).astype(np.int64)
        first_failure = events["newly_failed"] & (month.batch.blades["failures"] == 1)
        attempted = events["executed_action"] == REPAIR
        repaired = attempted & (events["mission_outcome"] == SUCCESS)
        by_rate = rows[repaired], _cells(seen[repaired, RATE], RATE_EDGES)
        chose = ~((month.true_damage >= 1) & self._scenario.stop_forces_repair)
        chose &= age + 1 not in self._scenario.forced_inspection_months
        choices = self._choices[:, int(seen[0, 0, MONTH]) - 1]

        with self._lock:
            np.add.at(self._estimates[:, age], (rows, band_steps), weights)
            self._true_damage[:, age] += np.rint(events["true_damage"] * weights).astype(np.int64).sum(axis=1)
            self._first_failures[:, age] += (first_failure * weights).sum(axis=1)
            self._attempts[:, age] += (attempted * weights).sum(axis=1)
            np.add.at(self._attempts_by_damage, (rows[attempted], damage_cells[attempted]), weights[attempted])
            np.add.at(choices, (rows, damage_cells, events["executed_action"]), chose * weights)
            np.add.at(self._repair_count, by_rate, 1)
            np.add.at(self._repair_weight, by_rate, weights[repaired])
            intervals = seen[repaired, MONTHS_SINCE_REPAIR].astype(np.int64)
            np.add.at(self._repair_months, by_rate, intervals * weights[repaired])

    def estimated_damage(self, level: float) -> np.ndarray:
        """A quantile over lives of the estimate at each month's decision."""
        return (self._estimates.cumsum(axis=2) < level * self._total).sum(axis=2) / BAND_STEPS

    def reliability(self) -> np.ndarray:
        """The mean of g, the failure damage less the largest true damage, at the end of each month."""
        return self._scenario.failure_damage - self._true_damage / self._total

    def cumulative_pof(self) -> np.ndarray:
        """The share of lives that have failed by the end of each month."""
        return self._first_failures.cumsum(axis=1) / self._total

    def attempts_by_year(self) -> np.ndarray:
        """Repair attempts of a turbine in each year of its life. The last year may be a short one."""
        return np.add.reduceat(self._attempts, np.arange(0, self._scenario.life_months, 12), axis=1) / self._total

    def attempts_by_calendar_month(self) -> np.ndarray:
        """Each month's share of the repair attempts, January first; NaN if there were none."""
        calendar = (self._scenario.start_month - 1 + np.arange(self._scenario.life_months)) % 12
        attempts = self._attempts @ (calendar[:, None] == np.arange(12))
        return _shares(attempts, attempts.sum(axis=1, keepdims=True))

    def attempts_by_damage(self) -> np.ndarray:
        """The share of the repair attempts in each cell of DAMAGE_EDGES, by estimated damage."""
        return _shares(self._attempts_by_damage, self._attempts_by_damage.sum(axis=1, keepdims=True))

    def months_between_repairs(self, least_repairs: int = 1) -> np.ndarray:
        """The mean wait for a successful repair in each cell of RATE_EDGES; NaN with fewer repairs than asked."""
        return np.where(self._repair_count >= least_repairs, _shares(self._repair_months, self._repair_weight), np.nan)

    def action_map(self) -> np.ndarray:
        """(policies, calendar month, damage cell, action): shares of free choices; NaN where no life chose."""
        return _shares(self._choices, self._choices.sum(axis=3, keepdims=True))
