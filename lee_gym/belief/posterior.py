"""What a history says of each blade's damage and rate, now and later, in numbers that people read."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import ndtr, ndtri

from ..inspections.history import History
from ..jit import kernel
from ..scenario import Scenario
from .doses import Doses
from .normal import normal_cdf
from .rates import Assumed, Population, learn_rates
from .starts import learn_unknown_starts
from .surfaces import Surfaces, pack_surfaces
from .tracking import NEGLIGIBLE, Tracks, judge, track

INTERVAL = (0.05, 0.95)
_BISECTIONS = 14
_SISTER_CORRELATION = 0.6  # of the errors in the forecasts for one turbine's blades


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The arrays of shape (blades, rates) hold each blade's present surface, at the start of the as-of month."""

    as_of: int
    rates: np.ndarray
    doses: Doses
    packed: Surfaces
    tracks: Tracks  # of all surfaces, past ones too
    verdicts: np.ndarray  # of all steps
    farms: dict[str, Population]  # by site
    blades: np.ndarray  # SURFACE
    rate_weight: np.ndarray  # given all findings
    earlier_weight: np.ndarray  # given all but the blade's latest, up to a factor
    weight: np.ndarray  # the cautious ones, on which damage, risk and decisions rest
    mean: np.ndarray
    variance: np.ndarray

    def _ahead(self, months: int, blades: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
        now = self.as_of - self.doses.first_month
        dose, doubt = (sums[now + months] - sums[now] for sums in (self.doses.total, self.doses.variance))
        return self.mean[blades] + self.rates * dose, np.sqrt(self.variance[blades] + self.rates**2 * doubt + 1e-12)

    def damage(self, months_ahead: int = 0, blades: np.ndarray | slice = slice(None)) -> np.ndarray:
        """(blades, 3): the mean and the 90 % interval, if nothing is done."""
        return _damage(self.weight[blades], *self._ahead(months_ahead, blades))

    def chance_of(self, damage: float, months_ahead: int) -> np.ndarray:
        """That each blade has at least this damage by then, if nothing is done."""
        mean, sd = self._ahead(months_ahead, slice(None))
        return np.minimum((self.weight * ndtr((mean - damage) / sd)).sum(axis=1), 1.0)

    def rate(self) -> np.ndarray:
        """(blades, 3): the mean and the 90 % interval."""
        bounds = (np.exp(quantile(np.log(self.rates), self.rate_weight, level)) for level in INTERVAL)
        return np.column_stack([self.rate_weight @ self.rates, *bounds])


def form_beliefs(
    history: History, scenario: Scenario, rates: np.ndarray, doses: Doses, assumed: Assumed, learn: bool
) -> Beliefs:
    packed = pack_surfaces(history, scenario)
    names, sites = np.unique([turbine.site for turbine in history.turbines], return_inverse=True)
    learn_unknown_starts(packed, sites, scenario, history.scale.miss_chance)
    setting = (packed, rates, doses, history.as_of, scenario, history.scale.miss_chance)
    tracks = track(*setting)
    exact, weights, unchanged, farms = learn_rates(packed.surfaces, sites, tracks, rates, assumed, learn)
    present = packed.surfaces["present"]
    return Beliefs(
        history.as_of, rates, doses, packed, tracks, judge(*setting, np.stack([weights, unchanged], axis=1)),
        {str(names[site]): farm for site, farm in farms.items()},
        packed.surfaces[present], _with_farm_weather(exact[present], rates, doses, history),
        (unchanged / np.exp(tracks.latest_log_likelihood))[present], weights[present],
        tracks.mean[present], tracks.variance[present],
    )  # fmt: skip


def _with_farm_weather(weights: np.ndarray, rates: np.ndarray, doses: Doses, history: History) -> np.ndarray:
    """All blades met the same weather, so no number of findings averages away the error in its dose."""
    first = min(turbine.records_from for turbine in history.turbines)
    span = np.clip([min(first, history.as_of - 12), history.as_of], doses.first_month, None) - doses.first_month
    log_variance = np.diff(doses.variance[span])[0] / max(np.diff(doses.total[span])[0], 1.0) ** 2
    aside = min(log_variance / np.log(rates[1] / rates[0]) ** 2 / 2, 1 / 3)
    return convolve1d(weights, [aside, 1 - 2 * aside, aside], axis=1)


def quantile(grid: np.ndarray, weights: np.ndarray, level: float) -> np.ndarray:
    """Of each row of weights on an even grid. A point's weight is spread evenly over its cell."""
    cumulative, rows = weights.cumsum(axis=1), np.arange(len(weights))
    point = (cumulative < level).sum(axis=1)
    offset = 0.5 - (cumulative[rows, point] - level) / weights[rows, point]
    return grid[point] + offset * (grid[-1] - grid[0]) / max(len(grid) - 1, 1)


def chance_of_any(chances: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """That any blade of a turbine fails, by a normal copula. ``firsts`` has the place of each turbine's first blade."""
    common, weights = np.polynomial.hermite_e.hermegauss(31)
    scores = ndtri(np.clip(chances, 1e-12, 1 - 1e-12))[:, None] - math.sqrt(_SISTER_CORRELATION) * common
    sound = np.multiply.reduceat(ndtr(-scores / math.sqrt(1 - _SISTER_CORRELATION)), firsts) @ weights / weights.sum()
    worst = np.maximum.reduceat(chances, firsts)
    return np.where(np.diff(firsts, append=len(chances)) == 1, worst, np.maximum(1 - sound, worst))


@kernel
def _damage(weights: np.ndarray, means: np.ndarray, sds: np.ndarray) -> np.ndarray:
    figures = np.zeros((len(weights), 3))
    for blade in range(len(weights)):
        nodes = np.flatnonzero(weights[blade] > NEGLIGIBLE)
        for node in nodes:
            mean, sd = means[blade, node], sds[blade, node]
            over = (mean - 1) / sd  # damage ends at 1
            excess = sd * (over * normal_cdf(over) + math.exp(-(over**2) / 2) / math.sqrt(2 * math.pi))
            figures[blade, 0] += weights[blade, node] * max(mean - excess, 0.0)
        for side in range(2):
            bound = 0.5
            for step in range(2, 2 + _BISECTIONS):
                below = 0.0
                for node in nodes:
                    below += weights[blade, node] * normal_cdf((bound - means[blade, node]) / sds[blade, node])
                bound += 0.5**step if below < INTERVAL[side] else -(0.5**step)
            figures[blade, 1 + side] = bound
    return figures
