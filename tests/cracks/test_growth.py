import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lee_gym.cracks.growth import Growth, default_loads, read_loads
from lee_gym.cracks.logs import Entry
from lee_gym.cracks.next_inspection import CrackBelief, blade_plan, forecast_crack, safe_years
from lee_gym.errors import InputError

GROWTH = Growth(scale=0.36)


@pytest.mark.parametrize("load", [lambda _: 0.7, lambda years: 0.6 + 0.3 * math.sin(7 * years)])
def test_growth_equals_paris_law_integrated_numerically(load):
    def rates(years, state):
        return [0.36 * 1.3 * (load(years) * math.sqrt(math.pi * state[0])) ** 1.45, load(years) ** 1.45]

    length_m, exposure = solve_ivp(rates, (0, 6), [0.004, 0], rtol=1e-10, atol=1e-12).y[:, -1]
    assert GROWTH.length_m(0.004, 1.3, exposure) == pytest.approx(length_m, rel=1e-7)


def test_time_to_failure_under_constant_load_by_hand():
    # With m = 1, da/dt = 0.1 · √(πa), so t = 2 (√4 − √0.01) / (0.1 √π).
    growth = Growth(scale=0.1, exponent=1, failure_size_m=4)
    assert growth.exposure_to_failure(0.01, 1) == pytest.approx(21.439, abs=1e-3)


def test_draws_have_the_moments_of_both_levels():
    sizes, materials = GROWTH.draw(np.random.default_rng(0), 400_000)
    assert (sizes.mean(), materials.mean()) == pytest.approx((0.005, 1), rel=0.01)
    assert sizes.std() / 0.005 == pytest.approx(math.sqrt(1.25 * 1.81 - 1), rel=0.03)
    assert materials.std() == pytest.approx(math.sqrt(1.09 * 1.36 - 1), rel=0.02)


@pytest.mark.parametrize(
    ("lengths", "tolerance"),
    [
        ([], 0.005),
        ([(0.47, 0.007)], 0.01),
        ([(1.9, 0.12), (2.8, 0.3)], 0.02),
        ([(4.0, 2.8)], 0.03),
        ([(2, 0), (3, 0)], 0.03),
    ],
)
def test_posterior_matches_rejection_sampling(lengths, tolerance):
    random = np.random.default_rng(1)
    sizes, materials = GROWTH.draw(random, 600_000)
    belief, now = CrackBelief.prior(GROWTH, len(lengths)), 0
    for now, length_m in lengths:
        belief = belief.measured(now, length_m)
        true_m = GROWTH.length_m(sizes, materials, now)
        if length_m:
            kept = random.random(len(sizes)) < np.exp(-((np.log(length_m / true_m) / 0.1) ** 2) / 2)
        else:
            kept = true_m * random.lognormal(0, 0.1, len(sizes)) < 0.05
        kept &= true_m < 3
        sizes, materials = sizes[kept], materials[kept]
    assert len(sizes) > 5000
    levels = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95])
    exposures = np.quantile((3**0.275 - sizes**0.275) / (GROWTH.pace * materials), levels)
    found = belief.failed_by(now, exposures)
    assert found == pytest.approx(levels, abs=tolerance)
    if all(length_m for _, length_m in lengths):
        assert found[0] == pytest.approx(0.01, abs=0.003)
    else:  # the approximation for a crack too small to find must err on the safe side
        assert 0.01 < found[0] < 0.015


def test_next_inspection_opens_the_year_that_reaches_the_threshold():
    assert safe_years(np.array([0.001, 0.009, 0.01, 0.4]), 0.01) == 2
    assert safe_years(np.array([0.02, 0.5]), 0.01) == 0


def plan(*rows):
    entries = [Entry(2, age, length_m=m) if m != "repair" else Entry(2, age, repaired=True) for age, m in rows]
    return blade_plan(forecast_crack(GROWTH, 0.47, entries), GROWTH, 0.01)


def test_a_longer_crack_is_seen_sooner_then_repaired_then_replaced():
    plans = [plan((48, length_m)) for length_m in (0, 0.1, 0.4, 1.6, 3.0)]
    assert [each["action"] for each in plans] == ["inspect"] * 3 + ["repair", "replace"]
    ages = [each["next_inspection_age_months"] for each in plans[:3]]
    assert ages[0] > ages[1] > ages[2] > 48


def test_a_repair_starts_a_new_crack():
    mended, new = plan((48, 1.5), (50, "repair"), (98, 0.1)), plan((48, 0.1))
    assert mended["next_inspection_age_months"] == new["next_inspection_age_months"] + 50


def test_a_gentle_past_does_not_excuse_a_sudden_crack():
    sudden = plan((48, 0.01), (96, 0.02), (144, 0.03), (168, 1.2))
    assert sudden["action"] == "repair" and "far longer" in sudden["notes"][0]


def test_a_shrunken_crack_is_taken_as_repaired():
    assert "new crack that started at 72" in plan((48, 0.3), (72, 0.9), (96, 0.02))["notes"][0]


def test_default_loads_peak_at_rated_wind():
    rates = default_loads().exposure_rate(np.array([2.9, 5.7, 11.4, 22.8, 25.1]), 1)
    assert rates == pytest.approx([0, 0.25, 1, 0.5, 0])


def test_load_table(tmp_path):
    path = tmp_path / "loads.csv"
    path.write_text("Wind speed (m/s);Load range\n20;0,5\n4;0,1\n12;1\n")
    assert read_loads(path).exposure_rate(np.array([3, 8, 16]), 2) == pytest.approx([0, 0.55**2, 0.75**2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wind_speed,load_range\n5,1\n", "at least two"),
        ("wind_speed,load_range\n5,1\n5,2\n", "line 3.*twice"),
        ("wind_speed,load_range\n5,1\n6,-2\n", "line 3"),
        ("wind_speed (kn),load_range\n5,1\n6,2\n", "must be in m/s"),
    ],
)
def test_bad_load_tables(tmp_path, text, cause):
    (tmp_path / "loads.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_loads(tmp_path / "loads.csv")
