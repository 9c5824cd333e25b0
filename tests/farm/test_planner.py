import numpy as np
import pytest
from scipy.stats import norm

from lee_gym.belief.farm_filter import FarmBeliefs, climate_of
from lee_gym.evaluation.farm_lives import simulate_farm
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.workers import Workers
from lee_gym.planning.campaigns import DEFERRED, Terms, plan_campaign
from lee_gym.planning.farm_bound import farm_bound
from lee_gym.planning.values import Gains
from lee_gym.policies.farm import Yearly, make_planner
from lee_gym.simulation.farm.lives import FarmLives
from lee_gym.simulation.farm.records import SEEN
from lee_gym.simulation.records import total_cost

FAST = {"c1": 1.4e22}


def both(model, lives):
    policies = [make_planner(model, together) for together in (True, False)]
    return simulate_farm(model, policies, Design(lives, 1, "plain"), Workers(1))


def test_with_free_unlimited_logistics_and_unrelated_turbines_the_planners_agree(small_farm):
    free = {"count": 100, "mobilisation": 0, "day_rate": 0}
    model = small_farm({"teams": free, "drones": free, "vessel": {"day_rate": 0}}, coating=FAST | {"c1_cv": 0})
    together, alone = both(model, 8)
    assert together["jobs"][:, 0].min() > 0 and together["jobs"][:, 1:4].sum(axis=1).min() > 0
    assert together["jobs"].tolist() == alone["jobs"].tolist()
    assert total_cost(together) == pytest.approx(total_cost(alone), rel=1e-9)


def test_the_planner_beats_independent_turbines_and_the_rule_but_not_the_bound(small_farm):
    model, design = small_farm(coating=FAST | {"c1_cv": 0.2}), Design(30, 1, "plain")
    together, alone = both(model, 30)
    rule = simulate_farm(model, [Yearly(3, last_year=9)], design, Workers(1))[0]
    for other in (alone, rule):
        assert design.sample().ratio(total_cost(together), total_cost(other)).interval[1] < 1
    assert together["failures"].sum() <= rule["failures"].sum()
    assert 0.4 < farm_bound(model)[0] / total_cost(together).mean() < 0.9


def test_the_bound_takes_the_slowest_of_a_blades_rates(small_farm):
    model = small_farm({"repaired_rate_factor": 0.25, "rate_factor_after_incubation": 3}, coating={"c1": 1e22})
    assert farm_bound(model)[0] == pytest.approx(farm_bound(small_farm(coating={"c1": 4e22}))[0])


def test_the_bound_of_blades_that_never_erode_is_their_ageing(small_farm):
    model = small_farm(coating={"c1": 1e40}, ageing_per_year=0.02, discount_rate=0.05)
    idle = simulate_farm(model, [Yearly(5, last_year=1)], Design(30, 0, "plain"), Workers(1))[0]
    assert farm_bound(model)[0] == pytest.approx(total_cost(idle).mean(), rel=0.02)


def test_beliefs_are_calibrated_and_sharing_narrows_them(small_farm):
    model = small_farm(coating=FAST | {"c1_cv": 0.2})
    batch, climate = FarmLives(model, 2, np.arange(60)), climate_of(model)
    shared, own = (FarmBeliefs(model, climate, 60, together) for together in (True, False))
    for age in range(36):
        batch.orders.inspect[:, :9] = age in (15, 27)  # the last three turbines are never seen
        batch.advance()
        for beliefs in (shared, own):
            beliefs.learn(batch.seen, np.zeros((60, 12), int), age % 12)
    truth = batch.blades["largest_damage"]
    errors = [np.log(beliefs.outlooks()["damage"] / truth) for beliefs in (shared, own)]
    assert errors[0][:, 27:].std() < 0.95 * errors[1][:, 27:].std()
    assert errors[0][:, :27].std() < 0.8 * errors[0][:, 27:].std()
    assert 0.8 < (errors[0] / shared.outlooks()["spread"]).std() < 1.2


def test_pooling_equals_a_plain_sum_over_farm_turbine_and_blade(small_farm):
    model = small_farm({"turbines": 2})
    climate, seen, levels = climate_of(model), np.zeros((1, 6), SEEN), np.zeros((1, 2), int)
    beliefs = FarmBeliefs(model, climate, 1, True)
    for age in range(60):
        beliefs.learn(seen, levels, age % 12)
    seen["rated"][0, :2] = 4, 3
    beliefs.learn(seen, levels, 0)

    farm, first, second, *blades = np.random.default_rng(0).normal(size=(6, 200_000))
    logs = [
        0.4 * farm + 0.25 * turbine + 0.12 * blade
        for turbine, blade in zip((first, first, second), blades, strict=True)
    ]
    rates, weight = np.exp(climate.log_median_rate + np.array(logs)), 1.0
    for rate, low in zip(rates, (0.6, 0.4), strict=False):
        sd = np.hypot(rate * np.sqrt(5 * climate.dose_variance[0].sum()), 0.02)
        edges = np.array([low - 0.2, low, low + 0.2, np.inf if low > 0.5 else low + 0.4])[:, None]
        weight = weight * ([0.15, 0.7, 0.15] @ np.diff(norm.cdf(edges, 5 * rate, sd), axis=0))
    assert beliefs.outlooks()["rate"][0, [0, 1, 3]] == pytest.approx(rates @ weight / weight.sum(), rel=0.02)


def campaign(gains, budget=np.inf, on_hire=0, due_next=0, teams=2):
    """A team does two jobs a month. Each costs 10, and a mobilisation 25."""
    gains = np.array(gains, float)
    months, due = gains.shape[1], np.zeros((len(gains), 4), bool)
    due[:, 0], due[:due_next, 1] = gains.max(axis=1) > 0, True
    terms = Terms(
        np.full(months, 40.0), np.arange(1, teams + 1), np.zeros((teams + 1, months)), 25.0,
        np.array([20.0, 40.0]), np.array([10.0, 30.0]), 40.0 * teams * months,
    )  # fmt: skip
    return plan_campaign(terms, Gains(gains, np.zeros((len(gains), 1)), due), on_hire, budget)


def test_a_campaign_must_be_worth_its_mobilisation():
    assert len(campaign([[12], [12], [-1]]).queue) == 0
    assert campaign([[12], [14], [-1]]).queue.tolist() == [1, 0]
    assert campaign([[1], [-1]], on_hire=1).queue.tolist() == [0]


def test_a_campaign_starts_early_enough_and_takes_the_urgent_first():
    found = campaign([[20, 21, 22], [20, 21, 22], [900, 500, 100], [20, 21, 22], [20, 21, 22]], teams=1)
    assert (found.teams, found.queue[0], sorted(found.months)) == (1, 2, [0, 0, 1, 1, 2])
    assert campaign([[20, 21, 22]] * 2).months.tolist() == [2, 2]


def test_teams_and_budget_go_to_the_jobs_of_most_worth():
    gains = [[30], [90], [40], [80], [70], [60]]
    assert sorted(campaign(gains).queue) == [1, 3, 4, 5]
    found = campaign(gains, budget=50)
    assert (found.teams, sorted(found.queue), found.spend) == (1, [1, 3], 45)
    assert (campaign(gains, budget=34).months == DEFERRED).all()


def test_work_that_next_season_cannot_hold_is_brought_forward():
    gains = [[-4], [-1], [-5], [-2], [-6], [-3], [100]]
    assert campaign(gains, due_next=4).queue.tolist() == [6]
    found = campaign(gains, due_next=6, on_hire=2)
    assert sorted(found.queue) == [1, 3, 6] and found.price == pytest.approx(2 / 20, abs=1e-5)
