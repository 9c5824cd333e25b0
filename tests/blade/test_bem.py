import math
from dataclasses import replace

import numpy as np
import pytest

from lee_gym.blade.aerodynamics import (
    ANGLES_DEG,
    MAX_DRAG,
    Rotor,
    axial_gain,
    element_power_kw,
    eroded_polar,
    full_polar,
)
from lee_gym.blade.power_tables import Control, bem_tables
from lee_gym.errors import InputError

LIFT_PER_DEG = 0.1


def glauert_rotor(blades, drag, elements, tip=50.0, speed_ratio=7.5):
    """The optimum rotor with wake rotation, at a lift coefficient of 0.8."""
    radius = np.linspace(1, tip, elements + 2)[1:-1]
    inflow = 2 / 3 * np.arctan(tip / (speed_ratio * radius))
    chord = 8 * np.pi * radius * (1 - np.cos(inflow)) / (blades * 0.8)
    polar = [np.clip(LIFT_PER_DEG * ANGLES_DEG, -1.5, 1.5), np.full(ANGLES_DEG.size, drag)]
    return Rotor(radius, chord, np.degrees(inflow) - 8, np.tile(polar, (elements, 1, 1)), 1.0, tip, blades)


def power_kw(rotor, wind, rad_s, pitch=0.0):
    return element_power_kw(rotor, np.array([wind]), np.array([rad_s]), np.array([pitch]))[0]


def test_ideal_rotor_reaches_glauerts_power_coefficient():
    in_wind_kw = 0.5 * 1.225 * np.pi * 50**2 * 10**3 / 1000
    assert power_kw(glauert_rotor(5000, 0.0, 400), 10.0, 1.5).sum() / in_wind_kw == pytest.approx(0.582, abs=0.003)


def textbook_element(rotor, i, wind, rad_s, pitch):
    """Relaxed iteration on the two inductions, with Buhl's correction in its published form."""
    r, chord, a, swirl = rotor.radius_m[i], rotor.chord_m[i], 0.3, 0.0
    solidity = 3 * chord / (2 * math.pi * r)
    for _ in range(1500):
        inflow = math.atan2(wind * (1 - a), rad_s * r * (1 + swirl))
        sin, cos = math.sin(inflow), math.cos(inflow)
        lift = LIFT_PER_DEG * (math.degrees(inflow) - rotor.twist_deg[i] - pitch)
        normal, driving = lift * cos + 0.01 * sin, lift * sin - 0.01 * cos
        f = (
            math.acos(math.exp(-1.5 * (50 - r) / (r * sin)))
            * math.acos(math.exp(-1.5 * (r - 1) / sin))
            * 4
            / math.pi**2
        )
        thrust = solidity * (1 - a) ** 2 * normal / sin**2
        if thrust > 0.96 * f:
            new = (18 * f - 20 - 3 * math.sqrt(thrust * (50 - 36 * f) + 12 * f * (3 * f - 4))) / (36 * f - 50)
        else:
            new = 1 / (1 + 4 * f * sin**2 / (solidity * normal))
        a += 0.1 * (new - a)
        swirl += 0.1 * (1 / (4 * f * sin * cos / (solidity * driving) - 1) - swirl)
    speed_squared = (wind * (1 - a)) ** 2 + (rad_s * r * (1 + swirl)) ** 2
    return 3 * 0.5 * 1.225 * speed_squared * chord * driving * rad_s * r * 49 / 13 / 1000, a


@pytest.mark.parametrize(("wind", "pitch", "highly_loaded"), [(10.0, 3.0, False), (7.0, 0.0, True)])
def test_elements_match_a_textbook_iteration(wind, pitch, highly_loaded):
    rotor = glauert_rotor(3, 0.01, 12)
    expected, induction = np.transpose([textbook_element(rotor, i, wind, 1.5, pitch) for i in range(12)])
    assert (induction.max() > 0.4) == highly_loaded
    np.testing.assert_allclose(power_kw(rotor, wind, 1.5, pitch), expected, rtol=1e-6)


@pytest.mark.parametrize("loss", [0.2, 5 / 6, 1.0])
def test_high_induction_joins_momentum_theory_at_0_4(loss):
    assert axial_gain(np.array([2 / 3 - 1e-9, 2 / 3 + 1e-9]), np.array(loss)) == pytest.approx(1 / 0.6)


def test_viterna_extension():
    lift, drag = full_polar(np.array([-5.0, 0, 15]), np.array([-0.2, 0.3, 1.4]), np.array([0.01, 0.008, 0.05]))

    def at(angle):
        return np.interp(angle, ANGLES_DEG, lift), np.interp(angle, ANGLES_DEG, drag)

    assert at(15) == pytest.approx((1.4, 0.05))
    # By hand: A2 = (1.4 - 1.416 / 4) sin 15° / cos² 15° = 0.29016, B2 = (0.05 - 1.416 sin² 15°) / cos 15° = -0.04644.
    assert at(45) == pytest.approx((0.708 + 0.29016 * 0.70711, 0.708 - 0.04644 * 0.70711), abs=1e-3)
    assert at(90) == pytest.approx((0, MAX_DRAG), abs=1e-9)
    assert at(-45) == pytest.approx((-0.7 * at(45)[0], at(45)[1]))
    assert at(-180) == pytest.approx(at(180))
    assert drag.min() > 0
    assert np.abs(np.diff([lift, drag])).max() < 0.02


def test_a_polar_in_unmarked_radians_is_refused():
    with pytest.raises(InputError, match="must cover 0 to 8"):
        full_polar(np.array([-3.14, 3.14]), np.zeros(2), np.ones(2))


def test_eroded_polar_has_the_published_share_of_maximum_lift():
    clean = full_polar(np.array([-5.0, 0, 15]), np.array([-0.2, 0.3, 1.62]), np.array([0.01, 0.008, 0.05]))
    eroded = eroded_polar(clean)
    assert eroded[0].max() == pytest.approx(1.18)
    assert (eroded[1] > clean[1]).all()


@pytest.mark.parametrize("level", [3, 10])
def test_station_losses_add_up_to_the_whole_blades(level):
    rotor = glauert_rotor(3, 0.01, 18)
    eroded = eroded_polar(rotor.polars, 2)
    control = Control(np.array([3.0, 10]), np.array([5.0, 14]), np.zeros(2), 3, 25, 3000, 0.9)
    tables = bem_tables(rotor, eroded, control)
    outer = np.flatnonzero(rotor.radius_m > 100 / 3)
    np.testing.assert_allclose(tables.station_radii_m, rotor.radius_m[outer])

    def binned_kw(elements):
        polars = rotor.polars.copy()
        polars[elements] += level / 10 * (eroded - rotor.polars)[elements]
        wind = np.arange(3.05, 14, 0.1)
        speed = np.interp(wind, [3, 10], [5, 14]) * np.pi / 30
        shaft = element_power_kw(replace(rotor, polars=polars), wind, speed, 0 * wind).sum(axis=1)
        return np.clip(0.9 * shaft, 0, 3000).reshape(-1, 5).mean(axis=1)

    clean = binned_kw(outer[:0])
    assert clean[-1] == 3000
    np.testing.assert_allclose(tables.power_kw[6:28], clean, atol=1e-4)
    np.testing.assert_allclose(tables.loss_kw[:, level, 6:28].sum(axis=0), clean - binned_kw(outer), atol=1e-4)
    np.testing.assert_allclose(tables.loss_kw[2, level, 8:20], (clean - binned_kw(outer[2:3]))[2:14], atol=1e-4)
    assert not tables.loss_kw[..., 28:].any()
