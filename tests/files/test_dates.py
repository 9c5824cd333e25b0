import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lee_gym.errors import InputError
from lee_gym.files.cells import TEXT
from lee_gym.files.dates import parse_dates


def parse(*cells, order=None):
    return parse_dates(np.array(cells, TEXT), order)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-13 15:00", "2024-03-13T15:00:00.000Z", "2024/3/13 3:00 PM", "2024-03-13-15", "202403131500",
        "2024031315", "20240313 1500", "13.03.2024 15.00", "3/13/24 15:00", "13-Mar-24 15:00", "13. März 2024, 15:00",
        "Wednesday, March 13th, 2024 at 3 p.m.", "45364.625", "45364,625", "1710342000", "1710342000000",
        "2024-03-13 14:59:59.997", "202403131500.0", "202,403,131,500",
    ],
)  # fmt: skip
def test_spellings_of_one_moment(cell):
    assert parse(cell).time[0] == np.datetime64("2024-03-13T15:00")


@pytest.mark.parametrize("cell", ["2026-09", "2026/9", "09/2026", "Sep 2026", "Sept. 2026", "Sep-26", "202609"])
def test_a_month_is_marked_as_such(cell):
    dates = parse(cell)
    assert dates.time[0] == np.datetime64("2026-09-01") and dates.month_only[0]


def test_midnight_noon_and_offsets():
    dates = parse("2024-01-31 24:00", "2024-02-01 12:00 AM", "2024-02-01 12:00 PM", "2024-02-01T00:00-03:30")
    assert ((dates.time - np.datetime64("2024-02-01")).astype(int) / 3600).tolist() == [0, 0, 12, 0]
    np.testing.assert_array_equal(dates.utc_offset_s, [np.nan, np.nan, np.nan, -12_600])


@pytest.mark.parametrize(
    "cell", ["2023-02-29", "2024-13-01", "2024-01-01 25:00", "2024", "2.02001E+11", "20240313.5", "1 jui 2024"]
)
def test_what_is_no_date(cell):
    assert parse(cell).bad[0]


def test_the_order_is_proved_or_given_and_never_guessed():
    assert parse("01/02/2024").undecided[0]
    assert parse("01/02/2024", "13/02/2024", "02/13/2024").undecided[0]
    assert parse("24-02-13").undecided[0]  # the year may be at either end
    assert not parse("02/02/2024").undecided[0]
    assert parse("01/02/2024", "13/02/2024").time[0] == np.datetime64("2024-02-01")
    assert parse("01/02/2024", "02/13/2024").time[0] == np.datetime64("2024-01-02")
    assert parse("01/02/2024", "13/02/2024", order="mdy").bad.tolist() == [False, True]
    with pytest.raises(InputError, match="dmy or mdy"):
        parse("01/02/2024", order="ydm")


@given(
    st.lists(st.datetimes(datetime.datetime(1900, 1, 1), datetime.datetime(2100, 1, 1)), min_size=1, max_size=8),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %I:%M:%S %p", "%Y%m%d%H%M%S", "%B %d, %Y %H:%M:%S"]),
)
def test_dates_written_by_the_standard_library_come_back(moments, spelling):
    dates = parse(*(moment.strftime(spelling) for moment in moments), order="dmy")
    assert dates.time.tolist() == [moment.replace(microsecond=0) for moment in moments]
