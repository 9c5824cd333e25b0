"""One figure of mean costs, with a panel for each scenario."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..evaluation.metrics import Z_95
from ..money import short_money, sign
from ..terminal import printable
from .cost_plots import label_bar_ends
from .looks import short_labels
from .panels import INK, label_ticks
from .style import COLOURS, new_figure, plain_text


def headline_figure(summaries: Sequence[dict[str, Any]]) -> Figure:
    """Each summary is what ``lee evaluate --json`` prints. ``dqn-cs1`` on cs1 and ``dqn-cs2`` on cs2 share a colour."""
    longest = max(len(summary["policies"]) for summary in summaries)
    figure, panels = new_figure(1, len(summaries), (4.8 * len(summaries), 1.5 + 0.32 * longest))
    colours: dict[str, str] = {}
    for axes, summary in zip(panels, summaries, strict=True):
        kinds = {row["name"]: row["name"].removesuffix(f"-{summary['scenario']}") for row in summary["policies"]}
        for kind in kinds.values():
            colours.setdefault(kind, COLOURS[len(colours) % len(COLOURS)])
        rows = sorted(summary["policies"], key=lambda row: row["mean"])
        means = np.array([row["mean"] for row in rows])
        margins = np.array([Z_95 * (row["mean_se"] or 0) for row in rows])
        shares = ["" if row["mean_ratio"] is None else f"{100 * row['mean_ratio']:.0f} %" for row in rows]
        names = short_labels([printable(row["name"]) for row in rows])

        axes.barh(range(len(rows)), means, 0.66, color=[colours[kinds[row["name"]]] for row in rows], alpha=0.75)
        label_bar_ends(axes, means, margins, shares)
        axes.axvline(summary["bound"], color=INK, linestyle="--", linewidth=1)
        amount = partial(short_money, currency=summary["currency"])
        label = "approximate bound" if summary["bound_is_approximate"] else "bound"
        note = f"{label}, knowing the true state: {amount(summary['bound'])}"
        axes.annotate(note, (summary["bound"], -0.85), (4, 0), textcoords="offset points", va="center", size="small")
        axes.set_yticks(range(len(rows)), [plain_text(name) for name in names])
        axes.set_ylim(len(rows) - 0.4, -1.3)
        axes.tick_params(axis="y", length=0)
        axes.grid(False, axis="y")
        axes.locator_params(axis="x", nbins=4)
        label_ticks(axes.xaxis, amount)
        baseline = plain_text(printable(summary["baseline"]["name"]))
        axes.set_xlabel(f"Mean lifetime cost ({sign(summary['currency'])}), 95 % interval, and % of {baseline}")
        axes.set_title(plain_text(printable(f"{summary['scenario']}: {summary['lifetimes']:,} lives")), loc="left")
    return figure
