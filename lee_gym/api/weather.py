"""Say what weather files hold."""

from typing import TYPE_CHECKING, Any, Unpack

from ..files.cells import listed
from ..files.frames import TableFiles
from ..terminal import printable
from ..weather.readers import read_records, summarise
from ..weather.records import Records
from .inputs import TablesLike, WeatherKeywords, read_options
from .result import Printed, Result, Rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_COLUMNS = {"wind_speed": "wind_speed_m_s", "rain": "rain_mm", "wave_height": "wave_height_m"}


class _WeatherRead(Printed):
    tables = ("records", "files")
    _records: Records

    def _rows(self, table: str) -> "Rows | pd.DataFrame":
        import pandas as pd

        if table == "files":
            return ({"quantity": key} | source for key, read in self.items() for source in read["files"])
        columns: dict[str, list[pd.Series]] = {}
        for key in self:
            for series in getattr(self._records, key):
                height = "" if series.height_m is None else f"_{series.height_m:g}m"
                name = _COLUMNS[key].replace("speed", f"speed{height}")
                # Rain is an amount for each step, so two steps must not share a column.
                step = f"_per_{series.step_s // 60}_min" * (series.step_s != getattr(self._records, key)[0].step_s)
                columns.setdefault(name + step, []).append(pd.Series(series.values, series.time))
        joined = {name: pd.concat(parts).groupby(level=0).first() for name, parts in columns.items()}
        return pd.DataFrame(joined).tz_localize("UTC").reset_index(names="time")

    def plot(self) -> "Figure":
        from ..present.plain_plots import records_figure

        return records_figure(self._records)

    def _print(self) -> None:
        lines = (line for key, result in self.items() for line in _describe(key, result))
        print("\n".join(map(printable, lines)).rstrip())


def read_weather(files: TablesLike, **reading: Unpack[WeatherKeywords]) -> Result:
    """Read [wind, rain and wave records](weather-files.md), and say what was understood, as `lee site read` does.

    Args:
        files: one or more paths or DataFrames. A DataFrame's times may be its index.
        **reading: what the files do not say themselves; see `WeatherKeywords`.

    Returns:
        [These keys](weather-files.md#the-result). Its table `records` has the valid values by UTC time, in m/s, mm for
            each step and m, and `files` what was read from each file. The plot shows monthly means.

    Examples:
        >>> import lee_gym, pandas
        >>> hours = pandas.date_range("2024-01-01", periods=3, freq="h")
        >>> mast = pandas.DataFrame({"wind speed at 90 m (km/h)": [18, 36, 54]}, index=hours)
        >>> lee_gym.read_weather(mast).to_frame()["wind_speed_90m_m_s"].round(1).tolist()
        [5.0, 10.0, 15.0]
    """
    with TableFiles() as tables:
        records = read_records(tables.many("files", files), read_options(reading))
    result = _WeatherRead(summarise(records))
    result._records = records
    return result._warned(*reading_warnings(result))


def reading_warnings(summary: dict[str, Any], of_means: bool = True) -> list[str]:
    """Each warning in the result of `summarise` once. Those ``of_means`` are about its pooled means."""
    messages = []
    for key, result in summary.items():
        messages += [f"{source['file']}: {text}" for source in result["files"] for text in source["warnings"]]
        messages += [f"{key.replace('_', ' ')}: {text}" for text in result["warnings"] if of_means]
    return list(dict.fromkeys(messages))


def _describe(key: str, result: dict[str, Any]) -> list[str]:
    unit = "m/s" if key == "wind_speed" else "m"
    figure = f"total {result['total_mm']:,.1f} mm" if key == "rain" else f"mean {result['mean']:.3f} {unit}"
    lines = [f"{key.replace('_', ' ').capitalize()}: {result['count']:,} values, {figure}"]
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
        lines += [f"  {source['file']} ({source['format']})", *(f"    {k:<10} {text}" for k, text in facts.items())]
    return [*lines, ""]
