"""Fit the hidden Markov model to a fleet's inspections by maximum likelihood, with profile-likelihood intervals."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.sparse import csr_array
from scipy.special import expit, logit

from ..errors import InputError
from ..evaluation.metrics import Z_95
from .logs import Entry
from .markov import POD_TABLES, PUBLISHED_TRANSITIONS, STATES, MarkovModel, inspection_matrix, transition_matrix

History = Sequence[tuple[int, int]]  # (age in months, category), in order of age, never falling
_ANY_CRACK = STATES  # an outcome beside the categories: some crack was found
_COMPLEX_STEP = 1e-30
_NEGLIGIBLE = 1e-100  # keeps absurd trial probabilities from overflowing the gradient


class FleetLikelihood:
    """Log-likelihood of histories that the rule for unrecorded repairs has already cut.

    That rule also cuts a history where a known crack was merely missed, which befalls slow, small cracks most.
    So an inspection that follows a find is conditioned on having found a crack; otherwise growth looks too fast.
    """

    def __init__(self, histories: Iterable[History], pod: Sequence[float]) -> None:
        # A find reveals the state, so each history falls into independent runs, which many blades share.
        runs: Counter[tuple[int, tuple[tuple[int, int], ...]]] = Counter()
        for history in histories:
            state, previous_age, steps = 0, 0, []
            for age, category in history:
                steps.append((age - previous_age, category))
                if state:
                    runs[state, ((age - previous_age, _ANY_CRACK),)] -= 1
                if category:
                    runs[state, tuple(steps)] += 1
                    state, steps = category, []
                previous_age = age
            if steps:
                runs[state, tuple(steps)] += 1

        ordered = sorted(runs, key=lambda run: -len(run[1]))  # the runs still going at any step come first
        outcomes = np.vstack([inspection_matrix(pod), [0.0, *pod]])
        self._weights = np.array([runs[run] for run in ordered], float)
        self._starts = np.eye(STATES)[[state for state, _ in ordered]]
        self._gaps = np.unique([gap for _, steps in ordered for gap, _ in steps])
        self._steps: list[tuple[np.ndarray, np.ndarray, csr_array]] = []
        for step in range(len(ordered[0][1])):
            gaps, seen = np.array([steps[step] for _, steps in ordered if len(steps) > step]).T
            which = np.asarray(np.searchsorted(self._gaps, gaps))
            sum_by_gap = csr_array(
                (self._weights[: len(gaps)], (which, range(len(gaps)))), (len(self._gaps), len(gaps))
            )
            self._steps.append((which, outcomes[seen], sum_by_gap))

    def __call__(self, transitions: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood and its derivatives by the six transition probabilities."""
        powers, slopes = self._powers(transitions)
        total, states, forward = 0.0, self._starts, []
        for which, outcome, _ in self._steps:
            before = states[: len(which)]
            states = np.einsum("ni,nij->nj", before, powers[which]) * outcome
            chance = np.maximum(states.sum(axis=1, keepdims=True), _NEGLIGIBLE)
            states /= chance
            total += self._weights[: len(which)] @ np.log(chance[:, 0])
            forward.append((before, outcome / chance * (states > _NEGLIGIBLE)))

        by_power, later = np.zeros((len(self._gaps), STATES**2)), np.ones_like(self._starts)
        for (which, _, sum_by_gap), (before, scaled) in zip(self._steps[::-1], forward[::-1], strict=True):
            after = later[: len(which)] * scaled
            by_power += sum_by_gap @ (before[:, :, None] * after[:, None, :]).reshape(len(which), -1)
            later[: len(which)] = np.einsum("nij,nj->ni", powers[which], after)
        return float(total), slopes.reshape(STATES - 1, -1) @ by_power.ravel()

    def _powers(self, transitions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Transition matrices over each gap (gap, 7, 7), and their exact derivatives (6, gap, 7, 7) by complex step."""
        square = transition_matrix(transitions + 1j * _COMPLEX_STEP * np.eye(STATES - 1))[:, None]
        table = np.tile(np.eye(STATES, dtype=complex), (STATES - 1, len(self._gaps), 1, 1))
        for bit in range(int(self._gaps[-1]).bit_length()):
            has_bit = (self._gaps >> bit) % 2 == 1
            table[:, has_bit] = table[:, has_bit] @ square
            square = square @ square
        return table[0].real, table.imag / _COMPLEX_STEP


SAME_CRACK_WITHIN_M = 1.0


class MonthOfRows(NamedTuple):
    """A blade's rows of one month. Its findings count as made before its repair."""

    age_months: int
    entries: list[Entry]

    @property
    def category(self) -> int | None:
        """That of the largest crack; None without an inspection."""
        return max((entry.category for entry in self.entries if entry.category is not None), default=None)

    @property
    def repaired(self) -> bool:
        return any(entry.repaired for entry in self.entries)


class Dropped(NamedTuple):
    blade: str
    inspections: int
    lines: list[int]
    reason: str


def by_month(entries: Sequence[Entry]) -> Iterator[MonthOfRows]:
    """Group a blade's rows, which are in order of age."""
    return (MonthOfRows(month, list(rows)) for month, rows in groupby(entries, lambda entry: entry.month))


def cut_at_repairs(log: Mapping[str, Sequence[Entry]]) -> tuple[list[History], list[Dropped]]:
    """Each blade's (age, largest category) pairs up to its first repair, and what was left out."""
    histories: list[History] = []
    dropped = []
    for blade, entries in log.items():
        history, lost, reason = [], [], ""
        last_find = MonthOfRows(0, [])
        for month in by_month(entries):
            if month.category is not None:
                reason = reason or _break_between(last_find, month)
                if reason:
                    lost.append(month)
                else:
                    history.append((month.age_months, month.category))
                    last_find = month if month.category else last_find
            if month.repaired:
                reason = reason or f"a repair is recorded at {month.age_months} months"
        if history:
            histories.append(history)
        if lost:
            lines = [entry.line for month in lost for entry in month.entries if entry.category is not None]
            dropped.append(Dropped(blade, len(lost), sorted(lines), reason))
    return histories, dropped


def _break_between(earlier: MonthOfRows, later: MonthOfRows) -> str:
    """Why ``later`` cannot follow ``earlier``, the last find or else the new blade; empty if it can."""
    before, after, age = earlier.category or 0, later.category or 0, later.age_months
    if after < before:
        return f"repair assumed: the category fell from {before} to {after} at {age} months"
    largest = [entry for entry in earlier.entries if entry.category == before]
    if before and not any(_same_crack(old, new) for old in largest for new in later.entries if new.category):
        return f"repair assumed: the largest crack at {earlier.age_months} months is not found at {age} months"
    if after - before > age - earlier.age_months:
        return f"category {after} at {age} months needs more than the model's one category a month"
    return ""


def _same_crack(old: Entry, new: Entry) -> bool:
    """What a log leaves empty cannot tell two cracks apart."""
    differs = any(one and other and one != other for one, other in zip(old.labels, new.labels, strict=True))
    return not differs and not round(abs(old.radius_m - new.radius_m), 9) >= SAME_CRACK_WITHIN_M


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
