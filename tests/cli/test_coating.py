from pathlib import Path

import numpy as np
import pytest
from scipy.stats import linregress

from lee_gym.blade.coating_fit import fit_coating
from lee_gym.scenario_file import load_coating

SPEED = np.linspace(90, 150, 30)


def noisy_life(rng):
    return 1e18 * SPEED**-8.5 * np.exp(rng.normal(0, 0.3, SPEED.size))


@pytest.fixture
def tests_file(tmp_path):
    def write(speed, life, header="speed_m_s,impingement_m"):
        np.savetxt(tmp_path / "tests.csv", np.transpose([speed, life]), delimiter=",", header=header, comments="")
        return tmp_path / "tests.csv"

    return write


def test_both_directions_match_scipy(lee, tests_file):
    life = noisy_life(np.random.default_rng(0))
    path = tests_file(SPEED, life)
    result = lee("coating", "fit", path, "--json").json
    forward, backward = linregress(np.log(SPEED), np.log(life)), linregress(np.log(life), np.log(SPEED))
    assert [np.log(result["c1"]), result["c2"]] == pytest.approx([forward.intercept, -forward.slope])
    assert [result["log_c1_se"], result["c2_se"]] == pytest.approx([forward.intercept_stderr, forward.stderr])
    assert result["correlation"] == pytest.approx(np.log(SPEED).mean() / np.sqrt(np.mean(np.log(SPEED) ** 2)))
    assert result["reverse"]["c2"] == pytest.approx(-1 / backward.slope)
    assert result["reverse"]["c2_se"] == pytest.approx(backward.stderr / backward.slope**2)
    assert lee("coating", "fit", path, "--response", "speed", "--json").json["c1"] == result["reverse"]["c1"]


@pytest.mark.parametrize("response", ["impingement", "speed"])
def test_interval_covers_the_true_curve_95_times_in_100(response):
    rng, covered = np.random.default_rng(1), 0
    for _ in range(600):
        scattered_speed = SPEED * np.exp(rng.normal(0, 0.03, SPEED.size))
        tests = (SPEED, noisy_life(rng)) if response == "impingement" else (scattered_speed, 1e18 * SPEED**-8.5)
        low, high = fit_coating(*tests, response).impingement_interval_m(80)
        covered += low < 1e18 * 80**-8.5 < high
    assert covered / 600 == pytest.approx(0.95, abs=0.025)


def test_written_coating_draws_the_fits_uncertainty(lee, tests_file, tmp_path):
    rng = np.random.default_rng(2)
    result = lee("coating", "fit", tests_file(SPEED, noisy_life(rng)), "--out", tmp_path / "c.yaml", "--json").json
    c1, c2 = load_coating(tmp_path / "c.yaml").draw(*rng.normal(size=(2, 20_000)), 78.0)
    drawn = np.quantile(c1 * result["tip_speed_m_s"] ** -c2, [0.025, 0.975])
    assert drawn == pytest.approx(result["tip_impingement_interval_m"], rel=0.03)


def test_version_1_file_opens():
    coating = load_coating(Path(__file__).parents[1] / "stored" / "coating-v1.yaml")
    assert (coating.c2, coating.c1_distribution) == (pytest.approx(7.7, abs=0.1), "lognormal")


def test_exact_points_in_other_units(lee, tests_file):
    path = tests_file(3.6 * SPEED, 1000 * 1.45e11 * SPEED**-4.98, "Impact speed (km/h),H [mm]")
    result = lee("coating", "fit", path, "--json").json
    assert [result["c1"], result["c2"], result["c2_se"]] == pytest.approx([1.45e11, 4.98, 0], abs=1e-9, rel=1e-9)


def test_warnings(lee, tests_file):
    speed = np.array([50.0, 70, 85])
    path = tests_file(speed, 1e11 * speed**-5)
    assert lee("coating", "fit", path).err == ""
    assert "outside the tested range of 50 to 85" in lee("coating", "fit", path, "--turbine", "iea15mw").err
    assert "states no unit" in lee("coating", "fit", tests_file(speed, 1e11 * speed**-5, "v,H")).err


@pytest.mark.parametrize(
    ("speed", "life", "cause"),
    [
        ([100, 120], [5, 2], "3 or more"),
        ([100, 100, 100], [5, 4, 3], "one speed"),
        ([100, 110, 120], [3, 4, 5], "does not fall"),
        ([100, 110, 120], [5, 0, 3], "line 3, impingement_m"),
        ([100, 110, np.nan], [5, 4, 3], "line 4, speed_m_s"),
        ([100, 100.1, 100.2], [50, 4, 0.3], "no coating is above"),
        ([100, 110, 120, 130], [9, 2, 12, 5], "too uncertain"),
    ],
)
def test_unusable_tests_are_refused(lee, tests_file, tmp_path, speed, life, cause):
    run = lee("coating", "fit", tests_file(speed, life), "--out", tmp_path / "c.yaml")
    assert run.code == 2
    assert cause in run.err
    assert not (tmp_path / "c.yaml").exists()


def test_public_test_points(lee, public_data):
    result = lee("coating", "fit", public_data / "tables" / "rain_erosion_test_points.csv", "--json").json
    assert [result["tests"], result["c2"], result["reverse"]["c2"]] == pytest.approx([166, 8.61, 9.57], abs=0.006)
