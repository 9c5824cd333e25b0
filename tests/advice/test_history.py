from contextlib import suppress

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lee_gym.belief.surfaces import pack_surfaces
from lee_gym.errors import InputError
from lee_gym.inspections.history import read_history
from lee_gym.inspections.log import month_text
from lee_gym.inspections.options import LogOptions
from lee_gym.inspections.scales import load_scale
from lee_gym.inspections.words import EVENT_NAMES, REPAIR
from lee_gym.operations.advice import month_named
from lee_gym.scenario import load_scenario

SCENARIO, SEPTEMBER_2026 = load_scenario("cs1"), month_named("", "2026-09")
SCALE = load_scale("severity", SCENARIO.missions.severity_from_damage)
START = "A,2020-01-15,commissioned,"
EXPORT = "Turbine,Blade,Inspection Date,Damage Type,Category"


def read(files, unlisted="unknown", **options):
    return read_history(files, LogOptions(**options), SCENARIO, SCALE, SEPTEMBER_2026, unlisted=unlisted)


def steps(history):
    """Each blade's steps in words."""

    def text(step):
        if step.event >= REPAIR:
            return EVENT_NAMES[step.event]
        return "clean" if step.row < 0 else "≤" * step.implied + history.findings["logged"][step.row]

    return {
        turbine.name: [", ".join(f"{month_text(step.month)} {text(step)}" for step in blade) for blade in turbine.steps]
        for turbine in history.turbines
    }


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**contents):
        for name, lines in contents.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
        return [f"{name}.csv" for name in contents]

    return write


ROWS = (START, "A,2021-03-14,inspection,0.35", "A,2021-03-20,repair,", "B,2022-06-30,commissioned,")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("\n".join(["turbine,date,event,damage", *ROWS[::-1]]), "utf-8"),
        (
            "Blade log\n\nWTG;Type;Date;EVENT;Damage\nB;V90;30.06.2022;Commissioned;\n"
            "A;V90;15.01.2020;commissioning;0\nA;V90;20.03.2021;REPAIRED;n/a\nA;V90;14.03.2021;Inspection;0,35",
            "utf-16",
        ),
        ("\n".join(["turbine,date,event,damage", *ROWS]).replace("0.35", "35 %").replace(",", "\t"), "utf-8-sig"),
        ("\n".join(["turbine,date,event,Damage (%)", *ROWS]).replace("0.35", "35"), "cp1252"),
    ],
)
def test_forms_of_one_log_read_alike(tmp_path, text, encoding):
    (tmp_path / "log.csv").write_text(text, encoding=encoding)
    history = read(tmp_path / "log.csv")
    assert [(one.name, month_text(one.commissioned)) for one in history.turbines] == [
        ("A", "2020-01"),
        ("B", "2022-06"),
    ]
    packed = pack_surfaces(history, SCENARIO).steps
    assert [(month_text(month), low) for month, low in packed[["month", "low"]].tolist()] == [
        ("2021-03", 0.35),
        ("2021-03", 0),
    ]


def test_every_bad_row_is_named_with_its_cause(log_file):
    causes = {
        "A,2021-13-01,inspection,0.1": "not a date",
        "A,2021-01-01,painted,0.1": "'painted' is not inspection, repair",
        "A,2021-01-02,inspection,35": "write 35 % as 0.35",
        "A,2021-01-03,inspection,-0.1": "not from 0 to 1",
        "A,2021-01-04,inspection,bad": "not a number",
        "A,2021-01-06,stopped,0.2": "worn through",
        "A,2019-12-31,repair,": "'A' was not commissioned until 2020-01",
        "A,2023-01-01,commissioned,": "already commissioned in 2020-01",
        "{B},2021-01-01,repair,": "'{B}' has no 'commissioned' row",
        ",2021-01-01,repair,": "the cell is empty",
        **{f"A,2030-01-{day:02},inspection,2": "not from 0 to 1" for day in range(1, 21)},
    }
    with pytest.raises(InputError, match="30 bad row") as error:
        read(log_file(START, *causes))
    for line, (message, cause) in enumerate(zip(str(error.value).splitlines()[1:], causes.values(), strict=True), 3):
        assert f"line {line}," in message and cause in message


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("turbine,date,event,remark", [START, "A,2021-01,inspection,x"], "no column named damage.*'remark'"),
        ("machine,date,event,damage", [START], "--turbine-column.*'machine'"),
        ("turbine,date,event,damage %", [START, "A,2021-01-01,inspection,0.6"], "no value is above 1"),
        ("turbine,date,event,severity", [START, "A,2021-01,,low", "A,2022-01,,high"], "'high', 'low'.*--scale"),
        ("turbine,date,event,damage", ["A,01/02/2020,commissioned,"], "--date-order"),
        ("turbine,date,event,damage", ["A,2027-01,commissioned,"], "no turbine was commissioned by 2026-09"),
        ("turbine,date,event,blade", [START, *(f"A,2021-01,repair,S{n}7" for n in range(4))], "a fourth blade"),
    ],
)
def test_a_log_that_cannot_be_used_says_why(log_file, header, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(log_file(*rows, header=header))


def test_a_damage_wins_over_a_category(log_file):
    history = read(log_file(START + ",", "A,2022-01,inspection,0.1,5", header="turbine,date,event,damage,severity"))
    assert steps(history) == {"A": ["2022-01 0.1"]} and "the damage is used: line 3" in history.warnings[0]


def test_a_visit_is_one_finding_in_the_month_of_its_first_day(files):
    rows = ["T,A,2026-05-28,erosion,2", "T,A,2026-06-03,erosion,3", "T,B,2026-06-09,erosion,1", "T,C,2026-05-28,None,"]
    late = ["T,A,2026-09-29,erosion,3", "T,B,2026-10-02,erosion,4", "T,C,2026-10-30,erosion,5"]
    history = read(files(export=[EXPORT, *rows, *late]), commissioned="2020-01")
    assert steps(history) == {"T": ["2026-05 3, 2026-09 3", "2026-05 1, 2026-09 4", "2026-05 nothing"]}


def test_a_finding_comes_before_its_repair_and_a_later_one_after_it(log_file):
    rows = ["A,2026-05-02,inspection,0.4", "A,2026-05-04,repair,0.5", "A,2026-05-06,repair,0.3"]
    rows += ["A,2026-05-09,inspection,0.02", "A,2026-08,repair,", "A,2026-08,inspection,0.9", "A,2026-08,stopped,"]
    expected = "2026-05 0.5, 2026-05 repair, 2026-05 0.02, 2026-08 stopped, 2026-08 repair"
    assert steps(read(log_file(START, START, *rows))) == {"A": [expected]}


def test_nothing_is_left_out_or_merged_without_a_warning(log_file):
    rows = ["0,2026-10-01,commissioned,", "a,2024-09-30,repair,0.05", "A,2026-10-01,inspection,0.2", START]
    history = read(log_file(*rows))
    assert steps(history) == {"A": ["2024-09 0.05, 2024-09 repair"]}
    expected = ["read 'a' as 'A'", "before mending", "left out: line 2, 4", "after 2026-09: '0'", "ends in 2024-09"]
    assert all(part in warning for part, warning in zip(expected, history.warnings, strict=True))


REPAIRED = {"T-01": ["2025-06 3, 2025-08 repair", "2025-06 ≤3", "2025-06 ≤3"]}


@pytest.mark.parametrize(
    ("name", "lines", "options"),
    [
        ("work", ["WTG,Blade,Repair Date,Category", "t1,1,14.08.2025,"], {}),
        ("repairs", ["Turbine,Blade,Date,Category", "T01,Blade A,2025-08-14,"], {}),
        ("work", ["Turbine,Blade,Date", "T-01,A,2025-08-14"], {"repairs": ["work.csv"]}),
        (
            "work",
            ["Turbine,Blade,Date,Work done,Status", "T-01,A,2025-08,LE repair,done", "T-01,B,2025-08,repair,Planned"],
            {},
        ),
        (
            "work",
            ["Anlage,Blade,age_years,Was", "T-01,A,5.6,repair"],
            {"columns": {"turbine": ["Anlage"], "event": ["was"]}},
        ),
    ],
)
def test_repairs_may_be_in_another_file(files, name, lines, options):
    paths = files(export=[EXPORT, "T-01,A,2025-06-12,Erosion,3"], **{name: lines})
    assert list(steps(read(paths, commissioned="2020-01-15", **options)).values()) == list(REPAIRED.values())


def test_repairs_may_be_a_column_or_a_sheet(files, tmp_path):
    paths = files(export=[f"{EXPORT},Repair date,COD", "T-01,A,2025-06-12,Erosion,3,2025-08-14,2020-01-15"])
    assert steps(read(paths)) == REPAIRED
    book = openpyxl.Workbook()
    for title, rows in {
        "Findings": [["Turbine", "Blade", "Date", "Category", "Severity"], ["T-01", "A", "2025-06-12", "Erosion", 3]],
        "Repairs": [["Turbine", "Blade", "Date"], ["T-01", "A", "2025-08-14"]],
        "Turbines": [["Turbine", "Commissioning date"], ["T-01", "2020-01-15"]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "farm.xlsx")
    assert steps(read(tmp_path / "farm.xlsx")) == REPAIRED


def test_each_step_has_its_material_or_its_contractor(files):
    export = [f"{EXPORT},Vendor,Repair date,Product", "T,A,2024-06-12,Erosion,3,Sky Eye,2024-08-01,Tape"]
    export += ["T,A,2025-06-12,Erosion,2,skyeye,,", "T,A,2026-06-12,Erosion,1,n/a,,"]
    repairs = ["Turbine,Blade,Date,Material,Contractor", "T,A,2025-08-01,Shell,Ropes Ltd"]
    history = read(files(export=export, repairs=repairs), commissioned="2020-01")
    assert [(history.contractors[step.row], history.materials[step.row]) for step in history.turbines[0].steps[0]] == [
        ("Sky Eye", ""),
        ("", "Tape"),
        ("Sky Eye", ""),
        ("", "Shell"),
        ("", ""),
    ]


def test_an_inspectors_advice_is_not_taken_for_work(files):
    history = read(files(export=[f"{EXPORT},Action", "T,,2025-06-12,Erosion,4,Repair"]), commissioned="2020-01")
    assert steps(history) == {"T": ["2025-06 4"]} and "as advice" in history.warnings[0]


def test_a_turbine_without_a_row_is_unknown_unless_said_to_be_clean(files):
    export = [EXPORT, "T1,A,2026-06-12,Erosion,2", "T2,B,2026-06-13,Lightning,2", "T1,A,2025-01-10,Erosion,1"]
    paths = files(export=export, dates=["WTG;COD", "T1;2020-01", "T2;2020-01", "T3;2021-05", "T4;2026-08"])
    unknown, clean = (read(paths[0], reading, commissioned="dates.csv") for reading in ("unknown", "clean"))
    assert steps(unknown) == {
        "T1": ["2025-01 1, 2026-06 2", *["2025-01 ≤1, 2026-06 ≤2"] * 2],
        "T2": [""],
        "T3": [""],
        "T4": [""],
    }
    assert [steps(clean)[name][-1] for name in ("T1", "T3", "T4")] == [
        "2025-01 clean, 2026-06 clean",
        "2026-06 clean",
        "",
    ]
    assert any("'T2', 'T3')" in text and "--unlisted clean" in text for text in unknown.assumptions)
    assert any("--unlisted unknown" in text for text in clean.assumptions)


def test_a_look_at_one_blade_says_nothing_of_a_sister_that_was_seen_or_not_repaired(files):
    rows = ["T,,2020-01,commissioned,", "T,A,2025-01,repair,", "T,B,2025-03,inspection,4", "T,A,2025-09,inspection,1"]
    history = read(files(log=["turbine,blade,date,event,severity", *rows]))
    assert steps(history)["T"][1:] == ["2025-03 4", "2025-03 ≤4"]


def test_a_new_serial_number_follows_the_replaced_blade(files):
    rows = [f"T,S{serial}7,2024-06,inspection,3" for serial in (1, 2, 3)]
    rows += ["T,s27,2025-01,replacement,", "T,S47,2025-06,inspection,1"]
    history = read(files(log=["turbine,blade,date,event,severity", *rows]), commissioned="2020-01")
    assert history.turbines[0].blades == ["S17", "S47", "S37"]
    assert steps(history)["T"][1] == "2024-06 3, 2025-01 replacement, 2025-06 1"


def test_sites_keep_their_turbines_and_records_apart(files):
    paths = files(log=["site,turbine,date,category", "North,T1,2021-06,1", "South,T1,2026-06,4"])
    turbines = read(paths, commissioned="2015-01").turbines
    assert [(one.name, month_text(one.records_from)) for one in turbines] == [
        ("North T1", "2021-06"),
        ("South T1", "2026-06"),
    ]


def test_other_damage_is_listed_worst_first_and_only_its_own_repair_closes_it(files):
    export = [
        "T,A,2026-06-01,Crack,2",
        "T,B,2026-06-01,Crack,5",
        "T,C,2026-06-01,Lightning strike,5",
        "T,A,2026-06-01,X17,4",
    ]
    export += ["T,C,2026-06-01,Erosion,3"]
    repairs = ["turbine,blade,date,repair type", "T,B,2026-08,erosion repair", "T,C,2026-08,Lightning repair"]
    history = read(files(export=[EXPORT, *export], repairs=repairs), commissioned="2020-01")
    listed = [(one["type"], one["category"], one["status"], one["stop_advised"]) for one in history.other_damage]
    assert listed[:3] == [("Crack", "5", "open", True), ("X17", "4", "open", False), ("Crack", "2", "open", False)]
    assert listed[3] == ("Lightning strike", "5", "repaired", False) and steps(history)["T"][2] == "2026-06 3"
    assert steps(read("export.csv", commissioned="2020-01", erosion_types=["x17"]))["T"][0] == "2026-06 4"


CELLS = (
    st.sampled_from(["A", "a", "B", "", "=1", "{0}"]),
    st.sampled_from(
        ["2020-01", "2020-01-31", "2026-09", "2026-09-10", "2200-12-31", "1800-01", "13/1/24", "", "45000"]
    ),
    st.sampled_from(["commissioned", "inspection", "repair", "stopped", "", "retrofit", "replacement", "in service"]),
    st.sampled_from(["", "0", "1", "0.5", "50%", "1e400", "nan"]) | st.text(max_size=3),
    st.sampled_from(["", "0", "3+", "6", "1e30", "none"]),
    st.sampled_from(["", "A", "2", "B+C", "S1", "S2"]),
    st.sampled_from(["", "", "erosion", "crack", "none"]),
)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(*CELLS).map(",".join), max_size=3), st.sampled_from(["unknown", "clean"]))
def test_any_rows_are_refused_or_safe_to_follow(log_file, rows, unlisted):
    with suppress(InputError):
        history = read(log_file(START, *rows, header="turbine,date,event,damage,severity,blade,damage type"), unlisted)
        surfaces, packed = pack_surfaces(history, SCENARIO)
        assert ((packed["lowest"] >= 0) & (packed["lowest"] <= packed["low"]) & (packed["low"] <= packed["high"])).all()
        for surface in surfaces:
            months = [surface["made"], surface["start"], *packed["month"][surface["first_step"] : surface["end_step"]]]
            assert months == sorted(months) and months[-1] <= SEPTEMBER_2026
