import csv
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lee_gym import InputError, LEEBladeEnv, load_scenario
from lee_gym.files.stored import locate
from lee_gym.scenario import Scenario


@pytest.fixture
def write(tmp_path):
    def to_file(text, name="mine.yaml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return to_file


def test_a_file_overrides_only_what_it_names(write):
    write("extends: cs2\nmissions:\n  hours: [1, 2, 3, 4, 5, 6, 7]\nfailure_penalty: 2e6\n", "base.yaml")
    scenario = load_scenario(write("extends: base.yaml\ncoating: {c2_cv: 0}\nstart_month: 010\n"))
    assert (scenario.name, scenario.failure_penalty, scenario.start_month) == ("mine", 2e6, 10)
    assert (scenario.missions.hours[6], scenario.missions.booking_gbp[0]) == (7, 1600)
    assert (scenario.coating.c1, scenario.coating.c2_cv) == (1.45e11, 0)
    assert scenario.access == load_scenario("cs2").access != load_scenario("cs1").access


def test_an_own_site_is_found_beside_the_file_and_has_no_exposure_factor(write, tmp_path):
    shutil.copy(locate("site", "fino1"), tmp_path / "own.site")
    scenario = load_scenario(write("extends: cs1\nsite: own.site\n"))
    assert (scenario.site, scenario.exposure_factor) == (str(tmp_path / "own.site"), 1)
    assert load_scenario(write("extends: cs1\nsite: own.site\nexposure_factor: 3\n")).exposure_factor == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_common_encoding(write, encoding):
    text = "# £ per MWh\r\nextends: cs1\r\nenergy_price_gbp_per_mwh: 80\r\n"
    assert load_scenario(write(text, encoding=encoding)).energy_price_gbp_per_mwh == 80


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("life_month: 3", "unknown key 'life_month'.*life_months"),
        ("missions: {hour: 3}", "unknown key 'missions.hour'"),
        ("life_months: 0", "life_months"),
        ("life_months: 1000000", "life_months.*1200"),
        ("measurement_sd: .nan", "measurement_sd.*finite"),
        ("measurement_sd: 0,1", "measurement_sd.*'0,1'"),
        ("energy_price_gbp_per_mwh: yes", "energy_price_gbp_per_mwh"),
        ("coating: {c1: -1}", "coating.c1"),
        ("coating: paint", "coating 'paint'"),
        ("site: nowhere", "site 'nowhere'"),
        ("access: {p1: [[1.5]]}", "p1"),
        ("missions: {severity_from_damage: [0.4, 0.2, 0.6, 0.8]}", "must rise"),
        ("repair_damage_mean: 0.9", "repair_damage_mean"),
        ("start_month: 1\nstart_month: 2", "line 3.*twice"),
        ("start_month: [1", "line 2: not valid YAML"),
        ("format_version: 3", "newer"),
        ("name: !!python/object/apply:print [1]", "not valid YAML"),
        ("name: " + "[" * 500 + "]" * 500, "nested deeper"),
        ("a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)), "more values"),
        ("name: &loop [*loop]", "more values"),
        ("#" * 2**20, "over the limit"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_is_refused_by_name(write, text, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(write("extends: cs1\n" + text))


@pytest.mark.parametrize(("text", "cause"), [("extends: mine.yaml", "circle"), ("- 1", "key: value"), ("", "empty")])
def test_a_file_without_a_base_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(write(text))


def test_replay_needs_records():
    with pytest.raises(InputError, match="--keep-records"):
        LEEBladeEnv(load_scenario("cs1", weather="replay"))


@given(
    st.sampled_from([*Scenario.model_fields, "extends", "format_version"]),
    st.text("0129.e-:,[]{}&*!?'\"a \n\t\0~", max_size=12),
)
def test_any_value_loads_or_is_refused(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    path.write_text(f"{key}: {value}\n" + "extends: cs1\n" * (key != "extends"))
    with suppress(InputError):
        assert isinstance(load_scenario(path), Scenario)


def test_the_shipped_tables_are_the_published_ones(public_data):
    with (public_data / "tables" / "repair_success.csv").open() as file:
        for case, stage, month, *chances in list(csv.reader(file))[1:]:
            assert getattr(load_scenario(case).access, stage.lower())[int(month) - 1] == tuple(map(float, chances))


def test_a_version_1_file_opens():
    scenario = load_scenario(Path(__file__).parent / "stored" / "scenario-v1.yaml")
    assert (scenario.life_months, scenario.coating.c2, scenario.missions.hours[1]) == (240, 4.357, 8)


def test_overrides_may_be_numpy_values_and_parts_of_another_scenario():
    cs2 = load_scenario("cs2")
    numbers = {
        "life_months": np.int64(24),
        "exposure_factor": np.float32(2),
        "forced_inspection_months": np.arange(1, 3),
    }
    mixed = load_scenario("cs1", access=cs2.access, coating=cs2.coating.model_copy(update={"c2": 5}), **numbers)
    assert (mixed.life_months, mixed.exposure_factor, mixed.forced_inspection_months) == (24, 2, (1, 2))
    assert (mixed.access, mixed.coating.c2) == (cs2.access, 5)


def test_a_coating_whose_erosion_would_overflow_is_refused():
    with pytest.raises(InputError, match="coating.c1"):
        load_scenario("cs1", coating={"c1": 1e-300})
