from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from safetensors.numpy import load_file

from lee_gym.errors import InputError
from lee_gym.files.stored import locate, write_stored
from lee_gym.weather.site import load_site, save_site
from lee_gym.weather.synthetic import synthetic_weather
from lee_gym.weather.wind_chain import running_shares, transitions_from_pairs
from lee_gym.weather.years import Years

FINO1 = load_site("fino1")
DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def sampled_wind(site, years=60):
    """(steps, years) speeds by the papers' recipe, from a plain loop."""
    random = np.random.default_rng(3)
    state, speeds = random.choice(64, years, p=site.wind_shares[11]), []
    for month in np.repeat(range(12), np.array(DAYS) * 144):
        if not speeds or len(speeds) % 144 == 0:
            cumulative = site.wind_transitions[month].cumsum(axis=1)
        state = (cumulative[state] < random.random((years, 1))).sum(axis=1)
        speeds.append(state)
    return (np.array(speeds) + random.random((len(speeds), years))) / 2


def test_sampled_wind_of_the_shipped_site_meets_the_known_facts_at_100_m():
    wind = sampled_wind(FINO1.at_height(100))
    assert wind.mean() == pytest.approx(9.6, rel=0.015)
    assert wind[: 31 * 144].mean() == pytest.approx(11.8, rel=0.03)
    assert wind[181 * 144 : 212 * 144].mean() == pytest.approx(7.8, rel=0.03)
    assert (wind.std() / wind.mean()) ** -1.086 == pytest.approx(2.3, abs=0.06)
    assert 0.975 < np.corrcoef(wind[1:].ravel(), wind[:-1].ravel())[0, 1] < 0.992
    assert 0.6 < np.diff(wind, axis=0).std() < 0.7
    assert FINO1.rain_mm.sum() == pytest.approx(806, rel=0.01)


def test_the_shipped_site_holds_no_records_and_no_folders():
    assert FINO1.records is None
    assert "/" not in str(FINO1.origin)


def test_shares_are_those_of_a_chain_that_carries_over():
    random = np.random.default_rng(0)
    matrices = 0.998 * np.eye(64) + 0.002 * random.dirichlet(np.full(64, 0.3), (12, 1))
    state, visits = np.full(64, 1 / 64), np.zeros((2, 12, 64))
    for year in range(2):
        for month in np.repeat(range(12), np.array(DAYS) * 144):
            state = state @ matrices[month]
            visits[year, month] += state / DAYS[month] / 144
    np.testing.assert_allclose(running_shares(matrices), visits[1], atol=1e-9)


def test_unseen_bins_take_the_annual_row_then_the_nearest():
    pairs = np.zeros((12, 64, 64))
    pairs[:, 10, 10:12], pairs[:, 11, 10] = (9, 1), 1
    pairs[0, 20, 11] = 1  # only January saw this bin
    pairs[5, 11, 40], pairs[5, 40, 40] = 1, 3  # a storm that a gap cut off
    matrices = transitions_from_pairs(pairs)
    assert matrices[6, 20, 11] == matrices[6, 63, 11] == matrices[5, 40, 11] == 1
    assert list(matrices[6, 0, 10:12]) == [0.9, 0.1]


@given(st.floats(10, 400), st.floats(0, 0.2))
def test_another_height_scales_the_wind_and_keeps_the_rain(height_m, shear):
    site = replace(FINO1, shear=shear)
    moved = site.at_height(height_m)
    np.testing.assert_allclose(moved.mean_wind_m_s, FINO1.mean_wind_m_s * (height_m / 90) ** shear, rtol=0.005)
    np.testing.assert_allclose((moved.wind_shares * moved.rain_by_wind).sum(axis=1), 1)
    assert site.at_height(90) is site


def test_a_site_with_every_part_survives_saving_and_moving(tmp_path):
    save_site(replace(FINO1, records=Years.complete(np.full((1, 52560), 10), np.ones((1, 52560)))), tmp_path / "site")
    site = load_site(tmp_path / "site").at_height(180)
    np.testing.assert_allclose(site.records.wind_m_s, 10 * 2**0.1, rtol=1e-6)
    assert site.records.rain_mm_per_h.dtype == np.float32
    assert site.origin == FINO1.origin
    np.testing.assert_array_equal(site.waves.hidden_weights, FINO1.waves.hidden_weights)


def test_format_version_1_still_opens():
    site = load_site(Path(__file__).parents[1] / "stored" / "site-v1.safetensors")
    assert site.height_m == 90
    assert site.mean_wind_m_s[0] == pytest.approx(11.63, abs=0.01)
    assert synthetic_weather(site, 10, 0).wave_height_m.mean() == pytest.approx(1.53, rel=0.1)


def test_format_version_2_opens():
    site = load_site(Path(__file__).parents[1] / "stored" / "site-v2.safetensors")
    assert (site.records.known.sum(), site.records.whole.tolist(), site.slow_wind.step_s) == (355, [False], 3600)
    assert (site.records.wind_m_s[0, -1], site.records.rain_mm_per_h[0, -1], site.records.wave_m[0, -1]) == (9, 0.5, 1)


def test_the_years_that_a_version_1_site_kept_can_be_resampled(tmp_path):
    years = {"replay.wind_m_s": np.full((2, 52560), 9, "f4"), "replay.rain_mm_per_h": np.ones((2, 52560), "f4")}
    write_stored(tmp_path / "site", "site", 1, ARRAYS | years, DETAILS)
    records = load_site(tmp_path / "site").records
    assert records.known.all() and records.whole.tolist() == [True, True] and records.wind_m_s.mean() == 9


ARRAYS = load_file(locate("site", "fino1"))
DETAILS = {"height_m": 90, "shear": 0.1, "origin": {}}


@pytest.mark.parametrize("name", sorted(ARRAYS))
@pytest.mark.parametrize("damage", [lambda a: a * np.nan, lambda a: a - 1e9, lambda a: np.zeros((2, 3))])
def test_any_damaged_array_is_refused(tmp_path, name, damage):
    write_stored(tmp_path / "site", "site", 1, ARRAYS | {name: damage(ARRAYS[name])}, DETAILS)
    with pytest.raises(InputError, match="damaged site file"):
        load_site(tmp_path / "site")


@pytest.mark.parametrize(
    ("kind", "version", "arrays", "message"),
    [
        ("site", 3, ARRAYS, "newer"),
        ("turbine", 1, ARRAYS, "not a lee-gym site"),
        ("site", 1, {"rain_stop": ARRAYS["rain_stop"]}, "wind_transitions"),
        ("site", 1, ARRAYS | {"wind_transitions": ARRAYS["wind_transitions"] / 2}, "add up to 1"),
    ],
)
def test_other_files_are_refused_with_the_cause(tmp_path, kind, version, arrays, message):
    write_stored(tmp_path / "site", kind, version, arrays, DETAILS)
    with pytest.raises(InputError, match=message):
        load_site(tmp_path / "site")
