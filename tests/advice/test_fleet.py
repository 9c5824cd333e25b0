from itertools import product

import numpy as np
import pytest

from lee_gym.actions import ACTION_NAMES
from lee_gym.advice.fleet import advise, as_of_month
from lee_gym.advice.log import read_log
from lee_gym.advice.simulated import simulate_fleet
from lee_gym.policies.planner import Planner
from lee_gym.policies.rules import ConditionRule
from lee_gym.scenario_file import load_scenario
from lee_gym.simulation.model import build_model

JANUARY = as_of_month("2026-01")


@pytest.mark.parametrize("adviser", ["planner", "agent"])
def test_advice_is_what_the_policy_did_in_every_month_of_simulated_lives(tmp_path, threshold_agent, adviser):
    scenario = load_scenario("cs2", start_month=10, life_months=60, exposure_factor=7)
    model, agent = build_model(scenario), threshold_agent if adviser == "agent" else None
    fleet = simulate_fleet(model, agent or Planner(model), 12, seed=1)
    done = fleet.events["executed_action"]
    assert set(done.ravel()) == {0, 1, 2} and (fleet.events["stopped"][:, :-1] > fleet.events["stopped"][:, 1:]).any()
    compared = 0
    for month in range(12):
        as_of = JANUARY + 9 + month
        path = fleet.write_log(tmp_path / "log.csv", product(range(12), range(month, 60, 12)), as_of)
        for advice in advise(read_log(path, scenario, as_of), scenario, agent)["turbines"]:
            if advice["adviser"] == adviser:
                life, age = map(int, advice["turbine"].split("/"))
                assert advice["action"] == ACTION_NAMES[done[life, age]], advice
                compared += 1
    assert compared >= (0.8 if agent else 1) * done.size  # after a heavy finding the planner takes over from an agent


def test_intervals_and_chances_match_simulated_truth(tmp_path):
    class RepairsAndThenRests(ConditionRule):
        def act(self, observations):
            return super().act(observations) * (observations[:, 1] > 13)

    scenario = load_scenario("cs1", life_months=60)
    fleet = simulate_fleet(build_model(scenario), RepairsAndThenRests(0.45), 1000, seed=2)
    path = fleet.write_log(tmp_path / "log.csv", product(range(1000), [47]), JANUARY + 47)
    turbines = advise(read_log(path, scenario, JANUARY + 47), load_scenario("cs1"))["turbines"]
    lives = [int(advice["turbine"].split("/")[0]) for advice in turbines]
    column = {key: np.array([advice[key] for advice in turbines]) for key in turbines[0]}
    for name, truth in (("damage", fleet.damage[lives, 47]), ("rate", fleet.rates[lives])):
        assert 0.85 < np.mean((column[f"{name}_low"] <= truth) & (truth <= column[f"{name}_high"])) < 0.95
    chances, failed = column["pof_12_months"], fleet.damage[lives, 47:].max(axis=1) >= 0.8
    for band in (chances < 0.1, (chances >= 0.1) & (chances < 0.6), chances >= 0.6):
        assert band.sum() > 30
        assert abs(failed[band].sum() - chances[band].sum()) < 3 * np.sqrt((chances * (1 - chances))[band].sum())


def past(name, years, rate):
    """Commissioned some years before 2026 and inspected each January; repaired whenever that found over 0.45."""
    rows, damage = [f"{name},{2026 - years}-01-01,commissioned,"], 0.0
    for year in range(2027 - years, 2027):
        damage += rate
        rows.append(f"{name},{year}-01-01,{'repair' if damage > 0.45 else 'inspection'},{damage}")
        damage = 0.05 if damage > 0.45 else damage
    return rows


@pytest.mark.parametrize("as_of", ["2026-02", "2026-03", "2026-12"])
def test_a_blade_just_measured_at_0_6_is_never_told_to_carry_on(advice_for, threshold_agent, as_of):
    rows = []
    for years, rate, lag in product((1, 4, 11, 22), (0, 0.02, 0.04, 0.11, 0.2), (0, 1)):
        name = f"{years} {rate} {lag}"
        rows += [*past(name, years, rate), f"{name},{np.datetime64(as_of) - lag}-20,inspection,0.6"]
    for agent in (None, threshold_agent):
        advice = advice_for(*rows, as_of=as_of, agent=agent).values()
        assert len(advice) == 40
        assert all(one["action"] != "operate" and one["damage"] >= 0.6 for one in advice)


def test_a_surprise_is_flagged_and_explained_until_a_repair_bears_it_out(advice_for):
    rows = [row for name in ("calm", "hail", "mended") for row in past(name, 3, 0.05)]
    hail = [f"{name},2026-07-10,inspection,0.62" for name in ("hail", "mended")]
    advice = advice_for(*rows, *hail, "mended,2026-09-02,repair,0.66")
    assert [(name, one["action"], one["surprise"]) for name, one in advice.items()] == [
        ("hail", "repair", True),
        ("mended", "operate", False),
        ("calm", "operate", False),
    ]
    assert "Surprise in 2026-07: a finding of 0.62" in advice["hail"]["reason"]
    assert advice["hail"]["cost_of_waiting_gbp"] > 10_000 and advice["calm"]["cost_of_waiting_gbp"] == 0
    assert (advice["mended"]["damage"], advice["mended"]["last_repair_month"]) == (0.05, "2026-09")


def test_the_repair_is_advised_when_its_due_month_comes(advice_for):
    rows = ["A,2024-01,commissioned,", "A,2025-02,repair,0.3", "A,2026-08,repair,0.45"]
    due = np.datetime64(advice_for(*rows)["A"]["repair_due"])
    assert due > np.datetime64("2026-10")
    assert [advice_for(*rows, as_of=str(month))["A"]["action"] for month in (due - 1, due)] == ["operate", "repair"]


def test_the_agent_sees_the_estimate_worked_out_by_hand(advice_for, threshold_agent):
    # After a year D is 0.3. The finding makes it 0.35, and the rate (6 × 0.3 + 12 × 0.4) / 18, so D passes 0.5 in June.
    rows = ["A,2025-01,commissioned,", "A,2026-01,inspection,0.4"]
    assert advice_for(*rows, as_of="2026-01", agent=threshold_agent)["A"]["repair_due"] == "2026-06"
    advice = advice_for(*rows, agent=threshold_agent)["A"]
    assert (advice["action"], advice["adviser"]) == ("repair", "agent")
    actions = [advice_for(*rows, as_of=month, agent=threshold_agent)["A"]["action"] for month in ("2026-05", "2026-06")]
    assert actions == ["operate", "repair"]
    assert advice["cost_of_waiting_gbp"] == advice_for(*rows)["A"]["cost_of_waiting_gbp"]


def test_a_severity_says_less_than_a_damage_at_its_middle(advice_for):
    rows = [f"{name},2025-01,commissioned,," for name in "AB"]
    rows += ["A,2026-09,inspection,0.3,", "B,2026-09,inspection,,2"]
    advice = advice_for(*rows, header="turbine,date,event,damage,severity")
    exact, banded = (advice[name]["damage_high"] - advice[name]["damage_low"] for name in "AB")
    assert 1.05 * exact < banded < 1.155 * exact  # the noise grows from 0.1 to √(0.1² + 0.2² / 12)


def test_stops_early_inspections_and_the_end_of_life(advice_for):
    rows = [*past("stopped", 3, 0.1), "stopped,2026-04-03,stopped,", *past("old", 25, 0.2)]
    rows += [*past("restarted", 3, 0.1), "restarted,2026-03-03,stopped,", "restarted,2026-03-20,repair,"]
    rows += ["new,2026-01,commissioned,", "seen,2026-01,commissioned,", "seen,2026-04,inspection,0.05"]
    advice = advice_for(*rows, as_of="2026-04")
    actions = {"stopped": "repair", "new": "inspect", "seen": "operate", "restarted": "operate", "old": None}
    assert {name: one["action"] for name, one in advice.items()} == actions
    assert list(advice)[:2] == ["stopped", "new"]
    assert [advice["stopped"][key] for key in ("damage_low", "pof_12_months", "surprise")] == [1, 1, True]
    assert "requires an inspection in month 4" in advice["new"]["reason"]
    assert "life_months" in advice["old"]["reason"] and 0 < advice["old"]["damage"] < 0.6
