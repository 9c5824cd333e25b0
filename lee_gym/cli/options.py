"""Options that several subcommands share."""

from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on stdout.")]
ScenarioName = Annotated[str, typer.Option("--scenario", help="cs1, cs2, cs1-calendar, or a scenario's YAML file.")]
Seed = Annotated[int, typer.Option("--seed", help="Seed of all random streams.")]
PolicyNames = Annotated[
    list[str],
    typer.Argument(
        metavar="POLICY...", help="ac-X, tbr-N, sm-12, ac-best, tbr-best, planner, dqn-cs1, dqn-cs2 or an agent file."
    ),
]
Lifetimes = Annotated[int, typer.Option("--lifetimes", help="How many lives to simulate.")]
Sampling = Annotated[str, typer.Option("--sampling", help="stratified (narrower intervals) or plain.")]
Baseline = Annotated[str, typer.Option("--baseline", help="The policy that percentages refer to.")]
Threads = Annotated[int | None, typer.Option("--threads", help="All cores by default. Results do not depend on it.")]
