import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from lee_gym.errors import InputError
from lee_gym.weather.access import access_probabilities, gate_probabilities
from lee_gym.weather.records import Series
from lee_gym.weather.site import load_site
from lee_gym.weather.site_statistics import wave_statistics
from lee_gym.weather.synthetic import MONTH_OF_HOUR, synthetic_weather
from lee_gym.weather.wave_fit import WEIGHTS, Stretches, fit_waves, run_stretches
from lee_gym.weather.waves import run_network

FINO1 = load_site("fino1")


def statistics(weather):
    hours = np.arange(weather.wave_height_m.size)
    waves, wind = weather.wave_height_m.ravel(), weather.wind_hub_m_s.ravel()
    return wave_statistics(waves, wind, MONTH_OF_HOUR[hours % 8760], hours * 3600, 3600)


@pytest.fixture(scope="module")
def weather():
    return synthetic_weather(FINO1, 60, seed=11)


def test_the_shipped_waves_have_the_hindcast_s_means(weather):
    assert weather.wave_height_m.shape == (60, 8760)
    assert weather.wave_height_m.mean() == pytest.approx(1.53, rel=0.03)
    monthly = np.bincount(MONTH_OF_HOUR, weather.wind_hub_m_s.mean(axis=0)) / np.bincount(MONTH_OF_HOUR)
    np.testing.assert_allclose(monthly, FINO1.mean_wind_m_s, rtol=0.05)  # one wind: that of the chains
    assert weather.wind_hub_m_s.mean() == pytest.approx(9.48, rel=0.015)


def test_years_join_and_do_not_depend_on_how_many_are_drawn(weather):
    np.testing.assert_allclose(synthetic_weather(FINO1, 2, seed=11).wave_height_m, weather.wave_height_m[:2], atol=1e-6)
    assert np.corrcoef(weather.wave_height_m[:-1, -1], weather.wave_height_m[1:, 0])[0, 1] > 0.95
    assert not np.allclose(synthetic_weather(FINO1, 1, seed=12).wave_height_m, weather.wave_height_m[:1])


def test_a_fit_to_gappy_three_hourly_records_gives_back_their_weather(weather):
    hours = np.arange(0, weather.wave_height_m.size, 3)
    hours = hours[hours % 700 > 60]
    time = np.datetime64("2001-01-01", "s") + (hours // 8760 * 8766 + hours % 8760) * 3600
    wind_10m = weather.wind_hub_m_s.ravel()[hours] / 9**0.1
    slow_wind, model = fit_waves(Series(time, weather.wave_height_m.ravel()[hours], 10800), wind_10m)
    site = replace(FINO1, slow_wind=slow_wind, waves=model)
    found, known = statistics(synthetic_weather(site, 100, seed=1)), statistics(weather)
    np.testing.assert_allclose(found["wave_height_m"], known["wave_height_m"], rtol=0.1)
    np.testing.assert_allclose(found["wave_deviation_m"], known["wave_deviation_m"], rtol=0.12)
    assert found["workable_share"].mean() == pytest.approx(known["workable_share"].mean(), abs=0.03)


def test_a_stuck_buoy_and_anemometer_give_a_steady_sea():
    time = np.datetime64("2001-01-01", "s") + np.arange(1460) * 21600
    slow_wind, model = fit_waves(Series(time, np.full(1460, 0.7), 21600), np.full(1460, 5.0))
    _, waves = synthetic_weather(replace(FINO1, slow_wind=slow_wind, waves=model), 1, seed=0)
    np.testing.assert_allclose(waves, 0.7, rtol=1e-6)


def test_the_network_agrees_with_a_plain_loop():
    model, random = FINO1.waves, np.random.default_rng(0)
    wind, noise = 9 + np.sin(np.arange(300) / 9) * 4, random.standard_normal(300)
    levels = [model.noise_levels[4]] * 2
    for t in range(2, 300):
        last = levels[-1]
        inputs = [
            last - 1,
            10 * (last - levels[-2]),
            wind[t] / 8 - 1,
            wind[t] - wind[t - 1],
            wind[t - 1] - wind[t - 2],
            0,
            1,
            1,
        ]
        units = 1 / (1 + np.exp(-np.dot(inputs, model.hidden_weights)))
        spread = np.interp(last, model.noise_levels, model.noise_deviations)
        levels.append(last + np.dot([*units, 1], model.output_weights) / 10 + noise[t] * spread)
    heights = run_network(model, wind[:, None], np.full(300, 3), noise[:, None])
    np.testing.assert_allclose(heights[:, 0], np.square(levels))


def test_training_slopes_match_finite_differences():
    random = np.random.default_rng(0)
    stretches = Stretches(random.uniform(1, 1.1, (8, 3)), random.normal(size=(6, 6, 3)), np.ones((6, 3), bool))
    weights, nudge = random.normal(0, 0.5, WEIGHTS), random.normal(0, 1e-6, WEIGHTS)
    change = run_stretches(weights + nudge, stretches)[0] - run_stretches(weights - nudge, stretches)[0]
    np.testing.assert_allclose(run_stretches(weights, stretches, with_slopes=True)[1] @ nudge, change / 2, rtol=1e-5)


def test_gates_match_a_hand_calculation():
    # Each day has 12 hours of 1.44 m and 12 of 3 m. A 6-hour mission fits from 7 of the 12 calm starts.
    waves = np.tile(np.repeat([1.44, 3], 12), 365 * 5)
    gates = gate_probabilities(waves, np.full(len(waves), 10.0), np.zeros(len(waves), int), 6, 1.5, 10.2, 0.08)
    error = 0.08 * 6 / 24
    holds = NormalDist().cdf((1.5 / 1.44 - 1) / error) * NormalDist().cdf(0.02 / error)
    np.testing.assert_allclose(gates[:, 0], [0.5, 7 / 12, holds], rtol=1e-3)


def test_access_falls_with_longer_missions_tighter_limits_and_winter():
    gates = access_probabilities(FINO1, [6, 40, 6, 672, 0.5], [1.5, 1.5, 1, 0.01, 100], [11, 11, 11, 11, 100])
    assert gates.shape == (3, 12, 5)
    assert (gates[1:, :, 1] < gates[1:, :, 0]).all()
    assert (gates[0, :, 2] < gates[0, :, 0]).all()
    assert gates[0, 0, 0] < gates[0, 6, 0] - 0.2
    assert not gates[1:, :, 3].any()
    np.testing.assert_allclose(gates[:, :, 4], 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: access_probabilities(replace(FINO1, waves=None), [6], [1.5], [11]), "no wave model"),
        (lambda: access_probabilities(FINO1, [6, 6], [1.5], [11]), "one value per severity"),
        (lambda: access_probabilities(FINO1, [math.nan], [1.5], [11]), "hours"),
        (lambda: access_probabilities(FINO1, [6], [-1], [11]), "max_wave_m"),
        (lambda: access_probabilities(FINO1, [6], [1.5], [11], 7), "forecast_error_per_day"),
        (lambda: synthetic_weather(FINO1, 0, 0), "years"),
        (lambda: synthetic_weather(FINO1, 1, -1), "seed"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
