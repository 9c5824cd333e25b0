"""Policies against the threshold rules, from one simulation, as a Markdown table and as JSON.

`lee evaluate --lifetimes 20000 --seed 1` gives the same figures for one baseline at a time.
"""

import argparse
import json
from dataclasses import replace
from typing import Any

from lee_gym.evaluation.compare import plan_study
from lee_gym.evaluation.metrics import Z_95
from lee_gym.files.atomic import write_atomically

LIFETIMES, SEED = 20_000, 1
_HEADINGS = (
    "mean £k",
    "% of ac-0.3",
    "% of ac-best",
    "median £k (%)",
    "VaR £k (%)",
    "CVaR £k (%)",
    "PoF %",
    "with penalty",
)


def compare(policies: dict[str, Any], scenario: str, lifetimes: int = LIFETIMES) -> dict[str, Any]:
    """Print a Markdown table of these policies and the threshold rules. Shares in brackets are of ac-0.3's figure."""
    study = plan_study(policies | {name: name for name in ("ac-best", "ac-0.3")}, scenario, lifetimes, SEED)
    totals = study.run()
    summary, against_best = study.summary(totals), replace(study, baseline="ac-best").summary(totals)
    baseline = summary["policies"][study.names.index("ac-0.3")]
    print(f"| {scenario} | {' | '.join(_HEADINGS)} |\n{'|---' * (len(_HEADINGS) + 1)}|")
    for row, paired in zip(summary["policies"], against_best["policies"], strict=True):
        name = row["name"] + (f" ({row['tuned_rule']})" if "tuned_rule" in row else "")
        cells = [_mean(row, "mean", 1e-3, 0), _mean(row, "mean_ratio", 100, 1), _mean(paired, "mean_ratio", 100, 1)]
        for key in ("median", "var95", "cvar95"):
            cell = _mean(row, key, 1e-3, 0) if key == "cvar95" else _quantile(row, key)
            cells.append(f"{cell} ({100 * row[key] / baseline[key]:.0f})")
        with_penalty = row["mean"] + study.model.scenario.failure_penalty * row["pof"]
        print(f"| {name} | {' | '.join(cells)} | {_mean(row, 'pof', 100, 2)} | {with_penalty / 1e3:,.0f} |")
    for rival in {"planner", "smooth-best"} & set(policies):
        for row in replace(study, baseline=rival).summary(totals)["policies"]:
            print(f"{row['name']}: {_mean(row, 'mean_ratio', 100, 1)} % of {rival}")
    return summary


def _mean(row: dict[str, Any], key: str, scale: float, digits: int) -> str:
    margin = Z_95 * scale * (row[f"{key}_se"] or 0)
    return f"{scale * row[key]:,.{digits}f}" + (f" ± {margin:,.{digits}f}" if margin > 1e-9 else "")


def _quantile(row: dict[str, Any], key: str) -> str:
    low, high = row[f"{key}_ci"]
    return f"{row[key] / 1e3:,.0f}" + ("" if None in (low, high) else f" ± {(high - low) / 2e3:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("out", help="the JSON file to write")
    parser.add_argument("policies", nargs="+", metavar="[LABEL=]POLICY")
    parser.add_argument("--lifetimes", type=int, default=LIFETIMES)
    arguments = parser.parse_args()
    named = {label or policy: policy for label, _, policy in (one.rpartition("=") for one in arguments.policies)}
    write_atomically(arguments.out, json.dumps(compare(named, arguments.scenario, arguments.lifetimes), indent=2))


if __name__ == "__main__":
    main()
