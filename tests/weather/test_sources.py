"""Resampled and synthetic weather, the choice between sources, and weather windows."""

from dataclasses import replace

import numpy as np
import pytest

from lee_gym.errors import InputError
from lee_gym.weather.site import load_site
from lee_gym.weather.sources.resampling import mean_block_days
from lee_gym.weather.sources.source import draw_years, open_source, window_limits, window_shares
from lee_gym.weather.synthetic import MONTH_OF_HOUR
from lee_gym.weather.years import Years

FINO1 = load_site("fino1")


def numbered(years, known=None, wind_by_day=None):
    """Records in which a day's first step has as much rain as the day's number, so a drawn day can be traced."""
    rain = np.zeros((years * 365, 144))
    rain[:, 0] = 1 + np.arange(years * 365)
    wind = np.random.default_rng(0).uniform(2, 20, years * 365) if wind_by_day is None else wind_by_day
    known = np.ones((years, 365), bool) if known is None else known
    records = Years(np.repeat(wind, 144).reshape(years, -1), rain.reshape(years, -1), known, known.all(axis=1))
    return replace(FINO1, records=records)


def drawn_days(site, years, key=0, block_days=30):
    source = open_source(site, "resampled")
    source.packed["join_chance"] = 1 / block_days
    return draw_years(source, years, key).rain_mm_per_h[:, ::144].astype(int) - 1


def test_blocks_come_from_the_same_season_and_join_in_like_weather():
    wind = np.random.default_rng(1).choice([4.0, 18.0], 6 * 365)
    days = drawn_days(numbered(6, wind_by_day=wind), 60)
    assert np.abs((days - np.arange(365) + 182) % 365 - 182).max() == 10
    before, after = days.ravel()[:-1], days.ravel()[1:]
    joins = after != (before + 1) % (6 * 365)
    assert joins.mean() == pytest.approx(1 / 30, rel=0.15)
    assert (wind[before[joins]] == wind[after[joins] - 1]).all()


def test_every_known_day_counts_alike_whatever_the_gaps():
    """Long blocks would seldom reach the days after a gap, if a block could only be entered at a join."""
    known = np.ones((3, 365), bool)
    known[0, :200] = known[1, 300:] = known[2, 100:130] = False
    days = np.concatenate([drawn_days(numbered(3, known), 100, key, block_days=730) for key in range(12)])
    assert known.ravel()[days].all()
    for day, shares in {
        50: (0, 0.5, 0.5),
        115: (0, 1, 0),
        150: (0, 0.5, 0.5),
        250: (1 / 3,) * 3,
        330: (0.5, 0, 0.5),
    }.items():
        np.testing.assert_allclose(np.bincount(days[:, day] // 365, minlength=3) / len(days), shares, atol=0.06)


def test_wet_and_dry_years_need_long_blocks():
    random, known = np.random.default_rng(0), np.ones((300, 365), bool)
    daily = random.exponential(1, known.shape)
    assert mean_block_days(daily, known, 10) == 30
    assert mean_block_days(daily * random.uniform(0.7, 1.3, (300, 1)), known, 10) >= 540


def test_recorded_waves_come_along_and_the_network_fills_in_the_rest():
    made = draw_years(open_source(FINO1, "synthetic", waves=True), 4, 0)
    wave_m = np.full(made.wind_m_s.shape, np.nan)
    wave_m[0] = made.wind_m_s[0] / 10 + 0.005
    site = replace(FINO1, records=replace(made, wave_m=wave_m))
    drawn = draw_years(open_source(site, "replay", waves=True), 30, 0)
    recorded = np.isclose(drawn.wave_m, drawn.wind_m_s / 10 + 0.005, atol=0.011).all(axis=1)
    assert 0 < recorded.sum() < 30
    assert drawn.wave_m[~recorded].mean() == pytest.approx(1.53, rel=0.08)
    assert np.corrcoef(drawn.wave_m[~recorded].ravel(), drawn.wind_m_s[~recorded].ravel())[0, 1] > 0.7


def test_synthetic_weather_has_the_sites_figures_and_rain_in_its_wind():
    drawn, months = draw_years(open_source(FINO1, "synthetic", waves=True), 200, 1), np.repeat(MONTH_OF_HOUR, 6)
    wind, rain = drawn.wind_m_s, drawn.rain_mm_per_h

    def monthly(values):
        return np.bincount(months, values.mean(axis=0, dtype=float)) / np.bincount(months)

    np.testing.assert_allclose(monthly(wind), FINO1.mean_wind_m_s, rtol=0.04)
    np.testing.assert_allclose(monthly(rain) * np.bincount(months) / 6, FINO1.rain_mm, rtol=0.1)
    np.testing.assert_allclose(monthly(rain > 0), FINO1.wet_share, rtol=0.08)
    january = rain[:, : 31 * 144] > 0
    assert 1 - january[:, 1:][january[:, :-1]].mean() == pytest.approx(FINO1.rain_stop[0], rel=0.1)
    bins = (2 * wind[:, : 31 * 144]).astype(int)
    for low, high in ((0, 16), (16, 32), (32, 64)):
        factor = np.average(FINO1.rain_by_wind[0, low:high], weights=FINO1.wind_shares[0, low:high])
        assert january[(bins >= low) & (bins < high)].mean() / january.mean() == pytest.approx(factor, rel=0.08)


@pytest.mark.parametrize(
    ("missing", "used", "errs"),
    [
        ((), "synthetic", "risk and cost too low"),
        (("waves", "slow_wind"), "wind-dependent-rain", "risk and cost too low"),
        (("waves", "slow_wind", "rain_by_wind"), "chains", "the blade lasts too long"),
    ],
)
def test_a_site_without_records_gets_its_best_source_and_a_warning(missing, used, errs):
    source = open_source(replace(FINO1, **dict.fromkeys(missing)), "resampled")
    assert source.name == used
    assert errs in " ".join(source.warnings)


def test_a_record_under_ten_years_is_warned_of():
    assert "9.0 years" in open_source(numbered(9), "resampled").warnings[0]
    assert not open_source(numbered(10), "resampled").warnings


@pytest.mark.parametrize(
    ("missing", "name", "waves", "message"),
    [
        ((), "replay", False, "--keep-records"),
        ((), "chains", True, "has no waves"),
        (("waves",), "synthetic", True, "no wave model"),
        (("waves", "slow_wind"), "synthetic", False, "lee site fit"),
        (("rain_by_wind",), "wind-dependent-rain", False, "simultaneous"),
    ],
)
def test_a_source_that_the_site_cannot_serve_is_refused(missing, name, waves, message):
    with pytest.raises(InputError, match=message):
        open_source(replace(FINO1, **dict.fromkeys(missing)), name, waves=waves)


def test_windows_by_hand():
    # Each day has 12 hours of 10.9 m/s, half of them with waves of 1.5 m and half with 1.51 m. The rest is a gale.
    wind, waves = np.tile(np.repeat([10.9, 20], 72), (1, 365)), np.tile(np.repeat([1.5, 1.51, 1, 1], 36), (1, 365))
    source = open_source(replace(FINO1, records=Years.complete(wind, 0 * wind, waves)), "resampled", waves=True)
    jobs = [(6, 11, 1.5), (6.1, 11, 1.5), (12, 11, 2), (12.1, 11, 2), (1, 10.5, 2), (672, 25, 2)]
    shares = window_shares(source, np.array([window_limits(*job) for job in jobs]))
    assert (shares == np.eye(3)[[2, 1, 2, 1, 0, 2]]).all()
