"""``lee advise``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..files.atomic import check_output
from ..terminal import print_json, warn
from .options import AsJson, ScenarioName


def command(
    log: Annotated[Path, Argument(help="CSV or xlsx with turbine, date, event, and damage or severity.")],
    scenario: ScenarioName = "cs1",
    as_of: Annotated[str | None, Option(help="The month to advise for, such as 2026-09. Default: this one.")] = None,
    agent: Annotated[str | None, Option(help="Ask a DQN instead of the planner: cs1, cs2 or an agent file.")] = None,
    out: Annotated[Path | None, Option(help="Write the advice to this .csv or .xlsx file.")] = None,
    update_scenario: Annotated[
        Path | None, Option(help="Write a scenario whose coating is fitted to the log to this YAML file.")
    ] = None,
    date_order: Annotated[str | None, Option(help="dmy or mdy, for dates such as 01/02/2024.")] = None,
    as_json: AsJson = False,
) -> None:
    """Say what to do with each turbine of an inspection log this month, most urgent first."""
    from ..advice.coating_fit import fit_coating
    from ..advice.fleet import advise, as_of_month
    from ..advice.log import read_log
    from ..advice.table import print_advice
    from ..advice.updated_scenario import check_not_extended, describe_fit, write_updated_scenario
    from ..files.table_writer import check_table_output, write_table
    from ..policies.agent import load_agent
    from ..scenario_file import load_scenario

    month, settings = as_of_month(as_of, date_order), load_scenario(scenario)
    if out:
        check_table_output(out, log)
    if update_scenario:
        check_not_extended(check_output(update_scenario, log, suffixes=(".yaml", ".yml")), scenario)
    network = None if agent is None else load_agent(agent)
    fleet = read_log(log, settings, month, date_order)

    fit = fit_coating(fleet, settings) if update_scenario else None
    result = advise(fleet, settings, network)
    if out:
        write_table(out, {key: [advice[key] for advice in result["turbines"]] for key in result["turbines"][0]})
    if update_scenario and fit:
        write_updated_scenario(update_scenario, scenario, fit, result["as_of"])
        result["coating_fit"] = fit.summary

    for message in result["warnings"]:
        warn(message)
    if as_json:
        return print_json(result)
    print_advice(result)
    if out:
        print(f"\nWrote {out}.")
    if fit:
        print(f"\n{describe_fit(fit.summary)}\nWrote {update_scenario}. The advice above still uses {settings.name}.")
