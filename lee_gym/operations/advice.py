"""Advice for every turbine of a log, most urgent first. docs/advice.md describes the result."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..belief.doses import RecordedWeather, monthly_doses
from ..belief.paths import MEDIAN_SCALE, Setting
from ..belief.posterior import Beliefs, form_beliefs
from ..belief.surfaces import pack_surfaces
from ..files.cells import shown
from ..inspections.history import History, read_history
from ..inspections.log import month_text, months_of, some
from ..inspections.options import LogOptions
from ..inspections.reader import LogFiles, parse_day
from ..inspections.scales import Scale, load_scale
from ..money import POUNDS, money
from ..planning.missions import Planning, prepare_planning
from ..policies.agent import Agent
from ..scenario import Scenario, differing_fields, load_scenario
from ..simulation.model import build_model
from ..weather.readers import ReadOptions
from .backtest import Backtest
from .learned import ScenarioFit, describe_learned, fit_scenario, learned_figures, overruled, rate_figures
from .recorded_weather import recorded_doses
from .turbines import AdvisedTurbine, advise_turbines

FORECAST_MONTHS = 24
_USUAL_LOG, _USUAL_WEATHER = LogOptions(), ReadOptions()


@dataclass(frozen=True, eq=False)
class Advice:
    summary: dict[str, Any]  # what ``lee advise --json`` prints
    turbines: list[AdvisedTurbine]  # in the summary's order
    beliefs: Beliefs
    planning: Planning

    def fitted_scenario(self) -> ScenarioFit:
        """The coating and the habits that explain the log, for ``--update-scenario``."""
        with threadpool_limits(1):
            return fit_scenario(self.beliefs, self.planning)


def month_named(flag: str, text: str, date_order: str | None = None) -> int:
    """The month that a flag names, counted from January 1970."""
    return int(months_of(parse_day(flag, text, date_order, "a month such as 2026-09")))


def believe(
    history: History,
    scenario: Scenario,
    planning: Planning,
    recorded: RecordedWeather | None = None,
    learn: bool = True,
    progress: bool = False,
) -> Beliefs:
    oldest = min(turbine.commissioned for turbine in history.turbines)
    doses = monthly_doses(planning.statistics, oldest, history.as_of + scenario.life_months + FORECAST_MONTHS, recorded)
    packed, log_rates = pack_surfaces(history, scenario), np.log(planning.rates)
    setting = Setting(history, packed, scenario, log_rates, doses, planning.assumed, MEDIAN_SCALE * learn)
    return form_beliefs(setting, progress)


def read_farm(
    logs: LogFiles,
    scenario: Scenario,
    *,
    as_of: str | None = None,
    options: LogOptions = _USUAL_LOG,
    scale: str | Path | Scale = "severity",
    records_from: str | None = None,
    unlisted: str = "unknown",
    learn_rate: bool = True,
    weather: Sequence[str | Path] = (),
    weather_options: ReadOptions = _USUAL_WEATHER,
) -> tuple[Backtest, Planning, RecordedWeather | None]:
    """The history, with the model to be fitted to it. :func:`lee_gym.advise` explains the arguments."""
    month = month_named("--as-of", date.today().isoformat() if as_of is None else as_of, options.date_order)
    first_month = None if records_from is None else month_named("--records-from", records_from, options.date_order)
    levels = scale if isinstance(scale, Scale) else load_scale(scale, scenario.missions.severity_from_damage)
    history = read_history(logs, options, scenario, levels, month, first_month, unlisted)

    oldest = min(turbine.commissioned for turbine in history.turbines)
    planning = prepare_planning(scenario, oldest % 12, build_model)
    recorded = recorded_doses(weather, weather_options, planning.statistics, oldest, month) if weather else None
    return Backtest(history, lambda known: believe(known, scenario, planning, recorded, learn_rate)), planning, recorded


def form_advice(
    logs: LogFiles, scenario: Scenario, *, learn_rate: bool = True, agent: Agent | None = None, **reading: Any
) -> Advice:
    test, planning, recorded = read_farm(logs, scenario, learn_rate=learn_rate, **reading)
    with threadpool_limits(1), ThreadPoolExecutor(1) as beside:
        history, testing = test.history, beside.submit(test.latest)
        beliefs = believe(history, scenario, planning, recorded, learn_rate, progress=True)
        learning = beside.submit(_learned, beliefs)
        turbines = advise_turbines(history, beliefs, planning, agent)
        tested, learned = testing.result(), learning.result()

    farms = [{"site": figures["site"], **rate_figures(figures)} for figures in learned]
    assumptions = [*history.assumptions, *_assumptions(history, planning, farms, learn_rate)]
    warnings = [*history.warnings, *build_model(scenario).warnings, *_warnings(history, turbines, scenario, agent)]
    warnings += overruled(farms, planning.assumed_mean_rate) * learn_rate
    summary = {
        "as_of": month_text(history.as_of),
        "scenario": scenario.name,
        "currency": scenario.currency,
        "turbines": [turbine.advice for turbine in turbines],
        "other_damage": history.other_damage,
        "logs": history.account,
        "records_from": month_text(min(turbine.records_from for turbine in history.turbines)),
        "assumed_rate": round(planning.assumed_mean_rate, 4),
        "farm_rates": farms,
        "learned": learned,
        "backtest": tested,
        "scale": history.scale.model_dump(mode="json") if history.is_rated else None,
        "weather": recorded and recorded.summary,
        "assumptions": assumptions + ([recorded.assumption] if recorded else []),
        "warnings": warnings + (recorded.warnings if recorded else []) + tested["warnings"],
    }
    return Advice(summary, turbines, beliefs, planning)


def _learned(beliefs: Beliefs) -> list[dict[str, Any]]:
    return [
        {"site": name or None, "findings": site.site.findings, "text": describe_learned(site, figures), **figures}
        for name, site in beliefs.sites.items()
        for figures in [learned_figures(site)]
    ]


def _assumptions(history: History, planning: Planning, farms: list[dict[str, Any]], learn_rate: bool) -> list[str]:
    assumed = f"the scenario's {planning.assumed_mean_rate:.2g}"
    rates = [
        f"{farm['site']}: " * (len(farms) > 1) + "{rate:.2g} a year ({rate_low:.2g} to {rate_high:.2g})".format(**farm)
        for farm in farms
    ]
    texts = [
        f"The farm's mean erosion rate is learned from the log, starting from {assumed}: {some(rates)}."
        if learn_rate
        else f"The farm's mean erosion rate is kept at {assumed} a year."
    ]
    if history.is_rated:
        texts.append(
            f"Categories are on the scale {history.scale.name} (--scale). Each level's damage is our assumption."
        )
    if planning.scenario.slowing:
        texts.append(
            "The log does not record slowing, so rotors ran free in the past. Risks and the planner's repairs are also "
            "those of a free rotor: slowing comes on top. `lee slowing --level` writes a level's speed limits."
        )
    return texts + _prices(planning.scenario)


def _prices(scenario: Scenario) -> list[str]:
    paper, rate = load_scenario("cs1"), scenario.exchange_rate_per_gbp or 1
    pairs: dict[str, list[Any]] = {
        "prices of inspections and repairs": [
            np.array([one.missions.booking, one.missions.access, one.missions.execution]) for one in (scenario, paper)
        ],
        "price of energy": [scenario.energy_price_per_mwh, paper.energy_price_per_mwh],
    }
    texts = []
    if same := [name for name, (own, its) in pairs.items() if np.allclose(own, np.multiply(its, rate), rtol=1e-6)]:
        converted = f", at {rate:g} {scenario.currency} to the pound" * (scenario.currency != POUNDS)
        texts.append(
            f"Not your figures but the paper's (Contreras & Kolios 2024){converted}: the {' and the '.join(same)}. "
            "Actions and costs depend on them; `lee scenario init` writes a file for your own."
        )
    basis = f"Costs are present values at {100 * scenario.discount_rate:g} % a year. " * bool(scenario.discount_rate)
    penalty = money(scenario.failure_penalty, scenario.currency)
    return [
        *texts,
        f"{basis}Planning adds a penalty of {penalty} for each failure. It is no price, and is shown apart.",
    ]


def _warnings(history: History, turbines: list[AdvisedTurbine], scenario: Scenario, agent: Agent | None) -> list[str]:
    warnings = []
    if serious := [found for found in history.other_damage if found["serious"] and found["status"] == "open"]:
        listed = some([f"{shown(found['turbine'])} ({found['type']}, {found['category']})" for found in serious])
        warnings.append(f"serious damage that is not erosion is listed apart, and is in no figure: {listed}")
    if retired := [shown(turbine.advice["turbine"]) for turbine in turbines if turbine.advice["action"] is None]:
        warnings.append(f"no action for turbines past the scenario's life_months: {some(retired)}")
    differing = [] if agent is None else differing_fields(agent.scenario, scenario)
    if fields := [key for key in differing if key != "start_month"]:  # each turbine has a start month of its own
        warnings.append(f"the agent was trained on a scenario with another {some(fields)}")
    return warnings
