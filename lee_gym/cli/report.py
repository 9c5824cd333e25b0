"""``lee report``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..terminal import print_json
from .options import AsJson, Baseline, Lifetimes, PolicyNames, Sampling, ScenarioName, Seed, Threads


def command(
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
    from ..evaluation.compare import plan_study
    from ..evaluation.pareto import cheapest_within, pareto_front
    from ..evaluation.table import print_comparison
    from ..report.findings import choice
    from ..report.looks import policy_looks
    from ..report.page import check_request, write_report

    check_request(out, max_pof, lives_csv, scenario, baseline, *policies)
    study = plan_study(policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads)
    summary = write_report(
        study, out, max_pof=max_pof, lives_csv=lives_csv, arguments=[*policies, "--scenario", scenario]
    )
    if as_json:
        chosen = cheapest_within(summary["policies"], max_pof)
        front = [study.names[index] for index in pareto_front(summary["policies"])]
        name = None if chosen is None else study.names[chosen]
        print_json(summary | {"pareto_front": front, "max_pof": max_pof, "choice": name})
        return
    print_comparison(summary)
    if max_pof is not None:
        print(choice(summary, policy_looks(summary), max_pof))
    print(f"Report: {out}" + (f"\nLives: {lives_csv}" if lives_csv else ""))
