"""``lee scenario init`` and ``lee examples``: files to start from."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from ..terminal import print_json, say

AsJson = Annotated[bool, Option("--json", help="Print only JSON on stdout.")]


def init(
    file: Annotated[Path | None, Argument(help="The same as --out.")] = None,
    out: Annotated[Path | None, Option(help="The file to write. Default: scenario.yaml.")] = None,
    currency: Annotated[str, Option(help="The currency of your prices, such as EUR.")] = "GBP",
    exchange_rate_per_gbp: Annotated[
        float | None, Option(help="How much of it a pound buys, to convert the figures to start from.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a short, commented scenario with the figures that an operator must replace."""
    from ..api.starters import init_scenario

    if file and out:
        raise InputError("name the file once, with or without --out")
    path = init_scenario(out or file or "scenario.yaml", currency=currency, exchange_rate_per_gbp=exchange_rate_per_gbp)
    if as_json:
        return print_json({"scenario": str(path), "currency": currency.strip().upper()})
    say(f"Wrote {path}. Replace its figures with your own, and give it as --scenario.")


def examples(
    folder: Annotated[Path, Argument(help="It is made if it is missing.")] = Path("examples"), as_json: AsJson = False
) -> None:
    """Write the tutorials' example files, all simulated, into a folder."""
    from ..api.starters import example_files, write_examples

    write_examples(folder)
    files = [str(folder / name) for name in example_files()]
    if as_json:
        return print_json({"folder": str(folder), "files": files})
    print("Wrote these simulated examples:", *files, sep="\n  ")
