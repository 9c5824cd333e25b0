"""Lives in a checkpoint: records as plain arrays under their fields' names, and version 1's raw bytes."""

from collections.abc import Mapping

import numpy as np


def by_field(name: str, array: np.ndarray) -> dict[str, np.ndarray]:
    """Views of each field, under names such as ``blades.estimate.rate``. A plain array keeps its name."""
    if array.dtype.names is None:
        return {name: array}
    return {key: part for field in array.dtype.names for key, part in by_field(f"{name}.{field}", array[field]).items()}


def _doubles(*names: str) -> list[tuple]:
    return [(name, "<f8") for name in names]


_COSTS = _doubles("cost_aero", "cost_maintenance", "cost_downtime")
_ESTIMATE = [*_doubles("damage", "rate", "weight_months", "damage_after_repair"), ("months_since_repair", "<i8")]
_LAYOUTS: dict[str, list[tuple]] = {
    "lives": [
        ("key", "<u8"),
        *((name, "<i8") for name in ("age_months", "wind_bin", "wet")),
        ("wind_term", "<f8", 64),
        ("station_term", "<f8", 16),
    ],
    "blades": [
        ("damage", "<f8", 16),
        ("largest_damage", "<f8"),
        ("estimate", _ESTIMATE),
        *_COSTS,
        ("reliability_sum", "<f8"),
        ("failures", "<i8"),
        ("action_counts", "<i8", 3),
    ],
    "events": [
        *_COSTS,
        ("executed_action", "<i8"),
        ("mission_outcome", "<i8"),
        *_doubles("measurement", "true_damage"),
        ("stopped", "?"),
        ("newly_failed", "?"),
        *_doubles("clean_mwh", "lost_mwh"),
    ],
}


def state_of_version_1(raw: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """What :meth:`Lives.restore` takes, from the bytes of ``lives``, ``blades``, ``events`` and ``observations``."""
    state = {"observations": raw["observations"].view("<f4")}
    for name, layout in _LAYOUTS.items():
        state |= by_field(name, raw[name].view(np.dtype(layout, align=True)))
    state["keys"], state["wind_terms"] = state["lives.key"], state.pop("lives.wind_term")
    terms = state.pop("lives.station_term").reshape(-1, 16)
    state["station_terms"] = terms[:, terms.any(axis=0)]  # the record had room for more stations than a blade's
    state |= {f"lives.weather.{name}": state.pop(f"lives.{name}") for name in ("wind_bin", "wet")}
    state["blades.estimate.exposed_months"] = state["blades.estimate.months_since_repair"]
    never_slowed = ("blades.cost_slowing", "blades.slowed_months", "events.cost_slowing", "events.slowing_level")
    state |= dict.fromkeys(never_slowed, np.zeros_like(state["lives.age_months"]))
    return state | {"lives.weather.next_day": np.zeros_like(state["lives.age_months"])}
