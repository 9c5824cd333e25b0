import pytest


@pytest.fixture
def mast(tmp_path):
    (tmp_path / "mast.csv").write_text("when;v;rain (mm)\n01.02.2021 01:00;36;0,5\n01.02.2021 02:00;72;broken\n")
    return tmp_path / "mast.csv"


FLAGS = ("--wind-column", "v", "--wind-unit", "km/h", "--wind-height", 90, "--date-order", "dmy")


def test_json_has_the_variables_present_and_warnings_go_to_stderr(lee, mast):
    run = lee("site", "read", mast, *FLAGS, "--time-column", "when", "--time-zone", "UTC+1", "--json")
    assert list(run.json) == ["wind_speed", "rain"]
    wind, rain = run.json.values()
    assert (wind["count"], wind["mean"], rain["count"], rain["total_mm"]) == (2, 15, 1, 0.5)
    assert (wind["files"][0]["start"], wind["files"][0]["height_m"]) == ("2021-02-01T00:00:00Z", 90)
    assert "1 not a number" in run.err


def test_text_says_where_each_fact_came_from(lee, mast):
    out = lee("site", "read", mast, *FLAGS).out
    for fact in (
        "mean 15.000 m/s",
        "km/h, from --wind-unit",
        "UTC (assumed)",
        "60 min",
        "1 unreadable",
        "lines      2 to 3",
    ):
        assert fact in out


@pytest.mark.parametrize(
    "flag",
    [
        ("--wind-height", "nan"), ("--wind-height", "-3"), ("--wind-unit", "mm"), ("--rain-unit", ""),
        ("--time-zone", "Europe"), ("--time-zone", "../x"), ("--date-order", "x"), ("--latitude", "54"),
        ("--latitude", "1e99", "--longitude", "6"),
    ],
)  # fmt: skip
def test_a_bad_flag_is_named(lee, mast, flag):
    run = lee("site", "read", mast, *flag)
    assert run.code == 2 and flag[0] in run.err and not run.out
