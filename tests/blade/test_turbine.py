from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma
from scipy.stats import weibull_min

from lee_gym.blade.turbine import load_turbine, save_turbine
from lee_gym.errors import InputError
from lee_gym.files.stored import write_stored

WIND = weibull_min(2.3, scale=9.5 / gamma(1 + 1 / 2.3))
SHARES = np.diff(WIND.cdf(np.arange(65) / 2))


def test_nrel_5mw_has_the_published_stations_speeds_and_loss():
    turbine = load_turbine("nrel5mw")
    np.testing.assert_allclose(turbine.station_radii_m, [44.55, 48.65, 52.75, 56.17, 58.9, 61.63], atol=0.005)
    rpm = turbine.rotor_speed_rad_s(np.array([2.9, 3, 11.5, 25, 25.1])) * 30 / np.pi
    np.testing.assert_allclose(rpm, [0, 6.9, 12.1, 12.1, 0], atol=0.06)
    assert 1.46 < 100 * (turbine.loss_kw[:, -1].sum(axis=0) @ SHARES) / (turbine.power_kw @ SHARES) < 1.78


@pytest.mark.parametrize(("name", "rated_kw"), [("nrel5mw", 5000), ("iea15mw", 15000)])
def test_shipped_tables_are_physical(name, rated_kw):
    turbine = load_turbine(name)
    assert (turbine.power_kw[26:50] == rated_kw).all()
    assert not turbine.power_kw[np.r_[:6, 50:64]].any()
    assert not turbine.loss_kw[..., 26:].any()
    assert (np.diff(turbine.loss_kw @ SHARES) > 0).all()
    assert turbine.source


@pytest.mark.parametrize(
    ("name", "curve"), [("nrel5mw", "NREL_Reference_5MW_126.csv"), ("iea15mw", "IEA_Reference_15MW_240.csv")]
)
def test_annual_energy_is_the_published_curves(public_data, name, curve):
    wind, power = np.loadtxt(public_data / "turbines" / name / curve, delimiter=",", skiprows=1, usecols=(0, 1)).T
    fine = np.linspace(3, 25, 2000)
    published = np.trapezoid(np.interp(fine, wind, power) * WIND.pdf(fine), fine)
    assert load_turbine(name).power_kw @ SHARES == pytest.approx(published, rel=0.03)


def test_version_1_file_opens():
    turbine = load_turbine(Path(__file__).parents[1] / "stored" / "turbine-v1.safetensors")
    assert (turbine.hub_height_m, turbine.power_kw.max(), turbine.loss_kw.shape) == (80, 2000, (1, 11, 64))
    assert turbine.rotor_speed_rad_s(np.array([14.0])) == pytest.approx(10 * np.pi / 30)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"station_radii_m": [50, 40, 30, 20, 10, 5]}, "rising radii"),
        ({"power_kw": np.full(64, np.nan)}, "finite"),
        ({"power_kw": np.ones(63)}, "64 values"),
        ({"power_kw": np.ones(64)}, "exceeds the clean power"),
        ({"loss_kw": np.ones((6, 11, 64))}, "clean station"),
        ({"loss_kw": np.zeros((5, 11, 64))}, "shape"),
        ({"cut_out_m_s": 40}, "cut-out"),
        ({"hub_height_m": "90"}, "hub height"),
        ({"curve_wind_m_s": [3, 25], "curve_rotor_rpm": [100, 1200]}, "impossible"),
    ],
)
def test_impossible_turbines_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(load_turbine("nrel5mw"), **change)


def test_damaged_and_newer_files_are_refused(tmp_path):
    path = tmp_path / "t.safetensors"
    save_turbine(load_turbine("nrel5mw"), path)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="truncated"):
        load_turbine(path)
    for version, cause in [(1, "is missing"), (2, "newer")]:
        write_stored(path, "turbine", version, {"power_kw": np.ones(64)}, {})
        with pytest.raises(InputError, match=cause):
            load_turbine(path)
