import numpy as np
import pytest

from lee_gym import evaluate, load_policy, load_scenario
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.simulation.model import build_model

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
    def inspections(cost_gbp):
        missions = {"booking_gbp": [0, *[2000] * 6], "access_gbp": [0, *[1000] * 6], "hours": [0.1, *[15] * 6]}
        missions["execution_gbp"] = [cost_gbp, 4000, 4000, 6000, 36_000, 3.5e6, 5e6]
        scenario = load_scenario("cs1-calendar", life_months=60, missions=missions)
        return evaluate("planner", scenario, 40)["policies"][0]["action_share"]["inspect"]

    assert inspections(50) > 0.05 and inspections(1e6) == 0
