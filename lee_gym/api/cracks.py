"""The remaining life of cracked blades, and when to inspect them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from ..cracks import study as studies
from ..cracks.farm import MAX_TURBINES, Farm, load_farm, save_farm
from ..cracks.growth import check_pace, read_loads
from ..cracks.logs import read_cracks
from ..cracks.markov import MarkovModel, RemainingLife, known_state, load_model, parse_pod, save_model
from ..cracks.markov_fit import cut_at_repairs, fit_transitions
from ..cracks.next_inspection import blade_plan, forecast_crack
from ..cracks.remaining_life import assess, life_figures
from ..cracks.study import CrackStudy
from ..errors import InputError, check_integer, check_number, check_seed
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..files.table_writer import check_table_output, write_table
from ..inspections.rows import MAX_AGE_MONTHS
from ..present import cracks as documents
from ..terminal import progress_bar
from ..weather.site import load_site
from .inputs import LogKeywords, TableLike, TablesLike, log_inputs, log_options
from .result import FilePath, Result, check_plot, issue_warnings, result_of

FarmLike = FilePath | Mapping[str, Any]
_MAX_LIVES = 100_000


def fit_remaining_life(
    logs: TablesLike,
    *,
    out: FilePath | None = None,
    pod: str | Sequence[float] = "standard",
    **reading: Unpack[LogKeywords],
) -> Result:
    """Fit the monthly chances that a crack moves up a category, by maximum likelihood, as `lee rul fit` does.

    The Markov model is that of Nielsen and Sørensen (2017).

    Args:
        logs: [crack inspections](cracks.md#the-log) of many blades, in one or more files. In Python, also DataFrames.
        out: the model's file to write, for `predict_remaining_life`.
        pod: the chances of detection: `standard`, `reduced`, or six numbers for categories 1 to 6, with commas.
        **reading: how to read the logs; see `LogKeywords`.

    Returns:
        [These keys](cracks.md#lee-rul-fit-log-out-model). Its tables are `transitions` and `dropped`.

    Examples:
        >>> import lee_gym
        >>> folder = lee_gym.write_examples("examples")
        >>> lee_gym.fit_remaining_life(folder / "crack_categories_simulated.csv").to_frame().index.tolist()
        [0, 1, 2, 3, 4, 5]
    """
    detection = parse_pod(_pod_text(pod))
    with TableFiles() as files:
        paths, options = files.many("logs", logs), log_options(files, reading)
        if out is not None:
            check_output(Path(out), *log_inputs(paths, options))
        blades, warnings = read_cracks(paths, options)
    histories, dropped = cut_at_repairs(blades)
    if dropped and not histories:
        issue_warnings(warnings)
        raise InputError(f"{paths[0]}: every inspection was dropped; line {dropped[0].lines[0]}: {dropped[0].reason}")
    found = fit_transitions(histories, detection)
    undetermined = [state for state, each in enumerate(found.estimates) if not each.determined]
    if out is not None:
        save_model(Path(out), found.model, undetermined)
    has_alarms = any(entry.alarm for entries in blades.values() for entry in entries)
    answer = {
        "blades": len(histories),
        "inspections_used": sum(map(len, histories)),
        "inspections_dropped": sum(each.inspections for each in dropped),
        "transitions": [{"state": state, **each._asdict()} for state, each in enumerate(found.estimates)],
        "undetermined_states": undetermined,
        "mean_rul_months": RemainingLife(found.model).mean(known_state(0)),
        "log_likelihood": found.log_likelihood,
        "dropped": [each._asdict() for each in dropped],
        "warnings": warnings,
    }
    doubts = ["the fit uses inspections only, not the alarms"] * has_alarms + _undetermined(undetermined)
    return result_of(answer, documents.transitions_document)._warned(*doubts)


def predict_remaining_life(
    logs: "TablesLike | None" = None,
    *,
    model: FilePath | None = None,
    state: int = 0,
    age_months: int | None = None,
    end_state: int = 5,
    pod: str | Sequence[float] | None = None,
    plot: FilePath | None = None,
    **reading: Unpack[LogKeywords],
) -> Result:
    """Give each cracked blade's state probabilities and remaining life in months, as `lee rul predict` does.

    The Bayesian filter is that of Nielsen and Sørensen (2017).

    Args:
        logs: [inspections, alarms and repairs](cracks.md#the-log), in one or more files. In Python, also DataFrames.
        model: a file from `fit_remaining_life`. By default the published model.
        state: the known state, from 0 to 6, at age 0. Without a log, that is now.
        age_months: the age at which the blades are still in service. By default that of each one's last row.
        end_state: the state, from 1 to 6, that ends the useful life.
        pod: the chances of detection, as for `fit_remaining_life`. By default the model's.
        plot: a .png, .svg or .pdf to write.
        **reading: how to read the logs; see `LogKeywords`.

    Returns:
        [These keys](cracks.md#lee-rul-predict-log). Its table has a row for each blade, the shortest life first.

    Examples:
        >>> import lee_gym
        >>> round(lee_gym.predict_remaining_life(state=0)["mean_rul_months"])
        183
    """
    check_integer("--state", state, 0, 6)
    check_integer("--end-state", end_state, 1, 6)
    if age_months is not None:
        check_integer("--age-months", age_months, 0, MAX_AGE_MONTHS)
    with TableFiles() as files:
        paths, options = files.many("logs", logs), log_options(files, reading)
        check_plot(plot, *log_inputs(paths, options), model)
        chain, undetermined = (MarkovModel(), []) if model is None else load_model(Path(model))
        if pod is not None:
            chain = MarkovModel(chain.transitions, parse_pod(_pod_text(pod)))
        histories, warnings = read_cracks(paths, options) if paths else ({f"state {state}": []}, [])

    life = RemainingLife(chain, end_state)
    assessed = {
        blade: assess(chain, entries, state=state, age_months=age_months, end_state=end_state)
        for blade, entries in histories.items()
    }
    shortest_first = sorted(assessed, key=lambda blade: life.mean(assessed[blade].states))
    blades = [{"blade": blade, **life_figures(assessed[blade], life)} for blade in shortest_first]
    alone = {key: value for key, value in blades[0].items() if key != "blade"}
    answer = {"end_state": end_state, **({"blades": blades, "warnings": warnings} if paths else alone)}
    result = result_of(answer, documents.remaining_life_document, blades, life)
    doubts = _undetermined([each for each in undetermined if each < end_state])
    return result._warned(*doubts, *_blade_notes(blades))._written(plot=plot)


def _blade_notes(blades: list[dict[str, Any]]) -> list[str]:
    return [f"{blade['blade']!r}: {note}" for blade in blades for note in blade["notes"]]


def _pod_text(pod: str | Sequence[float]) -> str:
    return pod if isinstance(pod, str) else ",".join(map(str, pod))


def _undetermined(states: list[int]) -> list[str]:
    return [
        f"the data cannot determine the probability of leaving state {', '.join(map(str, states))}: "
        "the model holds the published value, or the nearest one that the data allow"
    ] * bool(states)


def plan_crack_inspections(
    logs: TablesLike,
    *,
    threshold: float = 0.01,
    site: FilePath = "fino1",
    farm: FarmLike | None = None,
    loads: "TableLike | None" = None,
    plot: FilePath | None = None,
    **reading: Unpack[LogKeywords],
) -> Result:
    """Give each cracked blade's next inspection, or call for its repair, as `lee cracks plan` does.

    Cracks grow by Paris's law, as in [the crack paper](references.md); see [the equation](cracks.md#growth).

    Args:
        logs: [measured crack lengths](cracks.md#the-log), in one or more files. In Python, also DataFrames.
        threshold: the accepted chance of failure; 0.01 is 1 %.
        site: `fino1`, or a file from `fit_site`.
        farm: a YAML file that changes [the farm's figures](cracks.md#lee-cracks-compare). In Python, also a mapping.
        loads: a table of `wind_speed` in m/s and `load_range`, in which 1 is our range at rated wind.
        plot: a .png, .svg or .pdf to write.
        **reading: how to read the logs; see `LogKeywords`.

    Returns:
        [These keys](cracks.md#lee-cracks-plan-log). Its table has a row for each blade, the most urgent first.

    Examples:
        >>> import lee_gym, pandas
        >>> log = pandas.DataFrame({"blade": ["A", "B"], "age_months": 96, "crack_length_m": [0.06, 2.5]})
        >>> lee_gym.plan_crack_inspections(log).to_frame()["action"].to_dict()
        {'B': 'repair', 'A': 'inspect'}
    """
    check_number("--threshold", threshold, 1e-6, 0.99)
    with TableFiles() as files:
        paths, options = files.many("logs", logs), log_options(files, reading)
        check_plot(plot, *log_inputs(paths, options), site, farm, loads)
        histories, warnings = read_cracks(paths, options, need_lengths=True)
    study = _study(site, farm, loads)
    growth, exposure_per_year = study.farm.growth, study.exposure_per_year
    check_pace(growth, exposure_per_year)
    forecasts = {blade: forecast_crack(growth, exposure_per_year, entries) for blade, entries in histories.items()}
    forecasts = dict(sorted(forecasts.items(), key=lambda pair: pair[1].urgency(threshold)))
    blades = [{"blade": blade, **blade_plan(seen, growth, threshold)} for blade, seen in forecasts.items()]
    answer = {"threshold": threshold, "weather": study.weather.name, "blades": blades, "warnings": warnings}
    result = result_of(answer, documents.inspections_document, forecasts)
    return result._warned(*study.weather.warnings, *_blade_notes(blades))._written(plot=plot)


def compare_crack_strategies(
    *,
    turbines: int | None = None,
    lifetimes: int = 200,
    site: FilePath = "fino1",
    farm: FarmLike | None = None,
    loads: "TableLike | None" = None,
    seed: int = 0,
    events: FilePath | None = None,
    plot: FilePath | None = None,
    progress: bool = False,
) -> Result:
    """Optimise fixed-interval and risk-based inspection of a farm, and compare them, as `lee cracks compare` does.

    The study is that of [the crack paper](references.md). Costs are in euros.

    Args:
        turbines: in the farm. By default 80, or that of `farm`.
        lifetimes: fresh lives of the farm to report on. The search takes a quarter as many.
        site: `fino1`, or a file from `fit_site` that has waves.
        farm: a YAML file that changes [the farm's figures](cracks.md#lee-cracks-compare). In Python, also a mapping.
        loads: a table of `wind_speed` in m/s and `load_range`, in which 1 is our range at rated wind.
        seed: decides the lives.
        events: a .csv or .xlsx file for the first life's log under both best settings.
        plot: a .png, .svg or .pdf to write.
        progress: show a bar if stderr is a terminal.

    Returns:
        [These keys](cracks.md#lee-cracks-compare). Its tables are `strategies` and `search`, and its plot shows the
            cost of every setting.

    Examples:
        >>> import lee_gym
        >>> lee_gym.compare_crack_strategies(turbines=2, lifetimes=2).to_frame().index.tolist()
        ['interval', 'risk', 'interval_published', 'risk_published']
    """
    check_integer("--lifetimes", lifetimes, 2, _MAX_LIVES)
    check_plot(plot, site, farm, loads)
    if events is not None:
        check_table_output(Path(events), site, farm, loads)
    study, search_lives = _study(site, farm, loads, seed, turbines), max(2, lifetimes // 4)
    runs = search_lives * len(studies.candidates(study.farm)) + 4 * lifetimes
    with progress_bar("Simulating", runs, progress) as advance:
        search = studies.search_strategies(study, search_lives, lifetimes, advance)
    sizes = {"turbines": study.farm.turbines, "years": study.farm.years, "lifetimes": lifetimes}
    answer = sizes | {"search_lifetimes": search_lives, "seed": seed, "weather": study.weather.name}
    result = result_of(answer | studies.search_summary(search), documents.strategies_document, search)
    if events is not None:
        write_table(Path(events), documents.event_columns(study, search))
    return result._warned(*study.weather.warnings)._written(plot=plot)


def fit_crack_growth(
    repairs: float = 2.3,
    *,
    lifetimes: int = 200,
    site: FilePath = "fino1",
    farm: FarmLike | None = None,
    loads: "TableLike | None" = None,
    seed: int = 0,
    out: FilePath | None = None,
) -> Result:
    """Fit [the scale of crack growth](cracks.md#growth) to a number of repairs, as `lee cracks calibrate` does.

    Args:
        repairs: in a turbine's life, if it is inspected every 2 years and repaired above 0.5 m.
        lifetimes: lives of the farm for each trial.
        site: `fino1`, or a file from `fit_site` that has waves.
        farm: a YAML file that changes the farm's or the cracks' figures. In Python, also a mapping.
        loads: a table of `wind_speed` in m/s and `load_range`, in any unit.
        seed: decides the lives.
        out: a YAML file to write, with the whole farm and its scale, to give as `farm`.

    Returns:
        `growth_scale`, `weather`, and the `repairs_per_turbine` that it gives, with a 95 % interval.

    Examples:
        >>> import lee_gym
        >>> round(lee_gym.fit_crack_growth(2.3, lifetimes=4)["growth_scale"], 1)
        0.4
    """
    check_number("--repairs", repairs, 0.05, 20)
    check_integer("--lifetimes", lifetimes, 2, _MAX_LIVES)
    if out is not None:
        check_output(Path(out), site, farm, loads)
    study = _study(site, farm, loads, seed)
    fitted, reached = studies.fit_growth_scale(study, repairs, lifetimes)
    if out is not None:
        save_farm(fitted, Path(out))
    answer = {"growth_scale": fitted.growth.scale, "weather": study.weather.name}
    return result_of(answer | {"repairs_per_turbine": studies.described(reached)}, documents.growth_document)._warned(
        *study.weather.warnings
    )


def _study(
    site: FilePath, farm: FarmLike | None, loads: "TableLike | None", seed: int = 0, turbines: int | None = None
) -> CrackStudy:
    figures = (
        Farm().changed(dict(farm)) if isinstance(farm, Mapping) else load_farm(None if farm is None else Path(farm))
    )
    if turbines is not None:
        figures = figures.changed({"turbines": check_integer("--turbines", turbines, 1, MAX_TURBINES)})
    with TableFiles() as files:
        return CrackStudy(
            figures, load_site(os.fspath(site)), read_loads(files.optional("loads", loads)), check_seed(seed)
        )
