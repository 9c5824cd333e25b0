import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lee_gym import load_scenario
from lee_gym.blade.coating import swept_rain_s
from lee_gym.random_bits import bits, truncated_normal
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics
from lee_gym.weather.site import load_site
from lee_gym.weather.sources.markov import alias_tables, rain_classes
from lee_gym.weather.sources.source import draw_years, open_source


def test_generator_gives_splitmix64s_published_sequence():
    first = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [bits(np.uint64(1234567), counter) for counter in range(3)] == first


def test_truncated_normal_follows_scipys():
    draws = [truncated_normal(np.uint64(bits(np.uint64(7), key)), 0.05, 0.1) for key in range(4000)]
    assert stats.kstest(draws, stats.truncnorm(-0.5, 9.5, 0.05, 0.1).cdf).pvalue > 0.01


@given(st.lists(st.floats(0, 1), min_size=8, max_size=8).filter(lambda row: sum(row) > 1e-6))
def test_an_alias_table_holds_its_distribution(row):
    (keep,), (alias,) = alias_tables(np.array([row]))
    np.testing.assert_allclose((keep + np.bincount(alias, 1 - keep, 8)) / 8, np.array(row) / sum(row), atol=1e-12)


@pytest.mark.parametrize("shape", [0.5, 1.0, 2.0])
def test_rain_classes_keep_the_weibulls_mean(shape):
    assert rain_classes(shape, 1.5, lambda x: x).mean() == pytest.approx(1.5 * math.gamma(1 + 1 / shape), rel=1e-3)


def test_swept_rain_by_hand():
    # 1 mm/h: D50 = 1.1046 mm, so drops fall at 4.341 m/s.
    assert swept_rain_s(np.array(1.0), 9.65, 10.3, 0.6, 0.5) == pytest.approx(1e-3 / 6 / 4.341, rel=1e-3)


def test_the_kernel_runs_the_sites_chains():
    site = load_site("fino1")
    drawn, february = draw_years(open_source(site, "chains"), 400, 3), slice(31 * 144, 59 * 144)
    wind, wet = (drawn.wind_m_s[:, february] * 2).astype(int), (drawn.rain_mm_per_h[:, february] > 0).astype(int)
    moves, wet_moves = np.zeros((64, 64)), np.zeros((2, 2))
    np.add.at(moves, (wind[:, :-1], wind[:, 1:]), 1)
    np.add.at(wet_moves, (wet[:, :-1], wet[:, 1:]), 1)

    expected = moves.sum(axis=1, keepdims=True) * site.wind_transitions[1]
    common = expected > 20
    assert stats.chi2.sf((((moves - expected) ** 2)[common] / expected[common]).sum(), common.sum()) > 0.001
    assert wet_moves[0, 1] / wet_moves[0].sum() == pytest.approx(site.rain_start[1], rel=0.025)
    assert wet_moves[1, 0] / wet_moves[1].sum() == pytest.approx(site.rain_stop[1], rel=0.025)


def test_the_exposure_factor_gives_the_papers_mean_rate():
    assert monthly_statistics(build_model(load_scenario("cs1"))).mean_tip_rate() == pytest.approx(0.3, rel=0.003)


def test_wind_dependent_rain_erodes_faster_at_fino1():
    paired = monthly_statistics(build_model(load_scenario("cs1", weather="wind-dependent-rain"))).mean_tip_rate()
    assert 1.15 < paired / 0.3 < 1.4


def test_a_taller_turbine_meets_the_wind_of_its_own_height():
    low, high = (build_model(load_scenario("cs1", turbine=name)).source for name in ("nrel5mw", "iea15mw"))
    ratio = draw_years(high, 100, 0).wind_m_s.mean() / draw_years(low, 100, 0).wind_m_s.mean()
    assert ratio == pytest.approx((150 / 90) ** 0.1, abs=0.012)
