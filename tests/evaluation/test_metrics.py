import numpy as np
import pytest
from scipy import stats

from lee_gym.blade.coating import Coating
from lee_gym.evaluation.metrics import Sample
from lee_gym.evaluation.sampling import Design


def test_by_hand():
    values, sample = np.arange(1.0, 101), Sample.plain(100)
    assert sample.mean(values) == pytest.approx((50.5, stats.sem(values)))
    assert (sample.quantile(values, 0.5), sample.quantile(values, 0.95)) == (50, 95)
    assert sample.mean(sample.tail_terms(values, 0.95)).value == pytest.approx(98)
    assert sample.ratio(2 * values, values) == pytest.approx((2, 0))
    assert Sample(np.array([0.7, 0.2, 0.1]), np.zeros(3, int)).quantile(np.array([3.0, 1, 2]), 0.25) == 2


def test_stratified_estimates_of_a_lognormal_are_unbiased_and_their_intervals_cover():
    design, random = Design(1010, 0), np.random.default_rng(0)
    sample, law = design.sample(), stats.lognorm(np.hypot(1, 0.3))
    sigma = law.args[0]
    truths = [law.mean(), law.mean() * stats.norm.cdf(sigma - stats.norm.ppf(0.95)) / 0.05, law.mean() / np.exp(0.5)]
    estimates, covered = [], []
    for _ in range(400):
        scores = stats.norm.ppf(design.ranks(np.arange(1010), random.random(1010)))
        values = np.exp(scores + 0.3 * random.normal(size=1010))
        found = [
            sample.mean(values),
            sample.mean(sample.tail_terms(values, 0.95)),
            sample.ratio(values, np.exp(scores)),
        ]
        intervals = [one.interval for one in found] + [sample.quantile_interval(values, 0.95)]
        estimates.append([one.value for one in found])
        covered.append(
            [low <= truth <= high for (low, high), truth in zip(intervals, [*truths, law.ppf(0.95)], strict=True)]
        )
    np.testing.assert_allclose(np.mean(estimates, axis=0), truths, rtol=0.004)
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.035)


@pytest.mark.parametrize("correlation", [0.0, 0.9])
def test_rotating_the_coatings_scores_keeps_their_distribution(correlation):
    fast, neutral = np.random.default_rng(0).normal(size=(2, 200_000))
    c1, c2 = Coating(c1=1.45e11, c2=4.98, correlation=correlation).draw(fast, neutral, 78)
    np.testing.assert_allclose([c1.mean(), c1.std(), c2.mean(), c2.std()], [1.45e11, 7.25e9, 4.98, 0.0996], rtol=0.005)
    assert np.corrcoef(c1, c2)[0, 1] == pytest.approx(correlation, abs=0.01)
    assert np.corrcoef(fast, np.log(78**c2 / c1))[0, 1] > 0.9999
