"""The three quantities that are read: what people call them, their units, and what nature allows."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_UNIT_WORDS = {
    "m": "meters? metres?", "km": "kilomet(?:er|re)s?", "mm": "millimet(?:er|re)s?", "cm": "centimet(?:er|re)s?",
    "s": "sec seconds?", "h": "hr hours? std u", "d": "days?", "in": "inch inches", "ft": "feet foot",
    "mi": "miles?", "kn": "kts? knots? knoten", "": "per of water equivalent",
}  # fmt: skip
_UNIT_SPELLINGS = {  # with their words shortened as above, and joined
    "m/s": "ms mps mpers msec meterssecond meterspersecond metrespersecond meterpersecond мс",
    "km/h": "kmh kph kmph kmhr kmperh kmperhour kmu",
    "knots": "kn", "mph": "mph mih milesperhour", "ft/s": "fts fps",
    "mm": "mm kgm2 lm2 мм", "cm": "cm", "m": "m м", "inch": "in", "ft": "ft",
    "mm/h": "mmh mmhr mmperh mmperhour mmhour kgm2h", "inch/h": "inh inhr inchh inchhr inchesperhour",
    "mm/day": "mmd mmday mmperday", "mm/min": "mmmin", "mm/s": "mms kgm2s",
    "0.1m/s": "0.1ms", "0.1mm": "0.1mm",
}  # fmt: skip
_SHORT = {short: re.compile(words.replace(" ", "|")) for short, words in _UNIT_WORDS.items()}
_UNIT_SPELLED = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings.split()}

_YEAR_S = 365.25 * 86_400
_RAIN_ADVICE = "--rain-unit, --rain-values and that dry steps have rows"


def unit_spelled(spelling: str) -> str | None:
    """Our name for a unit: ``Metres/Second``, ``m s**-1`` and ``mps`` are all m/s."""
    text = unicodedata.normalize("NFKC", spelling).casefold().replace(",", ".")
    words = re.findall(r"0\.1|\d+|[^\W\d_]+", re.sub(r"(?<=[a-z])[-−_*^ ]*1$", "", text))
    short = (next((short for short, long in _SHORT.items() if long.fullmatch(word)), word) for word in words)
    return _UNIT_SPELLED.get("".join(short))


@dataclass(frozen=True, eq=False)
class Quantity:
    key: str  # in Records and in JSON
    flag: str  # as in --wind-unit
    label: str
    names: tuple[tuple[str, ...], ...]  # words that name it; a column with one of an earlier group is preferred
    measures: tuple[str, ...]  # words for what is measured of it
    foreign: tuple[str, ...]  # words that make a column something else
    units: dict[str, float]  # factors to m/s, mm (or mm/h for a rate) or m
    highest: float  # above any record; for rain, in one hour

    def unit_named(self, spelling: str | None) -> str | None:
        unit = unit_spelled(spelling or "")
        return unit if unit in self.units else None


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


WIND = Quantity(
    "wind_speed", "wind", "wind speed",
    (_words("wind winds ws wspd wdsp wnd vind vent viento vento wiatru ветра 风速 風速"),
     _words("anemometer anemo anem")),
    _words("speed spd sp velocity vel geschwindigkeit snelheid hastighed hastighet vitesse velocidad velocidade "
           "prędkość скорость"),
    _words("wave waves rotor generator gen shaft tip fan yaw current vessel ship sound chill run stress shear power "
           "energy sector height"),
    {"m/s": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048, "0.1m/s": 0.1},
    75,
)  # fmt: skip
RAIN = Quantity(
    "rain", "rain", "rain",
    (_words("precipitation precipitations précipitation précipitations precip prec prcp prectotcorr niederschlag "
            "niederschlags neerslag nedbør nedbor nederbörd precipitación precipitacion осадки 降水量"),
     _words("rain rainfall regen pluie lluvia chuva 降雨量")),
    _words("amount depth höhe hoehe menge summe som rate intensity intensität gauge bucket"),
    _words("evaporation soil level pressure"),
    {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "0.1mm": 0.1, "mm/h": 1, "inch/h": 25.4, "mm/day": 1 / 24,
     "mm/min": 60, "mm/s": 3600},
    400,
)  # fmt: skip
WAVES = Quantity(
    "wave_height", "wave", "wave height",
    (_words("significant signifikante sig"), _words("hs hm0 vhm0 swh hsig wvht"),
     _words("wave waves wellen hmax golf bølge")),
    _words("height ht höhe hoehe hoogte højde høyde"),
    _words("length steepness power energy"),
    {"m": 1, "cm": 0.01, "ft": 0.3048},
    30,
)  # fmt: skip
QUANTITIES = (WIND, RAIN, WAVES)


class _Range(NamedTuple):
    figure: str
    advice: str
    least: float  # a mean beyond these two is in no climate on Earth
    utmost: float
    low: float  # and beyond these, in few
    high: float


_RANGES = {
    WIND: _Range("a mean wind of {:.2f} m/s", "--wind-unit and --wind-column", 0.3, 21, 1.5, 15),
    RAIN: _Range("{:,.0f} mm of rain a year", _RAIN_ADVICE, 0, 13_000, 20, 5000),
    WAVES: _Range("a mean wave height of {:.2f} m", "--wave-unit and --wave-column", 0, 6.5, 0.05, 4.5),
}  # fmt: skip


class Doubt(NamedTuple):
    message: str
    is_impossible: bool


def climate_doubt(quantity: Quantity, values: np.ndarray, step_s: int) -> Doubt | None:
    """What speaks against these values being a site's weather over whole years."""
    limits = _RANGES[quantity]
    mean = float(values.mean()) * (_YEAR_S / step_s if quantity is RAIN else 1)
    if limits.low <= mean <= limits.high:
        return None
    is_impossible = not limits.least <= mean <= limits.utmost
    verdict = "beyond any climate on Earth" if is_impossible else "rare as a climate"
    return Doubt(f"{limits.figure.format(mean)} is {verdict}; check {limits.advice}", is_impossible)
