"""What a log teaches, on made-up farms that share no code with the product."""

import numpy as np
import pytest

import lee_gym
from lee_gym.inspections.log import month_text
from lee_gym.operations.advice import form_advice, month_named
from made_up.farm import HEADINGS, FarmHabits

AS_OF = month_named("", "2026-09")


def simulated(rounds, seed=0, **habits):
    doses = np.full(12 * rounds + 8 + 12, 1 / 12)  # commissioned in January
    return FarmHabits(recorded_months=999, **habits).simulate(doses, AS_OF, np.random.default_rng(seed))


def advised(path, rows, scenario="cs1", headings=HEADINGS, **options):
    path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in [headings, *rows]))
    return form_advice(path, lee_gym.load_scenario(scenario), as_of=month_text(AS_OF), **options)


@pytest.fixture(scope="module")
def odd_farm(tmp_path_factory):
    farm = simulated(7, turbines=60, mean_rate=0.12, repaired_factor=2, late_factor=2, miss_chance=0.1)
    return farm, advised(tmp_path_factory.mktemp("odd") / "log.csv", farm.rows)


def test_habits_unlike_the_prior_are_learned_and_told(odd_farm):
    (learned,) = odd_farm[1].summary["learned"]
    for name, truth in {"repaired_rate_factor": 2, "rate_factor_after_incubation": 2, "miss_chance": 0.1}.items():
        assert learned[name]["learned"] and learned[name]["value"] == pytest.approx(truth, rel=0.3)
    # A median rate of 0.12 exp(-0.465² / 2) = 0.108 takes 0.3 / 0.108 years to 0.3, and 0.1 / 0.216 more to 0.4.
    assert learned["new_surface_years"]["low"] < 3.25 < learned["new_surface_years"]["high"]
    assert f"Repairs here last {learned['repair_years']['value']:.1f} years" in " ".join(learned["text"])


def test_the_chances_of_next_years_findings_match_the_truth(odd_farm):
    farm, advice = odd_farm
    turbines = sorted(advice.summary["turbines"], key=lambda one: one["turbine"])
    chances = np.array([[*blade["finding_chances_12_months"].values()] for one in turbines for blade in one["blades"]])
    true = np.minimum(farm.next_year.ravel() // 0.2 + 1, 5)
    assert chances.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert (chances @ np.arange(chances.shape[1])).mean() == pytest.approx(true.mean(), abs=0.2)
    assert np.corrcoef(chances @ np.arange(chances.shape[1]), true)[0, 1] > 0.85


def test_the_gradient_is_that_of_the_likelihood(odd_farm):
    (site,) = odd_farm[1].beliefs.sites.values()
    random, step = np.random.default_rng(0), 0.02
    scores = random.normal(0, 0.3, site.site.prior.size)
    slope = site.paths.log_likelihood(scores)[1]
    for direction in random.normal(size=(4, len(scores))):
        up, down = (site.paths.log_likelihood(scores + side * step * direction)[0] for side in (1, -1))
        assert (up - down) / (2 * step) == pytest.approx(slope @ direction, rel=0.03, abs=0.3)


def test_materials_and_contractors_are_told_apart(tmp_path):
    rows = []
    for seed, (material, contractor, factor, bias) in enumerate([("tape", "Kite", 3, 0.25), ("shell", "Owl", 1, -0.1)]):
        for name, blade, day, event, found in simulated(5, seed, turbines=25, repaired_factor=factor, bias=bias).rows:
            named = material * (event == "repair"), contractor * (event == "inspection")
            rows.append((f"{name}{contractor}", blade, day, event, found, *named))
    (learned,) = advised(tmp_path / "log.csv", rows, headings=(*HEADINGS, "material", "contractor")).summary["learned"]
    years, biases = learned["repair_years_by_material"], learned["bias_by_contractor"]
    assert years["shell"]["value"] / years["tape"]["value"] == pytest.approx(3, rel=0.3)
    assert biases["Kite"]["low"] > biases["Owl"]["high"]


def test_a_short_log_stays_at_the_prior_and_says_so(tmp_path):
    (learned,) = advised(tmp_path / "log.csv", simulated(2, turbines=4, repaired_factor=3).rows).summary["learned"]
    assert not learned["repaired_rate_factor"]["learned"] and "stays at the prior" in learned["text"][0]
    assert learned["repaired_rate_factor"]["value"] == pytest.approx(1, abs=0.02)


def test_one_round_of_old_clean_blades_overrules_the_prior(tmp_path):
    rows = [(f"T{at}", "", "2014-01", "commissioned", None) for at in range(20)]
    rows += [(f"T{at}", blade, "2026-06", "inspection", 1 + (at < 4)) for at in range(20) for blade in "ABC"]
    summary = advised(tmp_path / "log.csv", rows, records_from="2014-01").summary
    # Under 0.2 in twelve years, where the scenario expects 0.3 a year.
    assert summary["farm_rates"][0]["rate_high"] < 0.04 and any("overrule" in text for text in summary["warnings"])
    assert {one["action"] for one in summary["turbines"]} == {"operate"}


def test_a_farm_scenario_stores_what_was_learned(tmp_path, odd_farm):
    advice = advised(tmp_path / "log.csv", odd_farm[0].rows, "north-sea", learn_rate=False)
    farm = lee_gym.load_scenario("north-sea", **advice.fitted_scenario().fields).farm
    stored = farm.repaired_rate_factor, farm.rate_factor_after_incubation, farm.miss_chance
    assert stored == pytest.approx((2, 2, 0.1), rel=0.3)
