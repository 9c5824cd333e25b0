"""Weather in a NetCDF file: ERA5 from either generation of the Climate Data Store, and CF files like NORA3's."""

import math
import re
import struct
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...errors import InputError
from .bad_values import is_mark_heading
from .cleaning import Recorded
from .column_choice import NoWeather, choose_columns
from .formats import NETCDF, recognise
from .headings import base_name
from .options import ReadOptions
from .places import nearest_points
from .quantities import RAIN

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")

_MAX_VALUES = 30_000_000  # along time or over the grid; a small file can declare any size
_MAX_LEVELS = 200
_POINTS_TRIED = 9
_CLOCKS = ("valid_time", "time", "TIME", "Time")
_SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_Point = tuple[dict[str, float], dict[str, int]]  # its position, and its index along the grid's dimensions
_YEARS_S = np.array(["1800", "2200"], "M8[s]").astype(np.int64)


@dataclass(frozen=True)
class _Field:
    """A variable, at one height if it has several."""

    heading: str
    variable: Any
    level: dict[str, int]

    def at(self, along: str, point: dict[str, int]) -> np.ndarray:
        """A row of values in time for each entry along any further axis, such as a buoy's depths."""
        fixed, axes = point | self.level, self.variable.dimensions
        free = [(axis, size) for axis, size in zip(axes, self.variable.shape, strict=True) if axis not in fixed]
        if math.prod(size for _, size in free) > _MAX_VALUES:
            raise ValueError(f"{self.heading} has over {_MAX_VALUES:,} values at one point")
        values = _floats(self.variable[tuple(fixed.get(axis, slice(None)) for axis in axes)])
        return np.moveaxis(values, [axis for axis, _ in free].index(along), -1).reshape(-1, dict(free)[along])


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
    dated = [key for key, v in dataset.variables.items() if v.ndim == 1 and " since " in str(getattr(v, "units", ""))]
    clock = _variable(dataset, options.time_column or "", *_CLOCKS, *dated * (len(dated) == 1))
    if clock is None or clock.ndim != 1:
        raise NoWeather(f"{name}: it has no time axis named time or valid_time; --time-column names another")
    time, along = _times(name, clock), clock.dimensions[0]
    fields = [field for v in dataset.variables.values() if along in v.dimensions for field in _fields(dataset, v)]
    headings = [field.heading for field in fields]
    about = " ".join(str(getattr(dataset, key, ""))[:500] for key in ("title", "source", "summary", "product"))
    form = recognise([*headings, "latitude"], f"{about} {PurePath(name).name}", otherwise=NETCDF)
    legend = {base_name(field.heading): text for field in fields if (text := _description(field.variable))}
    form = replace(form, legend=legend | dict(form.legend))
    points, notes = _points(name, dataset, options)
    flags = {"time-zone": options.time_zone, "date-order": options.date_order, "encoding": options.encoding}
    idle = [f"--{flag} {given}" for flag, given in flags.items() if given not in (None, "UTC")]
    notes += tuple(f"NetCDF states its own times and text, so {flag} was not applied" for flag in idle)
    columns, found = choose_columns(name, headings, form, options), []
    others = [field for at, field in enumerate(fields) if all(at not in column.places for column in columns)]
    facts = {"time_column": clock.name, "time_zone": "UTC (the file)"}
    facts["other_columns"] = [field.heading for field in others if field.variable is not clock]
    bounds = _variable(dataset, str(getattr(clock, "bounds", "")))
    first, last = _floats(bounds[0])[[0, -1]] if bounds is not None and bounds.ndim == 2 else (0, 0)
    span_s = round((last - first) * _SECONDS_IN[clock.units.lower().split()[0].rstrip("s")]) if last > first else None
    for column in columns:
        field = fields[column.places[0]]
        # Waves have no values on land, nor between the points of their coarser grid.
        position, point = next((each for each in points if not np.isnan(field.at(along, each[1])).all()), points[0])
        moved = (f"the nearest point has no {column.quantity.label}; read the next",) * (position is not points[0][0])
        rows = field.at(along, point)
        cells, entry = _entries(name, field, rows, options)
        parts = [rows[cells], *(fields[place].at(along, point)[cells] for place in column.places[1:])]
        marks = {}
        for flag in (other for other in others if _may_mark(other, field.variable, options)):
            codes, at = np.unique(np.broadcast_to(flag.at(along, point), rows.shape)[cells], return_inverse=True)
            marks[flag.heading] = np.where(np.isnan(codes), "", np.strings.mod("%g", codes))[at]
        at_end = column.quantity in form.stamped_at_end or (column.quantity is RAIN and first < last == clock[0])
        column = replace(column, span_s=span_s or column.span_s) if column.quantity is RAIN else column
        read = (time, parts, facts | position, at_end, marks, column.turbine or entry, notes + moved)
        found.append(Recorded(name, form, column, *read, np.zeros(len(time), bool)))
    return found


def _entries(name: str, field: _Field, rows: np.ndarray, options: ReadOptions) -> tuple[Any, str | None]:
    """Rows that fill one another's gaps are one record, as final and preliminary ERA5 are. Of others, one is chosen."""
    known = ~np.isnan(rows)
    if known.sum(axis=0).max() <= 1 or "expver" in field.variable.dimensions:
        return (known.argmax(axis=0), np.arange(rows.shape[1])), None
    if not (options.turbine_id or "").isdecimal() or not 1 <= int(options.turbine_id or 0) <= len(rows):
        cause = f"{field.heading} has {len(rows)} series along {', '.join(field.variable.dimensions)}"
        raise InputError(f"{name}: {cause}; choose one with --turbine-id, from 1 to {len(rows)}")
    return int(options.turbine_id or 0) - 1, options.turbine_id


def _description(variable: Any) -> str:
    """What a variable says of itself, as a legend would: its name in the CF conventions or in words, or its flags."""
    if hasattr(variable, "flag_values") and hasattr(variable, "flag_meanings"):
        codes = re.findall(r"\d+", str(variable.flag_values))
        return ", ".join(map("=".join, zip(codes, str(variable.flag_meanings).split(), strict=False)))
    names = (str(getattr(variable, key, "unknown"))[:200] for key in ("standard_name", "long_name"))
    return next((name for name in names if name != "unknown"), "")


def _may_mark(field: _Field, variable: Any, options: ReadOptions) -> bool:
    attached = str(getattr(variable, "ancillary_variables", "")).split()
    is_flag = field.variable.name in attached or is_mark_heading(field.heading) or options.bad_marks(field.heading)
    is_numeric = np.dtype(field.variable.dtype).kind in "iuf"
    return bool(is_flag) and is_numeric and set(field.variable.dimensions) <= set(variable.dimensions)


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


def _points(name: str, dataset: Any, options: ReadOptions) -> tuple[list[_Point], tuple[str, ...]]:
    """The nearest few."""
    north, east = _variable(dataset, "latitude", "lat"), _variable(dataset, "longitude", "lon")
    if north is None or east is None:
        return [({}, {})], ()
    latitudes, longitudes, dimensions = _whole(name, north), _whole(name, east), north.dimensions
    if east.dimensions != dimensions:
        if latitudes.size * longitudes.size > _MAX_VALUES:
            raise InputError(f"{name}: its grid has over {_MAX_VALUES:,} points")
        latitudes, longitudes = np.meshgrid(latitudes, longitudes, indexing="ij")
        dimensions += east.dimensions
    nearest, notes = nearest_points(name, latitudes.ravel(), longitudes.ravel(), options)
    return [
        (
            {"latitude": round(float(latitudes.flat[point]), 4), "longitude": round(float(longitudes.flat[point]), 4)},
            dict(zip(dimensions, map(int, np.unravel_index(point, latitudes.shape)), strict=False)),
        )
        for point in nearest[:_POINTS_TRIED]
    ], notes
