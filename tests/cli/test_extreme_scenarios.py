"""Scenarios at the limits of their fields. JSON is strict, so a NaN anywhere fails the command."""

import pytest
import yaml

FREE = {part: [0] * 7 for part in ("booking_gbp", "access_gbp", "execution_gbp")}


def gates(chance):
    return {gate: [[chance] * 7] * 12 for gate in ("p1", "p2", "p3")}


# Solving a scenario takes a second, so each holds several extremes.
EXTREMES = {
    "one free month": {"life_months": 1, "energy_price_gbp_per_mwh": 0, "missions": FREE, "failure_penalty": 0},
    "no erosion": {"exposure_factor": 0, "access": gates(1), "measurement_sd": 1, "incubation_damage": 0},
    "worn through at once": {"exposure_factor": 1000, "access": gates(0), "failure_damage": 1, "turbine": "iea15mw"},
    "known exactly": {"coating": {"c1_cv": 0, "c2_cv": 0}, "measurement_sd": 0.001, "repair_damage_sd": 0},
}
LOG = "turbine,date,event,damage\nA,2025-01,commissioned,\nA,2025-09,inspection,0.9\nB,2026-01,commissioned,\n"


@pytest.fixture(params=EXTREMES)
def scenario(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "s.yaml").write_text(yaml.safe_dump({"extends": "cs1", "life_months": 24} | EXTREMES[request.param]))
    return "--scenario", "s.yaml"


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_commands_give_finite_numbers(lee, scenario):
    result = lee("evaluate", "planner", "ac-best", "dqn-cs1", *scenario, "--lifetimes", 40, "--json").json
    assert result["bound"] >= 0 and all(row["mean"] >= 0 and 0 <= row["pof"] < 1 + 1e-9 for row in result["policies"])
    for advice in lee("advise", "log.csv", *scenario, "--as-of", "2026-01", "--json").json["turbines"]:
        assert 0 <= advice["damage_low"] <= advice["damage_high"] <= 1 and 0 <= advice["pof_12_months"] <= 1
    assert all(0 <= loss < 3 for loss in lee("erosion", *scenario, "--lifetimes", 2, "--json").json["aep_loss_percent"])
