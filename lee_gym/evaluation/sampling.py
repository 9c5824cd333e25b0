"""Stratified sampling of the coating. Rare fast coatings carry much of the cost, so they get most of the lives."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..errors import InputError
from .metrics import Sample

# Edges of the strata as standard normal scores of the erosion rate. They are narrow where the cost varies most, as
# Neyman's allocation asks, and leave a quarter of the lives to the bulk that decides the median.
_SCORE_EDGES = (
    -0.8,
    -0.25,
    0.15,
    0.5,
    0.8,
    1.05,
    1.25,
    1.45,
    1.6,
    1.75,
    1.9,
    2.05,
    2.2,
    2.35,
    2.5,
    2.65,
    2.85,
    3.1,
    3.4,
)
_EDGES = ndtr(np.array([-np.inf, *_SCORE_EDGES, np.inf]))
STRATA = len(_EDGES) - 1
SAMPLINGS = ("stratified", "plain")


def stratified_ranks(numbers: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """Life k falls in stratum k mod 20, whatever the number of lives."""
    strata = numbers % STRATA
    return _EDGES[strata] + uniforms * np.diff(_EDGES)[strata]


@dataclass(frozen=True)
class Design:
    """Which lives a study runs."""

    lifetimes: int
    seed: int
    sampling: str = "stratified"

    def __post_init__(self) -> None:
        if self.sampling not in SAMPLINGS:
            raise InputError(f"sampling must be {' or '.join(SAMPLINGS)}, not {self.sampling!r}")
        if self.lifetimes < 2 * STRATA:  # a stratum's spread takes two lives to estimate
            object.__setattr__(self, "sampling", "plain")

    def ranks(self, numbers: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
        return stratified_ranks(numbers, uniforms) if self.sampling == "stratified" else uniforms

    def sample(self) -> Sample:
        if self.sampling == "plain":
            return Sample.plain(self.lifetimes)
        strata = np.arange(self.lifetimes) % STRATA
        return Sample((np.diff(_EDGES) / np.bincount(strata))[strata], strata)
