"""``lee evaluate``, ``lee report`` and ``lee recommend``: one turbine's policies."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import AsJson, Baseline, Lifetimes, PolicyNames, Sampling, ScenarioName, Scheduler, Seed, Threads
from .output import show


def evaluation(
    policies: PolicyNames,
    scenario: ScenarioName = "cs1",
    lifetimes: Lifetimes = 5000,
    seed: Seed = 0,
    sampling: Sampling = "stratified",
    baseline: Baseline = "ac-0.3",
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Compare policies by cost and risk over the same simulated lives."""
    from ..api.comparison import evaluate

    result = evaluate(
        policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads,
        scheduler=scheduler, progress=True,
    )  # fmt: skip
    show(result, as_json, warned=False)


def report(
    policies: PolicyNames,
    scenario: ScenarioName = "cs1",
    out: Annotated[Path, Option(help="The page to write.")] = Path("report.html"),
    max_pof: Annotated[
        float | None, Option(help="Choose the cheapest policy whose probability of failure is within this, 0 to 1.")
    ] = None,
    lives_csv: Annotated[Path | None, Option(help="Also write each policy's result in each life.")] = None,
    lifetimes: Lifetimes = 5000,
    seed: Seed = 0,
    sampling: Sampling = "stratified",
    baseline: Baseline = "ac-0.3",
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Compare policies in one HTML page of plots that works offline."""
    from ..api.comparison import write_report

    result = write_report(
        policies, scenario, lifetimes, seed, out=out, max_pof=max_pof, lives_csv=lives_csv, sampling=sampling,
        baseline=baseline, threads=threads, progress=True,
    )  # fmt: skip
    show(result, as_json, warned=False)
    if not as_json:
        print(f"Report: {out}" + (f"\nLives: {lives_csv}" if lives_csv else ""))


def recommendation(
    months_since_repair: Annotated[int, Option(help="Months since the last repair, or since commissioning.")],
    months_left: Annotated[int, Option(help="Months to decommissioning.")],
    damage: Annotated[float, Option(help="Estimated largest damage, 0 to 1.")],
    month: Annotated[int, Option(help="Calendar month, 1 to 12.")],
    rate: Annotated[float, Option(help="Estimated growth of damage in a year.")],
    agent: Annotated[str, Option(help="cs1, cs2, model-free-cs1, model-free-cs2 or an agent file.")] = "cs1",
    as_json: AsJson = False,
) -> None:
    """Ask an agent what to do with one blade this month."""
    from ..api.recommendation import recommend

    result = recommend(
        months_since_repair=months_since_repair, months_left=months_left, damage=damage, month=month, rate=rate,
        agent=agent,
    )  # fmt: skip
    show(result, as_json)
