"""The types of the tables that functions take, and the keywords that say how to read them."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from ..errors import InputError
from ..files.frames import TableFiles
from ..inspections.options import LogOptions, Saved
from ..scenario.fields import Logs
from .result import FilePath

if TYPE_CHECKING:
    import pandas as pd

    from ..weather.readers import ReadOptions

TableLike: TypeAlias = "FilePath | pd.DataFrame"
TablesLike: TypeAlias = "TableLike | Iterable[TableLike]"
MonthLike: TypeAlias = str | datetime.date

_NONE_SAVED = Logs()


class LogKeywords(TypedDict, total=False):
    """The keywords of every function that reads [inspection logs](logs.md). All are optional.

    Attributes:
        commissioned: a date for every turbine that has none of its own, or a table of turbines and dates.
        repairs: tables whose rows are repairs, unless they name another event.
        columns: headings that are not recognised, by column, such as `{"turbine": "Anlage"}`.
        ignore_columns: headings that are neither read nor asked about.
        erosion_types: types of damage that count as erosion, beside those that are known to.
        date_order: `dmy` or `mdy`, for dates like 01/02/2024.
        encoding: of text files, such as `cp1251`. By default it is detected.
    """

    commissioned: "TableLike | datetime.date | None"
    repairs: "TablesLike | None"
    columns: Mapping[str, str | Sequence[str]]
    ignore_columns: Sequence[str] | None
    erosion_types: Sequence[str] | None
    date_order: str | None
    encoding: str | None


class WeatherKeywords(TypedDict, total=False):
    """The keywords of every function that reads [weather files](weather-files.md#flags). What a file states holds.

    Attributes:
        time_column: the heading of the times, or `DATE,TIME` for two.
        wind_column: the heading of the wind speed, or `U,V` for its two parts.
        rain_column: the heading of the rain, or `A,B` for two parts to add up. `none` leaves a quantity out.
        wave_column: the heading of the significant wave height.
        wind_unit: where a file states none: `m/s`, `km/h`, `knots`, `mph` or `ft/s`.
        rain_unit: where a file states none: `mm`, `cm`, `m` or `inch` for each step, or a rate such as `mm/h`.
        wave_unit: where a file states none: `m`, `cm` or `ft`.
        wind_height: in m, where a file states none. Of several heights in a file, the nearest is read.
        time_zone: where a file states none, such as `Europe/Berlin` or `UTC+1`. By default UTC.
        date_order: `dmy` or `mdy`, for dates like 01/02/2024.
        latitude: in degrees north, to choose a grid point. By default the grid's middle.
        longitude: in degrees east, likewise.
        encoding: of text files, such as `cp1251`. By default it is detected.
        turbine_id: the turbine or station to read, of several. By default the turbines' mean.
        rain_values: `amounts` or `total`, if a running total is not told rightly from amounts.
        rain_hours: the time that each value of rain covers, if it is not the step between rows.
        place_column: the heading of the column that tells turbines, stations or heights apart.
        bad_values: the marks of bad values by their column, such as `QC=3,4;Icing=yes`, or `none`.
    """

    time_column: str | None
    wind_column: str | None
    rain_column: str | None
    wave_column: str | None
    wind_unit: str | None
    rain_unit: str | None
    wave_unit: str | None
    wind_height: float | None
    time_zone: str | None
    date_order: str | None
    latitude: float | None
    longitude: float | None
    encoding: str | None
    turbine_id: str | None
    rain_values: str | None
    rain_hours: float | None
    place_column: str | None
    bad_values: str | None


def log_options(files: TableFiles, keywords: Mapping[str, Any], saved: Logs = _NONE_SAVED) -> LogOptions:
    """A keyword wins over what the scenario has saved. Headings and types are added to its own."""
    given = saved.model_dump(include={"commissioned", "date_order", "encoding"}) | _known(keywords, LogOptions)
    if isinstance(start := given.get("commissioned"), str | datetime.date):
        given["commissioned"] = date_flag(start)
    elif start is not None:
        given["commissioned"] = files.one("commissioned", start)
    given["repairs"] = files.many("repairs", given.get("repairs"))
    for name in ("erosion_types", "ignore_columns"):
        given[name] = [*_listed(given.get(name, ())), *map(Saved, getattr(saved, name))]
    given["columns"] = {column: _listed(headings) for column, headings in given.get("columns", {}).items()}
    typed = {
        name for names in (*given["columns"].values(), _listed(keywords.get("ignore_columns") or ())) for name in names
    }
    for column, headings in saved.columns.items():
        given["columns"].setdefault(column, []).extend(Saved(one) for one in _listed(headings) if one not in typed)
    return LogOptions(**given)


def log_inputs(logs: Sequence[Any], options: LogOptions) -> list[Any]:
    """Every file that reading these logs opens, so that no output replaces one."""
    return [*logs, *options.repairs, options.commissioned]


def read_options(keywords: Mapping[str, Any]) -> "ReadOptions":
    from ..weather.readers import ReadOptions

    return ReadOptions(**_known(keywords, ReadOptions))


def date_flag(month: MonthLike | None) -> str | None:
    """A date or a pandas Period as the text of a flag."""
    if isinstance(month, datetime.date):
        return month.isoformat()[:10]
    return None if month is None else str(month)


def _known(keywords: Mapping[str, Any], options: Any) -> dict[str, Any]:
    names = [field.name for field in fields(options)]
    if unknown := [name for name in keywords if name not in names]:
        raise InputError(f"unknown keyword {unknown[0]!r}; those that say how to read the files are {', '.join(names)}")
    return {name: value for name, value in keywords.items() if value is not None}


def _listed(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)
