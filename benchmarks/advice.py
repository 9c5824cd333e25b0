"""Fleet advice against simulated truth: python benchmarks/advice.py [PART...]

The parts are coverage, measured, weather, earlier, latest and speed.
weather needs the public records in ../shared/data, or in the folder that LEE_DATA names.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from lee_gym import load_policy, load_scenario
from lee_gym.actions import ACTION_NAMES
from lee_gym.inspections.log import month_text
from lee_gym.operations.advice import form_advice, month_named
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics
from lee_gym.weather.readers import read_records
from lee_gym.weather.site import save_site
from lee_gym.weather.site_fit import fit_records
from made_up.farm import FarmHabits
from made_up.fleet import simulate_fleet

DATA = Path(os.environ.get("LEE_DATA", Path(__file__).parents[2] / "shared" / "data"))
KNMI = sorted(DATA.glob("site/uurgeg_277_*.zip"))
JANUARY = month_named("", "2026-01")
CS1 = load_scenario("cs1")
SEED = int(os.environ.get("SEED", 3))  # the method was developed on seeds 0 to 2


def climate(born, as_of, random):
    """Each month's dose, drawn from the 10-minute model of cs1."""
    shares = monthly_statistics(build_model(CS1)).dose_shares
    months = np.arange(born, as_of + 12)
    return shares[months % 12, random.integers(shares.shape[1], size=len(months))]


def against_truth(farm, summary, number):
    """One row for each blade, and one for each turbine's worst blade."""
    for advice in summary["turbines"]:
        turbine = int(advice["turbine"][1:]) - 1
        truth = (farm.damage[turbine], farm.rates[turbine], farm.next_year[turbine] >= 0.8)
        for blade, *own in zip(advice["blades"], *truth, strict=True):
            yield blade | dict(zip(("true_damage", "true_rate", "failed"), own, strict=True), farm=number, of="blade")
        worst = (part.max() for part in truth)
        yield advice | dict(zip(("true_damage", "true_rate", "failed"), worst, strict=True), farm=number, of="turbine")


def farms(path, habits, count, ages=(5, 16)):
    """Farms of random ages, each asked about in a random month."""
    random, rows = np.random.default_rng(SEED), []
    for number in range(count):
        as_of = JANUARY + random.integers(12)
        farm = habits.simulate(climate(JANUARY - 12 * random.integers(*ages), as_of, random), as_of, random)
        rows += against_truth(
            farm, form_advice(farm.write_log(path), load_scenario(), as_of=month_text(as_of)).summary, number
        )
    return pd.DataFrame(rows)


def share(flags, groups):
    """With a 95 % interval that allows for the errors that a farm's blades share."""
    errors = (flags - flags.mean()).groupby(groups).sum()
    return f"{100 * flags.mean():.1f} ± {196 * np.sqrt((errors**2).sum()) / len(flags):.1f} %"


def covered(rows, name):
    # An interval's end is found to four decimals, and a worn-through blade lies on it.
    return share(rows[f"true_{name}"].between(rows[f"{name}_low"] - 1e-4, rows[f"{name}_high"] + 1e-4), rows.farm)


def report(label, rows):
    blades, turbines = rows[rows.of == "blade"], rows[rows.of == "turbine"]
    print(
        f"{label}: blade damage {covered(blades, 'damage')}, rate {covered(blades, 'rate')}; worst blade's damage "
        f"{covered(turbines, 'damage')}, rate {covered(turbines, 'rate')}; flagged {blades.surprise.mean():.1%}",
        flush=True,
    )


def calibration(rows):
    for low, high in pairwise((0, 0.01, 0.05, 0.2, 0.5, 0.8, 1.01)):
        band = rows[rows.pof_12_months.between(low, high, "left")]
        if len(band):
            predicted, failed = 100 * band.pof_12_months.mean(), share(band.failed.astype(float), band.farm)
            print(f"  risk from {low}: {len(band)}, predicted {predicted:.1f} %, failed {failed}")


def coverage(path, count=40):
    every = []
    for factor in (0.2, 1, 3):
        every.append(farms(path, FarmHabits(mean_rate=0.3 * factor), count))
        report(f"rate × {factor}", every[-1])
    rows = pd.concat(every)
    for part in ("blade", "turbine"):
        print(f"risk of a {part}")
        calibration(rows[rows.of == part])


def measured(path, lives=500):
    """Whole logs of measured damage, from the 10-minute simulation."""
    fleet, rows = simulate_fleet(build_model(CS1), load_policy("ac-0.4"), 4 * lives, 100 + SEED), []
    ages = np.random.default_rng(SEED).integers(1, 24, 4 * lives) * 12
    for month in range(4):
        cases = [(life, ages[life] + 3 * month) for life in range(month * lives, (month + 1) * lives)]
        as_of = JANUARY + 3 * month
        for advice in form_advice(
            fleet.write_log(path, cases, as_of), load_scenario(), as_of=month_text(as_of)
        ).summary["turbines"]:
            life, age = map(int, advice["turbine"].split("/"))
            rows.append(advice | {"true_damage": fleet.damage[life, age], "true_rate": fleet.rates[life], "farm": life})
    rows = pd.DataFrame(rows)
    flagged = share(rows.surprise.astype(float), rows.farm)
    print(f"{len(rows)} turbines: damage {covered(rows, 'damage')}, rate {covered(rows, 'rate')}; flagged {flagged}")


def recorded_doses():
    """Each month's erosion at Lauwersoog from 2011 to 2025, in average years, by an hourly sum of its own."""
    records = read_records(KNMI)
    hours = pd.concat(
        pd.DataFrame({"wind": pd.Series(wind.values, wind.time), "rain": pd.Series(rain.values, rain.time)})
        for wind, rain in zip(records.wind_speed, records.rain, strict=True)
    ).fillna(0)
    wind = hours.wind * 9**0.1
    rpm = np.interp(wind, [3, 6, 10.5], [6.9, 7.9, 12.1]) * wind.between(3, 25)
    doses = (hours.rain**0.83 * rpm**5.98).resample("MS").sum()["2011":"2025"]
    return (doses / doses.mean() / 12).to_numpy()


def weather(path, count=30):
    """The same farms in the weather of Lauwersoog, advised with and without its records. The site is fitted to them."""
    site = path.with_name("site.safetensors")
    save_site(fit_records(read_records(KNMI), 90, 0.1, True).site, site)
    scenario, doses, born = load_scenario(CS1, site=str(site)), recorded_doses(), month_named("", "2011-01")
    scenario = load_scenario(scenario, exposure_factor=0.3 / monthly_statistics(build_model(scenario)).mean_tip_rate())
    random, rows = np.random.default_rng(SEED), {"climate": [], "--weather": []}
    for number in range(count):
        as_of = born + random.integers(60, len(doses) - 12)
        farm = FarmHabits().simulate(doses[: as_of - born + 12], as_of, random)
        for label, files in (("climate", ()), ("--weather", KNMI)):
            summary = form_advice(farm.write_log(path), scenario, as_of=month_text(as_of), weather=files).summary
            rows[label] += against_truth(farm, summary, number)
    widths = {}
    for label, listed in rows.items():
        report(label, frame := pd.DataFrame(listed))
        blades = frame[frame.of == "blade"]
        spans = {"damage": blades.damage_high - blades.damage_low, "rate": np.log(blades.rate_high / blades.rate_low)}
        widths[label] = pd.DataFrame(spans).groupby(blades.farm).mean()
    change = 100 * (widths["--weather"] / widths["climate"] - 1)
    for name in change:
        print(f"width of the {name}'s interval: {change[name].mean():+.1f} ± {1.96 * change[name].sem():.1f} %")


def latest(path):
    """The same for a latest finding, on logs that are long enough to teach habits."""
    earlier(path, is_earlier=False)


def earlier(path, count=18, is_earlier=True):
    """How often a worse *earlier* finding, which shows slower growth since, makes a turbine's action milder."""
    random, pairs = np.random.default_rng(SEED), []
    for factor in (0.2, 1, 3) * (count // 3):
        as_of = JANUARY + random.integers(12)
        farm = FarmHabits(mean_rate=0.3 * factor).simulate(climate(JANUARY - 120, as_of, random), as_of, random)
        rows, last_year = list(farm.rows), month_text(as_of - 12)
        found = [(at, row) for at, row in enumerate(rows) if row[3] == "inspection" and row[4] < 5]
        last = {row[:2]: at for at, row in enumerate(rows)}
        old = [at for at, row in found if (row[2] < last_year if is_earlier else last[row[:2]] == at)]
        changed = {rows[at][0]: at for at in random.choice(old, 6)}
        for at in changed.values():
            rows[at] = (*rows[at][:4], rows[at][4] + 1)
        logs = (
            form_advice(one.write_log(path), load_scenario(), as_of=month_text(as_of)).summary
            for one in (farm, farm._replace(rows=rows))
        )
        before, after = (
            {one["turbine"]: (one["stop_advised"], ACTION_NAMES.index(one["action"])) for one in log["turbines"]}
            for log in logs
        )
        pairs += [(after[name] < before[name], after[name] > before[name]) for name in changed]
    print("of {} turbines, {} became milder and {} more urgent".format(len(pairs), *np.sum(pairs, axis=0)))


def speed(path):
    """In turn with the `lee` that LEE_BESIDE names, such as an earlier release's."""
    random, own = np.random.default_rng(SEED), Path(sys.executable).with_name("lee")
    doses = climate(JANUARY - 144, JANUARY, random)
    for turbines, years, months in ((200, 10, 1), (200, 10, 12), (10_000, 3, 12)):
        farm = FarmHabits(turbines, recorded_months=12 * years).simulate(doses, JANUARY, random)
        # Each calendar month of commissioning needs a plan of its own, so all twelve are the slowest case.
        starts = [
            (*row[:2], month_text(JANUARY - 144 - at % months), *row[3:]) for at, row in enumerate(farm.rows[:turbines])
        ]
        farm._replace(rows=starts + farm.rows[turbines:]).write_log(path)
        runs = [(lee, "advise") for lee in (own, os.environ.get("LEE_BESIDE")) if lee]
        for lee, job in 2 * runs + [(own, "backtest")] * (turbines == 200):
            command, started = [lee, job, path, "--as-of", month_text(JANUARY), "--json"], time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            assert status == 0
            print(f"{lee} {job}, {turbines} turbines begun in {months} month(s), {len(farm.rows)} rows:", end=" ")
            print(f"{time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 2**20:.2f} GB", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coverage, measured, weather, earlier, latest, speed)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder) / "log.csv")
