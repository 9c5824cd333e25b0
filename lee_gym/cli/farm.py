"""``lee advise``, ``lee log`` and ``lee farm``: a farm's logs, plans and policies."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from .options import (
    AsJson,
    AsOf,
    ErosionTypes,
    LearnRate,
    Lifetimes,
    RecordsFrom,
    Sampling,
    ScaleName,
    ScenarioName,
    Scheduler,
    Seed,
    Threads,
    Unlisted,
)
from .output import show
from .reading import with_log_options, with_read_options


@with_log_options(damage=("damage", "the damage from 0 to 1"))
@with_read_options
def advice(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="CSV or xlsx files of inspections and repairs.")],
    options: Any,
    log_options: Any,
    scenario: ScenarioName = "cs1",
    as_of: AsOf = None,
    out: Annotated[Path | None, Option(help="Write the advice to this .html page, or .csv or .xlsx table.")] = None,
    scale: ScaleName = None,
    records_from: RecordsFrom = None,
    unlisted: Unlisted = None,
    erosion_type: ErosionTypes = None,
    learn_rate: LearnRate = True,
    weather: Annotated[
        list[Path] | None,
        Option(metavar="FILE...", help="The wind and rain that the site had, as for `lee site read`."),
    ] = None,
    agent: Annotated[str | None, Option(help="Ask a DQN instead of the planner: cs1, cs2 or an agent file.")] = None,
    update_scenario: Annotated[
        Path | None, Option(help="Write a scenario whose coating is fitted to the log to this YAML file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what to do with each blade of an inspection log this month, most urgent first."""
    from ..api.advice import advise

    result = advise(
        logs, scenario, as_of=as_of, out=out, scale=scale, records_from=records_from, unlisted=unlisted,
        learn_rate=learn_rate, weather=weather, weather_keywords=options, agent=agent, update_scenario=update_scenario,
        erosion_types=erosion_type, **log_options,
    )  # fmt: skip
    show(result, as_json, out, update_scenario)


log = Typer(help="Check how inspection and repair logs are read.")


@log.command()
@with_log_options(damage=("damage", "the damage from 0 to 1"))
def read(
    logs: Annotated[list[Path], Argument(metavar="FILE...", help="CSV or xlsx files of inspections and repairs.")],
    log_options: Any,
    scenario: ScenarioName = "cs1",
    scale: ScaleName = None,
    erosion_type: ErosionTypes = None,
    as_json: AsJson = False,
) -> None:
    """Say what is understood of logs: sheets, columns, rows, turbines and findings."""
    from ..api.advice import read_log

    show(read_log(logs, scenario, scale=scale, erosion_types=erosion_type, **log_options), as_json)


farm = Typer(help="Compare policies for a whole farm, and plan its next season.")

FarmScenario = Annotated[str, Option("--scenario", help="north-sea, or a scenario's YAML file with a farm section.")]


@farm.command()
def compare(
    policies: Annotated[
        list[str], Argument(metavar="POLICY...", help="yearly-K, yearly-best, independent or planner.")
    ],
    scenario: FarmScenario = "north-sea",
    lifetimes: Lifetimes = 400,
    seed: Seed = 0,
    sampling: Sampling = "stratified",
    baseline: Annotated[str | None, Option(help="The policy that percentages refer to. Default: the first.")] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    events: Annotated[Path | None, Option(help="Write each policy's log of the first life as CSV or xlsx.")] = None,
    out: Annotated[Path | None, Option(help="Also write the comparison as an HTML page.")] = None,
    as_json: AsJson = False,
) -> None:
    """Compare a farm's policies by cost and risk over the same simulated lives."""
    from ..api.farm import compare_farm

    result = compare_farm(
        policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads,
        scheduler=scheduler, events=events, out=out, progress=True,
    )  # fmt: skip
    show(result, as_json, events, out, warned=False)


@farm.command()
@with_log_options(damage=("damage", "the damage from 0 to 1"))
def plan(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="CSV or xlsx files of inspections and repairs.")],
    log_options: Any,
    scenario: FarmScenario = "north-sea",
    out: Annotated[Path | None, Option(help="Write the plan to this .html page, .xlsx workbook or .csv.")] = None,
    as_of: AsOf = None,
    start: Annotated[str | None, Option(help="The first month of work, such as 2027-04. Default: the next.")] = None,
    budget: Annotated[float | None, Option(help="For drones, teams and materials. Default: the scenario's.")] = None,
    teams: Annotated[int | None, Option(help="The most that can be hired. Default: the scenario's.")] = None,
    scale: ScaleName = None,
    records_from: RecordsFrom = None,
    unlisted: Unlisted = None,
    erosion_type: ErosionTypes = None,
    learn_rate: LearnRate = True,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Plan the next season from inspection logs: blades, months, teams, cost and risk."""
    from ..api.farm import plan_farm

    result = plan_farm(
        logs, scenario, as_of=as_of, start=start, budget=budget, teams=teams, out=out, scale=scale,
        records_from=records_from, unlisted=unlisted, learn_rate=learn_rate, seed=seed, erosion_types=erosion_type,
        **log_options,
    )  # fmt: skip
    show(result, as_json, out)
