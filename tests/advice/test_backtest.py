"""The back-test's scores against hand calculations, and what a forecast is allowed to know."""

from dataclasses import astuple
from types import SimpleNamespace

import numpy as np
import pytest

from lee_gym import InputError, load_scenario
from lee_gym.inspections.history import read_history
from lee_gym.inspections.log import month_text
from lee_gym.inspections.options import LogOptions
from lee_gym.inspections.scales import load_scale
from lee_gym.operations.backtest import Backtest, chain_forecast

HEADER = "turbine,blade,date,event,category"


class SameForAll:
    """A model that gives every blade the same chances, and notes what it is told and asked."""

    def __init__(self, chances=(0.1, 0.1, 0.5, 0.2, 0.1, 0, 0)):
        self.chances, self.told, self.asked = chances, [], []

    def __call__(self, history):
        self.told.append(history)
        places = [
            (number, blade if len(turbine.steps) > 1 else -1)
            for number, turbine in enumerate(history.turbines)
            for blade in range(len(turbine.steps))
        ]
        blades = np.array(places, [("turbine", "i8"), ("blade", "i8")])
        return SimpleNamespace(
            blades=blades,
            setting=SimpleNamespace(scenario=load_scenario()),
            chance_of=lambda damage, months: np.full(len(blades), float(damage < 0.5)),
            finding_chances=lambda months: self.asked.append(months) or np.tile(self.chances, (len(blades), 1)),
        )


@pytest.fixture
def backtest_of(log_file):
    scenario = load_scenario("cs1")

    def make(*rows, model=None, header=HEADER, commissioned="2010-01", scale="severity", unlisted="unknown"):
        levels = load_scale(scale, scenario.missions.severity_from_damage)
        options = LogOptions(commissioned=commissioned)
        history = read_history(log_file(*rows, header=header), options, scenario, levels, 720, None, unlisted)
        return Backtest(history, model or SameForAll())

    return make


def yearly(**categories):
    """One row for each turbine in each May from 2021."""
    return [
        f"{turbine},,{2021 + year}-05-10,inspection,{category}"
        for turbine, own in categories.items()
        for year, category in enumerate(own)
    ]


def months(test):
    return [str(np.datetime64(first, "D"))[:7] for first, _ in test.rounds()]


def test_the_scores_by_hand(backtest_of):
    summary = backtest_of(*yearly(A="122", B="124"), "A,,2022-07-01,repair,").summary()
    last = summary["rounds"][1]
    # The model gives 2 or worse 0.8, 3 or worse 0.3, and 4 or worse 0.1. A is then found at 2, and B at 4.
    a, b = 0.2**2 + 0.3**2 + 0.1**2, 0.2**2 + 0.7**2 + 0.9**2
    assert last["model_score"] == pytest.approx((a + b) / 2)
    assert last["no_change_score"] == (1 + 2) / 2  # A was repaired, and so stays at 1
    # The chain has seen no change from "repaired" or from 2. A's ten months go 5/6 of the way to an even chance of 2.
    assert last["chain_score"] == pytest.approx(((7 / 12) ** 2 + 0.5**2 + 1) / 2, abs=1e-5)
    assert (last["round"], last["transitions"], last["heavy_seen"], last["heavy_expected"]) == ("2023-05", 2, 1, 0.2)
    # Each turbine's share of the model's score, less that of the rival's, is ±0.477; Student's t at 95 % is 6.314.
    reach = 6.314 * (2 * b / (a + b) - 2 / 1.5)
    assert last["no_change_ratio_ci"] == pytest.approx((a + b) / 3 * np.exp([-reach, reach]), rel=0.01, abs=1e-3)
    assert summary["overall"]["model_score"] == pytest.approx((3 * a + b) / 4)
    assert (summary["overall"]["findings"], summary["overall"]["turbines"], summary["heavy_from"]) == (4, 2, 4)
    assert {"forecast": "model", "chance": 0.8, "share_seen": 1, "cases": 4} in summary["reliability"]


def test_the_interval_narrows_with_more_turbines(backtest_of):
    rows = yearly(**{f"T{number}": "13" if number % 2 else "12" for number in range(8)})
    found = backtest_of(*rows).summary()["overall"]
    # The model scores 0.14 and 0.54, and no change 1 and 2. Student's t at 95 % is 1.895.
    reach = 1.895 * (0.54 / 0.34 - 2 / 1.5) / 7**0.5
    assert found["no_change_ratio_ci"] == pytest.approx(0.34 / 1.5 * np.exp([-reach, reach]), abs=1e-3)


def changes(*rows):
    return np.array(list(rows), [("state", "f8"), ("months", "i8"), ("found", "f8")])


def test_the_chain_counts_and_takes_other_gaps_as_powers():
    counted = changes(*[(0, 12, 0)] * 800, *[(0, 12, 1)] * 200, *[(1, 12, 2)] * 1000, *[(3, 5, 1)] * 900)
    asked = changes((0, 12, 0), (0, 24, 0), (0, 6, 0), (3, 5, 0), (0.5, 12, 0))
    expected = [[0.8, 0.2, 0], [0.64, 0.16, 0.2], [0.9, 0.1, 0], [0, 1, 0], [0.4, 0.1, 0.5]]
    assert chain_forecast(counted, asked, 3) == pytest.approx(np.array(expected), abs=0.005)


def test_two_imagined_changes_smooth_a_rare_state():
    # One fall, beside one stay and one rise, gives thirds. Two of those and the fall itself give 5, 2 and 2 ninths.
    assert chain_forecast(changes((1, 12, 0)), changes((1, 12, 0)), 3)[0] == pytest.approx(np.array([5, 2, 2]) / 9)


@pytest.mark.parametrize("unlisted", ["unknown", "clean"])
def test_nothing_from_a_hidden_round_or_later_reaches_the_forecast(backtest_of, unlisted):
    def told(seed):
        rows = []
        for year in range(2021, 2025):
            random = np.random.default_rng([year, seed * (year >= 2023)])
            rows += [f"T{turbine},A,{year}-05-01,inspection,1,x" for turbine in range(8)]
            for turbine, blade in np.ndindex(8, 2):
                found = f"T{turbine},{'BC'[blade]},{year}-05-{random.integers(2, 9):02},inspection"
                rows += [f"{found},{random.integers(1, 6)},firm{random.integers(99)}"] * (random.random() < 0.7)
                rows += [f"T{turbine},{'BC'[blade]},{year}-08-01,repair,4,"] * (random.random() < 0.3)
        test = backtest_of(*rows, header=f"{HEADER},contractor", unlisted=unlisted)
        one = test.hide(*test.rounds()[2])
        known, found = one.known, ~np.isnan(one.known.findings["low"])
        steps = [[[*map(astuple, steps)] for steps in turbine.steps] for turbine in known.turbines]
        assert month_text(known.as_of) == "2023-05" and found.sum() > 30
        return steps, known.findings[found].tolist(), set(known.contractors), one.counted.tolist()

    assert told(1) == told(2)


def test_work_before_a_blades_finding_is_known_in_a_round_of_several_months(backtest_of):
    model, first = SameForAll(), yearly(A="3", B="3", C="3")
    later = ["A,,2022-04-20,inspection,3", "A,,2022-05-20,repair,", "B,,2022-06-01,repair,"]
    test = backtest_of(*first, *later, "B,,2022-07-05,inspection,1", "C,,2022-07-06,inspection,3", model=model)
    (only,) = test.summary()["rounds"]
    assert (only["round"], only["findings"], only["no_change_score"]) == ("2022-04", 3, 0)
    assert [len(turbine.steps[0]) for turbine in model.told[0].turbines] == [1, 2, 1]
    assert test.hide(*test.rounds()[1]).months_ahead.tolist() == [0, 1, 3] and model.asked[:3] == [0, 1, 3]


def test_a_finding_merged_from_a_hidden_row_is_not_known(backtest_of):
    test = backtest_of(*yearly(A="1"), "A,,2022-05-01,inspection,1", "A,,2022-05-15,inspection,4")
    day = int(np.datetime64("2022-05-10").astype(int))
    assert np.nanmax(test.hide(day, day + 30).known.findings["low"]) == 0


def test_half_categories_measurements_and_own_scales(backtest_of, tmp_path):
    def no_change(*rows, **options):
        return backtest_of(*rows, **options).summary()["overall"]["no_change_score"]

    assert no_change(*yearly(A=["2", "3+"])) == 1 + 0.5**2
    assert no_change(*yearly(A="01", B="56")) == 0
    assert no_change(*yearly(A=["0.19", "0.6"]), header="turbine,blade,date,event,damage") == 3
    bands = {"fine": [0, 0.3], "worn": [0.3, 0.7], "open": [0.7, 1]}
    (tmp_path / "own.yaml").write_text(str({"levels": [{"level": key, "damage": to} for key, to in bands.items()]}))
    test = backtest_of(*yearly(A=["fine", "open"]), scale=tmp_path / "own.yaml", model=SameForAll([0.5, 0.3, 0.2]))
    summary = test.summary()
    assert (summary["heavy_from"], summary["overall"]["model_score"]) == ("open", pytest.approx(0.5**2 + 0.8**2))


def test_one_row_for_three_blades_counts_once_and_an_unlisted_blade_only_if_it_is_clean(backtest_of):
    rows = [*yearly(A="12", B="2"), "A,B,2023-05-10,inspection,3", "B,,2023-05-10,inspection,3"]
    assert [one["findings"] for one in backtest_of(*rows).summary()["rounds"]] == [1, 2]
    assert backtest_of(*rows, unlisted="clean").summary()["rounds"][1]["findings"] == 4


def test_rounds(backtest_of):
    def visits(days):
        return backtest_of(*(f"T{at % 12},,{np.datetime64('2021-04-01') + day},inspection,2" for at, day in days))

    spring = [(at, 7 * at) for at in range(12)]
    assert months(visits([*spring, *((at, day + 365) for at, day in spring)])) == ["2021-04", "2022-04"]
    assert months(visits([(0, -130), *spring])) == ["2021-04"]  # a visit to one blade is no round
    assert months(visits((at, 91 * (at // 12)) for at in range(24))) == ["2021-04", "2021-07"]
    rolling = visits((at, 30 * at) for at in range(48))
    assert 8 <= len(rolling.rounds()) <= 12 and rolling.summary()["overall"]["findings"] == 36


def test_one_round_is_too_few_even_on_two_sites_in_two_seasons(backtest_of):
    rows = ["North,A,2021-03-01,1", "North,B,2021-03-01,2", "South,A,2021-11-01,1", "North,B,2021-10-01,3"]
    test = backtest_of(*rows[:3], header="site,turbine,date,category", commissioned="2020-06")
    with pytest.raises(InputError, match="one inspection round is too few"):
        test.summary()
    again = backtest_of(*rows, header="site,turbine,date,category", commissioned="2020-06")
    assert again.summary()["overall"]["findings"] == 1
    assert "one inspection round is too few" in backtest_of(*yearly(A="1")).latest()["verdict"]


def test_the_verdict_needs_thirty_findings_and_warns_of_a_worse_model(backtest_of):
    def latest(turbines, chances):
        rows = yearly(**{f"T{number}": "222" if number % 5 else "223" for number in range(turbines)})
        test = backtest_of(*rows, "T0,,2023-12-01,inspection,3", model=SameForAll(chances))
        assert turbines != 30 or test.summary()["latest"] == test.latest()
        return test.latest()

    right, wrong = (0, 0, 0.8, 0.2, 0, 0, 0), (0, 1, 0, 0, 0, 0, 0)
    assert "30 findings" in latest(29, right)["verdict"] and not latest(29, wrong)["warnings"]
    assert (latest(30, right)["round"], latest(30, right)["warnings"]) == ("2023-05", [])
    assert "worse than a Markov chain" in latest(30, wrong)["warnings"][0]
    large = latest(400, right)
    assert large["turbines"] == 300 and "a sample of 300 turbines" in large["verdict"]
