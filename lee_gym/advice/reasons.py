"""A turbine's advice in sentences, for the person who has to sign the work order."""

from typing import Any

import numpy as np

from ..actions import ACTION_NAMES
from ..scenario import Scenario
from .log import STOPPED, month_text
from .replay import NONE


def percent(chance: float) -> str:
    """Without a claim of certainty that the model cannot back."""
    return "under 1 %" if chance < 0.01 else "over 99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def reason(advice: dict[str, Any], chosen: int, history: Any, visits: np.ndarray, scenario: Scenario) -> str:
    """Why, from the rest of the turbine's ``advice``, the adviser's own choice and the HISTORY record."""
    sentences = [_decision(advice, chosen, history["stop"] != NONE, scenario)]
    if history["stop"] != NONE:
        sentences.append(f"Stopped in {month_text(visits[history['stop']]['month'])}, with no repair logged since.")
    else:
        sentences.append(
            f"Damage is about {advice['damage']:.2f} and grows by {advice['rate']:.2f} a year; left alone, the chance "
            f"of reaching {scenario.failure_damage:g} within 12 months is {percent(advice['pof_12_months'])}."
        )
    if history["surprise"] != NONE:
        visit = visits[history["surprise"]]
        what = "a stop" if visit["event"] == STOPPED else f"a finding of {visit['finding']:.2f}"
        sentences.append(
            f"Surprise in {month_text(visit['month'])}: {what} where a damage of {history['expected_damage']:.2f} was "
            "expected, so the past counts for less."
        )
    if history["last_finding"] == NONE:
        sentences.append("No finding is logged, so the figures rest on the scenario's coating.")
    elif history["last_finding"] != history["surprise"]:
        mended = ", before a repair" if history["last_finding"] <= history["last_repair"] else ""
        sentences.append(f"Last finding: {advice['last_finding']:.2f} in {advice['last_finding_month']}{mended}.")
    return " ".join(sentences)


def _decision(advice: dict[str, Any], chosen: int, stopped: bool, scenario: Scenario) -> str:
    action, due, waiting = advice["action"], advice["repair_due"], advice["cost_of_waiting_gbp"]
    if action is None:
        return f"Past the scenario's life of {scenario.life_months} months: raise life_months to plan for it."
    if action == "repair" and stopped:
        return "The turbine produces nothing until it is repaired."
    if action != ACTION_NAMES[chosen]:
        own = " Without that rule the advice would be to repair." if ACTION_NAMES[chosen] == "repair" else ""
        return f"The scenario requires an inspection in month {advice['age_months'] + 1} of the life.{own}"
    if advice["adviser"] == "agent" and (action != "operate" or waiting):
        return f"The agent advises to {action}. The planner puts the cost of waiting a month at £{waiting:,.0f}."
    if action == "repair":
        return f"Attempt a repair now: waiting a month is expected to cost £{waiting:,.0f} more."
    if action == "inspect":
        return (
            f"A new finding could change the decision, which is worth £{waiting:,.0f} more than the inspection costs."
        )
    if due is None:
        return f"No repair pays for itself in the {scenario.life_months - advice['age_months']} month(s) of life left."
    return f"A repair does not pay until {due}."
