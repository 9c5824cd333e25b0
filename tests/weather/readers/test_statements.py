"""What a file says of its own values, in marks, legends and the lines above the table; and sensors that froze."""

import re

import netCDF4
import numpy as np
import openpyxl
import pytest
from pytest import approx

from lee_gym.errors import InputError
from lee_gym.weather.readers import ReadOptions, read_records

HOURS = np.arange(96)
TIMES = np.datetime64("2023-05-13T00:00") + 60 * HOURS
WIND = np.round(8 + 2 * np.sin(HOURS / 12 * np.pi) + 0.3 * (-1) ** HOURS, 2)  # each day's mean is 8
RAIN = np.tile([0, 0, 0, 1.2, 0.4, 0, 0, 0, 0, 0.8, 0, 0], 8)  # 4.8 mm a day
THIRD_DAY = HOURS // 24 == 2
ICED = np.where(THIRD_DAY, 0.6 + HOURS % 5 / 10, WIND)


def table(header, *columns, times=TIMES):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(times, *columns, strict=True))])


def marks(bad, good):
    return np.where(THIRD_DAY, bad, good)


def warnings(series):
    return " ".join(series.sources[0]["warnings"])


@pytest.mark.parametrize(
    ("above", "heading", "bad", "good"),
    [
        ("", "Valid", 0, 1),
        ("", "Excluded", "TRUE", "FALSE"),
        ("", "Quality", "suspect", "good"),
        ("", "WS_flag", "I", ""),
        ("", "Wind speed QC", 4, 1),
        ("", "Wind speed QC", 9.0, 1.0),
        ("", "Wind speed status code", 512, 0),
        ("", "Data availability (%)", 12, 100),
        ("# Kode: 1 = good, 2 = interpolated, 7 = sensor failure\n", "Kode", 7, 1),
    ],
)
def test_marked_values_are_dropped(read, above, heading, bad, good):
    text = table(f"{above}time,Wind speed (m/s),{heading}", ICED, marks(bad, good))
    (wind,) = read(text).wind_speed
    assert (wind.values.mean(), wind.sources[0]["dropped"]["marked"]) == (approx(8), 24)
    assert heading in warnings(wind) and wind.sources[0]["mark_columns"] == [heading]
    assert len(read(text, bad_values="none").wind_speed[0].values) == 96


@pytest.mark.parametrize(
    ("heading", "bad", "good"),
    [("Vereisung", "ja", "nein"), ("Kvalitet", "R", "G"), ("Status", "ERR", "OK"), ("注記", "凍結", ""), ("", "x", "")],
)
def test_a_likely_mark_is_warned_of_with_the_flag_that_drops_it(read, heading, bad, good):
    text = table(f"time,Wind speed (m/s),{heading},Record", ICED, marks(bad, good), HOURS)
    (wind,) = read(text).wind_speed
    assert len(wind.values) == 96
    advice = re.search("--bad-values '(.+)'", warnings(wind))[1]
    assert read(text, bad_values=advice).wind_speed[0].values.mean() == approx(8)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", marks("stopped", "running")),
        ("Error code", marks(312, 0)),
        ("WTG01 status", marks(5, 0)),
        ("Temperature QC", marks(4, 1)),
        ("Ice", np.full(96, 0.25)),
        ("Q", HOURS * 7),
        ("Beaufort", (WIND / 0.836) ** (2 / 3) * 2 // 1),
    ],
)
def test_other_columns_mark_nothing(read, heading, cells):
    (wind,) = read(table(f"time,Wind speed (m/s),{heading}", WIND, cells)).wind_speed
    assert len(wind.values) == 96 and not warnings(wind)


@pytest.mark.parametrize("header", ["Wind (m/s),Q,Rain (mm),Q", "Wind (m/s),Wind flag,Rain (mm),Rain flag"])
def test_a_flag_concerns_its_own_column(read, header):
    records = read(table(f"time,{header}", ICED, marks(1, 0), RAIN, HOURS * 0))
    assert (len(records.wind_speed[0].values), len(records.rain[0].values)) == (72, 96)


@pytest.mark.parametrize("flags", [{"bad_values": "QC=4"}, {"bad_values": "4"}, {"place_column": "Mast"}])
def test_a_flag_that_names_no_column_is_refused(read, flags):
    with pytest.raises(InputError, match="--bad-values|--place-column"):
        read(table("time,Wind (m/s)", WIND), **flags)


@pytest.mark.parametrize(
    ("key", "heading", "values", "stuck"),
    [
        ("wind_speed", "Wind (m/s)", WIND, 6.25),
        ("wind_speed", "Wind (m/s)", WIND, 0.35 + HOURS % 3 / 100),
        ("wave_height", "Hs (m)", WIND / 4, 1.3),
        ("rain", "Rain (mm)", RAIN, 0.2),
    ],
)
def test_a_frozen_day_is_left_out(read, key, heading, values, stuck):
    (series,) = getattr(read(table(f"time,{heading}", marks(stuck, values))), key)
    assert series.values == approx(values[~THIRD_DAY]) and "frozen" in warnings(series)


def test_a_coarse_or_held_record_is_not_frozen(read):
    rng, times = np.random.default_rng(0), TIMES[0] + 60 * np.arange(4800)
    slow = np.convolve(rng.normal(size=4847), np.ones(48) / 48**0.5, "valid")
    for values in (np.round(np.maximum(4 + 3 * slow, 0)), np.repeat(rng.uniform(3, 12, 200), 24)):
        assert len(read(table("time,Wind (m/s)", values, times=times)).wind_speed[0].values) == 4800


@pytest.mark.parametrize(
    ("heading", "values", "said"),
    [
        ("Rain (mm)", np.tile(WIND / 50, 2), "never dry"),
        ("Rain (mm)", np.zeros(192), "0 for 8 days"),
        ("Wind (m/s)", np.tile(WIND * (HOURS % 8 > 3), 2), "0 for 50% of the time"),
        ("Hs (m)", np.full(192, 2), "never changes"),
    ],
)
def test_a_column_unlike_its_quantity_is_warned_of(read, heading, values, said):
    records = read(table(f"time,{heading}", values, times=TIMES[0] + 60 * np.arange(192)))
    assert said in warnings((*records.rain, *records.wind_speed, *records.wave_height)[0])


def test_marks_given_for_the_wind_leave_the_rain(read):
    records = read(table("time,Wind (m/s),Wind flag,Rain (mm)", ICED, marks("R", "G"), RAIN), bad_values="Wind flag=R")
    assert (len(records.wind_speed[0].values), len(records.rain[0].values)) == (72, 96)


def test_a_first_column_of_locations_makes_no_epw_file(read):
    assert read("LOCATION,time,Wind (m/s)\nA,2023-05-13,7\nA,2023-05-14,9").wind_speed[0].values.mean() == 8


def test_an_empty_rain_column_is_named(read):
    records = read(table("time,Wind (m/s),Rain (mm)", WIND, [""] * 96))
    assert not records.rain and "no valid value in Rain (mm)" in warnings(records.wind_speed[0])


def test_the_legend_chooses_the_column_and_doubts_a_wrong_choice(read):
    text = table("# WS: sunshine duration in minutes\n# VV: mean wind speed at 60 m (m/s)\ntime,WS,VV", WIND * 2, WIND)
    (wind,) = read(text).wind_speed
    assert (wind.values.mean(), wind.height_m) == (approx(8), 60)
    assert "'WS' is 'sunshine" in warnings(read(text, wind_column="WS", wind_unit="m/s").wind_speed[0])


@pytest.mark.parametrize(
    ("above", "start", "height", "mean"),
    [
        ("Unit: m/s\nOffset from UTC (hours): -5\nAnemometer height: 45 m", "2023-05-13T05", 45, 8),
        ("Einheit: km/h\nMesshöhe: 98 m\nZeitstempel = Intervallende", "2023-05-12T23", 98, 8 / 3.6),
        ("Unit: m/s\nValues are means over the preceding 60 minutes", "2023-05-12T23", None, 8),
        ("Unit: m/s\nSite,Period start,Period end\nHill,May,June", "2023-05-13T00", None, 8),
        ("Unit: m/s\nZeitbezug: MESZ\nHorodatage : fin de l'intervalle", "2023-05-12T21", None, 8),
        ("Unit: m/s\nAll times are 2 hours ahead of UTC\nInstrument height = 60m", "2023-05-12T22", 60, 8),
        ("Unit: m/s\nTimes: 5 h behind GMT\nHeight above ground [m]: 135", "2023-05-13T05", 135, 8),
        ("Unit: m/s\nMarca de tiempo: final del intervalo", "2023-05-12T23", None, 8),
        ("Unit: m/s\nTimestamp convention: right-labelled", "2023-05-12T23", None, 8),
        ("Unit: m/s\nFinal data, period May", "2023-05-13T00", None, 8),
        ("Wind speed in knots\nLogger clock is UTC+10", "2023-05-12T14", None, 8 * 1852 / 3600),
        ("Unit: m/s\nExported 2024-05-01 12:00 UTC+2\nEnd of period: 2023-05-16", "2023-05-13T00", None, 8),
    ],
)
def test_the_lines_above_the_table(read, above, start, height, mean):
    (wind,) = read(table(f"{above}\ntime,Wind speed", WIND)).wind_speed
    assert (wind.time[0], wind.height_m, wind.values.mean()) == (np.datetime64(start), height, approx(mean))


def test_a_stated_code_and_date_order(read):
    text = "Missing value: 55.5\nDate (MM/DD/YYYY),Wind (m/s)\n05/03/2023,7\n05/04/2023,55.5\n05/05/2023,9"
    (wind,) = read(text).wind_speed
    assert (wind.values.tolist(), wind.time[0]) == ([7, 9], np.datetime64("2023-05-03"))


@pytest.mark.parametrize(
    "header", ["# rr: precipitation over the past 3 hours (mm)\ntime,rr", "Rain is a 3-hour sum\ntime,Rain (mm)"]
)
def test_rolling_sums_are_read_once(read, header):
    text = table(header, np.convolve(RAIN, [1, 1, 1])[:96].round(1))
    with pytest.raises(InputError, match="Give --rain-hours 3 "):
        read(text)
    assert read(text, rain_hours=3).rain[0].values.sum() == approx(19.2)


def test_a_log_of_tips_is_not_taken_for_special_reports(read):
    times = TIMES[0] + np.cumsum(np.random.default_rng(1).integers(1, 50, 96))
    assert read(table("time,Rain (mm)", [0.2] * 96, times=times)).rain[0].values.sum() == approx(19.2)


def test_a_rolling_sum_under_a_plain_heading_is_known_by_its_values(read):
    text = table("time,Rain (mm)", np.convolve(RAIN, [1, 1, 1])[:96].round(1))
    assert "--rain-hours 3" in warnings(read(text).rain[0])
    assert read(text, rain_hours=3).rain[0].values.sum() == approx(19.2)
    for amounts in (RAIN, np.convolve(RAIN, [1, 0.5])[:96]):  # no shower of the second is brief, but none is even
        assert not warnings(read(table("time,Rain (mm)", amounts)).rain[0])


def test_a_rolling_day_of_rain_is_offered_its_period(read):
    showers = np.where(HOURS % 17 == 5, 1.5, 0)
    text = table("time,Rain 24h (mm)", np.convolve(showers, np.ones(24))[:96])
    with pytest.raises(InputError, match="running total.*--rain-hours 24 "):
        read(text)
    assert read(text, rain_hours=24).rain[0].values.sum() == approx(6)  # the four showers up to the last midnight


def test_a_code_that_the_legend_explains_otherwise(read):
    legend = "# SPD: ship speed over ground in knots\n# TW: true wind speed in m/s\n# HS: hauteur de neige (cm)"
    records = read(table(f"{legend}\ntime,SPD,TW,HS", WIND / 2, WIND, 20 + HOURS % 7))
    assert records.wind_speed[0].values == approx(WIND) and "hauteur de neige" in warnings(records.wave_height[0])


def test_showers_are_added_to_the_rain_that_is_headed_like_them(read):
    text = table("time,showers_sum (mm),rain_sum (mm)", RAIN, RAIN)
    assert read(text).rain[0].values.sum() == approx(2 * 19.2)


@pytest.mark.parametrize(
    ("header", "trace"),
    [
        ("time,Rain (mm)", "T"),
        ("time,Rain (mm)", "<0.1"),
        ("# -1 = trace\ntime,Rain (mm)", "-1"),
        ("# RR = precipitation (mm), -0.1 = trace\ntime,RR", "-0.1"),
    ],
)
def test_a_trace_is_no_gap(read, header, trace):
    assert read(table(header, np.where(RAIN == 0.4, trace, RAIN))).rain[0].values == approx(RAIN * (RAIN != 0.4))


def test_an_unknown_clock_is_named_where_rows_clash(read):
    rows = [f"2023,{133 + hour // 24},{hour % 24:02}00,{WIND[hour]}" for hour in HOURS]
    text = "\n".join(["Yr,Jday,HrMin,Wind (m/s)", *rows])
    with pytest.raises(InputError, match="'HrMin' tells them apart") as refusal:
        read(text)
    (wind,) = read(text, time_column=re.search("--time-column '(.+)'", str(refusal.value))[1]).wind_speed
    assert (wind.time == TIMES).all()


def test_netcdf_flags_sensors_and_bounds(tmp_path):
    with netCDF4.Dataset(tmp_path / "mast.nc", "w") as dataset:
        for axis, size in (("time", 96), ("sensor", 2), ("ends", 2)):
            dataset.createDimension(axis, size)

        def add(name, axes, values, **attributes):
            dataset.createVariable(name, "f8", ("time", *axes)).setncatts(attributes)
            dataset[name][:] = values

        add("time", (), 3 * HOURS, units="hours since 2023-05-13", bounds="limits")
        add("limits", ("ends",), np.c_[3 * HOURS - 1, 3 * HOURS])
        add("pr", (), RAIN, units="mm", standard_name="precipitation_amount")
        add("ff", ("sensor",), np.c_[ICED, WIND], units="m s-1", long_name="Wind speed", ancillary_variables="chk")
        add("chk", ("sensor",), np.c_[marks(20, 10), marks(10, 10)], flag_values=[10, 20], flag_meanings="pass fail")
        add("temp_qc", (), HOURS % 2, flag_values=[0, 1], flag_meanings="good bad")
    with pytest.raises(InputError, match="--turbine-id, from 1 to 2"):
        read_records(tmp_path / "mast.nc")
    records = read_records(tmp_path / "mast.nc", ReadOptions(turbine_id="1"))
    assert records.wind_speed[0].values == approx(WIND[~THIRD_DAY])
    assert (records.rain[0].step_s, records.rain[0].time[0]) == (3600, np.datetime64("2023-05-12T23"))


def test_every_sheet_and_column_is_accounted_for(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "About"
    book.create_sheet("Old").sheet_state = "hidden"
    sheet = book.create_sheet("Mast")
    for row in [
        ["Mast 3"],
        ["Time", "Wind (m/s)", "Gust (m/s)", "Battery"],
        *zip(TIMES.tolist(), WIND, WIND, HOURS, strict=True),
    ]:
        sheet.append(row)
    book.save(tmp_path / "mast.xlsx")
    (wind,) = read_records(tmp_path / "mast.xlsx").wind_speed
    facts = [wind.sources[0][key] for key in ("sheet", "other_sheets", "lines", "other_columns")]
    assert facts == ["Mast", ["About"], [3, 98], ["Gust (m/s)", "Battery"]] and "'Old'" in warnings(wind)


@pytest.mark.parametrize(("heading", "bad", "good"), [("Use", "no", "yes"), ("Wartung", 1, 0), ("Calidad", "m", "b")])
def test_a_switch_under_which_the_wind_is_a_little_lower_is_warned_of(read, heading, bad, good):
    text = table(f"time,Wind (m/s),{heading}", WIND - 2 * THIRD_DAY, marks(bad, good))
    advice = re.search("--bad-values '(.+)'", warnings(read(text).wind_speed[0]))[1]
    assert read(text, bad_values=advice).wind_speed[0].values.mean() == approx(8)


def test_daylight_and_years_are_no_switches(read):
    is_day, is_late = HOURS % 24 // 8 == 1, HOURS >= 72
    for heading, cells, lift in (("is_day", is_day * 1, is_day), ("Season", 2023 + is_late, is_late)):
        assert not warnings(read(table(f"time,Wind (m/s),{heading}", WIND + 3 * lift, cells)).wind_speed[0])


def test_a_dead_turbine_is_left_out_of_the_mean(read):
    (wind,) = read(table("time,WTG01 wind (m/s),WTG02 wind (m/s)", WIND, HOURS * 0 + 0.4)).wind_speed
    assert wind.values == approx(WIND) and "no valid value in WTG02" in warnings(wind)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, (heading, times, values) in sheets.items():
        sheet = book.create_sheet(title)
        for row in [["Time", heading], *zip(times.tolist(), values, strict=True)]:
            sheet.append(row)
    book.save(path)
    return path


def test_sheets_that_continue_one_another_are_all_read(tmp_path):
    early, late = (("Wind (m/s)", TIMES[rows], WIND[rows]) for rows in (slice(48), slice(48, None)))
    records = read_records(workbook(tmp_path / "mast.xlsx", May=early, Later=late, Rain=("Rain (mm)", TIMES, RAIN)))
    assert np.concatenate([series.values for series in records.wind_speed]) == approx(WIND)
    assert records.rain[0].values == approx(RAIN)


def test_of_sheets_with_the_same_times_one_is_chosen(tmp_path):
    path = workbook(tmp_path / "mast.xlsx", Raw=("Wind (m/s)", TIMES, ICED), Checked=("Wind (m/s)", TIMES, WIND))
    with pytest.raises(InputError, match="'Raw', 'Checked' hold the same times.*--turbine-id 'Checked'"):
        read_records(path)
    (wind,) = read_records(path, ReadOptions(turbine_id="Checked")).wind_speed
    assert wind.values == approx(WIND)


def test_turbines_that_two_columns_tell_apart(read):
    winds = WIND.repeat(4) + np.tile([-1, 1, -0.5, 0.5], 96)
    text = table("time,Farm,No,Wind (m/s)", [*"AABB"] * 96, [1, 2] * 192, winds, times=TIMES.repeat(4))
    with pytest.raises(InputError, match="--place-column Farm,No"):
        read(text)
    assert read(text, place_column="Farm,No").wind_speed[0].values == approx(WIND)
    assert read(text, place_column="Farm,No", turbine_id="B2").wind_speed[0].values == approx(WIND + 0.5)


def test_of_two_clocks_with_one_heading_one_is_chosen(read):
    text = table("time,time,Wind (m/s)", TIMES + 5, WIND)
    with pytest.raises(InputError, match="--time-column 'time#1'"):
        read(text)
    assert (read(text, time_column="time#2").wind_speed[0].time == TIMES + 5).all()


def test_a_date_on_each_days_first_row_and_a_day_with_decimals(read):
    dates = np.where(HOURS % 24, "", TIMES.astype("M8[D]").astype(str))
    by_clock = table("Date,Time,Wind (m/s)", [f"{hour % 24}:00" for hour in HOURS], WIND, times=dates)
    by_fraction = table("Year,DOY,Wind (m/s)", (133 + HOURS / 24).round(4), WIND, times=[2023] * 96)
    for text in (by_clock, by_fraction):
        assert (read(text).wind_speed[0].time == TIMES).all()


def test_era5_months_are_refused_whichever_day_dates_them(read):
    middles = (np.datetime64("2010-01") + HOURS).astype("M8[D]") + 14
    with pytest.raises(InputError, match="monthly means"):
        read(table("valid_time,tp,si10", RAIN / 1000, WIND, times=middles))


def test_a_netcdf_clock_is_known_by_its_unit(tmp_path):
    with netCDF4.Dataset(tmp_path / "buoy.nc", "w") as dataset:
        dataset.createDimension("n", 96)
        columns = {"waveTime": HOURS, "waveHs": ICED / 4, "waveFlagPrimary": marks(4, 1)}
        for name, values in columns.items():
            dataset.createVariable(name, "f8", ("n",))[:] = values
        dataset["waveTime"].units, dataset["waveHs"].units = "hours since 2023-05-13", "meter"
    (waves,) = read_records(tmp_path / "buoy.nc").wave_height
    assert (waves.time == TIMES[~THIRD_DAY]).all() and waves.values.mean() == approx(2)
