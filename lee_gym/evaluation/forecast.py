"""How a blade erodes when nobody maintains it: years to failure by station, and energy lost by year."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import check_integer, check_seed
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..simulation.model import build_model
from ..simulation.statistics import monthly_statistics
from ..simulation.unattended import run_unattended

MAX_LIFETIMES = 10_000  # every life's monthly damage is held in memory


class Band(NamedTuple):
    """The 2.5th, 50th and 97.5th percentiles over lives."""

    low: np.ndarray
    median: np.ndarray
    high: np.ndarray

    @classmethod
    def over_lives(cls, values: np.ndarray) -> "Band":
        # Without interpolation, which has no meaning between a failure and a blade that never fails.
        return cls(*np.quantile(values, [0.025, 0.5, 0.975], axis=0, method="inverted_cdf"))


@dataclass(frozen=True, eq=False)
class Forecast:
    scenario: Scenario
    lifetimes: int
    coating_uncertainty: bool
    station_radii_m: np.ndarray
    weather: str  # the source that was used
    warnings: tuple[str, ...]
    impinged_m_per_year: float  # the water that the outermost station meets
    tip_onset_years: Band  # until its incubation ends
    failure_years: Band  # by station; infinite where the coating outlasts the turbine
    failed_share: np.ndarray  # by station: the share of lives in which it fails
    aep_loss_percent: Band  # by year of life; a last, short year counts the months that it has


def failure_years(damage: np.ndarray) -> np.ndarray:
    """When monthly damage (lives, months, stations) reaches 1, linear within the month; infinite if it never does."""
    month = (damage >= 1).argmax(axis=1, keepdims=True)
    after = np.take_along_axis(damage, month, axis=1)
    before = np.where(month > 0, np.take_along_axis(damage, month - 1, axis=1), 0)
    part = np.divide(1 - before, after - before, out=np.full(after.shape, np.inf), where=after >= 1)
    return (month + part)[:, 0] / 12


def yearly_loss_percent(lost_mwh: np.ndarray, clean_mwh: np.ndarray) -> np.ndarray:
    """Monthly energies (lives, months) as each year's loss against a clean blade in the same weather."""
    lost, clean = (np.add.reduceat(mwh, np.arange(0, mwh.shape[1], 12), axis=1) for mwh in (lost_mwh, clean_mwh))
    return np.divide(100 * lost, clean, out=np.zeros_like(lost), where=clean > 0)


def run_forecast(
    scenario: ScenarioLike = "cs1", lifetimes: int = 200, seed: int = 0, coating_uncertainty: bool = False
) -> Forecast:
    """Forecast a blade without maintenance on a turbine that keeps running. A station fails at a damage of 1.

    The bands are the weather's alone, unless ``coating_uncertainty`` also draws a coating for each life.
    """
    lifetimes, seed = check_integer("lifetimes", lifetimes, 1, MAX_LIFETIMES), check_seed(seed)
    scenario = load_scenario(scenario)
    run = run_unattended(scenario, lifetimes, seed, coating_uncertainty)
    model, years = build_model(scenario), failure_years(run.damage)
    onset = scenario.incubation_damage
    onset_years = failure_years(run.damage[..., -1:] / onset)[:, 0] if onset else np.zeros(lifetimes)
    return Forecast(
        scenario=scenario,
        lifetimes=lifetimes,
        coating_uncertainty=coating_uncertainty,
        station_radii_m=model.turbine.station_radii_m,
        weather=model.source.name,
        warnings=model.warnings,
        impinged_m_per_year=monthly_statistics(model).impinged_m_per_year(),
        tip_onset_years=Band.over_lives(onset_years),
        failure_years=Band.over_lives(years),
        failed_share=np.isfinite(years).mean(axis=0),
        aep_loss_percent=Band.over_lives(yearly_loss_percent(run.lost_mwh, run.clean_mwh)),
    )
