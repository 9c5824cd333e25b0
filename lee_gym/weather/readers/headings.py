"""Which column holds which quantity, in what unit and at what height."""

import re
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from ...errors import InputError
from ...files.cells import shown
from ...files.tables import plain_name, split_unit
from .formats import ERA5, KNMI, WOMBAT, Format
from .options import MAX_HEIGHT_M, ReadOptions
from .quantities import QUANTITIES, WIND, Quantity

USUAL_HUB_HEIGHT_M = 100

_HEIGHT = re.compile(r"(?<![\d.,])(\d{1,4}(?:[.,]\d)?)[ _]?m(?:et(?:er|re)s?)?(?![a-z/]|[ _]s\b)", re.IGNORECASE)
_FILLER = re.compile(r"\b(?:at|in|mean|avg|average|hub|hourly|agl|asl|msl)\b")
_PARTS = re.compile(r"(?:wind)?([uv])(?:wind|componentofwind)?|(eastward|northward|x|y)wind")


class NoWeather(InputError):
    """The file holds no weather at all, as against weather that cannot be read."""


@dataclass(frozen=True)
class Column:
    """One quantity in a file. Wind may be two columns, its eastward and northward parts."""

    quantity: Quantity
    places: tuple[int, ...]
    heading: str
    unit: str | None = None  # as written
    unit_from: str | None = None
    height_m: float | None = None
    height_from: str | None = None
    rank: int = 0  # the lowest is read
    notes: tuple[str, ...] = field(default=())


def _take_apart(heading: str, quantity: Quantity) -> tuple[str, str | None, float | None]:
    """The plain name, the unit and the height in a heading like ``Wind speed at 100 m [m/s]`` or ``ws100_kmh``."""
    name, unit = split_unit(heading[:200])
    height = None
    if quantity is WIND and (stated := _HEIGHT.search(heading[:200])):
        height = float(stated[1].replace(",", "."))
        name, unit = split_unit(_HEIGHT.sub(" ", heading[:200]))
        unit = unit or None
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    if unit is None:
        start = next((i for i in range(1, len(words)) if quantity.unit_named("".join(words[i:]))), None)
        if start is not None:
            words, unit = words[:start], " ".join(words[start:])
    plain = plain_name(_FILLER.sub("", " ".join(words)))
    # In ws_2 the number counts sensors.
    if quantity is WIND and height is None and (numbered := re.fullmatch(r"(\D+)(\d{1,3})", plain)):
        plain, height = numbered[1], float(numbered[2]) if int(numbered[2]) >= 10 else None
    return plain, unit, height if height and height <= MAX_HEIGHT_M else None


def _describe(place: int, heading: str, quantity: Quantity) -> tuple[str, Column]:
    name, unit, height = _take_apart(heading, quantity)
    return name, Column(quantity, (place,), heading, unit, unit and "the file", height, "the file" if height else None)


def candidates(headings: list[str], form: Format, quantity: Quantity) -> list[Column]:
    """The columns that go by one of the quantity's names."""
    known = [name for name, (holds, _) in form.columns.items() if holds is quantity]
    found = []
    for place, heading in enumerate(headings):
        name, column = _describe(place, heading, quantity)
        if (code := plain_name(split_unit(heading)[0])) in known:
            column = column if form is ERA5 else replace(column, height_m=None, height_from=None)  # FF_10 is 10 minutes
            found.append(replace(column, rank=known.index(code) - len(known)))
        elif name in quantity.names and (name != "speed" or quantity.unit_named(column.unit or "m/s")):
            found.append(replace(column, rank=quantity.names.index(name)))
    if quantity is WIND:
        east, north = wind_parts(headings)
        found += [_joined(u, v) for u in east for v in north if u.height_m == v.height_m][:100]
    return found


def wind_parts(headings: list[str]) -> tuple[list[Column], list[Column]]:
    east: list[Column] = []
    north: list[Column] = []
    for place, heading in enumerate(headings):
        name, column = _describe(place, heading, WIND)
        if part := _PARTS.fullmatch(name):
            (east if (part[1] or part[2]) in ("u", "eastward", "x") else north).append(column)
    return east[:100], north[:100]


def _joined(east: Column, north: Column) -> Column:
    same_unit = WIND.unit_named(east.unit or "") == WIND.unit_named(north.unit or "")
    return replace(
        east,
        places=east.places + north.places,
        heading=f"{east.heading}, {north.heading}",
        unit=east.unit if same_unit else f"{east.unit} and {north.unit}",
        rank=len(WIND.names),
    )


def places_named(headings: list[str], wanted: str | None) -> tuple[int, ...]:
    """The places of a column that a flag names, or of two with a comma between them; empty if the file lacks them."""
    if wanted is None:
        return ()
    for names in ([wanted], wanted.split(",", 1)):
        if None not in (places := [_place(headings, name.strip()) for name in names]):
            return tuple(place for place in places if place is not None)
    return ()


def _place(headings: list[str], name: str) -> int | None:
    if name in headings:
        return headings.index(name)
    for spelled in (headings, [split_unit(heading)[0] for heading in headings]):
        if plain_name(name) and plain_name(name) in (plain := [plain_name(heading) for heading in spelled]):
            return plain.index(plain_name(name))
    return None


def holds_weather(headings: list[str], form: Format, options: ReadOptions) -> bool:
    return any(candidates(headings, form, q) or places_named(headings, options.column(q)) for q in QUANTITIES)


def choose_columns(name: str, headings: list[str], form: Format, options: ReadOptions) -> list[Column]:
    """One column for each quantity in the file, with its unit settled."""
    chosen = [column for q in QUANTITIES if (column := _choose(name, headings, form, q, options))]
    lone_parts = ""
    if not any(column.quantity is WIND for column in chosen) and (parts := sum(wind_parts(headings), [])):
        lone_parts = (
            f"no wind speed can be made from {' and '.join(part.heading for part in parts[:4])}: "
            "it takes the u and the v part at the same height, such as u100 and v100"
        )
    if not chosen:
        listed = ", ".join(shown(heading) for heading in headings[:30] if heading)
        raise NoWeather(
            f"{name}: {lone_parts or 'no wind speed, rain or wave height is in this file'}. It has only {listed}. "
            "If one of these is such a column, name it with --wind-column, --rain-column or --wave-column"
        )
    if lone_parts and form is ERA5:
        chosen[0] = replace(chosen[0], notes=(*chosen[0].notes, lone_parts))
    return [_with_height(name, _with_unit(name, column, form, options), form, options) for column in chosen]


def _choose(name: str, headings: list[str], form: Format, quantity: Quantity, options: ReadOptions) -> Column | None:
    found = candidates(headings, form, quantity)
    if places := places_named(headings, options.column(quantity)):
        parts = [_describe(place, headings[place], quantity)[1] for place in places]
        if len(parts) == 2 and (quantity is not WIND or parts[0].height_m != parts[1].height_m):
            raise InputError(f"--{quantity.flag}-column: two columns must be the wind's u and v parts at one height")
        named = parts[0] if len(parts) == 1 else _joined(*parts)
        return next((column for column in found if column.places == places), named)
    if not found:
        return None
    target_m = options.wind_height or USUAL_HUB_HEIGHT_M

    def distance(column: Column) -> tuple[float, float, int]:
        return (
            abs(column.height_m - target_m) if column.height_m else MAX_HEIGHT_M,
            -(column.height_m or 0),
            column.rank,
        )

    best, *others = sorted(found, key=distance)
    if rivals := [column.heading for column in others if distance(column) == distance(best)]:
        listed = ", ".join(map(shown, [best.heading, *rivals[:10]]))
        raise InputError(f"{name}: {listed} could each be the {quantity.label}; name one with --{quantity.flag}-column")
    if others and form is not KNMI:
        listed = ", ".join(column.heading for column in others[:10])
        note = f"read {best.heading} and not {listed}; --{quantity.flag}-column chooses another"
        return replace(best, notes=(note,))
    return best


def _with_unit(name: str, column: Column, form: Format, options: ReadOptions) -> Column:
    quantity, flag = column.quantity, f"--{column.quantity.flag}-unit"
    given = quantity.unit_named(options.unit(quantity) or "")
    stated = quantity.unit_named(column.unit or "")
    documented = form.default_units.get(quantity)
    if (code := form.columns.get(plain_name(split_unit(column.heading)[0]))) and code[0] is quantity:
        documented = code[1]
    elif form is ERA5 and len(column.places) == 2:
        documented = "m/s"
    if column.unit:
        documented = None  # even a unit that we cannot read overrules the format's
    # Anyone may head their own columns like WOMBAT's, or convert an ERA5 column and keep its name.
    if stated is None and given and (documented is None or form in (WOMBAT, ERA5)):
        return replace(column, unit=given, unit_from=flag)
    if (unit := stated or documented) is None:
        cause = f"the unit {shown(column.unit)} is not known for" if column.unit else "no unit is stated for"
        raise InputError(
            f"{name}: {cause} the {quantity.label} in {shown(column.heading)}; "
            f"give {flag} with one of {', '.join(quantity.units)}"
        )
    notes = (f"its unit is {unit}, so {flag} {given} was not applied",) if given and given != unit else ()
    source = "the file" if stated else f"the {form.name} format"
    return replace(column, unit=unit, unit_from=source, notes=column.notes + notes)


def _with_height(name: str, column: Column, form: Format, options: ReadOptions) -> Column:
    if column.quantity is not WIND:
        return column
    if column.height_m is None and form is KNMI:  # KNMI converts its wind to 10 m; other masts are only nominally so
        column = replace(column, height_m=form.wind_height_m, height_from="the KNMI format")
    if column.height_m is not None:
        if options.wind_height in (None, column.height_m):
            return column
        note = f"its wind is at {column.height_m:g} m, so --wind-height {options.wind_height:g} was not applied"
        return replace(column, notes=(*column.notes, note))
    if options.wind_height is not None:
        return replace(column, height_m=float(options.wind_height), height_from="--wind-height")
    if form.wind_height_m is not None:
        return replace(column, height_m=form.wind_height_m, height_from=f"the {form.name} format")
    # In open-meteo-54.54N10.21E8m.csv the number is the ground's elevation.
    in_name = set(re.findall(r"(?:^|[-_ ]|wind|ws)(\d{2,3})m(?=[-_ .]|$)", PurePath(name).name.lower()))
    if len(in_name) == 1 and (height_m := float(in_name.pop())) >= 10:
        return replace(column, height_m=height_m, height_from="the file's name")
    return column
