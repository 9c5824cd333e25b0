import pytest

from lee_gym import InputError, load_scenario
from lee_gym.scenario import scenario_yaml
from lee_gym.simulation.farm.model import build_farm


def test_a_file_changes_single_figures_of_the_farm(tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: north-sea\nfarm: {teams: {count: 2}, yearly_budget: 1e6}\n")
    farm = load_scenario(tmp_path / "mine.yaml").farm
    assert (farm.teams.count, farm.teams.day_rate, farm.turbines, farm.yearly_budget) == (2, 2400, 60, 1e6)


def test_a_new_farm_section_takes_north_seas_figures_in_its_own_currency(tmp_path):
    scenario = load_scenario("cs1", farm={"turbines": 8, "teams": {"day_rate": 1000}})
    assert (scenario.weather, scenario.farm.teams.day_rate, scenario.farm.yearly_budget) == ("synthetic", 1000, None)
    assert scenario.farm.jack_up.day_rate == pytest.approx(140_000 / 1.15)
    (tmp_path / "again.yaml").write_text(scenario_yaml(scenario))
    assert load_scenario(tmp_path / "again.yaml") == scenario
    with pytest.raises(InputError, match=r"farm\.vessel\.day_rate \(EUR\)"):
        load_scenario("north-sea", currency="DKK")


@pytest.mark.parametrize(
    ("scenario", "fields", "cause"),
    [
        ("cs1", {}, "no farm section"),
        ("north-sea", {"weather": "chains"}, "use synthetic"),
        ("north-sea", {"farm": {"turbines": 2001}}, "farm.turbines"),
        ("north-sea", {"farm": {"season": [4, 13]}}, "farm.season"),
        ("north-sea", {"farm": {"distance_km": 400}}, "less than an hour"),
        ("north-sea", {"farm": {"teams": {"dayrate": 1}}}, "did you mean 'day_rate'"),
        ("north-sea", {"farm": {"teams": {"wind_limit_m_s": 0.1}}}, "never within"),
        ("north-sea", {"farm": 60}, "farm"),
    ],
)
def test_a_farm_that_cannot_work_is_refused(scenario, fields, cause):
    with pytest.raises(InputError, match=cause):
        build_farm(load_scenario(scenario, **fields))
