"""Weather in a text file or a workbook: from each block of rows, the time and the columns of each quantity."""

from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...files.cells import listed, shown
from ...files.numbers import parse_numbers
from ...files.tables import Table
from .cleaning import Recorded
from .column_choice import NoWeather, choose_columns
from .headings import Column, base_name
from .options import ReadOptions
from .places import EITHER_MARK, numbers_in, one_point, place_columns, tables_by_turbine
from .quantities import RAIN
from .table_structure import Block, blocks_of
from .times import is_stamped_at_end, read_times, zone_stated_above


def read_tabular(name: str, content: bytes, options: ReadOptions) -> tuple[list[list[Recorded]], list[str]]:
    """Return what each block holds, and a note on each block that gave nothing."""
    found, notes, refusals = [], [], []
    for block in blocks_of(name, content, options):
        try:
            found.append(_read_block(block, options))
        except NoWeather as refusal:
            refusals.append(refusal)
            notes.append(f"nothing was read from the block on line {block.line}, under {listed(block.headings)}")
            block.read({})
    if not found:
        raise refusals[-1]
    return found, notes


def _read_block(block: Block, options: ReadOptions) -> list[Recorded]:
    name, headings, form = block.sheet.name, block.headings, block.form
    columns = choose_columns(name, headings, form, options)
    if not block.time:
        raise InputError(
            f"{name}: there is no time column among {listed(headings)}. "
            "Weather is fitted month by month, so each row needs its date; --time-column names the column"
        )
    places = {str(place): place for column in columns for place in column.places}
    places |= block.time | place_columns(headings, block.first[1], taken=places.values())
    if form.wet_time and form.wet_time[0] in (names := [*map(base_name, headings)]):
        places["wet_time"] = names.index(form.wet_time[0])
    twins = {  # as where each sensor has a clock of its own
        f"{role} {other}": other
        for role, place in block.time.items()
        for other, heading in enumerate(headings)
        if heading == headings[place] != "" and other not in block.time.values()
    }
    table = block.read(places | twins)
    for twin in twins:
        if (table.cells[twin] != table.cells[twin.split()[0]]).any():
            raise InputError(f"{name}: two columns named {shown(headings[twins[twin]])} hold different times; keep one")
    if len(table) < 2 and form.interval_s is None:
        raise NoWeather(f"{name}: there is one row under the header on line {block.line}, so there is no time step")
    table, position, notes = one_point(table, options)
    notes += block.sheet.notes
    if periods := [column for column in columns if len(columns) > 1 and _is_wave_period(table, column, options)]:
        columns.remove(periods[0])
        notes += (f"{shown(periods[0].heading)} is taken for the waves' peak period, and not for rain",)
    return list(_recorded(block, table, columns, position, notes))


def _recorded(
    block: Block, whole: Table, columns: list[Column], position: tuple[float, float] | None, notes: tuple[str, ...]
) -> Iterator[Recorded]:
    form, options = block.form, block.options
    clock = ", ".join(block.headings[place] for role, place in block.time.items() if role != "zone")
    tables = list(tables_by_turbine(whole, options))
    if options.turbine_id is None and (stray := len(whole) - sum(len(table) for _, table in tables)):
        notes += (f"dropped {stray:,} rows that name no turbine, or one that has no other row",)
    for turbine, table in tables:
        time, zone, time_notes = read_times(table, form, options, zone_stated_above(block.above))
        for column in columns:
            parts, unreadable = _values(table, column)
            wet_time_s = None
            if column.quantity is RAIN and form.wet_time and "wet_time" in table:
                wet_time_s = numbers_in(table, "wet_time").clip(-1, 1e6) * form.wet_time[1]
            yield Recorded(
                table.name,
                form,
                column,
                time,
                parts,
                clock,
                zone,
                column.quantity in form.stamped_at_end or is_stamped_at_end(clock, block.above),
                unreadable,
                wet_time_s,
                position,
                turbine or column.turbine,
                notes + time_notes,
            )


def _is_wave_period(table: Table, column: Column, options: ReadOptions) -> bool:
    """Rain and the peak period are both called tp. Most hours are dry, and no period is under a second."""
    if column.quantity is not RAIN or base_name(column.heading) != "tp" or column.unit_from == "the file":
        return False
    values = numbers_in(table, str(column.places[0]))
    values = values[(values >= 0) & (values < 99)]
    return options.rain_column is None and len(values) > 0 and bool(np.median(values) >= 1)


def _values(table: Table, column: Column) -> tuple[list[np.ndarray], np.ndarray]:
    """Return the column's numbers, and which rows hold text that is none."""
    parts, unreadable = [], np.zeros(len(table), bool)
    for name in map(str, column.places):
        values, bad, _ = parse_numbers(table.cells[name], EITHER_MARK, unit=table.unit(name))
        if bad.sum() > max(2, np.count_nonzero(~np.isnan(values))):
            first = table.problems(name, np.arange(len(bad)) == bad.argmax(), "is not a number")[0]
            raise InputError(f"{table.name}, {first}, nor are most of the column's cells")
        parts.append(values)
        unreadable |= bad
    return parts, unreadable
