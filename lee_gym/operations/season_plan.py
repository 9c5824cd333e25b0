"""From logs to a season's plan, as plain data with what it assumes. docs/farm-plan.md describes the result."""

import math
from typing import Any

import numpy as np

from ..errors import InputError, check_integer, check_number, check_seed
from ..files.cells import shown
from ..inspections.log import month_text, some
from ..inspections.reader import LogFiles
from ..money import money
from ..planning.campaigns import DEFERRED
from ..planning.prices import charter_cost
from ..scenario import MAX_TURBINES, Scenario, changed, described_prices, farm_section
from ..simulation.farm.records import PART_NAMES
from ..units import BLADES
from .advice import form_advice, month_named
from .rehearsal import FARM_SHARE, NOT_DONE, FarmBlades
from .season import RUNS, Option, Season, first_month, open_season

URGENT_CHANCE = 0.1  # of failing before the season opens
_DECIMALS = 4


def plan_season(
    logs: LogFiles,
    scenario: Scenario,
    *,
    start: str | None = None,
    budget: float | None = None,
    teams: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> dict[str, Any]:
    """The JSON of :func:`lee_gym.plan_farm`, which explains the arguments. ``reading`` goes to ``form_advice``."""
    seed = check_seed(seed)
    farm_section(scenario)
    if budget is not None:
        scenario = changed(scenario, farm={"yearly_budget": check_number("--budget", budget, 0, 10**12)})
    if teams is not None:
        scenario = changed(scenario, farm={"teams": {"count": check_integer("--teams", teams, 1, MAX_TURBINES)}})
    asked = (
        None if start is None else month_named("--start", start, getattr(reading.get("options"), "date_order", None))
    )
    advice = form_advice(logs, scenario, **reading)
    blades = FarmBlades.of(advice)
    if not blades.advice:
        raise InputError("every turbine of the logs is past the scenario's life_months, so there is nothing to plan")
    season = open_season(scenario, blades, first_month(farm_section(scenario), blades.beliefs.as_of, asked), seed)
    chosen = season.option(float(season.model.packed["budget"][0]))
    return _summary(season, chosen, season.budget_curve(chosen), advice.summary, farm_section(scenario).turbines)


def _summary(
    season: Season, chosen: Option, curve: list[Option], advice: dict[str, Any], scenario_turbines: int
) -> dict[str, Any]:
    model, section, rehearsal = season.model, season.model.section, chosen.rehearsal
    rows, months = _blade_rows(season, chosen), len(rehearsal.teams)
    planned = sorted((rows[blade] for blade in chosen.campaign.queue), key=lambda row: row["month"])
    for order, row in enumerate(planned, 1):
        row["order"] = order
    by_month = [[row for row in planned if row["month"] == month_text(season.start + month)] for month in range(months)]
    schedule = [
        {
            "month": jobs[0]["month"],
            "repairs": len(jobs),
            "teams": min(int(teams), len({job["turbine"] for job in jobs})),
        }
        for jobs, teams in zip(by_month, rehearsal.teams, strict=True)
        if jobs
    ]
    deferred = sorted((row for row in rows if row["decision"] == "defer"), key=lambda row: -row["pof"])
    failed, names = int(season.failed.sum()), np.array([row["turbine"] for row in rows[::BLADES]], object)
    return {
        "as_of": advice["as_of"],
        "scenario": advice["scenario"],
        "currency": model.scenario.currency,
        "season": [month_text(season.start), month_text(season.start + months - 1)],
        "risk_until": month_text(season.following),
        "turbines": section.turbines,
        **_figures(season, chosen),
        "cost_parts": dict(zip(PART_NAMES, rehearsal.spent.mean(axis=0).round().tolist(), strict=False)),
        "turbine_hours_stopped": round(float(rehearsal.work_hours.mean())),
        "expected_failures_without_work": round(float(season.failing[-1, ~season.failed].sum()), _DECIMALS),
        "schedule": schedule,
        "inspect": names[chosen.inspect].tolist(),
        "act_now": sorted((row for row in rows if row["act_now"]), key=lambda row: -row["pof_before_season"]),
        "replacements": failed,
        "replacement_cost": round(charter_cost(model, section.lift_severity, failed)[0]) if failed else 0,
        "planned": planned,
        "deferred": deferred,
        "budget_curve": [_figures(season, option) for option in curve],
        "other_damage": advice["other_damage"],
        "learned": advice["learned"],
        "backtest": advice["backtest"],
        "logs": advice["logs"],
        "assumptions": [*advice["assumptions"], *_assumptions(season, advice, scenario_turbines)],
        "warnings": [
            *dict.fromkeys([*model.single.warnings, *advice["warnings"], *_warnings(season, planned, advice)])
        ],
    }


def _figures(season: Season, option: Option) -> dict[str, Any]:
    spent, queue = option.rehearsal.spent.sum(axis=1), option.campaign.queue
    busy = np.unique(option.campaign.months[queue])
    return {
        "budget": option.budget if math.isfinite(option.budget) else None,
        "teams": int(option.rehearsal.teams[busy].max(initial=0)),
        "repairs": len(queue),
        "drone_round": bool(option.inspect.any()),
        "cost": round(float(spent.mean())),
        "cost_low": round(float(np.quantile(spent, 0.05))),
        "cost_high": round(float(np.quantile(spent, 0.95))),
        "all_done_chance": round(float((option.rehearsal.done[:, queue] != NOT_DONE).all(axis=1).mean()), _DECIMALS),
        "expected_failures": round(float(option.risk[~season.failed].sum()), _DECIMALS),
        "gain_forgone": round(float(_gains(season) @ (option.rehearsal.done == NOT_DONE).mean(axis=0))),
    }


def _gains(season: Season) -> np.ndarray:
    return np.maximum(season.gains.by_month.max(axis=1), 0)


def _blade_rows(season: Season, option: Option) -> list[dict[str, Any]]:
    blades, done, months = season.blades, option.rehearsal.done, option.campaign.months
    damage = blades.beliefs.damage(season.start - blades.beliefs.as_of)[blades.places]
    major = blades.chance_of(season.model.scenario.missions.severity_from_damage[2], season.following)
    usual = np.sort(np.where(done == NOT_DONE, len(season.failing_again) - 1, done), axis=0)[len(done) // 2]
    figures = {
        **dict(zip(("damage", "damage_low", "damage_high"), damage.T, strict=True)),
        "rate": season.outlooks["rate"],
        "pof_before_season": season.failing[0],
        "pof": option.risk,
        "pof_if_deferred": season.failing[-1],
        "major_chance_if_deferred": major,
    }
    rows, gains, first_year = [], _gains(season), 1970 + season.start // 12
    for blade, advice in enumerate(blades.advice):
        planned, due = months[blade] != DEFERRED, np.flatnonzero(season.gains.due[blade, 1:])
        waits = not planned and not season.failed[blade]
        rows.append(
            {
                "decision": "repair" if planned else "defer" if waits else "replace",
                "order": None,
                "month": month_text(season.start + usual[blade]) if planned else None,
                **{key: advice[key] for key in ("turbine", "blade", "last_finding_logged", "last_finding_month")},
                "last_repair_month": advice["last_repair_month"],
                **{key: round(float(values[blade]), _DECIMALS) for key, values in figures.items()},
                "gain": round(float(gains[blade])),
                "done_chance": round(float((done[:, blade] != NOT_DONE).mean()), _DECIMALS) if planned else None,
                "due_year": first_year + (1 if gains[blade] else 1 + int(due[0]))
                if waits and (gains[blade] or len(due))
                else None,
                "act_now": _act_now(season, blade),
            }
        )
    return rows


def _act_now(season: Season, blade: int) -> str | None:
    if season.blades.advice[blade]["stop_advised"]:
        return "its findings call for a stop: look at it now"
    if season.failed[blade]:
        return "it has probably failed by the season's start: look at it now"
    return "it may fail before the season opens" if season.failing[0, blade] > URGENT_CHANCE else None


def _assumptions(season: Season, advice: dict[str, Any], scenario_turbines: int) -> list[str]:
    section, scenario = season.model.section, season.model.scenario
    penalty = money(scenario.failure_penalty, scenario.currency)
    texts = [
        described_prices(scenario),
        f"A failed blade is weighed at a jack-up's charter, the lost energy and a penalty of "
        f"{penalty}. Deferring counts on a drone round in each later season in which one pays.",
        f"Costs and months come from {RUNS} simulated seasons of {season.model.single.source.name} weather, in which "
        f"{100 * FARM_SHARE:.0f} % of the doubt about each blade is common to the farm. The rotors never slow in rain.",
    ]
    if section.turbines != scenario_turbines:
        texts.append(
            f"The plan covers the logs' {section.turbines:,} turbines; the scenario has {scenario_turbines:,}."
        )
    if len(set(season.blades.commissioned % 12)) > 1:
        texts.append(
            "Each turbine's end of life is moved by up to six months, to the farm's most usual calendar month."
        )
    return texts


def _warnings(season: Season, planned: list[dict[str, Any]], advice: dict[str, Any]) -> list[str]:
    warnings = []
    if len(sites := [shown(farm["site"] or "") for farm in advice["farm_rates"]]) > 1:
        warnings.append(f"the logs have several sites, which this plan takes to share teams and weather: {some(sites)}")
    blind = sum(not row["last_finding_month"] and not row["last_repair_month"] for row in planned)
    if blind:
        warnings.append(f"{blind:,} planned blade(s) have no finding in the logs; inspect them before you book teams")
    return warnings
