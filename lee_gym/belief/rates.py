"""Learn erosion rates from all findings at once.

The logarithm of a blade's rate is its turbine's plus a small deviation, and a turbine's is its farm's plus a larger
one. The farm's median and both spreads are unknown too. All of them are summed over on grids, so the result is exact
and repeatable. Retrofits make a population of their own, and so do replaced blades.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..inspections.visits import NONE
from ..units import BLADES
from .surfaces import ORIGINAL
from .tracking import Tracks

# What is believed before the log is read. The median's logarithm has a t distribution about the scenario's, so that
# findings can overrule it: its 90 % interval spans a factor of three either way, and ten has a chance of 1 %.
_MEDIAN_SCALE, _MEDIAN_FREEDOM = 0.5, 4
_SPREAD_SD = np.log(1.6)  # of the logarithm of the turbines' spread, about the scenario's
_SPREADS = (0.05, 1.5)  # the grid of rates can hold no narrower distribution, and no wider one
BLADE_SPREADS, _BLADE_SPREAD_CHANCES = np.array([0.05, 0.12, 0.25, 0.5]), np.array([0.3, 0.4, 0.24, 0.06])
_ODD_SHARE, _ODD_SPREAD = 0.005, 1.0  # of turbines, which are unlike the rest of their farm
_CHANGE_CHANCE = 0.005  # that erosion became faster before the latest finding: other material, or incubation's end

_POINTS = (41, 17)  # of the grids of medians and of spreads
_WITHIN_NATS = 14  # of the best point: the part of a grid that the next, finer one covers
_CHUNK = 1000


class Assumed(NamedTuple):
    """The scenario's distribution of rates."""

    log_median: float
    spread: float


class Population(NamedTuple):
    """What is known of a farm's distribution of rates."""

    log_medians: np.ndarray
    spreads: np.ndarray
    chances: np.ndarray  # (blade spreads, medians, spreads)


class _Evidence(NamedTuple):
    """A *unit* is the surfaces of one turbine that have one origin."""

    unit_of: np.ndarray  # each surface's
    by_blade: np.ndarray  # (blade spreads, surfaces, rates): a surface's likelihood of its turbine's rate
    by_unit: np.ndarray  # (blade spreads, units, rates)


class Learned(NamedTuple):
    """Weights are (surfaces, rates)."""

    weights: np.ndarray  # given all findings
    cautious_weights: np.ndarray  # for decisions
    unchanged_weights: np.ndarray  # those, if no rate ever changed
    farms: dict[int, Population]  # of each site's original surfaces


def learn_rates(
    surfaces: np.ndarray, sites: np.ndarray, tracks: Tracks, rates: np.ndarray, assumed: Assumed, learn: bool
) -> Learned:
    """``sites`` has each turbine's number of its site. Without ``learn``, the farms stay as the scenario has them.

    In the cautious weights, a blade's latest finding can show that its sisters erode fast, but not yet that they erode
    slowly. Else a mild finding, taken for a repair that nobody logged, would leave them more urgent than a worse one.
    """
    log_rates, priors, farms = np.log(rates), np.empty((2, *tracks.mean.shape)), {}
    latest = tracks.latest_log_likelihood * tracks.latest_is_own[:, None]
    own_rows = tracks.log_likelihood - tracks.shared_log_likelihood
    for_sisters = (own_rows, own_rows - latest + np.maximum.accumulate(latest, axis=1))
    for_farm = _for_farm(surfaces, tracks)
    groups = sites[surfaces["turbine"]] * (surfaces["origin"].max() + 1) + surfaces["origin"]
    order = np.argsort(groups, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        is_original = surfaces["origin"][own[0]] == ORIGINAL
        by_unit = _evidence(surfaces[own], for_farm[own], log_rates).by_unit
        population = _population(by_unit, log_rates, assumed, _MEDIAN_SCALE if learn or not is_original else 0)
        turbines = _turbine_priors(by_unit, population, log_rates)
        for prior, told in zip(priors, for_sisters, strict=True):
            prior[own] = _blade_priors(turbines, _evidence(surfaces[own], told[own], log_rates), log_rates)
        if is_original:
            farms[int(sites[surfaces["turbine"][own[0]]])] = population
    likelihood = softmax(tracks.log_likelihood, axis=1)
    weights, cautious = (allow_for_change(prior * likelihood, tracks, log_rates, assumed) for prior in priors)
    unchanged = priors[1] * likelihood
    return Learned(weights, cautious, unchanged / unchanged.sum(axis=1, keepdims=True), farms)


def fit_population(surfaces: np.ndarray, tracks: Tracks, rates: np.ndarray, assumed: Assumed) -> Population:
    """The original surfaces of all sites as one population, with nothing assumed of its median."""
    original = surfaces["origin"] == ORIGINAL
    evidence = _evidence(surfaces[original], _for_farm(surfaces, tracks)[original], np.log(rates))
    return _population(evidence.by_unit, np.log(rates), assumed, np.inf)


def _for_farm(surfaces: np.ndarray, tracks: Tracks) -> np.ndarray:
    """Each surface's log likelihood, so that a row for three blades counts once in the sum."""
    repeated = np.where(surfaces["blade"] == NONE, 0, 1 - 1 / BLADES)
    return tracks.log_likelihood - repeated[:, None] * tracks.shared_log_likelihood


def _normal(log_rates: np.ndarray, centres: np.ndarray | float, spreads: np.ndarray | float) -> np.ndarray:
    return softmax(-0.5 * ((log_rates - np.expand_dims(centres, -1)) / np.expand_dims(spreads, -1)) ** 2, axis=-1)


def _blade_kernels(log_rates: np.ndarray) -> np.ndarray:
    """(blade spreads, turbine's rate, blade's rate). The floor keeps sums out of slow subnormal numbers."""
    return _kernels(tuple(log_rates.tolist()))


@lru_cache(maxsize=1)
def _kernels(axis: tuple[float, ...]) -> np.ndarray:
    return np.maximum(_normal(np.array(axis), np.array([axis]), BLADE_SPREADS[:, None]), 1e-30)


def _evidence(surfaces: np.ndarray, log_likelihood: np.ndarray, log_rates: np.ndarray) -> _Evidence:
    likelihood = np.maximum(softmax(log_likelihood, axis=1), 1e-40)
    by_blade = likelihood @ _blade_kernels(log_rates).transpose(0, 2, 1)
    units, unit_of = np.unique(
        surfaces["turbine"] * (surfaces["generation"].max() + 1) + surfaces["generation"], return_inverse=True
    )
    order = np.argsort(unit_of, kind="stable")
    starts = np.searchsorted(unit_of[order], np.arange(len(units)))
    return _Evidence(unit_of, by_blade, np.stack([np.multiply.reduceat(each[order], starts) for each in by_blade]))


def _turbine_shares(log_rates: np.ndarray, log_medians: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """(medians × spreads, rates): the distribution of turbines' rates at each point of a grid."""
    return _shares(*(tuple(axis.tolist()) for axis in (log_rates, log_medians, spreads)))


@lru_cache(maxsize=8)  # small sites all stay on the first grid
def _shares(*axes: tuple[float, ...]) -> np.ndarray:
    log_rates, log_medians, spreads = map(np.array, axes)
    usual = _normal(log_rates, log_medians[:, None], spreads[None, :])
    odd = _normal(log_rates, log_medians[:, None], np.hypot(spreads, _ODD_SPREAD)[None, :])
    return np.maximum((1 - _ODD_SHARE) * usual + _ODD_SHARE * odd, 1e-60).reshape(-1, len(log_rates))


def _population(by_unit: np.ndarray, log_rates: np.ndarray, assumed: Assumed, median_scale: float) -> Population:
    """A large farm is known far better than one grid can show, so each grid is followed by a finer one."""
    usual_spread = np.log(np.clip(assumed.spread, 0.1, 1.0))
    bounds = np.array([log_rates[[0, -1]], np.log(_SPREADS)])
    while True:
        axes = [np.linspace(low, high, count) for (low, high), count in zip(bounds, _POINTS, strict=True)]
        if not median_scale:
            axes = [np.array([assumed.log_median]), np.log([max(assumed.spread, _SPREADS[0])])]
        scores = (axes[0] - assumed.log_median) / (median_scale or 1)
        fit = np.log(_BLADE_SPREAD_CHANCES)[:, None, None] - 0.5 * ((axes[1] - usual_spread) / _SPREAD_SD) ** 2
        fit = fit - (_MEDIAN_FREEDOM + 1) / 2 * np.log1p(scores**2 / _MEDIAN_FREEDOM)[:, None]
        shares = _turbine_shares(log_rates, axes[0], np.exp(axes[1]))
        for first in range(0, by_unit.shape[1], _CHUNK):
            fit += np.log(by_unit[:, first : first + _CHUNK] @ shares.T).sum(axis=1).reshape(fit.shape)
        near = np.nonzero((fit > fit.max() - _WITHIN_NATS).any(axis=0))
        finer = np.array(
            [
                axis[[max(at.min() - 1, 0), min(at.max() + 1, len(axis) - 1)]]
                for axis, at in zip(axes, near, strict=True)
            ]
        )
        if not median_scale or (np.diff(finer) > 0.6 * np.diff(bounds)).all():
            return Population(axes[0], np.exp(axes[1]), softmax(fit))
        bounds = finer


def _turbine_priors(by_unit: np.ndarray, population: Population, log_rates: np.ndarray) -> np.ndarray:
    """What all other units say of each one's rate, and of the blades' spread, up to a factor."""
    shares = _turbine_shares(log_rates, population.log_medians, population.spreads)
    chances = np.maximum(population.chances.reshape(len(BLADE_SPREADS), 1, -1), 1e-100)
    parts = (by_unit[:, first : first + _CHUNK] for first in range(0, by_unit.shape[1], _CHUNK))
    return np.concatenate([(chances / (part @ shares.T)) @ shares for part in parts], axis=1)


def _blade_priors(turbines: np.ndarray, evidence: _Evidence, log_rates: np.ndarray) -> np.ndarray:
    """What all other surfaces say of each one's rate, up to a factor."""
    priors = np.zeros(evidence.by_blade.shape[1:])
    for turbine, by_blade, kernel in zip(
        turbines * evidence.by_unit, evidence.by_blade, _blade_kernels(log_rates), strict=True
    ):
        priors += turbine[evidence.unit_of] / by_blade @ kernel
    return priors


def allow_for_change(weights: np.ndarray, tracks: Tracks, log_rates: np.ndarray, assumed: Assumed) -> np.ndarray:
    """A gentle past must not explain away a blade that has begun to erode fast."""
    latest = np.exp(tracks.latest_log_likelihood)
    earlier = weights / latest
    earlier /= earlier.sum(axis=1, keepdims=True)
    faster = earlier.cumsum(axis=1) * _normal(log_rates, assumed.log_median, _ODD_SPREAD)
    weights = (earlier + _CHANGE_CHANCE * faster) * latest
    return weights / weights.sum(axis=1, keepdims=True)
