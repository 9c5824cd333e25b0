"""The front of erosion against energy, and the speed limits of one of its points."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .figures import COLOURS, label_ticks, new_figure, plain_text


def slowing_figure(summary: dict[str, Any], table: dict[str, np.ndarray] | None) -> Figure:
    """``summary`` is the JSON of ``lee slowing``, and ``table`` that of its chosen point, if there is one."""
    figure, (front, *others) = new_figure(1, 1 if table is None else 2, (6.4 if table is None else 11, 4.2))
    figure.suptitle(plain_text(f"Slowing in rain: {summary['scenario']}"))

    def pairs(points: list[dict[str, Any]]) -> tuple[list[float], list[float]]:
        return [100 * one["erosion_kept"] for one in points], [one["energy_lost_percent"] for one in points]

    front.plot(*pairs(summary["front"]), "o-", markersize=3, label="limits by wind and rain")
    rules = [point["single_threshold"] for point in summary["front"] if point["single_threshold"]]
    front.plot(*pairs(rules), "s--", markersize=3, label="the best single rain threshold")
    front.set(xlabel="erosion kept (%)", ylabel="annual energy lost (%)", xlim=(0, 102), ylim=(0, None))
    if table is not None:
        front.plot(*pairs([summary["chosen"]]), "o", color=COLOURS[6], fillstyle="none", markersize=11, label="chosen")
        _draw_limits(figure, others[0], table)
    front.legend(frameon=False)
    return figure


def _draw_limits(figure: Figure, axes: Any, table: dict[str, np.ndarray]) -> None:
    rain, wind = np.unique(table["rain_from_mm_per_h"]), np.union1d(table["wind_from_m_s"], table["wind_to_m_s"])
    edges = np.array([rain[1] / 2, *rain[1:], 1.5 * rain[-1]])
    mesh = axes.pcolormesh(wind, edges, table["speed_limit_rpm"].reshape(len(rain), -1), cmap="cividis", vmin=0)
    axes.set(yscale="log", xlabel="wind at hub height (m/s)", ylabel="rain (mm/h)", title="The chosen point's limits")
    label_ticks(axes.yaxis)
    figure.colorbar(mesh, label="rotor speed limit (rpm); 0 is a stop")
