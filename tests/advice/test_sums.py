"""The advice's sums of money and risk by hand, from stated beliefs and tables in which no term is zero."""

from types import SimpleNamespace

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.actions import OPERATE
from lee_gym.belief.doses import Doses
from lee_gym.belief.posterior import Lines
from lee_gym.inspections.visits import NONE
from lee_gym.planning import missions, rotor_speed


@pytest.mark.parametrize(("inspection_cost", "pays"), [(49.0, True), (51.0, False)])
def test_a_repair_an_inspection_and_a_months_wait(inspection_cost, pays):
    """A repair gains 1000 × (damage − 0.5). The damage is 0.4 with a chance of 3 in 4, and otherwise 0.7."""
    extra = np.broadcast_to(1000 * (0.5 - (np.arange(101) + 0.5) / 100), (6, 2, 101))
    tables = tuple(np.float32(extra - more) for more in (0, 100, 60))  # for ranking, with the penalty, and without
    weights, means, variances = np.array([[0.75, 0.25]]), np.array([[0.4, 0.7]]), np.full((1, 2), 0.005**2)
    ahead, plans = missions._Ahead(np.arange(6) / 12, np.arange(6) * 1e-4), np.zeros(1, missions.PLAN).view(np.recarray)
    beliefs = (weights, weights, means, variances)
    missions._plan.py_func(tables, inspection_cost, 0.24, np.array([0.12, 0.6]), ahead, [0], [1], *beliefs, plans)

    plan, blind = plans[0], 0.75 * -100 + 0.25 * 200
    assert (plan.urgency, plan.waiting, plan.waiting_without_penalty) == pytest.approx((blind, blind + 100, blind + 60))
    assert plan.inspection_pays == pays  # one who looks first repairs only the worse case, and gains 0.25 × 200
    assert plan.months_to_repair == 2  # the mean rate of 0.24 a year adds 20 to the gain each month


def test_an_inspection_is_priced_with_the_attempts_that_it_takes(monkeypatch):
    monthly = SimpleNamespace(attempt_cost=np.full((12, 1), 3000), success_chance=np.full((12, 1), 0.6))
    bound, asked = SimpleNamespace(monthly=monthly, grid=SimpleNamespace(rates=np.array([0.1, 0.2]))), []
    monkeypatch.setattr(missions, "_tables", lambda bound, model: None)
    monkeypatch.setattr(missions.Planning, "model", lambda planning, start: None)
    monkeypatch.setattr(missions, "_plan", lambda tables, inspection, *_: asked.append(inspection))
    beliefs = SimpleNamespace(as_of=5, doses=Doses(0, np.arange(9.0), np.arange(9.0)))
    planning = missions.Planning(load_scenario(), bound, None, 0, 0, None)
    planning.plan(beliefs, Lines(*np.full((3, 1, 2), 0.5)), np.array([0]))
    assert asked == [5000]


def test_what_slowing_costs_and_saves(monkeypatch):
    """Level 2 gains most, but returns less than a quarter on its energy."""
    scenario, net_gains = load_scenario("cs1-slowing"), {1e6: [0, 700, 800], 0: [0, 400, 500]}  # by failure penalty
    packed = {"output_share": np.full((1, 300), 0.9), "erosion_kept": np.array([[1, 0.85, 0.7]])}
    model = SimpleNamespace(scenario=scenario, packed=packed)
    statistics = SimpleNamespace(slowing_mwh=np.outer([0, 20, 100], np.ones(12)))

    def solved(model, penalty, cells):
        monthly = SimpleNamespace(success_chance=np.ones(12))
        return SimpleNamespace(extras=np.array([net_gains[penalty]]), monthly=monthly, statistics=statistics)

    monkeypatch.setattr(rotor_speed, "solve_bound", solved)
    monkeypatch.setattr(rotor_speed, "_gains", lambda packed, extras, *belief: extras)
    monkeypatch.setattr(rotor_speed, "likely_weights", lambda lines, rates: np.ones((1, 1)))
    planning = SimpleNamespace(scenario=scenario, rates=None, model=lambda start: model, build=lambda scenario: model)
    lines = SimpleNamespace(mean=np.full((1, 1), 0.4), variance=np.full((1, 1), 0.01))
    (advice,) = rotor_speed.advise_slowing(planning, lines, 24, *np.array([[0], [OPERATE], [NONE]]))
    cost = 20 * 0.9 * 50
    by_hand = {"level": 1, "energy_lost_mwh": 18, "cost": cost, "saving": 400 + cost, "penalty_saved": 700 - 400}
    assert advice.items() >= by_hand.items()
