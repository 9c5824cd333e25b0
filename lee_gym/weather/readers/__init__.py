"""Weather files as users download them, read into common units. See docs/weather-files.md."""

from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...files.text import unpack
from ..records import Records, Series
from .cleaning import Recorded, clean
from .headings import NoWeather, places_named
from .netcdf import SIGNATURES, read_netcdf
from .options import ReadOptions
from .quantities import QUANTITIES, Quantity
from .summary import summarise
from .tabular import read_tabular

__all__ = ["ReadOptions", "read_records", "summarise"]

_NO_OPTIONS = ReadOptions()
_DOCUMENTS = (".pdf", ".html", ".htm", ".md", ".png", ".jpg", ".json", ".xml", ".docx")


def read_records(paths: Iterable[str | Path] | str | Path, options: ReadOptions = _NO_OPTIONS) -> Records:
    """Read wind, rain and waves from files of any known format: one Series for each file and quantity, none empty.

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
    for quantity, files in found.items():
        _check_column_was_found(quantity.flag, options.column(quantity), [s.sources[0]["column"] for s in files])
    clocks = [series.sources[0]["time_column"] for files in found.values() for series in files]
    _check_column_was_found("time", options.time_column, clocks)
    return Records(**{quantity.key: tuple(series) for quantity, series in found.items()})


def _check_column_was_found(flag: str, wanted: str | None, read: list[str]) -> None:
    """A named column need not be in every file, but a misspelt one must not pass."""
    if wanted is not None and not any(places_named([both, *both.split(", ")], wanted) for both in read):
        raise InputError(f"--{flag}-column: no file has values in a column {wanted!r}")


def _read_file(path: str | Path, options: ReadOptions) -> list[tuple[Quantity, Series]]:
    """An archive's descriptions and station histories are passed over, as long as another member holds weather."""
    members = unpack(path)
    found: list[tuple[Quantity, Series]] = []
    skipped: list[NoWeather] = []
    for name, content in members:
        if len(members) > 1 and name.lower().endswith(_DOCUMENTS):
            continue
        try:
            found += _valid_series(_read_member(name, content, options))
        except NoWeather as error:
            skipped.append(error)
    if not found:
        raise InputError("\n".join(map(str, skipped[:5])) or f"{path}: the archive holds no weather file")
    if skipped:
        found[0][1].sources[0]["warnings"].append(f"files in the archive that hold no weather: {len(skipped)}")
    return found


def _read_member(name: str, content: bytes, options: ReadOptions) -> list[Recorded]:
    if content.startswith(b"GRIB"):
        raise InputError(f"{name}: GRIB is not read; download the data as NetCDF or CSV")
    return (read_netcdf if content.startswith(SIGNATURES) else read_tabular)(name, content, options)


def _valid_series(columns: list[Recorded]) -> list[tuple[Quantity, Series]]:
    cleaned = [(recorded.column.quantity, clean(recorded)) for recorded in columns]
    valid = [(quantity, series) for quantity, series in cleaned if len(series.values)]
    if empty := " and ".join(series.sources[0]["column"] for _, series in cleaned if not len(series.values)):
        if not valid:
            raise NoWeather(f"{columns[0].file}: there is no valid value in {empty}")
        valid[0][1].sources[0]["warnings"].append(f"there is no valid value in {empty}")
    return valid
