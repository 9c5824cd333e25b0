"""Carry the blades' beliefs forward to a season, and try a plan in many possible seasons of the simulated farm."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..belief.posterior import Beliefs
from ..planning.campaigns import Campaign, Terms
from ..simulation.farm.lives import FarmLives
from ..simulation.farm.model import FarmModel
from ..simulation.farm.records import MATERIALS, TEAMS
from ..simulation.statistics import monthly_statistics
from ..units import BLADES
from .advice import Advice

# Of the variance in a blade's error: what the whole farm shares (its weather and its mean rate), and its turbine too.
FARM_SHARE, TURBINE_SHARE = 0.3, 0.3


@dataclass(frozen=True, eq=False)
class FarmBlades:
    """Three for each turbine, also where its log does not tell them apart. Months count from January 1970."""

    beliefs: Beliefs
    places: np.ndarray  # among the beliefs' blades
    advice: list[dict[str, Any]]  # each one's, with its turbine's name

    @classmethod
    def of(cls, advice: Advice) -> "FarmBlades":
        """Those of the turbines that are within their life."""
        turbines = [turbine for turbine in advice.turbines if turbine.advice["action"] is not None]
        turbines.sort(key=lambda turbine: turbine.blades[0].place)
        places = [blade.place for turbine in turbines for blade in turbine.blades * (BLADES // len(turbine.blades))]
        named = [{"turbine": one.advice["turbine"]} | blade for one in turbines for blade in one.advice["blades"]]
        return cls(advice.beliefs, np.array(places, np.int64), named)

    @property
    def commissioned(self) -> np.ndarray:
        return self.beliefs.as_of - np.array([blade["age_months"] for blade in self.advice])

    def belief_at(self, month: int) -> tuple[np.ndarray, ...]:
        """As :func:`farm_filter.outlooks` takes it."""
        since = np.outer(self.beliefs.doses.between(self.beliefs.as_of, month), np.ones(len(self.places)))
        return np.exp(self.beliefs.setting.log_rates), *(part[self.places] for part in self.beliefs.lines()), *since

    def chance_of(self, damage: float, month: int) -> np.ndarray:
        """That each has at least this damage at the start of a month, if nothing is done."""
        return self.beliefs.chance_of(damage, month - self.beliefs.as_of)[self.places]

    def draw(self, month: int, runs: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Possible damages at the start of a month, and rates, each as (runs, blades)."""
        count = len(self.places)

        def scores() -> np.ndarray:
            farm, turbine, own = (random.normal(size=(runs, size)) for size in (1, count // BLADES, count))
            shared = FARM_SHARE**0.5 * farm + TURBINE_SHARE**0.5 * turbine.repeat(BLADES, axis=1)
            return shared + (1 - FARM_SHARE - TURBINE_SHARE) ** 0.5 * own

        damage, rates = self.beliefs.sample(month - self.beliefs.as_of, self.places, scores)
        return np.minimum(damage, 0.999), rates


NOT_DONE = -1


class Rehearsal(NamedTuple):
    spent: np.ndarray  # (runs, drones and teams and materials)
    work_hours: np.ndarray  # (runs,): for which turbines stand
    done: np.ndarray  # (runs, blades): the month in which a team finished with each, or NOT_DONE
    teams: np.ndarray  # (months,): the number that is ordered


class Seasons(NamedTuple):
    """Draws of what a season may bring. Every plan meets the same ones."""

    model: FarmModel
    age_months: int  # any at which the calendar is right
    seed: int
    damage: np.ndarray  # (runs, blades)
    rates: np.ndarray

    def rehearse(self, campaign: Campaign, terms: Terms, inspect: np.ndarray) -> Rehearsal:
        """The plan is followed as it stands, whatever the drones and the teams find."""
        batch, months = self._start(), len(terms.team_hours)
        spent, done = np.zeros((len(self.damage), MATERIALS + 1)), np.full(self.damage.shape, NOT_DONE)
        urgency, hours = np.zeros(len(campaign.months)), np.zeros(len(self.damage))
        urgency[campaign.queue] = np.arange(len(campaign.queue), 0, -1)
        opens = campaign.months.copy()
        teams = np.ceil(np.bincount(opens[campaign.queue], minlength=months) * terms.job_hours[0] / terms.team_hours)
        if campaign.unbroken:
            opens[:], teams = opens[campaign.queue].min(), np.full(months, campaign.teams)
        teams = np.maximum(teams, 1).astype(int)
        for month in range(months):
            batch.orders.inspect[:] = inspect & (month == 0)
            batch.orders.urgency[:] = urgency * (opens <= month) * (done == NOT_DONE)
            batch.orders.teams[:], before = teams[month], batch.lives["cost"][:, : MATERIALS + 1].copy()
            batch.advance()
            spent += (batch.lives["cost"][:, : MATERIALS + 1] - before) / batch.lives["present_value"][:, None]
            hours += batch.turbines["job_hours"].sum(axis=1)
            done[(urgency > 0) & (done == NOT_DONE) & (batch.seen["renewed"] | batch.seen["condemned"])] = month
        return Rehearsal(spent, hours, done, np.minimum(teams, self.model.packed["crews"]["count"][0, TEAMS]))

    def _start(self) -> FarmLives:
        batch = FarmLives(self.model, self.seed, np.arange(len(self.damage)), age_months=self.age_months)
        shares = monthly_statistics(self.model.single).station_rates(batch.wind_terms, batch.station_terms[:, 0])
        tip = np.maximum(shares[:, -1:], 1e-300)
        batch.station_terms[:] = (batch.station_terms[:, 0] / tip)[:, None] * self.rates[..., None]
        batch.blades["damage"][..., : shares.shape[1]] = (shares / tip)[:, None] * self.damage[..., None]
        batch.blades["largest_damage"] = self.damage
        return batch
