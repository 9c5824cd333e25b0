"""One farm's season: whether a campaign is worth mobilising, when, with how many teams, and which blades fill it."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import borrowing, kernel
from ..simulation.farm.model import FarmModel
from ..simulation.farm.records import TEAMS
from ..weather.sources.tape import DAYS
from .prices import crew_cost, team_jobs
from .values import Gains

DEFERRED = -1
CAUTION = 0.85  # of an average month's hours: what a plan counts on
_STILL_DONE = 0.8  # the chance that a job which is put off within the season is done after all
_MOST_OPTIONS = 8  # numbers of teams that are tried


class Terms(NamedTuple):
    """On which teams can be had for the rest of a season."""

    team_hours: np.ndarray  # of one team, by month
    options: np.ndarray  # numbers of teams
    surcharge: np.ndarray  # (teams, months): on an hour's work, for vessels that are not full
    mobilisation: float
    job_hours: np.ndarray  # of the teams' jobs, from the mildest on
    job_cost: np.ndarray
    season_hours: float  # the work that all teams and the budget allow in a later season


class Campaign(NamedTuple):
    teams: int  # in its first month
    months: np.ndarray  # by blade: from the first that was offered, or DEFERRED
    queue: np.ndarray  # the blades in their order of work
    unbroken: bool  # the teams stay on from month to month
    price: float  # of an hour of a later season's capacity, if that is short
    spend: float  # the expected cost to the budget


def season_terms(model: FarmModel, calendar_month: int, months: int) -> Terms:
    """``months`` are left of the season, from this one."""
    section, calendar = model.section, (calendar_month + np.arange(months)) % 12
    teams, hours = np.arange(1, section.teams.count + 1), np.maximum(model.crew_hours[TEAMS], 1.0)
    by_hour = (model.day_cost(TEAMS, teams) / teams)[:, None] * DAYS / hours
    surcharge = np.vstack([np.zeros(12), by_hour - model.hour_cost(TEAMS)])[:, calendar]
    fills = section.vessel.crews if len(teams) > _MOST_OPTIONS * section.vessel.crews else 1
    spaced = np.geomspace(1, len(teams) / fills, _MOST_OPTIONS).round() * fills
    options = teams if len(teams) <= _MOST_OPTIONS else np.unique(np.clip([1, *spaced], 1, len(teams))).astype(int)
    job_hours = np.array([model.job_hours(job) for job in team_jobs(model)])
    costs = np.array([np.average(crew_cost(model, job)[calendar], weights=hours[calendar]) for job in team_jobs(model)])
    whole = len(teams) * hours[(section.season[0] - 1 + np.arange(section.season_months)) % 12].sum()
    affordable = model.packed["budget"][0] / costs[0] * job_hours[0] if costs[0] else math.inf
    return Terms(
        CAUTION * hours[calendar], options, np.ascontiguousarray(surcharge), float(section.teams.mobilisation),
        job_hours, costs, float(CAUTION * min(whole, affordable)),
    )  # fmt: skip


def plan_campaign(terms: Terms, gains: Gains, on_hire: int, budget: float) -> Campaign:
    """The best of the campaigns that fit the teams and the budget. It may be none."""
    return Campaign(*_plan(terms, gains, int(on_hire), float(budget)))


@borrowing
def _by_size(by_job: np.ndarray, outgrown: np.ndarray) -> float:
    """The expected hours or cost of whichever job a blade needs."""
    total = by_job[0]
    for job in range(len(outgrown)):
        total += (by_job[job + 1] - by_job[job]) * outgrown[job]
    return total


@kernel
def _plan(terms: Terms, gains: Gains, on_hire: int, budget: float) -> tuple:
    blades, months = gains.by_month.shape
    hours, costs, best, urgency = np.empty(blades), np.empty(blades), np.empty(blades), np.empty(blades)
    due = np.zeros(gains.due.shape[1])
    for blade in range(blades):
        hours[blade] = _by_size(terms.job_hours, gains.outgrown[blade])
        costs[blade] = _by_size(terms.job_cost, gains.outgrown[blade])
        later = -math.inf
        for month in range(1, months):
            later = max(later, gains.by_month[blade, month])
        best[blade] = max(later, gains.by_month[blade, 0])
        urgency[blade] = gains.by_month[blade, 0] - _STILL_DONE * max(later, 0.0)
        for season in range(len(due)):
            due[season] += gains.due[blade, season] * (terms.job_hours[0] if season else hours[blade])

    # Work that the coming seasons cannot hold must be brought forward. The price is what the last such job loses by it.
    needed, backlog, price = 0.0, due[0], 0.0
    for season in range(1, len(due)):
        backlog += due[season] - terms.season_hours
        needed = max(needed, backlog)
    worth = best / (np.maximum(costs, 1e-9) if budget < math.inf else hours)
    by_worth = np.argsort(-worth.astype(np.float32), kind="mergesort")  # the last digit must not order twins
    if needed > due[0]:
        for blade in by_worth:
            if needed <= 0 or best[blade] == -math.inf:
                break
            price, needed = max(price, 1e-6 - best[blade] / hours[blade]), needed - hours[blade]
        price = min(price, terms.job_cost[0] / terms.job_hours[0])
    by_worth = by_worth[(best + price * hours)[by_worth] > 0]
    queue = by_worth[np.argsort(-urgency[by_worth].astype(np.float32), kind="mergesort")]

    jobs = (gains.by_month, hours, costs, by_worth, queue, price)
    chosen, trial, load = np.full(blades, DEFERRED), np.full(blades, DEFERRED), np.zeros(months)
    most, best_teams, best_spend, unbroken = 0.0, 0, 0.0, False
    value, teams, spend = _each_at_its_best(terms, jobs, on_hire, load, trial)
    if value > most and spend <= budget:
        most, best_teams, best_spend = value, teams, spend
        chosen, trial = trial, chosen
    for teams in terms.options:
        for start in range(months):
            value, spend = _unbroken(terms, jobs, teams, start, on_hire * (start == 0), budget, trial)
            if value > most * (1 + 1e-9):
                most, best_teams, best_spend, unbroken = value, teams, spend, True
                chosen, trial = trial, chosen
    return best_teams, chosen, queue[chosen[queue] != DEFERRED], unbroken, price, best_spend


@borrowing
def _each_at_its_best(
    terms: Terms, jobs: tuple, on_hire: int, load: np.ndarray, chosen: np.ndarray
) -> tuple[float, int, float]:
    """Every job in its own best month, with teams mobilised afresh for each. Returns the gain, teams and spend."""
    gains, hours, costs, _, queue, price = jobs
    value, spend, first_teams = 0.0, 0.0, 0
    for blade in queue:
        month = 0
        for later in range(1, len(load)):
            month = later if gains[blade, later] > gains[blade, month] else month
        chosen[blade], value, spend = month, value + gains[blade, month] + price * hours[blade], spend + costs[blade]
        load[month] += hours[blade]
    for month in range(len(load)):
        teams = math.ceil(load[month] / terms.team_hours[month])
        if teams >= len(terms.surcharge):
            return -math.inf, 0, 0.0
        extra = (
            terms.mobilisation * max(teams - on_hire * (month == 0), 0) + terms.surcharge[teams, month] * load[month]
        )
        value, spend, first_teams = value - extra, spend + extra, first_teams or teams
    return value, first_teams, spend


@borrowing
def _unbroken(
    terms: Terms, jobs: tuple, teams: int, start: int, on_hire: int, budget: float, chosen: np.ndarray
) -> tuple[float, float]:
    """So many teams from one month on. The jobs of most worth that fit are done, the most urgent first."""
    gains, hours, costs, by_worth, queue, price = jobs
    spend = terms.mobilisation * max(teams - on_hire, 0)
    room_h, money, value, dearest = 0.0, budget - spend, -spend, 0.0
    for month in range(start, len(terms.team_hours)):
        room_h, dearest = room_h + teams * terms.team_hours[month], max(dearest, terms.surcharge[teams, month])
    for blade in by_worth:
        cost = costs[blade] + dearest * hours[blade]
        chosen[blade] = DEFERRED
        if hours[blade] <= room_h and cost <= money:
            chosen[blade], room_h, money = start, room_h - hours[blade], money - cost
    month, left_h = start, teams * terms.team_hours[start]
    for blade in queue:
        if chosen[blade] == DEFERRED:
            continue
        while left_h < hours[blade] / 2 and month + 1 < len(terms.team_hours):
            month += 1
            left_h += teams * terms.team_hours[month]
        extra = terms.surcharge[teams, month] * hours[blade]
        gain = gains[blade, month] + price * hours[blade] - extra
        chosen[blade] = month if gain > 0 else DEFERRED
        if gain > 0:
            value, spend, left_h = value + gain, spend + costs[blade] + extra, left_h - hours[blade]
    return value, spend
