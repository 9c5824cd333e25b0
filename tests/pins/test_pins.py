"""The JSON of the operator's commands on a few inputs. An answer may gain keys, and must otherwise stay as it is.

The belief is fitted in single precision, so processors' vector instructions change its third digit, which can swap two
blades. The commands therefore run with those that every recent x86 processor has.

A change that improves an answer replaces its pin, and its commit says so: python tests/pins/test_pins.py NAME...
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
EXPORT = "examples/drone-export-simulated.csv --repairs examples/repairs-simulated.csv --commissioned 2016-05"
ROUNDS = "tests/cases/plans/two-rounds.csv --commissioned 2012-05 --as-of 2026-03 --no-learn-rate"
COMMANDS = {
    "advise-measured": "advise examples/fleet-log-simulated.csv --as-of 2026-09",
    "advise-export": f"advise {EXPORT} --as-of 2026-06 --scenario examples/farm.yaml",
    "advise-own-prices": f"advise {ROUNDS} --scenario tests/cases/plans/own-prices.yaml",
    "plan-export": f"farm plan {EXPORT} --as-of 2026-06 --scenario examples/farm.yaml --no-learn-rate",
    "plan-onshore": f"farm plan {ROUNDS} --scenario tests/cases/plans/onshore.yaml --budget 30000",
    "plan-own-prices": f"farm plan {ROUNDS} --scenario tests/cases/plans/own-prices.yaml",
    "compare-rules": "farm compare yearly-3 yearly-5-every-2 --scenario tests/pins/small-farm.yaml --lifetimes 20",
    "compare-planners": "farm compare planner independent --scenario tests/pins/small-farm.yaml --lifetimes 20",
}
UNPINNED, NUMBER = {"version", "lee_gym_version"}, re.compile(r"(?<![\w-])\d[\d,.]*(?![\w-])")
SAME_ARITHMETIC = {"OPENBLAS_CORETYPE": "Haswell", "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}


def answer_of(name):
    command = [Path(sys.executable).with_name("lee"), *COMMANDS[name].split(), "--json"]
    return json.loads(subprocess.check_output(command, cwd=HERE.parents[1], env=os.environ | SAME_ARITHMETIC))


def differences(pinned, now, where=""):
    is_money = "waiting" in where
    if isinstance(pinned, dict) and isinstance(now, dict):
        for key in pinned.keys() - UNPINNED:
            yield from differences(pinned[key], now.get(key, "<missing>"), f"{where}.{key}")
    elif isinstance(pinned, list) and isinstance(now, list) and len(pinned) == len(now):
        for place, pair in enumerate(zip(pinned, now, strict=True)):
            yield from differences(*pair, f"{where}[{place}]")
    elif (
        isinstance(pinned, str) and isinstance(now, str) and " " in pinned and NUMBER.split(pinned) == NUMBER.split(now)
    ):
        return  # a sentence, whose figures are pinned beside it
    elif now != (
        pytest.approx(pinned, rel=0.01, abs=0.002 + 30 * is_money) if type(pinned) in (int, float) else pinned
    ):
        yield f"{where}: {pinned!r:.300} became {now!r:.300}"


@pytest.mark.parametrize("name", COMMANDS)
def test_an_answer_stays(name):
    pinned = json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))
    assert list(differences(pinned, answer_of(name)))[:20] == []


if __name__ == "__main__":
    for name in sys.argv[1:]:
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answer_of(name).items())
        (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines).replace("}, {", "},\n {") + "\n}\n")
