"""What a user can say about weather files that do not say it themselves."""

import datetime
import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from ...errors import InputError, check_number
from ...files.dates import check_date_order
from ...files.encodings import check_encoding
from ...files.tables import plain_name, split_unit
from .quantities import QUANTITIES, Quantity

MAX_HEIGHT_M, _USUAL_HUB_HEIGHT_M = 1000, 100


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name. A unit, height or time zone that a file states holds for that file."""

    time_column: str | None = None  # or "date,time"
    wind_column: str | None = None  # or "u,v"; "none" reads no wind
    rain_column: str | None = None
    wave_column: str | None = None
    wind_unit: str | None = None
    rain_unit: str | None = None
    wave_unit: str | None = None
    wind_height: float | None = None  # m; among several heights, the nearest is read
    time_zone: str | None = None
    date_order: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    encoding: str | None = None
    turbine_id: str | None = None  # or a station's; without it, the mean over the turbines
    rain_values: str | None = None  # "amounts" or "total"
    rain_hours: float | None = None  # that each value of rain covers
    place_column: str | None = None  # that tells turbines or stations apart
    bad_values: str | None = None  # "column=mark,mark;column=mark", or "none"

    def __post_init__(self) -> None:
        for quantity in QUANTITIES:
            if (unit := self.unit(quantity)) is not None and quantity.unit_named(unit) is None:
                raise InputError(f"--{quantity.flag}-unit must be one of {', '.join(quantity.units)}, not {unit!r}")
        if self.wind_height is not None:
            check_number("--wind-height", self.wind_height, 1, MAX_HEIGHT_M)
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("give both --latitude and --longitude")
        if self.latitude is not None:
            check_number("--latitude", self.latitude, -90, 90)
            check_number("--longitude", self.longitude, -180, 360)
        check_date_order(self.date_order)
        check_encoding(self.encoding)
        if self.rain_values not in (None, "amounts", "total"):
            raise InputError(f"--rain-values must be amounts or total, not {self.rain_values!r}")
        if self.rain_hours is not None:
            check_number("--rain-hours", self.rain_hours, 1 / 60, 744)
        if self.time_zone is not None:
            time_zone_named(self.time_zone)
        if self.bad_values not in (None, "none") and not all("=" in entry[1:] for entry in self.bad_values.split(";")):
            raise InputError(f"--bad-values must be like QC=3,4 or be none, not {self.bad_values!r}")

    def bad_marks(self, heading: str) -> list[str]:
        """The marks of bad values that the user gave for this column."""
        entries = (entry.rpartition("=") for entry in (self.bad_values or "").split(";"))
        spellings = {plain_name(heading), plain_name(split_unit(heading)[0])}
        return next((marks.split(",") for name, _, marks in entries if name and plain_name(name) in spellings), [])

    def off_m(self, height_m: float | None) -> float:
        """How far this height is from the one that is wanted."""
        return abs(height_m - (self.wind_height or _USUAL_HUB_HEIGHT_M)) if height_m else MAX_HEIGHT_M

    def column(self, quantity: Quantity) -> str | None:
        return getattr(self, f"{quantity.flag}_column")

    def unit(self, quantity: Quantity) -> str | None:
        return getattr(self, f"{quantity.flag}_unit")


def time_zone_named(name: str) -> datetime.tzinfo:
    """The zone for Europe/Berlin, UTC, UTC+1 or -03:30."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return datetime.UTC
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name.upper()):
        minutes = int(offset[2]) * 60 + int(offset[3] or 0)
        return datetime.timezone(datetime.timedelta(minutes=-minutes if offset[1] == "-" else minutes))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(f"--time-zone must be like Europe/Berlin, UTC or UTC+1, not {name!r}") from error
