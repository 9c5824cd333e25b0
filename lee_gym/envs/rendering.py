"""A blade's state as a line of text or a picture."""

from functools import cache
from typing import Any

import numpy as np

from ..actions import ACTION_NAMES, DAMAGE, MONTH, RATE
from ..errors import InputError
from ..money import money
from ..simulation.lives import Lives
from ..simulation.records import NO_MISSION, OUTCOME_NAMES, total_cost
from ..units import MONTH_NAMES

RENDER_MODES = ["ansi", "rgb_array"]


def check_render_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in RENDER_MODES:
        raise InputError(f"render_mode must be {' or '.join(RENDER_MODES)}, not {mode!r}")
    return mode


def render(batch: Lives, slot: int, mode: str | None) -> str | np.ndarray | None:
    if mode is None:
        return None
    observation, events, blade = batch.observations[0, slot], batch.events[0, slot], batch.blades[0, slot]
    age = batch.lives["age_months"][slot]
    when = f"Year {age // 12 + 1}, {MONTH_NAMES[int(observation[MONTH]) - 1]}"
    last = ACTION_NAMES[events["executed_action"]]
    if events["mission_outcome"] != NO_MISSION:
        last += f" ({OUTCOME_NAMES[events['mission_outcome']].replace('_', ' ')})"
    if events["slowing_level"]:
        last += f", slowing at level {events['slowing_level']}"
    cost = money(float(total_cost(blade)), batch.model.scenario.currency)
    story = f"last month: {last}{', STOPPED' if events['stopped'] else ''}; cost so far {cost}"
    if mode == "rgb_array":
        return _picture(batch, slot, f"{when}\n{story}")
    return (
        f"{when}: estimated damage {observation[DAMAGE]:.2f} (true {blade['largest_damage']:.2f}), "
        f"rate {observation[RATE]:.2f} a year; {story}"
    )


@cache
def _canvas() -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.2), dpi=100)
    figure.add_axes((0.1, 0.16, 0.87, 0.68))
    return FigureCanvasAgg(figure)


def _picture(batch: Lives, slot: int, title: str) -> np.ndarray:
    canvas, radii_m = _canvas(), batch.model.turbine.station_radii_m
    axes = canvas.figure.axes[0]
    axes.clear()
    axes.bar(radii_m, batch.blades["damage"][0, slot, : len(radii_m)], 1.8, color="#0072B2", label="true")
    axes.axhline(batch.observations[0, slot, DAMAGE], color="#E69F00", label="estimated largest")
    axes.axhline(batch.model.scenario.failure_damage, color="#D55E00", linestyle="--", label="failure")
    axes.set(xlabel="Radius (m)", ylabel="Damage", ylim=(0, 1.05))
    axes.set_title(title, fontsize=10, loc="left")
    axes.legend(loc="upper left", ncols=3, fontsize=8, frameon=False)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
