"""Where the records stand in a text file or a workbook: the separator, then the blocks of rows and their headers.

The separator and the rows of values are found from their structure alone. Names only choose among the few rows that
stand right above the values.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate, dropwhile, groupby, islice, product

from ...errors import InputError
from ...files.dates import looks_like_date
from ...files.numbers import MISSING, is_number
from ...files.sheets import Row, Sheet, sheets_of
from ...files.tables import Table, headings_with_units, plain_name, read_body, split_unit
from .column_choice import NoWeather, names_weather
from .formats import PLAIN, Format, recognise
from .headings import JOINT, Fit, base_name, describe
from .options import MAX_HEIGHT_M, ReadOptions
from .quantities import QUANTITIES, RAIN, unit_spelled
from .times import find_time, stated_above

_MAX_HEADER_ROWS = 8
_MAX_BLOCKS = 50
_MAX_REMARKS = 2000  # different ones, among the values
_TRACE = re.compile(r"(?i)[(\[]? ?(?<!\w)(-\d(?:\.\d+)?)[^\d,;]{1,12}?(?:<|trace|less|spur)[^()\[\]]*[)\]]?")
_SENSOR = "hub|anemometer|measur[a-z]+|sensor|instrument|naben|mess|mät|meet"
_WIND_HEIGHT_KEY = re.compile(rf"({_SENSOR})(height|höhe|höjd|hoogte).*|(height|höhe)(aboveground|agl|übergrund).*")
_CODE_KEY = re.compile(r"nodata|(missing|nodata|fill|invalid|error|fehl)(data)?(value|code|wert|kennung)")
_UNIT_KEY = re.compile(r"(units?|einheit|enhe[dt]|eenheid|unité|unidad)\W", re.IGNORECASE)
_HEIGHT_LABEL = re.compile(r"(?:sensor|measurement|mess)?(?:heights?|höhe|hoogte|level|z)(?:in)?m?")


@dataclass(eq=False)
class Block:
    """Rows of values under one header. A file may hold several, one after another."""

    sheet: Sheet
    line: int  # of the row of names
    first: Row  # of values
    headings: list[str]
    above: list[list[str]]  # the rows above the names
    header_rows: set[tuple[str, ...]]  # all rows above the values, which come again where files were joined
    form: Format
    time: dict[str, int]
    options: ReadOptions
    other_sheets: list[str] = field(default_factory=list)  # of its workbook
    next_line: int | None = field(default=None, init=False)  # where another header stands; known after `read`

    @property
    def has_weather(self) -> bool:
        return names_weather(self.headings, self.form, self.options)

    def read(self, places: dict[str, int]) -> Table:
        return read_body(replace(self.sheet, rows=self._rows), (self.first[0] - 1, self.headings), places)

    def _rows(self) -> Iterator[Row]:
        stamp, remarks = next(iter(self.time.values()), 0), set()
        for line, cells in dropwhile(lambda row: row[0] < self.first[0], self.sheet.rows()):
            if not (stamp < len(cells) and cells[stamp][-1:].isdigit() and cells[stamp][0].isdigit()):
                trimmed = [cell.strip() for cell in cells]
                if (key := tuple(trimmed)) in self.header_rows:
                    continue
                if key not in remarks and _is_full(trimmed, 2) and not _holds_values(trimmed):
                    if self._is_header(trimmed):
                        self.next_line = line
                        return
                    remarks.add(key)
                    if len(remarks) > _MAX_REMARKS:
                        raise InputError(f"{self.sheet.name}, line {line}: over {_MAX_REMARKS:,} rows are only text")
            yield line, cells

    def _is_header(self, cells: list[str]) -> bool:
        is_text = not cells[0].startswith("#")  # and no comment
        return bool(find_time(cells, [], self.options) or is_text and names_weather(cells, self.form, self.options))


def blocks_of(name: str, content: bytes, options: ReadOptions) -> Iterator[Block]:
    """Each block of each sheet that holds weather, in turn. The caller reads one before it asks for the next."""
    if not (sheets := sheets_of(name, content, options.encoding)):
        raise NoWeather(f"{name}: the workbook has no visible sheet")
    holding = [s for s in sheets if s.title and any(b.time and b.has_weather for b in _blocks_in_head(s, options))]
    asked = [sheet for sheet in holding if sheet.title == options.turbine_id]
    for sheet in asked or holding or [max(sheets, key=_regularity)]:
        others = [other.title for other in sheets if other.title != sheet.title]
        yield from _blocks_in_sheet(sheet, others, options)


def _blocks_in_sheet(sheet: Sheet, other_sheets: list[str], options: ReadOptions) -> Iterator[Block]:
    if not (found := list(islice(_blocks_in_head(sheet, options), _MAX_BLOCKS))):
        if rows := [row for row in sheet.head if find_time(row[1], [], options)]:
            raise InputError(f"{sheet.name}: there are no rows of values under the header on line {rows[-1][0]}")
        advice = "a row such as time,wind_speed (m/s) must stand above the values"
        raise NoWeather(f"{sheet.name}: no header was found; {advice}")
    # A provider's position and station are often a small table of their own, above the records.
    block = first = max(found, key=lambda b: (bool(b.time), b.has_weather, not b.has_weather and b.line))
    for _ in range(_MAX_BLOCKS):
        block.other_sheets = other_sheets
        yield block
        if (start := block.next_line) is None:
            return
        rest = replace(sheet, rows=lambda start=start: dropwhile(lambda row: row[0] < start, sheet.rows()))  # type: ignore[misc]
        if (following := next(_blocks_in_head(rest, options, first.above), None)) is None:
            return
        block = following
    raise InputError(f"{sheet.name}: its header changes over {_MAX_BLOCKS} times; save each part as a file")


def _regularity(sheet: Sheet) -> tuple[float, float, float]:
    """The right separator leaves whole dates and numbers. White space does so too in most files, and so counts less."""
    rows = [cells[:30] for _, cells in sheet.head if len(cells) > 1]
    typed = [sum(cell.lower() in MISSING or is_number(cell) or looks_like_date(cell) for cell in row) for row in rows]
    weight = 0.6 if sheet.separator == " " else 1
    shares = sum(count / len(row) for count, row in zip(typed, rows, strict=True))
    return weight * sum(count > 1 for count in typed), weight * shares, weight * min(len(rows), 1)


def _holds_values(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    if not filled or filled[0].startswith("#") and not filled[0][1:2].isdigit():
        return False
    if any(map(looks_like_date, filled[:30])):
        return True
    is_labelled = _HEIGHT_LABEL.fullmatch(plain_name(cells[0])) or find_time(cells[:1], [], ReadOptions())
    numeric = sum(is_number(cell) or (cell[:1].isdigit() and cell[-1:].isdigit()) for cell in filled)
    return numeric * 2 >= len(filled) and not is_labelled


def _is_full(cells: list[str], width: int) -> bool:
    """Whether a row has a cell for most columns, as a header does and a title does not."""
    return sum(map(bool, cells)) * 2 > width or (not cells[0:1] or not cells[0]) and sum(map(bool, cells)) * 2 == width


def _blocks_in_head(sheet: Sheet, options: ReadOptions, above: list[list[str]] | None = None) -> Iterator[Block]:
    text: list[Row] = []
    for holds_values, run in groupby(sheet.head, lambda row: _holds_values(row[1])):
        if not holds_values:
            text = list(run)
        elif text:
            yield _block(sheet, text[-_MAX_HEADER_ROWS:], next(run), above, options)


def _block(sheet: Sheet, text: list[Row], first: Row, above: list[list[str]] | None, options: ReadOptions) -> Block:
    width = max(place + 1 for place, cell in enumerate(first[1]) if cell)

    def merit(row: Row) -> tuple[bool, int, bool, bool]:
        names = bool(find_time(row[1], [], options)) + names_weather(row[1], recognise(row[1], ""), options)
        is_wide = _is_full(row[1], width) and (len(row[1]) >= width or sheet.separator == " ")
        return is_wide, names, not re.search("[=:] ", row[1][0]), len(row[1]) == len(first[1])  # "x = y" is a legend

    line, names = max(text, key=merit)
    if sheet.separator == " " and len(names) > len(first[1]):
        names = _rejoined(names, find_time(names, [], options).values())
    before = [cells for at, cells in sheet.head if at < line]
    if len(set(filter(None, names))) < sum(map(bool, names)) and before and len(before[-1]) == len(names):
        # The row above tells equal names apart. Saved as CSV, a merged cell leaves its text in its first column.
        _, *filled = accumulate(before[-1][1:], lambda left, cell: cell or left, initial="")
        names = _qualified(names, [before[-1][0], *filled])
    for at, cells in text:
        if at > line and any(cells[1:]) and not any(cells[len(names) :]):
            names = _qualified(names, cells)
    above = before if above is None else above
    form = recognise(names, " ".join(" ".join(cells[:20])[:200] for cells in above))
    names, form = _as_stated(names, form, above) if form.is_guess or not form.columns else (names, form)
    headings = headings_with_units(Sheet(sheet.name, lambda: iter([first])), (line, names))[0]
    header_rows = {tuple(cells) for at, cells in sheet.head if at < first[0]}
    time = find_time(headings, first[1], options)
    return Block(sheet, line, first, headings, above, header_rows, form, time, options)


def _rejoined(words: list[str], clock: Collection[int]) -> list[str]:
    """In aligned text, a heading of several words ends with its unit."""
    names, is_open = [""], True
    for place, word in enumerate(words):
        names[-1:] = [f"{names[-1]} {word}".strip()] if is_open else [names[-1], word]
        is_open = place not in clock and split_unit(word)[1] is None
    return names


def _qualified(names: list[str], row: list[str]) -> list[str]:
    """The names with another row of the header: units, heights, statistics or turbines."""
    cells = [cell.lstrip("#").strip() for cell in row] + [""] * len(names)
    are_units = any(map(unit_spelled, cells)) or all(cell[0] + cell[-1] in ("()", "[]") for cell in cells if cell)
    if row[0].startswith("#") and not are_units:
        return names
    if _HEIGHT_LABEL.fullmatch(plain_name(cells[0])):
        cells, are_units = ["", *(f"{cell} m" if is_number(cell) else cell for cell in cells[1:])], False
    headings = []
    for name, cell in zip(names, cells, strict=False):
        bare, unit = split_unit(name)
        if not cell.strip("-=_ ()[]"):
            headings.append(name)
        elif are_units:
            headings.append(name if unit_spelled(unit or "") else f"{name} ({cell.strip('()[]')})")
        else:
            headings.append(JOINT.join(filter(None, (bare, cell))) + (f" ({unit})" if unit else ""))
    return headings


def _as_stated(names: list[str], form: Format, above: list[list[str]]) -> tuple[list[str], Format]:
    """The names and the format with what the lines above the table add: a legend, units, codes and a height."""
    legend, units, defaults = dict(form.legend), {}, {}
    for line in (re.sub(r"^[#\s]+", "", "\t".join(cells)[:400]).rstrip() for cells in above):
        if entry := re.fullmatch(r"(\w+)[\s;:=].*?(?:[\t;]([^\t;]+)|[(\[]([^()\[\]]+)[)\]])", line):
            units[entry[1]] = (entry[2] or entry[3]).strip()  # it begins with a name and ends in a unit
        entry = re.fullmatch(r"([\w. -]+?)(?:\s*[=:]\s*|\t+|\s+- | {2,}| (?:is|are|ist) )(\w.*[^\W\d]{3}.*)", line)
        if entry and plain_name(entry[1]) in map(base_name, names):  # of two languages, English is usually the last
            legend[plain_name(entry[1])] = _TRACE.sub("", entry[2].split(JOINT)[-1]).replace("\t", " ").strip()
        form = replace(form, trace_code=float(trace[1])) if (trace := _TRACE.search(line)) else form
        for said, quantity in product(re.findall(r"[^\t,;:]+", line)[:9] * (form.name == PLAIN.name), QUANTITIES):
            told = describe(0, said.strip(" ."), quantity)  # as in "wind speed in knots", or "Unit: knots"
            unit = told.unit if told.fit is Fit.EXACT else said if _UNIT_KEY.match(line) else None
            if (known := quantity.unit_named(unit)) and (quantity, known) != (RAIN, "m") and not re.search(r"\d", said):
                defaults[quantity] = known
    for key, value in stated_above(above).items():
        if number := re.fullmatch(r"(-?\d{1,6}(?:\.\d+)?) ?m?", value.replace(",", ".")):
            if _WIND_HEIGHT_KEY.fullmatch(key) and 0 < float(number[1]) <= MAX_HEIGHT_M:
                form = replace(form, wind_height_m=form.wind_height_m or float(number[1]))
            elif _CODE_KEY.fullmatch(key) and float(number[1]):
                form = replace(form, codes=(*form.codes, float(number[1])))
    names = [f"{name} ({units[name]})" if unit_spelled(units.get(name, "")) else name for name in names]
    return names, replace(form, legend=legend, default_units=defaults or form.default_units)
