"""The figures of docs/slowing.md and of the planner's inspections.

python benchmarks/slowing.py sensor SITE               the saving at a site with records, by sensor
python benchmarks/slowing.py inspections SCENARIO      the planner against fixed intervals, if repairs measure nothing
"""

import sys
from dataclasses import dataclass

import numpy as np

from lee_gym import evaluate, load_scenario
from lee_gym.actions import DAMAGE, INSPECT, MONTHS_LEFT, REPAIR
from lee_gym.evaluation.metrics import Z_95
from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.planning.bound import solve_bound
from lee_gym.simulation.model import build_model
from lee_gym.simulation.streams import TUNING_SEED


def _line(row: dict) -> str:
    cost, pof = (
        f"{scale * row[key]:.2f} ± {scale * Z_95 * row[f'{key}_se']:.2f}"
        for key, scale in (("mean", 1e-3), ("pof", 100))
    )
    return f"£{cost}k, PoF {pof} %"


def sensor(site: str) -> None:
    for slowing in (None, {}, {"missed_share": 0.2}):
        scenario = load_scenario("cs1", site=site, slowing=slowing)
        (row,) = evaluate("planner", scenario, 10_000, 1, baseline="planner")["policies"]
        print(f"slowing {slowing}: {_line(row)}", flush=True)


@dataclass(frozen=True)
class Inspecting:
    """Attempt a repair from an estimated damage on, and otherwise an inspection every so many months."""

    months: int
    threshold: float

    def act(self, observations: np.ndarray) -> np.ndarray:
        due = observations[:, MONTHS_LEFT] % self.months == 0
        return np.where(observations[:, DAMAGE] >= self.threshold, REPAIR, INSPECT * due)


def inspections(name: str) -> None:
    scenario, design = load_scenario(name, repair_measures_damage=False), Design(2000, TUNING_SEED)
    model = build_model(scenario)
    rules = [Inspecting(months, step / 40) for months in (2, 3, 4, 6, 9, 12, 24, 1200) for step in (4, 5, 6, 7, 8, 10)]
    watcher = RegretWatcher(solve_bound(model, 0.0), len(rules), design.lifetimes)
    simulate(model, rules, design, None, watcher)
    ranked = [rules[at] for at in np.argsort(watcher.totals @ design.sample().weights)]
    policies = {"planner": "planner", "best": ranked[0]}
    policies["best that inspects"] = next(rule for rule in ranked if rule.months < scenario.life_months)
    print(policies)
    for row in evaluate(policies, scenario, 20_000, 1, baseline="best")["policies"]:
        chosen = row["action_share"]["inspect"] * scenario.life_months - len(scenario.forced_inspection_months)
        ratio = f"{100 * row['mean_ratio']:.1f} ± {100 * Z_95 * row['mean_ratio_se']:.1f} % of the best"
        print(f"{name} {row['name']}: {_line(row)}, {ratio}, {chosen:.1f} attempts to inspect by choice", flush=True)


if __name__ == "__main__":
    {"sensor": sensor, "inspections": inspections}[sys.argv[1]](*sys.argv[2:])
