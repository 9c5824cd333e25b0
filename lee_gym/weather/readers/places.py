"""The choice of a place in a file that holds several: a grid's point, a station, or a farm's turbines."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...files.cells import TEXT, listed
from ...files.numbers import parse_numbers
from ...files.tables import Table
from .column_choice import is_turbine
from .headings import TURBINE, base_name
from .options import ReadOptions

EITHER_MARK = {".", ","}  # no weather value reaches 1000, so 1,234 and 1.234 are the same
_MAX_TURBINES = 2000
_LABEL = r"(?:id|name|no|nr|number|code|title|tag)?"
_PLACE_COLUMNS = {
    "turbine": re.compile(rf"(?:wind)?(?:turbine|turb|wtg|wt|wea|wec|anlage|asset|device|unit(?=.)){_LABEL}"),
    "station": re.compile(rf"(?:stn|stations?|location|site|mast|buoy){_LABEL}"),
    "latitude": re.compile("latitude|lat"),
    "longitude": re.compile("longitude|lon"),
}
_EARTH_RADIUS_KM = 6371
REACH_KM = 60  # a little over the spacing of ERA5's coarsest grid, that of its waves


def nearest_points(
    name: str, latitudes: np.ndarray, longitudes: np.ndarray, options: ReadOptions
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The indices of the points within reach of the position, nearest first, and a note if none was given."""
    if not (np.abs(latitudes) <= 90).all() or not (np.abs(longitudes) <= 360).all():
        raise InputError(f"{name}: its latitudes and longitudes are not all degrees")
    longitudes = (longitudes - longitudes[0] + 180) % 360 - 180 + longitudes[0]  # unbroken across 0° and 180°
    extent = f"{latitudes.min():g} to {latitudes.max():g}° N, {longitudes.min():g} to {longitudes.max():g}° E"
    latitude, longitude, notes = options.latitude, options.longitude, []
    if latitude is None or longitude is None:
        latitude, longitude = (latitudes.min() + latitudes.max()) / 2, (longitudes.min() + longitudes.max()) / 2
        if len(latitudes) > 1:
            notes.append(f"read the middle of {len(latitudes):,} points ({extent}); --latitude and --longitude choose")
    north, east = np.radians(latitudes - latitude), np.radians(longitudes - longitude)
    haversine = (
        np.sin(north / 2) ** 2 + np.cos(np.radians(latitude)) * np.cos(np.radians(latitudes)) * np.sin(east / 2) ** 2
    )
    distance_km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    if distance_km.min() > REACH_KM:
        raise InputError(
            f"{name}: its nearest point is {distance_km.min():,.0f} km from {latitude:g}° N {longitude:g}° E; "
            f"give --latitude and --longitude within {extent}"
        )
    order = np.argsort(distance_km, kind="stable")
    return order[distance_km[order] <= REACH_KM], tuple(notes)


def place_columns(headings: list[str], first_row: list[str], taken: Collection[int] = ()) -> dict[str, int]:
    """The places of the columns that say where a row is from, by their role. Turbines are known by their names too."""
    free = [place for place in reversed(range(len(headings))) if place not in taken]
    named = {
        role: at for role, known in _PLACE_COLUMNS.items() for at in free if known.fullmatch(base_name(headings[at]))
    }
    like_turbines = [at for at in free if at < len(first_row) and TURBINE.fullmatch(first_row[at])]
    if like_turbines and named.get("station", like_turbines[-1]) == like_turbines[-1]:
        named.setdefault("turbine", like_turbines[-1])
    return named


def numbers_in(table: Table, name: str) -> np.ndarray:
    return parse_numbers(table.cells[name], EITHER_MARK)[0]


def _rows(table: Table, rows: np.ndarray) -> Table:
    return replace(table, lines=table.lines[rows], cells={name: cells[rows] for name, cells in table.cells.items()})


def with_positions(table: Table, above: list[list[str]]) -> Table:
    """Where a small table above the records gives each station's position, every row gets its station's."""
    for at, row in enumerate(above if "station" in table and "latitude" not in table else []):
        if (roles := place_columns(row, [])).keys() >= {"station", "latitude", "longitude"}:
            stations = {cells[roles["station"]]: cells for cells in above[at + 1 :] if len(cells) == len(row)}
            rows = [stations.get(name, [""] * len(row)) for name in table.text("station")]
            added = {role: np.array([cells[roles[role]] for cells in rows], TEXT) for role in ("latitude", "longitude")}
            return replace(table, cells=table.cells | added)
    return table


def one_point(table: Table, options: ReadOptions) -> tuple[Table, dict[str, Any], tuple[str, ...]]:
    """The rows of a grid's nearest point, its position, and a note if none was asked for."""
    if "latitude" not in table or "longitude" not in table or "turbine" in table:
        return table, {}, ()
    positions = numbers_in(table, "latitude") + 1j * numbers_in(table, "longitude")
    points = np.unique(positions[~np.isnan(positions)])
    days = table.text(next(role for role in ("date", "day", "doy") if role in table)) if len(points) > 1 else []
    # A drifting buoy has many positions but, unlike a grid, one at a time.
    drifts = max(len(set(days)), len(points)) * 2 > len(table) or np.isin(positions, points[:1]).sum() < 2
    if not len(points) or (len(points) > 1 and (drifts or ("station" in table and options.latitude is None))):
        return table, {}, ()
    nearest, notes = nearest_points(table.name, points.real, points.imag, options)
    point = complex(points[nearest[0]])
    table = _rows(table, positions == point) if len(points) > 1 else table
    return table, {"latitude": point.real, "longitude": point.imag}, notes


def tables_by_turbine(table: Table, options: ReadOptions) -> Iterator[tuple[str | None, Table]]:
    """The rows of each turbine, or of the one that is asked for. Stations are far apart, and are never pooled."""
    role = "turbine" if "turbine" in table else "station"
    if role not in table:
        yield None, table
        return
    code_of: dict[str, int] = {}
    codes = np.array([code_of.setdefault(cell, len(code_of)) for cell in table.text(role)])
    names, counts = list(code_of), np.bincount(codes)
    is_numbered = role == "station" and sum(name.isdecimal() for name in names) > 1
    found = [code for code, name in enumerate(names) if name and (counts[code] > 1 or is_numbered)]  # not a footer
    if len(found) < 2 or not (is_numbered or options.turbine_id or _times_repeat(table)):
        is_named = len(found) == 1 and (role == "turbine" or is_turbine(names[found[0]], options.turbine_id or "?"))
        yield names[found[0]] if is_named else None, table
        return
    among = listed(names[code] for code in found)
    if options.turbine_id is not None:
        exact = [code for code in found if names[code] == options.turbine_id]
        found = exact or [code for code in found if is_turbine(names[code], options.turbine_id)]
        if len(found) != 1:
            raise InputError(f"{table.name}: --turbine-id {options.turbine_id!r} must be one of {among}")
    elif role == "station" or len(found) > _MAX_TURBINES:
        raise InputError(f"{table.name}: it holds several {role}s ({among}); choose one with --turbine-id")
    for code in found:
        yield names[code], _rows(table, codes == code)


def _times_repeat(table: Table) -> bool:
    roles = [role for role in ("date", "clock", "year", "month", "day", "doy", "hour", "minute") if role in table]
    return len(set(zip(*map(table.text, roles), strict=True))) < 0.9 * len(table)
