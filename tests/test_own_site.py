"""Runs the commands of docs/own-site.md on generated files."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm, weibull_min

from lee_gym.scenario import load_scenario

PAGE = Path(__file__).parents[1] / "docs" / "own-site.md"


def write_raw_files():
    rng = np.random.default_rng(0)
    time = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h")

    def persistent(memory):
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=time.size))

    storminess = persistent(0.97)
    weather = {
        "time": time,
        "wind_speed_100m [m/s]": weibull_min(2.2, scale=10).ppf(norm.cdf(storminess)),
        "rain [mm]": np.where(persistent(0.8) > 1.2, 0.1 + rng.exponential(0.7, time.size), 0),
        "wave_height [m]": 1.1 * np.exp(0.4 * storminess + 0.2 * persistent(0.97)),
    }
    pd.DataFrame(weather).to_csv("weather.csv", index=False, float_format="%.2f")
    speed = np.linspace(70, 140, 20)
    life = 2e11 * speed**-5 * np.exp(rng.normal(0, 0.2, speed.size))
    pd.DataFrame({"speed_m_s": speed, "impingement_m": life}).to_csv("tests.csv", index=False)


def test_five_commands_lead_from_raw_files_to_a_planner_evaluation(lee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_raw_files()
    script = re.search(r"```sh\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    commands = re.findall(r"cat .*?\nEND|\S[^\n]*", script, re.DOTALL)
    assert len(commands) <= 5

    results = {}
    for command in commands:
        if written := re.fullmatch(r"cat > (\S+) <<END\n(.*)END", command, re.DOTALL):
            Path(written[1]).write_text(written[2])
            continue
        _, name, *arguments = shlex.split(command)
        fewer_lives = ["--lifetimes", 100] if name in ("erosion", "evaluate") else []
        results[name] = lee(name, *arguments, *fewer_lives, "--json").json

    scenario = load_scenario("my.yaml")
    assert (scenario.turbine, scenario.exposure_factor, scenario.access) == ("iea15mw", 1, "site")
    assert scenario.coating.c2 == results["coating"]["c2"]
    # By hand: 0.8 m of rain a year falling at 3.7 m/s sweeps 20 m at 94 m/s, where H is 27 m. The rotor is that fast
    # for under half of the time, so erosion shows at the tip after two to four years.
    assert 2 < results["erosion"]["tip_onset_years"] < 4
    planner, rule = results["evaluate"]["policies"]
    assert (planner["name"], rule["name"]) == ("planner", "ac-0.3")
    assert 0 < planner["action_share"]["repair"] < 0.6
    assert 0.5 < planner["median"] / rule["median"] < 1.2  # so few lives say little about the mean
