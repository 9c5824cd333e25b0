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
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run the lives on the Dask cluster at this address."),
]

# For the commands that learn from a farm's logs.
AsOf = Annotated[str | None, typer.Option(help="The present month, such as 2026-09. Default: this one.")]
ScaleName = Annotated[
    str | None, typer.Option(help="The categories' scale: severity (the default), iea46, epri or a YAML file.")
]
RecordsFrom = Annotated[
    str | None, typer.Option(help="The month since which all repairs are logged. Default: that of the first row.")
]
Unlisted = Annotated[
    str | None, typer.Option(metavar="unknown|clean", help="What a turbine with no row in an inspection round was.")
]
ErosionTypes = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Count this type of damage as erosion. May be given again.")
]
LearnRate = Annotated[bool, typer.Option(help="Learn the farm's erosion rate, or keep the scenario's.")]
