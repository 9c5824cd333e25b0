"""Running totals of rain, and the check against the world's climates."""

import numpy as np
import pytest
from pytest import approx

from lee_gym.errors import InputError
from lee_gym.weather.records import Records, Series
from lee_gym.weather.site_fit import select_records

START = np.datetime64("2020-01-01T00:00")


def showers(seed, hours):
    rng = np.random.default_rng(seed)
    return np.round(rng.exponential(0.8, hours) * np.repeat(rng.random(hours // 4) < 0.3, 4), 1)


def totals(amounts, period, offset=0):
    """The reading at the end of each hour."""
    stretch = (np.arange(len(amounts)) - offset) // period
    return np.concatenate([amounts[stretch == each].cumsum() for each in np.unique(stretch)])


def text(header, values, keep=slice(None), minutes=60):
    rows = [f"{START + minutes * (row + 1)},{value:.7f}" for row, value in enumerate(values)]
    return "\n".join([header, *np.array(rows)[keep]])


@pytest.mark.parametrize(("period", "offset"), [(24, 0), (24, 9), (6, 0), (168, 5), (10**6, 0)])
@pytest.mark.parametrize("keep", [slice(None), slice(2, None, 3), np.random.default_rng(0).random(720) > 0.3])
def test_a_total_is_refused_whatever_its_restarts_and_gaps(read, period, offset, keep):
    with pytest.raises(InputError, match="running total.*--rain-values"):
        read(text("time,rain (mm)", totals(showers(1, 720), period, offset), keep))


@pytest.mark.parametrize(
    "values",
    [
        [0, 0, 0.2, 0.6, *[1.4] * 20],
        [812.4, 812.4, 812.6, *[813.2] * 12],
        [*[0] * 5, *[3] * 19, *[0] * 9, *[5] * 15, 0],
        [250.02, 249.98, 250.01, 250, 250.4, 251.1, 251.08, 251.12, 251.1, 251.09, 251.1, 251.11, 251.1],
    ],
    ids=["one shower", "a counter", "showers within a step", "a weighing gauge"],
)
def test_a_short_total_is_refused(read, values):
    with pytest.raises(InputError, match="running total"):
        read(text("time,rain (mm)", values))


@pytest.mark.parametrize(
    "values",
    [showers(2, 720), np.repeat(showers(3, 720), 6), [0.1] * 100, [0, 0.2, 0.4], [0, 0.1, 0.3, 1, 2, 4, 3, 1, 0.2, 0]],
    ids=["showers", "held for six steps", "drizzle", "three rows", "one front"],
)
def test_amounts_stay_amounts(read, values):
    assert read(text("time,rain (mm)", values)).rain[0].values == approx(values)


def test_too_few_rows_to_tell_give_a_warning_and_a_heading_settles_it(read):
    assert "may be a running total" in read(text("time,rain (mm)", [1, 2, 3, 4])).rain[0].sources[0]["warnings"][0]
    with pytest.raises(InputError, match="running total"):
        read(text("time,Cumulative rain (mm)", [1, 2, 3]))
    with pytest.raises(InputError, match="covers 24 h.*count several times"):
        read(text("time,Rain last 24h (mm)", np.convolve(showers(4, 480), np.ones(24))[::-1] * ([1, 0.9] * 252)[:503]))


def test_the_flag_settles_it_either_way(read):
    amounts = showers(5, 240)
    (rain,) = read(text("time,rain (mm)", 900 + amounts.cumsum()), rain_values="total").rain
    assert (rain.values, rain.time[0]) == (approx(amounts[1:]), START + 60)
    assert read(text("time,rain (mm)", range(20)), rain_values="amounts").rain[0].values.sum() == 190
    (rain,) = read(text("time,rain (mm)", amounts), rain_values="total").rain
    assert rain.values == approx(amounts) and "was not applied" in rain.sources[0]["warnings"][0]


@pytest.mark.parametrize("every", [1, 3, 6, 12])
def test_era5_land_becomes_amounts(read, every):
    amounts = showers(6, 720)
    (rain,) = read(text("valid_time,tp", totals(amounts, 24) / 1000, slice(every - 1, None, every))).rain
    assert (rain.time[0], rain.step_s) == (START, 3600 * every)
    assert rain.values == approx(amounts.reshape(-1, every).sum(axis=1), abs=1e-3)


def test_era5_land_keeps_what_a_gap_leaves_known(read):
    hours = np.arange(72)
    (rain,) = read(
        text("valid_time,tp", totals(np.ones(72), 24) / 1000, (hours > 3) & (hours != 23) & (hours != 30))
    ).rain
    assert rain.values == approx(np.ones(66))  # the first reading sets the level, and a day's last hour is lost
    assert (rain.time[0], rain.sources[0]["gaps"]["total_h"]) == (START + 5 * 60, 1)


def test_tp_that_restarts_at_another_hour_is_not_era5_land(read):
    with pytest.raises(InputError, match="running total"):
        read(text("valid_time,tp", totals(showers(7, 720), 24, 6) / 1000))


def year(value, file="site.csv", start=START):
    time = start.astype("M8[s]") + 3600 * np.arange(8760)
    return Series(time, np.full(8760, float(value)), 3600, 90, sources=({"file": file, "unit": "as read"},))


@pytest.mark.parametrize(
    ("wind", "rain", "waves", "cause"),
    [(9 * 3.6, 0.1, 1, "mean wind of 32.40 m/s"), (9, 2, 1, "17,532 mm of rain"), (9, 0.1, 7, "wave height of 7.00 m")],
)
def test_no_site_is_fitted_to_an_impossible_climate(wind, rain, waves, cause):
    with pytest.raises(InputError, match=f"site.csv: .*{cause}.* beyond any climate"):
        select_records(Records((year(wind),), (year(rain),), (year(waves),)), 90)


def test_one_wrong_year_is_not_hidden_among_right_ones():
    winds = [year(30 if number == 2 else 9, f"{number}.csv", START + number * 525_600) for number in range(6)]
    with pytest.raises(InputError, match="^2.csv: a mean wind"):
        select_records(Records(tuple(winds), (year(0.1),)), 90)
