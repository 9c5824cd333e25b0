"""The tuned kernels against the equations, stepped one by one in plain Python on the series that a life meets."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.blade.turbine import load_turbine, save_turbine
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.weather.site import load_site, save_site
from lee_gym.weather.sources.source import draw_years
from lee_gym.weather.years import Years

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
SOURCES = ("chains", "wind-dependent-rain", "synthetic", "resampled", "replay")


def plain_loop(turbine, wind, rain, exposure, months, relative=False):
    """Each month's (largest damage, aerodynamic cost, standstill cost) of a blade that is never mended."""
    rotor, radii = turbine.rotor_speed_rad_s(wind).tolist(), turbine.station_radii_m.tolist()
    power, loss = turbine.power_kw.tolist(), turbine.loss_kw.tolist()
    wind, rain, exposure = wind.tolist(), rain.tolist(), np.broadcast_to(exposure, len(wind)).tolist()
    damage, step, results = [0.0] * len(radii), 0, []
    for month in range(months):
        rough_kwh = stopped_kwh = 0.0
        for _ in range(DAYS[month % 12] * 144):
            at, step = step % len(wind), step + 1
            wind_bin = min(int(wind[at] / 0.5), 63)
            if max(damage) >= 1:
                stopped_kwh += power[wind_bin] / 6
                continue
            for station, radius in enumerate(radii):
                level = round(max(damage[station] - 0.3, 0) / 0.7 * 10)
                rough_kwh += loss[station][level][wind_bin] / 6
                if rain[at] > 0 and rotor[at] > 0:
                    diameter = 1.3 * rain[at] ** 0.232 * math.log(2) ** (1 / 2.25)
                    drop = max(9.65 - 10.3 * math.exp(-0.6 * diameter), 0.5)
                    speed = rotor[at] * radius
                    impingement = exposure[at] * rain[at] / 3.6e6 / drop * 600 * speed
                    impact = math.hypot(speed, wind[at]) if relative else speed
                    damage[station] = min(damage[station] + impingement / (1.45e11 * impact**-4.98), 1.0)
        results.append((max(damage), rough_kwh * 0.05, stopped_kwh * 0.05))
    return np.array(results)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """FINO1's fitted figures, with three seeded years of records, one of which has a gap."""
    random, shape = np.random.default_rng(2), (3, 52560)
    rain = np.where(random.random(shape) < 0.08, 1.2 * random.weibull(0.8, shape), 0)
    known = np.ones((3, 365), bool)
    known[1, 40:200] = False
    records = Years(10.5 * random.weibull(2.2, shape), rain, known, known.all(axis=1))
    path = tmp_path_factory.mktemp("site") / "site"
    save_site(replace(load_site("fino1"), records=records), path)
    return path


def both(site, months, exposure=2.164, **fields):
    """The kernel's results and the plain loop's."""
    exact = {"coating": {"c1_cv": 0, "c2_cv": 0}, "stop_forces_repair": False, "exposure_factor": exposure}
    model = build_model(load_scenario("cs1-calendar", site=site, **exact, **fields))
    batch, tuned = Lives(model, 1), []
    batch.start(0, np.array([4]))
    for _ in range(months):
        batch.advance()
        tuned.append([batch.events[name][0, 0] for name in ("true_damage", "cost_aero", "cost_downtime")])

    drawn = draw_years(model.source, -(-months // 12), batch.lives["key"][0])
    wind, rain = drawn.wind_m_s.ravel().astype(float), drawn.rain_mm_per_h.ravel().astype(float)
    if fields["weather"] == "wind-dependent-rain":
        calendar = np.resize(np.repeat(np.arange(12), np.array(DAYS) * 144), len(wind))
        exposure = exposure * load_site(site).rain_by_wind[calendar, (2 * wind).astype(int)]
    return np.array(tuned), plain_loop(model.turbine, wind, rain, exposure, months, "impact_speed" in fields)


@pytest.mark.parametrize("weather", SOURCES)
def test_damage_and_lost_energy_agree_within_half_a_percent(site, weather):
    tuned, plain = both(site, 24, weather=weather)
    assert 0.45 < plain[-1, 0] < 1
    np.testing.assert_allclose(tuned[:, 0], plain[:, 0], rtol=0.005)
    assert tuned[:, 1].sum() == pytest.approx(plain[:, 1].sum(), rel=0.005)


def test_so_they_do_at_the_relative_impact_speed(site):
    tuned, plain = both(site, 24, weather="resampled", impact_speed="relative")
    np.testing.assert_allclose(tuned[:, 0], plain[:, 0], rtol=0.005)
    assert tuned[:, 1].sum() == pytest.approx(plain[:, 1].sum(), rel=0.005)
    assert tuned[-1, 0] > 1.05 * both(site, 24, weather="resampled")[0][-1, 0]


def test_replay_meets_the_records_themselves(site):
    tuned, _ = both(site, 12, weather="replay")
    records, turbine = load_site(site).records, load_turbine("nrel5mw")
    years = [plain_loop(turbine, records.wind_m_s[year], records.rain_mm_per_h[year], 2.164, 12) for year in (0, 2)]
    assert sum(np.allclose(tuned[:, 0], year[:, 0], rtol=0.005) for year in years) == 1


@pytest.mark.parametrize("fields", [{}, {"impact_speed": "relative"}], ids=["blade", "relative"])
@pytest.mark.parametrize(("exposure", "months"), [(12, 6), (200, 2)], ids=["level by level", "all within a month"])
def test_with_a_fixed_speed_rotor_the_kernel_is_exact_through_a_stop(site, tmp_path, exposure, months, fields):
    """Averaging over a wind bin is its one approximation. Without it, every event falls on its step."""
    turbine = load_turbine("nrel5mw")
    save_turbine(replace(turbine, curve_rotor_rpm=np.full_like(turbine.curve_rotor_rpm, 12.1)), tmp_path / "turbine")
    tuned, plain = both(site, months, exposure, weather="resampled", turbine=tmp_path / "turbine", **fields)
    assert plain[-1, 0] == 1 and plain[:, 1].sum() > 0
    np.testing.assert_allclose(tuned, plain, rtol=2e-5)
