"""Compare one turbine's policies."""

import os
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import check_number
from ..evaluation.compare import Policies, Study, plan_study
from ..evaluation.pareto import cheapest_within, pareto_front
from ..evaluation.traces import Traces
from ..evaluation.workers import Workers
from ..files.atomic import check_output
from ..present.comparison import comparison_document
from ..present.report import Simulated, report_document, write_lives
from ..scenario import ScenarioLike
from .result import FilePath, Result, result_of


class Comparison(Result):
    _describe = staticmethod(comparison_document)


def evaluate(
    policies: Policies,
    scenario: ScenarioLike = "cs1",
    lifetimes: int = 5000,
    seed: int = 0,
    *,
    sampling: str = "stratified",
    baseline: str = "ac-0.3",
    threads: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Result:
    """Compare policies by cost and risk over the same simulated lives, as `lee evaluate` does.

    VaR is the 95th percentile of lifetime cost and CVaR the mean above it, as in Contreras and Kolios (2024).

    Args:
        policies: [names](policies.md) such as `ac-X`, `tbr-N`, `ac-best`, `smooth-best`, `planner` and `dqn-cs1`,
            or agent files. In Python, also models with stable-baselines3's `predict`, or objects whose `act` maps
            (n, 5) observations to n actions; or a mapping from the names to show to any of those.
        scenario: `cs1`, `cs2`, another shipped name or a YAML file. In Python, also a mapping of fields, or the result
            of `load_scenario`.
        lifetimes: the number of simulated lives.
        seed: decides the lives; every policy meets the same ones.
        sampling: `stratified` oversamples fast coatings and weights them back; `plain` does not.
        baseline: the policy that ratios refer to.
        threads: all cores by default. The result does not depend on it. In Python, one if your own policy takes part.
        scheduler: the address of a Dask scheduler, whose workers then run the lives. It needs the `dask` extra.
        progress: show a bar if stderr is a terminal.

    Returns:
        [These keys](policies.md#compare-policies), with money in the scenario's currency. Its table has a row for each
            policy, and its plot their mean costs.

    Examples:
        >>> import lee_gym
        >>> result = lee_gym.evaluate(["ac-0.3", "tbr-6"], "cs1", lifetimes=100)
        >>> result["policies"][0]["mean_ratio"]
        1.0
        >>> result.to_frame()[["mean", "median", "var95", "cvar95", "pof"]].shape
        (2, 5)
    """
    with Workers(threads, scheduler) as workers:
        study = plan_study(policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads)
        totals = study.run(progress=progress, workers=workers)
    return Comparison(study.summary(totals))


def write_report(
    policies: Policies,
    scenario: ScenarioLike = "cs1",
    lifetimes: int = 5000,
    seed: int = 0,
    *,
    out: FilePath = "report.html",
    max_pof: float | None = None,
    lives_csv: FilePath | None = None,
    sampling: str = "stratified",
    baseline: str = "ac-0.3",
    threads: int | None = None,
    progress: bool = False,
) -> Result:
    """Compare policies as `evaluate` does, and write [one offline page of plots](report.md), as `lee report` does.

    Args:
        policies: as for `evaluate`.
        scenario: as for `evaluate`.
        lifetimes: the number of simulated lives.
        seed: decides the lives.
        out: the .html page to write.
        max_pof: choose the cheapest policy whose probability of failure, from 0 to 1, is within this.
        lives_csv: a .csv file for each policy's result in each life.
        sampling: `stratified` or `plain`.
        baseline: the policy that ratios refer to.
        threads: all cores by default.
        progress: show a bar if stderr is a terminal.

    Returns:
        That of `evaluate`, with `pareto_front`, `max_pof` and `choice`.

    Examples:
        >>> import lee_gym
        >>> lee_gym.write_report(["tbr-4", "tbr-14"], lifetimes=100, out="report.html", max_pof=0.1)["choice"]
        'tbr-4'
    """
    inputs = [scenario, baseline, *(policies if isinstance(policies, list | tuple) else [policies])]
    if max_pof is not None:
        check_number("--max-pof, a probability,", max_pof, 0, 1)
    check_output(Path(out), *inputs, suffixes=(".html", ".htm"))
    if lives_csv is not None:
        check_output(Path(lives_csv), *inputs, suffixes=(".csv",))
    study = plan_study(policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads)
    arguments = [*study.names, "--scenario", scenario_argument(scenario)]
    result = report_study(study, out, arguments, max_pof=max_pof, lives_csv=lives_csv, progress=progress)
    chosen = cheapest_within(result["policies"], max_pof)
    front = [study.names[index] for index in pareto_front(result["policies"])]
    result.update(pareto_front=front, max_pof=max_pof, choice=None if chosen is None else study.names[chosen])
    return result


def report_study(
    study: Study,
    out: FilePath,
    arguments: Sequence[str] = (),
    *,
    max_pof: float | None = None,
    lives_csv: FilePath | None = None,
    progress: bool = True,
) -> Result:
    """Run a study and write its page. ``arguments`` name the policies and the scenario in the command that it shows."""
    scenario, design, sample = study.model.scenario, study.design, study.design.sample()
    traces = Traces(scenario, len(study.policies), sample.weights)
    flags = {
        "lifetimes": design.lifetimes,
        "seed": design.seed,
        "sampling": design.sampling,
        "baseline": study.baseline,
    }
    command = command_line(["report", *arguments], flags | {"max-pof": max_pof})
    lives = Simulated(scenario, sample, study.run(traces, progress), command, traces, max_pof)
    result = result_of(study.summary(lives.totals), report_document, lives)._written(out)
    if lives_csv is not None:
        write_lives(Path(lives_csv), study.names, lives)
    return result


def scenario_argument(scenario: ScenarioLike) -> str:
    return str(scenario) if isinstance(scenario, str | os.PathLike) else "THE_SCENARIO_BELOW.yaml"


def command_line(words: Sequence[str], flags: Mapping[str, object]) -> str:
    given = [word for flag, value in flags.items() if value is not None for word in (f"--{flag}", str(value))]
    return shlex.join(["lee", *words, *given])
