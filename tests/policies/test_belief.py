"""The belief against a particle filter that shares none of its arithmetic, and its answers to surprises."""

import numpy as np
import pytest
from scipy.stats import norm

from lee_gym.planning.bound import RATE_NODES
from lee_gym.planning.grid import rate_grid
from lee_gym.policies.belief import make_prior, new_beliefs, update_beliefs
from lee_gym.scenario import load_scenario
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics

PARTICLES = 150_000


@pytest.fixture(scope="module")
def statistics():
    return monthly_statistics(build_model(load_scenario("cs1")))


@pytest.fixture(scope="module")
def priors(statistics):
    return make_prior(statistics, rate_grid(statistics, RATE_NODES))


def believed(statistics, priors, months, findings, repairs=(), stopped=()):
    """The mean and deviation of the damage, and then of the rate."""
    beliefs = new_beliefs(priors, 1)
    for age in range(months):
        seen = np.array([age in repairs]), np.array([findings.get(age, np.nan)]), np.array([age in stopped])
        update_beliefs(statistics.model.packed, priors, beliefs, age % 12, *seen)
    weights, means, variances = beliefs[0].tolist()
    damage, between = moments(means, weights)
    return damage, np.sqrt(between**2 + np.dot(weights, variances)), *moments(priors["rates"][0], weights)


def moments(values, weights):
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def filtered(statistics, months, findings, repairs=(), stopped=()):
    """The same from drawn coatings, drawn months of weather and the exact density of truncated noise."""
    random = np.random.default_rng(0)
    fast = random.normal(0.5, 1.5, 5000)  # wider than the coatings are, so that fast ones have particles too
    rates = statistics.station_rates(*statistics.model.erosion_terms(fast, random.normal(size=5000)))[:, -1]
    rates, weights = np.repeat([rates, norm.pdf(fast) / norm.pdf(fast, 0.5, 1.5)], PARTICLES // 5000, axis=1)
    damage = np.zeros(PARTICLES)
    for age in range(months):
        if age in findings:
            weights *= norm.pdf(findings[age], damage, 0.1) / (norm.cdf(1, damage, 0.1) - norm.cdf(0, damage, 0.1))
        if age in repairs:
            damage = random.normal(0.05, 0.001, PARTICLES)
        damage = np.minimum(damage + rates * random.choice(statistics.dose_shares[age % 12], PARTICLES), 1)
        weights *= (damage == 1) == (age in stopped)
    assert weights.sum() ** 2 / (weights**2).sum() > 500
    return *moments(damage, weights), *moments(rates, weights)


HISTORIES = {
    "never seen": (18, {}),
    "early findings near zero": (8, {2: 0.01, 3: 0.12, 4: 0.0, 5: 0.06}),
    "fast, with repairs": (30, {3: 0.2, 5: 0.33, 8: 0.45, 16: 0.5, 25: 0.38}, {8, 16, 25}),
    "a repair without a finding": (26, {10: 0.3, 24: 0.2}, {12}),
    "heavy damage as predicted": (26, {12: 0.4, 20: 0.62, 24: 0.8}),
    "still running after four years": (48, {}),
    "a stop and its repair": (30, {6: 0.3, 24: 0.93}, {24}, range(20, 24)),
}


@pytest.mark.parametrize("history", HISTORIES.values(), ids=HISTORIES)
def test_belief_agrees_with_a_particle_filter(statistics, priors, history):
    damage, damage_sd, rate, rate_sd = believed(statistics, priors, *history)
    exact = filtered(statistics, *history)
    assert damage == pytest.approx(exact[0], abs=0.1 * exact[1])
    assert rate == pytest.approx(exact[2], abs=0.1 * exact[3])
    assert (damage_sd, rate_sd) == pytest.approx(exact[1::2], rel=0.08)


GENTLE = {age: 0.06 * age / 12 for age in range(6, 48, 6)}


def test_hail_on_a_gentle_blade_sets_the_damage_and_opens_the_rate(statistics, priors):
    before = believed(statistics, priors, 49, GENTLE)
    after = believed(statistics, priors, 49, GENTLE | {48: 0.6})
    assert before[0] < 0.35 and before[2] < 0.1
    assert 0.6 < after[0] < 0.65 and after[1] == pytest.approx(0.1, abs=0.02)
    assert after[2] > 2 * before[2] and after[3] > 5 * before[3]


def test_a_fast_material_is_learned_from_two_findings(statistics, priors):
    past = dict.fromkeys(range(12, 121, 12), 0.2)
    findings = past | {132: 0.75, 138: 0.4}  # 0.7 a year since the tenth repair
    assert believed(statistics, priors, 139, findings, set(findings))[2] == pytest.approx(0.7, abs=0.15)


def test_a_high_surprise_never_makes_a_fast_blade_look_slower(statistics, priors):
    past = dict.fromkeys(range(4, 61, 4), 0.35)
    before = believed(statistics, priors, 62, past, set(past))[2]
    assert believed(statistics, priors, 62, past | {61: 0.7}, set(past))[2] >= before > 0.75


def test_one_low_surprise_sets_the_damage_but_keeps_a_fast_past_in_mind(statistics, priors):
    past = dict.fromkeys(range(8, 65, 8), 0.55)
    damage, _, rate, rate_sd = believed(statistics, priors, 73, past | {72: 0.05}, set(past))
    assert damage < 0.12
    assert rate + 2 * rate_sd > 0.7


def test_a_stop_that_erosion_cannot_explain_leaves_the_rate(statistics, priors):
    before = believed(statistics, priors, 44, GENTLE)
    after = believed(statistics, priors, 45, GENTLE, stopped={44})
    assert after[0] == pytest.approx(1) and after[2] == pytest.approx(before[2], rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_findings_that_fit_no_blade_leave_a_valid_belief(statistics, priors, seed):
    random = np.random.default_rng(seed)
    beliefs = new_beliefs(priors, 20)
    for age in range(120):
        findings = random.choice([np.nan, np.nan, 0, 0.3, 0.6, 1], 20)
        seen = random.random(20) < 0.05, findings, random.random(20) < 0.02
        update_beliefs(statistics.model.packed, priors, beliefs, age % 12, *seen)
        assert np.allclose(beliefs["weight"].sum(axis=1), 1)
        assert ((beliefs["mean"] >= 0) & (beliefs["mean"] <= 1) & (beliefs["variance"] >= 0)).all()
