import numpy as np
import pytest

from lee_gym.blade.turbine import load_turbine
from lee_gym.evaluation.forecast import Band, failure_years, run_forecast, yearly_loss_percent
from lee_gym.scenario import load_scenario


def test_failure_is_placed_within_its_month():
    damage = np.arange(1, 25)[None, :, None] * np.array([2.0, 0.08, 1 / 24, 0.01])
    np.testing.assert_allclose(failure_years(damage), [[0.5 / 12, 12.5 / 12, 2, np.inf]])


def test_yearly_loss_weighs_months_by_energy_and_keeps_a_short_year():
    clean = np.array([[10.0] * 6 + [30.0] * 6 + [50.0] * 2])
    lost = np.array([[0.0] * 6 + [1.2] * 6 + [1.0] * 2])
    np.testing.assert_allclose(yearly_loss_percent(lost, clean), [[3, 2]])


def test_band_of_lives_that_partly_never_fail():
    assert Band.over_lives(np.r_[1:91, [np.inf] * 10]) == (3, 50, np.inf)


def test_failure_times_follow_the_power_law_in_radius():
    forecast = run_forecast(load_scenario("cs1", exposure_factor=1.0), 20)
    years, radii = forecast.failure_years.median[2:], forecast.station_radii_m[2:]
    np.testing.assert_allclose(years / years[-1], (radii[-1] / radii) ** 5.98, rtol=0.05)


def test_a_wholly_eroded_blade_keeps_running_at_the_published_loss():
    forecast = run_forecast(load_scenario("cs1", exposure_factor=200.0, life_months=36), 40)
    assert (forecast.failed_share == 1).all()
    assert 1.46 < forecast.aep_loss_percent.median[-1] < 1.78


def test_coating_uncertainty_widens_the_band():
    scenario = load_scenario("cs1", life_months=120)
    weather, both = (run_forecast(scenario, 60, 0, option).failure_years for option in (False, True))
    assert both.high[-1] - both.low[-1] > 3 * (weather.high[-1] - weather.low[-1]) > 0


def test_json_of_a_coating_that_never_fails(lee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = lee("erosion", "--scenario", "cs1", "--coating", "GS", "--lifetimes", 5, "--json").json
    assert result["tip_failure_years"] is None
    assert result["aep_loss_percent"] == [0] * 25
    assert [station["radius_m"] for station in result["stations"]] == load_turbine("nrel5mw").station_radii_m.tolist()
    assert not list(tmp_path.iterdir())


def test_table_and_plot(lee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a$_$.yaml").write_text("extends: cs1\nlife_months: 60\n")
    arguments = ("erosion", "--scenario", "a$_$.yaml", "--lifetimes", 5)
    run = lee(*arguments)
    tip_row = next(line for line in run.out.splitlines() if line.startswith("61.6"))
    assert tip_row.split()[2] == f"{lee(*arguments, '--json').json['tip_failure_years']:.1f}"
    assert "> 5" in run.out
    assert "fewer than 40" in run.err
    assert (tmp_path / "erosion.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--lifetimes=0", "lifetimes"),
        ("--lifetimes=10000000", "lifetimes"),
        ("--seed=-1", "seed"),
        ("--coating=paint", "GAG20"),
        ("--plot=forecast.doc", ".png"),
        ("--plot=no/such/folder.png", "does not exist"),
    ],
)
def test_bad_options_are_refused(lee, option, cause):
    run = lee("erosion", option, "--json")
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_a_curve_that_ends_in_incubation_lasts_as_much_longer_as_incubation_is_short():
    failure, incubation = (
        run_forecast(load_scenario("cs1", coating={"endpoint": endpoint}), 10) for endpoint in ("failure", "incubation")
    )
    assert incubation.tip_onset_years.median == pytest.approx(failure.failure_years.median[-1], rel=1e-6)
