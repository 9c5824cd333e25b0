"""Slowing in rain: power at reduced speed, the front, and slowed months against a plain 10-minute loop."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lee_gym import InputError, evaluate, load_scenario
from lee_gym.blade.power_tables import WIND_M_S, approximate_slowed_kw, weibull_bin_shares
from lee_gym.blade.turbine import load_turbine, save_turbine
from lee_gym.evaluation.slowing_study import SlowingStudy
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.weather.sources.source import draw_years

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
STORED = Path(__file__).parents[1] / "stored"


def test_in_strong_wind_a_slowed_rotor_gives_its_rated_torque():
    turbine = load_turbine("nrel5mw")
    rpm = np.linspace(turbine.curve_rotor_rpm.max(), turbine.rotor_speed_rad_s(3.05) * 30 / np.pi, 13)[1:]
    np.testing.assert_allclose(turbine.slowed_power_kw[:, 40], 5000 * rpm / turbine.curve_rotor_rpm.max(), rtol=1e-3)
    assert rpm[-1] == pytest.approx(6.9, abs=0.1)
    np.testing.assert_allclose(turbine.slowed_power_kw[:, 7], turbine.power_kw[7], rtol=0.03)  # it is that slow anyway


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_the_approximation_is_cautious_beside_bem(name):
    turbine, shares = load_turbine(name), weibull_bin_shares()
    approximate = approximate_slowed_kw(turbine.rotor_speed_rad_s(WIND_M_S).reshape(64, -1), turbine.power_kw)
    ratio = (turbine.power_kw - approximate) @ shares / ((turbine.power_kw - turbine.slowed_power_kw) @ shares)
    assert (ratio > 1).all() and (ratio < 2).all()


def test_the_approximation_charges_a_limit_that_binds_in_part_of_a_wind_bin():
    rotor_rad_s, power_kw = np.array([[0.6, 0.6], [0.8, 1.0], [1.2, 1.2]]), np.array([100.0, 1000, 5000])
    by_limit = approximate_slowed_kw(rotor_rad_s, power_kw)[:, 1]  # the limits are 1.15, 1.1, ... 0.6
    assert by_limit[2] == 1000 and by_limit[5] == pytest.approx(500 + 500 * 0.9**1.5)


def test_a_turbine_without_the_speed_axis_is_warned_of(tmp_path):
    save_turbine(replace(load_turbine("nrel5mw"), slowed_power_kw=None), tmp_path / "turbine")
    assert not build_model(load_scenario("cs1", turbine=tmp_path / "turbine")).warnings
    (warning,) = build_model(load_scenario("cs1-slowing", turbine=tmp_path / "turbine")).warnings
    assert "no power at reduced speed" in warning
    assert load_turbine(STORED / "turbine-v1.safetensors").slowed_power_kw is None
    assert load_turbine(STORED / "turbine-v2.safetensors").slowed_power_kw.shape == (12, 64)


def plain_months(model, table, wind, rain, delay_steps):
    """The tip's damage and the MWh given up in each month, by looking each step up in the controller's table."""
    turbine, results, step = model.turbine, [], 0
    rpm = np.linspace(turbine.curve_rotor_rpm.max(), turbine.rotor_speed_rad_s(3.05) * 30 / np.pi, 13)[::-1]
    power = np.vstack([turbine.power_kw, turbine.slowed_power_kw])[::-1]
    for days in DAYS:
        damage = lost_kwh = 0.0
        for in_month in range(days * 144):
            shown = rain[step - delay_steps] if in_month >= delay_steps else 0
            if (shown or rain[step]) and 3 <= wind[step] <= 25:
                wind_bin, limit = int(2 * wind[step]), math.inf
                if shown:
                    rows = table[(table[:, 0].astype("f4") <= np.float32(shown)) & (table[:, 1] == wind_bin / 2)]
                    limit = rows[-1, 2]
                    kept_kw = power[np.abs(rpm - limit).argmin(), wind_bin] if limit else 0
                    lost_kwh += (turbine.power_kw[wind_bin] - kept_kw) / 6
                speed = min(turbine.rotor_speed_rad_s(wind[step]), limit * np.pi / 30) * turbine.station_radii_m[-1]
                drop = max(9.65 - 10.3 * math.exp(-0.6 * 1.3 * rain[step] ** 0.232 * math.log(2) ** (1 / 2.25)), 0.5)
                damage += 2.164 * rain[step] / 3.6e6 / drop * 600 * speed**5.98 / 1.45e11
            step += 1
        results.append((damage, lost_kwh / 1000))
    return np.array(results)


@pytest.mark.parametrize(("weather", "level", "delay"), [("chains", 2, 0), ("chains", 7, 0), ("synthetic", 5, 30)])
def test_slowed_months_equal_a_plain_loop(weather, level, delay):
    exact = {"coating": {"c1_cv": 0, "c2_cv": 0}, "forced_inspection_months": []}
    study = SlowingStudy.of(load_scenario("cs1-slowing", weather=weather, slowing={"delay_minutes": delay}, **exact))
    batch, events = Lives(study.model, 1, policies=2), []
    batch.start(1, np.array([0]))
    batch.actions[:, 0] = 0, 3 * level
    for _ in range(12):
        batch.advance()
        events.append(batch.events[1, 0].copy())
    drawn, table = draw_years(study.model.source, 1, batch.lives["key"][0]), study.controller_table(study.level(level))
    rows = np.column_stack([table[name] for name in ("rain_from_mm_per_h", "wind_from_m_s", "speed_limit_rpm")])
    plain = plain_months(study.model, rows, drawn.wind_m_s[0].tolist(), drawn.rain_mm_per_h[0].tolist(), delay // 10)
    np.testing.assert_allclose(np.array(events)["true_damage"], plain[:, 0].cumsum(), rtol=0.005)
    np.testing.assert_allclose(np.array(events)["cost_slowing"], 50 * plain[:, 1], rtol=0.005)
    assert batch.blades["cost_slowing"][:, 0] == pytest.approx([0, 50 * plain[:, 1].sum()], rel=0.005)
    kept = study.level(level).erosion_kept
    assert batch.observations[:, 0, 2] == pytest.approx([0.3, 0.3 * kept])  # the estimate allows for the level


def test_level_0_keeps_the_lives_of_cs1():
    plain, slowing = (evaluate("ac-0.3", load_scenario(name, life_months=48), 50) for name in ("cs1", "cs1-slowing"))
    assert slowing["policies"][0]["mean"] == plain["policies"][0]["mean"]
    assert slowing["policies"][0]["cost_parts"]["slowing"] == 0 and "slowing" not in plain["policies"][0]["cost_parts"]


def test_the_front_is_convex_beats_one_threshold_and_is_near_an_outside_calculation(lee):
    front = lee("slowing", "--json").json["front"]
    kept, lost = (np.array([point[key] for point in front]) for key in ("erosion_kept", "energy_lost_percent"))
    assert (kept[0], lost[0]) == (1, 0) and (np.diff(np.diff(lost) / -np.diff(kept)) > 0).all()
    assert all(one["single_threshold"]["energy_lost_percent"] > one["energy_lost_percent"] for one in front[1:])
    # From a separate calculation on hourly records, with wind and rain independent.
    found = np.interp([0.83, 0.66, 0.44, 0.24, 0.13, 0.03], kept[::-1], lost[::-1])
    np.testing.assert_allclose(found, [0.04, 0.17, 0.50, 1.04, 1.65, 3.4], rtol=1 / 3)


def test_rain_that_the_sensor_misses_erodes_in_full():
    perfect, partial = (SlowingStudy.of(load_scenario("cs1", slowing={"missed_share": share})) for share in (0, 0.2))
    assert partial.model.front.least_kept == pytest.approx(0.2, abs=0.01)
    assert partial.level(4).erosion_kept == pytest.approx(0.2 + 0.8 * perfect.level(4).erosion_kept, abs=0.02)
    assert partial.level(4).energy_lost_percent == pytest.approx(0.8 * perfect.level(4).energy_lost_percent, rel=0.07)
    with pytest.raises(InputError, match="does not report"):
        partial.keeping(0.1)


def test_the_command_writes_a_controllers_table_and_a_plot(lee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "chosen point" in lee("slowing", "--scenario", "cs1", "--erosion-kept", 0.5, "--out", "limits.csv").out
    limits = pd.read_csv("limits.csv").pivot(index="rain_from_mm_per_h", columns="wind_from_m_s")["speed_limit_rpm"]
    assert (limits.diff().dropna() <= 0).all(axis=None) and (limits.loc[0, 12:] == 12.1).all()
    assert not ((limits > 0) & (limits < 6.8)).any(axis=None)
    assert Path("slowing.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["slowing", "--out", "limits.csv"], "--erosion-kept or --level"),
        (["slowing", "--erosion-kept", 50], "--erosion-kept"),
        (["slowing", "--level", 8], "--level"),
        (["evaluate", "ac-0.3-slow-2"], "needs a scenario with `slowing`"),
        (["evaluate", "ac-0.3-slow-8", "--scenario", "cs1-slowing"], "from 0 to 7"),
    ],
)
def test_bad_requests_are_refused(lee, arguments, message):
    run = lee(*arguments, "--json")
    assert (run.code, message in run.err) == (2, True)


@pytest.mark.parametrize(
    "slowing", [{"levels": [0.5, 0.6]}, {"levels": []}, {"delay_minutes": 15}, {"missed_share": 2}]
)
def test_impossible_slowing_is_refused(slowing):
    with pytest.raises(InputError, match="slowing"):
        load_scenario("cs1", slowing=slowing)
