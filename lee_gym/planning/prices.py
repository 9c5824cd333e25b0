"""What things cost one blade in each month of the life, and what an uncertain damage may turn out to be."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..belief.farm_filter import Climate
from ..simulation.farm.model import FarmModel
from ..simulation.farm.records import CATEGORIES, DRONES, INSPECTION, TEAMS, WORN_THROUGH
from ..simulation.statistics import monthly_statistics
from ..simulation.wear import damage_level
from ..units import BLADES, STEPS_PER_HOUR

CELLS = 100  # of the mean damage, from 0 to 1
SPREADS = 0.035 * 1.3 ** np.arange(13)

# The last axis of `Prices.outcomes`: a year's cost of roughness, the chance of having failed, and from NEXT_JOB on
# those of having outgrown each job in turn. A blade that has outgrown the last is worn through.
ROUGHNESS, FAILED, NEXT_JOB = range(3)

# By month of the life. All money is its present value.
MONTH = np.dtype(
    [
        ("present_value", "f8"),
        ("roughness_share", "f8"),  # of a year's, for a new turbine
        ("penalty", "f8"),
        ("stop", "f8"),  # the replacement, and the energy lost until it is done
        ("jobs", "f8", CATEGORIES),  # those for a running blade, from the mildest on
        ("inspection", "f8"),  # a blade's share, without the mobilisation
        ("in_season", "?"),
        ("round", "?"),  # the season's first month, in which drones may fly
    ]
)


class Prices(NamedTuple):
    months: np.ndarray  # MONTH
    dose: np.ndarray  # (months, levels)
    slowing: np.ndarray  # (months, levels): a blade's share of the energy given up
    outcomes: np.ndarray  # (SPREADS, CELLS + 1, NEXT_JOB + jobs)
    team_jobs: int  # the others are the jack-up's
    repair_damage: float


def charter_cost(model: FarmModel, job: int, blades: int = 1) -> tuple[float, float]:
    """Of a charter in average weather, with the new blades; and the days from its order to the end of work."""
    farm, lift = model.packed[0], model.section.jack_up
    days = blades * model.voyage_hours(job) / 24 / model.windows.lift_calm.mean()
    cost = lift.mobilisation + max(days, lift.charter_days) * lift.day_rate + blades * farm["job_cost"][job]
    return float(cost), float(lift.mobilisation_days + days)


def crew_cost(model: FarmModel, job: int) -> np.ndarray:
    """A job's materials and its crew's time, by calendar month."""
    farm, kind = model.packed[0], DRONES if job == INSPECTION else TEAMS
    return farm["job_cost"][job] + model.job_hours(job) * model.hour_cost(kind)


def team_jobs(model: FarmModel) -> list[int]:
    """The severity at which each of the teams' jobs begins."""
    return [job for job in model.section.job_steps if job < model.section.lift_severity]


def blade_prices(model: FarmModel, climate: Climate) -> Prices:
    scenario, single, farm = model.scenario, model.single.packed[0], model.packed[0]
    statistics, ages = monthly_statistics(model.single), np.arange(scenario.life_months)
    calendar, worth = (scenario.start_month - 1 + ages) % 12, single["present_value"][ages]
    per_mwh = scenario.energy_price_per_mwh * single["output_share"][ages] * worth
    earned = (statistics.wind_steps @ single["clean_mwh"])[calendar] * per_mwh
    hourly = earned * STEPS_PER_HOUR / statistics.wind_steps.sum(axis=1)[calendar]
    lost_mwh = np.einsum("mb,slb->msl", statistics.wind_steps, single["lost_mwh"][: single["stations"]]) / BLADES

    months = np.zeros(len(ages), MONTH)
    months["present_value"], months["penalty"] = worth, scenario.failure_penalty * worth
    worn = lost_mwh[:, :, -1].sum(axis=1)
    months["roughness_share"] = (worn / (worn.sum() or 1))[calendar] * per_mwh

    def by_crew(job: int) -> np.ndarray:
        return crew_cost(model, job)[calendar] * worth + farm["job_hours"][job] * hourly

    months["inspection"] = by_crew(INSPECTION) / BLADES
    charter, days = charter_cost(model, WORN_THROUGH)
    so_far = np.append(0, earned.cumsum())
    lost = np.interp(ages + 0.5 + days * 12 / 365, np.arange(len(so_far)), so_far) - so_far[:-1] - earned / 2
    chartered = (ages + 0.5) * 730 < farm["last_charter_h"]
    months["stop"] = np.where(chartered, charter * worth + lost, so_far[-1] - so_far[:-1] - earned / 2)
    for place, job in enumerate(model.section.job_steps):
        lifted = np.where(chartered, charter_cost(model, job)[0] * worth, months["stop"])
        months["jobs"][:, place] = by_crew(job) if job < farm["lift_severity"] else lifted
    season_month = (calendar - farm["first_month"]) % 12
    months["in_season"], months["round"] = season_month < farm["season_months"], season_month == 0

    slowing = statistics.slowing_mwh.T[calendar] * per_mwh[:, None] / BLADES
    outcomes = _outcomes(model, lost_mwh.sum(axis=0), statistics.rates_at(np.zeros(1))[0])
    doses = climate.dose.T[calendar].copy()
    return Prices(months, doses, slowing, outcomes, len(team_jobs(model)), float(scenario.repair_damage_mean))


def _outcomes(model: FarmModel, yearly_lost_mwh: np.ndarray, station_rates: np.ndarray) -> np.ndarray:
    """The true damage is the mean one times a lognormal factor. At a mean of 1 the blade is taken as worn through."""
    scenario, damage, spread = model.scenario, np.linspace(1e-9, 1, CELLS + 1), SPREADS[:, None]
    left = scenario.repair_damage_mean
    at_stations = left + (damage[:, None] - left) * station_rates / (station_rates[-1] or 1)
    levels = [[damage_level(model.single.packed[0], one) for one in row] for row in at_stations]
    rough_mwh = yearly_lost_mwh[np.arange(len(station_rates)), levels].sum(axis=1)
    factors = np.exp(spread * ndtri((np.arange(64) + 0.5) / 64) - spread**2 / 2)
    edges = np.array([scenario.failure_damage, *map(scenario.missions.damage_at, model.section.job_steps[1:]), 1])
    outcomes = np.empty((len(SPREADS), CELLS + 1, FAILED + len(edges)))
    outcomes[..., ROUGHNESS] = np.interp(damage[:, None] * factors[:, None], damage, rough_mwh).mean(axis=2)
    outcomes[..., FAILED:] = ndtr((np.log(damage[:, None] / edges) - spread[..., None] ** 2 / 2) / spread[..., None])
    outcomes[:, -1, FAILED:] = 1
    return outcomes
