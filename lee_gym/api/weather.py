"""Say what weather files hold."""

from typing import Any, Unpack

from ..files.frames import TableFiles
from ..present.weather import weather_document
from ..weather.readers import read_records, summarise
from .inputs import TablesLike, WeatherKeywords, read_options
from .result import Result, result_of


def read_weather(files: TablesLike, **reading: Unpack[WeatherKeywords]) -> Result:
    """Read [wind, rain and wave records](weather-files.md), and say what was understood, as `lee site read` does.

    Args:
        files: one or more weather files, zipped or not. In Python, also DataFrames, whose times may be their index.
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
    result = result_of(summarise(records), weather_document, records)
    return result._warned(*reading_warnings(result))


def reading_warnings(summary: dict[str, Any], of_means: bool = True) -> list[str]:
    """Each warning in the result of `summarise` once. Those ``of_means`` are about its pooled means."""
    messages = []
    for key, result in summary.items():
        messages += [f"{source['file']}: {text}" for source in result["files"] for text in source["warnings"]]
        messages += [f"{key.replace('_', ' ')}: {text}" for text in result["warnings"] if of_means]
    return list(dict.fromkeys(messages))
