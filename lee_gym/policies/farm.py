"""A farm's policies: today's practice of a yearly round, and the planners ``planner`` and ``independent``."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from ..belief.farm_filter import Climate, FarmBeliefs, climate_of, rate_nodes
from ..planning.campaigns import Terms, plan_campaign, season_terms
from ..planning.values import Gains, Values, best_levels, inspection_gains, repair_gains, solve_values
from ..simulation.farm.lives import FarmView
from ..simulation.farm.model import FarmModel
from ..simulation.farm.records import TEAMS, Orders
from ..units import BLADES
from ..weather.sources.tape import DAYS

_SUMMER_MONTHS = 4  # of the season: the round takes the first, and the repairs are meant to fit the others


class Operator(Protocol):
    def act(self, view: FarmView, orders: Orders) -> None:
        """Write this month's decisions into ``orders``, which are empty."""


class FarmPolicy(Protocol):
    def start(self, model: FarmModel, lives: int) -> Operator:
        """The operator of so many new farms."""


@dataclass(frozen=True)
class Yearly:
    category: int  # repaired from this one up
    every_years: int = 1
    last_year: int | None = None  # of the life, from 1: that of the last round and the last repairs
    level: int = 0  # of slowing in rain, for all turbines at all times

    def __str__(self) -> str:
        options = {"every": self.every_years * (self.every_years > 1), "until": self.last_year, "slow": self.level}
        return f"yearly-{self.category}" + "".join(f"-{word}-{value}" for word, value in options.items() if value)

    def start(self, model: FarmModel, lives: int) -> Operator:
        return _YearlyOperator(self, model)


@dataclass(frozen=True)
class _YearlyOperator:
    rule: Yearly
    model: FarmModel

    def act(self, view: FarmView, orders: Orders) -> None:
        rule, model, age, blades = self.rule, self.model, view.age_months, view.blades
        orders.level[:] = rule.level
        began = age - model.season_month(age)
        year, last_year = began // 12 + 1, rule.last_year or life_years(model)
        if not model.season_left(age) or not 1 < year <= last_year:
            return
        if (last_year - year) % rule.every_years == 0:
            orders.inspect[:] = (blades["seen_age"] < began).reshape(len(blades), -1, BLADES).any(axis=2)
        due = ((blades["category"] >= rule.category) | blades["begun"]) & ~blades["condemned"]
        if due.any():
            orders.urgency[:] = due * (1 + blades["category"] + 2 * blades["begun"])
            months = max(min(_SUMMER_MONTHS - model.season_month(age), model.season_left(age)), 1)
            orders.teams[:] = cheapest_teams(model, view, model.expected_hours(blades, due), months)


def life_years(model: FarmModel) -> int:
    return -(-model.scenario.life_months // 12)


def cheapest_teams(model: FarmModel, view: FarmView, hours: np.ndarray, months: int) -> np.ndarray:
    """For each life, how many teams do its ``hours`` within so many average months at the least cost; or else all."""
    calendar = (model.single.calendar_month(view.age_months) + np.arange(months)) % 12
    team_hours, teams = max(model.crew_hours[TEAMS, calendar].sum(), 1.0), np.arange(1, model.section.teams.count + 1)
    share = hours[:, None] / (teams * team_hours)
    cost = share * DAYS[calendar].sum() * model.day_cost(TEAMS, teams)
    cost += model.section.teams.mobilisation * np.maximum(teams - view.teams_on_hire[:, None], 0)
    return teams[np.where((share <= 1) | (teams == teams[-1]), cost, np.inf).argmin(axis=1)]


@dataclass(frozen=True, eq=False)
class FarmPlanner:
    """``together`` it learns across the farm and plans campaigns. Otherwise each turbine asks for what pays for it."""

    together: bool
    climate: Climate
    values: Values

    def start(self, model: FarmModel, lives: int) -> "_Operator":
        return _Operator(self, model, lives)


@lru_cache(maxsize=1)
def _solved(model: FarmModel) -> tuple[Climate, Values]:
    climate = climate_of(model)
    rates = rate_nodes(model, climate)
    return climate, solve_values(model, climate, rates[0], rates[-1])


def make_planner(model: FarmModel, together: bool) -> FarmPlanner:
    return FarmPlanner(together, *_solved(model))


def worth_a_round(model: FarmModel, gains: np.ndarray) -> np.ndarray:
    """Which turbines to inspect, if together they gain more than it costs to bring the drones."""
    drones, wanted = model.section.drones, gains > 0
    mobilisation = drones.mobilisation * np.minimum(wanted.sum(axis=-1, keepdims=True), drones.count)
    return wanted & ((gains * wanted).sum(axis=-1, keepdims=True) > mobilisation)


class _Operator:
    def __init__(self, planner: FarmPlanner, model: FarmModel, lives: int) -> None:
        self._together, self._values, self._model = planner.together, planner.values, model
        self._beliefs = FarmBeliefs(model, planner.climate, lives, planner.together)
        self._levels = np.zeros((lives, model.section.turbines), np.int64)
        self._to_inspect = np.zeros(self._levels.shape, bool)
        self._terms: dict[int, Terms] = {}

    def act(self, view: FarmView, orders: Orders) -> None:
        model, age = self._model, view.age_months
        if age:
            self._beliefs.learn(view.blades, self._levels, model.single.calendar_month(age - 1))
        months, slows = model.season_left(age), model.scenario.slowing_levels > 1
        if not months and not slows:
            return
        outlooks = self._beliefs.outlooks().ravel()
        ages = np.full(len(outlooks), age)
        if slows:
            orders.level[:] = self._levels[:] = best_levels(self._values, outlooks, age).reshape(self._levels.shape)
        if not months:
            return

        self._to_inspect &= view.blades["rated"][:, ::BLADES] == 0  # the others' turn has not come yet
        if model.season_month(age) == 0:
            gains = inspection_gains(self._values, outlooks, ages).reshape(self._levels.shape)
            self._to_inspect = worth_a_round(model, gains) if self._together else gains > 0
        orders.inspect[:] = self._to_inspect

        if months not in self._terms:
            self._terms[months] = season_terms(model, model.single.calendar_month(age), months)
        found = repair_gains(self._values, outlooks, ages, self._levels.repeat(BLADES), months)
        by_month, outgrown, due = (part.reshape(*view.blades.shape, *part.shape[1:]) for part in found)
        by_month[view.blades["begun"], 0] += self._terms[months].job_cost[0] / 2  # so much of it has been paid
        by_month[view.blades["condemned"]], due[view.blades["condemned"]] = -np.inf, False
        order = self._order_campaigns if self._together else self._order_each
        order(view, self._terms[months], Gains(by_month, outgrown, due), orders)

    def _order_campaigns(self, view: FarmView, terms: Terms, gains: Gains, orders: Orders) -> None:
        for life in np.flatnonzero(gains.due.any(axis=(1, 2)) | view.blades["begun"].any(axis=1)):
            own = Gains(*(part[life] for part in gains))
            campaign = plan_campaign(terms, own, view.teams_on_hire[life], view.budget_left[life])
            if (campaign.months == 0).any():
                # In good weather the teams go on to later months' jobs, unless those lose by it.
                queue, worth = campaign.queue, own.by_month[:, 0] + campaign.price * terms.job_hours[0]
                queue = queue[(campaign.months[queue] == 0) | (campaign.unbroken & (worth[queue] > 0))]
                orders.urgency[life, queue], orders.teams[life] = np.arange(len(queue), 0, -1), campaign.teams

    def _order_each(self, view: FarmView, terms: Terms, gains: Gains, orders: Orders) -> None:
        now = gains.by_month[..., 0]
        due = (now > 0) & (gains.by_month.argmax(axis=2) == 0)
        orders.urgency[:] = np.where(due, now, 0)
        hours = terms.job_hours[0] + gains.outgrown @ np.diff(terms.job_hours)
        orders.teams[:] = np.ceil((hours * due).sum(axis=1) / terms.team_hours[0])
