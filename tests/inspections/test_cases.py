"""Logs as people keep them, each with its right reading or with a refusal whose advice leads there."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases" / "logs"
USUAL = ("--commissioned", "2016-05", "--json")


@pytest.fixture
def advise(lee):
    return lambda name, *flags, as_of="2025-09": lee("advise", CASES / name, "--as-of", as_of, *USUAL, *flags)


def blades(run, key="last_finding_logged"):
    return {one["turbine"]: [blade[key] for blade in one["blades"]] for one in run.json["turbines"]}


def others(run):
    return sorted((found["turbine"], found["blade"], found["type"]) for found in run.json["other_damage"])


def first_flag(run):
    assert run.code and not run.out
    return shlex.split(re.search(r"--[a-z-]+ '[^']+'", " ".join(run.err.split()))[0])


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("merged-turbine.xlsx", {"T01": ["2", "3", "2"]}),
        ("merged-repair.xlsx", {"T01": ["4", "5", "2"]}),
        ("blade-in-side.csv", {"T01": ["4", "1", "1"]}),
        ("leading-zero.csv", {"8": ["4", "1", None], "9": [None, "1", None]}),
    ],
)
def test_each_blade_gets_its_own_finding(advise, name, found):
    assert blades(advise(name)) == found


def test_a_merged_cell_fills_its_range_and_no_more(advise):
    run = advise("merged-repair.xlsx")
    assert blades(run, "last_repair_month") == {"T01": ["2025-07", None, None]}
    assert blades(run, "stop_advised") == {"T01": [False, True, False]}
    assert sorted(blades(advise("merged-site.xlsx"))) == ["North T01", "North T02", "South T01", "South T02"]
    run = advise("merged-type.xlsx")
    assert others(run) == [("T01", "B", "Crack"), ("T01", "C", "Crack")] and blades(run) == {"T01": ["2", None, None]}


def test_a_hidden_sheet_is_named_and_counts_once_it_is_unhidden(advise, tmp_path):
    assert re.search("sheet '2025'.*hidden.*unhide it", advise("hidden-sheet.xlsx").json["warnings"][0])
    book = openpyxl.load_workbook(CASES / "hidden-sheet.xlsx")
    book["2025"].sheet_state = "visible"
    book.save(tmp_path / "shown.xlsx")
    assert "5" in blades(advise(tmp_path / "shown.xlsx"))["T01"]


def test_a_formula_is_named_and_counts_once_its_value_is_saved(advise, tmp_path):
    assert re.search(r"=MAX\(2,4\).*save it again", " ".join(advise("formula.xlsx").err.split()))
    book = openpyxl.load_workbook(CASES / "formula.xlsx")
    next(cell for cell in book.active[2] if cell.data_type == "f").value = 4
    book.save(tmp_path / "saved.xlsx")
    assert "4" in blades(advise(tmp_path / "saved.xlsx"))["T01"]


def test_erosion_with_no_grade_is_inspected_and_refuses_nothing(advise):
    run = advise("odd-grade.csv")
    actions = blades(run, "action")
    assert [actions[name][0] for name in ("T01", "T02", "T03")] == ["inspect", "inspect", "repair"]
    assert "line 2, 4" in run.json["warnings"][0] and blades(run)["T01"][:2] == [None, "2"]
    actions = blades(advise("ungraded.csv"), "action")
    assert [actions[name][0] for name in ("T1", "T2", "T3")] == ["inspect", "inspect", "repair"]


def test_two_farms_are_not_merged(advise):
    flag = first_flag(advise("two-farms.csv"))
    found = blades(advise("two-farms.csv", *flag))
    assert flag == ["--site-column", "Parc"] and (len(found), found["Nord 11"][0], found["Sud 11"][0]) == (6, "4", "1")


def test_cracks_under_an_unknown_heading_get_no_erosion_repair(advise):
    given = ("unknown-type-heading.csv", "--category-column", "Gravite")
    run = advise(*given, *first_flag(advise(*given)))
    assert [found[2] for found in others(run)] == [f"Crack at {metres} m" for metres in (1, 2, 3)]
    assert "repair" not in {one["action"] for one in run.json["turbines"]}


def test_names_that_are_nearly_one(advise):
    assert sorted(blades(advise("site-typo.csv", as_of="2026-09"))) == ["T01", "T02"]
    run = advise("rename-export.csv", "--repairs", CASES / "rename-repairs.csv")
    assert blades(run, "last_repair_month") == {"WTG-01": [None, "2025-06", None], "WTG-02": [None] * 3}


def test_totals_units_and_exponents_refuse_nothing(advise, tmp_path):
    rows = [
        "Turbine,Blade,Date,Category",
        "-,-,dd/mm/yyyy,1-5",
        "T1,A,2025-05-12,2E+00",
        "T2,A,2025-05-12,3",
        "Total,,,5",
    ]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    run = advise(tmp_path / "log.csv")
    assert {name: own[0] for name, own in blades(run, "last_finding").items()} == {"T1": 0.3, "T2": 0.5}
    assert sorted(sum(run.json["logs"][0]["rows_left_out"].values(), [])) == [2, 5]


def test_log_read_shows_what_advice_refuses_and_a_scenario_saves_the_flags(lee, advise, tmp_path):
    read = lee("log", "read", CASES / "two-farms.csv", "--json").json
    assert read["logs"][0]["columns"]["Parc"] is None and "--site-column 'Parc'" in read["warnings"][0]
    (tmp_path / "own.yaml").write_text("extends: cs1\nlogs: {columns: {site: Parc, turbine: [Eolienne]}}")
    saved = ("--scenario", tmp_path / "own.yaml")
    assert lee("log", "read", CASES / "two-farms.csv", *saved, "--json").json["logs"][0]["columns"]["Parc"] == "site"
    assert blades(advise("two-farms.csv", *saved)) == blades(advise("two-farms.csv", "--site-column", "Parc"))


def test_clean_files_get_no_warning(lee, public_data):
    examples = ROOT / "examples"
    export = (examples / "drone-export-simulated.csv", "--repairs", examples / "repairs-simulated.csv")
    for arguments in (export, [examples / "fleet-log-simulated.csv"], [public_data / "histories" / "bridges.csv"]):
        assert lee("log", "read", *arguments, "--json").json["warnings"] == []
