"""Compare one turbine's policies."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from ..evaluation.compare import Policies, plan_study
from ..evaluation.pareto import cheapest_within, pareto_front
from ..evaluation.workers import Workers
from ..present.comparison_table import print_comparison
from ..scenario import ScenarioLike
from .result import FilePath, Printed, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison(Printed):
    tables = ("policies",)

    def plot(self) -> "Figure":
        from ..present.headline import headline_figure

        return headline_figure([self])

    def _print(self) -> None:
        print_comparison(self)
        if self.get("max_pof") is not None:
            from ..present.findings import choice
            from ..present.looks import policy_looks

            print(choice(self, policy_looks(self), self["max_pof"]))


# PyYAML writes a subclass of dict as a Python object, or refuses it. A comparison must pass wherever a dict does.
for _dumper in {yaml.SafeDumper, yaml.Dumper, getattr(yaml, "CSafeDumper", yaml.SafeDumper)}:
    _dumper.add_multi_representer(Result, yaml.SafeDumper.represent_dict)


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
        policies: [names](policies.md), agent files, models with stable-baselines3's `predict`, or objects whose `act`
            maps (n, 5) observations to n actions; or a mapping from the names to show to any of those.
        scenario: a shipped name, a YAML file's path, a mapping of fields, or the result of `load_scenario`.
        lifetimes: the number of simulated lives.
        seed: decides the lives; every policy meets the same ones.
        sampling: `stratified` oversamples fast coatings and weights them back; `plain` does not.
        baseline: the policy that ratios refer to.
        threads: all cores by default, but one if a policy of your own takes part. The result does not depend on it.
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
    from ..present.page import check_request, write_study_page

    given = list(policies) if isinstance(policies, list | tuple) else [policies]
    page, lives = Path(out), None if lives_csv is None else Path(lives_csv)
    check_request(page, max_pof, lives, scenario, baseline, *given)
    study = plan_study(policies, scenario, lifetimes, seed, sampling=sampling, baseline=baseline, threads=threads)
    named = str(scenario) if isinstance(scenario, str | os.PathLike) else "THE_SCENARIO_BELOW.yaml"
    summary = write_study_page(
        study, page, max_pof=max_pof, lives_csv=lives, arguments=[*study.names, "--scenario", named], progress=progress
    )
    chosen = cheapest_within(summary["policies"], max_pof)
    front = [study.names[index] for index in pareto_front(summary["policies"])]
    return Comparison(
        summary, pareto_front=front, max_pof=max_pof, choice=None if chosen is None else study.names[chosen]
    )
