"""What a heading says, judged by its words: the quantity, its unit and height, and whose it is."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from itertools import product

from ...files.tables import plain_name, split_unit
from .options import MAX_HEIGHT_M
from .quantities import QUANTITIES, RAIN, WAVES, WIND, Quantity, unit_spelled, word_set

JOINT = " / "  # between the rows of a heading that has several
GUESSED = "a number in its heading"

# Words that leave a column what it is.
_FILLERS = word_set("at in of the mean avg average hub hourly agl asl msl")
_PLAIN = _FILLERS | word_set("""du de del do a ave av averaged mittel mittlere gemiddelde moyenne media
    smp sample wvt wvc tot total sum value amsl above ground level surface horizontal horiz hor scalar
    measured observed nacelle nac ambient amb mast met lidar sonic cup sensor ch channel top boom north south east west
    ne nw se sw turbine wtg wt wea free stream daily last past preceding per step""")
# Words for a figure that resembles the quantity, and must never be read in its place.
_AKIN = word_set("""max maximum maximal maximale min minimum minimale highest lowest high hi low peak gust gusts böe
    böen spitze stoot rafale std stdev stddev sd sigma dev deviation var variance error err uncertainty diff
    difference bias anomaly vertical vert forecast predicted setpoint limit threshold cut rated snow snowfall hail
    tenth tenths hundredths swell hmax""")
# Words for something else that is said of it.
_OTHER = word_set("""dir direction richtung richting retning wd deg angle period ti turbulence flag flags quality qc
    qual status code source uncert type form indicator ind probability prob chance duration dauer hours count samples
    availability temp temperature name id tmx tmn""")
_TOTAL = word_set("""cumulative cumulated cum cumul accumulated accumulation accum acc running counter since today ytd
    event""")
_SPANS_H = {"hourly": 1, "daily": 24, "day": 24, "weekly": 168, "monthly": 744, "yearly": 8784}
_EAST, _NORTH = word_set("u eastward zonal x"), word_set("v northward meridional y")
_STEADY, _SHOWERY = word_set("stratiform large scale"), word_set("convective showers")  # models split rain in two
_RAIN_CODES = word_set("rr rrr pr pcp ppt")
_VOCABULARY = frozenset().union(
    _PLAIN, _AKIN, _OTHER, _TOTAL, _SPANS_H, _EAST, _NORTH, _STEADY, _SHOWERY,
    word_set("component mm ms mph kmh kph kt kts"),
    *(words for q in QUANTITIES for words in (*q.names, q.measures, q.foreign)),
)  # fmt: skip

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HEIGHT = re.compile(
    r"(?<![\d.,])(?!0[.,]1 ?m)(\d{1,4}(?:[.,]\d{1,3})?)"
    r"(?:[ _-]?(?i:met(?:er|re)s?|(ft|feet))(?![a-z/])|m(?![a-z/])|[ _-]?[mM](?![a-zA-Z/]|[ _][sS](?![a-zA-Z])))"
)
_SPAN = re.compile(
    r"(?<![\d.,])(?:(1|2|5|10|15|20|30|60)[ _-]?min(?:ute)?s?|([1-9]\d?)[ _-]?h(?:r|our)?s?)(?![a-z])", re.IGNORECASE
)
TURBINE = re.compile(
    r"(?<![a-z])(?:(?:wtg|wt|wea|wec|turbine|turb|t)[ _#-]?[a-z]?\d+|turbine[ _][a-z]|[a-gi-tw-z]\d{2,})(?![a-z\d])",
    re.IGNORECASE,
)


class Fit(IntEnum):
    """How well a heading fits a quantity."""

    EXACT = 0  # every word is understood
    WORDY = 1  # it names the quantity, among words that we do not know
    AKIN = 2  # a gust, a maximum, or a likely unit under an unknown name: never read unasked, but reported
    NONE = 3


@dataclass(frozen=True)
class Column:
    """One quantity in a file. It may be two columns: the wind's u and v, or steady rain and showers."""

    quantity: Quantity
    places: tuple[int, ...]
    heading: str
    fit: Fit = Fit.NONE
    rank: tuple[int, ...] = ()  # among columns that fit alike, the lowest is read
    unit: str | None = None  # as written
    unit_from: str | None = None
    height_m: float | None = None
    height_from: str | None = None
    part: str | None = None  # "u" or "v"; of rain, "steady" or "showers"
    turbine: str | None = None
    span_s: int | None = None  # the time that a value of rain is said to cover
    says_total: bool = False
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # the headings of what resembles weather and was not read


def base_name(heading: str) -> str:
    """The plain name in a heading's first row, without its unit."""
    return plain_name(split_unit(heading)[0].split(JOINT)[0])


def words_of(text: str) -> list[str]:
    """In lower case: ``AvgWindSpeed80``, ``avg_wind_speed_80`` and ``avgwindspeed80`` have the same four."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)).lower()
    return [word for run in re.findall(r"v?hm0|0[.,]1|\d+|[^\W\d_]+", text) for word in _unglued(run) or (run,)]


@lru_cache(maxsize=4096)
def _unglued(run: str) -> tuple[str, ...]:
    """The known words that make up a run of letters, or nothing. So there is no rain in a terrain."""
    if run in _VOCABULARY:
        return (run,)
    for cut in range(min(len(run) - 2, 20), 1, -1):
        if run[:cut] in _VOCABULARY and (rest := _unglued(run[cut:])):
            return (run[:cut], *rest)
    return ()


@lru_cache(maxsize=2**14)
def describe(place: int, heading: str, quantity: Quantity) -> Column:
    """A heading such as ``1-hour mean wind speed at 90m (m/s)`` or ``WTG07_ws_kmh``, as a column of this quantity.

    The height, a span of time, a turbine's name and the unit are taken out in turn. The remaining words decide.
    """
    text, height_m = _without_height(heading[:200]) if quantity is WIND else (heading[:200], None)
    span, text = _SPAN.search(text), _SPAN.sub(" ", text)
    turbine, text = TURBINE.search(text), TURBINE.sub(" ", text)
    words, unit = _without_unit(text, quantity)
    said = {word for word in words if not word.isdecimal()}
    column = Column(quantity, (place,), heading, _fit(said, unit, quantity), _rank(words, turbine, unit, quantity))
    column = replace(column, unit=unit, unit_from=unit and "the file", turbine=turbine[0] if turbine else None)
    if quantity is WIND:
        height_m, source = (height_m, "the file") if height_m else (_bare_height(words), GUESSED)
        if height_m and height_m <= MAX_HEIGHT_M:
            column = replace(column, height_m=height_m, height_from=source)
        if part := _part(said):
            column = replace(column, fit=Fit.AKIN, part=part)
    if quantity is RAIN and said & _SHOWERY and (column.fit <= Fit.WORDY or "showers" in said):
        column = replace(column, fit=Fit.AKIN, part="showers")
    elif quantity is RAIN and said & _STEADY and column.fit <= Fit.WORDY:
        column = replace(column, fit=Fit.WORDY, part="steady")
    if quantity is RAIN and not _is_rate(unit):
        span_s = int(span[1] or 0) * 60 + int(span[2] or 0) * 3600 if span else None
        span_s = span_s or next((3600 * _SPANS_H[word] for word in words if word in _SPANS_H), None)
        column = replace(column, span_s=span_s, says_total=bool(said & _TOTAL))
        if unit and said & {"rate", "intensity"}:
            column = replace(column, notes=(f"{heading!r} is read as the amount in each step, as its unit says",))
    return column


def _is_rate(unit: str | None) -> bool:
    return "/" in (RAIN.unit_named(unit) or "")


def _without_height(text: str) -> tuple[str, float | None]:
    if not (stated := _HEIGHT.search(text)):
        return text, None
    height_m = round(float(stated[1].replace(",", ".")) * (0.3048 if stated[2] else 1), 3)
    return re.sub(r"(?i)\b(?:height|sea|höhe)\b", " ", _HEIGHT.sub(" ", text)), height_m


def _without_unit(text: str, quantity: Quantity) -> tuple[list[str], str | None]:
    """A unit stands in brackets or among the words. Last brackets with other than known words are an unknown unit."""
    known = [brackets for brackets in _BRACKETS.finditer(text) if unit_spelled(brackets[1])]
    if known:
        return _split_off_unit(words_of(text.replace(known[-1][0], " ")), quantity)[0], known[-1][1].strip()
    words, unit = _split_off_unit(words_of(text), quantity)
    name, last = split_unit(text)
    if last and ("%" in last or not all(word in _VOCABULARY or word.isdecimal() for word in words_of(last))):
        is_outside = _split_off_unit(words_of(name), quantity)[1]  # as in "wind_kmh (Vaisala)"
        return (words, unit) if is_outside else (words_of(name), last)
    return words, unit


def _split_off_unit(words: list[str], quantity: Quantity) -> tuple[list[str], str | None]:
    for length in (4, 3, 2, 1):
        for start in range(len(words) - length, 0, -1):
            run, after = words[start : start + length], words[start + length :]
            is_preposition = run[0] in ("of", "per") or (run == ["in"] and set(after) - {"tot"})
            if not is_preposition and quantity.unit_named(" ".join(run)):
                return words[:start] + after, " ".join(run)
    return words, None


def _rank(words: list[str], turbine: object, unit: str | None, quantity: Quantity) -> tuple[int, ...]:
    """``Wind speed`` goes before ``Wind speed sensor 1``, and ``Rain`` before ``Total rain`` and ``Rain rate``."""
    group = next((at for at, names in enumerate(quantity.names) if set(words) & set(names)), len(quantity.names))
    others = set(words) - _FILLERS - {*quantity.measures, *(name for names in quantity.names for name in names)}
    is_qualified = bool(turbine) or others not in (set(), {"total"} if group == 0 else set())  # total precipitation
    return is_qualified, _is_rate(unit), group, quantity is not RAIN and not set(words) & set(quantity.measures)


def _bare_height(words: list[str]) -> float | None:
    """The 100 of ``ws100`` or ``u_100``. In ``ws_2``, ``ws_07`` and ``Wind speed 12`` it counts sensors or turbines."""
    leaders = {*WIND.names[0], *WIND.measures, *_EAST, *_NORTH, "at", "si", "avg", "mean", "average", "hub"}
    for before, word in zip(words, words[1:], strict=False):
        if before in leaders and re.fullmatch("[1-9][0-9]{1,2}", word) and (int(word) % 5 == 0 or int(word) > 30):
            return float(word)
    return None


def _part(said: set[str]) -> str | None:
    rest = said - _PLAIN - {*WIND.names[0], *WIND.measures, "component"}
    if len(rest) != 1 or not (said & WIND.names[0] or rest <= {"u", "v"}):
        return None
    return "u" if rest <= _EAST else "v" if rest <= _NORTH else None


def _fit(said: set[str], unit: str | None, quantity: Quantity) -> Fit:
    names, own_unit = frozenset().union(*quantity.names), quantity.unit_named(unit)
    is_named, is_measured = bool(said & names), bool(said & quantity.measures)
    unknown = {word for word in said - names - _PLAIN if len(word) > 1} - set(quantity.measures)
    if quantity is RAIN:
        unknown -= _TOTAL | _SPANS_H.keys()
    if quantity is WAVES and {"wind", "swell"} <= said:  # together, they are the whole sea
        said = said - {"wind", "swell"}
    if said & _OTHER or (said - _PLAIN).intersection(quantity.foreign) or unit in ("%", "°", "deg", "s", "rpm"):
        return Fit.NONE
    if said & names == {"wind"} and not (is_measured or unit) and (unknown or "turbine" in said):
        return Fit.NONE  # a wind farm, or a wind turbine
    is_vertical = quantity is WIND and said & {"w", "z"} and not is_measured
    is_a_part = is_vertical or (quantity is WAVES and said & {"wind", "ww", "sw"})
    if not is_named and quantity is WIND and is_measured and not unknown and (own_unit or not unit):
        return Fit.AKIN if said == {"sp"} else Fit.EXACT  # a mast's plain "Speed"; SP is also sunshine, or pressure
    if not is_named:
        is_begun = any(word.startswith(name) for word in said for name in names if len(name) > 3)
        has_telling_unit = own_unit and own_unit not in ("m", "cm", "ft", "inch", "mm/s")
        return Fit.AKIN if is_begun or has_telling_unit or (quantity is RAIN and said & _RAIN_CODES) else Fit.NONE
    if said & _AKIN or is_a_part or (quantity is WAVES and not is_measured and said & names <= set(WAVES.names[0])):
        return Fit.AKIN
    if not unknown:
        return Fit.EXACT
    return Fit.WORDY if own_unit or not unit else Fit.AKIN


def concerns(subject: list[str], column: Column) -> bool:
    """Whether a flag with these words in its heading, such as ``WS 80m``, is about this column. Without any, it is."""
    told = describe(0, " ".join(subject).replace(" m", "m"), column.quantity)
    is_same = told.fit is Fit.EXACT and told.height_m in (None, column.height_m) and not told.turbine
    return is_same or set(subject) <= set(words_of(column.heading))


def contradicts(text: str, quantity: Quantity) -> bool:
    """Whether a description has a word for something other than the quantity."""
    return bool((set(words_of(_SPAN.sub(" ", text))) - _PLAIN) & (_AKIN | _OTHER | {*quantity.foreign} - {"height"}))


def places_named(headings: list[str], wanted: str | None) -> list[tuple[int, ...]]:
    """Each column that a flag may mean, or the columns that it names with commas between them."""
    if wanted is None:
        return []
    if found := _places(headings, wanted.strip()):
        return [(place,) for place in found]
    return list(product(*(_places(headings, name.strip())[:5] for name in wanted.split(",", 4))))


def _places(headings: list[str], name: str) -> list[int]:
    """``Hs#2`` is the second column of that name."""
    exact = [place for place, heading in enumerate(headings) if heading == name and name]
    if not exact and (counted := re.fullmatch(r"(.+)#([1-9]\d{0,3})", name)):
        return _places(headings, counted[1])[int(counted[2]) - 1 :][:1]
    spellings = (plain_name, lambda heading: plain_name(split_unit(heading)[0]), base_name)
    loose = (
        [i for i, heading in enumerate(headings) if spell(heading) == plain_name(name) != ""] for spell in spellings
    )
    return exact or next(filter(None, loose), [])
