import math
from dataclasses import replace

import numpy as np
import pytest

from lee_gym.errors import InputError
from lee_gym.weather.chain_fit import fit_rain, fit_wind
from lee_gym.weather.records import Records, Series, month_of
from lee_gym.weather.site_fit import fit_records
from lee_gym.weather.site_statistics import chain_autocorrelation
from lee_gym.weather.wind_with_rain import fit_rain_by_wind, recorded_years

HOURS = 8760


def series(values, step_s=3600, height_m=None, start="2001-01-01", name="file.csv", **more):
    time = np.datetime64(start, "s") + np.arange(len(values)) * step_s
    return Series(time, np.asarray(values, float), step_s, height_m, sources=({"file": f"/home/{name}"},), **more)


def only(whole, kept):
    return replace(whole, time=whole.time[kept], values=whole.values[kept])


def wind(count=HOURS, step_s=3600, height_m=90, **more):
    return series(10 * np.random.default_rng(1).weibull(2.2, count), step_s, height_m, **more)


def rain(count=HOURS, step_s=3600, **more):
    random = np.random.default_rng(2)
    return series((random.random(count) < 0.15) * random.exponential(0.7, count), step_s, **more)


def known_rain(start, stop, shape, scale, steps=20 * 52560):
    """Millimetres per 10 minutes from alternating geometric spells."""
    random = np.random.default_rng(4)
    spells = random.geometric([start, stop], (steps // 20, 2)).ravel()
    return np.repeat(np.arange(len(spells)) % 2, spells)[:steps] * scale * random.weibull(shape, steps) / 6


def test_known_monthly_wind_chains_are_recovered():
    random = np.random.default_rng(0)
    known = random.dirichlet(np.full(4, 3), (12, 4))
    blank = series(np.zeros(6 * 52560), 600, 90)
    cumulative, state, states = known.cumsum(axis=2).tolist(), 0, []
    for month, draw in zip(month_of(blank.time).tolist(), random.random(len(blank.time)).tolist(), strict=True):
        row = cumulative[month][state]
        state = (draw > row[0]) + (draw > row[1]) + (draw > row[2])
        states.append(state)
    fitted = fit_wind(replace(blank, values=8 + (np.array(states) + random.random(len(states))) / 2))
    np.testing.assert_allclose(fitted[:, 16:20, 16:20], known, atol=0.03)


def test_a_known_rain_chain_is_recovered():
    fitted = fit_rain(series(known_rain(0.02, 0.2, 0.8, 1.5), 600))
    for found, known in zip(fitted, (0.02, 0.2, 0.8, 1.5), strict=True):
        np.testing.assert_allclose(found, known, rtol=0.08)
        assert found.mean() == pytest.approx(known, rel=0.02)


@pytest.mark.parametrize(("steps", "with_duration"), [(6, True), (6, False), (18, False)])
def test_a_known_rain_chain_is_recovered_from_coarse_totals(steps, with_duration):
    stop = 0.25 if with_duration else 0.13
    fine = known_rain(0.012, stop, 3, 4).reshape(-1, steps)
    fitted = fit_rain(
        series(fine.sum(axis=1), 600 * steps, wet_share=(fine > 0).mean(axis=1) if with_duration else None)
    )
    assert fitted.rain_start.mean() == pytest.approx(0.012, rel=0.05)
    assert fitted.rain_stop.mean() == pytest.approx(stop, rel=0.05)


def test_no_transition_is_counted_across_a_gap():
    steps = np.arange(52560)
    # The wind climbs through three bins and starts again, so only a gap could make it skip one.
    matrices = fit_wind(only(series(5.2 + steps % 3 / 2, 600, 90), steps % 7 > 0))
    np.testing.assert_array_equal(matrices[:, 10:13, 10:13], np.tile(np.roll(np.eye(3), 1, axis=1), (12, 1, 1)))


def test_chains_that_miss_their_records_mean_are_warned_about():
    day = np.arange(52560) // 144
    islands = only(series(np.where(day % 4 == 0, 5.2, 15.2), 600, 90), day % 2 == 0)
    assert "miss the records' mean in January" in " ".join(fit_records(Records((islands,), (rain(),))).warnings)
    assert "miss" not in " ".join(fit_records(Records((wind(52560, 600),), (rain(),))).warnings)


@pytest.mark.parametrize("step_s", [60, 600, 900, 3600, 3 * 3600, 86400])
def test_any_time_step_keeps_the_monthly_means(step_s):
    count = 2 * 365 * 86400 // step_s
    winds, rains = wind(count, step_s, 80), rain(count, step_s)
    site = fit_records(Records((winds,), (rains,)), hub_height_m=120, shear=0.14).site
    march = month_of(winds.time) == 2
    assert site.mean_wind_m_s[2] == pytest.approx(winds.values[march].mean() * 1.5**0.14, rel=0.01)
    assert site.rain_mm[2] == pytest.approx(rains.values[march].sum() / 2, rel=1e-6)
    if step_s > 600:
        assert 0.975 < chain_autocorrelation(site, 1)[0] < 0.992


def test_gaps_are_neither_calm_nor_dry():
    kept = np.arange(HOURS) % 96 < 40
    site = fit_records(
        Records((only(series(np.full(HOURS, 9.0), 3600, 90), kept),), (only(series(np.full(HOURS, 0.5)), kept),))
    ).site
    np.testing.assert_allclose(site.mean_wind_m_s, 9, rtol=0.01)
    assert site.rain_mm.sum() == pytest.approx(0.5 * HOURS)


@pytest.mark.parametrize("step_s", [600, 3600])
def test_months_without_rain_stay_dry(step_s):
    rains = rain(HOURS * 3600 // step_s, step_s)
    site = fit_records(Records((wind(),), (replace(rains, values=rains.values * (month_of(rains.time) == 0)),))).site
    assert site.rain_mm[0] > 10
    assert not site.rain_mm[1:].any()
    assert not fit_records(Records((wind(),), (series(np.zeros(HOURS)),))).site.rain_mm.any()


def test_the_wind_nearest_hub_height_is_used_and_its_files_are_joined():
    low = series(np.full(HOURS, 3.0), 3600, 10, name="low.csv")
    first, second = wind(5000, height_m=100, name="a.csv"), wind(5000, height_m=100, start="2001-07-01", name="b.csv")
    origin = fit_records(Records((low, second, first), (rain(),))).site.origin
    assert (origin["wind"]["files"], origin["wind"]["height_m"]) == ("b.csv, a.csv", 100)
    assert origin["wind"]["days"] == pytest.approx(181 + 5000 / 24, abs=0.1)


def test_doubtful_records_are_warned_about():
    other_place = series(np.full(HOURS, 3.0), 3600, 10, start="2002-01-01", name="inland.csv")
    daily = rain(400, 86400, start="2010-01-01", name="daily.csv")
    said = " ".join(fit_records(Records((wind(height_m=10), other_place), (rain(), daily))).warnings)
    for words in ("under 3 years", "not be from one place", "left out", "--shear", "wind-dependent rain"):
        assert words in said


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (Records((wind(),)), "no rain"),
        (Records(rain=(rain(),)), "no wind speed"),
        (Records((wind(height_m=None),), (rain(),)), "--wind-height"),
        (Records((wind(HOURS - 700),), (rain(),)), r"wind in December \(1.8 days\):"),
        (Records((wind(),), (rain(HOURS - 800),)), "rain data in December"),
        (Records((wind(),), (rain(),), (series(np.ones(800)),)), "wave data with simultaneous wind in February"),
        (Records((wind(),), (rain(),), (series(np.ones(800), start="1990-01-01"),)), "simultaneous wind in January"),
        (Records((wind(),), (rain(),), (series(np.ones(400), 86400),)), "6 or fewer"),
        (Records((wind(),), (rain(24, 30 * 86400),)), "24 or fewer"),
        (Records((wind(2, 1),), (rain(),)), "too few values"),
        (Records((series(3.6 * wind().values, 3600, 90),), (rain(),)), "--wind-unit"),
    ],
)
def test_unusable_records_are_refused_with_the_cause(records, message):
    with pytest.raises(InputError, match=message):
        fit_records(records)


def test_a_known_dependence_of_rain_on_wind_is_recovered():
    random = np.random.default_rng(5)
    speeds = random.uniform(0, 32, 20 * HOURS)
    shares = np.full((12, 64), 1 / 64)
    steady = series(speeds, 3600, 90)
    steady = replace(steady, time=steady.time + 1800)
    wet = random.random(len(speeds)) < 0.4 * steady.values / 32
    factors = fit_rain_by_wind(series(wet), steady, shares)
    np.testing.assert_allclose(factors[3], (np.arange(64) + 0.5) / 32, atol=0.08)
    np.testing.assert_allclose(fit_rain_by_wind(series(random.permutation(wet)), steady, shares), 1, atol=0.06)
    assert fit_rain_by_wind(series(wet, start="1950-01-01"), steady, shares) is None


def test_replay_keeps_the_rain_in_its_recorded_duration_and_drops_29_february():
    hours = np.arange(366 * 24)
    rains = series(np.where(hours == 60 * 24, 2, 0), start="2004-01-01", wet_share=np.full(len(hours), 1 / 3))
    replay, years, _ = recorded_years(series(6.0 * (hours % 2), 3600, 90, start="2004-01-01"), rains)
    assert years == [2004]
    np.testing.assert_allclose(replay.wind_m_s[0, :8], [0, 1, 2, 3, 4, 5, 6, 5])
    np.testing.assert_allclose(replay.rain_mm_per_h[0, 59 * 144 - 1 : 59 * 144 + 3], [0, 6, 6, 0])


def test_short_gaps_are_filled_and_a_long_one_stays_unknown():
    steps = np.arange(2 * 52560)
    winds, rains = series(1 + steps // 144 % 20, 600, 90), series(np.full(len(steps), 0.1), 600)
    rains = only(rains, ~np.isin(steps // 144, (10, 700)) & ((steps < 60000) | (steps > 66000)))
    kept, years, filled_share = recorded_years(winds, rains)
    assert (years, kept.whole.tolist()) == ([2001, 2002], [True, False])
    assert np.flatnonzero(~kept.known).tolist() == [*range(60000 // 144, 66000 // 144 + 1)]
    assert filled_share == pytest.approx(2 / (730 - 43))
    np.testing.assert_allclose(kept.rain_mm_per_h.reshape(2, 365, 144)[kept.known], 0.6, rtol=1e-4)
    assert list(kept.wind_m_s[0, 9 * 144 : 12 * 144 : 144]) == [10, 10, 12]


def test_records_that_miss_a_season_are_not_kept():
    winds, rains = wind(), replace(rain(), time=rain().time + np.timedelta64(HOURS - 4000, "h"))
    fit = fit_records(Records((winds,), (rains,)))
    assert fit.site.records is None
    assert any("cannot be resampled" in warning for warning in fit.warnings)
    with pytest.raises(InputError, match="--keep-records"):
        fit_records(Records((winds,), (rains,)), keep_records=True)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1, 1e9])
def test_impossible_options_are_refused(bad):
    for option, flag in (("hub_height_m", "--hub-height"), ("shear", "--shear")):
        with pytest.raises(InputError, match=flag):
            fit_records(Records((wind(),), (rain(),)), **{option: bad})
