import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lee_gym

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.filterwarnings("ignore::lee_gym.InputWarning")
def test_four_threads_print_what_one_does_and_leave_stdout_alone(capsys):
    results = 20 * [
        lee_gym.advise(CASES / "logs" / "odd-grade.csv", as_of="2025-09", commissioned="2016-01"),
        lee_gym.evaluate(["ac-0.4"], {"extends": "cs1", "life_months": 24}, lifetimes=4),
        lee_gym.read_weather(CASES / "weather" / "windpro.txt"),
        lee_gym.recommend(months_since_repair=9, months_left=120, damage=0.28, month=9, rate=0.35),
    ]
    alone, usual = [str(result) for result in results], sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(str, results)) == alone
    finally:
        sys.setswitchinterval(usual)
    assert len(set(alone)) == 4 and min(map(len, alone)) > 200 and capsys.readouterr().out == ""
