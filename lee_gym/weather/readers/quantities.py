"""The three quantities that are read: what people call them, their units, and what nature allows."""

import re
import unicodedata
from dataclasses import dataclass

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


def unit_spelled(spelling: str) -> str | None:
    """Our name for a unit: ``Metres/Second``, ``m s**-1`` and ``mps`` are all m/s."""
    text = unicodedata.normalize("NFKC", spelling).casefold().replace(",", ".")
    text = re.sub(r"^in (?=0\.1|m|k)", "", text)
    words = re.findall(r"0\.1|\d+|[^\W\d_]+", re.sub(r"(?<=[a-z])[-−_*^ ]*1$", "", text))
    short = (next((short for short, long in _SHORT.items() if long.fullmatch(word)), word) for word in words)
    return _UNIT_SPELLED.get("".join(short))


@dataclass(frozen=True, eq=False)
class Quantity:
    key: str  # in Records and in JSON
    flag: str  # as in --wind-unit
    label: str
    names: tuple[frozenset[str], ...]  # words that name it; a column with one of an earlier group is preferred
    measures: frozenset[str]  # words for what is measured of it
    foreign: frozenset[str]  # words that make a column something else
    units: dict[str, float]  # factors to m/s, mm (or mm/h for a rate) or m
    highest: float  # above any record; for rain, in one hour
    figure: str  # for its mean; of rain, a year's sum
    climates: tuple[float, float, float, float]  # that figure lies within the outer two everywhere, the inner mostly

    def unit_named(self, spelling: str | None) -> str | None:
        unit = unit_spelled(spelling or "")
        return unit if unit in self.units else None


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


WIND = Quantity(
    "wind_speed", "wind", "wind speed",
    (word_set("wind winds ws wspd wdsp wnd vind vent viento vento wiatru ветра 风速 風速"),
     word_set("anemometer anemo anem")),
    word_set("speed spd sp velocity vel geschwindigkeit snelheid hastighed hastighet vitesse velocidad velocidade "
           "prędkość скорость"),
    word_set("wave waves rotor generator gen shaft tip fan yaw current vessel ship sound chill run stress shear power "
           "energy sector height"),
    {"m/s": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048, "0.1m/s": 0.1},
    75, "a mean wind of {:.2f} m/s", (0.3, 1.5, 15, 21),
)  # fmt: skip
RAIN = Quantity(
    "rain", "rain", "rain",
    (word_set("precipitation precipitations précipitation précipitations precip prec prcp prectotcorr niederschlag "
            "niederschlags neerslag nedbør nedbørs nedbor nederbörd nederbörds precipitación precipitacion "
            "precipitazione precipitação sademäärä opad осадки 降水量"),
     word_set("rain rainfall regen pluie lluvia chuva 降雨量")),
    word_set("amount depth höhe hoehe menge mängd mengde summe som rate intensity intensität gauge bucket"),
    word_set("evaporation soil level pressure"),
    {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "0.1mm": 0.1, "mm/h": 1, "inch/h": 25.4, "mm/day": 1 / 24,
     "mm/min": 60, "mm/s": 3600},
    400, "{:,.0f} mm of rain a year", (0, 20, 5000, 13_000),
)  # fmt: skip
WAVES = Quantity(
    "wave_height", "wave", "wave height",
    (word_set("significant signifikante sig"), word_set("hs hm0 vhm0 swh hsig wvht"),
     word_set("wave waves wellen hmax golf bølge")),
    word_set("height ht höhe hoehe hoogte højde høyde"),
    word_set("length steepness power energy"),
    {"m": 1, "cm": 0.01, "ft": 0.3048},
    30, "a mean wave height of {:.2f} m", (0, 0.05, 4.5, 6.5),
)  # fmt: skip
QUANTITIES = (WIND, RAIN, WAVES)


def unlikeness(quantity: Quantity, values: np.ndarray, step_s: int) -> str | None:
    """How the values fail to behave like the quantity, whatever their unit."""
    days, zeros = len(values) * step_s / 86_400, np.mean(values == 0)
    if quantity is not RAIN:
        is_still = days > 1 and values.min() == values.max()
        return "never changes" if is_still else f"is 0 for {zeros:.0%} of the time" if zeros > 0.4 else None
    dry_days = (np.diff(np.flatnonzero(np.r_[1, values, 1])).max() - 1) * step_s / 86_400
    if dry_days >= 90 or (zeros == 1 and days >= 7):
        return f"is 0 for {dry_days:.0f} days on end"
    return "is never dry" if days >= 2 and step_s <= 86_400 and values.min() > 0.01 and np.ptp(values) > 0.01 else None


def climate_doubt(quantity: Quantity, values: np.ndarray, step_s: int, *, if_rare: bool = False) -> str | None:
    """What makes these values impossible, or only rare, as a site's weather over whole years."""
    least, low, high, utmost = quantity.climates
    mean = float(values.mean()) * (_YEAR_S / step_s if quantity is RAIN else 1)
    if low <= mean <= high or (least <= mean <= utmost and not if_rare):
        return None
    verdict = "rare as a climate" if least <= mean <= utmost else "beyond any climate on Earth"
    advice = "--rain-values and that dry steps have rows" if quantity is RAIN else f"--{quantity.flag}-column"
    return f"{quantity.figure.format(mean)} is {verdict}; check --{quantity.flag}-unit and {advice}"
