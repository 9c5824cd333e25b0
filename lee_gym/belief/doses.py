"""How much erosion each month brought: by the scenario's climate, or by the wind and rain that the site had."""

from typing import Any, NamedTuple

import numpy as np

from ..simulation.statistics import MonthlyStatistics

_RECORDED_SD = 0.3  # of a recorded month's dose, over the climate's: a gauge stands elsewhere, and hours hide showers


class Doses(NamedTuple):
    """Running sums up to the start of each month. A *dose* is erosion in units of an average year's."""

    first_month: int
    total: np.ndarray
    variance: np.ndarray

    def between(self, first: Any, end: Any) -> tuple[Any, Any]:
        """The dose from the start of one month to that of another, and its variance."""
        first, end = first - self.first_month, end - self.first_month
        return self.total[end] - self.total[first], self.variance[end] - self.variance[first]


class RecordedWeather(NamedTuple):
    first_month: int
    doses: np.ndarray  # of the recorded part of each month
    shares: np.ndarray  # of each month that is recorded
    summary: dict[str, object]
    assumption: str
    warnings: list[str]


def monthly_doses(
    statistics: MonthlyStatistics, first: int, last: int, recorded: RecordedWeather | None = None
) -> Doses:
    months = np.arange(first, last)
    mean, variance = (moment(statistics.dose_shares, axis=1)[months % 12] for moment in (np.mean, np.var))
    if recorded:
        places = months - recorded.first_month
        inside = (places >= 0) & (places < len(recorded.doses))
        shares = recorded.shares[places[inside]]
        mean[inside] = recorded.doses[places[inside]] + (1 - shares) * mean[inside]
        variance[inside] *= 1 - shares * (1 - _RECORDED_SD**2)
    return Doses(first, np.append(0, mean.cumsum()), np.append(0, variance.cumsum()))
