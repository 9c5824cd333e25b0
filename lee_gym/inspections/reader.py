"""Read inspection and repair logs as operators keep them and as vendors export them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np

from ..errors import InputError
from ..files.cells import TEXT, shown
from ..files.dates import parse_dates
from .columns import check_given, missing, open_tables, settled
from .log import InspectionLog
from .options import LogOptions
from .rows import MAX_AGE_MONTHS, rows_of
from .turbines import date_rows, name_turbines
from .unused import judge_unused
from .words import COMMISSIONED, CRACK, EROSION, REPAIR, UNSTATED

LogFiles = str | Path | Sequence[str | Path]


def read_inspections(
    files: LogFiles,
    options: LogOptions,
    *,
    by_age: bool = False,
    preview: bool = False,
    further: Mapping[str, Sequence[str]] = MappingProxyType({}),
) -> InspectionLog:
    """Read files into one log, in any order of files and rows. The caller reads the findings, and calls ``refuse``.

    Args:
        by_age: the caller works with blades and their ages. Otherwise every row needs a turbine and a date.
        preview: the caller only shows the log, so it needs no commissioning, and a doubtful column is only named.
        further: the caller's own columns, each with its usual headings.
    """
    paths = [files] if isinstance(files, str | Path) else list(files)
    if not paths and not options.repairs:
        raise InputError("give at least one log")
    usual_start = _as_day(options.commissioned, options.date_order)
    roles = {os.path.realpath(path): (path, UNSTATED) for path in paths}  # a file that is given twice is read once
    roles |= {os.path.realpath(path): (path, REPAIR) for path in options.repairs}
    sources = list(roles.values())
    if options.commissioned is not None and np.isnat(usual_start):
        sources.append((options.commissioned, COMMISSIONED))

    log = InspectionLog()
    tables = [(table, role) for path, role in sources for table in open_tables(log, path, options, further)]
    check_given([table for table, _ in tables], options)
    for table, _ in tables:
        if "turbine" not in table and not (by_age and "blade" in table):
            raise missing(table, *(("blade", "blade") if by_age else ("turbine", "turbine")))
        log.tables.append(settled(log, table, "category" if by_age else "severity", options))
        log.problems.append([])
    parts = [rows_of(log, file, options, role, by_age) for file, (_, role) in enumerate(tables)]
    log.rows = rows = np.concatenate(parts)
    if not len(rows):
        raise InputError(f"{log.tables[0].name}: no row is left; {log.warnings[-1]}")

    has_turbines = np.array(["turbine" in table for table in log.tables])[rows["file"]]
    log.reject(has_turbines & (rows["turbine_text"] == ""), "turbine", "the cell is empty; each row needs its turbine")
    name_turbines(log)
    judge_unused(log, options, CRACK if by_age else EROSION, preview)
    if np.isnat(usual_start) and not (rows["event"] == COMMISSIONED).any() and not preview:
        _check_needs_no_start(log, by_age)
    date_rows(log, usual_start, by_age, preview)
    log.reject(rows["age_months"] > MAX_AGE_MONTHS, "date", "{cell} is over 100 years after the commissioning")
    return log


def _as_day(commissioned: str | Path | None, date_order: str | None) -> np.datetime64:
    """The date that ``--commissioned`` gives, or NaT if it gives none or a table."""
    if commissioned is None or os.path.isfile(commissioned):
        return np.datetime64("NaT", "D")
    return parse_day("--commissioned", str(commissioned), date_order, "a date such as 2019-06-01, or a table")


def parse_day(flag: str, text: str, date_order: str | None, wanted: str) -> np.datetime64:
    """The day that a flag gives. A month gives its first day."""
    cell = text.strip()
    dates = parse_dates(np.array([cell if cell.isprintable() else "?"], TEXT), date_order)
    if np.isnat(dates.time[0]):
        hint = "; give --date-order dmy or mdy" if dates.undecided[0] else ""
        raise InputError(f"{flag} must be {wanted}, not {shown(cell)}{hint}")
    return dates.time[0].astype("M8[D]")


def _check_needs_no_start(log: InspectionLog, by_age: bool) -> None:
    """One message for a whole export, and not one for each of its turbines."""
    if not by_age or not np.isnat(log.rows["day"]).all():
        log.refuse()
        raise InputError(
            f"{log.tables[0].name} does not say when its turbines were commissioned. Give --commissioned a date, "
            "such as 2019-06-01, or a table of turbines and dates; or add a 'commissioned' row for each turbine"
        )
