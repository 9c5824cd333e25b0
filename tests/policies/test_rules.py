import numpy as np
import pytest

from lee_gym import InputError, evaluate, load_policy, load_scenario
from lee_gym.policies.rules import SmoothRule


def acts(name, since=1, damage=0.0, month=1):
    return load_policy(name).act(np.array([[since, 100, damage, month, 0.3]], np.float32))[0]


def test_rules_attempt_from_their_threshold_on():
    assert [acts("ac-0.35", damage=damage) for damage in (0.349, 0.35, 1)] == [0, 2, 2]
    assert [acts("TBR-6", since=since) for since in (5, 6, 7)] == [0, 2, 2]


@pytest.mark.parametrize(
    ("since", "month", "action"),
    [(4, 5, 0), (5, 6, 2), (1, 7, 0), (13, 7, 2), (11, 5, 0), (1, 6, 2), (19, 1, 2), (0, 1, 0)],
)
def test_sm_12_attempts_from_june_until_it_succeeds(since, month, action):
    assert acts("sm-12", since, month=month) == action


@pytest.mark.parametrize("name", ["ac-1.5", "ac--1", "ac-nan", "tbr-0", "tbr-2.5", "sm-6", "best", ""])
def test_a_bad_name_is_refused(name):
    with pytest.raises(InputError):
        load_policy(name)


def test_a_rule_takes_a_single_observation():
    assert [load_policy(name).act([6, 100, 0.3, 5, 0.3]) for name in ("ac-0.3", "tbr-7", "sm-12")] == [2, 0, 0]
    with pytest.raises(InputError, match="shape"):
        load_policy("ac-0.3").act([0.3])


def test_the_smooth_rule_by_hand():
    # In March at twice the usual rate, the threshold is 0.3 - 0.1 ln 2 + 0.05 = 0.281, and a month adds 0.05.
    rule = SmoothRule((0.5, 0.3, -0.1, 0, 0, 0.6, 0.05, 0, 0, 1, 0, 0.6), 300)
    assert rule.act([[4, 100, 0.30, 3, 0.6], [4, 100, 0.32, 3, 0.6], [4, 100, 0.30, 9, 0.6]]).tolist() == [0, 2, 2]
    assert rule.act([[4, 6, 0.32, 3, 0.6], [4, 7, 0.32, 3, 0.6]]).tolist() == [0, 2]  # 0.285 + 0.3 stays under 0.6


def test_smooth_best_beats_the_best_fixed_threshold_in_the_ten_minute_model():
    result = evaluate("smooth-best", load_scenario("cs1", life_months=60), 2000, 3, baseline="ac-best")
    assert result["policies"][0]["mean_ratio_ci"][1] < 1
