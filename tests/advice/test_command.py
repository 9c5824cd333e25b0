import csv
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from lee_gym.policies.agent import save_agent
from lee_gym.scenario import load_scenario

ROWS = ("=1+1,2024-01-05,commissioned,", "=1+1,2025-01-05,repair,0.3", "=1+1,2026-08-05,inspection,0.5")


def test_the_example_log_puts_the_hail_first(lee):
    example = Path(__file__).parents[2] / "examples" / "fleet-log-simulated.csv"
    run = lee("advise", example, "--scenario", "cs1", "--as-of", "2026-09")
    assert (run.code, run.err) == (0, "")
    assert run.out.splitlines()[7].split()[:3] == ["A04", "repair", "0.62"]
    assert "The finding of 0.62 in 2026-08 is contradicted" in " ".join(run.out.split())


def test_out_holds_the_json_and_a_name_stays_text(lee, log_file, tmp_path):
    arguments = ("advise", log_file(*ROWS), "--as-of", "2026-09", "--json", "--out")
    advice = lee(*arguments, tmp_path / "advice.xlsx").json["turbines"][0]
    sheet = openpyxl.load_workbook(tmp_path / "advice.xlsx").active
    row, blades = dict(zip(*sheet.values, strict=True)), advice.pop("blades")
    assert advice.pop("slowing") is None
    assert (
        advice.items() <= row.items() and sheet["A2"].data_type == "s" and row["blade_2_damage"] == blades[1]["damage"]
    )
    lee(*arguments, tmp_path / "advice.csv")
    (row,) = csv.DictReader((tmp_path / "advice.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["turbine"], row["reason"]) == ("'=1+1", advice["reason"])


def test_a_workbook_gives_the_same_advice_and_as_of_defaults_to_this_month(lee, log_file, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Blade log"], ["Turbine", "Date", "Event", "Damage"], ["A", date(2024, 1, 5), "Commissioned"]):
        book.active.append(row)
    book.active.append(["A", date(2025, 1, 5), "Repair", 0.3])
    book.save(tmp_path / "log.xlsx")
    result = lee("advise", tmp_path / "log.xlsx", "--json").json
    path = log_file("A,2024-01,commissioned,", "A,2025-01,repair,0.3")
    expected = lee("advise", path, "--as-of", f"{date.today():%Y-%m}", "--json").json
    assert result | {"logs": None} == expected | {"logs": None}


def test_an_agent_file_advises_and_a_foreign_scenario_is_pointed_out(lee, log_file, tmp_path, threshold_agent):
    save_agent(threshold_agent, file := tmp_path / "agent.safetensors")
    run = lee("advise", log_file(*ROWS[:2]), "--as-of", "2025-06", "--agent", file, "--scenario", "cs2", "--json")
    assert run.json["turbines"][0]["adviser"] == "agent"
    assert "trained on a scenario with another access" in run.err


def test_the_cost_of_waiting_does_not_depend_on_the_adviser(lee):
    example = (
        "advise",
        Path(__file__).parents[2] / "examples" / "fleet-log-simulated.csv",
        "--as-of",
        "2026-09",
        "--json",
    )
    planner, agent = (
        {one["turbine"]: one["cost_of_waiting_gbp"] for one in lee(*example, *flags).json["turbines"]}
        for flags in ((), ("--agent", "cs1"))
    )
    assert planner == agent and sum(cost > 0 for cost in planner.values()) > 1


def test_the_updated_scenario_loads_from_anywhere_and_spares_its_parents(lee, log_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("base.yaml").write_text("extends: cs1\nlife_months: 48\ncoating: paint.yaml\n")
    Path("paint.yaml").write_text("c1: 1.45e11\nc2: 4.98\n")
    Path("farm.yaml").write_text("extends: base.yaml\n")
    Path("fits").mkdir()
    arguments = ("advise", log_file(*ROWS), "--as-of", "2026-09", "--scenario", "farm.yaml", "--json")
    fit = lee(*arguments, "--update-scenario", "fits/new.yaml").json["coating_fit"]
    assert fit["rate_low"] < fit["rate"] < fit["rate_high"] and fit["findings"] == 2
    assert "format_version: 2\nextends: ../farm.yaml" in Path("fits/new.yaml").read_text()
    for parent in ("farm.yaml", "base.yaml"):
        assert "the new scenario extends it" in lee(*arguments, "--update-scenario", parent).err
    assert "also an input" in lee(*arguments, "--update-scenario", "paint.yaml").err
    monkeypatch.chdir("/")
    updated = load_scenario(tmp_path / "fits" / "new.yaml")
    assert (updated.life_months, updated.coating.c1_cv) == (48, fit["spread"])


def test_a_fitted_coating_beyond_the_scenarios_limits_is_refused(lee, log_file, tmp_path):
    (scenario := tmp_path / "s.yaml").write_text("extends: cs1\nlife_months: 48\nexposure_factor: 1e-25\n")
    run = lee("advise", log_file(*ROWS), "--scenario", scenario, "--update-scenario", tmp_path / "new.yaml")
    assert run.code == 2 and "the fitted coating is impossible: c1" in run.err


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        *(("--as-of", value, "--as-of must be a month") for value in ("2026-13", "nan", "-1", "", "9" * 30, "1/2/26")),
        ("--date-order", "ymd", "dmy or mdy"),
        ("--agent", "missing", "neither a file nor"),
        ("--out", "log.csv", "also an input"),
        ("--out", "advice.pdf", ".csv or .xlsx"),
        ("--out", "nowhere/advice.csv", "does not exist"),
        ("--update-scenario", "fit.csv", ".yaml or .yml"),
    ],
)
def test_a_bad_option_is_named(lee, log_file, tmp_path, monkeypatch, option, value, cause):
    monkeypatch.chdir(tmp_path)
    run = lee("advise", log_file(*ROWS), option, value)
    assert (run.code, run.out) == (2, "") and cause in run.err
