"""What each provider's documentation says and its files do not: columns, units, heights and what a time stands for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...files.tables import plain_name, split_unit
from .quantities import RAIN, WAVES, WIND, Quantity


@dataclass(frozen=True)
class Format:
    name: str
    columns: Mapping[str, tuple[Quantity, str]] = field(default_factory=dict)  # plain name: quantity and unit
    default_units: Mapping[Quantity, str] = field(default_factory=dict)
    wind_height_m: float | None = None
    is_utc: bool = True
    stamped_at_end: Collection[Quantity] = (RAIN,)  # of the interval that the value covers
    rain_step_s: int | None = None  # the interval of a rain value, however far apart the rows are
    wet_time: tuple[str, float] | None = None  # the column of rain's duration, and its unit in seconds
    trace_code: float | None = None  # rain too slight to measure


PLAIN = Format("table", is_utc=False, stamped_at_end=())
NETCDF = Format("NetCDF", stamped_at_end=())
WOMBAT = Format("WOMBAT", {"windspeed": (WIND, "m/s"), "waveheight": (WAVES, "m")}, is_utc=False, stamped_at_end=())
ERA5 = Format(
    "ERA5",
    {"si100": (WIND, "m/s"), "si10": (WIND, "m/s"), "tp": (RAIN, "m"), "swh": (WAVES, "m")},
    rain_step_s=3600,
)
OPEN_METEO = Format("Open-Meteo", default_units={WIND: "km/h", RAIN: "mm", WAVES: "m"}, is_utc=False)
NORA3 = Format("NORA3", default_units={WIND: "m/s", RAIN: "mm", WAVES: "m"})
KNMI = Format(
    "KNMI",
    {"fh": (WIND, "0.1m/s"), "ff": (WIND, "0.1m/s"), "rh": (RAIN, "0.1mm")},
    wind_height_m=10,
    stamped_at_end=(WIND, RAIN),
    rain_step_s=3600,
    wet_time=("dr", 360),
    trace_code=-1,
)
DWD_10_MINUTES = Format(
    "DWD 10-minute",
    {"ff10": (WIND, "m/s"), "rws10": (RAIN, "mm")},
    wind_height_m=10,
    stamped_at_end=(WIND, RAIN),
    rain_step_s=600,
    wet_time=("rwsdau10", 60),
)
DWD_HOURLY = Format(
    "DWD hourly", {"f": (WIND, "m/s"), "ff": (WIND, "m/s"), "r1": (RAIN, "mm")}, wind_height_m=10, rain_step_s=3600
)
NDBC = Format("NDBC", {"wspd": (WIND, "m/s"), "spd": (WIND, "m/s"), "wvht": (WAVES, "m")})

_ERA5_NAMES = {"u10", "v10", "u100", "v100", "si10", "si100", "swh", "tp"}


def recognise(headings: list[str], preamble: str, otherwise: Format = PLAIN) -> Format:
    """The format of a file with these headings and this text above them."""
    names = {plain_name(split_unit(heading)[0]) for heading in headings}
    as_written = {heading.lower() for heading in headings}
    preamble = plain_name(preamble)
    if {"yyyymmdd", "stn"} <= names and names & {"hh", "h"}:
        return KNMI
    if "messdatum" in names:
        return DWD_10_MINUTES if names & DWD_10_MINUTES.columns.keys() else DWD_HOURLY
    if names & {"yy", "yyyy"} and {"mm", "dd", "hh"} <= names and names & NDBC.columns.keys():
        return NDBC
    if "utcoffsetseconds" in preamble:
        return OPEN_METEO
    if "nora3" in preamble and "standardname" in preamble:
        return NORA3
    if names - {"time"} in ({"tp"}, {"swh"}):
        return ERA5
    # Beside Hs, Tp is the waves' peak period.
    if len(names & (_ERA5_NAMES | {"validtime", "latitude", "expver"})) > 1 and not names & {"hs", "hm0"}:
        return ERA5 if names & _ERA5_NAMES else otherwise
    if "datetime" in as_written and "windspeed" in as_written:
        return WOMBAT
    return otherwise
