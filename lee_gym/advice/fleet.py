"""Advice for every turbine of a log, most urgent first."""

from datetime import date
from typing import Any

import numpy as np

from ..actions import ACTION_NAMES
from ..errors import InputError
from ..files.cells import TEXT, shown
from ..files.dates import parse_dates
from ..policies.agent import Agent
from ..policies.planner import Planner
from ..scenario import Scenario, differing_fields
from ..scenario_file import load_scenario
from ..simulation.model import build_model
from .decisions import decide
from .log import FleetLog, month_text, some
from .outlook import outlook
from .reasons import reason
from .replay import NONE, replay

_DECIMALS = 4


def as_of_month(text: str | None, date_order: str | None = None) -> int:
    """The month that ``--as-of`` names, counted from January 1970. None is the current month."""
    cell = date.today().isoformat() if text is None else text.strip()
    time = parse_dates(np.array([cell if cell.isprintable() else "?"], TEXT), date_order).time[0]
    if np.isnat(time):
        raise InputError(f"--as-of must be a month such as 2026-09, not {shown(cell)}")
    return int(time.astype("M8[M]").astype(np.int64))


def advise(log: FleetLog, scenario: Scenario, agent: Agent | None = None) -> dict[str, Any]:
    """What ``lee advise --json`` prints. The planner advises unless an ``agent`` is given."""
    ranked = []
    for start in np.unique(log.commissioned % 12).tolist():
        planner = Planner(build_model(load_scenario(scenario, start_month=start + 1)))
        ranked += _advise_group(log, np.flatnonzero(log.commissioned % 12 == start), planner, agent)
    turbines = [advice for _, advice in sorted(ranked, key=lambda pair: pair[0])]

    warnings = list(log.warnings)
    if retired := [shown(advice["turbine"]) for advice in turbines if advice["action"] is None]:
        warnings.append(f"no action for turbines past the scenario's life_months: {some(retired)}")
    differing = [] if agent is None else differing_fields(agent.scenario, scenario)
    if fields := [key for key in differing if key != "start_month"]:  # each turbine has a start month of its own
        warnings.append(f"the agent was trained on a scenario with another {some(fields)}")
    return {"as_of": month_text(log.as_of), "scenario": scenario.name, "turbines": turbines, "warnings": warnings}


def _advise_group(
    log: FleetLog, turbines: np.ndarray, planner: Planner, agent: Agent | None
) -> list[tuple[tuple, dict[str, Any]]]:
    """The rank and the advice of turbines that were commissioned in the planner's calendar month."""
    scenario, ages = planner.model.scenario, log.as_of - log.commissioned[turbines]
    state = replay(planner.model, planner.priors, log, turbines)
    visited = np.isin(state.histories["last_mission"], np.flatnonzero(log.visits["month"] == log.as_of))
    decisions = decide(planner, agent, state, ages, visited)
    figures = outlook(planner.priors, state.beliefs, scenario.failure_damage)

    def month_of(visit: int) -> str | None:
        return None if visit == NONE else month_text(log.visits["month"][visit])

    ranked = []
    for row, (turbine, decision, history) in enumerate(zip(turbines, decisions, state.histories, strict=True)):
        planned, due, found = decision["action"] != NONE, decision["months_to_repair"], history["last_finding"]
        advice = {
            "turbine": log.names[turbine],
            "action": ACTION_NAMES[decision["action"]] if planned else None,
            "repair_due": None if due == NONE else month_text(log.as_of + due),
            **{name: round(float(values[row]), _DECIMALS) for name, values in figures.items()},
            "cost_of_waiting_gbp": round(float(decision["waiting_gbp"])) if planned else None,
            "surprise": bool(history["surprise"] != NONE),
            "adviser": ("agent" if decision["by_agent"] else "planner") if planned else None,
            "age_months": int(ages[row]),
            "last_finding": None if found == NONE else round(float(log.visits["finding"][found]), _DECIMALS),
            "last_finding_month": month_of(found),
            "last_repair_month": month_of(history["last_repair"]),
        }
        advice["reason"] = reason(advice, decision["chosen"], history, log.visits, scenario)
        if agent is not None and advice["adviser"] == "planner":
            advice["reason"] += " The planner advises here, since an agent takes a finding only halfway."
        idle = advice["action"] in ("operate", None)
        urgency = (history["stop"] == NONE, idle, -decision["waiting_gbp"], -figures["pof_12_months"][row], turbine)
        ranked.append((urgency, advice))
    return ranked
