"""Learn a site's habits: the mode of their posterior, and a normal distribution about it (Laplace's approximation)."""

import zlib
from functools import cached_property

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


def _sample(site: SiteLog) -> Paths:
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
            return paths
        count = max(int(0.9 * count * _MOST_NODES / len(paths.tree)), 1)


class HabitFit:
    """Call it with one BLAS thread: its matrices are small, and more threads double the time."""

    def __init__(self, site: SiteLog) -> None:
        self._site, self.scores = site, np.zeros(site.prior.size)
        if site.learns:
            self._paths, options = _sample(site), {"maxcor": 60, "gtol": 0.05, "ftol": 1e-7, "maxfun": 200}
            bounds = [(-12, 12)] * len(self.scores)
            found = minimize(lambda at: self._loss(at)[:2], self.scores, jac=True, bounds=bounds, options=options)
            self.scores = found.x

    def _loss(self, scores: np.ndarray) -> tuple[float, np.ndarray, float]:
        """With its gradient, and the logarithm of the median rate."""
        (fit, slope, chances), (prior, pull) = self._paths.log_likelihood(scores), self._site.prior.log_density(scores)
        return -fit - prior, -slope - pull, chances @ log_medians(self._site.setting.log_rates)

    @cached_property
    def _doubt(self) -> tuple[np.ndarray, np.ndarray]:
        """The root of the scores' covariance, and each one's pull on the median."""
        curvature, pull = np.eye(len(self.scores)), np.zeros(len(self.scores))
        if not self._site.learns:
            return curvature, pull
        _, slope, median = self._loss(self.scores)
        for place in np.flatnonzero(self.scores):  # the log cannot speak of the others
            _, moved_slope, moved_median = self._loss(self.scores + _STEP * np.eye(len(pull))[place])
            curvature[place], pull[place] = (moved_slope - slope) / _STEP, (moved_median - median) / _STEP
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        return vectors / np.sqrt(np.maximum(values, _LEAST_CURVATURE)) @ vectors.T, pull

    def evidence(self) -> float:
        """The log odds that the log gives to habits of its own, against the prior's very centre."""
        gain = self._loss(0 * self.scores)[0] - self._loss(self.scores)[0]
        return gain + float(np.log(np.minimum(np.linalg.eigvalsh(self._doubt[0]), 1)).sum())

    def draws(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """So many scores, in opposite pairs and the same every time, and what each adds to the median's logarithm."""
        half, (root, pull) = np.random.default_rng(0).normal(size=(count // 2, len(self.scores))), self._doubt
        deviations = np.vstack([half, -half]) / np.sqrt((half**2).mean(axis=0)) @ root
        return self.scores + deviations, deviations @ pull
