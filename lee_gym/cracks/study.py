"""Studies of a farm: the search for each strategy's best setting, their comparison, and the fit of the growth scale."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..evaluation.metrics import Estimate, Sample
from ..logistics.work import Event
from ..terminal import finite_or_none
from ..weather.site import Site
from ..weather.sources.source import Source, open_source
from ..weather.synthetic import HOURS_PER_YEAR
from .dispatch import Ledger
from .farm import Farm, WeatherPool, hourly_years
from .farm_life import Life, run_farm_life
from .growth import Loads, check_pace, yearly_exposure
from .strategies import FixedInterval, RiskBased, Strategy

INTERVALS_YEARS = (1, 2, 3, 4)
REPAIR_SIZES_M = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5)
THRESHOLDS = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
PUBLISHED_INTERVAL = FixedInterval(2, 0.5)
PUBLISHED_RISK = RiskBased(0.01)
POOL_YEARS = 100
CALIBRATION_ROUNDS = 15

Advance = Callable[[int], None]
PerLife = dict[str, np.ndarray]  # each with one value a life


class Stream(IntEnum):
    """Each purpose has weather and cracks of its own, so that nothing is reported on the lives that chose it."""

    CALIBRATION = 0
    SEARCH = 1
    REPORT = 2


@lru_cache(maxsize=2)
def _source(site: Site, name: str) -> Source:
    return open_source(site, name, waves=True)


@dataclass(frozen=True)
class CrackStudy:
    farm: Farm
    site: Site
    loads: Loads
    seed: int = 0

    @property
    def weather(self) -> Source:
        """The farm's own choice or, without one, the site's records if it has any."""
        return _source(self.site, self.farm.weather or ("resampled" if self.site.records else "synthetic"))

    @property
    def exposure_per_year(self) -> float:
        return yearly_exposure(self.farm.growth, self.loads, self.site)

    def lives(self, stream: Stream, count: int) -> Iterator[Life]:
        """More lives with the same seed begin with the same lives."""
        check_pace(self.farm.growth, self.exposure_per_year)
        pool_seed = int(np.random.default_rng([self.seed, stream]).integers(2**62))
        pool = WeatherPool(hourly_years(self.weather, POOL_YEARS, pool_seed), self.farm, self.loads)
        for number in range(count):
            yield Life(self.farm, pool, np.random.default_rng([self.seed, stream, number + 1]))

    def run(
        self, strategies: Sequence[Strategy], stream: Stream, lives: int, advance: Advance = lambda _: None
    ) -> dict[Strategy, PerLife]:
        """Every strategy on the same lives."""
        exposure_per_year = self.exposure_per_year
        rows: dict[Strategy, list[dict[str, float]]] = {strategy: [] for strategy in strategies}
        for life in self.lives(stream, lives):
            for strategy, found in rows.items():
                found.append(_figures(run_farm_life(life, strategy, exposure_per_year), self.farm))
            advance(len(strategies))
        return {
            strategy: {name: np.array([row[name] for row in found]) for name in found[0]}
            for strategy, found in rows.items()
        }

    def events(self, strategy: Strategy) -> list[Event]:
        """The log of the first reported life, in order of time."""
        ledger = run_farm_life(next(self.lives(Stream.REPORT, 1)), strategy, self.exposure_per_year, log_events=True)
        return sorted(ledger.events or [], key=lambda event: event.start_h)


def _figures(ledger: Ledger, farm: Farm) -> dict[str, float]:
    turbine_hours = farm.turbines * farm.years * HOURS_PER_YEAR
    return {
        "cost_eur": ledger.cost_eur,
        "activities_eur": ledger.activities_eur,
        "crew_vessels_eur": ledger.crew_vessels_eur,
        "heavy_lift_eur": ledger.heavy_lift_eur,
        "downtime_percent": 100 * ledger.downtime_h / turbine_hours,
        "open_job_percent": 100 * ledger.open_job_h / turbine_hours,
        **{f"{activity}s_per_turbine": count / farm.turbines for activity, count in ledger.completed.items()},
        "failures": ledger.failures,
        "failures_before_first_inspection": ledger.failures_before_first_inspection,
    }


def mean_of(values: np.ndarray) -> Estimate:
    return Sample.plain(len(values)).mean(values)


def described(estimate: Estimate) -> dict[str, float | None]:
    """An estimate and its 95 % interval, for JSON."""
    values = zip(("mean", "low", "high"), (estimate.value, *estimate.interval), strict=True)
    return {key: finite_or_none(value) for key, value in values}


def candidates(farm: Farm) -> list[Strategy]:
    """The settings searched. Sizes keep their proportion to the failure size."""
    sizes_m = [round(size * farm.growth.failure_size_m / 3, 6) for size in REPAIR_SIZES_M]
    fixed = [FixedInterval(years, size) for years in INTERVALS_YEARS for size in sizes_m]
    return [*fixed, *map(RiskBased, THRESHOLDS)]


class StrategySearch(NamedTuple):
    searched: dict[Strategy, np.ndarray]  # each setting's costs on the search's lives
    chosen: dict[str, Strategy]  # the best and the published setting of each strategy
    reported: dict[Strategy, PerLife]  # on fresh lives


def search_strategies(
    study: CrackStudy, search_lives: int, lives: int, advance: Advance = lambda _: None
) -> StrategySearch:
    """Find each strategy's cheapest setting on common lives, then measure it and the published one on fresh lives."""
    found = study.run(candidates(study.farm), Stream.SEARCH, search_lives, advance)
    searched = {strategy: figures["cost_eur"] for strategy, figures in found.items()}

    def cheapest(kind: type) -> Strategy:
        return min((each for each in searched if isinstance(each, kind)), key=lambda each: searched[each].mean())

    chosen = {
        "interval": cheapest(FixedInterval),
        "risk": cheapest(RiskBased),
        "interval_published": PUBLISHED_INTERVAL,
        "risk_published": PUBLISHED_RISK,
    }
    return StrategySearch(searched, chosen, study.run(list(chosen.values()), Stream.REPORT, lives, advance))


def search_summary(comparison: StrategySearch) -> dict[str, Any]:
    """The results as ``lee cracks compare --json`` prints them: means with 95 % intervals."""

    def cost_ratio(suffix: str) -> dict[str, float | None]:
        risk, fixed = (comparison.reported[comparison.chosen[kind + suffix]] for kind in ("risk", "interval"))
        return described(Sample.plain(len(risk["cost_eur"])).ratio(risk["cost_eur"], fixed["cost_eur"]))

    return {
        "strategies": {
            role: asdict(strategy)
            | {name: described(mean_of(values)) for name, values in comparison.reported[strategy].items()}
            for role, strategy in comparison.chosen.items()
        },
        "cost_ratio": cost_ratio(""),
        "cost_ratio_published": cost_ratio("_published"),
        "search": [
            asdict(strategy) | {"cost_eur": described(mean_of(costs))}
            for strategy, costs in comparison.searched.items()
        ],
    }


def fit_growth_scale(study: CrackStudy, repairs: float, lives: int) -> tuple[Farm, Estimate]:
    """The farm whose growth scale makes the 2-year, 0.5 m strategy repair each turbine so often, and that count."""
    growth = study.farm.growth
    if not study.exposure_per_year:
        raise InputError("the load table gives no load at any of the site's wind speeds")
    years_to_fail = growth.exposure_to_failure(growth.initial_size_m, 1) / study.exposure_per_year
    scale = growth.scale * years_to_fail / (study.farm.years / 2)  # a start that suits loads in any unit
    for _ in range(CALIBRATION_ROUNDS):
        farm = study.farm.changed({"growth": {"scale": float(f"{scale:.4g}")}})
        trial = CrackStudy(farm, study.site, study.loads, study.seed)
        figures = trial.run([PUBLISHED_INTERVAL], Stream.CALIBRATION, lives)[PUBLISHED_INTERVAL]
        reached = mean_of(figures["repairs_per_turbine"])
        if abs(reached.value - repairs) <= max(0.001 * repairs, reached.se / 2):
            return farm, reached
        # Repairs rise about in proportion to the scale, and more steeply while most turbines need none.
        scale *= min(2, max(0.5, repairs / max(reached.value, 1e-9))) ** (1 if reached.value > 1 else 0.5)
        if years_to_fail * growth.scale / scale < 1:
            break
    raise InputError(
        f"no growth scale was found that gives {repairs:g} repairs a turbine; the last gave {reached.value:.3g}"
    )
