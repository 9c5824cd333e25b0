"""``ac-best`` and ``tbr-best``: each rule's parameter, tuned for a scenario on lives that no study reports."""

from functools import lru_cache

import numpy as np

from ..policies.bound import solve_bound
from ..policies.rules import ConditionRule, IntervalRule
from ..simulation.model import Model
from ..simulation.streams import TUNING_SEED
from .regret import RegretWatcher
from .sampling import Design
from .simulate import simulate

_DESIGN = Design(1000, TUNING_SEED)
_THRESHOLDS = (*(step / 40 for step in range(3, 17)), 0.45, 0.5, 0.6, 0.7, 0.8, 1.0)
_INTERVALS = (*range(1, 13), 14, 16, 18, 21, 24, 30, 36, 48, 60, 84, 120, 180)


@lru_cache(maxsize=8)
def best_rules(model: Model, threads: int | None = None) -> dict[str, ConditionRule | IntervalRule]:
    """The threshold and the interval with the lowest mean reported cost."""
    thresholds = [ConditionRule(threshold) for threshold in _THRESHOLDS]
    intervals = [IntervalRule(months) for months in (*_INTERVALS, model.scenario.life_months)]
    watcher = RegretWatcher(solve_bound(model, 0.0), len(thresholds) + len(intervals), _DESIGN.lifetimes)
    simulate(model, [*thresholds, *intervals], _DESIGN, threads, watcher)
    regrets = watcher.totals @ _DESIGN.sample().weights
    return {
        "ac-best": thresholds[np.argmin(regrets[: len(thresholds)])],
        "tbr-best": intervals[np.argmin(regrets[len(thresholds) :])],
    }
