import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lee_gym.terminal import columns_of, fold, print_json, progress_bar, say, table_lines, warn


def print_table(headings, rows):
    print(*table_lines(headings, rows), sep="\n")


def test_a_narrow_table_is_aligned_by_columns_and_not_by_characters(capsys):
    print_table(["name", "cost"], [["風車", "1"], ["e\u0301", "1,000"]])
    assert capsys.readouterr().out == "name   cost\n----  -----\n風車      1\ne\u0301     1,000\n"


def test_a_wide_table_folds_its_headings_before_it_splits(capsys):
    print_table(["name", *(f"mean cost of part {part}" for part in range(6))], [["a", *"123456"]])
    assert capsys.readouterr().out.splitlines()[-1].split() == ["a", *"123456"]
    print_table(["name", *"uvwxyz"], [["a", *(digit * 20 for digit in "123456")]])
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("a")]
    assert rows == [["a", "1" * 20, "2" * 20, "3" * 20], ["a", "4" * 20, "5" * 20, "6" * 20]]


@pytest.mark.parametrize("cell", ["x" * 200, "風" * 70, "xy " * 60])
def test_a_long_cell_is_folded_and_loses_nothing(capsys, cell):
    print_table(["a", "b", "c"], [["1", cell, cell]])
    out = capsys.readouterr().out
    assert max(map(columns_of, out.splitlines())) <= 80 and out.count(cell[0]) == 2 * cell.count(cell[0])


@given(st.lists(st.text("ab-風%", min_size=1, max_size=30), max_size=30).map(" ".join))
def test_folding_keeps_every_word_whole(line):
    assert " ".join(fold(line)) == line and all(columns_of(part) <= 80 for part in fold(line))


def test_prose_and_warnings_are_folded_but_json_is_not(capsys):
    text = "word " * 39 + "word"
    say(text)
    warn(text)
    out, err = capsys.readouterr()
    assert out.split() == text.split() and max(map(len, (out + err).splitlines())) <= 80
    print_json({"reason": text})
    assert json.loads(capsys.readouterr().out) == {"reason": text}


def test_a_notebook_that_asks_for_colour_gets_no_moving_bar(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    with progress_bar("Simulating", 2) as advance:
        advance(1)
    assert not capsys.readouterr().err.strip()
