import numba
import numpy as np
import pytest

from lee_gym import evaluate, load_policy, load_scenario
from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.planning.grid import rate_grid
from lee_gym.policies import belief_values as space
from lee_gym.policies.belief_values import solve_beliefs
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics

NEVER_REACHED = {"p1": [[0.0] * 7] * 12}


@pytest.mark.parametrize("name", ["planner", "dqn-cs1"])
def test_actions_do_not_change_with_hidden_state(name):
    """No mission gets through, so lives with very different coatings and damage all look the same from outside."""
    policy = load_policy(name, "cs1")
    world = build_model(load_scenario("cs1", access=NEVER_REACHED, exposure_factor=0.4))
    months = []

    def note(month):
        if month.age_months < 36:
            months.append((month.observations[0], month.batch.actions[0].copy(), month.true_damage[0]))

    simulate(world, [policy], Design(40, 0), watcher=note)
    observations, actions, damage = map(np.array, zip(*months, strict=True))
    assert damage[-1].max() > 5 * damage[-1].min() and damage.max() < 1
    assert (observations == observations[:, :1]).all()
    assert (actions == actions[:, :1]).all() and {0, 2} <= set(actions[:, 0])


def test_the_planner_lies_between_the_bound_and_the_rules():
    scenario = load_scenario("cs1", life_months=120, coating={"c2_cv": 0.008})
    result = evaluate(["planner"], scenario, 500, 3, baseline="ac-best")
    (planner,) = result["policies"]
    assert planner["mean_ratio_ci"][1] < 1
    assert result["bound"] < planner["mean"] < 1.4 * result["bound"]


def test_it_inspects_when_the_information_is_worth_the_mission():
    def inspections(expected_cost):
        missions = {"booking_gbp": [0, *[2000] * 6], "access_gbp": [0, *[1000] * 6], "hours": [0.1, *[15] * 6]}
        missions["execution_gbp"] = [expected_cost, 4000, 4000, 6000, 36_000, 3.5e6, 5e6]
        scenario = load_scenario("cs1-calendar", life_months=60, missions=missions)
        return evaluate("planner", scenario, 40)["policies"][0]["action_share"]["inspect"]

    assert inspections(50) > 0.05 and inspections(1e6) == 0


def test_a_measurement_narrows_a_belief_without_moving_its_mean():
    model = build_model(load_scenario("cs1"))
    statistics, blends = monthly_statistics(model), np.zeros(2, space.BLEND)
    spaces = space.make_space(statistics, rate_grid(statistics, 97))
    spaces["weather_years"] = 0
    compiled = numba.njit(lambda *arguments: space.find_blends(*arguments))  # its records need numba
    compiled(model.packed[0], spaces[0], 0.25 / 0.3, np.log(0.3), 0.16, blends)
    rates = space.rate_shares(spaces[0]) @ np.exp(spaces["log_rates"][0])
    variances = space.row_beliefs(spaces[0])[:, 1]

    def mean(by_row):
        return [blend["weights"][: blend["count"]] @ by_row[blend["rows"][: blend["count"]]] for blend in blends]

    assert mean(rates) == pytest.approx([0.3, 0.3], rel=1e-3)
    # A deviation of 0.1 in a gain of 0.25 is a log variance of 0.16, the belief's own. So it halves that.
    assert mean(variances) == pytest.approx([0.16, 0.08], rel=1e-3)


class EveryYear:
    def act(self, observations):
        return np.where(observations[:, 2] >= 0.15, 2, observations[:, 1] % 12 == 0)


def simulated_regrets(scenario, rules, lifetimes):
    """The planner's and the rules' mean costs above the bound, and the planner's totals."""
    model, design = build_model(scenario), Design(lifetimes, 3)
    planner = load_policy("planner", scenario)
    watcher = RegretWatcher(planner.bound, 1 + len(rules), lifetimes)
    totals = simulate(model, [planner, *rules], design, None, watcher)
    return watcher.totals @ design.sample().weights, totals[0]


def test_where_access_is_poor_and_repairs_measure_nothing_it_inspects_and_beats_the_rules():
    scenario = load_scenario("cs2", life_months=120, repair_measures_damage=False)
    (planner, *rules), totals = simulated_regrets(scenario, [load_policy("ac-0.15"), EveryYear()], 500)
    assert totals["action_counts"][:, 1].mean() > len(scenario.forced_inspection_months) + 3
    assert planner < 0.88 * min(rules)


def test_with_a_known_coating_the_simulation_meets_the_regret_that_it_planned_for():
    scenario = load_scenario("cs1", life_months=60, coating={"c1_cv": 0, "c2_cv": 0})
    (simulated,), _ = simulated_regrets(scenario, [], 500)
    planner = load_policy("planner", scenario)
    planned = solve_beliefs(planner.model, scenario.failure_penalty, (0, 0)).regrets[
        0, planner.bound.grid.prior.argmax(), 0
    ]
    assert simulated == pytest.approx(planned, rel=0.25) and simulated < 0.1 * planner.bound.expected_cost


def test_it_repairs_sooner_the_less_sure_it_is():
    planner = load_policy("planner", "cs1")
    rates, damage = planner.bound.grid.rates, np.linspace(0.06, 0.6, 55)[:, None]

    def repairs_from(spread):
        weights = np.exp(-(np.log(rates / 0.15) ** 2) / 2 / spread**2)
        weights /= weights.sum()
        beliefs = planner.start(55).beliefs
        beliefs["weight"], beliefs["mean"] = weights, np.minimum(0.05 + (damage - 0.05) * rates / (weights @ rates), 1)
        costs = planner.action_costs(beliefs, 128)
        return damage[(costs[:, 2] < costs[:, 0]).argmax(), 0]

    assert 0.1 < repairs_from(0.4) < repairs_from(0.05) - 0.03


def test_with_slowing_it_does_not_ride_the_edge():
    scenario = load_scenario("cs2-slowing", life_months=96)
    result = evaluate(["planner", "ac-0.3-slow-3"], scenario, 300, 3, baseline="planner")
    planner, rule = result["policies"]
    assert planner["pof"] < 0.005 and planner["slowed_share"] > 0.2
    assert result["bound"] < planner["mean"] < 1.6 * result["bound"] and rule["mean_ratio_ci"][0] > 1
    assert sum(planner["cost_parts"].values()) == pytest.approx(planner["mean"])
