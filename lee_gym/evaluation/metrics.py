"""Means, quantiles and ratios with their uncertainty, for plain and for stratified samples."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

Z_95 = 1.959964


class Estimate(NamedTuple):
    value: float
    se: float  # NaN if the sample is too small to tell

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % confidence interval, by the normal approximation."""
        return self.value - Z_95 * self.se, self.value + Z_95 * self.se


@dataclass(frozen=True, eq=False)
class Sample:
    """How n draws were made: each draw's weight (they sum to 1) and its stratum. Values are arrays of length n."""

    weights: np.ndarray
    strata: np.ndarray

    @classmethod
    def plain(cls, size: int) -> "Sample":
        """Independent draws of equal weight."""
        return cls(np.full(size, 1 / size), np.zeros(size, np.int64))

    @cached_property
    def _counts(self) -> np.ndarray:
        return np.bincount(self.strata)

    def mean(self, values: np.ndarray) -> Estimate:
        """The weighted mean. Only the spread within strata adds to its error."""
        value = float(np.sum(self.weights * values))
        if self._counts.min() < 2:
            return Estimate(value, np.nan)
        centred = values - (np.bincount(self.strata, values) / self._counts)[self.strata]
        variance = np.bincount(self.strata, (self.weights * centred) ** 2) * self._counts / (self._counts - 1)
        return Estimate(value, float(np.sqrt(variance.sum())))

    def ratio(self, values: np.ndarray, reference: np.ndarray) -> Estimate:
        """Mean of ``values`` over mean of ``reference``, paired draw by draw (delta method)."""
        denominator = self.mean(reference).value
        if denominator == 0:
            return Estimate(np.nan, np.nan)
        ratio = self.mean(values).value / denominator
        return Estimate(ratio, self.mean(values - ratio * reference).se / abs(denominator))

    def quantile(self, values: np.ndarray, level: float) -> float:
        """The smallest value that at least ``level`` of the weight does not exceed."""
        return float(weighted_quantiles(values, self.weights, np.array([level]))[0])

    def quantile_interval(self, values: np.ndarray, level: float) -> tuple[float, float]:
        """Woodruff's 95 % interval: that of the share below the quantile, mapped back to values."""
        margin = Z_95 * self.mean(values <= self.quantile(values, level)).se
        if np.isnan(margin):
            return np.nan, np.nan
        low, high = weighted_quantiles(values, self.weights, np.array([level - margin, level + margin]))
        return float(low), float(high)

    def tail_terms(self, values: np.ndarray, level: float) -> np.ndarray:
        """Per-draw terms whose mean is the CVaR, the mean of the worst ``1 - level`` (Rockafellar and Uryasev)."""
        threshold = self.quantile(values, level)
        return threshold + np.maximum(values - threshold, 0) / (1 - level)


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The inverse of the weighted empirical distribution at each level."""
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weights[order])
    # The slack keeps rounding in the running sum from moving a level that falls exactly on a draw.
    positions = np.searchsorted(reached, (levels - 1e-10) * reached[-1])
    return values[order[np.minimum(positions, len(values) - 1)]]
