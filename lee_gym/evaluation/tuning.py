"""``ac-best`` and ``tbr-best``: each rule's parameter and level of slowing, tuned on lives that no study reports."""

from functools import lru_cache
from typing import Any

from ..planning.bound import solve_bound
from ..policies.rules import ConditionRule, IntervalRule, Rule, SlowedRule
from ..simulation.model import Model
from ..simulation.streams import TUNING_SEED
from .regret import RegretWatcher
from .sampling import Design
from .simulate import simulate

_DESIGN = Design(1000, TUNING_SEED)
_THRESHOLDS = (*(step / 40 for step in range(3, 17)), 0.45, 0.5, 0.6, 0.7, 0.8, 1.0)
_INTERVALS = (*range(1, 13), 14, 16, 18, 21, 24, 30, 36, 48, 60, 84, 120, 180)


@lru_cache(maxsize=8)
def best_rules(model: Model, threads: int | None = None) -> dict[str, Rule]:
    """The threshold and the interval with the lowest mean reported cost, each with its best fixed level of slowing."""
    families: dict[str, list[ConditionRule | IntervalRule]] = {
        "ac-best": [ConditionRule(threshold) for threshold in _THRESHOLDS],
        "tbr-best": [IntervalRule(months) for months in (*_INTERVALS, model.scenario.life_months)],
    }
    if model.scenario.slowing is None:
        return _cheapest(model, families, _DESIGN, threads)
    # Every third setting at every level, on fewer lives, finds the level. It and its neighbours are then searched.
    levels = range(model.scenario.slowing_levels)
    coarse = {name: [SlowedRule(rule, at) for at in levels for rule in rules[1::3]] for name, rules in families.items()}
    found = _cheapest(model, coarse, Design(250, TUNING_SEED), threads)
    near = {name: levels[max(rule.level - 1, 0) : rule.level + 2] for name, rule in found.items()}
    fine = {name: [SlowedRule(rule, at) for at in near[name] for rule in rules] for name, rules in families.items()}
    return _cheapest(model, fine, Design(500, TUNING_SEED), threads)


def _cheapest(model: Model, families: dict[str, list[Any]], design: Design, threads: int | None) -> dict[str, Any]:
    rules = [rule for family in families.values() for rule in family]
    watcher = RegretWatcher(solve_bound(model, 0.0), len(rules), design.lifetimes)
    simulate(model, rules, design, threads, watcher)
    regrets = dict(zip(rules, watcher.totals @ design.sample().weights, strict=True))
    return {name: min(family, key=regrets.__getitem__) for name, family in families.items()}
