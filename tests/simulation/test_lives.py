"""Batches of lives: many blades in one weather, missions in that weather, and independence of the batch."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lee_gym import evaluate, load_scenario
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.simulation.records import NO_WINDOW, SUCCESS
from lee_gym.weather.site import load_site, save_site
from lee_gym.weather.sources.source import draw_years, open_source

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    fino1, path = load_site("fino1"), tmp_path_factory.mktemp("site") / "site"
    save_site(replace(fino1, records=draw_years(open_source(fino1, "synthetic", waves=True), 5, 0)), path)
    return path


def run(batch, months, action_at=lambda age: 2 * (age % 7 == 6)):
    events = []
    for age in range(months):
        batch.actions[:] = action_at(age)
        batch.advance()
        events.append(batch.events.copy())
    return np.array(events)


def started(model, numbers, **shape):
    batch = Lives(model, len(numbers), **shape)
    batch.start(9, np.array(numbers))
    return batch


@pytest.mark.parametrize("weather", ["chains", "synthetic", "resampled", "replay"])
def test_a_life_does_not_depend_on_its_batch_or_on_threads(site, weather):
    scenario = load_scenario("cs1", site=site, weather=weather, access="onshore", life_months=40, exposure_factor=9)
    model = build_model(scenario)
    alone, among = run(started(model, [5]), 40), run(started(model, [3, 4, 5, 6, 7], policies=2), 40)
    for name in ("true_damage", "cost_aero", "cost_maintenance", "cost_downtime"):
        np.testing.assert_array_equal(alone[name][:, 0, 0], among[name][:, 1, 2])
    assert evaluate("tbr-9", scenario, 600, threads=1) == evaluate("tbr-9", scenario, 600, threads=2)


def test_sister_blades_share_the_weather_and_nothing_else():
    model = build_model(load_scenario("cs1-calendar"))
    sisters = started(model, [0, 1], blades_per_life=3)
    events = run(sisters, 24, lambda age: [0, 0, 2 * (age > 11), 0, 0, 0])[:, 0]
    alone = run(started(model, [0, 1]), 24, lambda age: 0)[:, 0]
    np.testing.assert_array_equal(events["true_damage"][:, [0, 3]], alone["true_damage"])
    assert (events["clean_mwh"] == np.repeat(alone["clean_mwh"], 3, axis=1)).all()
    growth = np.diff(events["true_damage"][:12], axis=0)
    assert len(set(growth[0])) == 6
    assert np.corrcoef(growth[:, 0], growth[:, 1])[0, 1] > 0.999
    assert (np.diff(events["true_damage"], axis=0) < 0).any(axis=0).tolist() == [False, False, True, *[False] * 3]


def test_one_life_can_start_afresh_and_a_saved_state_carries_on(site):
    model = build_model(load_scenario("cs1", site=site))
    batch, copy = started(model, [0, 1]), Lives(model, 2)
    run(batch, 5)
    batch.start(9, np.array([7]), slots=np.array([False, True]))
    copy.restore(batch.state())
    damage = run(copy, 6, lambda age: 0)["true_damage"][:, 0]
    np.testing.assert_array_equal(damage[:, 1], run(started(model, [7]), 6, lambda age: 0)["true_damage"][:, 0, 0])
    np.testing.assert_array_equal(damage, run(batch, 6, lambda age: 0)["true_damage"][:, 0])
    with pytest.raises(ValueError, match="out of range"):
        copy.restore(batch.state() | {"lives.weather.next_day": np.array([0, 5 * 365])})


@pytest.mark.parametrize(("access", "wave_limit_m", "hours"), [("weather", 1.5, 90), ("onshore", np.inf, 90)])
def test_a_mission_goes_ahead_if_its_own_month_has_a_window(site, access, wave_limit_m, hours):
    fields = {"access": access, "missions": {"hours": [hours] * 7}, "exposure_factor": 0}
    model = build_model(load_scenario("cs1-calendar", site=site, **fields))
    batch = started(model, [2])
    events = run(batch, 120, lambda age: 1)[:, 0, 0]
    drawn = draw_years(model.source, 10, batch.lives["key"][0])
    calm = (drawn.wind_m_s < 11) & ((0 if drawn.wave_m is None else drawn.wave_m) <= wave_limit_m)
    months = np.split(calm.ravel(), np.cumsum(np.tile(DAYS, 10) * 144)[:-1])
    expected = np.array([b"\1" * (6 * hours) in month.tobytes() for month in months])
    assert 0.2 < expected.mean() < 0.9
    np.testing.assert_array_equal(events["mission_outcome"], np.where(expected, SUCCESS, NO_WINDOW))
    np.testing.assert_array_equal(events["cost_maintenance"], np.where(expected, 5800, 1600))
    assert model.packed["gate_chance"][0, :, 0].prod(axis=1).mean() == pytest.approx(expected.mean(), abs=0.12)


def test_which_weather_a_scenario_gets(site, tmp_path):
    assert load_scenario("cs1").weather == load_scenario("cs2", site="fino1").weather == "chains"
    assert load_scenario("cs1", access="weather").weather == "synthetic"
    assert (
        load_scenario("cs1", site=site).weather == load_scenario(load_scenario("cs1"), site=site).weather == "resampled"
    )
    (tmp_path / "said.yaml").write_text("extends: cs1\nweather: chains\n")
    said = load_scenario(tmp_path / "said.yaml", site=site)
    assert said.weather == load_scenario(said, life_months=9).weather == "chains"


def test_results_name_their_weather_and_an_approximate_bound(lee, tmp_path):
    old_site = Path(__file__).parents[1] / "stored" / "site-v1.safetensors"
    (tmp_path / "own.yaml").write_text(f"extends: cs1\nsite: {old_site}\nlife_months: 12\n")
    for command in (["evaluate", "ac-0.3"], ["erosion", "--plot", tmp_path / "plot.png"]):
        arguments = (*command, "--scenario", tmp_path / "own.yaml", "--lifetimes", 50)
        result, text = lee(*arguments, "--json").json, lee(*arguments)
        assert result["weather"] == "synthetic"
        assert "no records to resample" in result["warnings"][0] and "no records to resample" in text.err
        assert ("Approximate bound" in text.out) == result.get("bound_is_approximate", False) == ("ac-0.3" in command)
    assert not evaluate("ac-0.3", load_scenario("cs1", life_months=12), 10)["bound_is_approximate"]
