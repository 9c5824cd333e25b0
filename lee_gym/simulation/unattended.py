"""Blades that nobody maintains, on turbines that keep running however worn they are."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from .lives import Lives
from .model import build_model


class Unattended(NamedTuple):
    damage: np.ndarray  # (lives, months, stations) at each month's end; it goes on past 1, where the loss is full
    clean_mwh: np.ndarray  # (lives, months)
    lost_mwh: np.ndarray  # (lives, months)


def run_unattended(scenario: Scenario, lives: int, seed: int, coating_uncertainty: bool) -> Unattended:
    """Simulate whole lives. Without ``coating_uncertainty`` each has the central coating, and only weather varies."""
    if not coating_uncertainty:
        exact = scenario.coating.model_copy(update={"c1_cv": 0.0, "c2_cv": 0.0})
        scenario = scenario.model_copy(update={"coating": exact})
    model = build_model(scenario)
    packed = model.packed.copy()
    packed["stop_damage"] = np.finfo(float).max
    packed["forced_inspection"] = False
    batch = Lives(replace(model, packed=packed), lives)
    batch.start(seed, np.arange(lives))

    shape, stations = (lives, scenario.life_months), len(model.turbine.station_radii_m)
    result = Unattended(np.empty((*shape, stations)), np.empty(shape), np.empty(shape))
    for age in range(scenario.life_months):
        batch.advance()
        result.damage[:, age] = batch.blades["damage"][0, :, :stations]
        result.clean_mwh[:, age] = batch.events["clean_mwh"][0]
        result.lost_mwh[:, age] = batch.events["lost_mwh"][0]
    return result
