"""Fleet advice on the terminal."""

from typing import Any

from ..terminal import print_table, printable
from .reasons import percent

_HEADINGS = (
    "turbine",
    "action",
    "repair due",
    "damage (90 %)",
    "rate a year (90 %)",
    "fails in 12 months",
    "waiting £",
)
_REASONS_SHOWN = 20


def print_advice(result: dict[str, Any]) -> None:
    """The table, then the reasons of the most urgent turbines and of every surprise."""
    turbines = result["turbines"]
    print_table((*_HEADINGS, ""), map(_row, turbines), f"Advice for {result['as_of']}, most urgent first\n")
    busy = [advice for advice in turbines if advice["action"] != "operate" or advice["surprise"]]
    explained = [advice for rank, advice in enumerate(busy) if rank < _REASONS_SHOWN or advice["surprise"]]
    if explained:
        print()
    for advice in explained:
        print(f"{printable(advice['turbine'])}: {advice['reason']}")
    if len(explained) < len(turbines):
        print("\n--json and --out give every turbine's reason.")


def _row(advice: dict[str, Any]) -> list[str]:
    waiting = advice["cost_of_waiting_gbp"]
    return [
        advice["turbine"],
        advice["action"] or "-",
        advice["repair_due"] or "-",
        "{damage:.2f} ({damage_low:.2f} to {damage_high:.2f})".format(**advice),
        "{rate:.2f} ({rate_low:.2f} to {rate_high:.2f})".format(**advice),
        percent(advice["pof_12_months"]),
        "-" if waiting is None else f"{waiting:,}",
        "surprise" if advice["surprise"] else "",
    ]
