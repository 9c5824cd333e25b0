"""A farm's distribution of erosion rates in figures, and as a scenario's coating."""

from typing import Any, NamedTuple

import numpy as np

from ..belief.posterior import INTERVAL, Beliefs
from ..belief.rates import BLADE_SPREADS, Population, fit_population
from ..belief.surfaces import ORIGINAL
from ..blade.coating import Coating
from ..errors import InputError
from ..files.yaml_files import validated
from ..inspections.words import REPAIR
from ..planning.missions import Planning

_VAGUEST_LOG_SD = np.log(2)  # of the median: beyond it the fit is refused


class FleetFit(NamedTuple):
    coating: Coating
    summary: dict[str, Any]  # rates are the outermost station's damage a year; _low and _high bound 90 % intervals


def population_figures(population: Population) -> dict[str, float]:
    """The mean ``rate`` over blades, and the ``spread`` of its logarithm."""
    spreads = np.hypot(BLADE_SPREADS[:, None], population.spreads)
    log_rates = population.log_medians[:, None] + spreads[:, None] ** 2 / 2
    spread = _with_interval("spread", np.log(spreads).ravel(), population.chances.sum(axis=1).ravel())
    return _with_interval("rate", log_rates.ravel(), population.chances.ravel()) | spread


def _with_interval(name: str, logarithms: np.ndarray, chances: np.ndarray) -> dict[str, float]:
    order = np.argsort(logarithms)
    low, median, high = np.interp(
        (INTERVAL[0], 0.5, INTERVAL[1]), chances[order].cumsum() - chances[order] / 2, logarithms[order]
    )
    values = {name: median, f"{name}_low": low, f"{name}_high": high}
    return {key: round(float(np.exp(value)), 4) for key, value in values.items()}


def fit_fleet_coating(beliefs: Beliefs, planning: Planning) -> FleetFit:
    """Fit the original surfaces of all sites as one population: the scenario's coating with another C1."""
    scenario, (surfaces, steps) = planning.scenario, beliefs.packed
    original = surfaces["origin"] == ORIGINAL
    owners = np.repeat(np.arange(len(surfaces)), surfaces["end_step"] - surfaces["first_step"])
    found = original[owners] & (steps["event"] < REPAIR) & ~steps["implied"]
    count = len(np.unique(steps["row"][found]))
    if not count:
        raise InputError("--update-scenario: the log holds no finding to fit a coating to")
    if not planning.central_rate > 0:
        raise InputError(f"--update-scenario: no coating erodes in {scenario.name}; check its exposure_factor and site")
    population = fit_population(surfaces, beliefs.tracks, beliefs.rates, planning.assumed)
    if np.cov(population.log_medians, aweights=population.chances.sum(axis=(0, 2)), ddof=0) > _VAGUEST_LOG_SD**2:
        raise InputError(
            f"--update-scenario: the log's {count:,} finding(s) show too little erosion to tell the fleet's rate; "
            "it needs more findings, made longer after commissioning or a repair"
        )
    turbines = len(np.unique(surfaces["turbine"][owners[found]]))
    summary: dict[str, Any] = {
        "turbines": turbines,
        "findings": count,
        "assumed_rate": round(planning.assumed_mean_rate, 4),
    }
    summary |= population_figures(population)
    # The rate is inversely proportional to C1. One speed cannot tell C1 from C2, so C1 carries all of the spread.
    median = summary["rate"] / np.exp(summary["spread"] ** 2 / 2)
    c1 = float(f"{scenario.coating.c1 * planning.central_rate / median:.5g}")
    fitted = {"c1": c1, "c1_cv": summary["spread"], "c2_cv": 0, "correlation": 0, "c1_distribution": "lognormal"}
    cause = "--update-scenario: the fitted coating is impossible"
    return FleetFit(validated(Coating, scenario.coating.model_dump() | fitted, cause), summary)


def describe_fit(summary: dict[str, Any]) -> str:
    return (
        "Coating fitted to {findings:,} findings on {turbines:,} turbines, with 90 % intervals.\n"
        "Mean rate: {rate:.3f} a year ({rate_low:.3f} to {rate_high:.3f}); the scenario assumed {assumed_rate:.3f}.\n"
        "Spread between blades, as the deviation of the rate's logarithm: "
        "{spread:.2f} ({spread_low:.2f} to {spread_high:.2f})."
    ).format(**summary)
