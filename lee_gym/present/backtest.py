"""The document of a back-test: each round's scores, the heavy findings, and the reliability plot."""

from functools import partial

from ..operations.backtest import ratio_text
from .document import Detail, Document, Plot, Plots, Row, assumed, table
from .figures import INK, Figure, panel
from .logs import not_read

_SCORES = (
    "Scores are ranked probability scores, and lower is better. Intervals are 90 % ones, over turbines. In early "
    "rounds the chain has few changes to count, which flatters the model: the latest round is the harder test."
)
_RELIABILITY = "Each chance of “this category or worse”, in bands. An honest forecast lies on the diagonal."


def backtest_document(test: Row) -> Document:
    rows, figure = [*test["rounds"], {"round": "all"} | test["overall"]], partial(_figure, test)
    scores = {"round": "{round}", "findings": "{findings:,}", "model": "{model_score:.3f}"}
    scores |= {"chain": "{chain_score:.3f}", "no change": "{no_change_score:.3f}"}
    ratios = {f"model / {name.replace('_', ' ')}": partial(ratio_text, name) for name in ("chain", "no_change")}
    heavy = {"round": "{round}", "seen": "{heavy_seen:,g}", "expected by the model": "{heavy_expected:,.1f}"}
    heavy |= {"by the chain": "{heavy_expected_by_chain:,.1f}"}
    blocks = [
        test["latest"]["verdict"] * (len(test["rounds"]) > 1),
        table(rows, {**scores, **ratios}, title="Forecast error", notes=[_SCORES]),
        table(rows, heavy, title=f"Findings of category {test['heavy_from']} or worse"),
        Detail(lambda: [Plots([Plot("Reliability", figure, _RELIABILITY)])]),
        assumed(test["assumptions"]),
        not_read(test["logs"]),
    ]
    title, data = f"Back-test, scenario {test['scenario']}", {name: test[name] for name in ("rounds", "reliability")}
    return Document(title, blocks, data, figure, test["overall"]["verdict"])


def _figure(test: Row) -> Figure:
    figure, axes = panel("Chance given", "Share that came true", (4.4, 4.0))
    axes.plot([0, 1], [0, 1], color=INK, linestyle="--", linewidth=0.8)
    for name, marker in (("model", "o-"), ("chain", "s:")):
        bands = [band for band in test["reliability"] if band["forecast"] == name]
        axes.plot([band["chance"] for band in bands], [band["share_seen"] for band in bands], marker, label=name)
    axes.legend(frameon=False)
    return figure
