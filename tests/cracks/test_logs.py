from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lee_gym.cracks.growth import Growth, read_loads
from lee_gym.cracks.logs import read_cracks
from lee_gym.cracks.markov import MarkovModel
from lee_gym.cracks.markov_fit import cut_at_repairs
from lee_gym.cracks.next_inspection import forecast_crack
from lee_gym.cracks.remaining_life import assess
from lee_gym.errors import InputError
from lee_gym.inspections.options import LogOptions


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "log.csv").write_text(text, encoding)
        return read_cracks(tmp_path / "log.csv", **options).blades

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("blade,age_months,crack_length_m\nÅ1,18,0.04\nÅ1,48,0.35\n", "utf-8"),
        ("Cracks 2026\n\nBlade;Age (years);Length [mm]\nÅ1;4;350\n\nå1;1,5;40\n", "cp1252"),
        ("CRACK SIZE (cm)\tBlade ID\tAge [months]\tnotes\n4\tÅ1\t18\t\n35\t Å1 \t48\tsee photo\n", "utf-16"),
    ],
)
def test_saved_forms_of_one_log(read, text, encoding):
    log = read(text, encoding)
    assert {blade: [(e.age_months, e.length_m, e.category) for e in rows] for blade, rows in log.items()} == {
        "Å1": [(18, 0.04, 1), (48, 0.35, 3)]
    }


def test_blades_of_different_turbines_stay_apart(read):
    assert list(read("turbine,blade,age_months,category\nT1,A,10,1\nT2,A,10,0\n")) == ["T1 A", "T2 A"]


def test_rows_of_other_evidence(read):
    rows = read("blade,age_months,category,event,alarm\nA,5,,,Low alarm\nA,6,,Repair,\nA,9,,in_service,\n")["A"]
    assert [(row.category, row.alarm, row.repaired) for row in rows] == [
        (None, "low", False),
        (None, "", True),
        (None, "", False),
    ]


@pytest.mark.parametrize(
    ("first", "second", "dropped"), [("30.2", "30.8", 0), ("30", "35", 1), ("tip", "Tip", 0), ("tip", "root", 1)]
)
def test_a_position_is_a_distance_or_a_name(read, first, second, dropped):
    log = read(f"blade,age_months,category,type,position\nA,20,2,bond,{first}\nA,40,3,bond,{second}\n")
    assert len(cut_at_repairs(log)[1]) == dropped


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("blade,age_months,category\nA,10,7\n", "line 2, category: '7' is not a category"),
        ("blade,age_months,category\nA,10,1.5\n", "not a category"),
        ("blade,age_months,category\nA,-1,1\nA,x,1\n", "2 bad row"),
        ("blade,age_months,category\nA,10,\n", "write 0 where no crack"),
        ("blade,age_months,category\n,10,1\n", "line 2, blade"),
        ("blade,age_months,crack_length_m\nA,10,350\n", "is the unit m"),
        ("blade,age_months,crack_length\nA,10,35\n", "unit of 'crack_length' is unknown"),
        ("blade,age_months,crack_length_m,crack_length_mm\nA,10,1,2\n", "keep one"),
        ("blade,age_months,category,crack_length_m\nA,10,1,0.4\n", "not the category of"),
        ("blade,age_months,category,event\nA,10,1,wash\n", "'wash' is not inspection"),
        ("blade,age_months,alarm\nA,10,red\n", "'red' is not none"),
        ("blade,age,category\nA,10,1\n", "no column named age_months"),
        ("serial,age_months,category\nA,10,1\n", "no column named blade"),
        ("blade,age_months\nA,10\n", "no column named category"),
    ],
)
def test_bad_logs(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_planner_refuses_a_category_for_a_length(read):
    with pytest.raises(InputError, match="line 2.*no finding"):
        read("blade,age_months,category,crack_length_m\nA,10,1,\n", need_lengths=True)


@pytest.mark.filterwarnings("error")
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["0", "0.4", "1", "48", "48", "49", "1200"]),
            st.sampled_from(["0", "0", "1e-300", "0.01", "0.4", "2.999", "3", "150"]),
            st.sampled_from(["", "", "", "repair", "in service"]),
            st.sampled_from(["", "", "none", "high", "failure"]),
        ),
        min_size=1,
        max_size=6,
    )
)
def test_any_valid_log_gives_probabilities(read, rows):
    entries = read("blade,age_months,crack_length_m,event,alarm\n" + "".join(f"A,{','.join(r)}\n" for r in rows))["A"]
    assert assess(MarkovModel(), entries).states.sum() == pytest.approx(1)
    chances = forecast_crack(Growth(), 0.47, entries).failed_by_month
    assert chances[0] >= 0 and (chances[1:] >= chances[:-1] - 1e-12).all() and chances[-1] <= 1


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text('0123456789,,,,;\n\n.-e"nA% ', max_size=60))
def test_any_text_is_read_or_refused(read, tmp_path, body):
    with suppress(InputError):
        assert all(
            0 <= row.month <= 1200 for rows in read(f"blade,months,length_m,position\n{body}").values() for row in rows
        )
    (tmp_path / "loads.csv").write_text(f"wind_speed,load_range\n{body}")
    with suppress(InputError):
        assert read_loads(tmp_path / "loads.csv").load_range.min() >= 0


def test_a_vendors_export_and_its_repairs_give_the_cracks_alone(tmp_path):
    export = (
        "Turbine,Blade,Inspection Date,Damage Type,Category\nT1,A,2022-01-20,Crack,Cat 2\nT1,B,2022-01-20,TE crack,2+\n"
    )
    (tmp_path / "export.csv").write_text(export + "T1,A,2022-01-20,Erosion,Cat 5\nT1,C,2022-01-20,Lightning,4\n")
    (tmp_path / "repairs.csv").write_text("WTG,Blade,Date\nT1,1,2022-07-15\nT1,,2023-01-15\n")
    log = read_cracks([tmp_path / "export.csv", tmp_path / "repairs.csv"], LogOptions(commissioned="2020-01-15"))
    assert {blade: [(row.month, row.category, row.repaired) for row in rows] for blade, rows in log.blades.items()} == {
        "T1 A": [(24, 2, False), (30, None, True), (36, None, True)],
        "T1 B": [(24, 3, False), (36, None, True)],
    }
    assert any("'Erosion', 'Lightning' is no crack" in warning and "line 4, 5" in warning for warning in log.warnings)
