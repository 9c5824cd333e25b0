"""Each provider's layout, in small files with made-up values, and the public files with their known answers."""

import sys
import zipfile

import netCDF4
import numpy as np
import pytest
from pytest import approx

from lee_gym.errors import InputError
from lee_gym.weather.readers import ReadOptions, read_records, summarise

KNMI = """KNMI station 999
RH = rain (in 0.1 mm)

# STN,YYYYMMDD,   HH,   FH,   FF,   DR,   RH

  999,20200131,   23,   50,   70,    5,   99
  999,20200131,   24,     ,   70,    0,   -1
  999,20200201,    1,   99,   70,     ,   12
"""
DWD = """STATIONS_ID;MESS_DATUM;  QN;RWS_DAU_10;RWS_10;eor
   1;199906011210;  3;   5;  0.40;eor
   1;199906011220;  3;-999;  -999;eor
   1;200106011230;  3;-999;  0.10;eor
"""
OPEN_METEO = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
54.0,6.5,0.0,7200,Europe/Berlin,GMT+2

time,wind_speed_10m (km/h),wind_speed_100m,wind_gusts_10m (km/h),precipitation (inch)
2022-01-01T03:00,18,36,50,0.1
2022-01-01T04:00,18,72,50,NaN

time,precipitation_sum (mm)
2022-01-01,9
"""


def times(series):
    return series.time.astype("M8[m]").astype(str).tolist()


def test_knmi_counts_tenths_and_stamps_the_hours_end(read):
    records = read(KNMI)
    (wind,), (rain,) = records.wind_speed, records.rain
    assert (wind.values, wind.height_m) == (approx([5, 9.9]), 10)
    assert rain.values == approx([9.9, 0, 1.2])
    assert times(rain) == ["2020-01-31T22:00", "2020-01-31T23:00", "2020-02-01T00:00"]
    np.testing.assert_array_equal(rain.wet_share, [0.5, 0, np.nan])
    with pytest.raises(InputError, match=r"several stations \('999', '998'\).*--turbine-id"):
        read(KNMI.replace("999,20200201", "998,20200201"))


def test_dwd_in_its_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "dwd.zip", "w") as archive:
        archive.writestr("Metadaten_Geographie.txt", "Stations_id;Stationshoehe;von_datum\n1;40;19990101\n")
        archive.writestr("Beschreibung.pdf", b"%PDF\0")
        archive.writestr("produkt.txt", DWD)
    (rain,) = read_records([tmp_path / "dwd.zip"]).rain
    assert (rain.values.tolist(), rain.step_s) == ([0.4, 0.1], 600)
    assert times(rain) == ["1999-06-01T11:00", "2001-06-01T12:20"]
    np.testing.assert_array_equal(rain.wet_share, [0.5, np.nan])


def test_dwd_hourly(read):
    (wind,) = read("STATIONS_ID;MESS_DATUM;QN_3;F;D;eor\n1;2020010100;1;3.5;9;eor\n1;2020010101;1;4;9;eor").wind_speed
    assert (wind.values.tolist(), wind.step_s) == ([3.5, 4], 3600)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("#YY MM DD hh mm WSPD WVHT\n#yr mo dy hr mn m/s m", "1998 02 03 {:02} 00 {} {}"),
        ("YY MM DD hh WSPD WVHT", "98 02 03 {:02} {} {}"),
    ],
)
def test_ndbc_new_and_old(read, head, row):
    records = read("\n".join([head, row.format(6, 7.5, "99.00"), row.format(5, "99.0", "MM"), row.format(4, 6, "MM")]))
    (wind,) = records.wind_speed
    assert (wind.values.tolist(), wind.height_m) == ([6, 7.5], None)
    assert times(wind) == ["1998-02-03T04:00", "1998-02-03T06:00"]
    assert not records.wave_height
    assert "no valid value in WVHT" in wind.sources[0]["warnings"][0]


def test_open_meteo_keeps_one_offset_and_defaults_to_km_h(read):
    records = read(OPEN_METEO)
    (wind,), (rain,) = records.wind_speed, records.rain
    assert (wind.values, wind.height_m, times(wind)[0]) == (approx([10, 20]), 100, "2022-01-01T01:00")
    assert (rain.values, times(rain)) == (approx([2.54]), ["2022-01-01T00:00"])
    assert read(OPEN_METEO, wind_height=10).wind_speed[0].values == approx([5, 5])


def test_nora3_takes_units_from_its_head_and_tp_for_a_period(read):
    records = read(
        "#NORA3_wave_sub;LONGITUDE:1;LATITUDE:53\n#Variable_name;standard_name;long_name;units\n#hs;h;-;cm\n#tp;t;-;s\n"
        "time,hs,tp\n2021-01-01 00:00:00,150,7\n2021-01-01 01:00:00,250,8\n"
    )
    assert records.wave_height[0].values.tolist() == [1.5, 2.5] and not records.rain


def test_era5_csv(read):
    text = "valid_time,latitude,longitude,u100,v100,tp,swh\n" + "".join(
        f"2020-01-01 0{hour}:00,{latitude},6,{-3 * scale},{4 * scale},{tp},1.5\n"
        for hour, tp in ((3, 0.002), (6, -1e-9))
        for latitude, scale in ((54, 1), (54.25, 2))
    )
    records = read(text, latitude=54.2, longitude=6, rain_hours=1)
    assert records.wind_speed[0].values.tolist() == [10, 10]
    assert records.wave_height[0].values.tolist() == [1.5, 1.5]
    (rain,) = records.rain  # one hour's rain, although the rows are three hours apart
    assert (rain.values.tolist(), rain.step_s, times(rain)[0]) == ([2, 0], 3600, "2020-01-01T02:00")
    with pytest.raises(InputError, match="no wind speed can be made from u100 and v10"):
        read("valid_time,u100,v10\n2020-01-01 00:00,1,2\n2020-01-01 01:00,1,2\n")
    assert not read("time,swh,tp\n2020-01-01 00:00,1,7\n2020-01-01 01:00,1,8\n").rain


@pytest.fixture(params=["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def era5(tmp_path, request):
    """Packed as by the old Climate Data Store. Wind is 5 m/s times the point's number, and waves skip the middle."""
    with netCDF4.Dataset(tmp_path / "era5.nc", "w", format=request.param) as dataset:
        axes = {"time": [1_051_896, 1_051_897], "expver": [1, 5], "latitude": [54], "longitude": [359.75, 0, 0.5]}
        for name, values in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", (name,))[:] = values
        dataset["time"].units = "hours since 1900-01-01 00:00:00.0"
        for name, unit, scale, values in (
            ("u10", "m s**-1", 0.01, [3, 6, 9]),
            ("v10", "m s**-1", 0.01, [-4, -8, -12]),
            ("tp", "m", 1e-6, [0.001] * 3),
            ("swh", "m", 0.01, np.ma.masked_equal([1, 0, 3], 0)),
        ):
            variable = dataset.createVariable(name, "i2", tuple(axes), fill_value=-32767)
            variable.setncatts({"units": unit, "scale_factor": scale})
            variable[0, 0, 0], variable[1, 1, 0] = values, values
    return tmp_path / "era5.nc"


def test_era5_netcdf(era5):
    middle = read_records([era5])
    assert middle.wind_speed[0].values == approx([10, 10])
    assert times(middle.wind_speed[0]) == ["2020-01-01T00:00", "2020-01-01T01:00"]
    assert "middle of 3 points" in middle.wind_speed[0].sources[0]["warnings"][0]
    assert middle.rain[0].values == approx([1, 1])
    west = read_records([era5], ReadOptions(latitude=54, longitude=-0.2))
    assert west.wind_speed[0].values == approx([5, 5])
    assert read_records([era5], ReadOptions(latitude=54, longitude=0)).wave_height[0].values == approx([1, 1])
    with pytest.raises(InputError, match="nearest point is 111 km"):
        read_records([era5], ReadOptions(latitude=55, longitude=0))


def test_netcdf_zipped_cut_short_or_without_its_extra(era5, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(era5, "data_stream-oper.nc")
    assert read_records([tmp_path / "download.nc"]).wind_speed[0].height_m == 10
    era5.write_bytes(era5.read_bytes()[:-30])
    with pytest.raises(InputError, match="cut short"):
        read_records([era5])
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"lee-gym\[netcdf\]"):
        read_records([era5])


def test_a_broken_heap_is_refused_before_the_library_loops_on_it(tmp_path):
    heap = b"GCOL\x01\0\0\0" + (4096).to_bytes(8, "little") + bytes(4080)
    (tmp_path / "broken.nc").write_bytes(b"\x89HDF\r\n\x1a\n" + heap)
    with pytest.raises(InputError, match="broken HDF5 heap"):
        read_records([tmp_path / "broken.nc"])


def test_netcdf_with_a_height_axis(tmp_path):
    with netCDF4.Dataset(tmp_path / "nora3.nc", "w") as dataset:
        for name, values in {"time": [0, 1], "height": [10, 100]}.items():
            dataset.createDimension(name, 2)
            dataset.createVariable(name, "f8", (name,))[:] = values
        dataset["time"].units = "hours since 2021-01-01 00:00:00"
        dataset.createVariable("wind_speed", "f4", ("time", "height"))[:] = [[5, 7], [6, 8]]
        dataset["wind_speed"].units = "m/s"
    (wind,) = read_records([tmp_path / "nora3.nc"]).wind_speed
    assert (wind.values.tolist(), wind.height_m) == ([7, 8], 100)


@pytest.mark.parametrize(
    ("pattern", "key", "count", "figure"),
    [
        ("formats/produkt*ff*", "wind_speed", 52_695, approx(3.336, abs=5e-4)),
        ("formats/produkt*rr*", "rain", 47_378, approx(1064.7, abs=0.05)),
        ("formats/46002*", "wind_speed", 28_468, approx(7.305, abs=5e-4)),
        ("formats/46097*", "wave_height", 744, approx(1.195, abs=5e-4)),
        ("formats/era5*.nc", "wind_speed", 8760, approx(10.04, abs=5e-3)),
        ("site/era5*", "wind_speed", 113_952, approx(9.6, abs=0.05)),
        ("site/coastdat*", "wave_height", 219_144, approx(1.53, abs=5e-3)),
        ("site/uurgeg*", "rain", 126_240, approx(806 * 126_240 / 8766, rel=1e-3)),
    ],
)
def test_public_files_give_their_known_answers(public_data, pattern, key, count, figure):
    result = summarise(read_records(sorted(public_data.glob(pattern))))[key]
    assert (result["count"], result["total_mm" if key == "rain" else "mean"]) == (count, figure)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("formats/reanalysis*", "u100 and v10"),
        ("formats/open-meteo-53*", "only.*temperature"),
        ("site/wind*", "no time"),
    ],
)
def test_public_files_give_their_known_refusals(public_data, pattern, cause):
    with pytest.raises(InputError, match=cause):
        read_records(public_data.glob(pattern))
