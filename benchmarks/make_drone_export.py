"""Write the simulated drone export and its repairs of the examples: python benchmarks/make_drone_export.py"""

from pathlib import Path

import numpy as np

from lee_gym import load_scenario
from lee_gym.operations.advice import month_named
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics
from made_up.farm import FarmHabits

BORN, AS_OF = month_named("commissioning", "2016-05"), month_named("--as-of", "2026-06")
NOTE = "# Simulated by make_drone_export.py. These are not real turbines."

random = np.random.default_rng(0)
climate = monthly_statistics(build_model(load_scenario("cs1"))).dose_shares.mean(axis=1)
farm = FarmHabits(turbines=18, mean_rate=0.12).simulate(climate[np.arange(BORN, AS_OF + 12) % 12], AS_OF, random)

export = [
    NOTE,
    "# The rows that are not erosion were added.",
    "Site,Turbine,Blade,Side,Inspection Date,Damage Type,Distance (m),Category",
]
repairs = [NOTE, "Turbine,Blade,Repair Date"]
for turbine, blade, day, event, category in farm.rows:
    if event == "repair":
        repairs.append(f"{turbine},{blade},{day}")
    elif event == "inspection":
        export.append(f"North,{turbine},{blade},Leading Edge,{day},Erosion,{random.uniform(52, 61):.1f},Cat {category}")
export.append("North,T07,C,Pressure Side,2026-05-08,Lightning,60.1,Cat 4")
export.append("North,T11,A,Suction Side,2026-05-11,Vortex generator missing,21.5,Cat 2")
for name, lines in (("drone-export-simulated.csv", export), ("repairs-simulated.csv", repairs)):
    (Path(__file__).parents[1] / "examples" / name).write_text("\n".join(lines) + "\n")
