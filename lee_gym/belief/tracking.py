"""Follow each surface through its steps, once for each erosion rate on a grid.

At a given rate the damage is normal. Each month adds the mean and variance of its weather, and a finding corrects it
by Bayes' rule. A finding may also follow a jump (hail) or a repair that nobody logged: such a *break* cuts the damage
loose from its past. Damage is not capped at 1 here, since a real turbine does not stop by itself.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..inspections.words import INSPECTION, REPAIR, STOPPED
from ..jit import inner, kernel
from ..scenario import Scenario
from ..units import HEAVY_DAMAGE
from .doses import Doses
from .normal import normal_cdf, normal_pdf, truncated_kalman
from .surfaces import Surfaces

# What the belief made of a finding: the damage expected before it and after it, and the chance of a break.
VERDICT = np.dtype([("before", "f8"), ("after", "f8"), ("broke", "f8")])

NEGLIGIBLE = 1e-6  # a rate's weight

ODD_START_CHANCE = 0.03  # that a blade of unknown past is unlike the others of its farm
_JUMP_CHANCE = 0.003  # between two findings
# To dismiss a heavy finding is the costliest mistake. So if it is the latest, the damage is that ready to jump to it.
_HEAVY_JUMP_CHANCE = 0.3
_EDGE_SD = 0.02  # a category's edges are no sharper than this


class Tracks(NamedTuple):
    """Each is (surfaces, rates)."""

    log_likelihood: np.ndarray  # of all of a surface's findings
    latest_log_likelihood: np.ndarray  # of its latest finding, given the others
    shared_log_likelihood: np.ndarray  # of those whose rows are about all three blades
    latest_is_own: np.ndarray  # (surfaces,): the latest is not among them
    mean: np.ndarray  # the damage at the start of the as-of month
    variance: np.ndarray


def track(
    packed: Surfaces, rates: np.ndarray, doses: Doses, as_of: int, scenario: Scenario, miss_chance: float
) -> Tracks:
    tracks = _empty(len(packed.surfaces), len(rates))
    verdicts = np.zeros(len(packed.steps), VERDICT)
    everywhere = np.ones((len(packed.surfaces), 2, len(rates)))
    _follow(*packed, rates, doses, as_of, _rules(scenario, miss_chance), everywhere, tracks, verdicts)
    return tracks


def judge(
    packed: Surfaces,
    rates: np.ndarray,
    doses: Doses,
    as_of: int,
    scenario: Scenario,
    miss_chance: float,
    weights: np.ndarray,
) -> np.ndarray:
    """One VERDICT for each step, once the weights of each surface's rates are known.

    ``weights`` is (surfaces, 2, rates). The first give the estimate, and the second what the past led one to expect.
    """
    verdicts = np.zeros(len(packed.steps), VERDICT)
    scratch = _empty(len(weights), len(rates))
    _follow(*packed, rates, doses, as_of, _rules(scenario, miss_chance), weights, scratch, verdicts)
    return verdicts


def _empty(surfaces: int, rates: int) -> Tracks:
    whole, latest, shared, mean, variance = np.zeros((5, surfaces, rates))
    return Tracks(whole, latest, shared, np.zeros(surfaces, bool), mean, variance)


def chances_of(
    steps: np.ndarray, means: np.ndarray, sds: np.ndarray, scenario: Scenario, miss_chance: float
) -> np.ndarray:
    """(steps, normals): the likelihood of each finding, if the damage has each of these normal distributions."""
    return _chances(steps, means, sds**2, _rules(scenario, miss_chance))


class _Rules(NamedTuple):
    measurement_sd: float
    miss_chance: float
    repair_mean: float
    repair_sd: float


def _rules(scenario: Scenario, miss_chance: float) -> _Rules:
    return _Rules(
        *map(float, (scenario.measurement_sd, miss_chance, scenario.repair_damage_mean, scenario.repair_damage_sd))
    )


@inner
def _beyond(edge: float, mean: float, sd: float) -> tuple[float, float, float]:
    """The moments of order 0, 1 and 2 of a standard normal score, over the part that lies beyond an edge."""
    score = (edge - mean) / sd
    if abs(score) > 6:
        return (1.0, 0.0, 1.0) if score < 0 else (0.0, 0.0, 0.0)
    share, density = normal_cdf(-score), normal_pdf(score)
    return share, density, share + score * density


@inner
def _stairs(step: Any, miss_chance: float) -> tuple[tuple[float, float], ...]:
    """The chance of a category is a staircase in the damage. This gives each edge, and how much it rises there."""
    missed = miss_chance / 2
    hit = 1 - missed * ((step.lowest < step.low) + (step.high < step.highest))
    return (step.lowest, missed), (step.low, hit - missed), (step.high, missed - hit), (step.highest, -missed)


@inner
def after_category(
    mean: float, variance: float, step: Any, miss_chance: float, floor: float = -np.inf
) -> tuple[float, float, float]:
    """The damage's mean and variance after a category, and the category's chance. No damage lies below ``floor``."""
    spread = variance + _EDGE_SD**2
    sd, chance, first, second = math.sqrt(spread), 0.0, 0.0, 0.0
    for edge, stair in _stairs(step, miss_chance):
        if stair > 0 or edge < 1:
            moments = _beyond(edge if edge > 0 else floor, mean, sd)
            chance, first, second = chance + stair * moments[0], first + stair * moments[1], second + stair * moments[2]
    if chance < 1e-8:
        return mean, variance, 0.0
    first, second, gain = first / chance, second / chance, variance / spread
    return mean + gain * sd * first, variance * (1 - gain) + gain**2 * spread * max(second - first**2, 0.0), chance


@inner
def _seen(mean: float, variance: float, step: Any, rules: _Rules, floor: float) -> tuple[float, float, float]:
    """The damage's mean and variance after any finding, and the finding's likelihood."""
    if step.event == STOPPED:
        return max(mean, 1.0), 0.0, normal_cdf((mean - 1) / math.sqrt(variance + _EDGE_SD**2))
    if step.lowest < step.highest:
        return after_category(mean, variance, step, rules.miss_chance, floor)
    if mean > 1:
        mean, variance = 1.0, min(variance, rules.measurement_sd**2)
    return truncated_kalman(mean, variance, step.low, rules.measurement_sd)


@inner
def _seen_afresh(step: Any, rules: _Rules) -> tuple[float, float, float]:
    """As :func:`_seen`, for a damage of which nothing is known."""
    if step.event == STOPPED or step.lowest == step.highest:
        return step.low, 0.0 if step.event == STOPPED else rules.measurement_sd**2, 1.0
    if step.low >= 1:
        return 1.0, _EDGE_SD**2, 0.1
    chance, first, second = 0.0, 0.0, 0.0
    for edge, stair in _stairs(step, rules.miss_chance):
        chance, first, second = chance - stair * edge, first - stair * edge**2 / 2, second - stair * edge**3 / 3
    return first / chance, second / chance - (first / chance) ** 2, chance


@kernel
def _chances(steps: np.ndarray, means: np.ndarray, variances: np.ndarray, rules: _Rules) -> np.ndarray:
    chances = np.empty((len(steps), len(means)))
    for index in range(len(steps)):
        for point in range(len(means)):
            chances[index, point] = _seen(means[point], variances[point], steps[index], rules, -np.inf)[2]
    return chances


@kernel
def _follow(
    surfaces: np.ndarray,
    steps: np.ndarray,
    rates: np.ndarray,
    doses: Doses,
    as_of: int,
    rules: _Rules,
    weights: np.ndarray,
    tracks: Tracks,
    verdicts: np.ndarray,
) -> None:
    for number in range(len(surfaces)):
        surface, month = surfaces[number], surfaces[number].start
        means, variances = tracks.mean[number], tracks.variance[number]
        means[:], variances[:] = surface.start_mean, surface.start_sd**2
        for index in range(surface.first_step, surface.end_step + 1):
            until = steps[index].month if index < surface.end_step else as_of
            dose = doses.total[until - doses.first_month] - doses.total[month - doses.first_month]
            doubt = doses.variance[until - doses.first_month] - doses.variance[month - doses.first_month]
            for node in range(len(rates)):
                means[node] += rates[node] * dose
                variances[node] += rates[node] ** 2 * doubt
            month = until
            if index == surface.end_step:
                break
            step = steps[index]
            if step.event == REPAIR:
                means[:], variances[:] = rules.repair_mean, rules.repair_sd**2
            elif step.event in (INSPECTION, STOPPED):
                is_first = surface.unknown_start and index == surface.first_step
                wins = index == surface.end_step - 1 and step.low >= HEAVY_DAMAGE
                _take_finding(
                    step,
                    wins,
                    is_first,
                    rules,
                    weights[number],
                    means,
                    variances,
                    tracks.latest_log_likelihood[number],
                    verdicts[index],
                )
                if is_first:
                    lived = doses.total[month - doses.first_month] - doses.total[surface.made - doses.first_month]
                    _at_least_as_fast(step, rules, rates * lived, tracks.latest_log_likelihood[number])
                tracks.latest_is_own[number] = not step.shared
                tracks.shared_log_likelihood[number] += step.shared * tracks.latest_log_likelihood[number]
                tracks.log_likelihood[number] += tracks.latest_log_likelihood[number]


@inner
def _take_finding(
    step: Any,
    wins: bool,
    is_first: bool,
    rules: _Rules,
    weights: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    evidence: np.ndarray,
    verdict: Any,
) -> None:
    fresh_mean, fresh_variance, width = _seen_afresh(step, rules)
    # Only a vague start is cut off at 0. To cut a normal's tail again and again would favour fast rates.
    floor = 0.0 if is_first else -np.inf
    for node in range(len(means)):
        if max(weights[0, node], weights[1, node]) < NEGLIGIBLE:
            continue
        before = means[node]
        mean, variance, ordinary = _seen(before, variances[node], step, rules, floor)
        fallen = min(max((before - fresh_mean) / 0.2 + 0.5, 0.0), 1.0)
        broken = width * (fallen * step.unlogged / max(before, 0.5) + (1 - fallen) * _JUMP_CHANCE)
        broken = width * ODD_START_CHANCE if is_first else broken
        evidence[node] = math.log(ordinary + broken)
        broken += wins * width * (1 - fallen) * _HEAVY_JUMP_CHANCE
        share, gap = broken / (ordinary + broken), fresh_mean - mean
        means[node] = mean + share * gap
        variances[node] = (1 - share) * (variance + share * gap**2) + share * fresh_variance
        verdict.broke += weights[1, node] * share * (not is_first)
        verdict.before += weights[1, node] * min(means[node] if is_first else before, 1.0)
        verdict.after += weights[0, node] * min(means[node], 1.0)


@inner
def _at_least_as_fast(step: Any, rules: _Rules, never_repaired: np.ndarray, evidence: np.ndarray) -> None:
    """A first finding after an unknown past cannot show that erosion is slow, but it needed time to grow."""
    least = step.lowest if step.lowest < step.highest else step.low - 2 * rules.measurement_sd
    if least > 0:
        for node in range(len(evidence)):
            evidence[node] += math.log(normal_cdf(math.log(never_repaired[node] / least + 1e-300) / 0.2 + 3) + 0.02)
