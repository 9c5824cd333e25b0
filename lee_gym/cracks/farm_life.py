"""One life of a farm as a discrete-event simulation: cracks grow, and a strategy calls for work."""

from typing import NamedTuple

import numpy as np
import simpy

from ..logistics.work import Event
from ..weather.synthetic import HOURS_PER_YEAR
from .dispatch import Dispatch, Ledger, Process
from .farm import Farm, LifeWeather, WeatherPool
from .strategies import Schedule, Strategy


class Life:
    """All that chance decides in one life, so that every strategy can meet the same weather and cracks."""

    def __init__(self, farm: Farm, pool: WeatherPool, random: np.random.Generator) -> None:
        self.farm = farm
        self.weather = LifeWeather(pool, random.integers(len(pool.exposure), size=farm.years))
        self._random = random
        self._generations: list[list[list[float]]] = []

    def crack(self, turbine: int, renewals: int) -> list[float]:
        """Initial size in m and material parameter of the crack that follows so many repairs or replacements."""
        while len(self._generations) <= renewals:
            self._generations.append(np.transpose(self.farm.growth.draw(self._random, self.farm.turbines)).tolist())
        return self._generations[renewals][turbine]


class _Crack(NamedTuple):
    initial_m: float
    material: float
    exposure_at_start: float
    fails_h: float


def run_farm_life(life: Life, strategy: Strategy, exposure_per_year: float, *, log_events: bool = False) -> Ledger:
    """Run a strategy through a life. ``exposure_per_year`` is the load that its forecasts expect."""
    clock = simpy.Environment()
    ledger = Ledger(events=[] if log_events else None)
    dispatch = Dispatch(clock, life.farm, life.weather, ledger)
    turbines = [
        _Turbine(number, clock, life, strategy.schedule(life.farm, exposure_per_year), dispatch, ledger)
        for number in range(life.farm.turbines)
    ]
    clock.run(until=life.weather.end_h)
    for turbine in turbines:
        turbine.end_outage()
    return ledger


class _Turbine:
    def __init__(
        self, number: int, clock: simpy.Environment, life: Life, schedule: Schedule, fleet: Dispatch, ledger: Ledger
    ) -> None:
        self._number, self._clock, self._life = number, clock, life
        self._schedule, self._dispatch, self._ledger = schedule, fleet, ledger
        self._renewals = 0
        self._stopped_h: float | None = None
        self._process = clock.process(self._run())

    def _run(self) -> Process:
        while True:
            self._crack = self._new_crack()
            try:
                yield from self._watch_until_repaired()
            except simpy.Interrupt:
                self._stopped_h = self._clock.now
                self._ledger.failures += 1
                if self._clock.now < self._life.farm.first_inspection_year * HOURS_PER_YEAR:
                    self._ledger.failures_before_first_inspection += 1
                yield from self._job("replacement", np.inf)
                self.end_outage()
            self._renewals += 1

    def _new_crack(self) -> _Crack:
        initial_m, material = self._life.crack(self._number, self._renewals)
        weather, now = self._life.weather, self._clock.now
        start = weather.exposure_at(now)
        fails_h = max(now, weather.hour_of(start + self._life.farm.growth.exposure_to_failure(initial_m, material)))
        crack = _Crack(initial_m, material, start, fails_h)
        if fails_h < weather.end_h:
            self._clock.timeout(fails_h - now, crack).callbacks.append(self._fail)
        return crack

    def _fail(self, moment: simpy.Event) -> None:
        if moment.value is self._crack:  # otherwise it was repaired in time
            self._process.interrupt()

    def _watch_until_repaired(self) -> Process:
        clock, crack = self._clock, self._crack
        year: int | None = self._schedule.after_renewal(clock.now / HOURS_PER_YEAR)
        while year is not None:
            yield clock.timeout(year * HOURS_PER_YEAR - clock.now)
            yield from self._job("inspection", crack.fails_h)
            exposure = self._life.weather.exposure_at(clock.now) - crack.exposure_at_start
            length_m = self._life.farm.growth.length_m(crack.initial_m, crack.material, exposure)
            year = self._schedule.after_inspection(clock.now / HOURS_PER_YEAR, length_m)
        yield from self._job("repair", crack.fails_h)

    def _job(self, activity: str, blade_fails_h: float) -> Process:
        requested_h = self._clock.now
        yield self._dispatch.request(activity, self._number, blade_fails_h)
        cost_eur = getattr(self._life.farm, activity).cost_eur
        self._ledger.activities_eur += cost_eur
        self._ledger.completed[activity] += 1
        self._ledger.open_job_h += self._clock.now - requested_h
        self._ledger.log(Event("job", activity, self._number, requested_h, self._clock.now, cost_eur))

    def end_outage(self) -> None:
        """Count the time since the blade failed, if it has."""
        if self._stopped_h is not None:
            self._ledger.downtime_h += self._clock.now - self._stopped_h
            self._ledger.log(Event("outage", "replacement", self._number, self._stopped_h, self._clock.now))
            self._stopped_h = None
