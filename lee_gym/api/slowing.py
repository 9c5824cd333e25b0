"""Erosion against energy when the rotor slows in rain."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..evaluation.slowing_study import SlowingStudy
from ..files.table_writer import check_table_output, write_table
from ..scenario import ScenarioLike
from ..terminal import print_table
from .result import FilePath, Result, Rows, check_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _SlowingFront(Result):
    tables = ("front", "levels", "limits")
    _limits: dict[str, np.ndarray] | None = None

    def _rows(self, table: str) -> Rows:
        if table != "limits":
            return ({key: value for key, value in row.items() if value is not None} for row in self[table])
        if self._limits is None:
            raise InputError("speed limits belong to one point: give erosion_kept or level")
        return (dict(zip(self._limits, row, strict=True)) for row in zip(*self._limits.values(), strict=True))

    def plot(self) -> "Figure":
        from ..present.slowing_plot import slowing_figure

        return slowing_figure(self, self._limits)

    def _print(self) -> None:
        _print_front(self)


def slowing_front(
    scenario: ScenarioLike = "cs1-slowing",
    *,
    erosion_kept: float | None = None,
    level: int | None = None,
    out: FilePath | None = None,
    plot: FilePath | None = None,
) -> Result:
    """Trade erosion against energy by [slowing the rotor in rain](slowing.md), as `lee slowing` does.

    The idea is the erosion-safe mode of Bech, Hasager and Bak (2018).

    Args:
        scenario: any scenario. One without `slowing` gets a perfect rain sensor.
        erosion_kept: choose the point that keeps at most this share of the erosion, from 0 to 1.
        level: or choose one of the scenario's levels.
        out: a .csv or .xlsx file for the chosen point's speed limits, in rpm by wind and rain.
        plot: a .png, .svg or .pdf to write.

    Returns:
        [These keys](slowing.md#the-front). Its tables are `front`, `levels` and, for a chosen point, `limits`.

    Examples:
        >>> import lee_gym
        >>> front = lee_gym.slowing_front("cs1-slowing", erosion_kept=0.5)
        >>> round(front["chosen"]["energy_lost_percent"], 1)
        0.4
    """
    if (erosion_kept is not None and level is not None) or (out and erosion_kept is None and level is None):
        raise InputError("choose a point with either --erosion-kept or --level")
    if out is not None:
        check_table_output(Path(out), scenario)
    check_plot(plot, scenario)
    study = SlowingStudy.of(scenario)
    point = study.level(level) if level is not None else None if erosion_kept is None else study.keeping(erosion_kept)
    result = _SlowingFront(study.summary())
    if point is not None:
        result["chosen"], result._limits = study.described(point), study.controller_table(point)
        if out is not None:
            write_table(Path(out), result._limits)
    return result._warned()._plotted(plot)


def _trade(point: dict[str, Any]) -> list[str]:
    return [f"{100 * point['erosion_kept']:.1f}", f"{point['energy_lost_percent']:.3f}"]


def _row(point: dict[str, Any]) -> list[str]:
    if not (rule := point["single_threshold"]):
        return [*_trade(point), "-", "-"]
    limit = f"{rule['speed_limit_rpm']:.1f} rpm" if rule["speed_limit_rpm"] else "stop"
    return [*_trade(point), _trade(rule)[1], f"{limit} from {rule['rain_mm_per_h']:g} mm/h"]


def _print_front(summary: dict[str, Any]) -> None:
    missed, delay = summary["sensor"]["missed_share"], summary["sensor"]["delay_minutes"]
    sensor = f"misses {100 * missed:g} % of the hours and is {delay} minutes late" if missed or delay else "is perfect"
    print(f"{summary['scenario']}, weather: {summary['weather']}. The rain sensor {sensor}.")
    headings = ["erosion kept %", "energy lost %", "by one threshold %", "that threshold"]
    print_table(headings, map(_row, summary["front"]), "\nThe front, for the tip and a year's energy")
    rows = [[str(level["level"]), *_trade(level)] for level in summary["levels"]]
    print_table(["level", *headings[:2]], rows, "\nThe levels that a policy chooses from")
    if "chosen" in summary:
        print_table(headings, [_row(summary["chosen"])], "\nThe chosen point")
    print("\nLoads, resonance and warranty are left out: ask the maker before you slow a rotor.")
