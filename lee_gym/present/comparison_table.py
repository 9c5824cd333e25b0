"""A comparison as a table for people."""

from typing import Any

from ..evaluation.metrics import Z_95
from ..money import money, thousands
from ..terminal import print_table, warn

APPROXIMATE_BOUND = "It takes each month's erosion and access as independent of all else, which this weather's are not."


def cost_basis(summary: dict[str, Any]) -> str:
    """What the costs are, in a sentence or two."""
    rate, ageing = summary["discount_rate"], summary["ageing_per_year"]
    basis = f"Costs are present values at {100 * rate:g} % a year." if rate else "Costs are undiscounted."
    return basis + f" They include the energy lost to ageing by {100 * ageing:g} % a year." * bool(ageing)


def cell(value: float | None, se: float | None, scale: float, digits: int) -> str:
    if value is None:
        return "-"
    return f"{value * scale:,.{digits}f}" + ("" if se is None else f" ± {Z_95 * se * scale:,.{digits}f}")


def comparison_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """Headings and rows of text. Each ± is half of a 95 % interval."""
    baseline, k = summary["baseline"]["name"], thousands(summary["currency"])
    headings = [
        "policy",
        f"mean {k}",
        f"% of {baseline}",
        f"median {k}",
        f"VaR95 {k}",
        f"CVaR95 {k}",
        "PoF %",
        "mean g",
    ]
    slows = all("slowed_share" in row for row in summary["policies"])
    rows = [
        [
            row["name"] + (f" ({row['tuned_rule']})" if "tuned_rule" in row else ""),
            cell(row["mean"], row["mean_se"], 1e-3, 0),
            cell(row["mean_ratio"], row["mean_ratio_se"] or None, 100, 1),
            cell(row["median"], None, 1e-3, 0),
            cell(row["var95"], None, 1e-3, 0),
            cell(row["cvar95"], row["cvar95_se"], 1e-3, 0),
            cell(row["pof"], row["pof_se"], 100, 2),
            cell(row["mean_reliability"], None, 1, 3),
            cell(row["action_share"]["inspect"], None, 100, 1),
            cell(row["action_share"]["repair"], None, 100, 1),
            *([cell(row["slowed_share"], None, 100, 1)] if slows else []),
        ]
        for row in summary["policies"]
    ]
    return [*headings, "inspect %", "repair %", *["slowed %"] * slows], rows


def print_comparison(summary: dict[str, Any]) -> None:
    title = f"{summary['scenario']}: {summary['lifetimes']:,} lives ({summary['sampling']}), seed {summary['seed']}"
    print_table(*comparison_table(summary), title)
    print_footnotes(summary, APPROXIMATE_BOUND)


def print_footnotes(summary: dict[str, Any], why_approximate: str) -> None:
    """The bound, what the costs are, and the warnings."""
    baseline, bound = summary["baseline"], summary["bound"]
    share = f", {100 * bound / baseline['mean']:.1f} % of {baseline['name']}" if baseline["mean"] else ""
    amount, grid_error = (money(summary[key], summary["currency"]) for key in ("bound", "bound_grid_error"))
    label = "Approximate bound" if summary["bound_is_approximate"] else "Bound"
    print(f"{label} (true damage and rate known): {amount}{share}; grid error {grid_error}")
    if summary["bound_is_approximate"]:
        print(why_approximate)
    print(f"Weather: {summary['weather']}. {cost_basis(summary)}")
    print(f"± is half of a 95 % interval; that of % of {baseline['name']} is paired life by life.")
    for message in summary["warnings"]:
        warn(message)
