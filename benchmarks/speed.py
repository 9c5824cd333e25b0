"""Each speed beside its yardstick, measured in one run: python benchmarks/speed.py [PART ...]

Run it on an idle machine. The parts are the functions in PARTS; `million` runs only when named.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from literal_loop import literal_loop
from recipes import settings
from stable_baselines3 import DQN

from lee_agents.trainer import Trainer
from lee_gym import LEEBladeEnv, load_policy, load_scenario
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import Model, build_model
from lee_gym.units import STEPS_PER_YEAR
from lee_gym.weather.site import load_site, save_site
from lee_gym.weather.sources.source import draw_years, open_source

LEE = str(Path(sys.executable).with_name("lee"))
CALENDAR_RULES = ["tbr-4", "tbr-6", "tbr-8", "tbr-10", "tbr-12", "tbr-14", "sm-12"]
MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
MODEL = build_model(load_scenario("cs1"))


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def pair(label: str, first: Callable[[], object], second: Callable[[], object], unit: str, scale: float) -> None:
    """Time both in turn, five times after a warm-up, and print the median and range of second over first."""
    times = np.array([(seconds(first), seconds(second)) for _ in range(6)])[1:]
    ratios, (ours, theirs) = times[:, 1] / times[:, 0], np.median(times, axis=0) * scale
    spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
    print(f"{label}: {np.median(ratios):.2f}x ({spread}); {ours:.3g} beside {theirs:.3g} {unit}", flush=True)


def command(*arguments: str) -> tuple[float, float, str]:
    """Seconds, peak memory in MB and output of one run of `lee`."""
    # A child's peak memory starts from its parent's, so a small process stands between this one and `lee`.
    run = subprocess.run(
        [sys.executable, "-c", MEASURE, LEE, *arguments], stdout=subprocess.PIPE, text=True, check=True
    )
    output, _, measures = run.stdout.rstrip().rpartition("\n")
    taken, peak_kb = map(float, measures.split())
    return taken, peak_kb / 1024, output


def run_kernel(model: Model = MODEL, lives: int = 40) -> None:
    batch = Lives(model, lives)
    batch.start(0, np.arange(lives))
    for age in range(300):
        batch.actions[:] = 2 * (age % 6 == 0)
        batch.advance()


def kernel() -> None:
    literal = literal_loop(MODEL)
    pair("kernel, literal loop", run_kernel, lambda: literal(40 * 25), "ns a step", 1e9 / (1000 * STEPS_PER_YEAR))


def resampled() -> None:
    """On 15 synthetic years, kept as a site's records."""
    fino1, literal = load_site("fino1"), literal_loop(MODEL)
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site.safetensors")
        save_site(replace(fino1, records=draw_years(open_source(fino1, "synthetic"), 15, 0)), site)
        model = build_model(load_scenario("cs1", site=site, exposure_factor=MODEL.scenario.exposure_factor))
    work = (lambda: run_kernel(model), lambda: literal(40 * 25))
    pair("resampled kernel, literal loop", *work, "ns a step", 1e9 / (1000 * STEPS_PER_YEAR))


def threads() -> None:
    results = {}

    def run(count: int) -> None:
        results[count] = simulate(MODEL, [load_policy("ac-0.3")], Design(1000, 0), count)

    pair("two threads, one", lambda: run(2), lambda: run(1), "s", 1)
    print("  identical results:", np.array_equal(results[1], results[2]))


def env_step() -> None:
    env = LEEBladeEnv()

    def run() -> None:
        for life in range(40):
            env.reset(seed=0, options={"life": life})
            for age in range(300):
                env.step(2 * (age % 6 == 0))

    pair("env.step with resets, kernel", run, run_kernel, "µs a month", 1e6 / 12_000)


def updates() -> None:
    for count in (1, 2):
        torch.set_num_threads(count)
        stock = DQN("MlpPolicy", LEEBladeEnv(), batch_size=128, policy_kwargs={"net_arch": [300, 600, 150]}).learn(2000)
        for precision in ("auto", "float32"):
            config = settings("agent=paper", "agent.prefill_months=2000", f"agent.precision={precision}")
            ours = Trainer(config, MODEL.scenario, count).dqn.learn(2000)
            both = (lambda dqn=dqn: dqn.train(200, 128) for dqn in (ours, stock))
            pair(f"update ({precision}, {count} threads), stock SB3", *both, "ms", 1000 / 200)


def shared_weather() -> None:
    def run(rules: list[str]) -> Callable[[], object]:
        return lambda: command("evaluate", *rules, "--baseline", rules[0], "--scenario", "cs1-calendar")

    pair("time of seven rules over one", run(CALENDAR_RULES[:1]), run(CALENDAR_RULES), "s", 1)


def start_up() -> None:
    state = ["--months-since-repair=9", "--months-left=120", "--damage=0.28", "--month=9", "--rate=0.35"]
    for arguments in (["--help"], ["recommend", *state]):
        times = [command(*arguments)[0] for _ in range(9)]
        print(f"lee {arguments[0]}: {statistics.median(times):.2f} s (at most {max(times):.2f})")


def planner() -> None:
    warm_up = load_policy("planner", load_scenario("cs1-slowing", life_months=12))
    simulate(warm_up.model, [warm_up], Design(1, 0))
    for name in ("cs1", "cs2", "cs1-slowing"):
        started = time.perf_counter()
        policy = load_policy("planner", name)
        solved = time.perf_counter()
        simulate(policy.model, [policy], Design(1000, 0), 1)
        print(f"planner in {name}: solved in {solved - started:.1f} s; {time.perf_counter() - solved:.1f} ms a life")


def study(rules: list[str], lifetimes: int) -> None:
    taken, peak_mb, output = command(
        "evaluate", *rules, "--scenario=cs1-calendar", f"--lifetimes={lifetimes}", "--json"
    )
    print(f"{len(rules)} rules, {lifetimes:,} lives: {taken:.0f} s, {peak_mb:.0f} MB")
    for row in json.loads(output)["policies"]:
        print(f"  {row['name']}: PoF {row['pof']:.4f} ± {1.96 * row['pof_se']:.4f}, g {row['mean_reliability']:.4f}")


def calendar() -> None:
    study(CALENDAR_RULES, 50_000)


def million() -> None:
    for lifetimes in (10_000, 1_000_000):
        study(["tbr-6"], lifetimes)


PARTS = [kernel, resampled, threads, env_step, updates, shared_weather, start_up, planner, calendar]

if __name__ == "__main__":
    torch.set_flush_denormal(True)
    named = {part.__name__: part for part in (*PARTS, million)}
    if unknown := set(sys.argv[1:]) - set(named):
        sys.exit(f"unknown part {unknown.pop()}; choose from {', '.join(named)}")
    for part in [named[name] for name in sys.argv[1:]] or PARTS:
        part()
