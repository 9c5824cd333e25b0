"""The farm's two HTML pages, which need no other file, script or network."""

from typing import Any

from ..evaluation.farm_study import FarmComparison
from ..money import short_money
from ..planning.farm_bound import APPROXIMATE_BOUND
from ..scenario import scenario_yaml
from ..simulation.records import total_cost
from . import cost_plots
from .comparison_table import cost_basis
from .farm_table import farm_cost_table, notes, parts_table
from .looks import policy_looks
from .page import render_template
from .panels import data_address, page_style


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
