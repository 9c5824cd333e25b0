"""The flags for reading inspection logs, which ``lee advise``, ``lee rul`` and ``lee cracks`` share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

Command = Callable[..., None]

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
    "status": ("status", "whether work was done"),
    "type": ("damage_type", "the type of damage"),
    "category": ("category", "the category or severity"),
    "side": ("side", "the side of the blade"),
    "distance": ("distance", "the distance from the root"),
    "material": ("material", "the material or product of a repair"),
    "contractor": ("contractor", "who inspected"),
}
_FLAGS: dict[str, tuple[Any, str, str]] = {  # the keywords of LogKeywords
    "commissioned": (
        str,
        "DATE|FILE",
        "When the turbines were commissioned: a date, or a table of turbines and dates.",
    ),
    "repairs": (list[Path], "FILE", "A file whose rows are repairs. May be given again."),
    "date_order": (str, "dmy|mdy", "The order in dates like 01/02/2024, where a file leaves it open."),
    "encoding": (str, "NAME", "Of text files, such as cp1252 or cp1251. [default: detected]"),
}


def with_log_options(**further_columns: tuple[str, str]) -> Callable[[Command], Command]:
    """Give a command the reading flags in place of its parameter ``log_options``, which gets them as keywords."""
    columns = {f"{word}_column": column for word, column in (_COLUMNS | further_columns).items()}
    flags = _FLAGS | {name: (list[str], "NAME", f"The heading of {what}.") for name, (_, what) in columns.items()}

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters

        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            given = {name: arguments[name] if name in own else arguments.pop(name) for name in flags}
            headings = {column: given[name] for name, (column, _) in columns.items() if given[name]}
            fields = {name: given[name] for name in _FLAGS if given[name] is not None}
            command(**arguments, log_options={"columns": headings, **fields})

        parameters = [parameter for parameter in own.values() if parameter.name != "log_options"]
        for name, (kind, metavar, text) in flags.items():
            spellings = ["--" + name.replace("_", "-"), *["--severity-column"] * (name == "category_column")]
            annotation = Annotated[kind | None, Option(*spellings, metavar=metavar, help=text)]  # type: ignore[valid-type]
            if name not in own:
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
                )
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


with_crack_options = with_log_options(
    **{f"crack_length_{unit}": (f"crack_length_{unit}", f"the crack's length in {unit}") for unit in ("m", "cm", "mm")},
    alarm=("alarm", "the monitoring alarm"),
)
