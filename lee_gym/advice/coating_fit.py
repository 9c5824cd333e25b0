"""The distribution of erosion rates over a fleet, fitted to its log by marginal likelihood.

Each turbine's rate is lognormal over the fleet. Its likelihood, with the damage and the weather integrated out, comes
from the replay; the fit then integrates over the rate.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri, softmax

from ..blade.coating import Coating
from ..errors import InputError
from ..files.yaml_files import validated
from ..policies.belief import make_prior
from ..policies.bound import RATE_NODES
from ..policies.grid import rate_grid
from ..scenario import Scenario
from ..simulation.model import build_model
from ..simulation.statistics import monthly_statistics
from .log import FleetLog
from .outlook import INTERVAL
from .replay import rate_likelihoods

_WIDE_LOG_RATES = np.linspace(np.log(1e-3), np.log(12), RATE_NODES)
_SPREADS = (0.05, 1.5)  # the grid of rates can hold no narrower distribution, and no wider one
# A few turbines cannot show their spread, and would be fitted as all alike. So the logarithm of the spread is drawn
# towards the scenario's, with this deviation: a factor of two.
_SPREAD_PULL_SD = np.log(2)
_VAGUEST_LOG_SD = np.log(2)  # of the median: beyond it the fit is refused


class FleetFit(NamedTuple):
    coating: Coating
    summary: dict[str, Any]  # rates are the outermost station's damage a year; _low and _high bound 90 % intervals


def fit_coating(log: FleetLog, scenario: Scenario) -> FleetFit:
    """Fit the median and the spread of the rate, and express them as the scenario's coating with another C1."""
    found = log.visits[~np.isnan(log.visits["finding"])]
    if not len(found):
        raise InputError("--update-scenario: the log holds no finding to fit a coating to")
    model = build_model(scenario)
    statistics = monthly_statistics(model)
    central_rate = float(statistics.rates_at(np.zeros(1))[0, -1])
    if not central_rate > 0:
        raise InputError(f"--update-scenario: no coating erodes in {scenario.name}; check its exposure_factor and site")
    priors = make_prior(statistics, rate_grid(statistics, RATE_NODES))
    assumed_spread = np.sqrt(np.cov(np.log(priors["rates"][0]), aweights=priors["weight"][0], ddof=0))
    usual_log_spread = np.log(np.clip(assumed_spread, 0.1, 1.0))

    # A fleet may lie far from the scenario's rates: find it on a wide grid, then fit it on a finer one around it.
    log_rates = _WIDE_LOG_RATES
    for _ in range(2):
        priors["rates"] = np.exp(log_rates)
        best, covariance = _maximise(rate_likelihoods(model, priors, log), log_rates, usual_log_spread)
        reach = max(4 * np.exp(best[1]), 2.0)
        log_rates = best[0] + np.linspace(-reach, reach, RATE_NODES)
    if not (0 < covariance[0, 0] < _VAGUEST_LOG_SD**2 and _WIDE_LOG_RATES[0] < best[0] < _WIDE_LOG_RATES[-1]):
        raise InputError(
            f"--update-scenario: the log's {len(found):,} finding(s) show too little erosion to tell the fleet's rate; "
            "it needs more findings, made longer after commissioning or a repair"
        )

    log_median, spread = best[0], np.exp(best[1])
    summary = {
        "turbines": len(np.unique(found["turbine"])),
        "findings": len(found),
        "assumed_rate": round(statistics.mean_tip_rate(), 4),
        **_with_interval("rate", log_median + spread**2 / 2, np.array([1, spread**2]), covariance),
        **_with_interval("spread", best[1], np.array([0, 1]), covariance),
    }
    # The rate is inversely proportional to C1. One speed cannot tell C1 from C2, so C1 carries all of the spread.
    c1 = float(f"{scenario.coating.c1 * central_rate / np.exp(log_median):.5g}")
    fields = {
        "c1": c1,
        "c2": scenario.coating.c2,
        "c1_cv": summary["spread"],
        "c2_cv": 0,
        "c1_distribution": "lognormal",
    }
    return FleetFit(validated(Coating, fields, "--update-scenario: the fitted coating is impossible"), summary)


def _maximise(likelihoods: np.ndarray, log_rates: np.ndarray, usual_log_spread: float) -> tuple[np.ndarray, np.ndarray]:
    """The logarithms of the median and the spread, and their covariance from the curvature at the maximum."""

    def misfit(point: np.ndarray) -> float:
        shares = softmax(-0.5 * ((log_rates - point[0]) / np.exp(point[1])) ** 2)
        return 0.5 * ((point[1] - usual_log_spread) / _SPREAD_PULL_SD) ** 2 - np.log(likelihoods @ shares).sum()

    start = min((np.array([median, usual_log_spread]) for median in log_rates), key=misfit)
    bounds = [(log_rates[0], log_rates[-1]), tuple(np.log(_SPREADS))]
    simplex = start + np.array([[0, 0], [0.1, 0], [0, -0.2]])
    best = minimize(misfit, start, method="Nelder-Mead", bounds=bounds, options={"initial_simplex": simplex}).x
    curvature = _curvature(misfit, best)
    curvature[1, 1] = max(curvature[1, 1], _SPREAD_PULL_SD**-2)  # at a bound, the log's own part may be negative
    return best, np.linalg.inv(curvature) if np.linalg.det(curvature) > 0 else np.full((2, 2), np.inf)


def _curvature(function: Callable[[np.ndarray], float], point: np.ndarray, step: float = 0.02) -> np.ndarray:
    """The matrix of second derivatives, by central differences."""

    def mixed(one: np.ndarray, other: np.ndarray) -> float:
        return sum(a * b * function(point + a * one + b * other) for a in (-1, 1) for b in (-1, 1)) / (2 * step) ** 2

    steps = step * np.eye(len(point))
    return np.array([[mixed(one, other) for other in steps] for one in steps])


def _with_interval(name: str, logarithm: float, gradient: np.ndarray, covariance: np.ndarray) -> dict[str, float]:
    low, high = logarithm + ndtri(INTERVAL) * np.sqrt(gradient @ covariance @ gradient)
    values = {name: logarithm, f"{name}_low": low, f"{name}_high": high}
    return {key: round(float(np.exp(value)), 4) for key, value in values.items()}
