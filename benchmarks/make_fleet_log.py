"""Write the simulated fleet log of the examples: python benchmarks/make_fleet_log.py"""

from pathlib import Path

from lee_gym import load_policy, load_scenario
from lee_gym.operations.advice import month_named
from lee_gym.simulation.model import build_model
from made_up.fleet import HEADINGS, simulate_fleet

AS_OF = month_named("--as-of", "2026-09")
PHASES = {"A": ("2018-05", 8), "B": ("2021-10", 6), "C": ("2026-05", 2)}

rows = []
for seed, (phase, (month, count)) in enumerate(PHASES.items()):
    start = month_named("commissioning", month)
    model = build_model(load_scenario("cs1", start_month=start % 12 + 1))
    fleet = simulate_fleet(model, load_policy("ac-0.3"), count, seed)
    for life in range(count):
        rows += fleet.log_rows(life, f"{phase}{life + 1:02}", start, AS_OF - start)
    if phase == "A":
        gentlest = f"A{fleet.rates.argmin() + 1:02}"
rows.append((gentlest, "2026-08-24", "inspection", 0.62))

lines = [
    "# Simulated by make_fleet_log.py. These are not real turbines.",
    f"# The last finding on {gentlest} was added to stand for hail.",
    ",".join(HEADINGS),
]
for turbine, day, event, damage in sorted(rows, key=lambda row: row[1]):
    lines.append(f"{turbine},{day},{event},{'' if damage is None else f'{damage:.2f}'}")
(Path(__file__).parents[1] / "examples" / "fleet-log-simulated.csv").write_text("\n".join(lines) + "\n")
