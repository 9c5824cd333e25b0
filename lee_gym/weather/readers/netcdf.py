"""Weather in a NetCDF file: ERA5 from either generation of the Climate Data Store, and CF files like NORA3's."""

import math
import re
import struct
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...errors import InputError
from ...files.tables import split_unit
from .cleaning import Recorded
from .column_choice import NoWeather, choose_columns, names_weather
from .formats import NETCDF, recognise
from .headings import JOINT
from .options import ReadOptions
from .places import nearest_points
from .quantities import RAIN

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")

_MAX_VALUES = 30_000_000  # along time or over the grid; a small file can declare any size
_MAX_LEVELS = 200
_POINTS_TRIED = 9
_SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_YEARS_S = np.array(["1800", "2200"], "M8[s]").astype(np.int64)


@dataclass(frozen=True)
class _Field:
    """A variable, at one height if it has several."""

    heading: str
    variable: Any
    level: dict[str, int]


def read_netcdf(name: str, content: bytes, options: ReadOptions) -> list[Recorded]:
    try:
        import netCDF4
    except ImportError as error:
        raise InputError(f"{name}: NetCDF files need the extra `netcdf`: pip install 'lee-gym[netcdf]'") from error
    try:
        _check_heaps(content)
        # From memory, since it may have come out of a zip.
        with netCDF4.Dataset("records.nc", memory=content) as dataset:
            return _read(name, dataset, options)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        raise InputError(f"{name}: the NetCDF file is damaged, cut short or of an unknown layout ({error})") from error


def _check_heaps(content: bytes) -> None:
    """HDF5's global heaps have no checksum, and the library loops for ever on one whose entries do not add up."""
    if not content.startswith(b"\x89HDF"):
        return
    end = 0
    while (start := content.find(b"GCOL\x01\0\0\0", end)) >= 0:
        place, end = start + 16, start + max(16, int.from_bytes(content[start + 8 : start + 16], "little"))
        while place + 16 <= min(end, len(content)):
            index, size = struct.unpack_from("<H6xQ", content, place)
            length = 16 + (size + 7) // 8 * 8 if index else size  # entry 0 is the free space
            if length < 16 or place + length > end:
                raise ValueError("a broken HDF5 heap")
            place += length


def _read(name: str, dataset: Any, options: ReadOptions) -> list[Recorded]:
    clock = _variable(dataset, options.time_column or "valid_time", "valid_time", "time")
    if clock is None or clock.ndim != 1:
        raise NoWeather(f"{name}: it has no time axis named time or valid_time; --time-column names another")
    time, along = _times(name, clock), clock.dimensions[0]
    fields = [field for v in dataset.variables.values() if along in v.dimensions for field in _fields(dataset, v)]
    headings = [field.heading for field in fields]
    about = " ".join(str(getattr(dataset, key, ""))[:500] for key in ("title", "source", "summary", "product"))
    form = recognise([*headings, "latitude"], f"{about} {PurePath(name).name}", otherwise=NETCDF)
    for place, field in enumerate(fields):  # an unknown name may come with one from the CF conventions
        if hasattr(field.variable, "standard_name") and not names_weather([field.heading], form, options):
            bare, unit = split_unit(field.heading)
            described = f"{bare}{JOINT}{field.variable.standard_name}" + (f" ({unit})" if unit else "")
            headings[place] = described if names_weather([described], form, options) else field.heading
    points, notes = _points(name, dataset, options)
    flags = {"time-zone": options.time_zone, "date-order": options.date_order, "encoding": options.encoding}
    for flag, given in flags.items():
        if given not in (None, "UTC"):
            notes += (f"NetCDF states its own times and text, so --{flag} {given} was not applied",)
    found = []
    for column in choose_columns(name, headings, form, options):
        for point in points:  # waves have no values on land, nor between the points of their coarser grid
            parts = [_series(name, fields[place], along, point[1]) for place in column.places]
            if not np.isnan(parts[0]).all():
                break
        moved = () if point is points[0] else (f"the nearest point has no {column.quantity.label}; read the next",)
        at_end = column.quantity in form.stamped_at_end or (column.quantity is RAIN and _ends_bounds(dataset, clock))
        recorded = Recorded(name, form, column, time, parts, clock.name, "UTC (the file)", at_end)
        found.append(replace(recorded, position=point[0], turbine=column.turbine, notes=notes + moved))
    return found


def _ends_bounds(dataset: Any, clock: Any) -> bool:
    """Whether the file gives each time's interval, and the time is its end."""
    bounds = _variable(dataset, str(getattr(clock, "bounds", "")))
    return bounds is not None and bounds.ndim == 2 and bool(bounds[0, -1] == clock[0] != bounds[0, 0])


def _variable(dataset: Any, *names: str) -> Any:
    return next((dataset.variables[name] for name in names if name in dataset.variables), None)


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values).astype(np.float64), np.nan)


def _whole(name: str, variable: Any) -> np.ndarray:
    if not 0 < math.prod(variable.shape) <= _MAX_VALUES:
        raise InputError(f"{name}: {variable.name} must have 1 to {_MAX_VALUES:,} values")
    return _floats(variable[...])


def _times(name: str, clock: Any) -> np.ndarray:
    from netCDF4 import num2date

    units, calendar = str(getattr(clock, "units", "")), str(getattr(clock, "calendar", "standard"))
    counted = re.match(r"(second|minute|hour|day)s? since ", units.lower())
    if not counted or calendar.lower() not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"{name}: times in {units!r} on the {calendar!r} calendar cannot be placed in real years")
    counts = _whole(name, clock)
    first = np.nanmin(counts, initial=1e18)
    start = np.datetime64(str(num2date(first, units, calendar)), "ms").astype(np.int64) / 1000
    seconds = np.rint(start + (counts - first) * _SECONDS_IN[counted[1]])
    return np.where((seconds >= _YEARS_S[0]) & (seconds <= _YEARS_S[1]), seconds, np.nan).astype("M8[s]")


def _fields(dataset: Any, variable: Any) -> list[_Field]:
    unit = f" ({variable.units})" if hasattr(variable, "units") else ""
    for dimension in variable.dimensions:
        if dimension.startswith("height") and 0 < len(dataset.variables.get(dimension, ())) <= _MAX_LEVELS:
            heights = enumerate(_floats(dataset[dimension][:]))
            stem = re.sub(r"_\d+m$", "", variable.name)
            return [_Field(f"{stem}_{height:g}m{unit}", variable, {dimension: level}) for level, height in heights]
    return [_Field(variable.name + unit, variable, {})]


def _points(
    name: str, dataset: Any, options: ReadOptions
) -> tuple[list[tuple[tuple[float, float] | None, dict[str, int]]], tuple[str, ...]]:
    """The nearest few points, each with its position and its index along the grid's dimensions."""
    north, east = _variable(dataset, "latitude", "lat"), _variable(dataset, "longitude", "lon")
    if north is None or east is None:
        return [(None, {})], ()
    latitudes, longitudes, dimensions = _whole(name, north), _whole(name, east), north.dimensions
    if east.dimensions != dimensions:
        if latitudes.size * longitudes.size > _MAX_VALUES:
            raise InputError(f"{name}: its grid has over {_MAX_VALUES:,} points")
        latitudes, longitudes = np.meshgrid(latitudes, longitudes, indexing="ij")
        dimensions += east.dimensions
    nearest, notes = nearest_points(name, latitudes.ravel(), longitudes.ravel(), options)
    return [
        (
            (round(float(latitudes.flat[point]), 4), round(float(longitudes.flat[point]), 4)),
            dict(zip(dimensions, map(int, np.unravel_index(point, latitudes.shape)), strict=False)),
        )
        for point in nearest[:_POINTS_TRIED]
    ], notes


def _series(name: str, field: _Field, along: str, point: dict[str, int]) -> np.ndarray:
    variable = field.variable
    index: dict[str, int | slice] = {**point, **field.level, along: slice(None)}
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    for dimension, size in sizes.items():
        if dimension not in index and size != 1 and (dimension, size) != ("expver", 2):
            raise InputError(f"{name}: {variable.name} has {size} entries along {dimension}; keep one in the file")

    def at_version(version: int) -> np.ndarray:
        return _floats(variable[tuple(({"expver": version} | index).get(d, 0) for d in variable.dimensions)])

    # Final and preliminary ERA5 each fill the other's gaps.
    values = at_version(0)
    return np.where(np.isnan(values), at_version(1), values) if sizes.get("expver") == 2 else values
