import csv
from pathlib import Path

import pytest

from lee_gym.cracks import study
from lee_gym.cracks.farm import load_farm
from lee_gym.cracks.markov import load_model

ROOT = Path(__file__).parents[2]
CATEGORIES = ROOT / "examples" / "crack_categories_simulated.csv"
LENGTHS = ROOT / "examples" / "crack_lengths_simulated.csv"


@pytest.fixture(autouse=True)
def small_and_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study, "POOL_YEARS", 3)


def test_life_from_a_known_state(lee):
    assert round(lee("rul", "predict", "--state", 0, "--json").json["mean_rul_months"]) == 183
    assert round(lee("rul", "predict", "--state", 0, "--end-state", 6, "--json").json["mean_rul_months"]) == 223
    assert lee("rul", "predict", "--state", 5, "--json").json["mean_rul_months"] == 0
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["model.yaml", "model.json"])
def test_fit_then_predict(lee, name):
    fit = lee("rul", "fit", CATEGORIES, "--out", name, "--json").json
    assert fit["inspections_used"] + fit["inspections_dropped"] == 360
    assert lee("rul", "predict", "--model", name, "--json").json["mean_rul_months"] == fit["mean_rul_months"]


def test_fit_says_what_it_dropped_and_cannot_determine(lee):
    Path("log.csv").write_text("blade,age_months,category\nA,30,2\nA,60,1\nB,30,0\nC,40,1\n")
    run = lee("rul", "fit", "log.csv", "--out", "model")
    assert "'A', line 3: repair assumed" in run.out and "3, 4, 5" in run.err
    assert "cannot determine" in lee("rul", "predict", "--model", "model", "--json").err


def test_predict_lists_the_shortest_life_first_and_plots(lee):
    Path("log.csv").write_text("blade,age_months,category\n_a $x^$,30,1\nB,30,4\n")
    assert [each["blade"] for each in lee("rul", "predict", "log.csv", "--json").json["blades"]] == ["B", "_a $x^$"]
    assert "Wrote rul.png" in lee("rul", "predict", "log.csv").out and Path("rul.png").stat().st_size


def test_plan(lee):
    blades = lee("cracks", "plan", LENGTHS, "--json", "--plot", "plan.svg").json["blades"]
    assert (blades[0]["action"], blades[-1]["action"]) == ("repair", "inspect") and Path("plan.svg").exists()
    assert "now" in lee("cracks", "plan", LENGTHS).out


def test_compare_reports_the_cheapest_settings_on_fresh_lives(lee):
    arguments = ("cracks", "compare", "--turbines", 4, "--lifetimes", 2)
    result = lee(*arguments, "--json", "--events", "events.csv").json
    for role, key in [("interval", "interval_years"), ("risk", "threshold")]:
        best = min((each for each in result["search"] if key in each), key=lambda each: each["cost_eur"]["mean"])
        assert result["strategies"][role][key] == best[key]
        assert result["strategies"][role]["cost_eur"] != best["cost_eur"]
    with open("events.csv") as file:
        assert {row["strategy"] for row in csv.DictReader(file)} == {"interval", "risk"}
    cost = result["strategies"]["risk"]["cost_eur"]["mean"]
    assert f"{cost / 1e6:.2f} ±" in lee(*arguments).out and Path("cracks.png").exists()


def test_loads_in_other_units_need_a_scale_of_their_own(lee):
    Path("knm.csv").write_text("wind_speed,load_range\n3,200\n11,3000\n25,1500\n")
    assert "lee cracks calibrate" in lee("cracks", "plan", LENGTHS, "--loads", "knm.csv").err
    fitted = lee("cracks", "calibrate", "--loads", "knm.csv", "--lifetimes", 3, "--out", "farm.yaml", "--json").json
    assert fitted["repairs_per_turbine"]["mean"] == pytest.approx(2.3, abs=0.1)
    assert lee("cracks", "plan", LENGTHS, "--loads", "knm.csv", "--farm", "farm.yaml").code == 0


def test_stored_files_still_open():
    model, undetermined = load_model(ROOT / "tests" / "stored" / "rul-model-v1.yaml")
    assert (model.transitions[0], undetermined) == (0.02, [5])
    farm = load_farm(ROOT / "tests" / "stored" / "crack-farm-v1.yaml")
    assert (farm.turbines, farm.crew_vessels.count, farm.crew_vessels.wave_limit_m) == (30, 2, 1.5)


@pytest.mark.parametrize(
    ("arguments", "content", "cause"),
    [
        (["rul", "predict", "--state", 7], "", "--state must"),
        (["rul", "predict", "--age-months", -1], "", "--age-months must"),
        (["rul", "predict", LENGTHS, "--age-months", 10], "", "is before line"),
        (["rul", "predict", "--plot", "plot.doc"], "", ".png"),
        (["rul", "predict", "--model", "file"], "turbines: 3", "not a model"),
        (["rul", "predict", "--model", "file"], "format: lee-gym rul model\nformat_version: 2", "newer"),
        (["rul", "predict", "--model", "file"], "format: lee-gym rul model\nformat_version: 1", "transitions"),
        (["rul", "fit", "file", "--out", "file"], "blade,age_months,category\nA,9,1", "also an input"),
        (["rul", "fit", "file"], "blade,age_months,category\nA,0,0", "no usable inspection"),
        (["rul", "fit", "file"], "blade,age_months,category\nA,2,5", "every inspection was dropped"),
        (["cracks", "plan", LENGTHS, "--threshold", "nan"], "", "--threshold must"),
        (["cracks", "plan", CATEGORIES], "", "no column named crack_length_m"),
        (["cracks", "compare", "--turbines", 10**9], "", "--turbines must"),
        (["cracks", "compare", "--lifetimes", 1], "", "--lifetimes must"),
        (["cracks", "compare", "--seed", -1], "", "seed must"),
        (["cracks", "compare", "--events", "no/events.csv"], "", "does not exist"),
        (["cracks", "compare", "--events", "events.png"], "", ".csv or .xlsx"),
        (["cracks", "compare", "--farm", "file"], "turbine: 3", "did you mean 'turbines'"),
        (["cracks", "compare", "--farm", "file"], "technicians: 11", "at least 12"),
        (["cracks", "compare", "--farm", "file"], "distance_km: 300", "less than an hour"),
        (["cracks", "compare", "--farm", "file"], "repair: {hours: .nan}", "hours"),
        (["cracks", "compare", "--farm", "file"], "format_version: 2", "newer"),
        (
            ["cracks", "calibrate", "--repairs", 15, "--lifetimes", 2, "--farm", "file"],
            "turbines: 3",
            "no growth scale",
        ),
    ],
)
def test_bad_input(lee, arguments, content, cause):
    Path("file").write_text(content)
    run = lee(*arguments)
    assert (run.code, run.out) == (2, "") and cause in run.err
