"""A farm's comparison as tables for people."""

from typing import Any

from ..money import thousands
from ..planning.farm_bound import APPROXIMATE_BOUND
from ..terminal import print_table
from .comparison_table import cell, print_footnotes

Table = tuple[list[str], list[list[str]]]

_PARTS = {
    "drones": "drone rounds",
    "teams": "teams and their vessels",
    "materials": "repair materials",
    "jack_up": "jack-up and new blades",
    "downtime": "downtime",
    "aero": "aerodynamic loss",
    "slowing": "slowing in rain",
}
_COUNTS = {
    "inspections": "turbines inspected",
    "minor_repairs": "minor repairs",
    "major_repairs": "major repairs",
    "replacements": "blades replaced",
    "drone_mobilisations": "drone crews mobilised",
    "team_mobilisations": "teams mobilised",
    "charters": "jack-up charters",
}


def farm_cost_table(summary: dict[str, Any]) -> Table:
    """Each ± is half of a 95 % interval."""
    baseline, k = summary["baseline"]["name"], thousands(summary["currency"])
    headings = ["policy", f"mean {k}", f"% of {baseline}", "failed blades", f"failed, less {baseline}'s"]
    headings += [f"median {k}", f"VaR95 {k}", f"CVaR95 {k}", "PoF %", "mean g"]
    return headings, [
        [
            row["name"],
            cell(row["mean"], row["mean_se"], 1e-3, 0),
            cell(row["mean_ratio"], row["mean_ratio_se"] or None, 100, 1),
            cell(row["failures"], row["failures_se"], 1, 2),
            cell(row["failures_difference"], row["failures_difference_se"] or None, 1, 2),
            cell(row["median"], None, 1e-3, 0),
            cell(row["var95"], None, 1e-3, 0),
            cell(row["cvar95"], row["cvar95_se"], 1e-3, 0),
            cell(row["pof"], row["pof_se"], 100, 1),
            cell(row["mean_reliability"], None, 1, 3),
        ]
        for row in summary["policies"]
    ]


def parts_table(summary: dict[str, Any]) -> Table:
    rows, k = summary["policies"], thousands(summary["currency"])
    parts = [row["cost_parts"] | row["maintenance_parts"] for row in rows]
    body = [
        [f"{text}, {k}", *(f"{own[key] / 1e3:,.0f}" for own in parts)]
        for key, text in _PARTS.items()
        if key in parts[0]
    ]
    body += [[text, *(f"{row['counts'][key]:,.1f}" for row in rows)] for key, text in _COUNTS.items()]
    return ["mean of a life", *(row["name"] for row in rows)], body


def notes(summary: dict[str, Any]) -> list[str]:
    tuned = [f"{row['name']} is {row['tuned_rule']}." for row in summary["policies"] if "tuned_rule" in row]
    whole = "Figures are for the whole farm. PoF is the chance that any of its blades ever fails."
    return [*tuned, whole, *summary["assumptions"]]


def print_farm_comparison(summary: dict[str, Any]) -> None:
    title = "{scenario}: {turbines:,} turbines, {lifetimes:,} lives ({sampling}), seed {seed}".format(**summary)
    print_table(*farm_cost_table(summary), title)
    print()
    print_table(*parts_table(summary))
    print("", *notes(summary), sep="\n")
    print_footnotes(summary, APPROXIMATE_BOUND)
