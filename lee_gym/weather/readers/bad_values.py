"""Values that look valid and are not: those that the file marks in another column, and those of a frozen sensor."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np

from ...files.cells import listed, shown
from ...files.numbers import parse_numbers
from .formats import Format
from .headings import Column, Fit, base_name, concerns, describe, words_of
from .options import ReadOptions
from .quantities import QUANTITIES, RAIN, WIND, Quantity

_SAYS_GOOD = re.compile(r"valid[aeo]?|validity|ok|good|enabled|gültig|geldig")
_SAYS_BAD = re.compile(r"bad|invalid|disabled?|exclu.*|reject.*|suspect|err|error|fail.*|faulty?|iced?|icing|ungültig")
_FLAG = re.compile(rf"flags?|q[acf]?|[qk][uvw]+al(it.*)?|status|availab.*|{_SAYS_GOOD.pattern}|{_SAYS_BAD.pattern}")
# Such a column may be about the turbine, and not about its sensor.
_OF_TURBINE = re.compile(r"((wtg?|wea|t|turbine)\d+)?(status|err(or)?|fault|failure|availability)(code)?")
_OF_ANY_FLAG = ("data", "sample", "code", "primary", "agg", "aggregate")
_NO = frozenset({"", "0", "0.0", "false", "no", "n", "-"})
_MAX_MARKS = 12  # a column of more different cells, none of them the rule, holds measurements


def is_mark_heading(heading: str) -> bool:
    return any(map(_FLAG.fullmatch, words_of(heading)))


def marked_rows(
    column: Column, values: np.ndarray, marks: Mapping[str, np.ndarray], form: Format, options: ReadOptions
) -> tuple[np.ndarray, dict[str, list[str]]]:
    """The rows that other columns mark as bad; and each column that marks some, or may do so, with its warnings."""
    marked, heeded = np.zeros(len(values), bool), dict[str, list[str]]()
    for heading, cells in marks.items() if options.bad_values != "none" else ():
        if "availab" in heading.lower() and ((share := parse_numbers(cells, {".", ","})[0]) > 1).any():
            cells = np.where(share < np.nanmax(share) / 2, "low", "")  # of the samples behind each mean
        subject = [w for w in words_of(heading) if not _FLAG.fullmatch(w) and w not in _OF_ANY_FLAG]
        if any(describe(0, " ".join(subject), q).fit is Fit.EXACT for q in QUANTITIES if q is not column.quantity):
            continue  # the rain's flag says nothing of the wind
        counts = Counter(cells[~np.isnan(values)].tolist())
        is_foreign = is_mark_heading(heading) and not concerns(subject, column)
        is_flag = is_mark_heading(heading) and not is_foreign and not _OF_TURBINE.fullmatch(base_name(heading))
        bad, doubtful, ranked = options.bad_marks(heading), [], counts.most_common(_MAX_MARKS + 1)
        is_coded = ranked and (ranked[0][1] * 2 >= counts.total() or (is_flag and len(ranked) <= _MAX_MARKS))
        if not bad and is_coded and not any(re.search(r"\d[.,]0*[1-9]", mark) for mark, _ in ranked):
            bad = [] if is_foreign else _bad_marks(heading, counts, form.legend.get(base_name(heading), ""), is_flag)
            usual, *rare = [mark for mark, _ in ranked if mark not in bad] or [""]
            # A switch that is seldom thrown is like an outage. One that follows the day or the weather is not.
            is_switch = len(ranked) == 2 and not all(re.match("0*[1-9]", mark) for mark in counts)  # and no year
            ratio = 1.1 if is_switch and (cells[1:] != cells[:-1]).sum() <= max(6, len(cells) / 100) else 1.5
            unlike = partial(_is_unlike, column, values[cells == usual] if rare else values, ratio if usual else 1)
            doubtful = [m for m in rare if is_flag or (_says_bad(m) and not is_foreign) or unlike(values[cells == m])]
        if bad or doubtful or is_flag:
            marked |= np.isin(cells, bad)
            which, heeded[heading] = f"values of {shown(column.heading)} that {shown(heading)} marks", []
        if count := sum(counts[mark] for mark in bad):
            heeded[heading].append(f"dropped {count:,} {which} as bad with {listed(bad, 9)}; --bad-values overrules")
        if count := sum(counts[mark] for mark in doubtful):
            advice = f"if they are bad, give --bad-values {heading + '=' + ','.join(bad + doubtful)!r}"
            heeded[heading].append(f"kept {count:,} {which} with {listed(doubtful)}; {advice}")
    return marked, heeded


def _says_bad(text: str) -> bool:
    words = words_of(text)
    return any(map(_SAYS_BAD.fullmatch, words)) and not {"no", "not", "free"} & set(words)


def _bad_marks(heading: str, counts: Counter[str], legend: str, is_its_own: bool) -> list[str]:
    """By the legend, else by the marks' own words, else by the heading's, else by the usual codes."""
    meanings = dict(re.findall(r"(\w+) ?[=:] ?([^\W\d][^=:,;\t]*?)(?=\s*(?:[,;\t)]|\w+ ?[=:]|$))", legend))
    said = [mark for mark in counts if _says_bad(meanings.get(mark, mark if is_its_own else ""))]
    if said or meanings or not is_its_own:
        return said
    if any(map(_SAYS_GOOD.fullmatch, words_of(heading))):
        return [mark for mark in counts if mark and mark.lower() in _NO]
    codes = {mark.removesuffix(".0"): mark for mark in counts}
    if "1" in codes and codes.keys() & set("349") and codes.keys() <= {"", *"012349"}:  # as oceanographers count
        return [codes[code] for code in "349" if code in codes]
    is_usually_unset = counts.most_common(1)[0][0].lower() in _NO
    return [mark for mark in counts if mark.lower() not in _NO] if is_usually_unset or _says_bad(heading) else []


def _is_unlike(column: Column, usual: np.ndarray, ratio: float, some: np.ndarray) -> bool:
    """Whether the means differ by over this ratio, and by far more than chance. Of rain, only wet values count."""
    some, usual = (each[each > 0 if column.quantity is RAIN else each >= 0] for each in (some, usual))
    if len(usual) < 3 or not len(some):
        return False
    (low, high), variance = sorted((some.mean(), usual.mean())), (some if len(some) > 4 else usual).var()
    return bool(high > ratio * low and high - low > 5 * np.sqrt(variance / len(some) + usual.var() / len(usual)))


def frozen_values(values: np.ndarray, step_s: int, quantity: Quantity) -> np.ndarray:
    """Spells of one value that last for hours, and far longer than the record's other repeats make likely.

    A coarse instrument repeats itself often, most of all in a calm. A stopped anemometer wavers about its offset.
    """
    values = np.where(values < 0.5, 0, values) if quantity is WIND else values
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths, levels, is_frozen = np.diff(starts, append=len(values)), values[starts], np.zeros(len(starts), bool)
    moves, hours = (levels > 0) | (quantity is not RAIN), lengths * step_s / 3600
    is_long = moves & (lengths >= 6) & (hours >= (24 if quantity is RAIN else 6))
    usual = 1 - ((moves & ~is_long).sum() + 1) / (lengths[moves & ~is_long].sum() + 2)  # the chance of a repeat
    for level in np.unique(levels[is_long]) if is_long.sum() * 4 <= len(starts) else ():  # else made from coarser data
        alike = np.sort(lengths[(levels == level) & (hours < 72)])
        # Real calms come in all lengths. A spell stands out if it is over twice as long as the next shorter one.
        stands_out = (alike > 2 * np.r_[0, alike[:-1]]) & (alike >= lengths[is_long].min())
        alike = alike[~np.logical_or.accumulate(stands_out)]
        repeat = max(usual, (alike.sum() - len(alike) + 2 * usual) / (alike.sum() + 2))
        is_unlikely = repeat ** (lengths - 1.0) * len(starts) < np.where(hours < 24, 1e-8, 1e-4)
        is_frozen |= (levels == level) & (lengths > alike.max(initial=0)) & is_unlikely
    return np.repeat(is_frozen & is_long, lengths)
