"""The document of a season's plan."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..money import short_money, sign
from .advice import learned_items
from .document import Block, Detail, Document, Heading, Items, Note, Plot, Plots, Row, assumed, table
from .figures import COLOURS, INK, Figure, label_ticks, panel
from .logs import not_read

_LONG = {"most": 12, "unfolded": 25}  # rows of a long table


def plan_document(plan: Row) -> Document:
    replaced = [row for row in plan["act_now"] if row["decision"] == "replace"]
    data = {
        "blades": [*replaced, *plan["planned"], *plan["deferred"]],
        "months": plan["schedule"],
        "drone_round": [{"turbine": name} for name in plan["inspect"]],
        "budgets": plan["budget_curve"],
        "other_damage": plan["other_damage"],
    }
    legend = Note(
        f"Damage runs from 0 to 1, with its 90 % interval. PoF is the chance of failure, and major repair that of "
        f"needing one, by {plan['risk_until']} unless the heading says otherwise. A blade's month is that of a median "
        "season. Gain forgone is what the repairs that are not done would save in the long run, beyond their own cost. "
        f"Money is in {plan['currency']}."
    )
    drones = Items(f"Drone round in {plan['season'][0]}", [", ".join(plan["inspect"])] * bool(plan["inspect"]))
    basis = learned_items(plan["learned"]), assumed(plan["assumptions"]), not_read(plan["logs"])
    return Document(
        "Season plan for {scenario}: {turbines:,} turbines, as of {as_of}".format_map(plan),
        [*_findings(plan), *_tables(plan), legend, Detail(lambda: [drones]), *basis],
        data, partial(_against_budget, plan, "expected_failures"), _headline(plan), kind="plan",
    )  # fmt: skip


def _chance(value: float) -> str:
    """No more exactly than a model can know it."""
    if value < 0.001 or value > 0.99:
        return "<0.1 %" if value < 0.001 else ">99 %"
    return f"{100 * value:.{1 if value < 0.1 else 0}f} %"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _cost(figures: Row, currency: str) -> str:
    mean, low, high = (short_money(figures[key], currency) for key in ("cost", "cost_low", "cost_high"))
    return f"{mean} ({low} to {high})" if figures["cost"] else mean


def _headline(plan: Row) -> str:
    if not plan["repairs"]:
        cause = "fits the budget" if plan["budget_curve"][-1]["repairs"] else "pays"
        return "No repair campaign {} from {} to {}.".format(cause, *plan["season"])
    months = " to ".join(dict.fromkeys(plan["schedule"][end]["month"] for end in (0, -1)))
    return (
        f"Repair {_count(plan['repairs'], 'blade')} with {_count(plan['teams'], 'team')} in {months}, "
        f"for {_cost(plan, plan['currency'])}."
    )


def _findings(plan: Row) -> list[str]:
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
            f"the season's end is {_chance(plan['all_done_chance'])}."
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
    return [*texts, plan["backtest"]["verdict"]]


def _last_finding(row: Row) -> str:
    if not row["last_finding_month"]:
        return "none"
    mended = (row["last_repair_month"] or "") >= row["last_finding_month"]
    return ("repaired {last_repair_month}" if mended else "{last_finding_logged} ({last_finding_month})").format_map(
        row
    )


def _tables(plan: Row) -> Iterator[Block]:
    def chance(key: str) -> Any:
        return lambda row: _chance(row[key])

    def budget(row: Row) -> str:
        amount = "no limit" if row["budget"] is None else short_money(row["budget"], plan["currency"])
        return amount + " (plan)" * (row["budget"] == plan["budget"])

    blade: dict[str, Any] = {"blade": "{turbine} {blade}", "last finding": _last_finding}
    blade[f"damage in {plan['season'][0]}"] = "{damage:.2f} ({damage_low:.2f}–{damage_high:.2f})"
    urgent = {"PoF by then": chance("pof_before_season"), "why": "{act_now}"}
    yield table(plan["act_now"], blade | urgent, title="Act now")
    yield table(plan["schedule"], {"month": "{month}", "teams": "{teams}", "repairs": "{repairs:,}"}, title="Months")
    budgets: dict[str, Any] = {
        "budget": budget,
        "teams": "{teams}",
        "repairs": "{repairs:,}",
        "cost": partial(_cost, currency=plan["currency"]),
        "expected failures": "{expected_failures:.3f}",
        "gain forgone": lambda row: short_money(row["gain_forgone"], plan["currency"]),
    }
    yield Heading("Risk against budget")
    yield Plots([
        Plot(
            "Blades expected to fail", partial(_against_budget, plan, "expected_failures"),
            f"Before {plan['risk_until']}. Each dot is the plan for one budget, with the 90 % range of its cost. "
            "This plan is circled.",
        ),
        Plot(
            "What deferring costs later", partial(_against_budget, plan, "gain_forgone"),
            "Major repairs, failures and lost energy, beyond the price of the repairs that would have prevented them.",
        ),
    ])  # fmt: skip
    yield table(plan["budget_curve"], budgets)
    work = {"month": "{month}", "done in season": chance("done_chance"), "PoF if deferred": chance("pof_if_deferred")}
    yield table(plan["planned"], blade | work, title="Repairs, in order", **_LONG)
    risks = {"PoF": chance("pof"), "major repair": chance("major_chance_if_deferred")}
    risks["due"] = lambda row: str(row["due_year"] or "later")
    yield table(plan["deferred"], blade | risks, title="Deferred, by risk", **_LONG)


def _against_budget(plan: Row, key: str) -> Figure:
    """Each budget's plan, at its mean cost and with that cost's range."""
    currency, curve = plan["currency"], plan["budget_curve"]
    in_money, label = partial(short_money, currency=currency), key.replace("_", " ").capitalize()
    figure, axes = panel(f"Cost of the season ({sign(currency)})", label)
    cost, low, high, risk = (np.array([row[name] for row in curve]) for name in ("cost", "cost_low", "cost_high", key))
    axes.hlines(risk, low, high, COLOURS[0], alpha=0.35)
    axes.plot(cost, risk, "o-", color=COLOURS[0], markersize=4, clip_on=False)
    axes.plot(plan["cost"], plan[key], "o", markersize=12, fillstyle="none", color=INK, clip_on=False)
    axes.set(xlim=(0, 1.05 * high.max() or 1), ylim=(0, 1.08 * risk.max() or 1))
    label_ticks(axes.xaxis, in_money)
    if key == "gain_forgone":
        label_ticks(axes.yaxis, in_money)
    return figure
