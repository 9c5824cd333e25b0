"""A policy's figures of cost and risk by hand, from stated lives of unequal weight."""

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.evaluation.compare import policy_metrics
from lee_gym.evaluation.metrics import Sample
from lee_gym.simulation.records import BLADE


def test_four_lives():
    """They cost 10, 20, 100 and 1000. The last fails twice, and is still one life."""
    lives, sample = np.zeros(4, BLADE), Sample(np.array([0.48, 0.48, 0.02, 0.02]), np.array([0, 0, 1, 1]))
    for part, share in (("aero", 1), ("maintenance", 2), ("downtime", 3), ("slowing", 4)):
        lives[f"cost_{part}"] = share * np.array([1, 2, 10, 100])
    lives["failures"], lives["reliability_sum"] = [0, 0, 1, 2], [180, 150, 90, 30]
    found = policy_metrics(lives, np.array([40.0, 40, 50, 90]), sample, load_scenario("cs1-slowing"))

    mean, tail = 0.48 * 30 + 0.02 * 1100, (0.01 * 20 + 0.02 * 100 + 0.02 * 1000) / 0.05
    by_hand = {
        "mean": mean,
        "mean_se": np.hypot(0.96 * 5, 0.04 * 450),
        "median": 20,
        "var95": 20,
        "cvar95": tail,
        "pof": 0.04,
        "mean_reliability": (0.48 * 330 + 0.02 * 120) / 300,
        "mean_ratio": mean / (0.48 * 80 + 0.02 * 140),
        "cvar95_ratio": tail / ((0.01 * 40 + 0.02 * 50 + 0.02 * 90) / 0.05),
    }
    assert {key: found[key] for key in by_hand} == pytest.approx(by_hand)
    parts = {"aero": 0.1 * mean, "maintenance": 0.2 * mean, "downtime": 0.3 * mean, "slowing": 0.4 * mean}
    assert found["cost_parts"] == pytest.approx(parts)
