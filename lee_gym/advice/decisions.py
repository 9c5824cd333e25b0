"""This month's action, and the month in which a repair falls due, for turbines that share a planner."""

import numpy as np

from ..actions import OPERATE, REPAIR
from ..policies.agent import Agent
from ..policies.belief import ALARM_DAMAGE
from ..policies.planner import Planner
from ..simulation.mission import executed_actions
from .replay import NONE, Replayed, leave_alone, observations_of

DECISION = np.dtype(
    [
        ("chosen", "i8"),  # by the adviser; NONE past the end of life
        ("action", "i8"),  # after the scenario's rules
        ("by_agent", "?"),
        ("waiting_gbp", "f8"),
        ("months_to_repair", "i8"),  # NONE if no repair falls due within the life
    ]
)


def decide(planner: Planner, agent: Agent | None, state: Replayed, ages: np.ndarray, visited: np.ndarray) -> np.ndarray:
    """One DECISION for each turbine. ``visited`` marks those whose log already has a mission in this month."""
    model, histories = planner.model, state.histories
    decisions = np.zeros(len(ages), DECISION)
    decisions["chosen"] = decisions["action"] = decisions["months_to_repair"] = NONE
    # An agent's estimate only meets a finding halfway, and its training held no surprises.
    ordinary = (histories["surprise"] == NONE) & (histories["heaviest_finding"] < ALARM_DAMAGE)
    decisions["by_agent"] = ordinary & (agent is not None)

    in_life = ages < model.scenario.life_months
    ahead, open_rows = Replayed(*(part.copy() for part in state)), in_life.copy()
    for age in range(ages.min(), model.scenario.life_months):
        rows = np.flatnonzero(open_rows & (ages <= age))
        if not len(rows):
            continue
        now, by_agent = ages[rows] == age, decisions["by_agent"][rows]
        costs = planner.action_costs(ahead.beliefs[rows], age)
        # Always the planner's figure: a network's values rank actions, but understate large costs.
        decisions["waiting_gbp"][rows[now]] = abs(costs[now].min(axis=1))
        if agent is not None:
            values = agent.values(observations_of(model.packed, ahead.estimates[rows[by_agent]], age))
            costs[by_agent] = values[:, [OPERATE]] - values
        decisions["chosen"][rows[now]] = costs[now].argmin(axis=1)
        due = costs[:, REPAIR] < costs[:, OPERATE]
        decisions["months_to_repair"][rows[due]] = age - ages[rows[due]]
        open_rows[rows[due]] = False
        leave_alone(planner.priors, model.calendar_month(age), rows[~due], ahead)

    stopped = histories["stop"] != NONE
    ruled = executed_actions(model.packed, ages[in_life], stopped[in_life], decisions["chosen"][in_life])
    # An early inspection that this month has already had is not asked for again.
    decisions["action"][in_life] = np.where((visited & ~stopped)[in_life], decisions["chosen"][in_life], ruled)
    decisions["months_to_repair"][decisions["action"] == REPAIR] = 0
    return decisions
