"""The rules that always hold, on random logs. LEE_RANDOM_LOGS=2000 tries more of them.

Each log is a site of its own, and sites share nothing, so one run advises on many logs and their variants.
"""

import os
from typing import NamedTuple

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.actions import ACTION_NAMES
from lee_gym.operations.advice import form_advice

LOGS = int(os.environ.get("LEE_RANDOM_LOGS", 30))
MONTHS = pytest.mark.parametrize("as_of", ["2026-04", "2026-10"])


class Row(NamedTuple):
    turbine: str
    blade: str
    date: np.datetime64
    event: str
    damage: float | str = ""
    severity: int | str = ""

    @property
    def level(self):
        return self.severity if self.damage == "" else self.damage


def random_turbine(name, as_of, measured, random):
    """Half erode as the model has it, and half have findings that follow no pattern."""
    born = np.datetime64(f"{random.choice([1999, 2002, 2012, 2019, 2023, 2024])}-01-10")
    rows, damage, rate = [Row(name, "", born, "commissioned")], random.uniform(0, 0.4, 3), random.lognormal(-2, 0.8)
    wild, whole = random.random() < 0.5, random.random() < 0.25
    candidates = np.arange(np.datetime64(as_of), max(born.astype("M8[M]"), np.datetime64("2022-01")), -4)
    last = None
    for month in np.sort(random.choice(candidates - random.integers(2), random.integers(1, 5), replace=False)):
        day = month.astype("M8[D]") + random.integers(10, 28)
        damage += rate * (0 if last is None else (day - last).astype(int) / 365)
        last = day
        for place, blade in enumerate([""] if whole or random.random() < 0.1 else "ABC"):
            found = random.uniform(0, 0.9) if wild else np.clip(damage[place] + random.normal(0, 0.08), 0, 1)
            finding = {"damage": round(float(found), 2)} if measured else {"severity": min(int(found * 5) + 1, 5)}
            if place == 0 or random.random() < 0.85:
                rows.append(Row(name, blade, day, "inspection", **finding))
            if random.random() < 0.2 and month < np.datetime64(as_of) - 2:
                work = random.choice(["repair", "retrofit", "replacement"], p=[0.8, 0.1, 0.1])
                rows.append(Row(name, blade, day + 40, str(work)))
                damage[place if blade else slice(None)] = 0.05
    return rows


def random_logs(as_of, seed):
    random = np.random.default_rng([seed, int(as_of[-2:])])
    for _ in range(LOGS):
        measured = random.random() < 0.3
        yield (
            [row for at in range(random.integers(1, 5)) for row in random_turbine(f"T{at}", as_of, measured, random)],
            random,
        )


@pytest.fixture
def advised(log_file):
    def run(logs, as_of):
        """For each log, its turbines' advice by name, most urgent first."""
        lines = [
            ",".join(map(str, (at, f"{at}/{row.turbine}", *row[1:]))) for at, log in enumerate(logs) for row in log
        ]
        results = [{} for _ in logs]
        path = log_file(*lines, header="site,turbine,blade,date,event,damage,severity")
        for advice in form_advice(path, load_scenario(), as_of=as_of).summary["turbines"]:
            results[int(advice["site"])][advice["turbine"].split("/")[1]] = advice
        return results

    return run


def urgency(advice):
    return advice["stop_advised"], (None, *ACTION_NAMES).index(advice["action"])


def months_to_repair(advice):
    return np.datetime64(advice["repair_due"] or "2100-01").astype(int)


def latest_findings(log, turbine, blade):
    """The blade's last row, if that is a finding."""
    own = [row for row in log if row.turbine == turbine and (row.blade in (blade, "") or not blade)]
    return [row for row in own if row.date == max(row.date for row in own) and row.event == "inspection"]


@MONTHS
def test_a_worse_finding_never_makes_the_advice_less_urgent(advised, as_of):
    logs, ladders = [], []
    for log, random in random_logs(as_of, 1):
        if latest := latest_findings(log, "T0", random.choice(list("ABC"))):
            row = latest[random.integers(len(latest))]
            key, levels = ("severity", range(6)) if row.damage == "" else ("damage", (0, 0.15, 0.3, 0.45, 0.6, 0.8))
            ladders.append(range(len(logs), len(logs) + len(levels)))
            logs += [[one._replace(**{key: level}) if one is row else one for one in log] for level in levels]
    results, broken, rises = advised(logs, as_of), [], 0
    for ladder in ladders:
        for at in ladder[1:]:
            milder, worse = results[at - 1]["T0"], results[at]["T0"]
            rises += urgency(worse) > urgency(milder)
            if urgency(worse) < urgency(milder) or months_to_repair(worse) > months_to_repair(milder):
                broken.append((logs[at], milder, worse))
    assert not broken and rises > len(ladders) / 3


@MONTHS
def test_neither_row_order_nor_a_visit_of_two_weeks_changes_an_action(advised, as_of):
    logs = []
    for log, random in random_logs(as_of, 2):
        begun, spread = set(), []
        for row in log:
            visit = row.turbine, row.date, row.event == "inspection"
            spread.append(row._replace(date=row.date + random.integers(15)) if visit in begun else row)
            begun.add(visit)
        logs += [log, [log[at] for at in random.permutation(len(log))], spread]
    results = advised(logs, as_of)
    for plain, shuffled, spread in zip(results[::3], results[1::3], results[2::3], strict=True):
        assert list(plain) == list(shuffled)
        for name, advice in plain.items():
            assert advice["blades"] == shuffled[name]["blades"]
            for one, other in zip(advice["blades"], spread[name]["blades"], strict=True):
                assert urgency(one) == urgency(other) and abs(months_to_repair(one) - months_to_repair(other)) <= 1


@MONTHS
def test_work_on_one_blade_never_mends_another(advised, as_of):
    logs, day = [], np.datetime64(as_of, "D") + 29
    for log, random in random_logs(as_of, 3):
        logs += [log, [*log, Row("T0", "A", day, str(random.choice(["repair", "retrofit", "replacement"])))]]
    results = advised(logs, as_of)
    for before, after in zip(results[::2], results[1::2], strict=True):
        assert after["T0"]["blades"][0]["damage"] <= 0.051
        for one, other in zip(before["T0"]["blades"][1:], after["T0"]["blades"][1:], strict=True):
            assert other["damage"] > one["damage"] - 0.07 and other["last_repair_month"] == one["last_repair_month"]
            assert urgency(other) >= urgency(one)


@MONTHS
def test_the_latest_finding_is_followed_or_flagged(advised, as_of):
    logs, seen = [log for log, _ in random_logs(as_of, 4)], []
    for log, result in zip(logs, advised(logs, as_of), strict=True):
        for name, advice in result.items():
            for blade in advice["blades"]:
                for row in latest_findings(log, name, blade["blade"]):
                    low, high = (
                        (row.damage - 0.1, row.damage + 0.1)
                        if row.damage != ""
                        else (row.severity / 5 - 0.2, row.severity / 5)
                    )
                    is_now = row.date.astype("M8[M]") == np.datetime64(as_of)
                    followed = low - 0.1 <= blade["damage"] and (blade["damage"] <= high + 0.1 or not is_now)
                    assert followed or (
                        blade["contradicted"] and advice["surprise"] and "contradict" in advice["reason"]
                    )
                    assert blade["last_finding_logged"] == str(row.level)
                    seen.append(followed)
    assert 0.85 < np.mean(seen) <= 1


@MONTHS
def test_a_failed_blade_ranks_first_with_a_call_to_stop(advised, as_of):
    logs, stops = [log for log, _ in random_logs(as_of, 5)], []
    for log, result in zip(logs, advised(logs, as_of), strict=True):
        flags = [advice["stop_advised"] for advice in result.values()]
        assert flags == sorted(flags, reverse=True)
        for name, advice in result.items():
            for blade in advice["blades"]:
                at_top = any(
                    row.level >= (5 if row.damage == "" else 0.8) for row in latest_findings(log, name, blade["blade"])
                )
                if at_top or (blade["damage"] >= 0.8 and blade["last_finding"] is not None):
                    assert blade["stop_advised"] and advice["stop_advised"] and "top" in advice["reason"]
                    stops.append(advice["age_months"])
    assert len(stops) > 5 and max(stops) >= 300  # also past the end of life
