"""One turbine's costs by hand, in cases where no term is zero."""

import numpy as np
import pytest

from lee_gym import load_scenario
from lee_gym.actions import MISSIONS, REPAIR
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import build_model
from lee_gym.weather.sources.source import draw_years

WORTH, OUTPUT = 1 / 1.1, 0.98 ** (12.5 / 12)  # in the second January, at 10 % interest and 2 % ageing


@pytest.fixture(scope="module")
def model(steady):
    fields = {"discount_rate": 0.1, "ageing_per_year": 0.02, "weather": "synthetic"}
    return steady(build_model(load_scenario("cs1-slowing", **fields)))


@pytest.mark.parametrize(
    ("gates", "paid", "hours", "roughness"),
    [((1, 0, 1), 5000, 0, 5), ((1, 1, 0), 5000 + 1000, 0, 5), ((1, 1, 1), 5000 + 1000 + 36_000, 40, 0)],
)
def test_a_month_with_a_repair_attempt(model, gates, paid, hours, roughness):
    """A damage of 0.65 has severity 4, and is five tenths of the way from incubation to 1."""
    model.packed["gate_chance"], model.packed["forced_inspection"] = gates, False
    batch = Lives(model, 1)
    batch.start(3, np.arange(1))
    batch.station_terms[:] = 0
    for _ in range(12):
        batch.advance()
    blade, before = batch.blades[0, 0], batch.blades[0, 0].copy()
    blade["damage"][5] = blade["largest_damage"] = 0.65
    batch.actions[:] = REPAIR + 2 * MISSIONS
    batch.advance()

    rain = draw_years(model.source, 2, int(batch.lives["key"][0])).rain_mm_per_h.ravel()
    wet_hours = np.count_nonzero(rain[6 * 8760 : 6 * (8760 + 744)]) / 6
    by_hand = {
        "cost_maintenance": paid,
        "cost_downtime": 50 * 10 * hours * OUTPUT,
        "cost_aero": 50 * 744 * (0.03 * roughness * OUTPUT + 10 * (1 - OUTPUT)),
        "cost_slowing": 50 * 3 * wet_hours * OUTPUT,
    }
    assert wet_hours > 0
    assert {part: batch.events[part][0, 0] for part in by_hand} == pytest.approx(by_hand)
    assert {part: (blade[part] - before[part]) / WORTH for part in by_hand} == pytest.approx(by_hand)
