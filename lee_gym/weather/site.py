"""A site: its fitted weather at hub height, any records that it keeps, and the file that stores them."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, check_number
from ..files.stored import locate, read_stored, write_stored
from ..units import DAYS_IN_MONTH, WIND_BINS
from .checked_arrays import freeze_array
from .waves import SlowWind, WaveModel
from .wind_chain import BIN_CENTRES_M_S, running_shares, scaled_transitions
from .years import Years

FORMAT_VERSION = 2
MAX_RECORDED_YEARS = 100
# Impingement is intensity over the drops' speed, which itself grows about as intensity ** 0.17.
IMPINGEMENT_EXPONENT = 0.83


def check_height(name: str, height_m: object) -> float:
    """Return a hub height that the power law can serve."""
    return check_number(name, height_m, 10, 400)


def check_shear(name: str, shear: object) -> float:
    """Return a plausible power-law exponent."""
    return check_number(name, shear, 0, 0.6)


@dataclass(frozen=True, eq=False)
class Site:
    """Weather every 10 minutes, by calendar month (first axis, January first). Arrays are read-only."""

    height_m: float
    shear: float  # wind grows as height ** shear
    wind_transitions: np.ndarray  # (12, 64, 64): P(next bin | bin)
    rain_start: np.ndarray  # (12,): P(wet | dry before)
    rain_stop: np.ndarray  # (12,): P(dry | wet before)
    rain_shape: np.ndarray  # (12,): Weibull of the intensity of a wet step
    rain_scale_mm_per_h: np.ndarray
    rain_by_wind: np.ndarray | None = None  # (12, 64): factor on impingement, with mean 1 under wind_shares
    records: Years | None = None
    slow_wind: SlowWind | None = None  # how the wind persists over days
    waves: WaveModel | None = None
    origin: dict[str, Any] = field(default_factory=dict)  # the records behind the fit

    def __post_init__(self) -> None:
        object.__setattr__(self, "height_m", check_height("height_m", self.height_m))
        object.__setattr__(self, "shear", check_shear("shear", self.shear))
        transitions = freeze_array(self, "wind_transitions", (12, WIND_BINS, WIND_BINS), 0, 1)
        if np.abs(transitions.sum(axis=2) - 1).max() > 1e-9:
            raise InputError("each row of wind_transitions must add up to 1")
        freeze_array(self, "rain_start", (12,), 0, 1)
        freeze_array(self, "rain_stop", (12,), 0, 1)
        if not (self.rain_start + self.rain_stop).all():
            raise InputError("rain_start and rain_stop cannot both be 0 in a month")
        freeze_array(self, "rain_shape", (12,), 0.2, 20)
        freeze_array(self, "rain_scale_mm_per_h", (12,), 1e-9, 1e4)
        if self.rain_by_wind is not None:
            freeze_array(self, "rain_by_wind", (12, WIND_BINS), 0, 1e3)
        if self.records and len(self.records) > MAX_RECORDED_YEARS:
            raise InputError(f"a site holds up to {MAX_RECORDED_YEARS} years of records, not {len(self.records)}")
        if self.waves and (self.slow_wind is None or self.slow_wind.step_s != self.waves.step_s):
            raise InputError("a wave model needs a slow wind with the same step")
        if not isinstance(self.origin, dict):
            raise InputError("origin must be a mapping")

    @cached_property
    def wind_shares(self) -> np.ndarray:
        """(12, 64): the long-run share of each bin in each month of the running chain."""
        shares = running_shares(self.wind_transitions)
        shares.flags.writeable = False
        return shares

    @property
    def mean_wind_m_s(self) -> np.ndarray:
        """(12,): each month's expected wind."""
        return self.wind_shares @ BIN_CENTRES_M_S

    @property
    def wet_share(self) -> np.ndarray:
        """(12,): the long-run share of wet steps."""
        return self.rain_start / (self.rain_start + self.rain_stop)

    @property
    def rain_mm(self) -> np.ndarray:
        """(12,): each month's expected total."""
        mean_mm_per_h = self.rain_scale_mm_per_h * [math.gamma(1 + 1 / shape) for shape in self.rain_shape]
        return self.wet_share * mean_mm_per_h * 24 * DAYS_IN_MONTH

    def at_height(self, height_m: float) -> "Site":
        """The same weather at another hub height, by the site's power law."""
        if check_height("the hub height in m", height_m) == self.height_m:
            return self
        factor = (height_m / self.height_m) ** self.shear
        transitions = scaled_transitions(self.wind_transitions, self.wind_shares, factor)
        records = self.records and replace(self.records, wind_m_s=self.records.wind_m_s * factor)
        moved = replace(self, height_m=height_m, wind_transitions=transitions, records=records)
        if self.rain_by_wind is None:
            return moved
        factors = [np.interp(BIN_CENTRES_M_S / factor, BIN_CENTRES_M_S, month) for month in self.rain_by_wind]
        return moved.with_rain_by_wind(np.array(factors))

    def with_rain_by_wind(self, factors: np.ndarray) -> "Site":
        """This site with the given (12, 64) factors, scaled so that they leave each month's rain unchanged."""
        return replace(self, rain_by_wind=factors / (self.wind_shares * factors).sum(axis=1, keepdims=True))


_PARTS: dict[str, type] = {"records": Years, "slow_wind": SlowWind, "waves": WaveModel}


def _arrays(owner: Any, prefix: str = "") -> dict[str, np.ndarray]:
    values = {prefix + entry.name: getattr(owner, entry.name) for entry in fields(owner)}
    return {name: np.asarray(value) for name, value in values.items() if isinstance(value, np.ndarray | int)}


def save_site(site: Site, path: str | Path) -> None:
    """Write a site file atomically."""
    arrays = _arrays(site)
    for name in _PARTS:
        if (part := getattr(site, name)) is not None:
            arrays |= _arrays(part, f"{name}.")
    details = {"height_m": site.height_m, "shear": site.shear, "origin": site.origin}
    write_stored(path, "site", FORMAT_VERSION, arrays, details)


def _from_version_1(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Version 1 kept whole years only, and held the slow wind inside the wave model."""
    moved = {f"waves.wind_{name}": f"slow_wind.{name}" for name in ("trend", "spread", "shocks")}
    moved["waves.free_scores"] = "slow_wind.free_scores"
    arrays = {moved.get(name, name.replace("replay.", "records.")): array for name, array in arrays.items()}
    if "waves.step_s" in arrays:
        arrays["slow_wind.step_s"] = arrays["waves.step_s"]
    if "records.wind_m_s" in arrays:
        years = len(arrays["records.wind_m_s"])
        arrays |= {"records.known": np.ones((years, 365), bool), "records.whole": np.ones(years, bool)}
    return arrays


def load_site(name_or_path: str | Path) -> Site:
    """Open a shipped site (``fino1``) or a file that ``lee site fit`` wrote. Callers share it until it changes."""
    path = locate("site", name_or_path)
    file = path.stat()
    return _read_site(path, (file.st_dev, file.st_ino, file.st_mtime_ns, file.st_ctime_ns, file.st_size))


@lru_cache(maxsize=2)
def _read_site(path: Path, _stamp: tuple) -> Site:
    with read_stored(path, "site", FORMAT_VERSION) as (arrays, details, version):
        arrays = _from_version_1(arrays) if version == 1 else arrays
        values: dict[str, Any] = {name: array for name, array in arrays.items() if "." not in name}
        for name, kind in _PARTS.items():
            if part := {key.partition(".")[2]: array for key, array in arrays.items() if key.startswith(f"{name}.")}:
                values[name] = kind(**part)
        return Site(height_m=details["height_m"], shear=details["shear"], origin=details["origin"], **values)
