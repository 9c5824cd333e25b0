"""Write the two simulated crack logs of the examples: python benchmarks/make_crack_logs.py"""

from pathlib import Path

import numpy as np

from lee_gym.cracks.growth import Growth, default_loads, yearly_exposure
from lee_gym.cracks.markov import MarkovModel
from lee_gym.weather.site import load_site
from made_up.cracks import simulate_log


def write(name: str, header: str, rows: list[str]) -> None:
    lines = ["# Simulated by make_crack_logs.py. These are not real blades.", header, *rows]
    (Path(__file__).parents[1] / "examples" / name).write_text("\n".join(lines) + "\n")


random = np.random.default_rng(0)

ages = random.integers(24, 61, (90, 4)).cumsum(axis=1)
fleet = simulate_log(MarkovModel(), ages, seed=1)
rows = [f"{blade},{entry.month},{entry.category}" for blade, entries in fleet.items() for entry in entries]
write("crack_categories_simulated.csv", "blade,age_months,category", rows)

growth = Growth()
per_month = yearly_exposure(growth, default_loads(), load_site("fino1")) / 12
rows = []
for blade, (initial_m, material) in enumerate(zip(*growth.draw(random, 6), strict=True), 1):
    for age in (48, 72, 96):
        length_m = growth.length_m(initial_m, material, age * per_month) * random.lognormal(0, growth.length_scatter)
        rows.append(f"T{blade:02},{age},{length_m:.3f}")
        if length_m > 1:
            break
write("crack_lengths_simulated.csv", "blade,age_months,crack_length_m", rows)
