"""What each provider's documentation says and its files do not: columns, units, heights and what a time stands for.

docs/weather-files.md says which of these facts were checked, and against what.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from ...files.tables import plain_name
from .headings import base_name
from .quantities import RAIN, WAVES, WIND, Quantity


@dataclass(frozen=True)
class Format:
    name: str
    columns: Mapping[str, tuple[Quantity, str]] = field(default_factory=dict)  # plain name: quantity and unit
    default_units: Mapping[Quantity, str] = field(default_factory=dict)
    is_guess: bool = False  # known only by names that anyone may use, or keep on converted columns: flags win
    wind_height_m: float | None = None
    is_height_certain: bool = False  # and not only nominal
    numbers_are_heights: bool = False  # as in u100
    is_utc: bool = False
    utc_since: str | None = None  # and UTC+1 before
    stamped_at_end: Collection[Quantity] = ()  # of the interval that the value covers
    interval_s: int | None = None  # what a value covers, however far apart the rows are
    totals_restart_daily: bool = False  # if its rain is a running total, that starts at 00 UTC
    wet_time: tuple[str, float] | None = None  # the column of rain's duration, and its unit in seconds
    trace_code: float = 0  # rain too slight to measure
    has_codes: bool = True  # such as 99 and -999, for a missing value
    codes: tuple[float, ...] = ()  # further ones, that the file states
    dates_name_days: bool = False  # a daily value is of the day that it is dated, whatever other values are
    legend: Mapping[str, str] = field(default_factory=dict)  # plain name: what the provider or the file says it is


_SI = {WIND: "m/s", RAIN: "mm", WAVES: "m"}

PLAIN = Format("table")
NETCDF = Format("NetCDF")
WOMBAT = Format("WOMBAT", {"windspeed": (WIND, "m/s"), "waveheight": (WAVES, "m")}, is_guess=True)
ERA5 = Format(
    "ERA5",
    {"si100": (WIND, "m/s"), "si10": (WIND, "m/s"), "tp": (RAIN, "m"), "swh": (WAVES, "m")},
    {WIND: "m/s"},
    is_guess=True,
    numbers_are_heights=True,
    is_utc=True,
    stamped_at_end=(RAIN,),
    interval_s=3600,
    totals_restart_daily=True,
    legend={"cp": "convective rain (m)", "lsp": "stratiform rain (m)", "crr": "convective rain (mm/s)"}
    | {"lsrr": "stratiform rain (mm/s)", "mtpr": "precipitation (mm/s)", "avgtprate": "precipitation (mm/s)"},
)
OPEN_METEO = Format("Open-Meteo", default_units=_SI | {WIND: "km/h"}, stamped_at_end=(RAIN,), dates_name_days=True)
NORA3 = Format("NORA3", default_units=_SI, is_utc=True, stamped_at_end=(RAIN,))
KNMI = Format(
    "KNMI",
    {"fh": (WIND, "0.1m/s"), "ff": (WIND, "0.1m/s"), "rh": (RAIN, "0.1mm")},
    wind_height_m=10,
    is_height_certain=True,
    is_utc=True,
    stamped_at_end=(WIND, RAIN),
    interval_s=3600,
    wet_time=("dr", 360),
    trace_code=-1,
    has_codes=False,
)
_DWD = Format("DWD", wind_height_m=10, is_utc=True)
_DWD_HOURLY = replace(_DWD, name="DWD hourly", stamped_at_end=(WIND, RAIN), interval_s=3600)
_DWD_10 = replace(_DWD_HOURLY, name="DWD 10-minute", interval_s=600, utc_since="2000-01-01")
_DWD_FORMATS = (
    replace(_DWD_10, columns={"ff10": (WIND, "m/s"), "rws10": (RAIN, "mm")}, wet_time=("rwsdau10", 60)),
    replace(_DWD_HOURLY, columns={"f": (WIND, "m/s"), "r1": (RAIN, "mm")}),
    replace(_DWD, name="DWD hourly", columns={"ff": (WIND, "m/s")}),  # a sample at the hour, and not its mean
)
NDBC = Format("NDBC", {"wspd": (WIND, "m/s"), "spd": (WIND, "m/s"), "wvht": (WAVES, "m")}, is_utc=True)
TOA5 = Format("Campbell TOA5", stamped_at_end=(WIND, RAIN))
WIND_TOOLKIT = Format("WIND Toolkit", default_units={WIND: "m/s"})

_ERA5_NAMES = {"u10", "v10", "u100", "v100", "si10", "si100", "swh", "tp", "lsp", "mtpr", "avgtprate"}


def recognise(headings: list[str], preamble: str, otherwise: Format = PLAIN) -> Format:
    """The format of a file with these headings and this text above them, or in its attributes."""
    names = set(map(base_name, headings))
    preamble = plain_name(preamble)
    if {"yyyymmdd", "stn"} <= names and names & {"hh", "h"}:
        return KNMI
    if "messdatum" in names:
        return next((form for form in _DWD_FORMATS if names & form.columns.keys()), _DWD)
    if names & {"yy", "yyyy"} and {"mm", "dd", "hh"} <= names and names & NDBC.columns.keys():
        return NDBC
    if "toa5" in preamble or "TIMESTAMP (TS)" in headings:
        return TOA5
    if "siteid" in preamble and "datatimezone" in preamble:
        return WIND_TOOLKIT
    if "utcoffsetseconds" in preamble:
        return OPEN_METEO
    if "nora3" in preamble and ("standardname" in preamble or otherwise is NETCDF):
        return NORA3
    if "precipitationamounthourly" in names:
        return replace(NORA3, default_units={}, is_guess=True)
    # Beside Hs, Tp is the waves' peak period.
    is_era5 = len(names & (_ERA5_NAMES | {"validtime", "latitude", "expver"})) > 1 and not names & {"hs", "hm0"}
    is_spelled_out = "totalprecipitation" in names and any(n == "validtime" or "componentofwind" in n for n in names)
    if (is_era5 and names & _ERA5_NAMES) or is_spelled_out or names - {"time"} in ({"tp"}, {"swh"}):
        return ERA5
    return WOMBAT if {"datetime", "windspeed"} <= {heading.lower() for heading in headings} else otherwise
