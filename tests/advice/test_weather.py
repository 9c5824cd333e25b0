import numpy as np
import pytest

from lee_gym.belief.doses import monthly_doses
from lee_gym.operations.advice import month_named
from lee_gym.operations.recorded_weather import recorded_doses
from lee_gym.scenario import load_scenario
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics
from lee_gym.weather.readers import ReadOptions

START = month_named("", "2024-01")


def write_weather(path, rain_by_year, wind_m_s=15):
    """Steady wind, and rain for one hour in every twelve."""
    times = np.concatenate([np.arange(f"{year}", f"{year + 1}", dtype="M8[h]") for year in rain_by_year])
    rain = [rain_by_year[int(str(time)[:4])] * (at % 12 == 5) for at, time in enumerate(times)]
    lines = (f"{time}:00,{wind_m_s + at % 3 / 10},{mm}" for at, (time, mm) in enumerate(zip(times, rain, strict=True)))
    path.write_text("\n".join(["time,wind speed 90 m (m/s),rain (mm/h)", *lines]))
    return path


@pytest.fixture
def statistics():
    return monthly_statistics(build_model(load_scenario("cs1")))


def test_a_months_dose_is_that_of_the_erosion_equations_by_hand(tmp_path, statistics):
    times = np.arange("2024-01", "2024-02", 10, dtype="M8[m]")
    lines = (f"{time},{15 + at % 3 / 10},{2 * (at % 12 == 5)}" for at, time in enumerate(times))
    (path := tmp_path / "w.csv").write_text("\n".join(["time,wind speed 90 m (m/s),rain (mm/h)", *lines]))
    recorded = recorded_doses([path], ReadOptions(), statistics, START, START + 3)
    speed = 12.1 * np.pi / 30 * 61.63
    drop = 9.65 - 10.3 * np.exp(-0.6 * 1.3 * 2**0.232 * np.log(2) ** (1 / 2.25))
    damage = 2.164 * (2 / 3.6e6 / drop) * (31 * 86400 / 12) * speed / (1.45e11 * speed**-4.98)
    doses = monthly_doses(statistics, START, START + 3, recorded)
    assert doses.total[1] * statistics.rates_at(np.zeros(1))[0, -1] == pytest.approx(damage, rel=0.02)
    assert np.diff(doses.total)[1] == pytest.approx(statistics.dose_shares[1].mean(), rel=0.01)  # February is no record


def test_a_wet_year_is_not_a_bad_coating(lee, log_file, tmp_path):
    log = log_file(*(f"{name},{row}" for name in "ABCD" for row in ("2025-01,commissioned,", "2026-01,repair,0.6")))
    dry = write_weather(tmp_path / "dry.csv", dict.fromkeys(range(2021, 2025), 1))
    wet = write_weather(tmp_path / "wet.csv", {2025: 3})
    command = ("advise", log, "--as-of", "2026-01", "--json")
    blind, told = lee(*command).json, lee(*command, "--weather", dry, wet).json
    # The wet year has about 3 ** 0.83 = 2.5 times a dry one's dose, and so 1.9 times the average of the five.
    assert blind["turbines"][0]["rate"] / told["turbines"][0]["rate"] == pytest.approx(1.9, rel=0.12)
    assert told["weather"]["from"] == "2021-01" and "these records" in told["assumptions"][-1]
    assert "taken as unusual" in lee(*command, "--weather", wet).err


def test_weather_that_cannot_be_used_says_why(lee, log_file, tmp_path):
    command = ("advise", log_file("A,2025-01,commissioned,"), "--as-of", "2026-01")
    assert (
        "no wind and rain together from 2025-01"
        in lee(*command, "--weather", write_weather(tmp_path / "w.csv", {2019: 1})).err
    )
    assert "is for the files of --weather" in lee(*command, "--wind-height", 90).err
