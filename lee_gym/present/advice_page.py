"""Fleet advice as one HTML page that needs no other file, script or network."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from ..files.atomic import write_atomically
from ..inspections.log import month_text
from ..inspections.words import EVENT_NAMES, REPAIR
from ..money import money
from ..operations.advice import FORECAST_MONTHS, Advice
from ..operations.reasons import as_logged, risk_text
from ..operations.turbines import AdvisedTurbine
from ..planning.safety import Seen
from ..terminal import printable
from . import advice_chart
from .advice_chart import PAST_MONTHS, blade_chart
from .advice_table import action_text

MAX_CHARTED = 300  # turbines; a page with more would be too slow to open
_STATES = {
    "stop": "to stop",
    "repair": "to repair",
    "inspect": "to inspect",
    "operate": "can operate",
    "retired": "past their life",
}


def write_advice_page(advice: Advice, path: str | Path, logs: Sequence[str | Path] = ()) -> None:
    """Write the farm at a glance, what to do first, and each blade's findings, repairs and forecast."""
    summary, scenario = advice.summary, advice.planning.scenario
    turbines = summary["turbines"]
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )  # fmt: skip
    environment.filters.update(
        money=partial(money, currency=scenario.currency), percent=risk_text, state=_state, action=action_text
    )
    counts, due = Counter(map(_state, turbines)), defaultdict(list)
    for turbine in turbines:
        if _state(turbine) == "operate" and "" < (turbine["repair_due"] or "") <= month_text(advice.beliefs.as_of + 12):
            due[turbine["repair_due"]].append(turbine["turbine"])
    page = environment.get_template("advice.html").render(
        summary=summary,
        scenario=scenario,
        headline=", ".join(f"{counts[state]:,} {text}" for state, text in _STATES.items() if counts[state]),
        states=[state for state in _STATES if counts[state] or state != "retired"],
        by_name=sorted(enumerate(turbines, 1), key=lambda pair: _natural(pair[1]["turbine"])),
        first=[(rank, one) for rank, one in enumerate(turbines, 1) if _state(one) not in ("operate", "retired")],
        due=sorted(due.items()),
        details=_details(advice),
        geometry=advice_chart,
        logs=[Path(str(log)).name for log in logs],
        version=__version__,
    )
    write_atomically(path, page)


def _state(advice: dict[str, Any]) -> str:
    return "stop" if advice["stop_advised"] else advice["action"] or "retired"


def _natural(name: str) -> list[tuple[int, str]]:
    """Sorts T2 before T10."""
    return [(len(part) if part.isdigit() else 0, part.casefold()) for part in re.split(r"(\d+)", name)]


def _details(advice: Advice) -> list[tuple[dict[str, Any], list[dict[str, Any]]]]:
    """Each charted turbine's advice and blades."""
    charted, ahead = advice.turbines[:MAX_CHARTED], np.arange(0, FORECAST_MONTHS + 1, 2)
    places = np.array([blade.place for turbine in charted for blade in turbine.blades])
    forecasts = np.stack([advice.beliefs.damage(months, places) for months in ahead.tolist()], axis=1)
    by_place = dict(zip(places.tolist(), forecasts, strict=True))
    return [(turbine.advice, _blades(turbine, advice.beliefs.as_of, ahead, by_place)) for turbine in charted]


def _blades(
    turbine: AdvisedTurbine, as_of: int, ahead: np.ndarray, forecasts: dict[int, np.ndarray]
) -> list[dict[str, Any]]:
    months = [step.month for blade in turbine.blades for step in blade.standing.steps]
    first = max(min([as_of - 12, *months]), as_of - PAST_MONTHS)
    return [
        {
            "name": f"Blade {entry['blade']}" if len(turbine.blades) > 1 else "All three blades",
            "advice": entry,
            "chart": blade_chart(blade.standing.steps, first, as_of, ahead, forecasts[blade.place]),
            "log": [(month_text(step.month), _entry(step)) for step in blade.standing.steps[::-1] if not step.implied],
        }
        for blade, entry in zip(turbine.blades, turbine.advice["blades"], strict=False)
    ]


def _entry(step: Seen) -> str:
    if step.event >= REPAIR:
        return EVENT_NAMES[step.event]
    return f"found {as_logged(step)}" + (" (contradicted)" if step.contradicted else " (a surprise)" * step.broke)
