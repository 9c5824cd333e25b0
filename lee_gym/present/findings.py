"""The report's sentences and its table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..evaluation.metrics import Z_95, Sample
from ..evaluation.pareto import cheapest_within
from ..money import short_money, thousands
from ..simulation.records import total_cost
from ..terminal import printable
from .looks import Look


class Cell(NamedTuple):
    value: str
    interval: str = ""


def percent(share: float) -> str:
    return f"{100 * share:.3g}\N{NO-BREAK SPACE}%" if share < 9.99 else f"{100 * share:,.0f}\N{NO-BREAK SPACE}%"


def finding(summary: dict[str, Any], looks: Sequence[Look]) -> str:
    """The result in one sentence."""
    best, baseline = summary["policies"][looks[0].index], summary["baseline"]["name"]
    verb = "has the lowest mean lifetime cost," if len(looks) > 1 else "has a mean lifetime cost of"
    sentence = f"{looks[0].name} {verb} {short_money(best['mean'], summary['currency'])} a turbine"
    if best["name"] != baseline and best["mean_ratio"] is not None:
        sentence += f", which is {percent(best['mean_ratio'])} of the cost of {printable(baseline)}"
    if best["pof"] == 0:
        return f"{sentence}; none of its simulated lives failed."
    return f"{sentence}; its probability of failure is {percent(best['pof'])}."


def lead(looks: Sequence[Look], totals: np.ndarray, sample: Sample, currency: str) -> str:
    """Whether the lives tell the cheapest policy from the next one."""
    if len(looks) < 2:
        return ""
    gap = sample.mean(total_cost(totals[looks[1].index]) - total_cost(totals[looks[0].index]))
    sentence = f"The next, {looks[1].name}, costs {short_money(gap.value, currency)} more"
    if np.isnan(gap.se):
        return f"{sentence}, but one life gives no interval."
    low, high = gap.interval
    interval = f"{short_money(low, currency)} to {short_money(high, currency)}"
    sentence += f" (95\N{NO-BREAK SPACE}% interval {interval}, paired life by life)"
    return f"{sentence}." if low > 0 else f"{sentence}, so these lives do not tell the two apart."


def choice(summary: dict[str, Any], looks: Sequence[Look], max_pof: float | None) -> str:
    """The policy to take under a limit on PoF, and whether it is sure to meet the limit."""
    if max_pof is None:
        return ""
    rows, names = summary["policies"], {look.index: look.name for look in looks}
    index = cheapest_within(rows, max_pof)
    if index is None:
        safest = min(names, key=lambda index: rows[index]["pof"])
        return (
            f"No policy keeps the probability of failure within {percent(max_pof)}. "
            f"The safest is {names[safest]}, at {percent(rows[safest]['pof'])}."
        )
    row = rows[index]
    sentence = (
        f"With the probability of failure limited to {percent(max_pof)}, the choice by mean cost is {names[index]}: "
        f"{short_money(row['mean'], summary['currency'])} at {percent(row['pof'])}."
    )
    if row["pof"] == 0:
        return f"{sentence} No failure in {summary['lifetimes']:,} lives does not prove that the limit is met."
    if row["pof_se"] is None or row["pof"] + Z_95 * row["pof_se"] > max_pof:
        return f"{sentence} Its interval reaches above the limit, so simulate more lives before relying on it."
    return sentence


def cost_table(summary: dict[str, Any], looks: Sequence[Look]) -> tuple[list[str], list[list[Cell]]]:
    """Headings, and a row of values with their 95 % intervals for each policy."""
    k = thousands(summary["currency"])
    columns = {
        f"Mean {k}": ("mean", 1e-3, 0),
        f"% of {printable(summary['baseline']['name'])}": ("mean_ratio", 100, 1),
        "PoF %": ("pof", 100, 2),
        f"Median {k}": ("median", 1e-3, 0),
        f"VaR95 {k}": ("var95", 1e-3, 0),
        f"CVaR95 {k}": ("cvar95", 1e-3, 0),
        "Mean g": ("mean_reliability", 1, 3),
    }
    rows = [summary["policies"][look.index] for look in looks]
    return list(columns), [[_cell(row, *column) for column in columns.values()] for row in rows]


def _cell(row: dict[str, Any], key: str, scale: float, digits: int) -> Cell:
    def text(value: float) -> str:
        return f"{value * scale:,.{digits}f}"

    value, se = row[key], row.get(f"{key}_se")
    if value is None:
        return Cell("–")
    if key == "pof" and value == 0:
        return Cell(text(0), "none seen")
    if se:
        return Cell(text(value), f"± {text(Z_95 * se)}")
    low, high = row.get(f"{key}_ci", (None, None))
    return Cell(text(value), "" if low == high else f"{text(low)}–{text(high)}")
