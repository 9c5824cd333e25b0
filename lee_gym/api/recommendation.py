"""Ask an agent about one blade. This loads neither numba nor torch."""

from functools import partial
from pathlib import Path

from ..money import sign
from ..policies.agent import Agent, load_agent
from ..present.document import Document, Row, rows_of, table
from ..present.figures import interval_figure
from .result import FilePath, Result, result_of


def _document(answer: Row) -> Document:
    unit, values = sign(answer["currency"]), answer["values"]
    slow = f", and slow in rain at level {answer['slowing_level']}" if answer.get("slowing_level") else ""
    title, rows = f"Recommended: {answer['action']}", rows_of({"action": values, "value": values.values()})
    points = {action: (value, value, value) for action, value in values.items()}
    why = [f"That is {unit}{answer['margin']:,.0f} better than to {answer['next_best']}."]
    for one in answer["changes"]:
        when = f"At a damage of {one['damage']:g}" if "damage" in one else f"In {one['in_months']} month(s)"
        why.append(f"{when}, it would {one['action']}{'' if one['familiar'] else ', though that is a guess'}.")
    shown = table(rows, {"action": "{action}", f"value {unit}": "{value:,.0f}"})
    figure = partial(interval_figure, points, f"The network's value ({unit}); higher is better", title)
    return Document(title + slow, [" ".join(why), shown, answer["meaning"]], {"values": rows}, figure)


def as_agent(agent: Agent | FilePath) -> Agent:
    if isinstance(agent, Agent):
        return agent
    return load_agent(agent if isinstance(agent, str) else Path(agent))


def recommend(
    *,
    months_since_repair: int,
    months_left: int,
    damage: float,
    month: int,
    rate: float,
    agent: Agent | FilePath = "cs1",
) -> Result:
    """Ask an agent what to do with one blade this month, as `lee recommend` does. With a log, use `advise`.

    Args:
        months_since_repair: months since the last repair, or since commissioning.
        months_left: months to decommissioning.
        damage: the estimate of the largest damage, from 0 to 1.
        month: the calendar month, from 1 to 12.
        rate: the estimate of the damage's growth in a year.
        agent: a shipped one, such as `cs1` or `low-var-cs1`, or an agent's file. In Python, also a loaded agent.

    Returns:
        `action`, each action's `values` in `currency`, their `meaning`, and `warnings`.

    Examples:
        >>> import lee_gym
        >>> lee_gym.recommend(months_since_repair=2, months_left=120, damage=0.08, month=7, rate=0.2)["action"]
        'operate'
    """
    answer = as_agent(agent).recommend(
        months_since_repair=months_since_repair, months_left=months_left, damage=damage, month=month, rate=rate
    )
    return result_of(answer, _document)._warned()
