"""Agents against every baseline, from one simulation: case_study.py SCENARIO OUT.json AGENT...

`lee evaluate --lifetimes 20000 --seed 1` gives the same figures for one baseline at a time.
"""

import json
import sys
from dataclasses import replace

from lee_gym.evaluation.compare import plan_study
from lee_gym.evaluation.table import print_comparison
from lee_gym.files.atomic import write_atomically

scenario, out, *agents = sys.argv[1:]
study = plan_study([*agents, "planner", "ac-best", "tbr-best", "ac-0.3", "ac-0.4"], scenario, 20_000, seed=1)
totals = study.run()
summary = study.summary(totals)
write_atomically(out, json.dumps(summary, indent=2))
print_comparison(summary)
for baseline in ("ac-0.3", "ac-best", "tbr-best"):
    print(f"\n% of {baseline}: mean, CVaR")
    for row in replace(study, baseline=baseline).summary(totals)["policies"]:
        ratios = (f"{100 * row[key]:.1f} ± {196 * row[f'{key}_se']:.1f}" for key in ("mean_ratio", "cvar95_ratio"))
        print(row["name"], *ratios, sep="  ")
