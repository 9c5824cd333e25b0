"""The beliefs that each blade would have had after a milder latest finding.

A finding far below what was expected is put down to a repair that nobody logged, and leaves the rate as fast as it
was. A slightly worse one is believed, and shows slow erosion, so it could make a blade *less* urgent. A plan therefore
takes the most urgent of a blade's own belief and these.
"""

from dataclasses import replace

import numpy as np

from ..belief.posterior import Beliefs
from ..belief.rates import Assumed, allow_for_change
from ..belief.surfaces import Surfaces
from ..belief.tracking import track
from ..inspections.scales import Scale
from ..inspections.words import INSPECTION, REPAIR
from ..scenario import Scenario

_EDGES = ("lowest", "low", "high", "highest")
_MEASURED = np.arange(0, 0.6, 0.075)  # the milder findings that are tried in place of a measured damage
_BELOW_EXPECTED = 0.05


def with_milder_cases(
    beliefs: Beliefs, scenario: Scenario, scale: Scale, assumed: Assumed
) -> tuple[Beliefs, np.ndarray]:
    """The blades' beliefs followed by their milder cases, and for each of them the place of its blade."""
    steps, blades = beliefs.packed.steps, beliefs.blades
    latest = _last_before(steps, INSPECTION, blades["end_step"])
    seen = np.flatnonzero(latest >= blades["first_step"])
    seen = seen[~steps["implied"][latest[seen]]]
    found = steps[latest[seen]]
    levels = np.array([rating[:4] for rating in scale.ratings] + [(damage,) * 4 for damage in _MEASURED])
    is_alike = (levels[:, 0] < levels[:, 3]) == (found["lowest"] < found["highest"])[:, None]
    limits = np.minimum(found["high"], beliefs.verdicts["before"][latest[seen]] - _BELOW_EXPECTED)
    which, level = np.nonzero(is_alike & (levels[:, 2] < limits[:, None]))

    owners = seen[which]
    surfaces = blades[owners]
    # A repair cuts the damage loose from its past, so only the steps from there on are followed again.
    repairs = _last_before(steps, REPAIR, latest[owners])
    cut = repairs >= surfaces["first_step"]
    surfaces["first_step"][cut], surfaces["start"][cut] = repairs[cut], steps["month"][repairs[cut]]
    surfaces["unknown_start"][cut] = False
    counts = surfaces["end_step"] - surfaces["first_step"]
    shift = surfaces["end_step"] - counts.cumsum()
    copied = steps[np.arange(counts.sum()) + shift.repeat(counts)]
    surfaces["first_step"] -= shift
    surfaces["end_step"] -= shift
    for place, edge in enumerate(_EDGES):
        copied[edge][latest[owners] - shift] = levels[level, place]
    tracks = track(Surfaces(surfaces, copied), beliefs.rates, beliefs.doses, beliefs.as_of, scenario, scale.miss_chance)
    weights = beliefs.earlier_weight[owners] * np.exp(tracks.latest_log_likelihood)
    cases = replace(
        beliefs,
        weight=np.concatenate([beliefs.weight, allow_for_change(weights, tracks, np.log(beliefs.rates), assumed)]),
        mean=np.concatenate([beliefs.mean, tracks.mean]),
        variance=np.concatenate([beliefs.variance, tracks.variance]),
    )
    return cases, np.append(np.arange(len(blades)), owners)


def _last_before(steps: np.ndarray, event: int, ends: np.ndarray) -> np.ndarray:
    """The place of the last such step before each end, which may be another blade's; -1 if there is none."""
    return np.append(-1, np.maximum.accumulate(np.where(steps["event"] == event, np.arange(len(steps)), -1)))[ends]


def most_urgent(plans: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    """Each blade's own PLAN, with the earliest repair and any reason to inspect among those of its cases."""
    own = plans[:count].copy()
    due = own["months_to_repair"].astype(np.uint64)  # NONE becomes the largest number
    np.minimum.at(due, owners, plans["months_to_repair"].astype(np.uint64))
    own["months_to_repair"] = due.astype(np.int64)
    for name in ("urgency", "in_doubt", "inspection_pays"):
        np.maximum.at(own[name], owners, plans[name])
    return own
