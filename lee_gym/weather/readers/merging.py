"""Join what was read: a file's turbines and blocks into its Series, and several files into one summary."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...files.cells import listed, shown
from ..records import Records, Series
from .cleaning import Recorded, clean, extent_of
from .column_choice import NoWeather
from .options import ReadOptions
from .quantities import QUANTITIES, RAIN, Quantity

_UNLIKE_TURBINES = 1.3  # wakes and calibration part the means of one farm by less


def series_of_file(
    blocks: list[list[Recorded]], notes: list[str], options: ReadOptions
) -> list[tuple[Quantity, Series]]:
    """Blocks that continue one another are all kept. What is left out is named in the first Series' warnings."""
    found, empty, notes = list[tuple[Quantity, Series]](), list[str](), list(notes)
    for quantity in QUANTITIES:
        candidates = []
        for block in blocks:
            columns = [recorded for recorded in block if recorded.column.quantity is quantity]
            cleaned = [clean(recorded, options) for recorded in columns]
            valid = [series for series in cleaned if len(series.values)]
            # Beside turbines whose wind changes, one whose wind never does has a dead sensor.
            valid = [s for s in valid if quantity is RAIN or len(s.values) < 24 or np.ptp(s.values)] or valid
            for recorded, series in zip(columns, cleaned, strict=True):
                if not any(series is each for each in valid):
                    is_one_of_many = recorded.turbine and recorded.turbine not in recorded.column.heading
                    empty.append(recorded.column.heading + (f" of {recorded.turbine}" if is_one_of_many else ""))
                    notes += recorded.column.notes
            candidates += [_mean_over_turbines(valid, quantity)] if valid else []
        best = min(candidates, key=lambda series: _demerit(series, options), default=None)
        for series in candidates:
            if best and (series.step_s, series.height_m) == (best.step_s, best.height_m):
                _check_sheets_differ([earlier for of, earlier in found if of is quantity], series)
                found.append((quantity, series))
            else:
                column, minutes = shown(series.sources[0]["column"]), series.step_s / 60
                notes.append(f"the block with {column} every {minutes:g} min was not read, since another one has it")
    if not found:
        raise NoWeather(f"{blocks[0][0].file}: there is no valid value in {' and '.join(empty[:20])}")
    if empty:
        notes.insert(0, f"there is no valid value in {' and '.join(empty[:20])}")
    found[0][1].sources[0]["warnings"] += notes
    return found


def _check_sheets_differ(earlier: list[Series], series: Series) -> None:
    """Sheets may continue one another. Those of the same times are other places, or other versions."""
    for other in earlier:
        sheets = [each.sources[0].get("sheet", "") for each in (other, series)]
        if sheets[0] != sheets[1] and np.isin(series.time, other.time).mean() > 0.5:
            advice = f"choose one, as with --turbine-id {sheets[1]!r}"
            raise InputError(f"{series.sources[0]['file']}: the sheets {listed(sheets)} hold the same times; {advice}")


def _demerit(series: Series, options: ReadOptions) -> tuple[bool, float, int, int]:
    """Finer than daily, then nearest the height, then the longest, then the finest."""
    return series.step_s >= 86_400, options.off_m(series.height_m), -len(series.values) * series.step_s, series.step_s


def _mean_over_turbines(each: list[Series], quantity: Quantity) -> Series:
    """At each time, the mean of those that have a value."""
    if len(each) == 1:
        return each[0]
    sources = [series.sources[0] for series in each]
    time, index = np.unique(np.concatenate([series.time for series in each]), return_inverse=True)
    values = np.bincount(index, np.concatenate([series.values for series in each])) / np.bincount(index)
    step_s = min(series.step_s for series in each)
    turbines = [source["turbines"][0] for source in sources]
    warnings = [f"the {quantity.label} is the mean over the turbines {listed(turbines)}; --turbine-id chooses one"]
    means = [float(series.values.mean()) for series in each]
    if max(means) > _UNLIKE_TURBINES * min(means):
        low, high = (f"{means[at]:.3g} at {turbines[at]}" for at in (np.argmin(means), np.argmax(means)))
        warnings.append(f"the turbines' means of {quantity.label} run from {low} to {high}; a sensor may be at fault")
    source = sources[0] | extent_of(time, step_s)
    source |= {
        "column": ", ".join(dict.fromkeys(source["column"] for source in sources)),
        "turbines": turbines,
        "dropped": {cause: sum(source["dropped"][cause] for source in sources) for cause in source["dropped"]},
        "out_of_order": sum(source["out_of_order"] for source in sources),
        "warnings": [*dict.fromkeys([*warnings, *(text for source in sources for text in source["warnings"])])],
    }
    return replace(each[0], time=time, values=values, step_s=step_s, wet_share=None, sources=(source,))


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
        for earlier, covers_s in taken:
            if len(earlier) and earlier[0] < start[-1] + length_s and start[0] < earlier[-1] + covers_s:
                is_new &= earlier.searchsorted(start + length_s) == earlier.searchsorted(start - covers_s, "right")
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
