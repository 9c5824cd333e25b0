"""Maximum-likelihood transition probabilities, with profile-likelihood intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit, logit

from ..errors import InputError
from ..evaluation.metrics import Z_95
from .likelihood import FleetLikelihood, History
from .markov import POD_TABLES, PUBLISHED_TRANSITIONS, STATES, MarkovModel

_LOGIT_LIMIT = 13.8  # probabilities within 1e-6 of 0 or 1 stand for 0 and 1


class Transition(NamedTuple):
    """A transition probability and its 95 % interval.

    It is ``determined`` if the data rule out both 0 and 1. If not, ``probability`` is the published value, moved
    into the interval where it lies outside.
    """

    probability: float
    low: float
    high: float
    determined: bool


class MarkovFit(NamedTuple):
    model: MarkovModel
    estimates: list[Transition]
    log_likelihood: float


def fit_transitions(histories: Sequence[History], pod: Sequence[float] = POD_TABLES["standard"]) -> MarkovFit:
    """Fit the six probabilities to blades' histories, as ``repairs.cut_at_repairs`` leaves them."""
    if not any(age for history in histories for age, _ in history):
        raise InputError("there is no usable inspection after age 0 to fit")
    surface = _Surface(FleetLikelihood(histories, pod))
    published = logit(np.array(PUBLISHED_TRANSITIONS))
    starts = [published, np.full(STATES - 1, -1.5), np.full(STATES - 1, -5.5)]
    best, peak = max((surface.climb(start, held=[]) for start in starts), key=lambda found: found[1])

    limits = np.array([[surface.limit(best, peak, state, side) for side in (-1, 1)] for state in range(STATES - 1)])
    determined = np.isfinite(limits).all(axis=1)
    if not determined.all():
        # The estimate of an undetermined probability is arbitrary, or 0 and so an endless life.
        filled = np.where(determined, best, np.clip(published, *limits.T))
        best, peak = surface.climb(filled, held=list(np.flatnonzero(~determined)))
        limits = np.column_stack([np.minimum(limits[:, 0], best), np.maximum(limits[:, 1], best)])
    estimates = [
        Transition(float(expit(value)), float(expit(low)), float(expit(high)), bool(known))
        for value, (low, high), known in zip(best, limits, determined, strict=True)
    ]
    return MarkovFit(MarkovModel(tuple(found.probability for found in estimates), tuple(pod)), estimates, peak)


class _Surface:
    """The log-likelihood over the logits of the probabilities."""

    def __init__(self, likelihood: FleetLikelihood) -> None:
        self._likelihood = likelihood

    def _cost(self, logits: np.ndarray) -> tuple[float, np.ndarray]:
        transitions = expit(logits)
        value, gradient = self._likelihood(transitions)
        return -value, -gradient * transitions * (1 - transitions)

    def climb(self, start: np.ndarray, held: Sequence[int]) -> tuple[np.ndarray, float]:
        """The highest point, and its height, with the ``held`` logits kept as in ``start``."""
        bounds = [(x, x) if state in held else (-_LOGIT_LIMIT, _LOGIT_LIMIT) for state, x in enumerate(start)]
        if len(held) == len(start):
            return start, -self._cost(start)[0]
        options = {"gtol": 1e-2, "ftol": 1e-12}
        found = minimize(self._cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return found.x, -float(found.fun)

    def limit(self, best: np.ndarray, peak: float, state: int, side: int) -> float:
        """The logit on one side at which the profile has fallen by the 95 % margin; infinite if it never does."""
        known = {float(best[state]): -Z_95}

        def excess(value: float) -> float:
            # The root of the deviance is nearly straight, so the search needs few steps.
            if value not in known:
                start = np.clip(best, -8, 3)  # at the limits the surface is too flat to climb away from
                start[state] = value
                known[value] = np.sqrt(2 * max(0.0, peak - self.climb(start, [state])[1])) - Z_95
            return known[value]

        inner, step = float(best[state]), 0.3
        while side * inner < _LOGIT_LIMIT:
            outer = float(np.clip(inner + side * step, -_LOGIT_LIMIT, _LOGIT_LIMIT))
            if excess(outer) > 0:
                return brentq(excess, inner, outer, xtol=2e-3)
            inner, step = outer, 3 * step
        return side * np.inf
