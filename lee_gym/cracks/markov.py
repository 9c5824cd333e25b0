"""The seven-state hidden Markov model of a blade's largest crack (Nielsen & Sørensen 2017), in steps of one month.

State 0 is no crack. States 1 to 6 are the size categories, and a crack climbs at most one a month.
"""

import json
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_integer, check_number
from ..files.atomic import write_atomically
from ..files.stored import check_version
from ..files.yaml_files import Fields, read_yaml, validated, write_yaml

STATES = 7
CATEGORY_TOPS_M = (0.0, 0.05, 0.2, 0.5, 1.0, 3.0)  # a length on an edge belongs to the smaller category
PUBLISHED_TRANSITIONS = (0.0154, 0.0663, 0.0626, 0.0269, 0.0201, 0.0252)
SMALLEST_TRANSITION = 1e-6  # a stay of 80,000 years: as good as never, but every mean is finite

# Probability of detection in states 1 to 6.
POD_TABLES = {
    "standard": (0.4, 0.8, 0.9, 0.95, 0.98, 1.0),
    "reduced": (0.2, 0.4, 0.8, 0.9, 0.95, 1.0),
}

# Probability of one month's monitoring outcome in states 0 to 6. The paper calls these values fictive.
ALARM_LIKELIHOODS = {
    "none": (1.0, 1.0, 0.9, 0.8, 0.6, 0.2, 0.0),
    "low": (0.0, 0.0, 0.08, 0.12, 0.16, 0.16, 0.0),
    "high": (0.0, 0.0, 0.02, 0.08, 0.24, 0.64, 0.0),
    "failure": (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0),
}


class Evidence(NamedTuple):
    """Something observed at an age, as its probability in each state."""

    age_months: int
    likelihood: Sequence[float] | np.ndarray


class ImpossibleEvidence(InputError):
    """The model gives an observation no chance at all, given those before it."""


def category_of_length(length_m: float) -> int:
    """The size category of a crack; 0 for a length of 0."""
    return bisect_left(CATEGORY_TOPS_M, length_m)


def parse_pod(text: str) -> tuple[float, ...]:
    """Detection probabilities from the name of a published table, or from six numbers separated by commas."""
    if text.lower() in POD_TABLES:
        return POD_TABLES[text.lower()]
    try:
        return _six("--pod", [float(part) for part in text.split(",")], 0.01)
    except ValueError:
        names = ", ".join(POD_TABLES)
        raise InputError(f"--pod must be {names} or six numbers from 0.01 to 1 with commas, not {text!r}") from None


def _six(name: str, values: Sequence[float], low: float) -> tuple[float, ...]:
    if len(values) != STATES - 1:
        raise InputError(f"{name} needs {STATES - 1} probabilities, not {len(values)}")
    return tuple(check_number(f"each of {name}", value, low, 1) for value in values)


def transition_matrix(transitions: np.ndarray) -> np.ndarray:
    """Matrices (..., from, to) for probabilities (..., 6) of leaving states 0 to 5 within a month."""
    matrix = np.zeros((*transitions.shape[:-1], STATES, STATES), transitions.dtype)
    state = np.arange(STATES - 1)
    matrix[..., state, state] = 1 - transitions
    matrix[..., state, state + 1] = transitions
    matrix[..., -1, -1] = 1
    return matrix


def inspection_matrix(pod: Sequence[float]) -> np.ndarray:
    """P(category reported | state) as (category, state): a crack is classed correctly or missed."""
    matrix = np.diag([0.0, *pod])
    matrix[0] = 1 - matrix.diagonal()
    return matrix


def known_state(state: int) -> np.ndarray:
    """State probabilities that leave no doubt."""
    return np.eye(STATES)[check_integer("state", state, 0, STATES - 1)]


@dataclass(frozen=True)
class MarkovModel:
    """Monthly transition probabilities, and the detection probabilities of the inspections."""

    transitions: tuple[float, ...] = PUBLISHED_TRANSITIONS
    pod: tuple[float, ...] = POD_TABLES["standard"]

    def __post_init__(self) -> None:
        _six("transitions", self.transitions, SMALLEST_TRANSITION)
        _six("pod", self.pod, 0.01)

    @cached_property
    def matrix(self) -> np.ndarray:
        return transition_matrix(np.array(self.transitions, float))

    @cached_property
    def _inspections(self) -> np.ndarray:
        return inspection_matrix(self.pod)

    def inspection(self, age_months: int, category: int) -> Evidence:
        """An inspection whose largest crack was of ``category``; 0 if it found none."""
        return Evidence(age_months, self._inspections[check_integer("category", category, 0, STATES - 1)])

    def predict(self, states: np.ndarray, months: int) -> np.ndarray:
        """State probabilities ``months`` later, with nothing observed."""
        if months < 0:
            raise InputError("evidence must come in order of age")
        return states @ np.linalg.matrix_power(self.matrix, months)

    def filter(self, evidence: Iterable[Evidence], start: np.ndarray | None = None, age_months: int = 0) -> np.ndarray:
        """State probabilities after the last of ``evidence``, from ``start`` (no crack) at ``age_months``."""
        states = known_state(0) if start is None else start
        for seen in evidence:
            states = self.predict(states, seen.age_months - age_months) * seen.likelihood
            age_months = seen.age_months
            if not states.any():
                raise ImpossibleEvidence(f"the finding at {age_months} months cannot follow from the earlier ones")
            states /= states.sum()
        return states


def alarm(age_months: int, level: str) -> Evidence:
    """One month's outcome of condition monitoring: ``none``, ``low``, ``high`` or ``failure``."""
    if level not in ALARM_LIKELIHOODS:
        raise InputError(f"an alarm must be one of {', '.join(ALARM_LIKELIHOODS)}, not {level!r}")
    return Evidence(age_months, ALARM_LIKELIHOODS[level])


def in_service(age_months: int, end_state: int = 5) -> Evidence:
    """The fact that the useful life, which ends on entering ``end_state``, is not over."""
    return Evidence(age_months, np.arange(STATES) < end_state)


class RemainingLife:
    """The months until a blade enters ``end_state``, for any state probabilities."""

    def __init__(self, model: MarkovModel, end_state: int = 5) -> None:
        self.end_state = check_integer("the end state", end_state, 1, STATES - 1)
        self._living = model.matrix[:end_state, :end_state]
        self._mean_months = np.cumsum(1 / np.array(model.transitions[:end_state])[::-1])[::-1]
        # Steps of 1, 2, 4, ... months reach any quantile quickly, however slow the model is.
        self._doublings = [self._living]
        while self._doublings[-1].sum() > 1e-12:
            self._doublings.append(self._doublings[-1] @ self._doublings[-1])

    def mean(self, states: np.ndarray) -> float:
        return float(states[: self.end_state] @ self._mean_months)

    def ended_within(self, states: np.ndarray, months: int) -> float:
        """The cumulative distribution at ``months``."""
        return max(0.0, 1 - float((states[: self.end_state] @ np.linalg.matrix_power(self._living, months)).sum()))

    def quantile(self, states: np.ndarray, level: float) -> int:
        """The first month by which the life has ended with probability ``level``."""
        living, months = states[: self.end_state], 0
        if living.sum() <= 1 - level:
            return 0
        for power in reversed(range(len(self._doublings))):
            later = living @ self._doublings[power]
            if later.sum() > 1 - level:
                living, months = later, months + 2**power
        return months + 1


FORMAT = "lee-gym rul model"
FORMAT_VERSION = 1


class _Content(Fields):
    format: str
    format_version: int
    transitions: tuple[float, ...]
    pod: tuple[float, ...]
    undetermined_states: tuple[int, ...]


def save_model(path: str | Path, model: MarkovModel, undetermined_states: list[int]) -> None:
    """Write a model atomically, with the states whose transition probability its data left open."""
    content = _Content(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        transitions=model.transitions,
        pod=model.pod,
        undetermined_states=tuple(undetermined_states),
    ).model_dump()
    if Path(path).suffix.lower() == ".json":
        write_atomically(path, json.dumps(content, indent=2) + "\n")
    else:
        write_yaml(path, content, "transitions: monthly, out of states 0 to 5. pod: detection in states 1 to 6.")


def load_model(path: str | Path) -> tuple[MarkovModel, list[int]]:
    """Read what ``save_model`` wrote."""
    raw = read_yaml(path)
    if raw.get("format") != FORMAT:
        raise InputError(f"{path}: not a model that `lee rul fit` wrote")
    check_version(path, "rul model", raw.get("format_version"), FORMAT_VERSION)
    content = validated(_Content, raw, path)
    try:
        return MarkovModel(content.transitions, content.pod), list(content.undetermined_states)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
