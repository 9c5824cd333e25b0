from statistics import NormalDist

import numpy as np
import pytest

from lee_gym import load_policy, load_scenario
from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.planning.bound import plain_bound, solve_bound
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.simulation.records import total_cost


def test_without_erosion_only_the_forced_inspections_cost():
    scenario = load_scenario("cs1", exposure_factor=0, energy_price_gbp_per_mwh=0)
    access, expected = scenario.access, 0.0
    for month in (2, 3, 4, 5):
        p1, p2, p3 = access.p1[month][0], access.p2[month][0], access.p3[month][0]
        expected += p1 * (1600 + p2 * (1000 + p3 * 3200))
    assert plain_bound(build_model(scenario))[0] == pytest.approx(expected)


@pytest.mark.parametrize(("exposure", "penalty"), [(2.0, 0.0), (9.0, 1e6)])
def test_the_bounds_own_policy_costs_the_bound_in_the_ten_minute_model(exposure, penalty):
    model = build_model(load_scenario("cs2", life_months=60, exposure_factor=exposure, coating={"c2_cv": 0.005}))
    bound, batch = solve_bound(model, penalty), Lives(model, 3000)
    batch.start(1, np.arange(3000))
    positions = bound.rate_positions(batch)
    for age in range(60):
        batch.actions[0] = bound.regrets(age, positions, batch.blades["largest_damage"][0]).argmin(axis=1)
        batch.advance()
    costs = total_cost(batch.blades[0]) + penalty * batch.blades["failures"][0]
    assert costs.mean() == pytest.approx(bound.expected_cost, abs=3 * costs.std() / 3000**0.5)


def test_a_rules_regrets_add_up_to_its_cost_above_the_bound():
    model, design = build_model(load_scenario("cs1", life_months=60, coating={"c2_cv": 0})), Design(1500, 2, "plain")
    bound = solve_bound(model, 0.0)
    watcher = RegretWatcher(bound, 1, 1500)
    costs = total_cost(simulate(model, [load_policy("tbr-4")], design, watcher=watcher))[0]
    gap = design.sample().mean(costs - watcher.totals[0])
    assert costs.mean() > 1.5 * bound.expected_cost
    assert gap.value == pytest.approx(bound.expected_cost, abs=3 * gap.se + 0.01 * bound.expected_cost)


def test_the_grid_error_is_under_one_percent():
    bound, error = plain_bound(build_model(load_scenario("cs1")))
    assert 0 < error < 0.01 * bound


def test_a_focus_weighs_routine_costs_at_its_rate_alone():
    """Where the blade cannot fail, all costs are routine, so the weight multiplies the cost of a life."""
    model = build_model(load_scenario("cs1", life_months=24))
    plain = solve_bound(model, 1e6)
    node = int(np.searchsorted(plain.grid.prior.cumsum(), 0.1))
    score = NormalDist().inv_cdf(plain.grid.prior[:node].sum() + plain.grid.prior[node] / 2)
    ratios = solve_bound(model, 1e6, focus=(9, score)).new_blade_cost / plain.new_blade_cost
    assert ratios[[node - 10, node, node + 10]] == pytest.approx([1, 10, 1], rel=1e-3)
