"""The flags that say how to read inspection logs and weather files, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

Command = Callable[..., None]
Flags = dict[str, tuple[Any, str, str]]  # each keyword's type, placeholder and help

_COLUMNS = {  # each flag's word, the column that it names, and what that holds
    "site": ("site", "the wind farm"),
    "turbine": ("turbine", "the turbine"),
    "blade": ("blade", "the blade"),
    "date": ("date", "the date"),
    "age_months": ("age_months", "the age in months"),
    "age_years": ("age_years", "the age in years"),
    "repair_date": ("repair_date", "the date of a repair"),
    "commissioned": ("commissioned", "the date of commissioning"),
    "event": ("event", "the event"),
    "work": ("work", "the description of a repair"),
    "status": ("status", "whether work was done"),
    "type": ("damage_type", "the type of damage"),
    "category": ("category", "the category or severity"),
    "side": ("side", "the side of the blade"),
    "distance": ("distance", "the distance from the root"),
    "material": ("material", "the material or product of a repair"),
    "contractor": ("contractor", "who inspected"),
}
_FLAGS: Flags = {  # the keywords of LogKeywords
    "commissioned": (
        str,
        "DATE|FILE",
        "When the turbines were commissioned: a date, or a table of turbines and dates.",
    ),
    "repairs": (list[Path], "FILE", "A file whose rows are repairs. May be given again."),
    "ignore_columns": (list[str], "NAME", "A heading that is neither read nor asked about. May be given again."),
    "date_order": (str, "dmy|mdy", "The order in dates like 01/02/2024, where a file leaves it open."),
    "encoding": (str, "NAME", "Of text files, such as cp1252 or cp1251. [default: detected]"),
}
_WEATHER_FLAGS: Flags = {  # the keywords of WeatherKeywords
    "time_column": (str, "NAME", "The time column, or DATE,TIME for two."),
    "wind_column": (str, "NAME", "The wind speed column, or U,V for its two parts."),
    "rain_column": (str, "NAME", "The rain column, or A,B for two parts to add up. 'none' leaves a quantity out."),
    "wave_column": (str, "NAME", "The column of significant wave height."),
    "wind_unit": (str, "UNIT", "Where a file states none: m/s, km/h, knots, mph or ft/s."),
    "rain_unit": (str, "UNIT", "Where a file states none: mm, cm, m or inch per time step, or a rate such as mm/h."),
    "wave_unit": (str, "UNIT", "Where a file states none: m, cm or ft."),
    "wind_height": (float, "METRES", "Height of the wind where a file states none. Of several, the nearest is read."),
    "time_zone": (str, "ZONE", "Where a file states none, such as Europe/Berlin or UTC+1. [default: UTC]"),
    "date_order": (str, "dmy|mdy", "The order in dates like 01/02/2024, where a file leaves it open."),
    "latitude": (float, "DEGREES", "North. With --longitude, chooses the grid point. [default: the grid's middle]"),
    "longitude": (float, "DEGREES", "East."),
    "turbine_id": (str, "NAME", "The turbine or station to read, of several in a file. [default: the turbines' mean]"),
    "rain_values": (str, "amounts|total", "Whether rain is each step's amount or a running total. [default: detected]"),
    "rain_hours": (float, "HOURS", "The time that each value of rain covers. [default: the rows' step]"),
    "place_column": (str, "NAME", "The column that tells turbines, stations or heights apart. [default: detected]"),
    "bad_values": (str, "NAME=MARKS", "Marks of bad values, such as 'QC=3,4;Icing=yes', or none. [default: detected]"),
    "encoding": (str, "NAME", "Of text files, such as cp1252 or cp1251. [default: detected]"),
}


def _with_flags(parameter: str, flags: Flags, gather: Callable[[dict[str, Any]], Any]) -> Callable[[Command], Command]:
    """Give a command these flags in place of one parameter, which gets what ``gather`` makes of their values."""

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters

        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            given = {name: arguments[name] if name in own else arguments.pop(name) for name in flags}
            command(**arguments, **{parameter: gather(given)})

        parameters = [one for one in own.values() if one.name != parameter]
        for name, (kind, metavar, text) in flags.items():
            spellings = [
                "--" + name.replace("_", "-").replace("columns", "column"),
                *["--severity-column"] * (name == "category_column"),
            ]
            annotation = Annotated[kind | None, Option(*spellings, metavar=metavar, help=text)]  # type: ignore[valid-type]
            if name not in own:
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
                )
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {one.name: one.annotation for one in parameters}
        return with_flags

    return decorate


def with_log_options(**further_columns: tuple[str, str]) -> Callable[[Command], Command]:
    """Give a command the reading flags in place of its parameter ``log_options``, which gets them as keywords."""
    columns = {f"{word}_column": column for word, column in (_COLUMNS | further_columns).items()}
    flags = _FLAGS | {name: (list[str], "NAME", f"The heading of {what}.") for name, (_, what) in columns.items()}

    def keywords(given: dict[str, Any]) -> dict[str, Any]:
        headings = {column: given[name] for name, (column, _) in columns.items() if given[name]}
        return {"columns": headings} | {name: given[name] for name in _FLAGS if given[name] is not None}

    return _with_flags("log_options", flags, keywords)


with_read_options = _with_flags("options", _WEATHER_FLAGS, dict)
with_crack_options = with_log_options(
    **{f"crack_length_{unit}": (f"crack_length_{unit}", f"the crack's length in {unit}") for unit in ("m", "cm", "mm")},
    alarm=("alarm", "the monitoring alarm"),
)
