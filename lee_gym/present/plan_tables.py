"""A season's plan in words and tables, which the terminal, the page and the workbook share."""

from typing import Any

from ..money import short_money
from ..terminal import print_table, printable

Plan = dict[str, Any]
Table = tuple[list[str], list[list[str]]]

_SHOWN = 12  # rows of a table in the terminal


def chance(value: float) -> str:
    """No more exactly than a model can know it."""
    if value < 0.001 or value > 0.99:
        return "<0.1 %" if value < 0.001 else ">99 %"
    return f"{100 * value:.{1 if value < 0.1 else 0}f} %"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _cost(figures: Plan, currency: str) -> str:
    mean, low, high = (short_money(figures[key], currency) for key in ("cost", "cost_low", "cost_high"))
    return f"{mean} ({low} to {high})" if figures["cost"] else mean


def headline(plan: Plan) -> str:
    if not plan["repairs"]:
        cause = "fits the budget" if plan["budget_curve"][-1]["repairs"] else "pays"
        return "No repair campaign {} from {} to {}.".format(cause, *plan["season"])
    months = " to ".join(dict.fromkeys(plan["schedule"][end]["month"] for end in (0, -1)))
    return (
        f"Repair {_count(plan['repairs'], 'blade')} with {_count(plan['teams'], 'team')} in {months}, "
        f"for {_cost(plan, plan['currency'])}."
    )


def findings(plan: Plan) -> list[str]:
    """The sentences that follow the headline."""

    def price(amount: float) -> str:
        return short_money(amount, plan["currency"])

    parts, texts = plan["cost_parts"], []
    if plan["repairs"]:
        texts.append(
            f"That is the mean with its 90 % range: {price(parts['teams'])} for teams and vessels, "
            f"{price(parts['materials'])} for materials{', and the rest for drones' * plan['drone_round']}. Besides, "
            f"turbines stand for {plan['turbine_hours_stopped']:,} hours. The chance that "
            f"{'weather and budget let' if plan['budget'] is not None else 'the weather lets'} all of it be done by "
            f"the season's end is {chance(plan['all_done_chance'])}."
        )
    if plan["inspect"]:
        texts.append(
            f"A drone round over {_count(len(plan['inspect']), 'turbine')} in {plan['season'][0]} pays, at about "
            f"{price(parts['drones'])}. Plan again with its findings."
        )
    texts.append(
        f"Before {plan['risk_until']}, when the following season opens, {plan['expected_failures']:.2g} blades are "
        f"expected to fail"
        + f", against {plan['expected_failures_without_work']:.2g} with no work" * bool(plan["repairs"])
        + "."
    )
    if left := [row for row in plan["deferred"] if row["gain"]]:
        texts.append(
            f"{_count(len(left), 'deferred repair')} would gain {price(sum(row['gain'] for row in left))}, but would "
            "need more teams, more budget, or a mobilisation that costs more than that."
        )
    if plan["replacements"]:
        texts.append(
            f"Apart from those, {_count(plan['replacements'], 'blade')} will probably have failed by the season's "
            f"start, which no team can mend. One jack-up charter would replace them for about "
            f"{price(plan['replacement_cost'])}, outside the budget."
        )
    return texts


def _blade(row: Plan) -> list[str]:
    found = f"{row['last_finding_logged']} ({row['last_finding_month']})" if row["last_finding_month"] else "none"
    mended = row["last_finding_month"] and (row["last_repair_month"] or "") >= row["last_finding_month"]
    damage = "{damage:.2f} ({damage_low:.2f}–{damage_high:.2f})".format(**row)
    return [f"{row['turbine']} {row['blade']}", f"repaired {row['last_repair_month']}" if mended else found, damage]


def tables(plan: Plan) -> dict[str, Table]:
    """By title. Those without a row are left out."""
    currency, blade = plan["currency"], ["blade", "last finding", f"damage in {plan['season'][0]}"]
    found: dict[str, Table] = {
        "Act now": (
            [*blade, "PoF by then", "why"],
            [[*_blade(row), chance(row["pof_before_season"]), row["act_now"]] for row in plan["act_now"]],
        ),
        "Months": (
            ["month", "teams", "repairs"],
            [[row["month"], str(row["teams"]), f"{row['repairs']:,}"] for row in plan["schedule"]],
        ),
        "Repairs, in order": (
            [*blade, "month", "done in season", "PoF if deferred"],
            [
                [*_blade(row), row["month"], chance(row["done_chance"]), chance(row["pof_if_deferred"])]
                for row in plan["planned"]
            ],
        ),
        "Deferred, by risk": (
            [*blade, "PoF", "major repair", "due"],
            [
                [
                    *_blade(row),
                    chance(row["pof"]),
                    chance(row["major_chance_if_deferred"]),
                    str(row["due_year"] or "later"),
                ]
                for row in plan["deferred"]
            ],
        ),
        "Risk against budget": (
            ["budget", "teams", "repairs", "cost", "expected failures", "gain forgone"],
            [
                [
                    ("no limit" if row["budget"] is None else short_money(row["budget"], currency))
                    + " (plan)" * (row["budget"] == plan["budget"]),
                    str(row["teams"]),
                    f"{row['repairs']:,}",
                    _cost(row, currency),
                    f"{row['expected_failures']:.3f}",
                    short_money(row["gain_forgone"], currency),
                ]
                for row in plan["budget_curve"]
            ],
        ),
    }
    return {title: table for title, table in found.items() if table[1]}


def legend(plan: Plan) -> str:
    return (
        f"Damage runs from 0 to 1, with its 90 % interval. PoF is the chance of failure, and major repair that of "
        f"needing one, by {plan['risk_until']} unless the heading says otherwise. A blade's month is that of a median "
        "season. Gain forgone is what the repairs that are not done would save in the long run, beyond their own cost."
    )


def print_plan(plan: Plan) -> None:
    print(printable("{scenario}: {turbines:,} turbines, as of {as_of}".format(**plan)), "", headline(plan), sep="\n")
    print(*findings(plan), sep="\n")
    for title, (headings, rows) in tables(plan).items():
        shown = rows if title == "Act now" else rows[:_SHOWN]
        print()
        print_table(headings, shown, title)
        if len(rows) > len(shown):
            print(f"and {len(rows) - len(shown):,} more, which --out lists")
    print("", legend(plan), "", "Assumed:", *(f"- {printable(text)}" for text in plan["assumptions"]), sep="\n")


def plan_rows(plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The plan's tables of figures, by name. Money is in the plan's currency."""
    replaced = [row for row in plan["act_now"] if row["decision"] == "replace"]
    return {
        "blades": [*replaced, *plan["planned"], *plan["deferred"]],
        "months": plan["schedule"],
        "drone round": [{"turbine": name} for name in plan["inspect"]],
        "budgets": plan["budget_curve"],
        "other damage": plan["other_damage"],
    }


def sheets(plan: Plan) -> dict[str, dict[str, list[Any]]]:
    """A workbook's columns, by sheet."""
    texts = [
        ("plan", text) for text in (headline(plan), *findings(plan), legend(plan), f"Money is in {plan['currency']}.")
    ]
    texts += [(kind, text) for kind in ("warning", "assumption") for text in plan[f"{kind}s"]]
    by_sheet = {"summary": [{"kind": kind, "text": text} for kind, text in texts]} | plan_rows(plan)
    return {name: {key: [row[key] for row in rows] for key in rows[0]} for name, rows in by_sheet.items() if rows}
