"""What was read, over all files: the result of ``lee site read``."""

from typing import Any

import numpy as np

from ..records import Records, Series
from .quantities import QUANTITIES, RAIN


def summarise(records: Records) -> dict[str, Any]:
    """For each quantity present: the count and mean (for rain, total) of its valid values, and each file's account."""
    summary = {}
    for quantity in QUANTITIES:
        if files := getattr(records, quantity.key):
            values = _each_time_once(files, as_intervals=quantity is RAIN)
            overlapping = sum(len(series.values) for series in files) - len(values)
            summary[quantity.key] = {
                "count": len(values),
                **({"total_mm": float(values.sum())} if quantity is RAIN else {"mean": float(values.mean())}),
                "overlapping": overlapping,
                "warnings": _differences(files, overlapping),
                "files": [source for series in files for source in series.sources],
            }
    return summary


def _each_time_once(files: tuple[Series, ...], as_intervals: bool) -> np.ndarray:
    """The earlier file wins. Rain covers an interval, so that an hour's sum hides the six 10-minute sums within it."""
    taken: list[tuple[np.ndarray, int]] = []
    values = []
    for series in files:
        start, length_s = series.time.astype(np.int64), series.step_s if as_intervals else 1
        is_new = np.ones(len(start), bool)
        for earlier, earlier_length_s in taken:
            if len(earlier) and earlier[0] < start[-1] + length_s and start[0] < earlier[-1] + earlier_length_s:
                is_new &= np.searchsorted(earlier, start + length_s) == np.searchsorted(
                    earlier, start - earlier_length_s, side="right"
                )
        taken.append((start[is_new], length_s))
        values.append(series.values[is_new])
    return np.concatenate(values)


def _differences(files: tuple[Series, ...], overlapping: int) -> list[str]:
    warnings = []
    if len(heights := dict.fromkeys(series.height_m for series in files)) > 1:
        listed = ", ".join("unknown" if height is None else f"{height:g} m" for height in heights)
        warnings.append(f"the files differ in height ({listed}), and the mean is of the values as recorded")
    if len(steps := dict.fromkeys(series.step_s for series in files)) > 1:
        listed = ", ".join(f"{step / 60:g} min" for step in steps)
        warnings.append(f"the files differ in time step ({listed}), and each value counts once whatever its step")
    if overlapping:
        warnings.append(f"{overlapping:,} values are at times that an earlier file covers, and are not counted")
    return warnings
