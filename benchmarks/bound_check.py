"""The bound on finer grids, and the cost of its own policy in the 10-minute model: bound_check.py SCENARIO"""

import sys
from functools import partial

import numpy as np

from lee_gym import load_scenario
from lee_gym.evaluation.sampling import Design
from lee_gym.planning.bound import solve_bound
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.simulation.records import total_cost

model = build_model(load_scenario(sys.argv[1]))
for cells, nodes in ((100, 49), (200, 97), (400, 193)):
    print(f"{cells} damage cells, {nodes} rates: £{solve_bound(model, 0.0, cells, nodes).expected_cost:,.0f}")

bound, design = solve_bound(model, 0.0), Design(10_000, 1)
numbers, batch = np.arange(design.lifetimes), Lives(model, design.lifetimes)
batch.start(design.seed, numbers, partial(design.ranks, numbers))
positions = bound.rate_positions(batch)
for age in range(model.scenario.life_months):
    batch.actions[0] = bound.regrets(age, positions, batch.blades["largest_damage"][0]).argmin(axis=1)
    batch.advance()
cost = design.sample().mean(total_cost(batch.blades[0]))
failed = design.sample().mean(batch.blades["failures"][0] > 0)
print(f"simulated with the true state known: £{cost.value:,.0f} ± {1.96 * cost.se:,.0f}, PoF {failed.value:.1%}")
