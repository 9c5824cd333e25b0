"""The rules of one month, against hand calculations."""

import numpy as np
import pytest

from lee_gym import LEEBladeEnv, load_scenario

OPERATE, INSPECT, REPAIR = range(3)


def gated(p1=1.0, p2=1.0, p3=1.0, base="cs1-calendar", **fields):
    access = {name: [[chance] * 7] * 12 for name, chance in (("p1", p1), ("p2", p2), ("p3", p3))}
    env = LEEBladeEnv(load_scenario(base, access=access, coating={"c1_cv": 0, "c2_cv": 0}, **fields))
    env.reset(seed=5)
    return env


@pytest.mark.parametrize(
    ("gates", "outcome", "inspection", "repair"),
    [
        ((0, 1, 1), "no_weather", 0, 0),
        ((1, 0, 1), "no_window", 1600, 2000),
        ((1, 1, 0), "aborted", 2600, 3000),
        ((1, 1, 1), "success", 5800, 7000),
    ],
)
def test_each_gate_has_its_cost(gates, outcome, inspection, repair):
    env = gated(*gates)
    for action, cost in ((INSPECT, inspection), (REPAIR, repair)):
        info = env.step(action)[4]
        assert (info["mission_outcome"], info["cost_maintenance"]) == (outcome, cost)
        assert (info["measurement"] is not None) == (info["cost_downtime"] > 0) == (outcome == "success")


@pytest.mark.parametrize(
    ("damage", "cost", "hours"),
    [(0.0, 7000, 6), (0.2, 7000, 15), (0.4, 10_000, 18), (0.6, 42_000, 40), (0.8, 3_750_000, 72), (1, 5_250_000, 72)],
)
def test_severity_follows_the_true_damage(damage, cost, hours):
    env, months, true_damage = gated(), 0, 0.0
    while true_damage < damage:
        true_damage, months = env.step(OPERATE)[4]["true_damage"], months + 1
    info = env.step(REPAIR)[4]

    stopped = gated(0, exposure_factor=1000)  # the same weather, with all of that month's production lost
    production_gbp = [stopped.step(OPERATE)[4]["cost_downtime"] for _ in range(months + 1)][-1]
    days = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)[months % 12]
    assert info["cost_maintenance"] == cost
    assert info["cost_downtime"] == pytest.approx(production_gbp * hours / (24 * days), rel=1e-9 if months else 0.3)
    assert 0.045 < info["true_damage"] < 0.13


def test_the_estimate_by_hand():
    env = gated()
    for _ in range(12):
        observation = env.step(OPERATE)[0]
    np.testing.assert_allclose(observation, [12, 288, 0.3, 1, 0.3], rtol=1e-6)

    observation, *_, info = env.step(INSPECT)
    first = info["measurement"]
    rate = (6 * 0.3 + 12 * first) / 18
    np.testing.assert_allclose(observation, [13, 287, (0.3 + first) / 2 + rate / 12, 2, rate], rtol=1e-6)

    observation, *_, info = env.step(REPAIR)
    evidence = 6 * 0.3 + 12 * first + 12 * info["measurement"]
    np.testing.assert_allclose(observation, [1, 286, 0.05 + evidence / 31 / 12, 3, evidence / 31], rtol=1e-6)

    observation, *_, info = env.step(INSPECT)
    assert observation[4] == pytest.approx((evidence + 12 * max(info["measurement"] - 0.05, 0)) / 32)


def test_months_three_to_six_are_inspections():
    env = gated(base="cs1")
    assert [env.step(REPAIR)[4]["executed_action"] for _ in range(8)] == [2, 2, 1, 1, 1, 1, 2, 2]


def test_a_stop_forces_repair_attempts_even_in_the_inspection_months():
    env = gated(0, base="cs1", exposure_factor=1000)
    steps = [env.step(OPERATE) for _ in range(5)]
    assert [info["executed_action"] for *_, info in steps] == [0, 2, 2, 2, 2]
    assert all(observation[2] == info["true_damage"] == 1 and info["stopped"] for observation, *_, info in steps)
    assert all(info["cost_aero"] == 0 and 5e4 < info["cost_downtime"] < 5 * 744 * 50 for *_, info in steps[1:])


@pytest.mark.parametrize(("counted", "months"), [(True, 6), (False, 1)])
def test_the_months_of_an_outage_can_be_left_out_of_the_rate(counted, months):
    env = gated(exposure_factor=1000, stop_forces_repair=False, estimator={"counts_stopped_months": counted})
    assert [env.step(OPERATE)[4]["stopped"] for _ in range(6)] == [True] * 6
    observation, _, _, _, info = env.step(INSPECT)
    assert observation[4] == pytest.approx((6 * 0.3 + 12 * info["measurement"]) / (6 + months), rel=1e-5)


def test_the_first_rate_weighs_the_months_that_the_scenario_says():
    env = gated(estimator={"initial_rate_per_year": 0.5, "initial_weight_months": 18})
    for _ in range(6):
        env.step(OPERATE)
    observation, _, _, _, info = env.step(INSPECT)
    assert observation[4] == pytest.approx((18 * 0.5 + 6 * 2 * info["measurement"]) / 24, rel=1e-5)
