"""What training pays for a month. Reported costs never pass through here."""

import math

import numpy as np

from ..actions import MISSIONS
from ..errors import InputError, check_number
from ..planning.bound import NO_FOCUS, VarFocus, as_regrets, solve_bound
from ..policies.base import findings_of
from ..policies.planner import Planner
from ..policies.views import BeliefView, Slots, by_age
from ..simulation.lives import Lives
from ..simulation.records import total_cost

REGRET_CAP_GBP = 30_000.0  # keeps a few hopeless states from dominating a loss
REWARD_UNIT_GBP = 10_000.0


def _ages(batch: Lives) -> np.ndarray:
    """Of each blade, in months. Several may share a life's weather."""
    return batch.lives["age_months"].repeat(len(batch.keys) // len(batch.lives))


class _PlainCost:
    """The env's own cost, and the penalty for a failure."""

    def __init__(self, batch: Lives, failure_penalty: float, focus: VarFocus) -> None:
        self._batch, self._failure_penalty = batch, failure_penalty
        self.memory: dict[str, np.ndarray] = {}  # what a restored batch does not tell, for checkpoints

    def restart(self, slots: Slots) -> None:
        """New lives have started in these slots."""

    def before_month(self, running: np.ndarray) -> None:
        """The lives stand at their decision."""

    def after_month(self, events: np.ndarray, running: np.ndarray) -> np.ndarray:
        return total_cost(events) + self._failure_penalty * events["newly_failed"]


class _Regret(_PlainCost):
    """What the action costs above the best one under the bound's values, at the true damage and rate."""

    def __init__(self, batch: Lives, failure_penalty: float, focus: VarFocus) -> None:
        super().__init__(batch, failure_penalty, focus)
        self._bound = solve_bound(batch.model, failure_penalty, focus=focus)
        self._regrets = np.zeros((len(batch.keys), batch.model.scenario.action_count))

    def restart(self, slots: Slots) -> None:
        self._positions = self._bound.rate_positions(self._batch)

    def before_month(self, running: np.ndarray) -> None:
        for age, slots in by_age(_ages(self._batch), running):
            self._regrets[slots] = self._action_regrets(age, slots)

    def _action_regrets(self, age_months: int, slots: Slots) -> np.ndarray:
        return self._bound.regrets(age_months, self._positions[slots], self._batch.blades["largest_damage"][0, slots])

    def after_month(self, events: np.ndarray, running: np.ndarray) -> np.ndarray:
        return self._regrets[np.arange(len(events)), events["executed_action"] + MISSIONS * events["slowing_level"]]


class _BeliefRegret(_Regret):
    """The same regret averaged over the planner's belief, less that of the best action there.

    The coating's luck, which no policy can see, does not reach the network as noise.
    """

    def __init__(self, batch: Lives, failure_penalty: float, focus: VarFocus) -> None:
        super().__init__(batch, failure_penalty, focus)
        self._view = BeliefView(Planner(batch.model, failure_penalty, focus), len(batch.keys))
        self.memory = {"beliefs": self._view.beliefs}

    def restart(self, slots: Slots) -> None:
        self._view.restart(slots)

    def _action_regrets(self, age_months: int, slots: Slots) -> np.ndarray:
        self._view.ages[slots] = age_months
        costs = self._view.planner.action_costs(self._view.beliefs[slots], age_months)
        return as_regrets(self._batch.model.packed, age_months, self._batch.events["stopped"][0, slots].copy(), costs)

    def after_month(self, events: np.ndarray, running: np.ndarray) -> np.ndarray:
        self._view.observe(findings_of(events), running, events["slowing_level"])
        return super().after_month(events, running)


_COSTS = {"cost": _PlainCost, "regret": _Regret, "belief_regret": _BeliefRegret}


class Reward:
    """Minus a capped cost, in ``unit``, for each life of ``batch``. :class:`TrainingReward` explains the arguments.

    Call :meth:`restart` when lives have started, and :meth:`before_month` and :meth:`after_month` around each month.
    """

    def __init__(
        self,
        batch: Lives,
        kind: str,
        cap: float | None,
        unit: float | None,
        failure_penalty: float | None,
        focus: VarFocus = NO_FOCUS,
    ) -> None:
        if kind not in _COSTS:
            raise InputError(f"reward must be one of {', '.join(_COSTS)}, not {kind!r}")
        per_gbp = batch.model.scenario.exchange_rate_per_gbp or 1
        if unit is None:
            unit = REWARD_UNIT_GBP * per_gbp
        if cap is None:
            cap = math.inf if kind == "cost" else REGRET_CAP_GBP * per_gbp
        if failure_penalty is None:
            failure_penalty = batch.model.scenario.failure_penalty
        self._cap = cap if cap == math.inf else check_number("cap", cap, 1e-9, 1e300)
        self._unit = check_number("unit", unit, 1e-9, 1e15)
        self.failure_penalty = check_number("failure_penalty", failure_penalty, 0, 1e15)
        self._batch, self._cost = batch, _COSTS[kind](batch, self.failure_penalty, focus)
        self.memory = self._cost.memory

    def restart(self, slots: Slots) -> None:
        self._cost.restart(slots)

    def before_month(self) -> None:
        self._running = _ages(self._batch) < self._batch.model.scenario.life_months
        self._cost.before_month(self._running)

    def after_month(self, events: np.ndarray) -> np.ndarray:
        """The month's rewards. A life that had already ended gets 0."""
        costs = np.minimum(self._cost.after_month(events, self._running), self._cap)
        return np.where(self._running, -costs / self._unit, 0.0)
