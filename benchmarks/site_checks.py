"""The figures of docs/site.md: chains, waves on held-out years, access, and pairing of wind and rain.

python benchmarks/site_checks.py data/site
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from lee_gym.scenario import load_scenario
from lee_gym.weather.access import gate_probabilities
from lee_gym.weather.chain_fit import fit_wind
from lee_gym.weather.readers import read_records
from lee_gym.weather.records import month_of, monthly_means, seconds_of
from lee_gym.weather.site_fit import SiteFit, fit_records
from lee_gym.weather.site_statistics import chain_autocorrelation, compare_months, wave_statistics
from lee_gym.weather.synthetic import MONTH_OF_HOUR, free_heights, map_by_month, step_months, synthetic_weather
from lee_gym.weather.wave_fit import fit_waves
from lee_gym.weather.wind_chain import BIN_CENTRES_M_S, step_deviation_m_s

HUB_OVER_10M = 9**0.1
YEARS = 500


def chains(fit: SiteFit) -> None:
    for name, pair in compare_months(fit).items():
        miss = pair.synthetic - pair.records if name == "workable_share" else pair.synthetic / pair.records - 1
        print(f"{name}: worst month {np.abs(miss).max():.1%}")
    site = fit.site
    shares = site.wind_shares.mean(axis=0)
    mean = shares @ BIN_CENTRES_M_S
    shape = (np.sqrt(shares @ (BIN_CENTRES_M_S - mean) ** 2) / mean) ** -1.086
    step = step_deviation_m_s((site.wind_shares[:, :, None] * site.wind_transitions).sum(axis=0))
    print(f"mean {mean:.2f} m/s, k {shape:.2f}, step {step:.3f} m/s, rain {site.rain_mm.sum():.0f} mm")
    print("autocorrelation at 10 minutes, 6 and 24 hours", chain_autocorrelation(site, 144)[[0, 35, 143]])


def misses(label: str, found: dict, wanted: dict) -> None:
    mean, spread = (found[name] / wanted[name] - 1 for name in ("wave_height_m", "wave_deviation_m"))
    windows = found["workable_share"] - wanted["workable_share"]
    print(
        f"  {label}: means worst {np.abs(mean).max():.1%}, {(np.abs(mean) <= 0.1).sum()} within 10 %, year "
        f"{mean.mean():+.1%}; spread {spread.mean():+.1%}; windows year {windows.mean():+.1%}, worst "
        f"{np.abs(windows).max():.1%}, {(np.abs(windows) <= 0.05).sum()} within 5 points"
    )


def held_out(fit: SiteFit) -> None:
    waves, hub = fit.waves, fit.wind_with_waves_m_s
    months, year = month_of(waves.time), waves.time.astype("datetime64[Y]").astype(int) + 1970

    def recorded(kept: np.ndarray) -> dict:
        return wave_statistics(waves.values[kept], hub[kept], months[kept], seconds_of(waves)[kept], 3600)

    def made(wave_m: np.ndarray, hub_m_s: np.ndarray) -> dict:
        hours = np.arange(wave_m.size)
        return wave_statistics(wave_m.ravel(), hub_m_s.ravel(), MONTH_OF_HOUR[hours % 8760], hours * 3600, 3600)

    for name, train in (("odd years", year % 2 == 1), ("even years", year % 2 == 0), ("1965 to 1979", year < 1980)):
        print("fitted to", name)
        slow_wind, model = fit_waves(
            replace(waves, time=waves.time[train], values=waves.values[train]), hub[train] / HUB_OVER_10M
        )
        wind_transitions = fit_wind(replace(waves, time=waves.time[train], values=hub[train]))
        site = replace(fit.site, wind_transitions=wind_transitions, slow_wind=slow_wind, waves=model)
        free = synthetic_weather(site, YEARS, seed=7)
        misses("free run", made(free.wave_height_m, free.wind_hub_m_s), recorded(~train))
        misses("the training records themselves", recorded(train), recorded(~train))
        run_months = step_months(3600)
        winds = np.array([hub[year == one][:8760] for one in np.unique(year[~train])] * 20)
        spun_up = np.hstack([winds[:, 8760 - len(run_months) :], winds]) / HUB_OVER_10M
        driven = free_heights(model, spun_up, np.random.default_rng(7))
        driven = map_by_month(driven, run_months, model.free_quantiles_m, model.wave_quantiles_m)[:, -8760:]
        misses("under the held-out wind", made(driven, winds), recorded(~train))


def access(fit: SiteFit) -> None:
    published = load_scenario("cs1").access
    months, hub = month_of(fit.waves.time), fit.wind_with_waves_m_s
    hub_made, wave_made = (part.ravel() for part in synthetic_weather(fit.site, 200, seed=0))
    for label, series in (
        ("records", (fit.waves.values, hub, months)),
        ("synthetic", (wave_made, hub_made, np.tile(MONTH_OF_HOUR, 200))),
    ):
        for severity, mission in ((3, (18, 1.5, 11)), (5, (72, 1.8, 10))):
            print(label, "severity", severity, gate_probabilities(*series, *mission, 0.04).mean(axis=1))
    for severity in (3, 5):
        print("published", severity, [np.array(p)[:, severity].mean().round(3) for p in dict(published).values()])
    for label, below, severity in (
        ("11 m/s at 90 m", hub <= 11, 3),
        ("12 m/s at 90 m", hub <= 12, 3),
        ("11 m/s at 10 m", hub / HUB_OVER_10M <= 11, 3),
        ("10 m/s at 90 m", hub <= 10, 5),
    ):
        shares = monthly_means(below, months)
        miss = np.abs(shares - np.array(published.p1)[:, severity]).mean()
        print(f"wind limit alone, {label}: {shares.mean():.2f}, mean distance from published P1 {miss:.3f}")


def pairing(fit: SiteFit) -> None:
    """Erosion at the tip of the NREL 5 MW blade with the mean GAG20 coating, up to a constant."""
    from lee_gym.blade.turbine import load_turbine

    rotor = load_turbine("nrel5mw").rotor_speed_rad_s
    site, rain = fit.site, fit.site.records.whole_years().rain_mm_per_h.astype(float)
    speed = rotor(site.records.whole_years().wind_m_s.astype(float)) ** 5.98
    swept = rain / np.maximum(9.65 - 10.3 * np.exp(-0.6 * 1.3 * rain**0.232 * np.log(2) ** (1 / 2.25)), 0.5)
    months = np.tile(np.repeat(MONTH_OF_HOUR, 6), len(rain))
    paired, of_speed, of_rain = (monthly_means(part.ravel(), months) for part in (speed * swept, speed, swept))
    print(f"pairing, records of {site.origin['replay_years']}: {paired.sum() / (of_speed @ of_rain) - 1:+.1%}")
    by_bin = site.wind_shares * rotor(BIN_CENTRES_M_S) ** 5.98 * site.rain_mm[:, None]
    print(f"pairing, rain_by_wind: {(by_bin * site.rain_by_wind).sum() / by_bin.sum() - 1:+.1%}")


if __name__ == "__main__":
    np.set_printoptions(precision=3)
    files = [file for pattern in ("era5*", "uurgeg*", "coastdat*") for file in sorted(Path(sys.argv[1]).glob(pattern))]
    fitted = fit_records(read_records(files), keep_records=True)
    for check in (chains, held_out, access, pairing):
        check(fitted)
