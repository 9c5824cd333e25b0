"""Compare a farm's policies, given by name, by cost and risk: the work of ``lee farm compare``."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, check_integer, check_seed
from ..planning.farm_bound import farm_bound
from ..policies.farm import FarmPolicy, Yearly, life_years, make_planner
from ..scenario import Scenario, described_prices
from ..simulation.farm.model import FarmModel, build_farm
from ..simulation.farm.records import CATEGORIES, JACK_UP, PART_NAMES
from ..simulation.records import total_cost
from ..simulation.streams import TUNING_SEED
from ..terminal import finite_or_none, progress_bar
from .compare import MAX_POLICIES, policy_metrics, study_summary, with_error
from .farm_lives import activities, event_rows, run_lives, simulate_farm
from .metrics import Sample
from .sampling import STRATA, Design
from .workers import Workers

SOLVED_NAMES = ("yearly-best", "planner", "independent")  # these take seconds to make
_TUNING_TURBINES = 9600  # over all tuning lives


def farm_policy(name: str, model: FarmModel, workers: Workers) -> FarmPolicy:
    text = name.lower()
    if text == "yearly-best":
        return best_yearly(model, workers)
    if text in SOLVED_NAMES:
        return make_planner(model, together=text == "planner")
    rule = re.fullmatch(r"yearly-(\d{1,4})(?:-every-(\d{1,4}))?(?:-until-(\d{1,4}))?(?:-slow-(\d{1,4}))?", text)
    if not rule:
        known = ", ".join(("yearly-K", "yearly-K-every-N-until-YEAR-slow-L", *SOLVED_NAMES))
        raise InputError(f"a farm's policy is one of {known}, not {name!r}")
    if rule[4] and model.scenario.slowing is None:
        raise InputError(f"{name} needs a scenario with `slowing`; {model.scenario.name} has none")
    return Yearly(
        check_integer(f"the category of {name}", int(rule[1]), 1, CATEGORIES),
        check_integer(f"the interval of {name}", int(rule[2] or 1), 1, 100),
        check_integer(f"the last year of {name}", int(rule[3]), 1, life_years(model)) if rule[3] else None,
        check_integer(f"the level of {name}", int(rule[4] or 0), 0, model.scenario.slowing_levels - 1),
    )


def best_yearly(model: FarmModel, workers: Workers) -> Yearly:
    """The rule of least mean reported cost: the best of a coarse grid, then downhill until no neighbour is better."""
    years, levels = life_years(model), model.scenario.slowing_levels
    design = Design(STRATA * min(max(_TUNING_TURBINES // (STRATA * model.section.turbines), 3), 30), TUNING_SEED)
    costs: dict[Yearly, float] = {}

    def cheapest(rules: list[Yearly]) -> Yearly:
        if new := [rule for rule in dict.fromkeys(rules) if rule not in costs]:
            means = total_cost(simulate_farm(model, new, design, workers)) @ design.sample().weights
            costs.update(zip(new, means, strict=True))
        return min(costs, key=costs.__getitem__)

    def neighbours(rule: Yearly) -> list[Yearly]:
        limits = {
            "category": (1, CATEGORIES),
            "every_years": (1, years),
            "last_year": (1, years),
            "level": (0, levels - 1),
        }
        steps = [(name, step) for name in limits for step in (-1, 1)] + [("last_year", -2), ("last_year", 2)]
        moved = ((name, getattr(rule, name) + step) for name, step in steps)
        return [replace(rule, **{name: to}) for name, to in moved if limits[name][0] <= to <= limits[name][1]]

    grid = ((2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 1))
    best = cheapest([Yearly(*pair, max(years - 2, 1), level) for pair in grid for level in {0, levels // 2}])
    while (better := cheapest(neighbours(best))) != best:
        best = better
    return best


MAX_TURBINE_LIVES = 50_000_000  # turbines × lifetimes × policies
FEW_LIVES = 200
_COUNTED = ("inspection", "minor repair", "major repair", "replacement")
_MOBILISATIONS = ("drone_mobilisations", "team_mobilisations", "charters")


@dataclass(frozen=True, eq=False)
class FarmComparison:
    model: FarmModel
    design: Design
    policies: dict[str, FarmPolicy]  # those asked for
    totals: np.ndarray  # (policies, lifetimes)
    summary: dict[str, Any]  # what ``lee farm compare --json`` prints

    def event_columns(self) -> dict[str, list[Any]]:
        """The first life's log under each policy, as a table."""
        rows = [
            {"policy": name} | row
            for name, policy in self.policies.items()
            for row in event_rows(run_lives(self.model, policy, self.design, range(1), logged=True))
        ]
        unit = self.model.scenario.currency.lower()
        money = {key: f"{key}_{unit}" for key in ("cost", "present_value")}
        return {money.get(key, key): [row[key] for row in rows] for key in (rows[0] if rows else ["policy"])}


def study_farm(
    policies: Sequence[str],
    scenario: Scenario,
    lifetimes: int = 400,
    seed: int = 0,
    *,
    sampling: str = "stratified",
    baseline: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> FarmComparison:
    """Run named policies over the same lives of a farm. The arguments are those of :func:`lee_gym.evaluate`.

    The baseline is the first policy, unless one is named.
    """
    asked = list(dict.fromkeys(policies))
    check_integer("the number of policies", len(asked), 1, MAX_POLICIES)
    baseline = baseline or asked[0]
    names = list(dict.fromkeys([*asked, baseline]))
    design = Design(check_integer("lifetimes", lifetimes, 1, MAX_TURBINE_LIVES), check_seed(seed), sampling)
    with Workers(threads, scheduler) as workers:
        model = build_farm(scenario)
        check_integer("lifetimes", lifetimes, 1, MAX_TURBINE_LIVES // (len(names) * model.section.turbines))
        errors_first = sorted(names, key=lambda name: name.lower() in SOLVED_NAMES)
        made = {name: farm_policy(name, model, workers) for name in errors_first}
        with progress_bar("Simulating lives", design.lifetimes, progress) as advance:
            totals = simulate_farm(model, [made[name] for name in names], design, workers, advance)

    sample, reference, rows = design.sample(), totals[names.index(baseline)], []
    for name, own in zip(asked, totals, strict=False):
        rows.append({"name": name} | _farm_metrics(own, reference, sample, model))
        if name.lower() == "yearly-best":
            rows[-1]["tuned_rule"] = str(made[name])
    few = f"with under {FEW_LIVES} lives, rare failures may be missed and the intervals too narrow"
    warnings = [*model.single.warnings, *[few] * (design.lifetimes < FEW_LIVES)]
    summary = study_summary(model.single, design, rows, baseline, total_cost(reference), farm_bound(model), warnings)
    summary |= {"bound_is_approximate": True, "turbines": model.section.turbines, "teams": model.section.teams.count}
    summary |= {"yearly_budget": model.section.yearly_budget, "assumptions": [described_prices(model.scenario)]}
    return FarmComparison(model, design, {name: made[name] for name in asked}, totals[: len(asked)], summary)


def _farm_metrics(totals: np.ndarray, reference: np.ndarray, sample: Sample, model: FarmModel) -> dict[str, Any]:
    more_failures = sample.mean(totals["failures"] - reference["failures"])
    names = np.array(activities(model))
    counts = {f"{name}s".replace(" ", "_"): totals["jobs"][:, names == name].sum(axis=1) for name in _COUNTED}
    counts |= dict(zip(_MOBILISATIONS, totals["mobilisations"].T, strict=True))
    return {
        **policy_metrics(totals, total_cost(reference), sample, model.scenario),
        **with_error("failures", sample.mean(totals["failures"])),
        **with_error("failures_difference", more_failures),
        "failures_difference_ci": [finite_or_none(edge) for edge in more_failures.interval],
        "maintenance_parts": {part: sample.mean(totals[f"cost_{part}"]).value for part in PART_NAMES[: JACK_UP + 1]},
        "counts": {name: sample.mean(values).value for name, values in counts.items()},
    }
