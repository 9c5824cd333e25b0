"""Fleet advice on the terminal."""

from typing import Any

from ..money import sign
from ..operations.reasons import risk_text
from ..terminal import fold, print_table, printable

_REASONS_SHOWN = 20
_OTHER_DAMAGE_SHOWN = 20  # beside all that is serious


def print_advice(result: dict[str, Any]) -> None:
    """The table, other damage, the reasons of the most urgent turbines and of every surprise, and the assumptions."""
    turbines = result["turbines"]
    headings = (
        "turbine",
        "action",
        "last found",
        "damage (90 %)",
        "risk",
        "repair due",
        f"waiting {sign(result['currency'])}",
    )
    print_table(headings, map(_row, turbines), f"Advice for {result['as_of']}, most urgent first\n", left=3)
    print("\nrisk: that a blade fails within 12 months, if nothing is done.")
    print("waiting: the expected cost of waiting a month, without the failure penalty.")
    if any(advice["last_finding_mended"] for advice in turbines):
        print("( ): found before a repair.")
    if any(advice["surprise"] for advice in turbines):
        print("?: a finding does not fit the other records.")
    _print_slowing([advice for advice in turbines if advice["slowing"]], sign(result["currency"]))
    _print_other_damage(result["other_damage"])

    busy = [
        advice for advice in turbines if advice["action"] != "operate" or advice["surprise"] or advice["stop_advised"]
    ]
    explained = [
        advice
        for rank, advice in enumerate(busy)
        if rank < _REASONS_SHOWN or advice["surprise"] or advice["stop_advised"]
    ]
    _print_list("Why", [f"{advice['turbine']}: {advice['reason']}" for advice in explained])
    if len(explained) < len(turbines):
        print("\n--json and --out give every turbine's reason.")
    _print_list("Assumed", [f"- {text}" for text in result["assumptions"]])
    if result["scale"]:
        levels = [
            (str(one["level"]), "{:g} to {:g}".format(*one["damage"]), one["looks"])
            for one in result["scale"]["levels"]
        ]
        print()
        print_table(("level", "damage (ours)", "on the blade"), levels, left=3)


def action_text(advice: dict[str, Any]) -> str:
    """The action, with the blades that it is for unless that is all of them."""
    blades, action = advice["blades"], advice["action"]
    stopped = [blade["blade"] for blade in blades if blade["stop_advised"]]
    parts = [("STOP", stopped)] if stopped else []
    if not stopped or action == "repair":
        parts.append((action or "-", [b["blade"] for b in blades if b["action"] == action and not b["stop_advised"]]))
    return ", ".join(word if len(names) == len(blades) else " ".join([word, *names]) for word, names in parts if names)


def _row(advice: dict[str, Any]) -> list[str]:
    waiting, found = advice["cost_of_waiting_without_penalty"], advice["last_finding_logged"]
    return [
        advice["turbine"],
        action_text(advice),
        (f"({found})" if advice["last_finding_mended"] else found or "-") + " ?" * advice["surprise"],
        "{damage:.2f} ({damage_low:.2f}-{damage_high:.2f})".format(**advice),
        risk_text(advice["pof_12_months"]).replace("under ", "<").replace("over ", ">"),
        advice["repair_due"] or "-",
        "-" if waiting is None or advice["stop_advised"] else f"{waiting:,}",
    ]


def _print_slowing(turbines: list[dict[str, Any]], unit: str) -> None:
    if turbines:
        headings = (
            "turbine",
            "level",
            "erosion kept",
            "lost MWh",
            f"costs {unit}",
            f"saves {unit}",
            f"penalty saved {unit}",
        )
        cells = "{level}|{erosion_kept:.0%}|{energy_lost_mwh:,.1f}|{cost:,}|{saving:,}|{penalty_saved:,}"
        rows = ([advice["turbine"], *cells.format(**advice["slowing"]).split("|")] for advice in turbines)
        print_table(headings, rows, "\nSlow these rotors in rain this month\n")


def _print_other_damage(listed: list[dict[str, Any]]) -> None:
    shown = [found for rank, found in enumerate(listed) if rank < _OTHER_DAMAGE_SHOWN or found["serious"]]
    if shown:
        keys = ("turbine", "blade", "type", "category", "date", "status")
        rows = ([found[key] or "-" for key in keys] for found in shown)
        print_table(keys, rows, "\nDamage that is not erosion, and is in no figure above\n", left=len(keys))
    if len(shown) < len(listed):
        print(f"and {len(listed) - len(shown):,} more, which --json and --out list")


def _print_list(title: str, items: list[str]) -> None:
    if items:
        print(f"\n{title}")
    for item in items:
        print(*fold(printable(item), hanging="  "), sep="\n")
