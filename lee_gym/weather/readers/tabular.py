"""Weather in a text file or a workbook: from each block of rows, the time and the columns of each quantity."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...errors import InputError
from ...files.cells import listed, shown
from ...files.numbers import parse_numbers
from ...files.tables import Table
from .bad_values import is_mark_heading
from .cleaning import Recorded
from .column_choice import NoWeather, choose_columns
from .headings import Column, base_name, places_named
from .options import ReadOptions
from .places import EITHER_MARK, numbers_in, one_point, place_columns, tables_by_turbine, with_positions
from .quantities import RAIN
from .table_structure import Block, blocks_of
from .times import is_stamped_at_end, read_times

_MAX_MARK_COLUMNS = 30


def read_tabular(name: str, content: bytes, options: ReadOptions) -> tuple[list[list[Recorded]], list[str]]:
    """Return what each block holds, and a note on each block that gave nothing."""
    found, notes, refusals = [], [], []
    for block in blocks_of(name, content, options):
        try:
            found.append(list(_read_block(block, options)))
        except NoWeather as refusal:
            refusals.append(refusal)
            notes.append(f"nothing was read from the block on line {block.line}, under {listed(block.headings)}")
            block.read({})
    if not found:
        raise refusals[-1]
    return found, notes


def _read_block(block: Block, options: ReadOptions) -> Iterator[Recorded]:
    name, headings, form = block.sheet.name, block.headings, block.form
    columns = choose_columns(name, headings, form, options)
    if not block.time:
        raise InputError(
            f"{name}: there is no time column among {listed(headings)}. "
            "Weather is fitted month by month, so each row needs its date; --time-column names the column"
        )
    places = {str(place): place for column in columns for place in column.places}
    asked = dict(zip(("turbine", "number"), *places_named(headings, options.place_column)[:1] or [()], strict=False))
    places |= block.time | (asked or place_columns(headings, block.first[1], places.values()))
    if form.wet_time and form.wet_time[0] in (names := [*map(base_name, headings)]):
        places["wet_time"] = names.index(form.wet_time[0])
    twins = {  # as where each sensor has a clock of its own
        f"{role} {other}": other
        for role, place in block.time.items()
        for other, heading in enumerate(headings)
        if heading == headings[place] != "" and other not in block.time.values() and "#" not in str(options.time_column)
    }
    others = [at for at, heading in enumerate(headings) if at not in {*places.values(), *twins.values()}]
    may_mark = _may_mark(block, others)
    whole = block.read(places | twins | {str(at): at for at in may_mark})
    for twin in twins:
        if (whole.cells[twin] != whole.cells[twin.split()[0]]).any():
            advice = f"--time-column {headings[twins[twin]] + '#1'!r} reads the first, and #2 the second"
            raise InputError(f"{name}: two columns named {shown(headings[twins[twin]])} hold different times; {advice}")
    if "number" in whole:  # as where each farm counts its turbines from 1
        whole.cells["turbine"] = whole.cells["turbine"] + " " + whole.cells["number"]
    if len(whole) < 2 and form.interval_s is None:
        raise NoWeather(f"{name}: there is one row under the header on line {block.line}, so there is no time step")
    whole, facts, notes = one_point(with_positions(whole, block.above), options)
    notes += block.sheet.notes
    if periods := [column for column in columns if len(columns) > 1 and _is_wave_period(whole, column, options)]:
        columns.remove(periods[0])
        notes += (f"{shown(periods[0].heading)} is taken for the waves' peak period, and not for rain",)
    tables = list(tables_by_turbine(whole, options))
    if options.turbine_id is None and (stray := len(whole) - sum(len(table) for _, table in tables)):
        notes += (f"dropped {stray:,} rows that name no turbine, or one that has no other row",)

    clock = ", ".join(headings[place] for role, place in block.time.items() if role != "zone")
    facts |= {"sheet": block.sheet.title, "other_sheets": block.other_sheets, "lines": whole.lines[[0, -1]].tolist()}
    facts |= {"time_column": clock, "other_columns": [headings[at] for at in others if headings[at]]}
    for turbine, table in tables:
        time, zone, time_notes = read_times(table, form, options, block.above)
        for column in columns:
            parts, unreadable = _values(table, column)
            # Of several flags under one heading, each follows its own column, unless the first follows the time.
            owner = {at: at + (1 if headings.index(headings[at]) - 1 in block.time.values() else -1) for at in may_mark}
            own = [at for at in may_mark if headings.count(headings[at]) == 1 or owner[at] in column.places]
            marks = {headings[at] or f"column {at + 1}": table.cells[str(at)] for at in own}
            wet_time_s = None
            if column.quantity is RAIN and form.wet_time and "wet_time" in table:
                wet_time_s = numbers_in(table, "wet_time").clip(-1, 1e6) * form.wet_time[1]
            at_end = column.quantity in form.stamped_at_end or is_stamped_at_end(clock, block.above)
            yield Recorded(
                name, form, column, time, parts, facts | {"time_zone": zone}, at_end, marks, turbine or column.turbine,
                notes + time_notes, unreadable, wet_time_s, partial(_way_to_part, block, others, clock),
            )  # fmt: skip


def _may_mark(block: Block, others: list[int]) -> list[int]:
    """The columns that are headed like flags, and those with few different cells. A provider's codes mark nothing."""
    rows = [cells for line, cells in block.sheet.head if line >= block.first[0]]
    asked = [at for at in others if block.options.bad_marks(block.headings[at] or f"column {at + 1}")]
    flags = [at for at in others if is_mark_heading(block.headings[at])]
    few = {at for at in others if len({cells[at] for cells in rows if at < len(cells)}) <= 6}
    likely = flags + sorted(few - {at for _, at in block.sheet.unsaved})
    return [*dict.fromkeys(asked + likely * (block.form.is_guess or not block.form.columns))][:_MAX_MARK_COLUMNS]


def _way_to_part(block: Block, others: list[int], clock: str) -> str:
    """What to do about rows of one time: name the column with the fewest different cells that tells them apart."""
    table = block.read(block.time | {str(at): at for at in others[:200]})
    times = list(zip(*map(table.text, block.time), strict=True))
    for at in sorted(others[:200], key=lambda at: len(set(table.text(str(at))))):
        cells, heading = table.text(str(at)), block.headings[at]
        if len({*zip(times, cells, strict=True)}) > 0.95 * len(table) >= 1.9 * len(set(cells)):
            return (
                f"{shown(heading)} tells them apart ({listed(dict.fromkeys(cells), 5)}). If it names turbines, give "
                f"--place-column {heading!r}, with --turbine-id to read only one place or height; if it is the time "
                f"of day, give --time-column {clock + ',' + heading!r}"
            )
    return (
        "No one column tells them apart: give --time-column with the time of day, or two as in --place-column Farm,No"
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
        if column.quantity is RAIN and bad.any():
            is_trace = np.isin(np.strings.lower(table.cells[name]), ("t", "tr", "trace", "<0.1", "<0,1", "<0.05"))
            values[is_trace], bad[is_trace] = 0, False
        if bad.sum() > max(2, np.count_nonzero(~np.isnan(values))):
            first = table.problems(name, np.arange(len(bad)) == bad.argmax(), "is not a number")[0]
            raise InputError(f"{table.name}, {first}, nor are most of the column's cells")
        parts.append(values)
        unreadable |= bad
    return parts, unreadable
