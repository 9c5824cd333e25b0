"""From a blade's log to its state probabilities and remaining life."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from .logs import Entry
from .markov import Evidence, ImpossibleEvidence, MarkovModel, RemainingLife, alarm, in_service, known_state
from .markov_fit import MonthOfRows, by_month

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_DOUBT_WORTH_A_NOTE = 0.1


class Assessment(NamedTuple):
    age_months: int
    states: np.ndarray  # given that the blade is in service, unless the log proves that its life is over
    already_ended: float  # the chance that its life is over, before taking it to be in service
    notes: list[str]


def assess(
    model: MarkovModel,
    entries: Sequence[Entry],
    *,
    state: int = 0,
    age_months: int | None = None,
    end_state: int = 5,
) -> Assessment:
    """Filter a blade's rows from ``state`` at age 0, and carry the result to ``age_months`` (default: its last row)."""
    states, age, last_find = known_state(state), 0, 0
    notes: list[str] = []
    for month in by_month(entries):
        states, age = model.predict(states, month.age_months - age), month.age_months
        # The inspection comes last, so that it wins where an alarm contradicts it.
        for level in sorted({entry.alarm for entry in month.entries} - {""}):
            states = _observe(model, states, alarm(age, level), f"the alarm {level!r}", month, notes)
        if month.category is not None:
            seen = model.inspection(age, month.category)
            if not month.category and last_find and states @ seen.likelihood:
                notes.append(
                    f"nothing found at {age} months after category {last_find} is taken as a missed crack; "
                    "add a row with the event 'repair' if it was mended"
                )
            states = _observe(model, states, seen, f"category {month.category}", month, notes)
            last_find = month.category
        if month.repaired:
            states, last_find = known_state(0), 0

    if age_months is not None:
        if age_months < age:
            raise InputError(f"--age-months {age_months} is before line {entries[-1].line}, at {age} months")
        states, age = model.predict(states, age_months - age), age_months
    ended = min(1.0, float(states[end_state:].sum()))
    if states[:end_state].any():
        states = model.filter([in_service(age, end_state)], states, age)
        if ended > _DOUBT_WORTH_A_NOTE:
            notes.append(f"taken to be in service, but the chance that it has reached state {end_state} is {ended:.0%}")
    return Assessment(age, states, ended, notes)


def _observe(
    model: MarkovModel, states: np.ndarray, seen: Evidence, what: str, month: MonthOfRows, notes: list[str]
) -> np.ndarray:
    """Bayes' rule. Where the past rules an observation out, as after an unrecorded repair, the observation wins."""
    try:
        return model.filter([seen], states, seen.age_months)
    except ImpossibleEvidence:
        notes.append(
            f"{what} at {month.age_months} months (line {month.entries[0].line}) cannot follow from the earlier rows, "
            "which are set aside; was there a repair?"
        )
        # Each state is as likely as the time that a blade spends in it, with a month for the last.
        stays = np.append(1 / np.array(model.transitions), 1.0)
        return model.filter([seen], stays / stays.sum(), seen.age_months)


def life_figures(assessment: Assessment, life: RemainingLife) -> dict[str, Any]:
    """A blade's figures, as ``lee rul predict --json`` prints them."""
    states = assessment.states
    return {
        "age_months": assessment.age_months,
        "state_probabilities": states.tolist(),
        "mean_rul_months": life.mean(states),
        "rul_quantiles_months": {f"{level:g}": life.quantile(states, level) for level in QUANTILES},
        "probability_end_12_months": life.ended_within(states, 12),
        "probability_already_ended": assessment.already_ended,
        "notes": assessment.notes,
    }
