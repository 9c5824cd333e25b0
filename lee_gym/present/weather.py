"""The document of what weather files hold."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..files.cells import listed
from ..weather.records import Records
from .document import Block, Document, Facts, Heading, Row, Rows
from .figures import Figure, new_figure

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {"wind_speed": "wind_speed_m_s", "rain": "rain_mm", "wave_height": "wave_height_m"}
_RECORDS = {"wind_speed": "Wind (m/s)", "rain": "Rain (mm a day)", "wave_height": "Wave height (m)"}


def weather_document(read: Row, records: Records) -> Document:
    files = [{"quantity": key} | source for key, result in read.items() for source in result["files"]]
    data: dict[str, Rows] = {"records": partial(_frame, read, records), "files": files}
    blocks = [block for key, result in read.items() for block in _described(key, result)]
    return Document("What the weather files hold", blocks, data, partial(_records_figure, records))


def _described(key: str, result: Row) -> Iterator[Block]:
    unit = "m/s" if key == "wind_speed" else "m"
    figure = f"total {result['total_mm']:,.1f} mm" if key == "rain" else f"mean {result['mean']:.3f} {unit}"
    yield Heading(f"{key.replace('_', ' ').capitalize()}: {result['count']:,} values, {figure}")
    for source in result["files"]:
        facts = {"column": source["column"], "unit": f"{source['unit']}, from {source['unit_from']}"}
        if source.get("height_m"):
            facts["height"] = f"{source['height_m']:g} m, from {source['height_from']}"
        elif key == "wind_speed":
            facts["height"] = "not stated; give --wind-height"
        if len(turbines := source.get("turbines", ())):
            facts["turbines"] = ("the mean of " if len(turbines) > 1 else "") + ", ".join(turbines)
        if unsaid := [heading for heading in source["unused"] if heading not in " ".join(source["warnings"])]:
            facts["not read"] = ", ".join(unsaid)
        lists = {"marks": "mark_columns", "ignored": "other_columns", "other tabs": "other_sheets"}
        for label, name in lists.items():
            if headings := [heading for heading in source.get(name, ()) if heading not in source["unused"]]:
                facts[label] = listed(headings)
        if "lines" in source:
            facts["lines"] = "{:,} to {:,}".format(*source["lines"])
        if "latitude" in source:
            facts["position"] = f"{source['latitude']:g}° N, {source['longitude']:g}° E"
        facts["time"] = f"{source['time_column']}, in {source['time_zone']}"
        facts["time step"] = f"{source['step_s'] / 60:g} min"
        facts["period"] = f"{source['start']} to {source['end']}, {source['count']:,} values"
        gaps = "{count:,}, in all {total_h:,.1f} h, the longest {longest_h:,.1f} h".format(**source["gaps"])
        facts["gaps"] = gaps if source["gaps"]["count"] else "none"
        dropped = [f"{count:,} {cause.replace('_', ' ')}" for cause, count in source["dropped"].items() if count]
        facts["dropped"] = ", ".join(dropped) or "none"
        if source["out_of_order"]:
            facts["sorted"] = f"{source['out_of_order']:,} rows were out of order"
        yield Facts(f"{source['file']} ({source['format']})", facts)


def _frame(keys: Iterable[str], records: Records) -> "pd.DataFrame":
    import pandas as pd

    columns: dict[str, list[pd.Series]] = {}
    for key in keys:
        for series in getattr(records, key):
            height = "" if series.height_m is None else f"_{series.height_m:g}m"
            name = _COLUMNS[key].replace("speed", f"speed{height}")
            # Rain is an amount for each step, so two steps must not share a column.
            step = f"_per_{series.step_s // 60}_min" * (series.step_s != getattr(records, key)[0].step_s)
            columns.setdefault(name + step, []).append(pd.Series(series.values, series.time))
    joined = {name: pd.concat(parts).groupby(level=0).first() for name, parts in columns.items()}
    return pd.DataFrame(joined).tz_localize("UTC").reset_index(names="time")


def _records_figure(records: Records) -> Figure:
    """Each file's monthly means. A month without a value leaves a gap."""
    present = {key: files for key in _RECORDS if (files := getattr(records, key))}
    figure, panels = new_figure(len(present), 1, (8, 0.6 + 2 * len(present)))
    for axes, (key, files) in zip(panels, present.items(), strict=True):
        for series in files:
            months = series.time.astype("M8[M]")
            place = (months - months[0]).astype(int)
            counts = np.bincount(place)
            means = np.bincount(place, series.values) / np.where(counts, counts, np.nan)
            scale = 86400 / series.step_s if key == "rain" else 1
            axes.plot((months[0] + np.arange(len(means))).astype("M8[D]") + 14, scale * means, ".-", linewidth=1)
        axes.set(ylabel=_RECORDS[key], ylim=(0, None))
    figure.suptitle("Monthly means of each file")
    return figure
