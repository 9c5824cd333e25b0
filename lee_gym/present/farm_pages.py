"""The farm's two HTML pages, which need no other file, script or network."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..evaluation.farm_study import FarmComparison
from ..money import short_money, sign
from ..planning.farm_bound import APPROXIMATE_BOUND
from ..scenario import scenario_yaml
from ..simulation.records import total_cost
from . import cost_plots
from . import plan_tables as tables
from .comparison_table import cost_basis
from .farm_table import farm_cost_table, notes, parts_table
from .looks import policy_looks
from .page import render_template
from .panels import INK, data_address, label_ticks, page_style, panel
from .style import COLOURS


def comparison_page(comparison: FarmComparison, command: str) -> str:
    summary, weights = comparison.summary, comparison.design.sample().weights
    rows, currency, looks = summary["policies"], summary["currency"], policy_looks(summary)
    spreads = [cost_plots.Spread.of(total_cost(own), weights) for own in comparison.totals]
    with page_style():
        figures = {
            "boxes": cost_plots.cost_boxes(looks, spreads, rows, currency),
            "bound": cost_plots.distance_to_bound(looks, rows, summary["bound"], currency),
            "tail": cost_plots.cost_tail([look for look in looks if look.leading], spreads, currency),
            "parts": cost_plots.cost_part_bars(looks, rows, currency),
        }
        images = {name: data_address(figure) for name, figure in figures.items()}
    return render_template(
        "farm_comparison.html", currency, summary=summary, looks=looks, images=images,
        finding=_finding(summary, looks[0].index),
        costs=farm_cost_table(summary), parts=parts_table(summary), notes=[*notes(summary), cost_basis(summary)],
        approximate_bound=APPROXIMATE_BOUND, command=command, scenario_yaml=scenario_yaml(comparison.model.scenario),
    )  # fmt: skip


def _finding(summary: dict[str, Any], cheapest: int) -> str:
    best, baseline = summary["policies"][cheapest], summary["baseline"]["name"]
    sentence = f"{best['name']} costs the farm {short_money(best['mean'], summary['currency'])} in a mean life"
    if best["name"] != baseline and best["mean_ratio"] is not None:
        sentence += f", which is {100 * best['mean_ratio']:.0f}\N{NO-BREAK SPACE}% of the cost of {baseline}"
    return f"{sentence}; on average {best['failures']:.2g} of its blades fail."


def plan_page(plan: dict[str, Any]) -> str:
    with page_style():
        images = {key: data_address(against_budget(plan, key)) for key in ("expected_failures", "gain_forgone")}
    return render_template(
        "farm_plan.html", plan["currency"], plan=plan, headline=tables.headline(plan), findings=tables.findings(plan),
        tables=tables.tables(plan), legend=tables.legend(plan), images=images,
    )  # fmt: skip


def against_budget(plan: dict[str, Any], key: str) -> Figure:
    """Each budget's plan, at its mean cost and with that cost's range."""
    currency, curve = plan["currency"], plan["budget_curve"]
    in_money, label = partial(short_money, currency=currency), key.replace("_", " ").capitalize()
    figure, axes = panel(f"Cost of the season ({sign(currency)})", label)
    cost, low, high, risk = (np.array([row[name] for row in curve]) for name in ("cost", "cost_low", "cost_high", key))
    axes.hlines(risk, low, high, COLOURS[0], alpha=0.35)
    axes.plot(cost, risk, "o-", color=COLOURS[0], markersize=4, clip_on=False)
    axes.plot(plan["cost"], plan[key], "o", markersize=12, fillstyle="none", color=INK, clip_on=False)
    axes.set(xlim=(0, 1.05 * high.max() or 1), ylim=(0, 1.08 * risk.max() or 1))
    label_ticks(axes.xaxis, in_money)
    if key == "gain_forgone":
        label_ticks(axes.yaxis, in_money)
    return figure
