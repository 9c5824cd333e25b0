"""The season to plan: what is known of its blades, and the plan that each budget allows."""

from dataclasses import dataclass, replace

import numpy as np

from ..belief.farm_filter import climate_of, outlooks
from ..errors import InputError, check_integer
from ..inspections.log import month_text
from ..planning.campaigns import Campaign, plan_campaign, season_terms
from ..planning.prices import crew_cost
from ..planning.values import Gains, inspection_gains, repair_gains, solve_values
from ..policies.farm import worth_a_round
from ..scenario import MAX_TURBINES, FarmSection, Scenario, changed
from ..simulation.farm.model import FarmModel, build_farm
from ..simulation.farm.records import INSPECTION
from ..units import BLADES
from .rehearsal import NOT_DONE, FarmBlades, Rehearsal, Seasons

RUNS = 400
MOST_MONTHS_AHEAD = 24
_BUDGET_SHARES = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1)  # of what the plan without a limit costs


@dataclass(frozen=True, eq=False)
class Option:
    """The plan for one budget."""

    budget: float
    campaign: Campaign
    inspect: np.ndarray  # by turbine
    rehearsal: Rehearsal
    risk: np.ndarray  # by blade: that it fails before the following season opens


@dataclass(frozen=True, eq=False)
class Season:
    """All that is known of the season to plan. Months count from January 1970."""

    model: FarmModel
    blades: FarmBlades
    start: int
    following: int  # the month that opens the season after it
    outlooks: np.ndarray  # at its start
    failed: np.ndarray  # blades that have more likely failed than not by then, and so are the jack-up's
    gains: Gains
    inspect: np.ndarray  # turbines, if a round pays
    draws: Seasons
    failing: np.ndarray  # (months + 1, blades): that each has failed by each month's start, and by `following`
    failing_again: np.ndarray  # (months, blades): that it fails before `following` after a repair in that month

    def option(self, budget: float) -> Option:
        """Repairs have the first call on the budget, and a drone round the second."""
        packed, drones = self.model.packed.copy(), self.model.section.drones
        packed["budget"], packed["last_charter_h"] = budget, -np.inf  # the jack-up is no part of a rehearsal
        model = replace(self.model, packed=packed)
        terms = season_terms(model, self.start % 12, len(self.failing_again))
        campaign = plan_campaign(terms, self.gains, 0, budget)
        looks = self.inspect.sum() * crew_cost(model, INSPECTION)[self.start % 12]
        inspect = self.inspect & (campaign.spend + looks + drones.mobilisation * drones.count <= budget)
        rehearsal = self.draws._replace(model=model).rehearse(campaign, terms, inspect)
        risk = (rehearsal.done == NOT_DONE).mean(axis=0) * self.failing[-1]
        for month, again in enumerate(self.failing_again):
            risk += (rehearsal.done == month).mean(axis=0) * (1 - (1 - self.failing[month]) * (1 - again))
        return Option(budget, campaign, inspect, rehearsal, risk)

    def budget_curve(self, chosen: Option) -> list[Option]:
        """Plans for rising budgets, up to none at all."""
        free = chosen if chosen.budget == np.inf else self.option(np.inf)
        whole = free.rehearsal.spent.sum(axis=1).mean()
        budgets = {float(f"{share * whole:.2g}") for share in _BUDGET_SHARES} - {chosen.budget}
        options = [*map(self.option, budgets), chosen, *[free] * (free is not chosen)]
        return sorted(options, key=lambda option: option.budget)


def first_month(section: FarmSection, as_of: int, asked: int | None) -> int:
    if asked is None:
        least = min(2, section.season_months)
        return next(month for month in range(as_of + 1, as_of + 13) if section.season_left(month % 12) >= least)
    if not as_of <= asked <= as_of + MOST_MONTHS_AHEAD:
        raise InputError(f"--start must lie from --as-of, {month_text(as_of)}, to {MOST_MONTHS_AHEAD} months later")
    if not section.season_left(asked % 12):
        raise InputError("--start {} is outside the season, months {} to {}".format(month_text(asked), *section.season))
    return asked


def open_season(scenario: Scenario, blades: FarmBlades, start: int, seed: int) -> Season:
    turbines = check_integer("the number of turbines in the logs", len(blades.advice) // BLADES, 1, MAX_TURBINES)
    # One table of values serves all turbines, so each one's life ends in the calendar month that is most usual.
    usual = int(np.bincount(blades.commissioned % 12).argmax())
    ages = start - (blades.commissioned - ((blades.commissioned - usual + 6) % 12 - 6))
    ages = np.where(ages < 0, ages + 12, ages)
    farm = {"turbines": turbines, "rate_factor_after_incubation": 1}  # the beliefs' rates have it already
    model = build_farm(changed(scenario, start_month=usual + 1, slowing=None, farm=farm))
    climate, months = climate_of(model), model.section.season_left(start % 12)
    following = start + 12 - (model.section.season_months - months)

    found = outlooks(model, climate, *blades.belief_at(start))
    values = solve_values(model, climate, found["rate"].min() / 2, found["rate"].max() * 2)
    gains = repair_gains(values, found, ages, np.zeros_like(ages), months)
    failed = blades.chance_of(scenario.missions.damage_at(model.section.lift_severity), start) > 0.5
    gains.by_month[failed], gains.due[failed] = -np.inf, False
    inspect = worth_a_round(model, inspection_gains(values, found, ages)) & (months == model.section.season_months)

    limit, calendar = scenario.failure_damage, range(start, start + months)
    failing = np.array([blades.chance_of(limit, month) for month in (*calendar, following)])
    again = np.array([blades.beliefs.chance_after_repair(limit, month, following)[blades.places] for month in calendar])
    draws = Seasons(model, (start - usual) % 12, seed, *blades.draw(start, RUNS, np.random.default_rng(seed)))
    return Season(model, blades, start, following, found, failed, gains, inspect, draws, failing, again)
