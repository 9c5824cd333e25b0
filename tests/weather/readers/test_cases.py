"""The files in tests/cases/weather, each of which was once misread, with their right answers."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

CASES = Path(__file__).parents[2] / "cases" / "weather"
MIDNIGHT = "2020-01-01T00:00:00Z"
ANSWERS = {
    "era5-land-control.csv": {"rain": {"total_mm": 7.2, "start": MIDNIGHT}},
    "era5-land-one-hour-missing.csv": {"rain": {"total_mm": 7.2, "count": 72}},
    "era5-land-one-day.csv": {"rain": {"total_mm": 2.4}},
    "wind-heading-passed-over.csv": {"wind_speed": {"count": 3, "mean": 8, "height_m": 90}, "wave_height": {"mean": 2}},
    "wtk.csv": {"wind_speed": {"mean": 8}, "rain": {"total_mm": 3, "start": "2020-01-01T06:30:00Z"}},
    "open-meteo-two-blocks.csv": {"wind_speed": {"count": 6, "mean": 10}, "rain": {"total_mm": 2.4}},
    "heading-cest.csv": {"wind_speed": {"start": "2020-07-01T00:00:00Z"}},
    "dwd-hourly-wind.txt": {"wind_speed": {"start": MIDNIGHT}},
    "nora3-rain.nc": {"rain": {"start": MIDNIGHT, "total_mm": 3}},
    "nacelle-wind.csv": {"wind_speed": {"mean": 8}},
    "toa5.dat": {"wind_speed": {"mean": 8, "height_m": 80, "start": MIDNIGHT}, "rain": {"total_mm": 0.6}},
    "height-two-decimals.csv": {"wind_speed": {"mean": 9, "height_m": 102.5}},
    "turbine-number.csv --wind-height 90": {"wind_speed": {"height_m": 90}},
    "peak-period-with-gap.csv": {"wind_speed": {"mean": 6}, "wave_height": {"mean": 1.5}},
    "height-row.csv --time-column variable_name --wind-column wind_speed --wind-unit m/s --wind-height 80": {
        "wind_speed": {"mean": 8, "start": "2019-12-31T23:00:00Z"}
    },
    "logger-daily-total-summer-time.csv --rain-values total": {"rain": {"total_mm": 9.4}},  # after the first reading
    "windpro-disabled.txt": {"wind_speed": {"mean": 8, "count": 16, "mark_columns": ["Disabled"]}},
    "windpro.txt": {"wind_speed": {"mean": 8, "start": "2024-03-13T23:00:00Z"}},
    "buoy-qc.nc --time-column TIME": {"wave_height": {"mean": 2}},
    "knmi-daily-sunshine.txt --wind-unit 0.1m/s": {"wind_speed": {"mean": 8, "unused": ["SP"]}},
    "frozen-spell.csv": {"wind_speed": {"mean": 8, "count": 24, "other_columns": ["Power (kW)"], "lines": [2, 61]}},
    "asos.csv --wind-column sknt --wind-unit knots --rain-column p01i --rain-unit inch": {
        "wind_speed": {"mean": 15 * 1852 / 3600},
        "rain": {"total_mm": 15.24, "count": 24},
    },
    "om-daily.csv": {"rain": {"start": "2024-03-01T00:00:00Z"}},
    "om-rain-showers.csv": {"rain": {"total_mm": 12}},
    "knmi-daily.txt --wind-column FG --wind-unit 0.1m/s --rain-column RH --rain-unit 0.1mm": {
        "wind_speed": {"mean": 8},
        "rain": {"count": 24, "total_mm": 6},
    },
    "era5-cp-lsp.nc": {"wind_speed": {"mean": 8.5}, "rain": {"total_mm": 36}},
    "era5-avg-tprate.nc": {"wind_speed": {"mean": 8.5}, "rain": {"total_mm": 12}},
    "clock-24.xlsx": {"wind_speed": {"count": 288}},
    "end-of-period.csv": {"wind_speed": {"start": "2024-03-14T00:00:00Z"}},
    "vortex.txt": {"wind_speed": {"mean": 8, "height_m": 120, "start": "2024-03-13T22:00:00Z"}},
    "smhi-rain.csv --rain-column Nederbördsmängd": {"rain": {"total_mm": 6}},
    "space-dates.csv --date-order dmy": {"wind_speed": {"mean": 8}},
    "year-day-clock.csv --time-column Year,DOY,MST": {"wind_speed": {"mean": 8, "start": "2024-03-14T07:00:00Z"}},
    "buoy-two-depths.nc --time-column TIME": {"wind_speed": {"mean": 8}, "wave_height": {"mean": 2}},
    "om-two-places.csv --latitude 56 --longitude 3": {"wind_speed": {"mean": 12.5}, "rain": {"total_mm": 12}},
}
# The advice to follow in each refusal in turn, and the answer at the end.
WAYS_ON = {
    "era5-3-hour-sums.csv": (["--rain-hours 3"], {"rain": {"total_mm": 6, "step_s": 10_800}}),
    "turbine-column-unknown.csv": (["--place-column '.+?'"], {"wind_speed": {"mean": 8, "count": 12}}),
    "nora10.txt --wind-column W100 --wind-unit m/s": (
        ["--wave-column '.+?'", "--wave-unit(?: with one of) m"],
        {"wind_speed": {"mean": 8}, "wave_height": {"mean": 2}},
    ),
    "nora10.txt --wind-column W100 --wind-unit m/s --wave-column HS#1": (
        ["--wave-column none"],
        {"wind_speed": {"mean": 8}},
    ),
    "logger-daily-total-summer-time.csv": (["--rain-values total"], {"rain": {"total_mm": 9.4}}),
}
UNFIT = {"era5-monthly-means.nc": "monthly means.*hourly data", "weather.epw": "typical year.*own records"}


def check(result, answers):
    for key, facts in answers.items():
        found = result[key]["files"][0] | result[key]
        for fact, value in facts.items():
            assert found[fact] == (approx(value) if isinstance(value, int | float) else value), (key, fact)


@pytest.mark.parametrize("command", ANSWERS)
def test_the_right_answer(lee, command):
    name, *flags = command.split()
    result = lee("site", "read", CASES / name, *flags, "--json").json
    assert result.keys() == ANSWERS[command].keys()
    check(result, ANSWERS[command])


@pytest.mark.parametrize("command", WAYS_ON)
def test_the_advice_of_a_refusal_leads_to_the_right_answer(lee, command):
    (name, *flags), (steps, answers) = command.split(), WAYS_ON[command]
    for step in steps:
        run = lee("site", "read", CASES / name, *flags)
        assert run.code == 2
        flags += shlex.split(re.search(step, run.err)[0].replace(" with one of", ""))
    check(lee("site", "read", CASES / name, *flags, "--json").json, answers)


def test_formulas_without_values_are_read_once_they_are_saved(lee, tmp_path):
    run = lee("site", "read", CASES / "formulas.xlsx")
    assert run.code == 2 and "'=B26*1' has no saved value" in run.err and "save it again" in run.err
    book = openpyxl.load_workbook(CASES / "formulas.xlsx")
    for _, raw, wind, _ in book.active.iter_rows(min_row=2):
        wind.value = raw.value  # as a spreadsheet would calculate it
    book.save(tmp_path / "saved.xlsx")
    check(lee("site", "read", tmp_path / "saved.xlsx", "--json").json, {"wind_speed": {"mean": 8, "count": 48}})


@pytest.mark.parametrize("name", UNFIT)
def test_what_is_no_record_of_weather_is_refused_by_cause(lee, name):
    run = lee("site", "read", CASES / name)
    assert run.code == 2 and re.search(UNFIT[name], run.err)


def test_every_case_has_its_answer():
    tested = {command.split()[0] for command in (*ANSWERS, *WAYS_ON, *UNFIT, "formulas.xlsx")}
    assert {path.name for path in CASES.iterdir()} == tested


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("dwd-hourly-wind.txt --time-zone Europe/Berlin", "--time-zone Europe/Berlin was not applied"),
        ("wtk.csv --time-zone UTC", "--time-zone UTC was not applied"),
        ("nora3-rain.nc --time-zone UTC+1", "--time-zone UTC+1 was not applied"),
        ("nora3-rain.nc --encoding cp1252", "--encoding cp1252 was not applied"),
        ("nora3-rain.nc --wind-height 80", "--wind-height was not applied"),
        ("nacelle-wind.csv --rain-unit mm", "--rain-unit was not applied"),
        ("nacelle-wind.csv --latitude 54 --longitude 6", "--latitude was not applied"),
        ("nacelle-wind.csv --date-order mdy", "--date-order was not applied"),
        ("open-meteo-two-blocks.csv", "every 15 min was not read"),
        ("height-two-decimals.csv", "not 'Wind speed 40m (m/s)'"),
        ("peak-period-with-gap.csv", "peak period"),
        ("frozen-spell.csv", "36 unchanged for hours"),
        ("windpro-disabled.txt", "8 values of 'Mean wind speed (m/s)' that 'Disabled' marks as bad"),
        ("buoy-qc.nc", "'VHM0_QC' marks as bad with '4'"),
    ],
)
def test_what_was_not_used_is_said(lee, command, said):
    name, *flags = command.split()
    run = lee("site", "read", CASES / name, *flags)
    assert run.code == 0 and said in run.err
