"""The figures of docs/weather.md: python benchmarks/weather_checks.py data/site [PART ...]

The records' own erosion is worked out here from the equations and the raw series, without the simulation's kernels.
"""

import sys
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lee_gym import evaluate, load_policy, load_scenario
from lee_gym.blade.turbine import load_turbine
from lee_gym.evaluation.forecast import run_forecast
from lee_gym.simulation.model import build_model
from lee_gym.simulation.unattended import run_unattended
from lee_gym.weather.readers import read_records
from lee_gym.weather.records import Records, Series, seconds_of
from lee_gym.weather.site import Site, save_site
from lee_gym.weather.site_fit import SiteFit, fit_records
from lee_gym.weather.wind_with_rain import on_ten_minutes

DATA, FOLDER = Path(sys.argv[1]), tempfile.TemporaryDirectory()
STATIONS = {"Lauwersoog": "uurgeg*", "Papa": "papa*"}
SPANS = (1, 6, 12)


@cache
def records(pattern: str) -> Records:
    return read_records(sorted(DATA.glob(pattern)))


def years_of(series: Series) -> np.ndarray:
    return series.time.astype("datetime64[Y]").astype(int) + 1970


def only(series: Series, kept: np.ndarray) -> Series:
    share = None if series.wet_share is None else series.wet_share[kept]
    return replace(series, time=series.time[kept], values=series.values[kept], wet_share=share)


def saved(site: Site) -> Path:
    path = Path(FOLDER.name, f"{len([*Path(FOLDER.name).iterdir()])}.safetensors")
    save_site(site, path)
    return path


def recorded_erosion(fit: SiteFit) -> np.ndarray:
    """The NREL 5 MW tip's damage with the central GAG20, (years, 12). NaN for a month under 90 % complete."""
    first, last = years_of(fit.wind)[[0, -1]]
    time = pd.date_range(str(first), str(last + 1), freq="10min", inclusive="left", unit="s")
    wind, rain = on_ten_minutes(fit.wind, fit.rain, time.asi8)
    turbine = load_turbine("nrel5mw")
    speed = turbine.rotor_speed_rad_s(wind) * turbine.station_radii_m[-1] + 0 * wind
    drop = np.maximum(9.65 - 10.3 * np.exp(-0.6 * 1.3 * rain**0.232 * np.log(2) ** (1 / 2.25)), 0.5)
    steps = pd.Series(rain / 3.6e6 / drop * 600 * speed**5.98 / 1.45e11, time).resample("MS")
    return (steps.mean() * steps.size()).where(steps.count() >= 0.9 * steps.size()).to_numpy().reshape(-1, 12)


def simulated_erosion(site: Path, weather: str) -> np.ndarray:
    run = run_unattended(load_scenario("cs1", site=site, weather=weather), 200, 1, coating_uncertainty=False)
    return np.diff(run.damage[..., -1], prepend=0).reshape(-1, 12)


def measures(monthly: np.ndarray) -> np.ndarray:
    """The mean of a year, and the deviation of sums over each span of months about their seasonal mean."""
    seasonal = np.nanmean(monthly, axis=0)
    anomaly = pd.Series((monthly - seasonal).ravel())
    return np.array([seasonal.sum(), *(np.sqrt((anomaly.rolling(span).sum() ** 2).mean()) for span in SPANS)])


def show(label: str, found: np.ndarray, wanted: np.ndarray) -> None:
    print(f"  {label:34}", *(f"{100 * miss:+6.1f} %" for miss in found / wanted - 1), flush=True)


def erosion() -> None:
    for name, pattern in STATIONS.items():
        fit = fit_records(records(pattern))
        site, wanted = saved(fit.site), measures(recorded_erosion(fit))
        blocks = 1 / build_model(load_scenario("cs1", site=site)).source.packed["join_chance"][0]
        print(f"{name}: mean and spreads {wanted.round(4)}; blocks of {blocks:.0f} days")
        for weather in ("resampled", "replay", "synthetic", "wind-dependent-rain", "chains"):
            show(weather, measures(simulated_erosion(site, weather)), wanted)


def halves() -> None:
    for name, pattern in STATIONS.items():
        whole = fit_records(records(pattern))
        middle = np.median(years_of(whole.wind))
        fits = [
            fit_records(Records(*((only(one, (years_of(one) < middle) == early),) for one in (whole.wind, whole.rain))))
            for early in (True, False)
        ]
        for label, (train, held_out) in ((f"before {middle:.0f}", fits), (f"from {middle:.0f}", fits[::-1])):
            print(f"{name}, fitted {label}, against the other half")
            site, wanted = saved(train.site), measures(recorded_erosion(held_out))
            show("the fitted half's own records", measures(recorded_erosion(train)), wanted)
            for weather in ("resampled", "synthetic"):
                show(weather, measures(simulated_erosion(site, weather)), wanted)


def windows() -> None:
    """The hindcast has no rain, so Lauwersoog's is laid over its years. Rain has no part in a window."""
    hindcast, rain = records("coastdat*"), fit_records(records("uurgeg*")).rain
    wind, waves = hindcast.wind_speed[0], hindcast.wave_height[0]
    rain = Series(wind.time, np.resize(rain.values, len(wind.time)), 3600)
    site = fit_records(Records((replace(wind, height_m=10),), (rain,), (waves,))).site
    calm = pd.Series((wind.values * 9**0.1 <= 11) & (waves.values <= 1.5), pd.to_datetime(seconds_of(wind), unit="s"))
    sites = {
        "resampled, recorded waves": (site, "resampled"),
        "resampled, the network's waves": (replace(site, records=site.records.without_waves()), "resampled"),
        "synthetic": (site, "synthetic"),
    }
    for hours, severity in ((18, 3), (72, 5)):
        limits = {"hours": [hours] * 7, "max_wave_m": [1.5] * 7, "max_wind_m_s": [11] * 7}
        shut = calm.resample("MS").apply(lambda month, hours=hours: month.rolling(hours).sum().max() < hours)
        winter = shut[shut.index.month.isin([11, 12, 1, 2])]
        print(f"months without a {hours}-hour window: hindcast {shut.mean():.1%}, in winter {winter.mean():.1%}")
        for label, (one, weather) in sites.items():
            scenario = load_scenario("cs1", site=saved(one), weather=weather, access="weather", missions=limits)
            none = 1 - build_model(scenario).packed["gate_chance"][0, :, severity].prod(axis=1)
            print(f"  {label:34} {none.mean():.1%}, {none[[10, 11, 0, 1]].mean():.1%}", flush=True)


def planner() -> None:
    for name, pattern in STATIONS.items():
        site = saved(fit_records(records(pattern)).site)
        replay = load_scenario("cs1", site=site, weather="replay")
        for weather in ("resampled", "synthetic", "chains"):
            scenario = load_scenario(replay, weather=weather)
            policy = {"planner": load_policy("planner", scenario)}
            rows = [evaluate(policy, one, 4000, 1, baseline="planner")["policies"][0] for one in (scenario, replay)]
            costs = " and ".join(f"£{row['mean'] / 1e3:.0f}k ± {1.96 * row['mean_se'] / 1e3:.0f}k" for row in rows)
            print(f"{name}, {weather}: predicted and replayed {costs}, {rows[1]['mean'] / rows[0]['mean'] - 1:+.1%}")


def atlas() -> None:
    fit = fit_records(records("uurgeg*"))
    wind = replace(fit.wind, values=fit.wind.values * 9.9 / fit.wind.values.mean(), height_m=150)
    site = saved(fit_records(Records((wind,), (fit.rain,)), 150).site)
    coating = {"c1": 2.85e22, "c2": 10.5, "endpoint": "incubation"}
    for speed, weather in (("relative", "resampled"), ("blade", "resampled"), ("blade", "chains")):
        fields = {"turbine": "iea15mw", "coating": coating, "impact_speed": speed, "weather": weather}
        found = run_forecast(load_scenario("cs1", site=site, **fields), 1000)
        print(
            f"{speed}, {weather}: {found.impinged_m_per_year:.1f} m a year, onset", np.round(found.tip_onset_years, 2)
        )


if __name__ == "__main__":
    for part in sys.argv[2:] or ["erosion", "halves", "windows", "planner", "atlas"]:
        globals()[part]()
