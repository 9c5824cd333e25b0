"""The belief's risks and learned figures by hand, from a stated posterior."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from lee_gym import load_scenario
from lee_gym.belief import posterior
from lee_gym.belief.doses import Doses
from lee_gym.belief.habits import Prior, misses
from lee_gym.inspections.scales import load_scale
from lee_gym.operations.learned import _quantities

CS1 = load_scenario()
SCALE = load_scale("severity", CS1.missions.severity_from_damage)
PRIOR = Prior(CS1, SCALE, 0.4)
HABITS = PRIOR.habits()._replace(repaired=np.log([[2.0]]))  # damage grows evenly, with a noise of 0.002


def chance_of_gaining(gap, median, doubt):
    """In a year whose dose has a variance of 0.04, from anywhere within a cell of 0.025."""
    mean = median * math.exp(doubt / 2)
    variance = mean**2 * (math.exp(doubt) * 1.04 - 1) + 0.002 * mean + 0.025**2 / 12
    spread = math.sqrt(math.log(1 + variance / (mean + 0.0125) ** 2))
    return norm.sf(math.log(gap + 0.0125), math.log(mean + 0.0125) - spread**2 / 2, spread)


def test_a_blades_risk_without_work_and_after_a_repair():
    """Its damage is 0.5 with a chance of 3 in 4, at a rate of 0.2; and otherwise 0.6, at 0.3."""
    parts = [(0, 0, 20, 0.75, 0.5, math.log(0.2), 0.09), (0, 0, 24, 0.25, 0.6, math.log(0.3), 0.09)]
    setting = SimpleNamespace(
        scenario=CS1,
        history=SimpleNamespace(as_of=0),
        doses=Doses(0, np.arange(13) / 12, np.arange(13) / 12 * 0.04),
        packed=SimpleNamespace(surfaces=np.array([(True,)], [("present", "?")])),
    )
    site = SimpleNamespace(blades=[0], spells=[0], paths=SimpleNamespace(spell_kinds=np.array([0])))
    components = np.array(parts, posterior._COMPONENT)
    beliefs = posterior.Beliefs(setting, {"": site}, None, components, PRIOR.curves(HABITS), HABITS)
    unmended = 0.75 * chance_of_gaining(0.3, 0.2, 0.09) + 0.25 * chance_of_gaining(0.2, 0.3, 0.09)
    mended = 0.75 * chance_of_gaining(0.75, 0.4, 0.09 + 0.15**2) + 0.25 * chance_of_gaining(0.75, 0.6, 0.09 + 0.15**2)
    assert beliefs.chance_of(0.8, 12) == pytest.approx([unmended])
    assert beliefs.chance_after_repair(0.8, 0, 12) == pytest.approx([mended])


def test_a_turbines_risk_is_that_of_any_blade():
    sound = multivariate_normal.cdf(norm.isf([0.1, 0.3]), cov=[[1, 0.6], [0.6, 1]])
    found = posterior.chance_of_any(np.array([0.1, 0.3, 0.2]), np.array([0, 2]))
    assert found == pytest.approx([1 - sound, 0.2], abs=1e-4)


def test_the_learned_figures():
    setting = SimpleNamespace(scenario=CS1, history=SimpleNamespace(scale=SCALE))
    edges, nobody = np.array([SCALE.clean, *SCALE.level_ratings])[:, :4], {"materials": [], "contractors": []}
    site = SimpleNamespace(setting=setting, prior=PRIOR, rounds=[], reportable=lambda: edges, **nobody)
    site.weather = lambda habits: np.log([[1.25]])  # so a median of 0.25 in the log's years is 0.2 in an average one
    found = _quantities(site, HABITS._replace(late=np.log([[3.0]])), np.log([0.25]))
    due, heavy = 0.3 / 0.2 + 0.1 / 0.6, 0.3 / 0.2 + 0.3 / 0.6  # years to a damage of 0.4, and of 0.6
    by_hand = {"new_surface_years": due, "repair_years": (due - 0.05 / 0.2) / 2, "rate_factor_after_incubation": 3}
    by_hand["rate"] = 0.6 / heavy * math.exp((0.4**2 + 0.15**2) / 2)
    assert {name: found[name].item() for name in by_hand} == pytest.approx(by_hand)


def test_a_farms_raters_are_the_prior():
    farm = load_scenario("north-sea", farm={"miss_chance": 0.3, "rater_bias": -0.2})
    assert np.ravel(misses(Prior(farm, SCALE, 0).habits())) == pytest.approx([0.05, 0.25])
