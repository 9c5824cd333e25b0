"""Values that look valid and are not: those that the file marks in another column, and those of a frozen sensor."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np

from ...files.cells import listed, shown
from ...files.numbers import parse_numbers
from .formats import Format
from .headings import Column, base_name, concerns, words_of
from .options import ReadOptions
from .quantities import RAIN, WIND, Quantity

_SAYS_GOOD = re.compile(r"valid[aeo]?|validity|ok|good|enabled|gültig|geldig")
_SAYS_BAD = re.compile(r"bad|invalid|disabled?|exclu.*|reject.*|suspect|err|error|fail.*|faulty?|iced?|icing|ungültig")
_FLAG = re.compile(rf"flags?|q[acfn]?|[qk][uvw]+al(it.*)?|status|availab.*|{_SAYS_GOOD.pattern}|{_SAYS_BAD.pattern}")
_OF_TURBINE = re.compile(r"(status|err(or)?|fault|failure|availability)(code)?")  # may well be no sensor's
_NO = frozenset({"", "0", "0.0", "false", "no", "n", "-"})
_MAX_MARKS = 12  # a column of more different cells, none of them the rule, holds measurements


def is_mark_heading(heading: str) -> bool:
    return any(map(_FLAG.fullmatch, words_of(heading)))


def marked_rows(
    column: Column, values: np.ndarray, marks: Mapping[str, np.ndarray], form: Format, options: ReadOptions
) -> tuple[np.ndarray, dict[str, tuple[str, ...]]]:
    """The rows that other columns mark as bad; and each column that marks some, or may do so, with its warnings."""
    marked, heeded, name = np.zeros(len(values), bool), {}, shown(column.heading)
    for heading, cells in marks.items() if options.bad_values != "none" else ():
        if "availab" in heading.lower() and ((share := parse_numbers(cells, {".", ","})[0]) > 1).any():
            cells = np.where(share < np.nanmax(share) / 2, "low", "")  # of the samples behind each mean
        counts = Counter(cells[~np.isnan(values)].tolist())
        subject = [w for w in words_of(heading) if not _FLAG.fullmatch(w) and w not in ("data", "sample", "code")]
        is_its_flag = is_mark_heading(heading) and concerns(subject, column)
        is_its_flag &= not _OF_TURBINE.fullmatch(base_name(heading))
        bad, doubtful, ranked = options.bad_marks(heading), [], counts.most_common(_MAX_MARKS + 1)
        is_coded = ranked and (ranked[0][1] * 2 >= counts.total() or (is_its_flag and len(ranked) <= _MAX_MARKS))
        if bad is None and is_coded and not any(re.search(r"\d[.,]0*[1-9]", mark) for mark, _ in ranked):
            bad = _bad_marks(heading, counts, form.legend.get(base_name(heading), ""), is_its_flag)
            usual, *rare = [mark for mark, _ in ranked if mark not in bad] or [""]
            unlike = partial(_is_unlike, column, values[cells == usual] if rare else values, 1.5 if usual else 1)
            doubtful = [mark for mark in rare if is_its_flag or _says_bad(mark) or unlike(values[cells == mark])]
        if bad or doubtful or is_its_flag:
            marked |= np.isin(cells, bad := bad or [])
            dropped, kept = (sum(counts[mark] for mark in each) for each in (bad, doubtful))
            drop = f"dropped {dropped:,} values of {name} that {shown(heading)} marks as bad with {listed(bad, 9)}; "
            keep = f"kept {kept:,} values of {name} that {shown(heading)} marks with {listed(doubtful)}; if they are "
            keep += f"bad, give --bad-values {heading + '=' + ','.join(bad + doubtful)!r}"
            heeded[heading] = (drop + "--bad-values chooses other marks, or none",) * (dropped > 0) + (keep,) * (
                kept > 0
            )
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
    if "1" in counts and counts.keys() & {"3", "4"} and counts.keys() <= {"", *"012349"}:  # as oceanographers count
        return sorted(counts.keys() & set("349"))
    is_usually_unset = counts.most_common(1)[0][0].lower() in _NO
    return [mark for mark in counts if mark.lower() not in _NO] if is_usually_unset or _says_bad(heading) else []


def _is_unlike(column: Column, usual: np.ndarray, ratio: float, some: np.ndarray) -> bool:
    """Whether the means differ by over this ratio, and by far more than chance. Of rain, only wet values count."""
    some, usual = (each[each > 0 if column.quantity is RAIN else each >= 0] for each in (some, usual))
    if min(len(some), len(usual)) < 3:
        return False
    low, high = sorted((some.mean(), usual.mean()))
    return bool(high > ratio * low and high - low > 5 * np.sqrt(some.var() / len(some) + usual.var() / len(usual)))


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
