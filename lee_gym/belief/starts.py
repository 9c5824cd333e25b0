"""The damage of a blade whose past is unknown. It says nothing of the rate, since any repair may lie in that past."""

import numpy as np
from scipy.special import softmax

from ..inspections.words import INSPECTION
from ..scenario import Scenario
from .surfaces import Surfaces
from .tracking import ODD_START_CHANCE, chances_of

# Over a site's blades it is normal. Its mean and deviation are on this grid, and are learned.
_MEANS, _SHARES = (grid.ravel() for grid in np.meshgrid(np.arange(0.06, 0.91, 0.02), np.linspace(0.25, 0.55, 5)))
_SDS = _SHARES * _MEANS
_VAGUE_MEAN, _VAGUE_SD = 0.3, 0.3  # where there are no findings to learn from
_VAGUE_FINDINGS = 8  # with this many, what is learned counts half
_LOG_PRIOR = -0.5 * ((_MEANS - _VAGUE_MEAN) / _VAGUE_SD) ** 2


def learn_unknown_starts(packed: Surfaces, sites: np.ndarray, scenario: Scenario, miss_chance: float) -> None:
    """Set each unknown start from the first findings on its site's *other* turbines. ``sites`` has each turbine's."""
    surfaces, steps = packed
    unknown = np.flatnonzero(surfaces["unknown_start"])
    stepped = unknown[surfaces["end_step"][unknown] > surfaces["first_step"][unknown]]
    firsts = steps[surfaces["first_step"][stepped]]
    seen = (firsts["event"] == INSPECTION) & ~firsts["implied"] & (firsts["month"] == surfaces["start"][stepped])
    edges = np.column_stack([firsts[seen][edge] for edge in ("lowest", "low", "high", "highest")]).round(2)
    _, examples, kind = np.unique(edges, axis=0, return_index=True, return_inverse=True)
    chances = chances_of(firsts[seen][examples], _MEANS, _SDS, scenario, miss_chance)

    counts, by_site = np.zeros((len(sites), len(examples))), np.zeros((sites.max() + 1, len(examples)))
    np.add.at(counts, (surfaces["turbine"][stepped[seen]], kind.ravel()), 1)
    np.add.at(by_site, sites, counts)
    others = by_site[sites] - counts
    weights = softmax(_LOG_PRIOR + others @ np.log(chances + ODD_START_CHANCE / 5), axis=1)
    vague = 1 / (1 + (others.sum(axis=1) / _VAGUE_FINDINGS) ** 2)
    mean = (1 - vague) * (weights @ _MEANS) + vague * _VAGUE_MEAN
    square = (1 - vague) * (weights @ (_MEANS**2 + _SDS**2)) + vague * (_VAGUE_MEAN**2 + _VAGUE_SD**2)
    owners = surfaces["turbine"][unknown]
    surfaces["start_mean"][unknown], surfaces["start_sd"][unknown] = mean[owners], np.sqrt(square - mean**2)[owners]
