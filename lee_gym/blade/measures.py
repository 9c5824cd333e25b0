"""Physical quantities in a user's table, and the names of turbine formats that are known but not read."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.cells import listed, shown
from ..files.encodings import check_encoding
from ..files.tables import Table, find_header, headings_with_units, plain_name, read_rows, split_unit

SPEED_UNITS = {
    "m/s": 1,
    "m s-1": 1,
    "m/sec": 1,
    "km/h": 1 / 3.6,
    "kn": 1852 / 3600,
    "knots": 1852 / 3600,
    "mph": 0.44704,
}
LENGTH_UNITS = {"m": 1, "mm": 1e-3, "cm": 1e-2}
ANGLE_UNITS = {"deg": 1, "degrees": 1, "rad": 180 / math.pi}
RPM_UNITS = {"rpm": 1, "1/min": 1, "r/min": 1, "rad/s": 30 / math.pi}
_ROUNDING = 1e-7  # of a quantity's range
_STATISTICS = frozenset({"min", "max", "minimum", "maximum", "std", "sd", "deviation", "error", "uncertainty"})

_TABLES = "export radius, chord, twist and airfoil as a table, with a file for each polar"
_CURVE = "save its wind speed and power as a table, or as a WAsP .wtg file"
_NUMBER = r"[ \t]+[-+.\dEe]+"
_REST = r"(?:[ \t;][^\n]*)?\n"
# What it is, what to do, and the marks of its content or of its name.
_FORMATS = (
    ("a windIO plant's turbine, which has no blade", _CURVE, r"^performance:", ""),
    ("a windIO turbine", "give it as --windio", r"^(?:components|assembly|windIO_version):", ""),
    ("a HAWC2 input file (htc)", _TABLES, r"^\s*begin\s+(?:new_htc_structure|aero|simulation|main_body)\b", r"\.htc$"),
    (
        "a HAWC2 polar file (pc)",
        "save each airfoil's alpha, cl and cd as a file of its own",
        rf"\A\s*\d+{_REST}\s*\d+{_REST}\s*\d+[ \t]+\d+{_NUMBER}{_REST}\s*-(?:180|3\.14)",
        r"(?:^|[_.])pc\.\w+$|\.pc$",
    ),
    (
        "a HAWC2 blade layout (ae), which lacks the twist",
        _TABLES,
        rf"\A\s*\d+{_REST}\s*\d+[ \t]+\d+{_REST}\s*[-+.\dEe]+(?:{_NUMBER}){{3}}",
        r"(?:^|[_.])ae\.\w+$|\.ae$",
    ),
    ("a HAWC2 or HAWCStab2 table", "save it as CSV", r"\A\s*\d+\s+wind speed \[", r"\.(?:opt|pwr)$"),
    ("a Bladed project", _TABLES, r"<BladedProject|^MSTART ", r"\.(?:prj|\$pj)$"),
    ("a QBlade file", _TABLES, r"\A.*QBlade", r"\.(?:bld|qpr|wpa)$"),
    ("an OpenFAST main input file", "give the file that it names as AeroFile as --blade", r"\sAeroFile\s", r"\.fst$"),
    ("an ElastoDyn or BeamDyn file, which has no chord", "give the AeroDyn file", r"\A.*(?:ELASTODYN|BEAMDYN)", ""),
    ("an AeroDyn 13 or 14 input file", f"convert it to AeroDyn 15, or {_TABLES}", r"\sNumFoil\s", ""),
    ("a WindFarmer, Openwind or old WAsP turbine", _CURVE, "", r"\.(?:trbx?|owtg|pow)$"),
)  # fmt: skip


@dataclass
class Reading:
    """What the user says about the tables, and what reading them had to assume."""

    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # a column's plain name: its heading or number
    notes: list[str] = field(default_factory=list)
    columns_used: set[str] = field(default_factory=set)
    files: list[Path] = field(default_factory=list)  # those that another file named

    @classmethod
    def checked(cls, encoding: str | None, columns: Mapping[str, str] | None) -> "Reading":
        check_encoding(encoding)
        return cls(encoding, {plain_name(name): str(heading).strip() for name, heading in (columns or {}).items()})

    def note(self, where: object, *notes: str) -> None:
        self.notes += [text for note in notes if (text := f"{where}: {note}") not in self.notes]

    def check_columns_were_used(self) -> None:
        if unused := [name for name in self.columns if name not in self.columns_used]:
            raise InputError(f"--column: no table that was read has {listed(unused)} under the heading given")


def heading_words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:200]).casefold())


class Measure(NamedTuple):
    names: tuple[str, ...]  # whole headings; the earlier is preferred
    units: Mapping[str, float]  # the factor from each to the first, in which the limits and the result are
    low: float
    high: float
    unit_is_conventional: bool = True  # a heading without a unit means the first
    words: str = ""  # any of these, with one of the units, names it too
    foreign: str = ""  # unless one of these stands with it
    preferred: str = ""  # among several such headings

    def read(self, table: Table, column: str) -> np.ndarray:
        """The column in the first unit. A value outside the limits, by more than rounding, is refused by its line."""
        unit, factor = next(iter(self.units)), self._factor(table, column)
        with np.errstate(over="ignore"):
            values = table.numbers(column, small=self.high / factor < 1000) * factor
        lowest = self.low - _ROUNDING * (abs(self.low) or self.high)
        outside = (values < lowest) | (values > self.high * (1 + _ROUNDING))
        table.refuse(table.problems(column, outside, f"is outside {self.low:g} to {self.high:g} {unit}".strip()))
        return values.clip(self.low, self.high)

    def states_unit(self, table: Table, column: str) -> bool:
        return self._unit_in(table.headings[column]) is not None

    def places_in(self, headings: list[str]) -> list[int]:
        """The headings that fit best: by a whole name, or else by their words."""
        ranks = [self._rank(heading) for heading in headings]
        best = min(filter(None, ranks), default=None)
        return [place for place, rank in enumerate(ranks) if rank and rank == best]

    def _rank(self, heading: str) -> tuple[bool, int] | None:
        if not any(map(str.isalpha, heading)):
            return None
        unit, spellings = self._unit_in(heading), (plain_name(heading), plain_name(split_unit(heading)[0]))
        for index, name in enumerate(self.names):
            if (name and plain_name(name) in spellings) or (unit and plain_name(name + unit) == spellings[0]):
                return unit is None and bool(split_unit(heading)[1]), index
        words = set(heading_words(split_unit(heading)[0])) - set(heading_words(unit or ""))
        if (
            (unit or not self.units)
            and words.intersection(self.words.split())
            and not words & {*self.foreign.split(), *_STATISTICS}
        ):
            return False, len(self.names) + (not words.intersection(self.preferred.split()))
        return None

    def _unit_in(self, heading: str) -> str | None:
        """The known unit that stands in brackets, as the last words, or glued to a name."""
        bracketed, words = split_unit(heading.replace("°", "deg"))[1], heading_words(heading)
        endings = [bracketed] if bracketed else ["".join(words[-count:]) for count in (3, 2, 1)]
        endings += [plain_name(heading).removeprefix(plain_name(name)) for name in self.names]
        by_spelling = {plain_name(unit): unit for unit in self.units if unit}
        return next((by_spelling[plain_name(end)] for end in endings if plain_name(end) in by_spelling), None)

    def _factor(self, table: Table, column: str) -> float:
        heading = table.headings[column]
        if unit := self._unit_in(heading):
            return self.units[unit]
        if self.unit_is_conventional and not plain_name(table.unit(column) or ""):
            return 1
        example = f"{self.names[0]} [{next(iter(self.units))}]"
        raise InputError(
            f"{table.name}: the column {heading!r} needs one of the units {', '.join(self.units)}, as in {example!r}"
        )


def read_quantities(
    path: str | Path, required: Mapping[str, Measure], optional: Mapping[str, Measure], reading: Reading
) -> Table:
    """The table of a file that has the ``required`` quantities."""
    wanted = {**required, **optional}

    def match(cells: list[str]) -> dict[str, list[int]]:
        given = {name: _places_given(cells, reading.columns.get(plain_name(name))) for name in wanted}
        return {name: at for name, quantity in wanted.items() if (at := given[name] or quantity.places_in(cells))}

    suggested = {name: [name, *(each for each in q.names if each not in ("", name))] for name, q in required.items()}
    header = find_header(path, match, suggested, reading.encoding, ". --column NAME=HEADING names another")
    sheet, (line, _), found = header
    headings = headings_with_units(sheet, header.row)[0]
    for name, places in found.items():
        if len(places) > 1:
            rivals = [headings[place] for place in places]
            choice = places[-1] + 1 if len(set(rivals)) < len(rivals) else shown(rivals[-1])
            raise InputError(
                f"{sheet.name}, line {line}: {listed(rivals)} could each be the {name}; "
                f"choose one by its heading or number, as in --column {name.replace(' ', '-')}={choice}"
            )
        if _places_given(headings, reading.columns.get(plain_name(name))):
            reading.columns_used.add(plain_name(name))
    table = read_rows(header)
    reading.note(table.name, *table.notes)
    end = len(table)
    while end > 1 and _is_footnote([cells[end - 1] for cells in table.cells.values()]):
        end -= 1
    return replace(table, lines=table.lines[:end], cells={name: cells[:end] for name, cells in table.cells.items()})


def _places_given(cells: list[str], given: str | None) -> list[int]:
    if given is None:
        return []
    if given.isdecimal() and len(given) < 6 and given not in cells:
        is_heading = 0 < int(given) <= len(cells) and cells[int(given) - 1][:1] not in "-.0123456789"
        return [int(given) - 1] if is_heading else []
    whole = [place for place, cell in enumerate(cells) if plain_name(cell) == plain_name(given)]
    return whole or [place for place, cell in enumerate(cells) if plain_name(split_unit(cell)[0]) == plain_name(given)]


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


@contextmanager
def naming_other_formats(path: str | Path, but: str = "") -> Iterator[None]:
    """If reading fails and the file is of one of these formats, say that instead. ``but`` is the expected one."""
    try:
        yield
    except InputError:
        if not Path(path).is_file():
            raise
        with Path(path).open("rb") as file:
            head = re.sub(r"\n\s*\n", "\n", file.read(20_000).decode("latin-1").replace("\r", "").replace("\0", ""))
        has_names = re.search(r"alpha|chord.*twist|twist.*chord", head[:300], re.IGNORECASE)  # then it is a table
        known = [each for each in _FORMATS if each[2] and re.search(each[2], head, re.IGNORECASE | re.MULTILINE)]
        known += [
            each for each in _FORMATS if each[3] and re.search(each[3], Path(path).name.lower()) and not has_names
        ]
        if not known or known[0][0] == but:
            raise
        raise InputError(f"{path}: this is {known[0][0]}, and is not read here; {known[0][1]}") from None
