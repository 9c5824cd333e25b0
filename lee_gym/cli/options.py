"""Options that several subcommands share."""

from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on stdout.")]
ScenarioName = Annotated[str, typer.Option("--scenario", help="cs1, cs2, cs1-calendar, or a scenario's YAML file.")]
Seed = Annotated[int, typer.Option("--seed", help="Seed of all random streams.")]
