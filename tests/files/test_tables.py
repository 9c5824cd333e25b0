import contextlib
import datetime
import gzip
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lee_gym.errors import InputError
from lee_gym.files import text
from lee_gym.files.table_writer import write_table
from lee_gym.files.tables import headers_in, match_headings, read_table, read_under

COLUMNS = {"turbine": ["wtg"], "date": [], "depth": []}
CLEAN = "turbine,date,depth\n007,2024-02-13,1.5\nNA,2024-03-01,0.25\nSüd,2024-12-31,12\n"
GERMAN = "turbine;date;depth\n007;13.02.2024;1,5\nNA;01.03.2024;0,25\nSüd;31.12.2024;12\n"
SAVED = {
    "clean": CLEAN.encode(),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "German": GERMAN.encode("cp1252"),
    "tabs": GERMAN.replace(";", "\t").encode("utf-16"),
    "declared": ("sep=~\n" + CLEAN.replace(",", "~")).encode(),
    "aligned": CLEAN.replace(",", "   ").encode(),
    "title": ('Log, by turbine; "2024"\n;;\n' + GERMAN.replace("\n", "\n;;\n# checked\n")).encode(),
    "headings": CLEAN.replace("turbine,date,depth", " WTG , Date ,Depth [mm],,").encode(),
    "units row": CLEAN.replace("depth\n", "depth\n,,mm\n").encode(),
    "units in cells": CLEAN.replace("5\n", "5 mm\n").encode(),
    "joined files": CLEAN.replace("NA", "turbine,date,depth\nNA").encode(),
    "quoted": ('"' + GERMAN.replace(";", '","').replace("\n", '"\r\n"')[:-1]).encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.fixture(scope="module")
def table_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, columns=COLUMNS, **more):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, **more)

    return read


def assert_is_the_log(table):
    assert table.text("turbine") == ["007", "NA", "Süd"]
    assert table.dates("date").astype(str).tolist() == ["2024-02-13", "2024-03-01", "2024-12-31"]
    assert table.numbers("depth").tolist() == [1.5, 0.25, 12]


@pytest.mark.parametrize("form", SAVED)
def test_a_resaved_file_gives_the_clean_result(table_of, form):
    assert_is_the_log(table_of(SAVED[form]))


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf_8_file(table_of):
    content = "turbine\nSüd\n風車\n".encode() + "Øst – 2\n".encode("windows-1252")
    assert table_of(content, ["turbine"]).text("turbine") == ["Süd", "風車", "Øst – 2"]


def workbook(path, *titles):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title in titles:
        sheet = book.create_sheet(title)
        sheet.append(["Inspections"])
        sheet.append(["Turbine", "Date", "Depth", "share"])
        sheet.append([7, datetime.date(2024, 2, 13), 1.5, 0.35])
        sheet.append(["NA", datetime.datetime(2024, 2, 29, 23, 59, 59, 998_000), "0,25", 1.234])
        sheet.append(["Süd", 45657, 12.0])
        sheet["A3"].number_format, sheet["D3"].number_format = "000", "0%"
    book.save(path)
    return path


def test_a_workbook_is_searched_for_the_table(tmp_path):
    table = read_table(workbook(tmp_path / "log.xlsx", "Log"), COLUMNS, ["share", "absent"])
    assert_is_the_log(table)
    assert table.lines.tolist() == [3, 4, 5]
    assert "absent" not in table
    np.testing.assert_array_equal(table.numbers("share", allow_empty=True), [0.35, 1.234, np.nan])


def test_two_matching_sheets_are_refused(tmp_path):
    path = workbook(tmp_path / "log.xlsx", "North", "South")
    with pytest.raises(InputError, match="'North', 'South' all hold"):
        read_table(path, COLUMNS)


def saved(path, rows, *merged, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    change(book)
    book.save(path)
    return path


def test_merged_cells_fill_their_range_in_a_header_too(tmp_path):
    rows = [["Turbine"], ["Turbine", None, "Damage"], [None, None, "Type", "Depth"], ["T1", None, "none"]]
    rows += [[None, None, "crack", 2], ["T2", None, None, 3]]
    path = saved(tmp_path / "log.xlsx", rows, "A1:D1", "A2:B3", "C2:D2", "A4:B5", "C4:D4", "C5:C6", "A6:B6")
    table = read_table(path, ["turbine", "type", "depth"])
    assert [table.text(name) for name in table.cells] == [
        ["T1", "T1", "T2"],
        ["none", "crack", "crack"],
        ["none", "2", "3"],
    ]


def test_what_a_workbook_hides_is_named(tmp_path):
    def hide(book):
        book.create_sheet("2025").sheet_state = "hidden"
        book.active.row_dimensions[3].hidden = True

    table = read_table(saved(tmp_path / "log.xlsx", [["a", "b"], [1, 2], [3, 4]], change=hide), ["a", "b"])
    assert table.text("a") == ["1", "3"] and "'2025'; unhide" in table.notes[0] and "line 3" in table.notes[1]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("><f>1&lt;2</f><v/>", None), ("><f>1&lt;2</f><v>0</v>", None), ("><f>1+2</f><v>3</v>", "3")]
    + [(' t="str"><f>""</f><v></v>', "")],
)
def test_a_formula_needs_a_saved_value_if_its_column_is_read(tmp_path, cell, value):
    plain, path = saved(tmp_path / "plain.xlsx", [["a", "b", "c"], [1, 2, "=X"]]), tmp_path / "log.xlsx"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, re.sub("><f>X</f>.*?(?=</c>)", cell, source.read(name).decode()))
    assert read_table(path, ["a", "b"]).text("b") == ["2"]
    if value is None:
        with pytest.raises(InputError, match="line 2, c: the formula '=1<2' has no saved value.*save it again"):
            read_table(path, ["a", "c"])
    else:
        assert read_table(path, ["a", "c"]).text("c") == [value]


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    path = workbook(tmp_path / "log.xlsx", "Log")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"lee-gym\[excel\]"):
        read_table(path, COLUMNS)


def test_every_bad_cell_is_listed_with_its_line(table_of):
    table = table_of('title\nturbine,date,depth\n"two\nlines",2024-02-30,1\n\n#7,2024-03-01\nc,March,deep\n')
    problems = []
    table.dates("date", problems=problems)
    table.numbers("depth", problems=problems)
    with pytest.raises(InputError) as error:
        table.refuse(problems)
    assert str(error.value).splitlines()[1:] == [
        "  line 3, date: '2024-02-30' is not a date such as 2026-09-30 or 2026-09",
        "  line 6, depth: the cell is empty",
        "  line 7, date: 'March' is not a date such as 2026-09-30 or 2026-09",
        "  line 7, depth: 'deep' is not a number",
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a;b\n1.234;2,5", 1234),
        ("a;b\n1.234;2.5", 1.234),
        ("a;b\n1,234;0,125", 1.234),
        ('a,b\n"1,234",2.5', 1234),
        ("a,b\n1.234,2", 1.234),
        ("a;b\n1.234,5;2", 1234.5),
        ("a;b\n1 234,5;2", 1234.5),
        ("a;b\n1'234.5;2", 1234.5),
        ("a;b\n−1,5E-2;2", -0.015),
        ("a,b\n１２.５,2", 12.5),
        ("a,b\n35%,2", 0.35),
        ("a (%),b\n35 %,2", 35),
    ],
)
def test_number_spellings(table_of, rows, expected):
    assert table_of(rows, ["a", "b"]).numbers("a").tolist() == [expected]


@pytest.mark.parametrize("rows", ["a;b\n1.234;2", "a;b\n1,234;2", "a\tb\n1,234\t2"])
def test_a_mark_that_may_be_either_is_refused(table_of, rows):
    table = table_of(rows, ["a", "b"])
    with pytest.raises(InputError, match="line 2.*thousands mark"):
        table.numbers("a")
    assert table.numbers("a", small=True).tolist() == [1.234]


@pytest.mark.parametrize("cell", ["inf", "1e999", "1_0", "1.2.3", "12,34.5", "0x10", "3 km", "mm"])
def test_what_is_no_number(table_of, cell):
    with pytest.raises(InputError, match="not a number"):
        table_of(f"a (mm);b\n1;1\n{cell};1", ["a"]).numbers("a")


def test_an_open_date_order_names_both_months_and_the_flag(table_of):
    table = table_of("date\n03/03/2024\n01/02/2024\n", ["date"])
    with pytest.raises(InputError, match="line 3.*1 February 2024 or 2 January 2024.*--date-order"):
        table.dates("date")
    assert table.dates("date", "mdy").astype(str).tolist() == ["2024-03-03", "2024-01-02"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("\n \n", "no table"),
        ("turbine,date,depth\n", "no rows"),
        ("turbine;date;deep\na;b;c", "no column named depth.*'deep'"),
        ("turbine name,date seen,depth of pit\na,b,c", "Line 1 has 'turbine name', 'date seen', 'depth of pit'"),
        ("turbine,date,depth,Depth\na,b,1,2", "2 columns could be depth"),
        ("turbine,date,depth\na,2024-01-01,1,5", "line 2: 4 cells under 3"),
        ("turbine date depth\na 1.5", "line 2: 2 cells under 3"),
        ('turbine,date,depth\na,b,1\n"c,d,2\ne,f,3\n', "line 3: a quote is never closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 50, "not a text file"),
        (b"\xd0\xcf\x11\xe0abc", "save it as .xlsx"),
        (b"PK\x03\x04abc", "damaged"),
        (SAVED["gzip"][:-9], "damaged"),
        (SAVED["utf-16"][:-1], "cut short"),
        pytest.param("," * 2**21, "a line is over", id="one long line"),
    ],
)
def test_refusals_name_the_cause(table_of, content, cause):
    with pytest.raises(InputError, match=cause):
        table_of(content)


def test_unpacked_size_is_limited(tmp_path, table_of, monkeypatch):
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.writestr("log.csv", CLEAN)
        archive.writestr("__MACOSX/._log.csv", "resource fork")
    assert_is_the_log(read_table(tmp_path / "log.zip", COLUMNS))
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", 20)
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 20)
    for content in ((tmp_path / "log.zip").read_bytes(), SAVED["gzip"]):
        with pytest.raises(InputError, match="unpacks to over"):
            table_of(content)


def test_written_text_is_never_a_formula(tmp_path):
    columns = {"name": ["=1+1", "007", "Süd\x01"], "value": np.array([-1.5, np.nan, 2])}
    write_table(tmp_path / "out.xlsx", columns)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["A3"].value, sheet["B2"].value) == (
        "=1+1",
        "s",
        "007",
        -1.5,
    )
    write_table(tmp_path / "out.csv", columns)
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == "name,value\n'=1+1,-1.5\n007,\nSüd\\x01,2.0\n"


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8), st.sampled_from(".,"))
def test_any_floats_come_back(table_of, values, mark):
    rows = "".join(f"{value!r};0.5\n" for value in values).replace(".", mark)
    assert table_of("a;b\n" + rows, ["a", "b"]).numbers("a").tolist() == values


@given(st.sampled_from(sorted(SAVED.values())), st.integers(0, 150), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_is_refused_or_gives_finite_numbers(table_of, content, start, length, inserted):
    with contextlib.suppress(InputError):
        table = table_of(content[:start] + inserted + content[start + length :])
        assert np.isfinite(table.numbers("depth")).all()
        assert not np.isnat(table.dates("date")).any()


def test_every_sheet_or_member_that_holds_such_a_table(tmp_path):
    def read(path):
        headers = headers_in(path, lambda cells: match_headings(cells, {"depth": ["depth"]}), None)
        return [read_under(header) for header in headers if header.places]

    tables = read(workbook(tmp_path / "log.xlsx", "North", "South"))
    assert [table.name.split(", ")[-1] for table in tables] == ["sheet 'North'", "sheet 'South'"]
    assert tables[0].header == ("Turbine", "Date", "Depth", "share")
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        for name, content in {"a.csv": CLEAN, "b.csv": GERMAN, "photo.jpg": "\0", "notes.txt": "date"}.items():
            archive.writestr(name, content)
    assert [len(table) for table in read(tmp_path / "logs.zip")] == [3, 3]
