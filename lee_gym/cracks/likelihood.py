"""The likelihood of a fleet's inspections under the hidden Markov model, with its gradient."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from .markov import STATES, inspection_matrix, transition_matrix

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
