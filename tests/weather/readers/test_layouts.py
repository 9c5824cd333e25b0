"""Headings by their words, headers of several rows, blocks, zones, and the exports of farms and loggers."""

import netCDF4
import numpy as np
import pytest
from pytest import approx

from lee_gym.errors import InputError
from lee_gym.weather.readers import read_records, summarise


def table(header, *rows, month="07"):
    return "\n".join([header, *(f"2020-{month}-01 {hour + 6:02}:00,{row}" for hour, row in enumerate(rows))]) + "\n"


def said(series):
    return "; ".join(series.sources[0]["warnings"])


@pytest.mark.parametrize(
    ("heading", "key", "value", "height_m"),
    [
        ("Amb_WindSpeed_Avg [m/s]", "wind_speed", 2, None),
        ("wtc_AcWindSp_mean (m/s)", "wind_speed", 2, None),
        ("WS_ms_Avg", "wind_speed", 2, None),
        ("WS_01_ms", "wind_speed", 2, None),
        ("Wind (0.1 m/s)", "wind_speed", 0.2, None),
        ("windspeedmph", "wind_speed", 0.89408, None),
        ("Ch1_Anem_60.00m_N_Avg_m/s", "wind_speed", 2, 60),
        ("Wind speed (100 m) [km/hr]", "wind_speed", 2 / 3.6, 100),
        ("Wind speed [m/s] at 33 ft", "wind_speed", 2, 10.058),
        ("Wind speed at hub height 119 m (m/s)", "wind_speed", 2, 119),
        ("10 min average wind speed (kt)", "wind_speed", 1.02889, None),
        ("Wind speed T80 (m/s)", "wind_speed", 2, None),
        ("ws_100_m_s", "wind_speed", 2, 100),
        ("风速(m/s)", "wind_speed", 2, None),
        ("Precip. Amount (mm)", "rain", 2, None),
        ("Rain in mm", "rain", 2, None),
        ("Rain_in_Tot", "rain", 50.8, None),
        ("Hourly precipitation (mm/1h)", "rain", 2, None),
        ("Rain intensity (mm/min)", "rain", 120, None),
        ("Signifikante Wellenhöhe [cm]", "wave_height", 0.02, None),
        ("sea_surface_wave_significant_height (m)", "wave_height", 2, None),
        ("Significant height of combined wind waves and swell (m)", "wave_height", 2, None),
    ],
)
def test_a_heading_is_read_by_its_words(read, heading, key, value, height_m):
    ((found, result),) = summarise(read(table(f"time,{heading}", 2, 2))).items()
    assert (found, result["files"][0].get("height_m")) == (key, height_m)
    assert result.get("mean", result.get("total_mm", 0) / 2) == approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "heading",
    ["Wind gust (m/s)", "WS_Max (m/s)", "wind_speed_10m_min (m/s)", "Anemometer (Bft) xyz", "V_hub (m/s)",
     "Rain (tenths mm)", "Regenmesser", "Rain sensor xyz", "Convective precipitation (mm)"],
)  # fmt: skip
def test_what_only_resembles_weather_is_named_and_not_read(read, heading):
    records = read(table(f"time,Hs (m),{heading},Terrain (m),Wind direction (deg)", "1,2,3,4", "1,2,3,4"))
    assert not records.wind_speed and not records.rain
    assert records.wave_height[0].sources[0]["unused"] == [heading] and heading in said(records.wave_height[0])


def test_a_bare_number_is_a_height_only_as_a_guess(read):
    (guessed,) = read(table("time,ws80 (m/s)", 1, 1)).wind_speed
    assert guessed.height_m == 80 and "taken for the height" in said(guessed)
    assert read(table("time,ws80 (m/s)", 1, 1), wind_height=90).wind_speed[0].height_m == 90
    (profile,) = read(table("time,ws40 (m/s),ws80 (m/s)", "1,2", "1,2"), wind_height=90).wind_speed
    assert (profile.height_m, profile.values[0]) == (80, 2)
    with pytest.raises(InputError, match="could each be"):
        read(table("time,Wind speed 39 (m/s),Wind speed 40 (m/s)", "1,2", "1,2"))


@pytest.mark.parametrize("options", [{}, {"wind_column": "wind (m/s)"}, {"wind_column": "wind"}])
def test_two_columns_of_one_name_are_refused(read, options):
    with pytest.raises(InputError, match="#1' reads the first"):
        read(table("time,wind (m/s),wind (m/s)", "1,2", "1,2"), **options)


def test_two_clocks_of_one_name_must_agree(read):
    header = "time,wind (m/s),time,rain (mm)"
    assert read(table(header, "1,2020-07-01 06:00,0", "1,2020-07-01 07:00,0")).rain
    with pytest.raises(InputError, match="different times"):
        read(table(header, "1,2020-08-01 06:00,0", "1,2020-08-01 07:00,0"))


LONG = "Wind turbine;Date_time;Ws_avg (m/s)\n" + "".join(
    f"{name};2020-10-25 0{hour}:00;{speed}\n" for hour in (1, 2, 2, 3) for name, speed in (("R01", 7), ("R02", "8,0"))
)
FARMS = {
    "a row each": LONG,
    "a column each": table("time,WTG01 Wind speed (m/s),WTG02 Wind speed (m/s),WTG01 Power (kW)", *["7,8,500"] * 4),
    "named above": table(",T01,,T02,\ntime,Wind (m/s),Power,Wind (m/s),Power", *["7,500,8,600"] * 4),
    "named below": table("time,Wind speed,Wind speed\n,Turbine 1,Turbine 2\n,m/s,m/s", *["7,8"] * 4),
}


@pytest.mark.parametrize("layout", FARMS)
def test_a_farm_gives_its_mean_or_one_turbine(read, layout):
    (mean,) = read(FARMS[layout], time_zone="Europe/Paris").wind_speed
    assert mean.values.tolist() == [7.5] * 4 and "mean over the turbines" in said(mean)
    assert read(FARMS[layout], turbine_id="2", time_zone="Europe/Paris").wind_speed[0].values.tolist() == [8] * 4
    with pytest.raises(InputError, match="--turbine-id"):
        read(FARMS[layout], turbine_id="9")


def test_a_farms_mean_is_of_those_that_report_and_a_dead_sensor_is_named(read):
    (wind,) = read(table("time,T1 wind (m/s),T2 wind (m/s),T3 wind (m/s)", "6,,0", "6,9,0")).wind_speed
    assert wind.values.tolist() == [3, 5] and "0 at T3" in said(wind)


TOA5 = """"TOA5","mast","CR1000X","4411","Std.05","CPU:wind.CR1X","{}","Wind"
"TIMESTAMP","RECORD","WS_80m","WS_80m","BattV"
"TS","RN","meters/second","meters/second","Volts"
"","",{},"Min"
"2020-01-01 0{hour}:10:00",0,{},12
"2020-01-01 0{hour}:20:00",1,{},12
"""


def test_joined_logger_files_may_change_their_columns(read):
    first = TOA5.format(1, '"Max","Avg"', "9,6", '"NAN","NAN"', hour=1)
    again = TOA5.format(1, '"Max","Avg"', "9,7", "9,8", hour=2)
    swapped = TOA5.format(2, '"Avg","Max"', "4,9", "5,9", hour=3)
    winds = read(first + again + swapped).wind_speed
    assert [wind.values.tolist() for wind in winds] == [[6, 7, 8], [4, 5]]
    assert winds[0].time[0] == np.datetime64("2020-01-01T01:00")


def test_a_block_far_down_is_read_and_one_without_weather_is_named(read):
    hours = np.datetime64("2020-01-01T00:00") + 60 * np.arange(3000)
    blocks = {"temperature (C)": 4, "wind (m/s)": 9, "pressure (hPa)": 10, "rain (mm)": 0}
    records = read("\n".join(f"time,{name}\n" + "".join(f"{at},{v}\n" for at in hours) for name, v in blocks.items()))
    assert (records.wind_speed[0].values.tolist(), len(records.rain[0].values)) == ([9] * 3000, 3000)
    assert "'pressure (hPa)'" in said(records.wind_speed[0])


@pytest.mark.parametrize(
    ("header", "utc_hour"),
    [
        ("# Turbine: 1\n# Time zone: Europe/London\n#\n# Date and time,Wind speed (m/s)", 5),
        ("Source,Time Zone,Local Time Zone\nNSRDB,0,-7\ntime,wind_m_s", 6),
        ("SiteID,44346,Site Timezone,-8,Data Timezone,0\ntime,wind_m_s", 6),
        ("Offset from UTC = -3.0\ntime,wind_m_s", 9),
        ("Exported at 12:00 CET\ntime,wind_m_s", 6),
        ("All times in UTC+2\nlocal time,wind_m_s", 4),
        ("time,wind\nUTC+1,m/s", 5),
        ("time_edt,wind_m_s", 10),
        ("Local time (UTC+05:00),wind_m_s", 1),
        ("Period end (UTC),wind_m_s", 5),
        ("Time stamps indicate the end of the time step.\ntime,wind_m_s", 5),
    ],
)
def test_a_stated_zone_or_convention_holds(read, header, utc_hour):
    assert read(table(header, 1, 2)).wind_speed[0].time[0] == np.datetime64(f"2020-07-01T{utc_hour:02}:00")


def test_a_zone_in_a_column_and_the_utc_clock_of_two(read):
    assert read(table("time,timezone,wind_m_s", "UTC+2,1", "UTC+2,1")).wind_speed[0].time[0].item().hour == 4
    both = table("time (local),time (UTC),wind_m_s", "2020-07-01 04:00,1", "2020-07-01 05:00,1")
    assert read(both).wind_speed[0].time[0].item().hour == 4


@pytest.mark.parametrize("header", ["time (CET)", "Date/Time (LST)", "time (AKDT)", "Time zone: ship's\ntime"])
def test_an_open_zone_needs_the_flag(read, header):
    with pytest.raises(InputError, match="--time-zone"):
        read(table(f"{header},wind_m_s", 1, 2))
    assert read(table(f"{header},wind_m_s", 1, 2), time_zone="UTC+1").wind_speed[0].time[0].item().hour == 5


def test_units_in_a_legend_above(read):
    legend = "-BEGIN HEADER-\nDates: 01/01/2020 through 01/02/2020 in UTC\nWS50M   Wind Speed at 50 Meters (km/h)\n"
    (wind,) = read(legend + "-END HEADER-\nYEAR,MO,DY,HR,WS50M\n2020,1,1,0,36\n2020,1,1,1,72\n").wind_speed
    assert (wind.values, wind.height_m, wind.sources[0]["time_zone"]) == (approx([10, 20]), 50, "UTC (the file)")


def test_netcdf_by_standard_name_and_bounds(tmp_path):
    with netCDF4.Dataset(tmp_path / "model.nc", "w") as dataset:
        dataset.createDimension("time", 2)
        dataset.createDimension("ends", 2)
        dataset.createVariable("time", "f8", ("time",))[:] = [1, 2]
        dataset["time"].setncatts({"units": "hours since 2021-01-01", "bounds": "bounds"})
        dataset.createVariable("bounds", "f8", ("time", "ends"))[:] = [[0, 1], [1, 2]]
        dataset.createVariable("pr", "f8", ("time",))[:] = [1 / 3600, 0]
        dataset["pr"].setncatts({"units": "kg m-2 s-1", "standard_name": "precipitation_flux"})
    (rain,) = read_records(tmp_path / "model.nc").rain
    assert (rain.values, rain.time[0]) == (approx([1, 0]), np.datetime64("2021-01-01T00:00"))


def test_the_plainest_heading_is_read_and_its_variants_are_named(read):
    header = "time,Wind speed Sensor 1 (m/s),Wind speed (m/s),Total rain (in),Hourly rain (in/hr),VHM0_SW1 (m),VHM0 (m)"
    records = read(table(header, *["1,2,30,0.1,5,6"] * 2))
    firsts = [files[0].values[0] for files in (records.wind_speed, records.rain, records.wave_height)]
    assert firsts == approx([2, 2.54, 6]) and "Sensor 1" in said(records.wind_speed[0])


def test_turbines_are_known_by_counting_or_by_their_names(read):
    wide = table("time,Wind speed 39 (m/s),Wind speed 40 (m/s),Wind speed 41 (m/s)", "6,7,11", "6,7,11")
    (wind,) = read(wide, wind_height=90).wind_speed
    assert (wind.values[0], wind.height_m, read(wide, turbine_id="40").wind_speed[0].values[0]) == (8, 90, 7)
    long = table("time,Name,wind_m_s", "WTG1,6", "WTG1,6") + table("", "WTG2,8", "WTG2,8")
    assert read(long).wind_speed[0].values.tolist() == [7, 7]


def test_aligned_text_with_wordy_headings_and_comments_among_the_rows(read):
    text = "Date Time Wind speed (m/s) Rain (mm)\n2020-01-01 00:00 6 0\n2020-01-01 01:00 8 1\n"
    assert read(text).wind_speed[0].values.tolist() == [6, 8]
    text = "time,wind (m/s)\n# calibrated, May\n2020-01-01 00:00,6\n# wind, checked\n2020-01-01 01:00,8\n"
    assert read(text).wind_speed[0].values.tolist() == [6, 8]


def test_locations_in_different_zones_need_the_flag(read):
    above = "location_id,latitude,longitude,utc_offset_seconds\n0,54,6,3600\n1,54,0,0\n\n"
    text = above + table("time,location_id,wind_speed_10m", "0,36", "0,36") + table("", "1,72", "1,72")
    with pytest.raises(InputError, match="3600 or 0.*--time-zone"):
        read(text, turbine_id="1")
