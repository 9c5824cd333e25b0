"""The bound's expected costs by hand, in a case where no term is zero."""

import pytest

from lee_gym import load_scenario
from lee_gym.planning.bound import solve_bound
from lee_gym.simulation.model import build_model


def test_the_bound_of_a_blade_that_is_inspected_once_and_never_erodes(steady):
    access = {gate: [[chance] * 7] * 12 for gate, chance in (("p1", 0.8), ("p2", 0.5), ("p3", 0.9))}
    fields = {"discount_rate": 0.1, "ageing_per_year": 0.02, "life_months": 2, "forced_inspection_months": [2]}
    model = steady(build_model(load_scenario("cs1", exposure_factor=0, access=access, **fields)))
    january, february = 0.98 ** (0.5 / 12), 0.98 ** (1.5 / 12)  # of a new turbine's output
    inspection = 0.8 * (1600 + 0.5 * (1000 + 0.9 * (3200 + 6 * 10 * 50 * february)))
    by_hand = 744 * 10 * 50 * (1 - january) + (672 * 10 * 50 * (1 - february) + inspection) / 1.1 ** (1 / 12)
    assert solve_bound(model, 0, cells=20, nodes=5).expected_cost == pytest.approx(by_hand)
