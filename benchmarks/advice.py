"""Fleet advice against simulated truth: python benchmarks/advice.py [coverage] [equality] [recovery] [speed]"""

import resource
import subprocess
import sys
import tempfile
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd

from lee_gym import load_policy, load_scenario
from lee_gym.actions import ACTION_NAMES, DAMAGE, INSPECT, MONTHS_LEFT, OPERATE, REPAIR
from lee_gym.advice.coating_fit import fit_coating
from lee_gym.advice.fleet import advise, as_of_month
from lee_gym.advice.log import month_text, read_log
from lee_gym.advice.simulated import simulate_fleet
from lee_gym.evaluation.simulate import BATCH_LIVES
from lee_gym.policies.planner import Planner
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics

JANUARY = as_of_month("2026-01")
AGES = np.random.default_rng(0).integers(1, 288, BATCH_LIVES)  # at which each life of a batch is asked about


class Inspector:
    """An operator who inspects twice a year and repairs late, so that logs hold inspections and real risks."""

    def act(self, observations):
        return np.where(observations[:, DAMAGE] >= 0.4, REPAIR, INSPECT * (observations[:, MONTHS_LEFT] % 6 == 0))


class LeftAlone:
    """Follows a policy until each life's age in AGES, and then does nothing: the truth behind the 12-month chance."""

    def __init__(self, policy):
        self.policy, self.age = policy, 0

    def start(self, count):
        return LeftAlone(self.policy.start(count) if hasattr(self.policy, "start") else self.policy)

    def act(self, observations):
        return np.where(self.age < AGES[: len(observations)], self.policy.act(observations), OPERATE)

    def observe(self, findings):
        self.age += 1
        if hasattr(self.policy, "observe"):
            self.policy.observe(findings)


def advised(fleet, cases, scenario, path, as_severity=False):
    """Each (life, age) with its advice, by way of log files."""
    for month in range(12):
        as_of = JANUARY + scenario.start_month - 1 + month
        fleet.write_log(path, [case for case in cases if case[1] % 12 == month], as_of)
        if as_severity:
            log = pd.read_csv(path)
            log["severity"] = np.minimum(log.pop("damage") // 0.2 + 1, 5)
            log.to_csv(path, index=False)
        for advice in advise(read_log(path, scenario, as_of), scenario)["turbines"]:
            yield *map(int, advice["turbine"].split("/")), advice


def share(flags):
    return f"{100 * flags.mean():.1f} ± {196 * flags.std() / np.sqrt(len(flags)):.1f} %"


def coverage(path, lives=1000):
    results = {"planner": [], "inspector": [], "inspector, severities": []}
    cases = [(life, int(AGES[life % BATCH_LIVES])) for life in range(lives)]
    for start in (1, 4, 7, 10):
        scenario = load_scenario("cs1", start_month=start)
        model = build_model(scenario)
        fleets = {
            "planner": simulate_fleet(model, LeftAlone(Planner(model)), lives, 100 + start),
            "inspector": simulate_fleet(model, LeftAlone(Inspector()), lives, 200 + start),
        }
        for name, rows in results.items():
            fleet = fleets[name.split(",")[0]]
            for life, age, advice in advised(fleet, cases, scenario, path, "severities" in name):
                failed = fleet.damage[life, age : age + 13].max() >= scenario.failure_damage
                truth = {"true_damage": fleet.damage[life, age], "true_rate": fleet.rates[life], "failed": failed}
                rows.append(advice | truth)
    for name, rows in results.items():
        every = pd.DataFrame(rows)
        running = every[every.true_damage < 1]  # a stopped turbine's damage and failure are known
        print(f"{name}: {len(every)} turbines, {len(running)} running; flagged {share(every.surprise)}")
        print("  damage covered", share(running.true_damage.between(running.damage_low, running.damage_high)))
        print("  rate covered  ", share(every.true_rate.between(every.rate_low, every.rate_high)))
        for low, high in pairwise((0, 0.01, 0.05, 0.2, 0.5, 0.8, 1.01)):
            band = running[running.pof_12_months.between(low, high, "left")]
            predicted = 100 * band.pof_12_months.mean()
            print(
                f"  chance from {low}: {len(band)} turbines, predicted {predicted:.1f} %, failed {share(band.failed)}"
            )


def equality(path, lives=20):
    for name, start, exposure in (("cs1", 1, 1), ("cs2", 8, 2)):
        usual = load_scenario(name).exposure_factor
        scenario = load_scenario(name, start_month=start, exposure_factor=exposure * usual)
        model = build_model(scenario)
        fleet = simulate_fleet(model, Planner(model), lives, 300)
        cases = list(product(range(lives), range(scenario.life_months)))
        done = fleet.events["executed_action"]
        same = [a["action"] == ACTION_NAMES[done[life, age]] for life, age, a in advised(fleet, cases, scenario, path)]
        print(f"{name} from month {start}, erosion × {exposure}: {sum(same)} of {len(same)} decisions equal;", end=" ")
        print(f"actions {np.bincount(done.ravel())}, {fleet.events['stopped'].sum()} months stopped")


def recovery(path, fleets=40, turbines=50, months=96):
    assumed = load_scenario("cs1")
    model = build_model(load_scenario(assumed, exposure_factor=2 * assumed.exposure_factor, life_months=months))
    true_rate = monthly_statistics(model).mean_tip_rate()
    fleet = simulate_fleet(model, load_policy("ac-0.3"), fleets * turbines, 400)

    def fitted(lives):
        fleet.write_log(path, [(life, months) for life in lives], JANUARY)
        return fit_coating(read_log(path, assumed, JANUARY), assumed)

    whole = fitted(range(fleets * turbines))
    simulated_rate = monthly_statistics(build_model(load_scenario(assumed, coating=whole.coating))).mean_tip_rate()
    print(f"true mean rate {true_rate:.4f}; these turbines: {fleet.rates.mean():.4f}, {np.log(fleet.rates).std():.4f}")
    print(f"all as one fleet: {whole.summary}; the updated scenario erodes at {simulated_rate:.4f}")
    fits = pd.DataFrame([fitted(lives).summary for lives in np.arange(fleets * turbines).reshape(fleets, -1)])
    errors = 100 * (fits.rate / true_rate - 1)
    own_errors = 100 * (fits.rate / fleet.rates.reshape(fleets, -1).mean(axis=1) - 1)
    print(f"{fleets} fleets of {turbines}: error {errors.mean():+.1f} % on average, deviation {errors.std():.1f} %")
    print(f"  within 15 %: {(errors.abs() <= 15).sum()}; worst {errors.abs().max():.1f} %")
    print(f"  against each fleet's own mean rate, worst {own_errors.abs().max():.1f} %")
    print(f"  interval holds the true rate: {((fits.rate_low <= true_rate) & (true_rate <= fits.rate_high)).sum()}")


def speed(path, turbines=10_000, lives=1000):
    fleet = simulate_fleet(build_model(load_scenario("cs1")), Inspector(), lives, 500)
    ages = np.random.default_rng(1).permuted(np.tile(np.arange(300), (lives, 1)), axis=1)[:, : turbines // lives]
    fleet.write_log(path, [(life, age) for life in range(lives) for age in ages[life].tolist()], JANUARY)
    command = [Path(sys.executable).with_name("lee"), "advise", path, "--as-of", month_text(JANUARY), "--json"]
    for extra in ([], ["--update-scenario", path.with_suffix(".yaml")]):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command + extra, check=True, stdout=subprocess.DEVNULL)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        print(f"{turbines} turbines, {len(path.read_text().splitlines()) - 1} rows {extra[:1]}: {seconds:.1f} CPU s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coverage, equality, recovery, speed)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder) / "log.csv")
