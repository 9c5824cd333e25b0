"""Ask an agent about one blade. This loads neither numba nor torch."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..money import sign
from ..policies.agent import Agent, load_agent
from ..terminal import print_table
from .result import FilePath, Printed, Result, Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Recommendation(Printed):
    tables = ("values",)

    def _rows(self, table: str) -> Rows:
        return ({"action": action, "value": value} for action, value in self["values"].items())

    def plot(self) -> "Figure":
        from ..present.plain_plots import interval_figure

        label = f"The network's value ({sign(self['currency'])}); higher is better"
        points = {action: (value, value, value) for action, value in self["values"].items()}
        return interval_figure(points, label, f"Recommended: {self['action']}")

    def _print(self) -> None:
        slow = f", and slow in rain at level {self['slowing_level']}" if self.get("slowing_level") else ""
        rows = [(action, f"{value:,.0f}") for action, value in self["values"].items()]
        print_table(("action", f"value {sign(self['currency'])}"), rows, f"Recommended: {self['action']}{slow}\n")
        print(f"\n{self['meaning']}")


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
        months_since_repair: or since commissioning.
        months_left: to decommissioning.
        damage: the estimate of the largest damage, from 0 to 1.
        month: the calendar month, from 1 to 12.
        rate: the estimate of the damage's growth in a year.
        agent: a shipped agent's name, an agent's file, or the result of `load_agent`.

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
    return _Recommendation(answer)._warned()
