"""The three quantities that are read: what people call them, their units, and what nature allows."""

import re
from dataclasses import dataclass

from ...files.tables import plain_name

_UNIT_SPELLINGS = {  # as `plain_name` leaves them
    "m/s": "ms ms1 mps mpers msec msec1 meterssecond meterspersecond metrespersecond meterpersecond",
    "km/h": "kmh kmh1 kph kmph kmhr kmperh kmperhour kmu",
    "knots": "knots knot kn kt kts knoten",
    "mph": "mph mih milesperhour",
    "ft/s": "fts fts1 fps",
    "mm": "mm millimeters millimetres kgm2 lm2",
    "cm": "cm",
    "m": "m meter meters metre metres",
    "inch": "inch inches in",
    "ft": "ft feet foot",
    "mm/h": "mmh mmh1 mmhr mmhr1 mmperh mmperhour mmhour",
    "inch/h": "inchh inh inhr inchhr inchesperhour",
    "mm/day": "mmday mmd mmperday mmday1",
    "mm/s": "mms mms1 kgm2s1 kgm2s",
    "0.1m/s": "01ms",
    "0.1mm": "01mm",
}


@dataclass(frozen=True, eq=False)
class Quantity:
    key: str  # in Records and in JSON
    flag: str  # as in --wind-unit
    label: str
    names: tuple[str, ...]  # plain names of its columns; where a file has several, the earlier is read
    units: dict[str, float]  # factors to m/s, mm (or mm/h for a rate) or m
    highest: float  # above any record; for rain, in one hour

    def unit_named(self, spelling: str) -> str | None:
        plain = plain_name(spelling)
        return next((unit for unit in self.units if plain in _UNIT_SPELLINGS[unit].split()), None)


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text))


WIND = Quantity(
    "wind_speed", "wind", "wind speed",
    _words("""windspeed wind ws wspd windspd windvelocity windgeschwindigkeit windsnelheid vindhastighed vindhastighet
           vitesseduvent velocidaddelviento spd speed"""),
    {"m/s": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048, "0.1m/s": 0.1},
    75,
)  # fmt: skip
RAIN = Quantity(
    "rain", "rain", "rain",
    _words("""precipitation totalprecipitation precipitationamount precipitationamounthourly precip prcp rain rainfall
           rainamount precipitationrate rainrate rainfallrate rainintensity rainfallintensity precipitationintensity
           niederschlag niederschlagshöhe regen neerslag nedbør pluie précipitations lluvia"""),
    {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "0.1mm": 0.1, "mm/h": 1, "inch/h": 25.4, "mm/day": 1 / 24,
     "mm/s": 3600},
    400,
)  # fmt: skip
WAVES = Quantity(
    "wave_height", "wave", "wave height",
    _words("""significantwaveheight seasurfacewavesignificantheight sigwaveheight waveheight hs hm0 vhm0 swh hsig wvht
           waveheighths wavehs waves wave signifikantewellenhöhe wellenhöhe golfhoogte bølgehøjde"""),
    {"m": 1, "cm": 0.01, "ft": 0.3048},
    30,
)  # fmt: skip
QUANTITIES = (WIND, RAIN, WAVES)
