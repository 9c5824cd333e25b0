"""Learn a site's habits: the mode of their posterior, and a normal distribution about it (Laplace's approximation)."""

import zlib
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..inspections.words import INSPECTION
from .chain import SEE
from .paths import Paths, SiteLog
from .pooling import log_medians
from .surfaces import steps_of_surfaces

_MOST_TURBINES, _MOST_NODES = 600, 8000  # habits are learned from a sample of a larger site, and rates from all of it
_LEAST_CURVATURE = 0.4  # a long-tailed prior has none far from its centre
_STEP = 0.005  # in scores


class HabitFit(NamedTuple):
    scores: np.ndarray
    root: np.ndarray  # turns independent standard normal draws into the scores' deviations
    pull: np.ndarray  # on the logarithm of the median rate, of each score
    turbines: int  # from which it was learned

    def deviations(self, count: int) -> np.ndarray:
        """So many draws, in opposite pairs. They are the same every time."""
        half = np.random.default_rng(0).normal(size=(count // 2, len(self.scores)))
        return np.vstack([half, -half]) / np.sqrt((half**2).mean(axis=0)) @ self.root


def _sample(site: SiteLog) -> tuple[Paths, int]:
    """The turbines come in an order that depends on their names alone."""
    setting = site.setting
    surfaces = setting.packed.surfaces[site.surfaces]
    places, owners = steps_of_surfaces(surfaces)
    steps = setting.packed.steps[places]
    # Rows about a whole rotor are one measurement each, so they must not count once for every blade.
    shared = np.bincount(owners, (steps["event"] == INSPECTION) * (steps["shared"] - 0.5), len(surfaces)) > 0
    kept = ~shared | (surfaces["blade"] <= 0)
    turbines = np.unique(surfaces["turbine"]).tolist()
    turbines.sort(key=lambda at: zlib.crc32(setting.history.turbines[at].name.encode(errors="replace")))
    count = min(len(turbines), _MOST_TURBINES)
    while True:
        paths = Paths(site, site.surfaces[kept & np.isin(surfaces["turbine"], turbines[:count])], SEE)
        if len(paths.tree) <= _MOST_NODES or count == 1:
            return paths, count
        count = max(int(0.9 * count * _MOST_NODES / len(paths.tree)), 1)


def fit_habits(site: SiteLog) -> HabitFit:
    size = site.prior.size
    if not site.learns:
        return HabitFit(np.zeros(size), np.eye(size), np.zeros(size), 0)
    (paths, turbines), medians = _sample(site), log_medians(site.setting.log_rates)

    def loss(scores: np.ndarray) -> tuple[float, np.ndarray, float]:
        (fit, slope, chances), (prior, pull) = paths.log_likelihood(scores), site.prior.log_density(scores)
        return -fit - prior, -slope - pull, chances @ medians

    options = {"maxcor": 60, "gtol": 0.05, "ftol": 1e-7, "maxfun": 200}
    bounds = [(-12, 12)] * size
    best = minimize(lambda scores: loss(scores)[:2], np.zeros(size), jac=True, bounds=bounds, options=options).x
    _, slope, median = loss(best)
    curvature, pull = np.eye(size), np.zeros(size)
    for place in np.flatnonzero(best):  # the log cannot speak of the others
        _, moved_slope, moved_median = loss(best + _STEP * np.eye(size)[place])
        curvature[place], pull[place] = (moved_slope - slope) / _STEP, (moved_median - median) / _STEP
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    return HabitFit(best, vectors / np.sqrt(np.maximum(values, _LEAST_CURVATURE)) @ vectors.T, pull, turbines)
