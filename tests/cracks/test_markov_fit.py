import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import binom

from lee_gym.cracks.logs import Entry
from lee_gym.cracks.markov import POD_TABLES, PUBLISHED_TRANSITIONS, MarkovModel
from lee_gym.cracks.markov_fit import FleetLikelihood, cut_at_repairs, fit_transitions
from made_up.cracks import simulate_log

TRUTH = (0.03, 0.04, 0.08, 0.05, 0.03, 0.04)
PERFECT = (1.0,) * 6


def fitted(blades, seed):
    ages = np.tile(np.arange(12, 145, 12), (blades, 1))
    return fit_transitions(cut_at_repairs(simulate_log(MarkovModel(TRUTH), ages, seed))[0])


def test_likelihood_by_hand():
    a, b = 0.2, 0.3
    likelihood = FleetLikelihood([[(1, 0)], [(1, 1), (2, 2)]], POD_TABLES["standard"])
    nothing_found = 1 - a + a * 0.6
    second_given_a_find = b * 0.8 / (b * 0.8 + (1 - b) * 0.4)
    expected = np.log(nothing_found * a * 0.4 * second_given_a_find)
    assert likelihood(np.array([a, b, 0.1, 0.1, 0.1, 0.1]))[0] == pytest.approx(expected)


def test_gradient_equals_finite_differences():
    ages = np.random.default_rng(0).integers(1, 50, (60, 5)).cumsum(axis=1)
    likelihood = FleetLikelihood(cut_at_repairs(simulate_log(MarkovModel(), ages, 0))[0], POD_TABLES["standard"])
    at = np.array(TRUTH)
    assert likelihood(at)[1] == pytest.approx(approx_fprime(at, lambda p: likelihood(p)[0], 1e-8), rel=1e-3)


def test_a_large_fleet_gives_back_its_probabilities():
    assert fitted(6000, 1).model.transitions == pytest.approx(TRUTH, rel=0.06)


def test_intervals_cover_and_are_not_idle():
    found = np.array([fitted(150, seed).estimates for seed in range(15)])
    covered = (found[:, :, 1] <= TRUTH) & (found[:, :, 2] >= TRUTH)
    assert covered.mean() >= 0.88
    assert np.median(found[:, :, 2] / found[:, :, 1]) < 1.7


def test_one_month_of_perfect_inspections_is_a_binomial_fit():
    first, *rest = fit_transitions([[(1, 1)]] * 30 + [[(1, 0)]] * 70, PERFECT).estimates
    assert first.probability == pytest.approx(0.3, abs=1e-3)
    for limit in (first.low, first.high):
        assert 2 * (binom.logpmf(30, 100, 0.3) - binom.logpmf(30, 100, limit)) == pytest.approx(3.841, abs=0.05)
    assert [(each.low, each.high, each.determined) for each in rest] == [(0, 1, False)] * 5
    assert [each.probability for each in rest] == pytest.approx(PUBLISHED_TRANSITIONS[1:])


def test_a_fleet_without_cracks_gives_only_an_upper_limit():
    first = fit_transitions([[(100, 0)]] * 50, PERFECT).estimates[0]
    assert not first.determined and first.low == 0
    assert first.probability == pytest.approx(first.high) == pytest.approx(3.841 / 2 / 5000, rel=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("histories", [[[(6, 6)]], [[(1200, 0)], [(3, 3), (1200, 3)]], [[(0, 0), (50, 2)]]])
def test_extreme_fleets_still_give_a_model(histories):
    found = fit_transitions(histories)
    assert np.isfinite(found.log_likelihood)
    assert all(each.low <= each.probability <= each.high for each in found.estimates)


def crack(age, category, kind="", radius_m=np.nan):
    return Entry(age, age, category, labels=(kind,), radius_m=radius_m)


@pytest.mark.parametrize(
    ("entries", "kept", "reason"),
    [
        ([crack(10, 0), crack(20, 2), crack(30, 2)], [(10, 0), (20, 2), (30, 2)], None),
        ([crack(10, 3), crack(20, 1), crack(30, 4)], [(10, 3)], "fell from 3 to 1"),
        ([crack(10, 3), crack(20, 0)], [(10, 3)], "fell from 3 to 0"),
        ([crack(10, 2, "a", 30), crack(20, 3, "a", 30.9)], [(10, 2), (20, 3)], None),
        ([crack(10, 2, "a", 30.1), crack(20, 3, "a", 31.1)], [(10, 2)], "not found at 20"),
        ([crack(10, 2, "a", 30), crack(20, 3, "b", 30)], [(10, 2)], "not found at 20"),
        ([crack(10, 2, "a"), crack(10, 1, "c"), crack(20, 3, "b"), crack(20, 2, "a")], [(10, 2), (20, 3)], None),
        ([crack(10, 2, "a", 30), crack(20, 3)], [(10, 2), (20, 3)], None),
        ([crack(10, 2), Entry(11, 10, repaired=True), crack(40, 3)], [(10, 2)], "recorded at 10"),
        ([crack(10, 1), crack(11, 4)], [(10, 1)], "one category a month"),
        ([crack(10, 0), crack(11, 4)], [(10, 0), (11, 4)], None),
    ],
)
def test_rule_for_repairs(entries, kept, reason):
    histories, dropped = cut_at_repairs({"A": entries})
    assert histories == [kept]
    assert [reason in each.reason for each in dropped] == ([True] if reason else [])
