"""What training pays for a month, in pounds. Reported costs never pass through here."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from lee_gym.actions import OPERATE
from lee_gym.evaluation.simulate import lifetime_costs
from lee_gym.policies.base import findings_of
from lee_gym.policies.bound import solve_bound
from lee_gym.policies.planner import Planner
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.mission import executed_actions
from lee_gym.simulation.model import Model


class TrainingCost(Protocol):
    memory: np.ndarray  # all that it carries from month to month, for checkpoints

    def begin(self, batch: Lives) -> None:
        """New lives have started."""
        ...

    def advance(self, batch: Lives, age_months: int) -> np.ndarray:
        """Run the month under ``batch.actions``, and return each life's cost."""
        ...


class PlainCost:
    """The env's own cost, and the penalty for a failure."""

    def __init__(self, model: Model, failure_penalty: float) -> None:
        self._failure_penalty, self.memory = failure_penalty, np.zeros(0)

    def begin(self, batch: Lives) -> None:
        """There is nothing to remember."""

    def advance(self, batch: Lives, age_months: int) -> np.ndarray:
        batch.advance()
        return lifetime_costs(batch.events[0]) + self._failure_penalty * batch.events["newly_failed"][0]


class Regret:
    """What the action costs above the best one under the bound's values, at the true damage and rate."""

    def __init__(self, model: Model, failure_penalty: float) -> None:
        self._bound = solve_bound(model, failure_penalty)

    def begin(self, batch: Lives) -> None:
        self.memory = self._bound.rate_positions(batch)

    def advance(self, batch: Lives, age_months: int) -> np.ndarray:
        regrets = self._bound.regrets(age_months, self.memory, batch.blades["largest_damage"][0])
        batch.advance()
        return regrets[np.arange(len(regrets)), batch.actions[0]]


class BeliefRegret:
    """The same regret averaged over the planner's belief, less that of the best action there.

    The coating's luck, which no policy can see, does not reach the network as noise.
    """

    def __init__(self, model: Model, failure_penalty: float) -> None:
        self._planner = Planner(model, failure_penalty)

    def begin(self, batch: Lives) -> None:
        self.memory = self._planner.start(len(batch.lives)).beliefs

    def advance(self, batch: Lives, age_months: int) -> np.ndarray:
        costs = self._planner.action_costs(self.memory, age_months)
        ages, idle = np.full(len(costs), age_months), np.full(len(costs), OPERATE)
        forced = executed_actions(batch.model.packed, ages, batch.events["stopped"][0].copy(), idle) != OPERATE
        batch.advance()
        self._planner.update(self.memory, age_months, findings_of(batch.events[0]))
        return np.where(forced, 0.0, costs[np.arange(len(costs)), batch.actions[0]] - costs.min(axis=1))


TRAINING_COSTS: dict[str, Callable[[Model, float], TrainingCost]] = {
    "cost": PlainCost,
    "regret": Regret,
    "belief_regret": BeliefRegret,
}
