"""Weather in a user's own table."""

import contextlib
import datetime
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lee_gym.errors import InputError
from lee_gym.files.table_writer import write_table
from lee_gym.weather.readers import read_records, summarise

START = datetime.datetime(2021, 3, 13, 22)


def table(heading, values, minutes=60):
    rows = (f"{START + datetime.timedelta(minutes=minutes * row)},{value}" for row, value in enumerate(values))
    return "\n".join([f"time,{heading}", *rows])


def hours(series):
    return ((series.time - np.datetime64(START, "s")).astype(int) / 3600).tolist()


@pytest.mark.parametrize(
    ("heading", "key", "value", "height_m"),
    [
        ("wind_speed_m_s", "wind_speed", 2, None),
        ("wind_ms", "wind_speed", 2, None),
        ("Wind Speed at 90 m [km/h]", "wind_speed", 2 / 3.6, 90),
        ("ws100_kt", "wind_speed", 1.02889, 100),
        ("WindSpeed_80m_Avg (mph)", "wind_speed", 0.89408, 80),
        ("Windgeschwindigkeit in m/s", "wind_speed", 2, None),
        ("rain_mm", "rain", 2, None),
        ("rain_mm_per_h", "rain", 2 / 6, None),
        ("Precipitation (in)", "rain", 50.8, None),
        ("Hs [ft]", "wave_height", 0.6096, None),
        ("wave_height_m", "wave_height", 2, None),
    ],
)
def test_a_heading_states_unit_and_height(read, heading, key, value, height_m):
    (series,) = getattr(read(table(heading, [2, 2], minutes=10)), key)
    assert (series.values, series.height_m, series.step_s) == (approx([value] * 2, rel=1e-5), height_m, 600)


@pytest.mark.parametrize(
    "text",
    [
        "Mast 3; export\n\nDatum;Uhrzeit;Wind (m/s)\n13.03.2021;22:00;1,250\n13.03.2021;23:00;2,500\n",
        "Date\tTime\tWind\n\t\tm/s\n3/13/2021\t10:00 PM\t1.25\n3/13/2021\t11:00 PM\t2.5\nTotal\t\t3.75",
        "year,month,day,hour,minute,wind_m_s\n2021,3,13,22,0,1.25\n2021,3,13,23,0,2.5",
        "date,time,wind_m_s\n20210313,2200,1.25\n20210313,2300,2.5",
        ",wind_m_s\n2021-03-13T23:00+01:00,1.25\n2021-03-13T18:00-05:00,2.5",
        "time (UTC+2),wind_m_s\n2021-03-14 00:00,1.25\n2021-03-14 01:00,2.5",
        "time  wind_m_s\n2021-03-13 22:00:02  1.25\n2021-03-13 22:59:59  2.5",
        "timestamp,wind\n1615672800,1.25 m/s\n1615676400,2.5 m/s",
        "datetime,windspeed\n3/13/21 22:00,1.25\n3/13/21 23:00,2.5",
    ],
)
def test_layouts_of_the_same_two_hours(read, text):
    (wind,) = read(text).wind_speed
    assert (hours(wind), wind.values.tolist()) == ([0, 1], [1.25, 2.5])


def test_a_workbook(tmp_path):
    write_table(tmp_path / "mast.xlsx", {"Time": [START, START + datetime.timedelta(hours=2)], "Hs (m)": [1.234, 2]})
    (waves,) = read_records([tmp_path / "mast.xlsx"]).wave_height
    assert (hours(waves), waves.values.tolist()) == ([0, 2], [1.234, 2])


def test_all_that_is_dropped_is_counted(read):
    lines = table("wind_m_s", [5, -999, 99, "", "fault", 200, 0, 6, 7]).splitlines()
    (wind,) = read("\n".join([*lines, lines[1], lines[8] + "1", "end of file,"])).wind_speed
    assert (hours(wind), wind.values.tolist()) == ([0, 6, 7, 8], [5, 0, 6, 7])
    (source,) = wind.sources
    faults = dict.fromkeys(["unreadable", "impossible", "no_time", "duplicate", "conflicting"], 1)
    assert source["dropped"] == {"missing": 3, "marked": 0, "frozen": 0, "partial": 0, **faults}
    assert (source["gaps"], source["out_of_order"]) == ({"count": 1, "total_h": 5, "longest_h": 5}, 1)
    assert "1 not a number" in source["warnings"][0]


def test_99_is_a_wind_only_among_its_like(read):
    assert len(read(table("wind_kmh", [20, 99, 30])).wind_speed[0].values) == 2
    assert len(read(table("wind_kmh", [92, 99, 30])).wind_speed[0].values) == 3


@pytest.mark.parametrize("direction", [1, -1])
def test_the_hour_that_autumn_repeats_is_kept_twice(read, direction):
    rows = [f"2021-10-31 0{hour}:00,{value}" for value, hour in enumerate([1, 2, 2, 3])]
    (wind,) = read("\n".join(["time,wind_m_s", *rows[::direction]]), time_zone="Europe/Berlin").wind_speed
    assert wind.values.tolist() == [0, 1, 2, 3]
    assert (wind.time == np.datetime64("2021-10-30T23:00") + 60 * np.arange(4)).all()


def test_flags_fill_in_only_what_a_file_leaves_open(read):
    options = {"wind_column": "anemo", "wind_unit": "km/h", "wind_height": 80}
    named, stated = read(table("Anemo", [36, 36]), table("wind_10m (m/s)", [3, 3]), **options).wind_speed
    assert (named.values, named.height_m, stated.values, stated.height_m) == (approx([10, 10]), 80, approx([3, 3]), 10)
    assert len(stated.sources[0]["warnings"]) == 2
    assert read(table("a,b", ["3,-4"] * 2), wind_column="a,b", wind_unit="m/s").wind_speed[0].values.tolist() == [5, 5]


@pytest.mark.parametrize(("name", "height_m"), [("mast_100m", 100), ("wind10m", 10), ("54.5N10.2E11m", None)])
def test_height_in_the_files_name(read, name, height_m):
    assert read(table("wind_m_s", [1, 2]), name=name).wind_speed[0].height_m == height_m


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (table("wind_speed", [1, 2]), {}, "no unit.*--wind-unit"),
        (table("rain", [1, 2]), {}, "no unit.*--rain-unit"),
        (table("wind (Bft)", [1, 2]), {}, "'Bft' is not known"),
        (table("wind_m_s,wind_kmh", ["1,2"] * 2), {}, "could each be.*--wind-column"),
        (table("wind_m_s", [1, 2]), {"wind_column": "wnd"}, "--wind-column: no file"),
        (table("wind_m_s", [1, 2]), {"time_column": "tme"}, "--time-column: no file"),
        (table("wind_m_s", [-999, -999]), {}, "no valid value"),
        (table("wind_m_s", ["calm"] * 3), {}, "line 2.*not a number"),
        (table("hs (m)", [150, 210, 180]), {}, "beyond any record.*--wave-unit"),
        (table("wind_m_s", [1]), {}, "no time step"),
        (table("wind_m_s", []), {}, "no rows"),
        (table("wind_m_s", range(30)) + table("wind_m_s", range(1, 31))[13:], {}, "repeat a time"),
        ("time,wind_m_s\n01/02/2021 00:00,1\n01/02/2021 01:00,1", {}, "--date-order"),
        ("time,wind_m_s\n0,1\n1,1", {}, "line 2.*no date"),
        ("time (CET),wind_m_s\n2021-07-01,1\n2021-07-02,1", {}, "--time-zone"),
        ("wind_m_s\n1\n2", {}, "no time column"),
        ("2021-01-01,1\n2021-01-02,1", {}, "no header"),
    ],
)
def test_refusals_name_the_cause(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


def test_overlapping_files_count_each_time_once(read):
    rain = summarise(read(table("rain_mm", [6, 6]), table("rain_mm", [1] * 15, minutes=10)))["rain"]
    assert (rain["count"], rain["total_mm"], rain["overlapping"]) == (5, 15, 12)
    assert "differ in time step (60 min, 10 min)" in rain["warnings"][0]
    wind = summarise(read(table("wind_100m_ms", [9, 9]), table("wind_10m_ms", [5, 5, 6])))["wind_speed"]
    assert (wind["count"], wind["mean"]) == (3, 8)
    assert "differ in height (100 m, 10 m)" in wind["warnings"][0]


@given(st.lists(st.tuples(st.integers(0, 12), st.none() | st.integers(0, 40)), max_size=10))
def test_any_order_with_gaps_and_repeats_matches_a_plain_loop(read, rows):
    rows = [*((hour, 1) for hour in range(0, 22, 2)), *rows]
    expected = {}
    for hour, value in rows:
        if value is not None:
            expected.setdefault(hour, value)
    lines = (f"{START + datetime.timedelta(hours=hour)},{-999 if value is None else value}" for hour, value in rows)
    (wind,) = read("\n".join(["time,wind_m_s", *lines])).wind_speed
    assert list(zip(hours(wind), wind.values, strict=True)) == sorted(expected.items())


@given(st.integers(0, 130), st.integers(0, 12), st.text('0123456789,;.:-+eE"#( \n\tx１', max_size=6))
def test_a_damaged_file_is_refused_or_gives_valid_series(read, start, length, inserted):
    text = table("wind_m_s,rain_mm", ["5.5,0", "6,0.2", "7,0", "8,1"])
    with contextlib.suppress(InputError):
        records = read(text[:start] + inserted + text[start + length :])
        assert json.dumps(summarise(records), allow_nan=False) != "{}"
        for series in records.wind_speed + records.rain:
            assert (np.diff(series.time).astype(int) > 0).all() and (series.values >= 0).all()
