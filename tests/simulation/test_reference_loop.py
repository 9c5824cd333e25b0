"""The tuned kernel against the equations, stepped one by one in plain Python on the same series."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lee_gym import LEEBladeEnv, load_scenario
from lee_gym.blade.turbine import load_turbine, save_turbine
from lee_gym.weather.site import Replay, load_site, save_site

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def plain_loop(turbine, wind, rain, exposure, months):
    """Each month's (largest damage, aerodynamic cost, standstill cost) of a blade that is never mended."""
    rotor, radii = turbine.rotor_speed_rad_s(wind).tolist(), turbine.station_radii_m.tolist()
    power, loss = turbine.power_kw.tolist(), turbine.loss_kw.tolist()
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
                    impingement = exposure * rain[at] / 3.6e6 / drop * 600 * speed
                    damage[station] = min(damage[station] + impingement / (1.45e11 * speed**-4.98), 1.0)
        results.append((max(damage), rough_kwh * 0.05, stopped_kwh * 0.05))
    return np.array(results)


def both(folder, turbine, exposure, months):
    """The kernel's results and the plain loop's, on one seeded year of wind and rain."""
    random = np.random.default_rng(2)
    wind = (10.5 * random.weibull(2.2, 52560)).astype(np.float32)
    rain = np.where(random.random(52560) < 0.08, 1.2 * random.weibull(0.8, 52560), 0).astype(np.float32)
    save_site(replace(load_site("fino1"), replay=Replay(wind[None], rain[None])), folder / "site")
    save_turbine(turbine, folder / "turbine")
    scenario = load_scenario(
        "cs1-calendar",
        site=folder / "site",
        turbine=folder / "turbine",
        weather="replay",
        exposure_factor=exposure,
        coating={"c1_cv": 0, "c2_cv": 0},
        stop_forces_repair=False,
    )
    env = LEEBladeEnv(scenario)
    env.reset(seed=0)
    infos = [env.step(0)[4] for _ in range(months)]
    tuned = np.array([(info["true_damage"], info["cost_aero"], info["cost_downtime"]) for info in infos])
    return tuned, plain_loop(turbine, wind.astype(float), rain.astype(float), exposure, months)


def test_damage_and_lost_energy_agree_within_half_a_percent(tmp_path):
    tuned, plain = both(tmp_path, load_turbine("nrel5mw"), 2.164, 36)
    assert 0.7 < plain[-1, 0] < 1
    np.testing.assert_allclose(tuned[:, 0], plain[:, 0], rtol=0.005)
    assert tuned[:, 1].sum() == pytest.approx(plain[:, 1].sum(), rel=0.005)


@pytest.mark.parametrize(("exposure", "months"), [(12, 6), (200, 2)], ids=["level by level", "all within a month"])
def test_with_a_fixed_speed_rotor_the_kernel_is_exact_through_a_stop(tmp_path, exposure, months):
    """Averaging rotor speed over a wind bin is its one approximation. Without it, every event falls on its step."""
    turbine = load_turbine("nrel5mw")
    turbine = replace(turbine, curve_rotor_rpm=np.full_like(turbine.curve_rotor_rpm, 12.1))
    tuned, plain = both(tmp_path, turbine, exposure, months)
    assert plain[-1, 0] == 1 and plain[:, 1].sum() > 0
    np.testing.assert_allclose(tuned, plain, rtol=1e-5)
