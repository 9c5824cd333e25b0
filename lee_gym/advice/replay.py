"""Logged histories, run through the simulation's own estimator and the planner's own belief."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..actions import OBSERVATION_NAMES
from ..jit import inner, kernel
from ..policies.belief import damage_moments, measure, mend, new_beliefs, pass_month, weigh
from ..simulation.estimator import note_mission, note_month, observe, start_estimate
from ..simulation.layout import ESTIMATE
from ..simulation.model import Model
from .log import REPAIR, STOPPED, FleetLog

NONE = -1

# What explains a turbine's advice. The first five are indices into the log's visits, or NONE.
HISTORY = np.dtype(
    [
        ("last_mission", "i8"),
        ("last_finding", "i8"),
        ("last_repair", "i8"),
        ("stop", "i8"),  # one that no repair has ended
        ("surprise", "i8"),  # the latest, if it came at or after the last repair
        ("expected_damage", "f8"),  # just before that surprise
        ("heaviest_finding", "f8"),  # since the last repair
    ]
)


class Replayed(NamedTuple):
    beliefs: np.ndarray
    estimates: np.ndarray
    histories: np.ndarray


def replay(model: Model, priors: np.ndarray, log: FleetLog, turbines: np.ndarray) -> Replayed:
    """The state of these turbines in the log's as-of month: after its visits, and before its weather."""
    return _run(model, priors, log, turbines, np.full(len(turbines), log.as_of), False)


def rate_likelihoods(model: Model, priors: np.ndarray, log: FleetLog) -> np.ndarray:
    """Each turbine's likelihood of each of the prior's rates, (turbines, rates), up to a factor for each turbine.

    A history ends at its last visit. Silence after that may be an old log, and is no evidence of slow erosion.
    """
    flat, ends = priors.copy(), log.commissioned.copy()
    flat["weight"] = 1 / flat["weight"].size
    np.maximum.at(ends, log.visits["turbine"], log.visits["month"])
    return _run(model, flat, log, np.arange(len(ends)), ends, True).beliefs["weight"]


def _run(
    model: Model, priors: np.ndarray, log: FleetLog, turbines: np.ndarray, ends: np.ndarray, fitting: bool
) -> Replayed:
    count = len(turbines)
    state = Replayed(new_beliefs(priors, count), np.zeros(count, ESTIMATE), np.zeros(count, HISTORY))
    state.histories[:] = (NONE, NONE, NONE, NONE, NONE, 0.0, 0.0)
    spans = np.searchsorted(log.visits["turbine"], np.column_stack([turbines, turbines + 1]))
    _replay(model.packed, priors, log.visits, spans, log.commissioned[turbines], ends, fitting, *state)
    return state


@inner
def _take_visit(
    model: Any, prior: Any, visits: np.ndarray, index: int, fitting: bool, belief: Any, estimate: Any, history: Any
) -> None:
    visit, surprised = visits[index], False
    repaired, expected = visit.event == REPAIR, damage_moments(belief)[0]
    if visit.event == STOPPED:
        # At once rather than at the month's end, since a repair or the advice may follow within the month.
        surprised = pass_month(prior, belief, visit.month % 12, True)
        estimate.damage = 1.0
        history.stop = index if history.stop == NONE else history.stop
    else:
        history.last_mission = index
        if not np.isnan(visit.finding):
            sd = math.hypot(model.measurement_sd, visit.width / math.sqrt(12))  # uniform within a severity's interval
            if fitting:
                weigh(belief, visit.finding, sd)
            else:
                surprised = measure(prior, belief, visit.finding, sd, not repaired)
            history.last_finding, history.heaviest_finding = index, max(history.heaviest_finding, visit.finding)
        note_mission(model, estimate, visit.finding, repaired)
    if repaired:
        mend(model, belief)
        history.last_repair, history.stop, history.surprise, history.heaviest_finding = index, NONE, NONE, 0.0
    if surprised:
        history.surprise, history.expected_damage = index, expected


@kernel
def _replay(
    models: np.ndarray,
    priors: np.ndarray,
    visits: np.ndarray,
    spans: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    fitting: bool,
    beliefs: np.ndarray,
    estimates: np.ndarray,
    histories: np.ndarray,
) -> None:
    model, prior = models[0], priors[0]
    for blade in range(len(beliefs)):
        belief, estimate, history, index = beliefs[blade], estimates[blade], histories[blade], spans[blade, 0]
        start_estimate(model, estimate)
        for month in range(starts[blade], ends[blade] + 1):
            while index < spans[blade, 1] and visits[index].month == month:
                _take_visit(model, prior, visits, index, fitting, belief, estimate, history)
                index += 1
            if month < ends[blade]:
                pass_month(prior, belief, month % 12, history.stop != NONE)
                note_month(estimate, history.stop != NONE)


@kernel
def leave_alone(priors: np.ndarray, month: int, rows: np.ndarray, state: Replayed) -> None:
    """Let a calendar month (from 0) pass over these rows, with no visit and no new stop."""
    for row in rows:
        stopped = state.histories[row].stop != NONE
        pass_month(priors[0], state.beliefs[row], month, stopped)
        note_month(state.estimates[row], stopped)


@kernel
def observations_of(models: np.ndarray, estimates: np.ndarray, age_months: int) -> np.ndarray:
    """What an agent sees of blades of one age."""
    observations = np.empty((len(estimates), len(OBSERVATION_NAMES)), np.float32)
    for row in range(len(estimates)):
        observe(models[0], estimates[row], age_months, observations[row])
    return observations
