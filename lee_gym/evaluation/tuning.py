"""``ac-best``, ``tbr-best`` and ``smooth-best``: rules tuned for a scenario, on lives that no study reports."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..actions import MISSIONS, OPERATE, REPAIR
from ..jit import kernel
from ..planning.bound import Extras, add_extra_costs, mission_cost, solve_bound, to_regrets
from ..planning.grid import MonthlyModel
from ..policies.rules import (
    ConditionRule,
    IntervalRule,
    Rule,
    SlowedRule,
    SmoothRule,
    rate_term,
    repair_is_due,
    time_terms,
)
from ..random_bits import GATES, MEASUREMENT, RAIN, stream, truncated_normal, uniform
from ..simulation.estimator import note_mission, note_month, start_estimate
from ..simulation.mission import executed_action, severity
from ..simulation.model import Model
from ..simulation.records import ESTIMATE, calendar_month
from ..simulation.streams import TUNING_SEED
from .regret import RegretWatcher
from .sampling import Design
from .simulate import simulate

_DESIGN = Design(1000, TUNING_SEED)
_THRESHOLDS = (*(step / 40 for step in range(3, 17)), 0.45, 0.5, 0.6, 0.7, 0.8, 1.0)
_INTERVALS = (*range(1, 13), 14, 16, 18, 21, 24, 30, 36, 48, 60, 84, 120, 180)

# The search for the smooth rule starts from a plain threshold, with these coefficients and deviations.
_PLAIN = np.array([0.3, 0.3, 0, 0, 0, 0.6, 0, 0, 0, 1, 0.05, 0.6])
_SPREAD = np.array([0.3, 0.04, 0.04, 0.03, 0.06, 0.2, 0.03, 0.03, 0.08, 0.15, 0.04, 0.08])
_THRESHOLD = 1  # the coefficient that is the threshold at the usual rate
_ROUNDS, _CANDIDATES, _KEPT, _ROUND_LIVES = 24, 24, 6, 1000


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


@lru_cache(maxsize=8)
def best_smooth_rule(model: Model) -> SmoothRule:
    """The cross-entropy method (Rubinstein 1999) on the mean cost with the failure penalty, as the agents aim at it.

    Each round has new lives. They run in monthly steps, hundreds of times as fast as the 10-minute model.
    """
    bound, random = solve_bound(model, model.scenario.failure_penalty), np.random.default_rng(TUNING_SEED)
    design, doses = Design(_ROUND_LIVES, TUNING_SEED), bound.statistics.slowed_dose_shares

    def ranked(candidates: np.ndarray, level: int) -> tuple[np.ndarray, float]:
        ranks = design.ranks(np.arange(_ROUND_LIVES), random.random(_ROUND_LIVES))
        nodes = np.searchsorted(bound.grid.prior.cumsum()[:-1], ranks)
        keys = random.integers(2**63, size=_ROUND_LIVES, dtype=np.uint64)
        tables = (model.packed, bound.monthly, bound.extras, bound.grid.rates, doses[level])
        regrets = design.sample().weights @ _smooth_regrets(*tables, level, nodes, keys, candidates)
        return candidates[np.argsort(regrets, kind="stable")], regrets.min()

    plain = np.tile(_PLAIN, (len(_THRESHOLDS), 1))
    plain[:, _THRESHOLD] = _THRESHOLDS
    starts = [ranked(plain, level) for level in range(len(doses))]
    level = int(np.argmin([least for _, least in starts]))
    centre, spread, centres = starts[level][0][0], _SPREAD, []
    for _ in range(_ROUNDS):
        steps = spread * random.normal(size=(_CANDIDATES // 2, len(centre)))
        kept = ranked(centre + np.vstack([steps, -steps]), level)[0][:_KEPT]
        spread = np.sqrt(0.7 * spread**2 + 0.3 * ((kept - centre) ** 2).mean(axis=0))
        centre = kept.mean(axis=0)
        centres.append(centre)
    return SmoothRule(tuple(np.mean(centres[-_ROUNDS // 4 :], axis=0).tolist()), model.scenario.life_months, level)


@kernel
def _smooth_regrets(
    models: np.ndarray,
    monthly: MonthlyModel,
    extras: Extras,
    rates: np.ndarray,
    doses: np.ndarray,
    level: int,
    nodes: np.ndarray,
    keys: np.ndarray,
    candidates: np.ndarray,
) -> np.ndarray:
    """Each smooth rule's regret in each life, (lives, candidates). A life's rate is one of the bound's ``nodes``."""
    model, count = models[0], len(candidates)
    totals, costs = np.zeros((len(nodes), count)), np.empty(MISSIONS * model.slowing_levels)
    estimates, damages, paces = np.empty(count, ESTIMATE), np.empty(count), np.empty(count)
    inspections = [mission_cost(model, monthly, age)[0] for age in range(model.life_months)]
    for life, key in enumerate(keys):
        damages[:], paces[:] = 0.0, rate_term(model.initial_rate)
        for own in estimates:
            start_estimate(model, own)
        for age in range(model.life_months):
            month, left, luck = calendar_month(model, age), model.life_months - age, uniform(stream(key, GATES, age), 0)
            gain = rates[nodes[life]] * doses[month, int(uniform(stream(key, RAIN, age), 0) * doses.shape[1])]
            times, success = time_terms(month + 1, age), monthly.success_chance[month]
            for rule in range(count):
                own, damage, costs[:] = estimates[rule], damages[rule], 0.0
                seen = (own.months_since_repair, left, own.damage, own.rate, paces[rule], times)
                action = executed_action(model, age, damage >= 1, REPAIR * repair_is_due(candidates[rule], *seen))
                add_extra_costs(model, extras, inspections[age], success, age, nodes[life], damage, 1.0, costs)
                to_regrets(model, age, damage >= 1, costs)
                totals[life, rule] += model.present_value[age] * costs[action + MISSIONS * level]
                if action != OPERATE and luck < success[severity(model, action, damage)]:
                    found = truncated_normal(stream(key, MEASUREMENT, age), damage, model.measurement_sd)
                    measures = action != REPAIR or model.repair_measures_damage
                    note_mission(model, own, found if measures else np.nan, action == REPAIR)
                    damage, paces[rule] = model.repair_damage_mean if action == REPAIR else damage, rate_term(own.rate)
                damages[rule] = min(damage + gain, 1.0)
                counted = damage < 1 or model.counts_stopped_months
                note_month(own, damages[rule] >= 1, counted * model.erosion_kept[level])
    return totals
