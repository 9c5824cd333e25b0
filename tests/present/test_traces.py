"""The tallies against plain loops over a full record of the same lives."""

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.evaluation.compare import plan_study
from lee_gym.evaluation.traces import Traces

MONTHS, START_MONTH = 42, 11


@pytest.fixture(scope="module")
def run():
    scenario = load_scenario("cs1", life_months=MONTHS, start_month=START_MONTH)
    study = plan_study(["ac-0.35", "tbr-14", "tbr-1200"], scenario, 270, baseline="ac-0.35", threads=1)
    weights = study.design.sample().weights
    traces, record = Traces(scenario, 3, weights), []

    def watch(month):
        traces(month)
        for slot, life in enumerate(range(month.lives.start, month.lives.stop)):
            since, _, damage, calendar, rate = month.observations[1, slot].tolist()
            event = month.batch.events[1, slot]
            record.append(
                {"life": life, "weight": weights[life], "age": month.age_months, "since": since, "rate": rate}
                | {"damage": damage, "month": calendar, "before": month.true_damage[1, slot]}
                | {key: event[key].item() for key in ("true_damage", "executed_action", "mission_outcome")}
            )

    summary = study.summary(study.run(watch))
    return traces, record, summary["policies"]


def weight(rows):
    return sum(row["weight"] for row in rows)


def test_the_traces_add_up_to_the_summary(run):
    traces, _, rows = run
    assert traces.cumulative_pof()[:, -1] == pytest.approx([row["pof"] for row in rows])
    assert traces.reliability().mean(axis=1) == pytest.approx([row["mean_reliability"] for row in rows])
    repairs = [MONTHS * row["action_share"]["repair"] for row in rows]
    assert traces.attempts_by_year().sum(axis=1) == pytest.approx(repairs)


def test_the_band_is_the_weighted_quantile(run):
    traces, record, _ = run
    rows = [row for row in record if row["age"] == 12]
    damage, weights = [row["damage"] for row in rows], [row["weight"] for row in rows]
    for level in (0.1, 0.5, 0.9):
        expected = np.quantile(damage, level, weights=weights, method="inverted_cdf")
        assert traces.estimated_damage(level)[1, 12] == pytest.approx(expected, abs=0.0026)
    assert np.median(damage) > traces.estimated_damage(0.5)[1, 12] + 0.02  # so weights matter here


def test_failures_count_once(run):
    traces, record, _ = run
    failed = {row["life"]: row["weight"] for row in record if row["age"] <= 30 and row["true_damage"] >= 0.8}
    assert traces.cumulative_pof()[1, 30] == pytest.approx(sum(failed.values()))


def test_attempts_by_year_month_and_damage(run):
    traces, record, _ = run
    attempts = [row for row in record if row["executed_action"] == 2]
    by_year = [weight(row for row in attempts if row["age"] // 12 == year) for year in range(4)]
    by_month = [weight(row for row in attempts if row["month"] == month) for month in range(1, 13)]
    below = weight(row for row in attempts if row["damage"] < 0.4)
    assert traces.attempts_by_year()[1] == pytest.approx(by_year)
    assert traces.attempts_by_calendar_month()[1] == pytest.approx(np.array(by_month) / weight(attempts))
    assert traces.attempts_by_damage()[1, :16].sum() == pytest.approx(below / weight(attempts))


def test_time_between_repairs(run):
    traces, record, _ = run
    rows = [row for row in record if (row["executed_action"], row["mission_outcome"]) == (2, 4)]
    rows = [row for row in rows if 0.35 <= row["rate"] < 0.4]
    expected = sum(row["weight"] * row["since"] for row in rows) / weight(rows)
    assert traces.months_between_repairs(len(rows))[1, 7] == pytest.approx(expected)
    assert np.isnan(traces.months_between_repairs(len(rows) + 1)[1, 7])


def test_the_map_shows_a_threshold_and_leaves_forced_actions_out(run):
    shares = run[0].action_map()
    assert np.nanmax(shares[0, :, :14, 2]) == 0 and np.nanmin(shares[0, :, 14:, 2]) == 1  # 0.35 = 14 / 40
    assert run[2][2]["action_share"]["repair"] > 0  # of stopped turbines
    assert np.nanmin(shares[2, ..., 0]) == 1
    assert np.isnan(shares).any()
