"""Blade geometry and polars: plain tables, AeroDyn and XFOIL files, and the IEA reference turbines' workbooks."""

import os
import re
from collections.abc import Sequence
from itertools import dropwhile, islice, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.encodings import decoded
from ..files.limits import check_file
from ..files.sheets import Row, Sheet, sheets_of
from ..files.tables import Table, plain_name, read_body
from .aerodynamics import full_polar
from .measures import ANGLE_UNITS, LENGTH_UNITS, Measure, Reading, naming_other_formats, read_quantities, rising_rows

_MAX_BYTES = 2**22
_ENTRY = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^\s,]+))[\s,]*(\S*)""")

MAX_BLADE_POINTS = 500
_MAX_FILE_BYTES = 2**25
_MAX_ROWS = 20_000
_POLAR_SUFFIXES = (".dat", ".txt", ".csv", ".tsv", ".pol", ".xlsx")
_AERODYN_13_HEADER_LINES = 13

_RADIUS = Measure(("radius", "r"), LENGTH_UNITS, 0, 250, words="radius radial", foreign="hub tip edge le")
_SPAN = Measure(("span", "BlSpn"), LENGTH_UNITS, 0, 250, words="span")
_CHORD = Measure(("chord", "BlChord"), LENGTH_UNITS, 0, 15, words="chord", foreign="offset axis")
_TWIST = Measure(
    ("twist", "BlTwist"), ANGLE_UNITS, -45, 60, False, words="twist", preferred="aero aerodynamic", foreign="structural"
)
_POSITION = Measure(("spanwise position",), {"r/R": 1}, 0, 1)
_ANGLE = Measure(("alpha", "angle of attack", "aoa", "angle"), ANGLE_UNITS, -180.1, 180.1)
_LIFT = Measure(("cl", "lift", "lift coefficient"), {"": 1}, -5, 5)
_DRAG = Measure(("cd", "drag", "drag coefficient"), {"": 1}, 0, 5)
_POLAR = {"alpha": _ANGLE, "cl": _LIFT, "cd": _DRAG}


class Deck(NamedTuple):
    blade: Path
    polars: list[Path]  # of the blade's airfoils 1, 2, ...
    polar_columns: tuple[int, ...]  # the places of alpha, cl and cd
    uses_first_table: bool  # of a polar file that has several


def read_deck(path: Path, reading: Reading) -> Deck | None:
    """None if the file is something else."""
    if not os.path.isfile(path) or os.path.getsize(path) > _MAX_BYTES:
        return None
    if b"numaffiles" not in (content := Path(path).read_bytes()).replace(b"\0", b"").lower():
        return None
    lines = decoded(str(path), content, reading.encoding)[0].decode().splitlines()
    matches = filter(None, (_ENTRY.match(line) for line in lines if not line.lstrip().startswith(("!", "#"))))
    entries = [(match[4].lower(), match[1] or match[2] or match[3] or "") for match in matches]
    values = dict(reversed(entries))

    def number(key: str, default: str = "") -> int:
        if not re.fullmatch("[1-9][0-9]{0,2}", value := values.get(key.lower(), default)):
            raise InputError(f"{path}: {key} must be a whole number from 1 to 999, not {value!r}")
        return int(value)

    count = number("NumAFfiles")
    start = [key for key, _ in entries].index("numaffiles") + 1
    names = [name for _, name in entries[start : start + count]]
    blades = [value for key, value in entries if key.startswith("adblfile")]
    if len(names) < count or not blades:
        raise InputError(f"{path}: the AeroDyn file must name {count} polars under NumAFfiles, and ADBlFile(1)")
    if len(set(blades) - {"unused"}) > 1:
        reading.note(path, f"its blades have different files; all are taken as {blades[0]}")
    columns = tuple(number(f"InCol_{name}", default) - 1 for name, default in (("Alfa", "1"), ("Cl", "2"), ("Cd", "3")))
    blade, *polars = files = [_beside(path, name) for name in (blades[0], *names)]
    reading.files += files
    return Deck(blade, polars, columns, number("AFTabMod", "1") == 1)


def _beside(deck: Path, name: str) -> Path:
    """Decks written on Windows have backslashes, and need not mind the case of a name."""
    path = deck.parent
    try:
        for part in Path(name.replace("\\", "/")).parts:
            is_misspelt = path.is_dir() and not (path / part).exists()
            alike = [each for each in path.iterdir() if each.name.lower() == part.lower()] if is_misspelt else []
            path = alike[0] if len(alike) == 1 else path / part
        if path.is_file():
            return path
    except OSError:  # such as a name that is too long
        pass
    raise InputError(f"{deck}: it names {name[:200]!r}, which is not there; keep the deck's files and folders together")


class Blade(NamedTuple):
    radius_m: np.ndarray  # (points,) from the rotor's axis, rising
    chord_m: np.ndarray
    twist_deg: np.ndarray
    airfoils: list[str]
    airfoil_shares: np.ndarray  # (points, airfoils); each row adds up to 1


def _sheets(path: Path, reading: Reading) -> list[Sheet]:
    return sheets_of(str(path), check_file(path, _MAX_FILE_BYTES).read_bytes(), reading.encoding)


def _rows(sheet: Sheet) -> list[Row]:
    return [row for row in islice(sheet.rows(), _MAX_ROWS) if any(row[1])]


def _spaced_rows(sheets: list[Sheet]) -> list[Row]:
    """The rows of a text file as split at white space; none for a workbook."""
    rows = next((_rows(sheet) for sheet in sheets if sheet.separator == " "), [])
    # A sheet keeps a unit in brackets with the word before it, which would join AeroDyn's "(m) (deg)".
    return [(line, words) for line, cells in rows if (words := " ".join(cells).split())]


def _block(name: str, rows: list[Row], columns: dict[str, int]) -> Table:
    """The table whose header is the first of ``rows``, cut out of a file that also holds other things."""
    return read_body(Sheet(name, lambda: iter(rows)), rows[0], columns)


def _count(rows: list[Row], keyword: str) -> tuple[int, int] | None:
    """The place and the value of an AeroDyn line such as ``19 NumBlNds``."""
    for place, (_, cells) in enumerate(rows):
        if cells[1:2] and cells[1].lower() == keyword.lower() and cells[0].isdecimal() and len(cells[0]) < 7:
            return place, int(cells[0])
    return None


def _blade_table(path: Path, sheets: list[Sheet], reading: Reading) -> Table:
    rows = _spaced_rows(sheets)
    if not (declared := _count(rows, "NumBlNds")):
        airfoil = Measure(("airfoil", "aerofoil", "airfoil name", "BlAFID"), {}, 0, 0)
        optional = {"radius": _RADIUS, "span": _SPAN, "airfoil": airfoil}
        return read_quantities(path, {"chord": _CHORD, "twist": _TWIST}, optional, reading)
    place, count = declared
    rows = rows[place + 1 : place + 3 + count]  # under the count stand the names and the units
    names = {"span": "blspn", "chord": "blchord", "twist": "bltwist", "airfoil": "blafid"}
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if len(rows) < count + 2 or not set(names.values()) <= set(header):
        raise InputError(f"{path}: expected {count} rows of BlSpn, BlTwist, BlChord and BlAFID under NumBlNds")
    return _block(str(path), rows, {column: header.index(name) for column, name in names.items()})


def _named_airfoils(table: Table, numbered: Sequence[str]) -> list[str]:
    names = table.text("airfoil")
    table.refuse(table.problems("airfoil", np.array([not name for name in names]), "is empty"))
    if not numbered:
        return names
    by_number = {str(number): name for number, name in enumerate(numbered, 1)}
    unknown = np.array([name not in by_number for name in names])
    table.refuse(table.problems("airfoil", unknown, f"is not the number of one of the {len(numbered)} airfoils named"))
    return [by_number[name] for name in names]


def _blended_airfoils(path: Path, sheets: list[Sheet], position: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Airfoils from a workbook's list of them by spanwise position, blended linearly in between."""
    for sheet in sheets:
        if (
            sheet.title
            and sheet.head
            and [*map(plain_name, sheet.head[0][1][:2])] == ["spanwisepositionrr", "airfoilname"]
        ):
            rows = list(takewhile(lambda row: row[1][1:2] not in ([], [""]), _rows(sheet)))
            table = _block(sheet.name, rows, {"position": 0, "airfoil": 1})
            listed_at = _POSITION.read(table, "position")
            if not 2 <= len(table) <= MAX_BLADE_POINTS or (np.diff(listed_at) <= 0).any():
                raise InputError(f"{sheet.name}: list 2 to {MAX_BLADE_POINTS} airfoils, from the root to the tip")
            shares = [np.interp(position, listed_at, alone) for alone in np.eye(len(table))]
            return table.text("airfoil"), np.transpose(shares)
    raise InputError(f"{path}: no column named airfoil")


def read_blade(
    path: str | Path, hub_radius_m: float, numbered_airfoils: Sequence[str] = (), reading: Reading | None = None
) -> Blade:
    """A blade's points. ``numbered_airfoils`` names the airfoils that the file calls 1, 2, ..."""
    path, reading = Path(path), reading or Reading()
    with naming_other_formats(path):
        sheets = _sheets(path, reading)
        table = _blade_table(path, sheets, reading)
    if "radius" not in table and "span" not in table:
        raise InputError(f"{table.name}: no column named radius (from the rotor's axis) or span (from the blade root)")
    if not 4 <= len(table) <= MAX_BLADE_POINTS:
        raise InputError(f"{table.name}: a blade needs 4 to {MAX_BLADE_POINTS} points, not {len(table):,}")
    column = "radius" if "radius" in table else "span"
    radius = _RADIUS.read(table, column) if column == "radius" else hub_radius_m + _SPAN.read(table, column)
    table.refuse(table.problems(column, np.diff(radius, prepend=-1) <= 0, "is not further out than the row above"))
    if "airfoil" in table:
        names = _named_airfoils(table, numbered_airfoils)
        airfoils = list(dict.fromkeys(names))
        shares = np.array([[float(name == airfoil) for airfoil in airfoils] for name in names])
    else:
        airfoils, shares = _blended_airfoils(path, sheets, (radius - radius[0]) / np.ptp(radius))
    return Blade(radius, _CHORD.read(table, "chord"), _TWIST.read(table, "twist"), airfoils, shares)


def _aerodyn_polar_rows(path: Path, rows: list[Row], takes_first: bool) -> list[Row] | None:
    """The lines of an AeroDyn 13 or 15 file that hold its table, or None for another format."""
    if declared := _count(rows, "NumAlf"):
        place, count = declared
        body = [row for row in rows[place + 1 :] if not row[1][0].startswith("!")][:count]
        tables, whole = (_count(rows, "NumTabs") or (0, 1))[1], len(body) == count
    elif declared := _count([row for row in rows if row[0] == 4], "Number"):
        body = [row for row in rows if row[0] > _AERODYN_13_HEADER_LINES]
        body = list(takewhile(lambda row: row[1][0].upper() != "EOT", body))
        tables, whole = declared[1], bool(body) and body[-1][1][0].startswith("180")
    else:
        return None
    if tables != 1 and not takes_first:
        raise InputError(f"{path}: the file holds {tables} tables; keep the one at the blade's Reynolds number")
    if not whole:
        raise InputError(f"{path}: the table is cut short")
    return body


def _polar_of(table: Table) -> np.ndarray:
    points = rising_rows(table, "alpha", *(quantity.read(table, column) for column, quantity in _POLAR.items()))
    try:
        return full_polar(*points)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _is_polar_header(row: Row) -> bool:
    first, *others = map(plain_name, row[1][:3])
    return first.startswith("alpha") and others == ["cl", "cd"]


def read_polar(path: str | Path, reading: Reading | None = None, deck: Deck | None = None) -> np.ndarray:
    """One airfoil's polar, on the grid of ``polars.ANGLES_DEG``. A deck that names it says where its columns are."""
    path, reading = Path(path), reading or Reading()
    rows = _spaced_rows(_sheets(path, reading))
    body = _aerodyn_polar_rows(path, rows, takes_first=deck is not None and deck.uses_first_table)
    from_header = list(dropwhile(lambda row: not _is_polar_header(row), rows))
    if body is None and from_header[1:] and from_header[1][1][0].startswith("---"):  # XFOIL underlines its header
        body = from_header[2:]
    if body is None:
        with naming_other_formats(path):
            return _polar_of(read_quantities(path, _POLAR, {}, reading))
    places = deck.polar_columns if deck else (0, 1, 2)
    picked = [
        (line, [cells[place].rstrip(",") if place < len(cells) else "" for place in places]) for line, cells in body
    ]
    return _polar_of(_block(str(path), [(0, list(_POLAR)), *picked], {name: at for at, name in enumerate(_POLAR)}))


def read_polars(source: str | Path, airfoils: Sequence[str], reading: Reading) -> np.ndarray:
    """Polars (airfoils, 2, angles) from a folder with a file, or a workbook with a sheet, named for each airfoil."""
    source = Path(source)
    places: Sequence[tuple[str, Path | Sheet]]
    if source.is_dir():
        places = [(file.stem, file) for file in sorted(source.iterdir()) if file.suffix.lower() in _POLAR_SUFFIXES]
    else:
        with naming_other_formats(source):
            places = [
                (sheet.title.removeprefix("Airfoil "), sheet) for sheet in _sheets(source, reading) if sheet.title
            ]
            if not places:
                raise InputError(
                    f"{source}: --polars takes a folder with a file, or a workbook with a sheet, per airfoil"
                )

    polars = {}
    for airfoil in dict.fromkeys(airfoils):
        found = [place for name, place in places if plain_name(name) == plain_name(airfoil)]
        if len(found) != 1:
            advice = "; name the numbered airfoils with --airfoils" if airfoil.isdecimal() else ""
            names = ", ".join(name for name, _ in places[:30]) or "none"
            raise InputError(f"{source}: {len(found)} polars are named {airfoil!r}, among: {names}{advice}")
        polars[airfoil] = read_polar(found[0], reading) if isinstance(found[0], Path) else _sheet_polar(found[0])
    return np.array([polars[airfoil] for airfoil in airfoils])


def _sheet_polar(sheet: Sheet) -> np.ndarray:
    rows = list(dropwhile(lambda row: not _is_polar_header(row), _rows(sheet)))
    if not rows:
        raise InputError(f"{sheet.name}: no table whose first columns are alpha, cl and cd")
    return _polar_of(_block(sheet.name, rows, {column: place for place, column in enumerate(_POLAR)}))
