"""Which columns of a file are read, in what unit and at what height, and which are passed over."""

import re
from dataclasses import replace
from pathlib import PurePath

from ...errors import InputError
from ...files.cells import listed, shown
from ...files.tables import plain_name
from .formats import PLAIN, Format
from .headings import GUESSED, Column, Fit, base_name, contradicts, describe, places_named, words_of
from .options import ReadOptions
from .quantities import QUANTITIES, WAVES, WIND, Quantity, unit_spelled


class NoWeather(InputError):
    """The file holds no weather at all, as against weather that cannot be read."""


def names_weather(headings: list[str], form: Format, options: ReadOptions) -> bool:
    named = any(places_named(headings, options.column(quantity)) for quantity in QUANTITIES)
    return named or any(c.fit <= Fit.WORDY for quantity in QUANTITIES for c in _columns(headings, form, quantity))


def choose_columns(name: str, headings: list[str], form: Format, options: ReadOptions) -> list[Column]:
    """One column for each quantity in the file, or one for each turbine, with unit and height settled."""
    columns = {q: [] if options.column(q) == "none" else _columns(headings, form, q) for q in QUANTITIES}
    chosen = [column for q in QUANTITIES for column in _choose(name, headings, columns[q], q, options)]
    used = {place for column in chosen for place in column.places}
    left = [c for q in QUANTITIES for c in columns[q] if c.fit <= Fit.AKIN and not used.intersection(c.places)]
    left = [c for c in left if c.part not in ("u", "v") or c.unit or c.height_m]  # a lone U is as often humidity
    if not chosen:
        cause = "no wind speed, rain or wave height is in this file"
        if parts := [column.heading for column in left if column.part in ("u", "v")][:4]:
            cause = (
                f"no wind speed can be made from {' and '.join(parts)}: "
                "it takes the u and the v part at the same height, such as u100 and v100"
            )
        elif unitless := [column for column in left if column.fit is Fit.WORDY]:
            _with_unit(name, unitless[0], form, options)
        advice = "If one of these is such a column, name it with --wind-column, --rain-column or --wave-column"
        if misspelt := {options.column(quantity) or "none" for quantity in QUANTITIES} - {"none"}:
            advice = f"None of these is {listed(sorted(misspelt))}; spell the heading as it stands here"
        raise NoWeather(f"{name}: {cause}. It has only {listed(filter(None, headings))}. {advice}")
    chosen = [_with_height(name, _with_unit(name, column, form, options), form, options) for column in chosen]
    for quantity in QUANTITIES:
        unused = tuple(dict.fromkeys(headings[p] for c in left if c.quantity is quantity for p in c.places))
        if unused:
            at = next((index for index, column in enumerate(chosen) if column.quantity is quantity), None)
            instead = f"read no {quantity.label}, so" if at is None else f"read {shown(chosen[at].heading)} and"
            note = f"{instead} not {listed(unused)}; --{quantity.flag}-column chooses a column"
            is_routine = at is not None and all(base_name(heading) in form.columns for heading in unused)
            bearer = chosen[at or 0]
            notes = bearer.notes if is_routine else (*bearer.notes, note)
            chosen[at or 0] = replace(bearer, notes=notes, unused=bearer.unused + unused)
    return chosen


def _columns(headings: list[str], form: Format, quantity: Quantity) -> list[Column]:
    """Each heading as a column of this quantity, and after them each pair of the wind's parts."""
    known = [name for name, (holds, _) in form.columns.items() if holds is quantity]
    found = []
    for place, heading in enumerate(headings):
        column = describe(place, heading, quantity)
        if (code := base_name(heading)) in known and (quantity.unit_named(column.unit) or column.unit != "s"):
            column = replace(column, fit=Fit.EXACT, rank=(-1, known.index(code)), turbine=None)
        elif code in form.legend and (form.is_guess or not form.columns):
            column = _as_legend_says(column, form.legend[code])
        if quantity is WIND and re.fullmatch("[a-t]", code) and column.unit and column.fit is Fit.AKIN:  # M and D
            is_beside_direction = re.search(r"[(\[](deg|°(?![CF]))(?!.?[CF])", "".join(headings[place + 1 : place + 2]))
            column = replace(column, fit=Fit.WORDY if is_beside_direction else column.fit)
        if column.height_from == GUESSED and form.numbers_are_heights:
            column = replace(column, height_from="the file")
        elif column.height_from == GUESSED and code in known:  # FF_10 is 10 minutes
            column = replace(column, height_m=None, height_from=None)
        found.append(column)
    found = _with_numbers_settled(found)
    firsts, seconds = ([c for c in found if c.part in parts][:30] for parts in (("u", "steady"), ("v", "showers")))
    steady = {plain_name(column.heading).replace("showers", "rain") for column in seconds if column.part == "showers"}
    firsts += [c for c in found if not c.part and plain_name(c.heading) in steady][:30]  # "rain", beside "showers"
    return found + [_joined(u, v) for u in firsts for v in seconds if u.height_m == v.height_m]


def _as_legend_says(column: Column, text: str) -> Column:
    """A legend says what a code stands for. To a heading that is understood it adds a unit or a height, or a doubt."""
    quantity, is_code = column.quantity, len(base_name(column.heading)) <= 3
    told = describe(column.places[0], f"{text} ({column.unit})" if column.unit else text, quantity)
    unit = column.unit or (told.unit if quantity.unit_named(told.unit) else None)
    is_unexplained = is_code and (not unit or told.fit is Fit.NONE)  # HS is also the height of snow
    if (told.part and not column.part) or told.fit < (Fit.WORDY if column.part else column.fit):
        column = replace(column, fit=told.fit, part=told.part, rank=told.rank, turbine=None)
    elif told.fit > Fit.WORDY and not column.part and (contradicts(text, quantity) or is_unexplained):
        doubt = f"the file says that {shown(column.heading)} is {text[:120]!r}"
        fit = max(column.fit, Fit.AKIN if is_code and not unit else Fit.WORDY)
        column = replace(column, fit=fit, rank=(3,), notes=(*column.notes, doubt))
    if told.height_m and column.height_from != "the file":
        column = replace(column, height_m=told.height_m, height_from=told.height_from)
    return replace(column, unit=unit, unit_from=unit and "the file", span_s=column.span_s or told.span_s)


def _with_numbers_settled(columns: list[Column]) -> list[Column]:
    """Headings that differ only in a number are a profile (10, 40, 100), or turbines if they count (39, 40, 41)."""
    families: dict[str, list[Column]] = {}
    for column in columns:
        if column.fit <= Fit.WORDY and not column.turbine and column.height_from != "the file":
            families.setdefault(re.sub("[0-9]+", "0", column.heading), []).append(column)
    columns = list(columns)
    for name, family in families.items():
        numbers = zip(*(re.findall("[0-9]+", column.heading[:200]) for column in family), strict=False)
        labels = next((each for each in numbers if len(set(each)) == len(family) > 1), ())
        counts = not {int(label) + 1 for label in labels}.isdisjoint(map(int, labels))
        is_farm = counts and len(family) > 2 and not {"sensor", "anemometer", "ch", "gauge"} & set(words_of(name))
        for column, label in zip(family, labels, strict=False):
            if counts:
                column = replace(column, height_m=None, height_from=None, turbine=label if is_farm else None)
            columns[column.places[0]] = replace(column, height_from=column.height_from and "the file")
    return columns


def _joined(first: Column, second: Column) -> Column:
    """The wind's u and v yield to its speed. The sum of the rain's parts yields to a precipitation, and not to rain."""
    same_unit = unit_spelled(first.unit or "") == unit_spelled(second.unit or "")
    return replace(
        first,
        places=first.places + second.places,
        heading=f"{first.heading}, {second.heading}",
        unit=first.unit if same_unit else f"{first.unit} and {second.unit}",
        fit=Fit.EXACT,
        rank=(2,) if first.quantity is WIND else (0, 0, 0, 2),
        part=None,
    )


def _choose(
    name: str, headings: list[str], columns: list[Column], quantity: Quantity, options: ReadOptions
) -> list[Column]:
    flag, off_m = f"--{quantity.flag}-column", options.off_m
    if columns and (named := places_named(headings, options.column(quantity))):
        parts = [[columns[place] for place in places] for places in named]
        if len(parts[0]) > (1 if quantity is WAVES else 2) or parts[0][0].height_m != parts[0][-1].height_m:
            raise InputError(f"{flag}: two columns must be the wind's u and v parts at one height, or rain's two")
        found = [replace(each[0] if len(each) == 1 else _joined(*each), fit=Fit.EXACT) for each in parts]
    else:  # unknown words need a unit to vouch for them
        found = [c for c in columns if c.fit <= (Fit.WORDY if c.unit or options.unit(quantity) else Fit.EXACT)]
    if options.turbine_id is not None and any(column.turbine for column in found):
        found = [column for column in found if is_turbine(column.turbine, options.turbine_id)] or found
    if not found:
        return []

    def order(column: Column) -> tuple[object, ...]:
        is_asked = options.wind_height is not None and column.height_m == options.wind_height
        is_step = not column.says_total and (column.span_s or 0) < 86_400
        return not is_asked, not is_step, column.fit, off_m(column.height_m), -(column.height_m or 0), column.rank

    first = min(found, key=order)
    # A heading that we understand less, at a better height, is as likely to be the one.
    best = [c for c in found if order(c) == order(first) or off_m(c.height_m) < off_m(first.height_m)]
    turbines = {column.turbine for column in best}
    is_farm = None not in turbines and len(turbines) == len(best)
    if len(best) > 1 and not is_farm:
        headed = [column.heading for column in best]
        advice = f"name one with {flag}" if not named else "give the whole heading of one"
        if len(set(headed)) == 1:
            advice = f"{flag} {shown(headed[0] + '#1')} reads the first of these, and #2 the second"
        raise InputError(f"{name}: {listed(headed)} could each be the {quantity.label}; {advice}")
    note = f"{shown(first.heading)} is taken for the {quantity.label}, though not all its words are known"
    if first.part == "steady":
        note = f"{shown(first.heading)} is only a part of the rain: it leaves out convective showers"
    return [replace(column, notes=(*column.notes, note)) for column in best] if first.fit is Fit.WORDY else best


def is_turbine(name: str | None, wanted: str) -> bool:
    """Whether ``wanted`` is this name, or just its number: T07 is also t7 and 7."""
    have, want = (re.sub(r"(?<!\d)0+(?=\d)", "", plain_name(text)) for text in (name or "", wanted))
    return have == want or (want.isdecimal() and re.sub(r"^\D+", "", have) == want)


def _with_unit(name: str, column: Column, form: Format, options: ReadOptions) -> Column:
    quantity, flag = column.quantity, f"--{column.quantity.flag}-unit"
    given, stated = quantity.unit_named(options.unit(quantity)), quantity.unit_named(column.unit)
    documented = form.default_units.get(quantity)
    if (code := form.columns.get(base_name(column.heading))) and code[0] is quantity:
        documented = code[1]
    if column.unit:
        documented = None  # even a unit that we cannot read overrules the format's
    if stated is None and given and (documented is None or form.is_guess):
        notes = (f"{flag} {given} was applied, where {form.name} has {documented}",) if documented else ()
        return replace(column, unit=given, unit_from=flag, notes=column.notes + notes * (given != documented))
    if (unit := stated or documented) is None:
        cause = f"the unit {shown(column.unit)} is not known for" if column.unit else "no unit is stated for"
        raise InputError(
            f"{name}: {cause} the {quantity.label} in {shown(column.heading)}; "
            f"give {flag} with one of {', '.join(quantity.units)}, or --{quantity.flag}-column none to leave it out"
        )
    notes = (f"its unit is {unit}, so {flag} {given} was not applied",) if given and given != unit else ()
    source = "the file" if stated or form.name == PLAIN.name else f"the {form.name} format"
    return replace(column, unit=unit, unit_from=source, notes=column.notes + notes)


def _with_height(name: str, column: Column, form: Format, options: ReadOptions) -> Column:
    """What the file states holds. The flag comes next, and then what can be guessed."""
    if column.quantity is not WIND:
        return column
    given = options.wind_height
    if column.height_m is None and form.wind_height_m and (given is None or form.is_height_certain):
        source = f"the {form.name} format" if form.columns else "the lines above the table"
        column = replace(column, height_m=form.wind_height_m, height_from=source)
    if column.height_m is not None and column.height_from != GUESSED:
        note = f"its wind is at {column.height_m:g} m, so --wind-height {given or 0:g} was not applied"
        return column if given in (None, column.height_m) else replace(column, notes=(*column.notes, note))
    if given is not None:
        note = f"the number in {shown(column.heading)} is not taken for a height, since --wind-height is {given:g}"
        notes = column.notes if column.height_m in (None, given) else (*column.notes, note)
        return replace(column, height_m=float(given), height_from="--wind-height", notes=notes)
    if column.height_m is not None:
        note = f"the number in {shown(column.heading)} is taken for the height in m; --wind-height overrules that"
        return replace(column, notes=(*column.notes, note))
    # In open-meteo-54.54N10.21E8m.csv the number is the ground's elevation.
    in_name = set(re.findall(r"(?:^|[-_ ]|wind|ws)(\d{2,3})m(?=[-_ .]|$)", PurePath(name).name.lower()))
    if len(in_name) == 1 and (height_m := float(in_name.pop())) >= 10:
        return replace(column, height_m=height_m, height_from="the file's name")
    return column
