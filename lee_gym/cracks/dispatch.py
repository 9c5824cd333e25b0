"""The crack farm's queues of jobs, its pool of technicians and its books. ``logistics`` has the rules of work."""

import math
from collections import defaultdict, deque
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

import simpy

from ..logistics.vessels import SHIFT_HOURS, SHIFT_START_HOUR
from ..logistics.work import Event, days_to_pay, lift_spells, plan_day
from .farm import Farm, LifeWeather


@dataclass
class Ledger:
    """Totals over the whole farm and life."""

    activities_eur: float = 0.0
    crew_vessels_eur: float = 0.0
    heavy_lift_eur: float = 0.0
    downtime_h: float = 0.0
    open_job_h: float = 0.0  # from request to completion, whether or not the turbine runs
    completed: dict[str, int] = field(default_factory=lambda: {"inspection": 0, "repair": 0, "replacement": 0})
    failures: int = 0
    failures_before_first_inspection: int = 0
    events: list[Event] | None = None

    @property
    def cost_eur(self) -> float:
        return self.activities_eur + self.crew_vessels_eur + self.heavy_lift_eur

    def log(self, event: Event) -> None:
        if self.events is not None:
            self.events.append(event)


Process = Generator[simpy.Event, Any, None]

_REST_HOURS = 12


@dataclass(eq=False, slots=True)
class Task:
    activity: str
    turbine: int
    hours_left: float
    blade_fails_h: float  # work on a cracked blade ends if it fails
    done: simpy.Event

    def finish(self, _moment: simpy.Event) -> None:
        self.done.succeed()


class Dispatch:
    """Each morning hands out technicians and crew vessels: replacements first, then repairs, then inspections."""

    def __init__(self, clock: simpy.Environment, farm: Farm, weather: LifeWeather, ledger: Ledger) -> None:
        self._clock, self._farm, self._weather, self._ledger = clock, farm, weather, ledger
        self._ashore = list(range(farm.technicians))
        self._failed = simpy.Store(clock)
        self._crew_requests: deque[simpy.Event] = deque()
        self._queues: dict[str, list[Task]] = {"repair": [], "inspection": []}  # in order of priority
        self._wanted = clock.event()
        self._transit_h = farm.crew_vessels.transit_hours(farm.distance_km)
        self._full_day_h = farm.crew_vessels.full_day_hours(farm.distance_km)
        clock.process(self._dispatcher())
        for number in range(farm.heavy_lift_vessels.count):
            clock.process(self._heavy_lift_vessel(f"HLV {number + 1}"))

    def request(self, activity: str, turbine: int, blade_fails_h: float = math.inf) -> simpy.Event:
        """Queue a job. The event fires when it is complete, and never if the blade fails first."""
        job = Task(activity, turbine, getattr(self._farm, activity).hours, blade_fails_h, self._clock.event())
        if activity == "replacement":
            self._failed.put(job)
        else:
            self._queues[activity].append(job)
            self._wake()
        return job.done

    def _wake(self) -> None:
        if not self._wanted.triggered:
            self._wanted.succeed()

    def _dispatcher(self) -> Process:
        day = -1
        while True:
            if not self._crew_requests and not any(self._queues.values()):
                self._wanted = self._clock.event()
                yield self._wanted
            day = max(day + 1, math.ceil((self._clock.now - SHIFT_START_HOUR) / 24))
            yield self._clock.timeout(24 * day + SHIFT_START_HOUR - self._clock.now)
            size = 2 * self._farm.replacement.technicians
            while self._crew_requests and len(self._ashore) >= size:
                self._crew_requests.popleft().succeed([self._ashore.pop() for _ in range(size)])
            self._send_crew_vessels(day)

    def _send_crew_vessels(self, day: int) -> None:
        """Each crew goes to one turbine. All are back by the end of the shift."""
        workable_h, sail_h = self._weather.workable_h[day], 24 * day + self._weather.sail_h[day]
        vessels, aboard, technicians = self._farm.crew_vessels, 0, 0
        for activity, queue in self._queues.items():
            size = getattr(self._farm, activity).technicians
            crews = min(vessels.count * vessels.crews - aboard, (len(self._ashore) - technicians) // size)
            if not (workable_h and queue and crews):
                continue
            queue[:] = [job for job in queue if job.blade_fails_h > sail_h]
            hours_left = [job.hours_left for job in queue]
            places, busy_h = range(len(queue)), defaultdict[int, float](float)  # a turbine has one job at most
            for place, _, _, hours in plan_day(
                workable_h, self._full_day_h, math.inf, crews, hours_left, places, busy_h
            ):
                crew = tuple(self._ashore[technicians : technicians + size])
                self._trip(queue[place], aboard, crew, sail_h, hours)
                aboard, technicians = aboard + 1, technicians + size
            queue[:] = [job for job in queue if job.hours_left]

    def _trip(self, job: Task, aboard: int, crew: tuple[int, ...], sail_h: float, hours: float) -> None:
        """``aboard`` crews have sailed before this one today. A vessel's first crew bears its day rate."""
        arrive_h = sail_h + self._transit_h
        job.hours_left -= hours
        leave_h = max(arrive_h, min(arrive_h + hours, job.blade_fails_h))
        if not job.hours_left and leave_h < job.blade_fails_h:
            self._clock.timeout(leave_h - self._clock.now).callbacks.append(job.finish)
        vessel, seat = divmod(aboard, self._farm.crew_vessels.crews)
        rate_eur = 0.0 if seat else self._farm.crew_vessels.day_rate_eur
        self._ledger.crew_vessels_eur += rate_eur
        self._ledger.downtime_h += leave_h - arrive_h
        if self._ledger.events is not None:
            back_h, name = leave_h + self._transit_h, f"CTV {vessel + 1}"
            self._ledger.log(Event("trip", job.activity, job.turbine, sail_h, back_h, rate_eur, name, crew))
            self._ledger.log(Event("work", job.activity, job.turbine, arrive_h, leave_h))

    def _heavy_lift_vessel(self, name: str) -> Process:
        """A failure starts a charter, which lasts until no failed blade is waiting."""
        clock, vessels = self._clock, self._farm.heavy_lift_vessels
        while True:
            job = yield self._failed.get()
            paid_until_h = clock.now + 24 * vessels.mobilisation_days
            if paid_until_h >= self._weather.end_h:
                return
            self._charge("mobilisation", job, clock.now, paid_until_h, vessels.mobilisation_eur, name)
            yield clock.timeout(paid_until_h - clock.now)
            self._crew_requests.append(request := clock.event())
            self._wake()
            crew = yield request
            least_until_h = paid_until_h + 24 * vessels.charter_days
            while job:
                running_h, back_h = self._voyage(job, name, crew)
                days = days_to_pay(paid_until_h, min(max(back_h, least_until_h), self._weather.end_h))
                self._charge("hire", job, paid_until_h, paid_until_h + 24 * days, days * vessels.day_rate_eur, name)
                paid_until_h += 24 * days
                yield clock.timeout(running_h - clock.now)
                job.done.succeed()
                yield clock.timeout(max(0, back_h - clock.now))
                job = yield from self._next_on_charter(least_until_h)
            clock.process(self._rest(crew))

    def _next_on_charter(self, least_until_h: float) -> Generator[simpy.Event, Any, Task | None]:
        """A waiting blade or, within the days that are paid anyway, the next to fail."""
        if self._failed.items:
            return (yield self._failed.get())
        if least_until_h <= self._clock.now:
            return None
        with self._failed.get() as failure:
            yield failure | self._clock.timeout(least_until_h - self._clock.now)
            return failure.value if failure.triggered else None

    def _voyage(self, job: Task, vessel: str, crew: list[int]) -> tuple[float, float]:
        """Sail out, replace and sail back, round the clock but only in calm steps. When the last two end."""
        shifts = tuple(crew[: len(crew) // 2]), tuple(crew[len(crew) // 2 :])
        transit_h = self._farm.heavy_lift_vessels.transit_hours(self._farm.distance_km)
        ends_h = [self._clock.now]
        for hours in (transit_h + job.hours_left, transit_h):
            spells = lift_spells(self._weather.lift_calm, ends_h[-1], hours)
            for start_h, end_h in spells:
                shift = shifts[int((start_h - SHIFT_START_HOUR) // SHIFT_HOURS) % 2]
                self._ledger.log(Event("trip", job.activity, job.turbine, start_h, end_h, 0.0, vessel, shift))
            finished = sum(end_h - start_h for start_h, end_h in spells) > hours - 1e-6
            ends_h.append((spells[-1][1] if spells else ends_h[-1]) if finished else self._weather.end_h + 1)
        return ends_h[1], ends_h[2]

    def _charge(self, kind: str, job: Task, start_h: float, end_h: float, cost_eur: float, vessel: str) -> None:
        self._ledger.heavy_lift_eur += cost_eur
        self._ledger.log(Event(kind, job.activity, job.turbine, start_h, end_h, cost_eur, vessel))

    def _rest(self, crew: list[int]) -> Process:
        yield self._clock.timeout(_REST_HOURS)
        self._ashore += crew
