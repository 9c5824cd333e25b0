"""The farm's results and speed: python benchmarks/farm.py PART...

A part is `speed`, `plan`, or one of the variants below. `resampled` needs --site FILE, a site that holds records.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from lee_gym import load_scenario
from lee_gym.evaluation.farm_lives import run_lives
from lee_gym.evaluation.farm_study import study_farm
from lee_gym.evaluation.sampling import Design
from lee_gym.operations.advice import month_named
from lee_gym.operations.season_plan import plan_season
from lee_gym.policies.farm import Yearly, make_planner
from lee_gym.present.comparison import print_comparison
from lee_gym.simulation.farm.model import build_farm
from lee_gym.simulation.records import total_cost
from made_up.farm import FarmHabits

VARIANTS = {
    "shipped": {},
    "half-teams": {"farm": {"teams": {"count": 2}}},
    "twice-teams": {"farm": {"teams": {"count": 8}}},
    "slowing": {"slowing": {}},
    "resampled": {"weather": "resampled"},
    "budget": {"farm": {"yearly_budget": 1.5e6}},
    "known-farm": {"coating": {"c1_cv": 0}},
}


def results(name: str, site: str | None, lifetimes: int) -> None:
    if name == "resampled" and site is None:
        raise SystemExit("resampled needs --site")
    scenario = load_scenario(
        "north-sea", name=name, **VARIANTS[name], **({"site": site} if name == "resampled" else {})
    )
    found = study_farm(["yearly-best", "independent", "planner"], scenario, lifetimes, threads=1)
    print_comparison(found.summary)
    ratio = found.design.sample().ratio(total_cost(found.totals[2]), total_cost(found.totals[1]))
    print(f"planner: {100 * ratio.value:.1f} ± {196 * ratio.se:.1f} % of independent\n", flush=True)


def speed() -> None:
    """One life at a time, with crews in proportion to the farm. Every farm erodes at the central rate."""
    for turbines in (60, 180, 600):
        crews = {"teams": {"count": turbines // 15}, "drones": {"count": turbines // 60}}
        model = build_farm(load_scenario("north-sea", farm={"turbines": turbines, **crews}, coating={"c1_cv": 0.01}))
        for name, policy in (("yearly-3", Yearly(3)), ("planner", make_planner(model, True))):
            run_lives(model, policy, Design(1, 0), range(1))
            start, lives = time.process_time(), 1800 // turbines
            for life in range(lives):
                run_lives(model, policy, Design(1, 0), range(life, life + 1))
            print(f"{turbines} turbines, {name}: {1e3 * (time.process_time() - start) / lives:.0f} CPU ms a life")


def plan() -> None:
    """Plans for farms from the advice's simulator, which shares no code with the farm's, against their truth."""
    random, as_of, rows = np.random.default_rng(0), month_named("--as-of", "2026-04"), []
    seasonal = np.array([12, 8, 6, 5, 5, 6, 7, 7, 8, 11, 12, 13]) / 100
    with tempfile.TemporaryDirectory() as folder:
        for turbines, rate in ((60, 0.05), (60, 0.1), (60, 0.15), (60, 0.2), (60, 0.25), (200, 0.12)):
            doses = seasonal[np.arange(as_of - 108, as_of + 12) % 12] * random.gamma(3, 1 / 3, 120)
            truth = FarmHabits(turbines, rate, turbine_spread=0.35).simulate(doses, as_of, random)
            log, start = truth.write_log(Path(folder, "log.csv")), time.process_time()
            found = plan_season(log, load_scenario("north-sea"), as_of="2026-04", start="2026-04", teams=turbines // 15)
            print(f"{turbines} turbines at {rate}: {found['repairs']} repairs, {time.process_time() - start:.1f} CPU s")
            for row in found["planned"] + found["deferred"]:
                later = truth.next_year[int(row["turbine"][1:]) - 1, "ABC".index(row["blade"])]
                chances = row["pof_if_deferred"], row["major_chance_if_deferred"]
                rows.append((row["decision"] == "repair", 1, chances[0], later >= 0.8, chances[1], later >= 0.6))
    table = np.array(rows, float)
    for name, planned in (("planned", 1), ("deferred", 0)):
        text = "{:.0f} blades; without work, {:.1f} should fail and {:.0f} do; {:.1f} should reach major and {:.0f} do"
        print(f"{name}: " + text.format(*table[table[:, 0] == planned, 1:].sum(axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["speed", "plan", *VARIANTS])
    parser.add_argument("--site")
    parser.add_argument("--lifetimes", type=int, default=400)
    arguments = parser.parse_args()
    for part in arguments.parts:
        results(part, arguments.site, arguments.lifetimes) if part in VARIANTS else globals()[part]()
