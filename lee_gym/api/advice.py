"""This month's advice from a farm's logs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from ..errors import InputError
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..files.table_writer import write_table
from ..operations.advice import form_advice
from ..operations.coating_update import describe_fit
from ..policies.agent import Agent
from ..present.advice_table import action_text, print_advice
from ..scenario import ScenarioLike, load_scenario
from ..scenario.writing import check_not_extended, write_updated_scenario
from .inputs import (
    LogKeywords,
    MonthLike,
    TablesLike,
    WeatherKeywords,
    date_flag,
    log_inputs,
    log_options,
    read_options,
)
from .recommendation import as_agent
from .result import FilePath, Printed, Result, Rows, check_page_or_table, is_page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = 30
_ALONE = (
    "The scenario's farm section is not used here: each repair sails alone, in any month, at the prices of `missions`. "
    "`lee farm plan` keeps to the farm's season, teams and budget."
)


class _AdviceResult(Printed):
    tables = ("turbines", "blades", "other_damage", "farm_rates")

    def _rows(self, table: str) -> Rows:
        if table == "blades":
            return ({"turbine": one["turbine"]} | blade for one in self["turbines"] for blade in one["blades"])
        left_out = ("blades", "slowing")
        return (
            {key: value for key, value in row.items() if key not in left_out}
            | ({"slowing": row["slowing"]} if row.get("slowing") else {})
            for row in self[table]
        )

    def plot(self) -> "Figure":
        from ..present.plain_plots import interval_figure

        turbines = self["turbines"]
        points = {
            f"{one['turbine']}: {action_text(one)}": (one["damage"], one["damage_low"], one["damage_high"])
            for one in turbines[:_PLOTTED]
        }
        which = f"the {_PLOTTED} most urgent of {len(turbines):,}" if len(turbines) > _PLOTTED else "most urgent first"
        label = "Damage of the worst blade, with its 90 % interval"
        return interval_figure(points, label, f"Advice for {self['as_of']}, {which}", (0, 1))

    def _print(self) -> None:
        print_advice(self)
        if "coating_fit" in self:
            print(f"\n{describe_fit(self['coating_fit'])}")


def advise(
    logs: TablesLike,
    scenario: ScenarioLike = "cs1",
    *,
    as_of: MonthLike | None = None,
    out: FilePath | None = None,
    scale: FilePath = "severity",
    records_from: MonthLike | None = None,
    unlisted: str = "unknown",
    learn_rate: bool = True,
    weather: "TablesLike | None" = None,
    weather_keywords: WeatherKeywords | None = None,
    agent: Agent | FilePath | None = None,
    update_scenario: FilePath | None = None,
    **reading: Unpack[LogKeywords],
) -> Result:
    """Say what to do with each blade of a farm this month, most urgent first, as `lee advise` does.

    [The method](advice-method.md) is ours.

    Args:
        logs: inspections and repairs: one or more paths or DataFrames.
        scenario: the site, prices and rules, and the erosion rate that is assumed before the log is read.
        as_of: the month to advise for, such as `"2026-09"` or a date. By default the current one.
        out: an .html page, or a .csv or .xlsx table, to write.
        scale: on which categories were rated: `severity`, `iea46`, `epri` or a YAML file.
        records_from: the month since which the log holds every repair. By default that of its first row.
        unlisted: whether a turbine with no row in an inspection round is `unknown` or `clean`.
        learn_rate: learn the farm's erosion rate from the log, rather than keep the scenario's.
        weather: the wind and rain that the site had: one or more paths or DataFrames.
        weather_keywords: how to read `weather`, as a dict of `WeatherKeywords`.
        agent: a network that advises in the planner's place, where it can.
        update_scenario: a YAML file to write, with the scenario's coating fitted to the log.
        **reading: how to read the logs; see `LogKeywords`.

    Returns:
        [These keys](advice.md#the-json). Its tables are `turbines`, `blades`, `other_damage` and `farm_rates`, and its
            plot shows each turbine's damage. Read `assumptions` before you act on it.

    Examples:
        >>> import lee_gym, pandas
        >>> log = pandas.DataFrame({"turbine": ["T1", "T2"], "date": "2026-05-12", "category": [1, 4]})
        >>> advice = lee_gym.advise(log, as_of="2026-06", commissioned="2024-05")
        >>> advice.to_frame()["action"].to_dict()
        {'T2': 'repair', 'T1': 'operate'}
    """
    with TableFiles() as files:
        paths, options, records = files.many("logs", logs), log_options(files, reading), files.many("weather", weather)
        settings, inputs = load_scenario(scenario), [*log_inputs(paths, options), *records, scale]
        check_page_or_table(out, *inputs, scenario)
        if update_scenario is not None:
            check_not_extended(check_output(Path(update_scenario), *inputs, suffixes=(".yaml", ".yml")), scenario)
        shared = {"date_order": options.date_order, "encoding": options.encoding}
        own = {name: value for name, value in (weather_keywords or {}).items() if value is not None}
        how = read_options(shared | own)
        if not records and (unused := [name for name in own if name not in shared]):
            raise InputError(f"--{unused[0].replace('_', '-')} is for the files of --weather, and none is given")

        advice = form_advice(
            paths, settings, as_of=date_flag(as_of), options=options, scale=os.fspath(scale),
            records_from=date_flag(records_from), unlisted=unlisted, learn_rate=learn_rate, weather=records,
            weather_options=how, agent=None if agent is None else as_agent(agent),
        )  # fmt: skip
    if settings.farm:
        advice.summary["assumptions"].append(_ALONE)
    fit = None if update_scenario is None else advice.fitted_coating()
    if out is not None and is_page(out):
        from ..present.advice_page import write_advice_page

        write_advice_page(advice, Path(out), [*paths, *options.repairs])
    elif out is not None:
        write_table(Path(out), advice.columns())
    if update_scenario is not None and fit:
        comment = f"Written by `lee advise --update-scenario`, as of {advice.summary['as_of']}.\n"
        comment += describe_fit(fit.summary)
        write_updated_scenario(
            Path(update_scenario), scenario, settings, {"coating": fit.coating.model_dump()}, comment
        )
    return _AdviceResult(advice.summary | ({"coating_fit": fit.summary} if fit else {}))._warned()
