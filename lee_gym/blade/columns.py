"""Physical quantities in a user's table: their headings, units and possible range."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.tables import Table, plain_name, read_table

SPEED_UNITS = {"m/s": 1, "m s-1": 1, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704}
LENGTH_UNITS = {"m": 1, "mm": 1e-3, "cm": 1e-2}
ANGLE_UNITS = {"deg": 1, "degrees": 1, "rad": 180 / math.pi}


class Quantity(NamedTuple):
    names: tuple[str, ...]
    units: Mapping[str, float]  # the factor from each to the first, in which the limits and the result are
    low: float
    high: float
    unit_is_conventional: bool = True  # a heading without a unit means the first

    @property
    def headings(self) -> list[str]:
        """``speed`` also matches ``Speed [m/s]``, but ``speed_m_s`` has to be listed."""
        spellings = (f"{name} {unit}".strip() for unit in ("", *self.units) for name in self.names)
        return [heading for heading in dict.fromkeys(spellings) if heading]

    def read(self, table: Table, column: str) -> np.ndarray:
        """The column in the first unit. A value outside the limits is refused by its line."""
        unit, factor = next(iter(self.units)), self._factor(table, column)
        with np.errstate(over="ignore"):
            values = table.numbers(column, small=self.high / factor < 1000) * factor
        outside = (values < self.low) | (values > self.high)
        table.refuse(table.problems(column, outside, f"is outside {self.low:g} to {self.high:g} {unit}".strip()))
        return values

    def states_unit(self, table: Table, column: str) -> bool:
        return plain_name(table.headings[column]) not in map(plain_name, self.names)

    def _factor(self, table: Table, column: str) -> float:
        heading = table.headings[column]
        if self.unit_is_conventional and not self.states_unit(table, column):
            return 1
        for unit, factor in self.units.items():
            if plain_name(heading) in (plain_name(name + unit) for name in self.names):
                return factor
        example = f"{self.names[0]} [{next(iter(self.units))}]"
        raise InputError(
            f"{table.name}: the column {heading!r} needs one of the units {', '.join(self.units)}, as in {example!r}"
        )


def read_quantities(path: str | Path, required: Mapping[str, Quantity], **optional: Quantity) -> Table:
    """The table of a file that has the ``required`` quantities."""
    headings = [{column: quantity.headings for column, quantity in each.items()} for each in (required, optional)]
    table = read_table(path, *headings)
    end = len(table)
    while end > 1 and _is_footnote([cells[end - 1] for cells in table.cells.values()]):
        end -= 1
    return replace(table, lines=table.lines[:end], cells={name: cells[:end] for name, cells in table.cells.items()})


def _is_footnote(cells: list[str]) -> bool:
    """Whether a row at a table's end holds at most one cell, and that of words."""
    filled = [cell for cell in cells if cell]
    return len(filled) <= 1 and all(cell[0].isalpha() for cell in filled)


def rising_rows(table: Table, column: str, key: np.ndarray, *values: np.ndarray) -> np.ndarray:
    """``key`` and ``values`` as the rows of one array, sorted by ``key``. A repeated key must repeat its values."""
    points, first = np.unique(np.column_stack([key, *values]), axis=0, return_index=True)
    clash = np.zeros(len(table), bool)
    clash[first[1:][np.diff(points[:, 0]) == 0]] = True
    table.refuse(table.problems(column, clash, "is given twice, with different values"))
    if len(points) < 2:
        raise InputError(f"{table.name}: two or more rows are needed")
    return points.T
