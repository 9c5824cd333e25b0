from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import linregress, norm

from lee_gym.blade.coating_fit import fit_erosion_curve
from lee_gym.blade.erosion_tests import Rig, read_erosion_tests
from lee_gym.scenario import load_coating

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
        low, high = fit_erosion_curve(*tests, response).impingement_interval_m(80)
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
    assert lee("coating", "fit", path, "--endpoint", "failure").err == ""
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


def test_the_public_points_warn_of_pooled_drops_and_the_smallest_give_the_atlas_curve(lee, public_data):
    path = public_data / "tables" / "rain_erosion_test_points_by_drop_size.csv"
    assert "pools 4 drop sizes" in lee("coating", "fit", path).err
    result = lee("coating", "fit", path, "--drop-size", 0.76, "--response", "speed", "--json").json
    assert result["c2"] == pytest.approx(10.5, abs=0.2)


def test_the_endpoint_is_written_and_asked_for(lee, tests_file, tmp_path):
    life, out = noisy_life(np.random.default_rng(0)), tmp_path / "c.yaml"
    unsaid = lee("coating", "fit", tests_file(SPEED, life), "--out", out, "--json")
    assert unsaid.json["endpoint"] == load_coating(out).endpoint == "failure" and "3.3 times too short" in unsaid.err
    said = lee("coating", "fit", tests_file(SPEED, life), "--out", out, "--endpoint", "incubation", "--json")
    assert said.json["endpoint"] == load_coating(out).endpoint == "incubation" and "--endpoint" not in said.err
    assert said.json["c1"] == unsaid.json["c1"]
    headed = lee("coating", "fit", tests_file(SPEED, life, "v [m/s],Impingement to end of incubation [m]"), "--json")
    assert headed.json["endpoint"] == "incubation" and "as their heading says" in headed.err


def test_the_endpoint_chooses_between_two_columns(tmp_path):
    (tmp_path / "t.csv").write_text("v,Impingement to incubation [m],Impingement to failure [m]\n100,1,3\n110,2,6\n")
    for endpoint, lives in (("incubation", [1, 2]), ("failure", [3, 6])):
        assert read_erosion_tests(tmp_path / "t.csv", endpoint=endpoint).impingement_m.tolist() == lives


CASES = Path(__file__).parents[1] / "cases" / "turbines"
RING = {"flow": 72, "inner_radius": 0.8, "outer_radius": 1.2, "drop_speed": 2.5}  # 2e-5 m³/s


@pytest.mark.parametrize(
    ("name", "rig", "first_m"),
    [
        ("specific-impacts.csv", {"drop_size": 2}, 8.378),  # 2e9 drops of 4.189 mm³
        ("test-hours.csv", {"rain_intensity": 36, "drop_speed": 2.5}, 3.456),  # 1e-5 m/s / 2.5 · 160 m/s · 5,400 s
        ("test-hours.csv", RING | {"rpm": 1200}, 2.16),  # 2e-5 · 20 turns a second · 5,400 s / (0.4 · 2.5)
        ("test-hours.csv", RING, 2.750),  # likewise, at 160 / 2π turns a second
    ],
)
def test_drops_and_hours_become_metres(lee, name, rig, first_m):
    assert read_erosion_tests(CASES / name, Rig(**rig)).impingement_m[0] == pytest.approx(first_m, rel=1e-3)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in rig.items()]
    assert lee("coating", "fit", CASES / name, *flags, "--json").json["tests"] == 4
    refusal = lee("coating", "fit", CASES / name)
    assert refusal.code == 2 and all(flag.split("=")[0] in refusal.err for flag in flags)


def test_a_figure_that_is_not_needed_or_impossible_is_named(lee, tests_file):
    path = tests_file(SPEED, noisy_life(np.random.default_rng(0)))
    assert "--flow: not applied" in lee("coating", "fit", path, "--flow", 60).err
    assert "--drop-size must be" in lee("coating", "fit", path, "--drop-size", 0.002).err


@pytest.mark.parametrize(
    ("heading", "failure", "survival"),
    [
        ("failed", "5,yes", "5,no"), ("Run-out", "5,", "5,x"), ("censored", "5,0", "5,1"),
        ("Failed?", "5,TRUE", "5,FALSE"), ("Specimen failed (Y/N)", "5,Y", "5,N"), ("batch", "5,a", "> 5,a"),
        ("status", "5,failed", "5,did not fail"), ("comment", "5,ok", "5,stopped; no damage"),
    ],
)  # fmt: skip
def test_ways_to_say_that_a_specimen_did_not_fail(tmp_path, heading, failure, survival):
    (tmp_path / "t.csv").write_text(f"speed,impingement,{heading}\n120,{failure}\n90,{survival}\n")
    tests = read_erosion_tests(tmp_path / "t.csv")
    assert (tests.failed.tolist(), tests.impingement_m.tolist()) == ([True, False], [5, 5])


def test_an_outcome_that_could_mean_either_is_refused(lee, tmp_path):
    (tmp_path / "t.csv").write_text("speed,impingement,status\n120,1,1\n100,4,1\n90,9,0\n")
    assert "write failed or runout" in lee("coating", "fit", tmp_path / "t.csv").err


def test_a_censored_fit_is_that_of_a_plain_likelihood():
    life = noisy_life(np.random.default_rng(3))
    failed, seen, x = life < 8, np.log(np.minimum(life, 8)), np.log(SPEED / 120)

    def cost(p):
        law = norm(p[0] - p[1] * x, np.exp(p[2]))
        return -np.where(failed, law.logpdf(seen), law.logsf(seen)).sum()

    best = minimize(cost, [1, 8, -1], method="Nelder-Mead", tol=1e-8).x
    fit = fit_erosion_curve(SPEED, np.exp(seen), failed=failed)
    assert [np.log(fit.impingement_m(120)), fit.c2] == pytest.approx(best[:2], rel=1e-4)
    assert 5 < (~failed).sum() == fit.tests - fit.failures


def test_with_censoring_the_interval_still_covers_and_leaving_out_is_biased():
    rng, covered, slopes = np.random.default_rng(4), 0, []
    for _ in range(300):
        life = noisy_life(rng)
        failed = life < 4
        fit = fit_erosion_curve(SPEED, np.minimum(life, 4), failed=failed)
        low, high = fit.impingement_interval_m(80)
        covered += low < 1e18 * 80**-8.5 < high
        slopes.append([fit.c2, fit_erosion_curve(SPEED[failed], life[failed]).c2])
    assert covered / 300 == pytest.approx(0.95, abs=0.03)
    assert np.mean(slopes, axis=0)[0] == pytest.approx(8.5, abs=0.15) and np.mean(slopes, axis=0)[1] < 8.5 - 0.3
