"""Weather files as users download them, read into common units. See docs/weather-files.md."""

import re
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...files.cells import listed
from ...files.text import unpack
from ..records import Records, Series
from .column_choice import NoWeather, is_turbine
from .headings import places_named
from .merging import series_of_file, summarise
from .netcdf import SIGNATURES, read_netcdf
from .options import ReadOptions
from .quantities import QUANTITIES, RAIN, WIND, Quantity
from .tabular import read_tabular

__all__ = ["ReadOptions", "read_records", "summarise"]

_NO_OPTIONS = ReadOptions()
_DOCUMENTS = (".pdf", ".html", ".htm", ".md", ".png", ".jpg", ".json", ".xml", ".docx")
_NOT_READ = {
    b"GRIB": "GRIB is not read; download the data as NetCDF or CSV",
    b'"TOB': "Campbell's binary TOB files are not read; convert it to TOA5 with CardConvert",
    rb".*\s+DESIGN CONDITIONS": "an EPW file holds a typical year, pieced together; use the station's own records",
    b'{"': "JSON is not read; download the data as CSV",
}


def read_records(paths: Iterable[str | Path] | str | Path, options: ReadOptions = _NO_OPTIONS) -> Records:
    """Read wind, rain and waves from files of any known format: a Series for each file and quantity, none empty.

    Each Series' ``sources`` tells what was understood and dropped; its "warnings" are for the user to see.
    Raises InputError for a file that gives no valid value, and where a unit or the order of a date is open.
    """
    found: dict[Quantity, list[Series]] = {quantity: [] for quantity in QUANTITIES}
    paths = [paths] if isinstance(paths, str | Path) else list(paths)
    if not paths:
        raise InputError("give at least one weather file")
    for path in paths:
        for quantity, series in _read_file(path, options):
            found[quantity].append(series)
    _check_flags_were_used(found, options)
    return Records(**{quantity.key: tuple(series) for quantity, series in found.items()})


def _check_flags_were_used(found: dict[Quantity, list[Series]], options: ReadOptions) -> None:
    """A flag need not concern every file. But a misspelt name must not pass, nor a flag that concerns none."""
    sources = [series.sources[0] for files in found.values() for series in files]
    columns = {q.flag: (options.column(q), [s.sources[0]["column"] for s in files]) for q, files in found.items()}
    columns["time"] = options.time_column, [source["time_column"] for source in sources]
    for flag, (wanted, read) in columns.items():
        if wanted not in (None, "none") and not any(places_named([both, *both.split(", ")], wanted) for both in read):
            raise InputError(f"--{flag}-column: no file has values in a column {wanted!r}")
    if options.place_column and not any(source.get("turbines") for source in sources):
        raise InputError(f"--place-column: no file has names in a column {options.place_column!r}")
    for entry in (options.bad_values or "none").split(";"):
        named = (heading for source in sources for heading in source["mark_columns"])
        if entry != "none" and not any(map(ReadOptions(bad_values=entry).bad_marks, named)):
            raise InputError(f"--bad-values: no file has a column {entry.rpartition('=')[0]!r}")
    turbines = [turbine for source in sources for turbine in source.get("turbines", ())]
    is_sheet = any(source.get("sheet") == options.turbine_id for source in sources)
    if (name := options.turbine_id) is not None and not is_sheet and not any(is_turbine(t, name) for t in turbines):
        among = f", only of {listed(dict.fromkeys(turbines))}" if turbines else ""
        raise InputError(f"--turbine-id: no file has values of {name!r}{among}")
    needs = {f"--{q.flag}-unit": (options.unit(q), q.label, bool(found[q])) for q in QUANTITIES} | {
        "--wind-height": (options.wind_height, WIND.label, bool(found[WIND])),
        "--rain-values": (options.rain_values, RAIN.label, bool(found[RAIN])),
        "--rain-hours": (options.rain_hours, RAIN.label, bool(found[RAIN])),
        "--latitude": (options.latitude, "grid of positions", any("latitude" in source for source in sources)),
    }
    for flag, (given, what, is_there) in needs.items():
        if given is not None and not is_there:
            sources[0]["warnings"].append(f"{flag} was not applied: no {what} was read")


def _read_file(path: str | Path, options: ReadOptions) -> list[tuple[Quantity, Series]]:
    """An archive's descriptions and station histories are passed over, as long as another member holds weather."""
    members = unpack(path)
    found: list[tuple[Quantity, Series]] = []
    skipped: dict[str, NoWeather] = {}
    for name, content in members:
        if len(members) > 1 and name.lower().endswith(_DOCUMENTS):
            continue
        try:
            found += _read_member(name, content, options)
        except NoWeather as error:
            skipped[Path(name).name] = error
    if not found:
        raise InputError("\n".join(map(str, [*skipped.values()][:5])) or f"{path}: the archive holds no weather file")
    if skipped:
        found[0][1].sources[0]["warnings"].append(f"no weather was read from these in the archive: {listed(skipped)}")
    return found


def _read_member(name: str, content: bytes, options: ReadOptions) -> list[tuple[Quantity, Series]]:
    if cause := next((cause for start, cause in _NOT_READ.items() if re.match(start, content[:500])), None):
        raise InputError(f"{name}: {cause}")
    if content.startswith(SIGNATURES):
        return series_of_file([read_netcdf(name, content, options)], [], options)
    return series_of_file(*read_tabular(name, content, options), options)
