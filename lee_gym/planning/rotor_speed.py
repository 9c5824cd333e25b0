"""How much to slow each rotor in rain this month, where the scenario allows it. No repair is put off for it."""

import math
from typing import Any

import numpy as np

from ..actions import MISSIONS
from ..belief.posterior import Lines
from ..inspections.visits import NONE
from ..jit import kernel
from ..money import money
from ..scenario import changed
from .bound import DAMAGE_CELLS, Extras, add_extra_costs, solve_bound
from .missions import SCORE_WEIGHTS, SCORES, Planning, likely_weights

_CELLS = DAMAGE_CELLS // 2  # each level has a table of its own, and a finer grid would take gigabytes
_LEAST_RETURN = 0.25  # on the energy given up: for less, nobody would change a controller's settings
_NEGLIGIBLE = 1e-5


def advise_slowing(
    planning: Planning,
    lines: Lines,
    as_of: int,
    commissioned: np.ndarray,
    missions: np.ndarray,
    agent_levels: np.ndarray,
) -> list[dict[str, Any] | None]:
    """For each blade, as if it were alone on its rotor; None where the rotor should run free.

    ``missions`` has each blade's action, or NONE if its turbine does not run. A level that is not NONE is kept.
    """
    scenario, month, ages = planning.scenario, as_of % 12, as_of - commissioned
    advice: list[dict[str, Any] | None] = [None] * len(missions)
    if not scenario.slowing:
        return advice
    weights = likely_weights(lines, planning.rates)
    for start in np.unique(commissioned[missions != NONE] % 12).tolist():
        model = planning.build(changed(planning.model(start).scenario, slowing=scenario.slowing))
        own = np.flatnonzero((missions != NONE) & (commissioned % 12 == start))
        belief = (missions[own], ages[own], weights[own], lines.mean[own], lines.variance[own])
        bounds = [solve_bound(model, penalty, _CELLS) for penalty in (scenario.failure_penalty, 0.0)]
        gains, plain = (_gains(model.packed, one.extras, one.monthly.success_chance[month], *belief) for one in bounds)
        lost_mwh = np.outer(model.packed["output_share"][0, ages[own]], bounds[0].statistics.slowing_mwh[:, month])
        for blade, gain, plain_gain, lost in zip(own.tolist(), gains, plain, lost_mwh, strict=True):
            costs = lost * scenario.energy_price_per_mwh
            best = np.where(gain >= _LEAST_RETURN * costs, gain, 0).argmax()
            if level := int(best if agent_levels[blade] == NONE else agent_levels[blade]):
                cost = float(costs[level])
                advice[blade] = {
                    "level": level,
                    "erosion_kept": round(float(model.packed["erosion_kept"][0, level]), 3),
                    "energy_lost_mwh": round(float(lost[level]), 1),
                    "cost": round(cost),
                    "saving": round(float(min(plain_gain[level], gain[level]) + cost)),
                    "penalty_saved": round(float(max(gain[level] - plain_gain[level], 0))),
                }
    return advice


def slowing_reason(slowing: dict[str, Any], currency: str) -> str:
    cost, saving = (money(slowing[key], currency) for key in ("cost", "saving"))
    return (
        f"Slow the rotor in rain to level {slowing['level']}, which keeps {100 * slowing['erosion_kept']:.0f} % of the "
        f"erosion: this month that costs {cost} and is expected to save {saving}."
    )


@kernel
def _gains(
    models: np.ndarray,
    extras: Extras,
    success: np.ndarray,
    missions: np.ndarray,
    ages: np.ndarray,
    weights: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
) -> np.ndarray:
    """(blades, levels): what a month at each level saves against a free rotor, less the energy that it gives up."""
    levels = extras.level.shape[2]
    gains = np.zeros((len(missions), levels))
    for blade in range(len(missions)):
        costs = np.zeros(MISSIONS * levels)
        for node in np.flatnonzero(weights[blade] > _NEGLIGIBLE):
            for point in range(len(SCORES)):
                damage = min(means[blade, node] + math.sqrt(variances[blade, node]) * SCORES[point], 0.9999)
                weight = weights[blade, node] * SCORE_WEIGHTS[point]
                add_extra_costs(models[0], extras, 0.0, success, ages[blade], node, damage, weight, costs)
        for level in range(levels):
            gains[blade, level] = costs[missions[blade]] - costs[MISSIONS * level + missions[blade]]
    return gains
