"""Measure an agent during training, on lives that neither training nor any report uses."""

from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.planning.bound import solve_bound
from lee_gym.policies.base import Policy
from lee_gym.policies.rules import ConditionRule
from lee_gym.simulation.model import Model
from lee_gym.simulation.records import total_cost
from lee_gym.simulation.streams import VALIDATION_SEED


def validate(model: Model, agent: Policy, lifetimes: int, threads: int) -> dict[str, float]:
    """Held-out metrics by their TensorBoard names. Checkpoints are selected by the regret, if at all."""
    design = Design(lifetimes, VALIDATION_SEED)
    watcher = RegretWatcher(solve_bound(model, model.scenario.failure_penalty), 2, lifetimes)
    totals = simulate(model, [agent, ConditionRule(0.3)], design, threads, watcher)
    weights, currency = design.sample().weights, model.scenario.currency.lower()
    cost, baseline = total_cost(totals) @ weights
    return {
        f"validation/cost_{currency}": float(cost),
        "validation/cost_vs_ac-0.3": float(cost / baseline) if baseline else 1.0,
        "validation/pof": float((totals["failures"][0] > 0) @ weights),
        f"validation/regret_{currency}": float(watcher.totals[0] @ weights),
    }
