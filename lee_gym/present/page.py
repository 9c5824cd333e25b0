"""The strategy report: one HTML page that needs no other file, script or network."""

import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from ..errors import check_number
from ..evaluation.compare import Study
from ..evaluation.pareto import pareto_front
from ..evaluation.traces import Traces
from ..files.atomic import check_output, write_atomically
from ..money import short_money
from ..scenario import scenario_yaml
from ..simulation.records import total_cost
from ..terminal import printable
from . import cost_plots, findings, life_plots
from .comparison_table import APPROXIMATE_BOUND, cost_basis
from .lives_csv import write_lives
from .looks import Look, policy_looks
from .panels import data_address, page_style


def check_request(path: str | Path, max_pof: float | None, lives_csv: str | Path | None, *inputs: object) -> None:
    """Refuse, before any long work, what :func:`write_study_page` could not do or what would replace an input."""
    if max_pof is not None:
        check_number("--max-pof, a probability,", max_pof, 0, 1)
    check_output(path, *inputs, suffixes=(".html", ".htm"))
    if lives_csv is not None:
        check_output(lives_csv, *inputs, suffixes=(".csv",))


def write_study_page(
    study: Study,
    path: str | Path,
    *,
    max_pof: float | None = None,
    lives_csv: str | Path | None = None,
    arguments: Sequence[str] | None = None,
    progress: bool = True,
) -> dict[str, Any]:
    """Run the study once, write its page, and return ``Study.summary``.

    Args:
        max_pof: the page then names the cheapest policy whose probability of failure is within this.
        lives_csv: where to write each policy's result in each life.
        arguments: what names the policies and the scenario in the ``lee report`` command that the page shows;
            by default their names in the study.
    """
    check_request(path, max_pof, lives_csv)
    scenario, sample = study.model.scenario, study.design.sample()
    traces = Traces(scenario, len(study.policies), sample.weights)
    totals = study.run(traces, progress)
    summary = study.summary(totals)
    write_atomically(path, render_page(study, summary, totals, traces, max_pof, arguments))
    if lives_csv is not None:
        write_lives(lives_csv, study.names, totals, sample, scenario)
    return summary


def render_page(
    study: Study,
    summary: dict[str, Any],
    totals: np.ndarray,
    traces: Traces,
    max_pof: float | None = None,
    arguments: Sequence[str] | None = None,
) -> str:
    scenario, sample, looks = study.model.scenario, study.design.sample(), policy_looks(summary, max_pof)
    with page_style():
        figures = draw_figures(summary, looks, totals, sample.weights, traces, max_pof)
        images = {name: data_address(figure) for name, figure in figures.items()}
    names = {look.index: look.name for look in looks}
    return render_template(
        "report.html",
        scenario.currency,
        summary=summary,
        scenario=scenario,
        looks=looks,
        images=images,
        max_pof=max_pof,
        finding=findings.finding(summary, looks),
        lead=findings.lead(looks, totals, sample, scenario.currency),
        cost_basis=cost_basis(summary),
        approximate_bound=APPROXIMATE_BOUND,
        choice=findings.choice(summary, looks, max_pof),
        table=findings.cost_table(summary, looks),
        fronts={cost: [names[row] for row in pareto_front(summary["policies"], cost)] for cost in ("mean", "median")},
        least_repairs=life_plots.LEAST_REPAIRS,
        dot_share=life_plots.INSPECTION_DOT_SHARE,
        never_repairs=life_plots.NEVER_REPAIRS,
        command=_command(study, arguments, max_pof),
        scenario_yaml=scenario_yaml(scenario),
    )


def render_template(name: str, currency: str, **fields: Any) -> str:
    """A page from ``templates``, in which all text is escaped."""
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    money = partial(short_money, currency=currency)
    environment.filters.update(money=money, percent=findings.percent, printable=printable)
    return environment.get_template(name).render(**fields)


def draw_figures(
    summary: dict[str, Any],
    looks: Sequence[Look],
    totals: np.ndarray,
    weights: np.ndarray,
    traces: Traces,
    max_pof: float | None,
) -> dict[str, Figure]:
    """Every figure, under the name by which the template asks for it."""
    rows, leading = summary["policies"], [look for look in looks if look.leading]
    spreads = [cost_plots.Spread.of(total_cost(own), weights) for own in totals[: len(rows)]]
    currency = summary["currency"]
    figures = {
        "histogram": cost_plots.cost_histogram(leading, spreads, totals, weights, currency),
        "tail": cost_plots.cost_tail(leading, spreads, currency),
        "boxes": cost_plots.cost_boxes(looks, spreads, rows, currency),
        "parts": cost_plots.cost_part_bars(looks, rows, currency),
        "bound": cost_plots.distance_to_bound(looks, rows, summary["bound"], currency),
        "actions": cost_plots.action_shares(looks, rows),
        "pareto-mean": cost_plots.pareto_plot(looks, rows, "mean", max_pof, currency),
        "pareto-median": cost_plots.pareto_plot(looks, rows, "median", max_pof, currency),
        "reliability": life_plots.reliability(leading, traces),
        "pof": life_plots.cumulative_pof(leading, traces),
        "by-damage": life_plots.attempts_by_damage(leading, traces),
        "by-year": life_plots.attempts_by_year(leading, traces),
        "by-month": life_plots.attempts_by_month(leading, traces),
        "by-rate": life_plots.time_between_repairs(leading, traces),
    }
    low, median, high = (traces.estimated_damage(level)[: len(rows)] for level in (0.1, 0.5, 0.9))
    maps, top = traces.action_map(), max(1.03 * high.max(), 0.1)
    for look in looks:
        row = look.index
        figures[f"band-{row}"] = life_plots.damage_band(look, low[row], median[row], high[row], top)
        figures[f"map-{row}"] = life_plots.action_map(look, maps[row])
    return figures


def _command(study: Study, arguments: Sequence[str] | None, max_pof: float | None) -> str:
    design = study.design
    words = ["lee", "report", *(arguments or [*study.names, "--scenario", study.model.scenario.name])]
    words += ["--lifetimes", str(design.lifetimes), "--seed", str(design.seed), "--sampling", design.sampling]
    words += ["--baseline", study.baseline, *([] if max_pof is None else ["--max-pof", str(max_pof)])]
    return printable(shlex.join(words))
