from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lee_gym.advice.log import INSPECTION, REPAIR, STOPPED, month_text, read_log
from lee_gym.errors import InputError
from lee_gym.scenario_file import load_scenario

SCENARIO, SEPTEMBER_2026 = load_scenario("cs1"), 56 * 12 + 8
START = "A,2020-01-15,commissioned,"


def read(path, date_order=None):
    return read_log(path, SCENARIO, SEPTEMBER_2026, date_order)


def visits(log):
    return [
        (log.names[turbine], month_text(month), event, None if np.isnan(finding) else round(finding, 9))
        for turbine, month, event, finding, _ in log.visits.tolist()
    ]


ROWS = (START, "A,2021-03-14,inspection,0.35", "A,2021-03-20,repair,", "B,2022-06-30,commissioned,")
CLEAN = [("A", "2021-03", INSPECTION, 0.35), ("A", "2021-03", REPAIR, None)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("\n".join(["turbine,date,event,damage", *ROWS[::-1]]), "utf-8"),
        (
            "Blade log\n\nWTG;Crew;Date;EVENT;Damage\nB;x;30.06.2022;Commissioned;\nA;ø;15.01.2020;commissioning;0\n"
            "A;x;20.03.2021;REPAIRED;n/a\nA;x;14.03.2021;Inspection;0,35",
            "utf-16",
        ),
        ("\n".join(["turbine,date,event,damage", *ROWS]).replace("0.35", "35 %").replace(",", "\t"), "utf-8-sig"),
        ("\n".join(["turbine,date,event,Damage (%)", *ROWS]).replace("0.35", "35"), "cp1252"),
    ],
)
def test_forms_of_one_log_read_alike(tmp_path, text, encoding):
    (tmp_path / "log.csv").write_text(text, encoding=encoding)
    log = read(tmp_path / "log.csv")
    assert (log.names, list(map(month_text, log.commissioned))) == (["A", "B"], ["2020-01", "2022-06"])
    assert visits(log) == CLEAN


def test_every_bad_row_is_named_with_its_cause(log_file):
    causes = {
        "A,2021-13-01,inspection,0.1": "not a date",
        "A,2021-01-01,painted,0.1": "'painted' is not commissioned, inspection, repair or stopped",
        "A,2021-01-02,inspection,35": "write 35 % as 0.35",
        "A,2021-01-03,inspection,-0.1": "not from 0 to 1",
        "A,2021-01-04,inspection,bad": "not a number",
        "A,2021-01-05,inspection,": "needs its finding",
        "A,2021-01-06,stopped,0.2": "worn through",
        "A,2019-12-31,repair,": "'A' was not commissioned until 2020-01",
        "A,2023-01-01,commissioned,": "already commissioned in 2020-01",
        "{B},2021-01-01,repair,": "'{B}' has no 'commissioned' row",
        ",2021-01-01,repair,": "the cell is empty",
        **{f"A,2030-01-{day:02},inspection,2": "not from 0 to 1" for day in range(1, 21)},
    }
    with pytest.raises(InputError, match="31 bad row") as error:
        read(log_file(START, *causes))
    for line, (message, cause) in enumerate(zip(str(error.value).splitlines()[1:], causes.values(), strict=True), 3):
        assert f"line {line}," in message and cause in message


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("turbine,date,event,remark", [START], "no column named damage"),
        ("turbine,date,event,damage %", [START, "A,2021-01-01,inspection,0.6"], "no value is above 1"),
        ("turbine,date,event,severity", [START, "A,2021-01-01,inspection,2.5"], "line 3.*whole number from 0 to 6"),
        ("turbine,date,event,damage", ["A,01/02/2020,commissioned,"], "--date-order"),
        ("turbine,date,event,damage", ["A,2027-01,commissioned,"], "no turbine was commissioned by 2026-09"),
    ],
)
def test_a_log_that_cannot_be_used_says_why(log_file, header, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(log_file(*rows, header=header))


def test_date_order_settles_a_doubtful_date(log_file):
    path = log_file("A,01/02/2020,commissioned,")
    assert [month_text(read(path, order).commissioned[0]) for order in ("dmy", "mdy")] == ["2020-02", "2020-01"]


def test_a_severity_is_its_interval_unless_a_damage_is_given(log_file):
    rows = [f"A,2021-0{level + 1},inspection,,{level}" for level in range(7)]
    log = read(log_file(START + ",", *rows, "A,2022-01,inspection,0.1,5", header="turbine,date,event,damage,severity"))
    assert log.visits["finding"] == pytest.approx([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1, 0.1])
    assert log.visits["width"] == pytest.approx([0, 0.2, 0.2, 0.2, 0.2, 0.2, 0, 0])
    assert "disagree, and the damage is used: line 10" in log.warnings[0]


def test_rows_of_one_date_are_one_visit_with_the_largest_finding(log_file):
    blades = [f"A,2026-03-02,inspection,{damage}" for damage in (0.2, 0.4, 0.3)]
    log = read(log_file(START, START, "A,2026-05,repair,", "A,2026-05,inspection,0.9", "A,2026-05,stopped,", *blades))
    assert visits(log) == [
        ("A", "2026-03", INSPECTION, 0.4),
        ("A", "2026-05", STOPPED, None),
        ("A", "2026-05", REPAIR, 0.9),
    ]


def test_nothing_is_left_out_or_merged_without_a_warning(log_file):
    rows = ["0,2026-10-01,commissioned,", "a,2024-09-30,repair,0.05", "A,2026-10-01,inspection,0.2", START]
    log = read(log_file(*rows))
    assert log.names == ["A"] and visits(log) == [("A", "2024-09", REPAIR, 0.05)]
    expected = ["before mending", "read 'a' as 'A'", "left out: line 2, 4", "after 2026-09: '0'", "ends in 2024-09"]
    assert all(part in warning for part, warning in zip(expected, log.warnings, strict=True))


def test_an_accent_is_the_same_however_it_is_encoded(log_file):
    assert read(log_file("\u00c9 1,2020-01,commissioned,", "e\u0301  1,2026-01,repair,")).names == ["É 1"]


CELLS = (
    st.sampled_from(["A", "a", "B", "", "=1", "{0}"]),
    st.sampled_from(["2020-01", "2020-01-31", "2026-09", "2200-12-31", "1800-01", "13/1/24", "", "45000"]),
    st.sampled_from(["commissioned", "inspection", "repair", "stopped", ""]),
    st.sampled_from(["", "0", "1", "0.5", "50%", "1e400", "nan"]) | st.text(max_size=3),
    st.sampled_from(["", "0", "3", "6", "1e30"]),
)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(*CELLS).map(",".join), max_size=3))
def test_any_rows_are_refused_or_safe_to_replay(log_file, rows):
    with suppress(InputError):
        log = read(log_file(START + ",", *rows, header="turbine,date,event,damage,severity"))
        turbines, months, findings = (log.visits[name] for name in ("turbine", "month", "finding"))
        assert ((log.commissioned[turbines] <= months) & (months <= SEPTEMBER_2026)).all()
        assert not ((findings < 0) | (findings > 1)).any()
        assert log.visits[["turbine", "month"]].tolist() == sorted(log.visits[["turbine", "month"]].tolist())
