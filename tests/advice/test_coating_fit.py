from itertools import product

import numpy as np
import pytest

from lee_gym.errors import InputError
from lee_gym.inspections.log import month_text
from lee_gym.operations.advice import form_advice, month_named
from lee_gym.policies.rules import ConditionRule
from lee_gym.scenario import load_scenario
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics
from made_up.fleet import simulate_fleet

AS_OF, ASSUMED = month_named("", "2026-01"), load_scenario("cs1")


@pytest.fixture(scope="module")
def fast_fleet():
    twice = load_scenario("cs1", exposure_factor=2 * ASSUMED.exposure_factor, life_months=48)
    return simulate_fleet(build_model(twice), ConditionRule(0.3), 80, seed=3)


@pytest.fixture
def fast_log(fast_fleet, tmp_path):
    return fast_fleet.write_log(tmp_path / "log.csv", product(range(80), [48]), AS_OF)


def fitted(path, scenario=ASSUMED, as_of=AS_OF):
    return form_advice(path, load_scenario(scenario), as_of=month_text(as_of)).fitted_scenario()


def test_twice_the_assumed_rate_is_recovered(fast_fleet, fast_log):
    coating, summary, _ = fitted(fast_log)
    spread = np.log(fast_fleet.rates).std()
    assert summary["rate"] == pytest.approx(fast_fleet.rates.mean(), rel=0.08)
    assert summary["spread"] == pytest.approx(spread, rel=0.1)
    # If every turbine's rate were known, the mean would have this standard error; weather and noise add to it.
    least_error = np.sqrt((spread**2 + spread**4 / 2) / 80)
    assert 0.95 < np.log(summary["rate_high"] / summary["rate_low"]) / (2 * 1.645 * least_error) < 2.5
    updated = monthly_statistics(build_model(load_scenario(ASSUMED, coating=coating)))
    assert updated.mean_tip_rate() == pytest.approx(summary["rate"], rel=0.01)


def test_the_fit_depends_neither_on_the_assumed_rate_nor_on_the_age_of_the_log(fast_fleet, tmp_path):
    log = fast_fleet.write_log(tmp_path / "log.csv", product(range(4), [48]), AS_OF)
    rate = fitted(log).summary["rate"]
    assert fitted(log, as_of=AS_OF + 60).summary["rate"] == rate
    assert fitted(log, load_scenario("cs1", exposure_factor=0.02)).summary["rate"] == pytest.approx(rate, rel=0.01)


def test_one_hailstorm_hardly_moves_the_fit(log_file):
    rows = [f"{name},2018-01,commissioned," for name in "ABC"]
    rows += [f"{name},{year}-01,repair,0.25" for name in "ABC" for year in range(2019, 2026)]
    calm = fitted(log_file(*rows)).summary
    struck = fitted(log_file(*rows, "A,2025-04,inspection,0.8", "A,2025-05,repair,0.82")).summary
    assert struck["rate"] == pytest.approx(calm["rate"], rel=0.02)
    assert calm["spread"] > 0.1  # three turbines that look alike do not prove that all are


@pytest.mark.parametrize(
    ("row", "cause"), [("A,2025-01,repair,", "no finding"), ("A,2020-02,inspection,0", "too little")]
)
def test_a_log_that_says_too_little_is_refused(log_file, row, cause):
    with pytest.raises(InputError, match=cause):
        fitted(log_file("A,2020-01,commissioned,", row))
