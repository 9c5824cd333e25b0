"""One true log in many layouts: each gives the true advice, or names the column. LEE_RANDOM_LOGS tries more."""

import csv
import os
from itertools import groupby, product

import numpy as np
import openpyxl
import pytest

import lee_gym

HEADINGS = {  # the first is known
    "site": ["Site", "Parc", "Gebiet", "Emplazamiento", "Farma", "Puisto", "X1"],
    "turbine": ["Turbine", "Eolienne", "Maschine", "Aerogenerador", "Wiatrak", "Voimala", "X2"],
    "blade": ["Blade", "Pale", "Flügel", "Aspa", "Łopata", "Lapa", "X3"],
    "date": ["Date", "Jour", "Begehung", "Día", "Dzień", "Päivä", "X4"],
    "damage_type": ["Damage type", "Probleme", "Befund", "Hallazgo", "Usterka", "Vika", "X5"],
    "category": ["Category", "Gravite", "Schwere", "Gravedad", "Stopień", "Luokka", "X6"],
}
NEEDED = ("turbine", "date", "category")  # a file without these is refused, so a user names them


def true_log(random):
    """Two farms with the same turbine numbers, in two years."""
    farms = ("N", 5), ("S", random.choice([5, 6, 9]))
    return [
        {"site": site, "turbine": str(number), "blade": blade, "date": f"{year}-0{month}-1{number}"}
        | {"damage_type": kind, "category": int(random.integers(1, 6))}
        for year, (site, month), number, blade in product((2024, 2025), farms, (1, 2, 3), "ABC")
        for kind, chance in {"Erosion": 0.9, "Crack": 0.05, "Lightning": 0.05}.items()
        if random.random() < chance
    ]


def write(rows, path, random):
    """Gives the file, and the heading under which each column stands."""
    rows, blades = [row.copy() for row in rows], random.choice(["own", "own", "in side", "in turbine"])
    names = {key: own[random.integers(len(own)) * (random.random() < 0.5)] for key, own in HEADINGS.items()}
    pads, split = random.random() < 0.4, random.choice([None, None, "site", "date"])
    for row in rows:
        row["turbine"] = row["turbine"].zfill(2 * (pads and row["date"] < "2025"))
        if blades == "in side":
            row["blade"] = f"Blade {row['blade']}, leading edge"
        elif blades == "in turbine":
            row["turbine"] += f"-{row['blade']}"
    if blades == "in side":
        names["blade"] = random.choice(["Side", "Location", "Wo"])
    keys = [key for key in random.permutation(list(names)) if key != split or key == "date"]
    keys = [key for key in keys if key != "blade" or blades != "in turbine"]
    if random.random() < 0.3:
        rows.sort(key=lambda row: (row["turbine"], row["blade"]))
    if split or random.random() < 0.5:
        book, merges = openpyxl.Workbook(), random.random() < 0.7
        book.remove(book.active)
        for title in sorted({row[split][:4] if split else "Log" for row in rows}):
            own, sheet = [row for row in rows if not split or row[split][:4] == title], book.create_sheet(title)
            for cells in ([str(names[key]) for key in keys], *([row[key] for key in keys] for row in own)):
                sheet.append(cells)
            for column, key in enumerate(keys * merges, 1):
                for _, run in groupby(range(2, len(own) + 2), lambda line, own=own, key=key: own[line - 2][key]):
                    if len(lines := list(run)) > 1:
                        sheet.merge_cells(None, lines[0], column, lines[-1], column)
        book.save(path := path.with_suffix(".xlsx"))
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            lines = [[names[key] for key in keys], *([row[key] for key in keys] for row in rows)]
            csv.writer(file, delimiter=str(random.choice([",", ";"]))).writerows(lines)
    names |= {"site": "sheet"} if split == "site" else {}
    names |= {"blade": names["turbine"]} if blades == "in turbine" else {}
    return path, {key: str(name) for key, name in names.items()}


def advised(path, **options):
    result = lee_gym.advise(path, as_of="2025-10", commissioned="2021-01", learn_rate=False, **options)
    other = sorted((found["blade"], found["type"], found["date"]) for found in result["other_damage"])
    blades = {
        (one["site"], one["turbine"][-1], blade["blade"]): (blade["action"], blade["stop_advised"], blade["damage"])
        for one in result["turbines"]
        for blade in one["blades"]
    }
    return (blades, other), result["warnings"]


@pytest.mark.filterwarnings("ignore::lee_gym.InputWarning")
def test_the_true_advice_or_a_message_that_names_the_column(tmp_path):
    """A user gives each flag that a message rightly offers. Once none is left, the advice must be the true one."""
    wrong, followed = [], 0
    for seed in range(int(os.environ.get("LEE_RANDOM_LOGS", 12))):
        rows = true_log(random := np.random.default_rng(seed))
        plain = [[own[0] for own in HEADINGS.values()], *(row.values() for row in rows)]
        (tmp_path / "plain.csv").write_text("\n".join(",".join(map(str, line)) for line in plain))
        path, names = write(rows, tmp_path / "log.csv", random)
        given, offered = set(), set(NEEDED)
        while offered - given:
            given |= offered
            try:
                answer, messages = advised(path, columns={key: names[key] for key in given})
            except lee_gym.InputError as error:
                answer, messages = None, [str(error)]
            flags = {key: f"--{key.removeprefix('damage_')}-column '{name}'" for key, name in names.items()}
            offered = {key for key, flag in flags.items() if flag in " ".join(messages)}
        wrong += [seed] * (answer != advised(tmp_path / "plain.csv")[0])
        followed += len(given) > len(NEEDED)
    assert wrong == [] and followed > seed / 2
