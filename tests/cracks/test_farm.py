import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest

from lee_gym.cracks.farm import Farm, WeatherPool, hourly_years
from lee_gym.cracks.farm_life import Life, run_farm_life
from lee_gym.cracks.growth import default_loads, yearly_exposure
from lee_gym.cracks.strategies import FixedInterval, RiskBased
from lee_gym.cracks.study import PUBLISHED_INTERVAL, CrackStudy, Stream, mean_of
from lee_gym.errors import InputError
from lee_gym.weather.site import load_site
from lee_gym.weather.sources.source import open_source
from lee_gym.weather.synthetic import HourlyWeather

YEAR = 8760
SITE = load_site("fino1")
EXPOSURE = yearly_exposure(Farm().growth, default_loads(), SITE)
CASES = {
    "published": ({}, FixedInterval(2, 0.5)),
    "risk": ({"turbines": 30}, RiskBased(0.05)),
    "short of hands": ({"technicians": 13, "crew_vessels": {"count": 6}, "growth": {"scale": 1}}, FixedInterval(1, 1)),
    "two lifts, one crew": (
        {"turbines": 40, "technicians": 12, "heavy_lift_vessels": {"count": 2}, "crew_vessels": {"wind_limit_m_s": 9}},
        FixedInterval(4, 1.5),
    ),
}


@pytest.fixture(scope="module")
def hourly():
    return hourly_years(open_source(SITE, "synthetic", waves=True), 6, 0)


@pytest.fixture(scope="module", params=CASES)
def run(request, hourly):
    changes, strategy = CASES[request.param]
    farm = Farm().changed(changes)
    life = Life(farm, WeatherPool(hourly, farm, default_loads()), np.random.default_rng(3))
    ledger = run_farm_life(life, strategy, EXPOSURE, log_events=True)
    assert min(ledger.completed.values()) > 0
    return life, ledger


def of_kind(ledger, *kinds):
    return [event for event in ledger.events if event.kind in kinds]


def test_nothing_is_double_booked(run):
    life, ledger = run
    bookings = defaultdict(list)
    for trip in of_kind(ledger, "trip"):
        assert len(trip.technicians) == getattr(life.farm, trip.activity).technicians
        for who in (trip.vessel, *trip.technicians):
            bookings[who].append((trip.start_h, trip.end_h))
    for event in of_kind(ledger, "work", "outage"):
        if event.end_h > event.start_h:
            bookings["turbine", event.turbine].append((event.start_h, event.end_h))
    for who, spans in bookings.items():
        assert all(end <= start + 1e-9 for (_, end), (start, _) in pairwise(sorted(spans))), who
    assert {who for who in bookings if isinstance(who, int)} <= set(range(life.farm.technicians))
    assert len([who for who in bookings if str(who).startswith("CTV")]) <= life.farm.crew_vessels.count


def test_nobody_works_two_shifts_running(run):
    shifts = defaultdict(set)
    for trip in of_kind(run[1], "trip"):
        first, last = (trip.start_h - 6) // 12, (trip.end_h - 6 - 1e-6) // 12
        assert first == last and (first % 2 == 0 or trip.activity == "replacement")
        for technician in trip.technicians:
            shifts[technician].add(first)
    assert not any(shift + 1 in worked for worked in shifts.values() for shift in worked)


def test_vessels_keep_to_their_weather_limits(run, hourly):
    life, ledger = run
    wind, wave = (
        x[life.weather.years].reshape(-1, 3).mean(axis=1) for x in (hourly.wind_hub_m_s, hourly.wave_height_m)
    )
    for trip in of_kind(ledger, "trip"):
        limits = life.farm.heavy_lift_vessels if trip.vessel.startswith("HLV") else life.farm.crew_vessels
        steps = slice(int(trip.start_h // 3), math.ceil(trip.end_h / 3 - 1e-9))
        assert wave[steps].max() <= limits.wave_limit_m
        assert wind[steps].max() <= (limits.wind_limit_m_s or np.inf)


def test_totals_reconcile_with_the_log(run):
    _, ledger = run
    jobs = Counter(job.activity for job in of_kind(ledger, "job"))
    assert jobs == ledger.completed
    crew_days = sum(trip.vessel.startswith("CTV") for trip in of_kind(ledger, "trip"))
    lift_days = sum(hire.end_h - hire.start_h for hire in of_kind(ledger, "hire")) / 24
    priced = 1e3 * jobs["inspection"] + 1e4 * jobs["repair"] + 4e5 * jobs["replacement"]
    priced += 1e3 * crew_days + 1e5 * lift_days + 2.5e5 * len(of_kind(ledger, "mobilisation"))
    assert ledger.cost_eur == pytest.approx(priced) == sum(event.cost for event in ledger.events)
    assert ledger.downtime_h == pytest.approx(sum(e.end_h - e.start_h for e in of_kind(ledger, "work", "outage")))
    assert ledger.failures == len(of_kind(ledger, "outage"))


def test_each_job_got_its_hours_and_each_lift_was_on_hire(run):
    _, ledger = run
    work, hires = defaultdict(list), of_kind(ledger, "hire")
    for event in of_kind(ledger, "work"):
        work[event.turbine].append(event)
    for job in of_kind(ledger, "job"):
        if job.activity != "replacement":
            hours = sum(e.end_h - e.start_h for e in work[job.turbine] if job.start_h <= e.start_h < job.end_h)
            assert hours == pytest.approx({"inspection": 6, "repair": 24}[job.activity])
    for trip in of_kind(ledger, "trip"):
        if trip.activity == "replacement":
            assert any(h.vessel == trip.vessel and h.start_h <= trip.start_h < h.end_h for h in hires)


def test_no_inspection_sails_ahead_of_a_waiting_repair(run):
    _, ledger = run
    sailings = defaultdict(list)
    for trip in of_kind(ledger, "trip"):
        sailings[trip.start_h // 24].append(trip)
    for job in (job for job in of_kind(ledger, "job") if job.activity == "repair"):
        for day in range(int(job.start_h // 24) + 1, int(job.end_h // 24)):
            if any(trip.activity == "inspection" and trip.end_h - trip.start_h > 8.6 for trip in sailings[day]):
                assert any(trip.turbine == job.turbine for trip in sailings[day])


def steady_life(changes, initial_m, years_to_fail, wave_m=0.0):
    """One turbine at rated wind, where exposure is time; only its first crack grows."""
    farm = Farm().changed({"turbines": 1, "years": 7, **changes})
    wind = np.full((1, YEAR), 11.4)
    life = Life(
        farm, WeatherPool(HourlyWeather(wind, wind * 0 + wave_m), farm, default_loads()), np.random.default_rng(0)
    )
    material = farm.growth.exposure_to_failure(initial_m, 1) / years_to_fail
    life.crack = lambda turbine, renewals: [initial_m, 1e-9 if renewals else material]
    return life


def test_a_repair_by_hand():
    # Inspections in years 4 and 6 take a day each; 24 hours of repair take three days of 9.3 hours.
    ledger = run_farm_life(steady_life({}, 0.005, 5.5), FixedInterval(2, 0.5), 1.0)
    assert ledger.completed == {"inspection": 2, "repair": 1, "replacement": 0}
    assert (ledger.cost_eur, ledger.downtime_h) == pytest.approx((2 * 2000 + 10_000 + 3 * 1000, 2 * 6 + 24))


def test_a_replacement_by_hand():
    # Failure at midnight; 30 days of mobilisation, 6 hours until the shift, 2.45 out, 80 of work, 2.45 back: 4 days.
    ledger = run_farm_life(steady_life({}, 0.005, 2), FixedInterval(2, 0.5), 1.0, log_events=True)
    assert of_kind(ledger, "outage")[0].start_h == pytest.approx(2 * YEAR)
    assert ledger.cost_eur == 250_000 + 4 * 100_000 + 400_000 + 2 * 2000
    assert ledger.downtime_h == pytest.approx(720 + 6 + 50 / (11 * 1.852) + 80 + 2 * 6)
    assert ledger.failures_before_first_inspection == 1


def test_a_vessel_that_carries_three_crews_is_paid_once():
    # Three inspections in each of years 4 and 6.
    for crews, vessel_days in ((1, 6), (2, 4), (3, 2)):
        life = steady_life({"turbines": 3, "crew_vessels": {"crews": crews}}, 0.005, 1000)
        assert run_farm_life(life, FixedInterval(2, 0.5), 1.0).crew_vessels_eur == vessel_days * 1000


def test_a_charter_of_twenty_days_serves_a_blade_that_fails_within_it():
    life = steady_life({"turbines": 2, "heavy_lift_vessels": {"charter_days": 20}}, 0.005, 2)
    first = life.crack
    life.crack = lambda turbine, renewals: [0.005, first(turbine, renewals)[1] * 730 / (730 + 40 * turbine)]
    ledger = run_farm_life(life, FixedInterval(2, 0.5), 1.0)
    assert (ledger.completed["replacement"], ledger.heavy_lift_eur) == (2, 250_000 + 20 * 100_000)


def test_a_failure_too_late_to_mend_is_down_to_the_end():
    ledger = run_farm_life(steady_life({}, 0.005, 7 - 240 / YEAR), FixedInterval(4, 2), 1.0)
    assert (ledger.heavy_lift_eur, ledger.failures, ledger.downtime_h) == pytest.approx((0, 1, 240 + 6))


def test_a_failure_during_a_repair_ends_it():
    ledger = run_farm_life(steady_life({}, 0.005, 4 + 36 / YEAR), FixedInterval(2, 0.5), 1.0)
    assert ledger.completed == {"inspection": 2, "repair": 0, "replacement": 1}


def test_weather_that_never_allows_work_is_refused():
    with pytest.raises(InputError, match="never within"):
        steady_life({}, 0.005, 5, wave_m=1.6)


def test_strategies_meet_the_same_cracks_in_any_order(hourly):
    farm = Farm().changed({"turbines": 10})
    pool = WeatherPool(hourly, farm, default_loads())
    fresh, used = (Life(farm, pool, np.random.default_rng(0)) for _ in range(2))
    run_farm_life(used, FixedInterval(1, 0.1), EXPOSURE)
    assert run_farm_life(fresh, RiskBased(0.01), EXPOSURE) == run_farm_life(used, RiskBased(0.01), EXPOSURE)


def test_the_pool_has_the_loads_that_forecasts_expect():
    pool = WeatherPool(hourly_years(open_source(SITE, "synthetic", waves=True), 300, 0), Farm(), default_loads())
    assert pool.exposure.sum(axis=1).mean() == pytest.approx(EXPOSURE, rel=0.01)


def test_the_shipped_scale_gives_the_published_repairs():
    study = CrackStudy(Farm(), SITE, default_loads(), seed=7)
    repairs = mean_of(study.run([PUBLISHED_INTERVAL], Stream.REPORT, 60)[PUBLISHED_INTERVAL]["repairs_per_turbine"])
    assert repairs.value == pytest.approx(2.3, abs=0.05)
