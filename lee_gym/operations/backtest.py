"""Forecast each later round of a log from the earlier ones alone, beside two simple rivals. See docs/backtest.md."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from scipy.special import stdtrit
from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..inspections.history import YOUNG_MONTHS, History, LoggedTurbine
from ..inspections.log import month_text, months_of
from ..inspections.visits import NONE, ROUND_DAYS, Step
from ..inspections.words import INSPECTION, REPAIR, REPLACEMENT
from ..terminal import progress_bar
from ..units import HEAVY_DAMAGE

FORMAT_VERSION, MAX_ROUNDS, MAX_ROUND_DAYS = 1, 40, 180
FEW_FINDINGS, _AD_HOC_FINDINGS, SAMPLED_TURBINES = 30, 10, 300
FORECASTS = ("model", "chain", "no_change")
_BANDS = (0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)  # of chances, in the reliability plot
_NORMAL_FIFTHS = np.array([-1.4, -0.532, 0, 0.532, 1.4])  # the mean of each fifth of a standard normal distribution
_ONE_ROUND = "one inspection round is too few, since a later round is forecast from the earlier ones"

# From a blade's last known state to its next finding. A state is a category's place, then "just repaired" and "new".
_CHANGE = np.dtype({"names": ["turbine", "blade", "state", "months", "found", "row"], "formats": [*"qqdqdq"]})


class HiddenRound(NamedTuple):
    known: History  # all that a forecast may use
    counted: np.ndarray  # _CHANGE, within that
    hidden: np.ndarray  # _CHANGE, to the findings that are scored
    months_ahead: np.ndarray  # of each of those


class Backtest:
    """``believe`` is the model: it makes ``Beliefs`` of a history."""

    def __init__(self, history: History, believe: Callable[[History], Any]) -> None:
        self.history, self._believe = history, believe
        # Levels that begin at one damage count as one category, and "worn through" counts with the level before.
        starts, found = np.array([level.damage[0] for level in history.scale.levels]), history.findings
        self._edges = edges = np.unique([starts[0], *starts[starts < 1]])
        self._in_category = np.eye(len(edges))[np.searchsorted(edges, starts, "right") - 1]
        self._heavy = min(int(np.searchsorted(edges, HEAVY_DAMAGE - 1e-9)), len(edges) - 1)
        self._measured = np.append(found["lowest"] == found["highest"], False)  # the last row is NONE: a clean blade
        places = np.interp(np.append(found["low"], 0), edges, np.arange(len(edges)))  # a half category lies between two
        self._places, self._count = np.where(self._measured, np.floor(places + 1e-9), places).tolist(), len(edges)
        self._days = [*history.days.astype(np.int64).tolist(), -np.inf]

    def summary(self) -> dict[str, Any]:
        """The JSON of ``lee backtest``."""
        spans, scored = self.rounds()[1:][-MAX_ROUNDS:], []
        with threadpool_limits(1), progress_bar("Forecasting rounds", len(spans)) as advance:
            for span in spans:
                if len((one := self.hide(*span)).hidden):
                    scored.append(self._scored(one))
                advance(1)
        if not scored:
            raise InputError(f"no blade can be back-tested: {_ONE_ROUND}")
        rounds, turbines, chances = zip(*scored, strict=True)
        at_least, last = np.concatenate(chances, axis=1), max(rounds[::-1], key=_is_enough)
        overall = self._figures(np.concatenate(turbines), at_least)
        overall = _judged(overall, f"{len(rounds)} round{'s' * (len(rounds) > 1)}")
        latest = _judged(last, f"the round of {last['round']}")
        warnings = [text for text in self.history.warnings if not text.startswith("the log ends in")]  # of no matter
        return {
            "format_version": FORMAT_VERSION, "overall": overall, "latest": latest, "rounds": list(rounds),
            "heavy_from": self.history.scale.levels[self._in_category[:, self._heavy].argmax()].level,
            "reliability": list(_reliability(at_least[..., 1:])), "logs": self.history.account,
            "assumptions": self.history.assumptions,
            "warnings": warnings + (overall["warnings"] or latest["warnings"]),
        }  # fmt: skip

    def latest(self) -> dict[str, Any]:
        """The verdict for the advice: on the latest round that is large enough, and on a sample of a large log."""
        test, turbines, sample = self, self.history.turbines, ""
        if len(turbines) > SAMPLED_TURBINES:  # whole sites, since each learns from its own turbines alone
            drawn = sorted(turbines, key=lambda one: [crc32(ascii(name).encode()) for name in (one.site, one.name)])
            test = Backtest(replace(self.history, turbines=drawn[:SAMPLED_TURBINES]), self._believe)
            sample = f", for a sample of {SAMPLED_TURBINES} turbines"
        for span in (spans := test.rounds()[1:][-MAX_ROUNDS:])[::-1]:
            if len((one := test.hide(*span)).hidden) >= FEW_FINDINGS:
                return _judged(test._scored(one)[0], f"the round of {month_text(one.known.as_of)}{sample}")
        why = f"no later round has {FEW_FINDINGS} findings, but `lee backtest` pools them" if spans else _ONE_ROUND
        return {"round": None, "verdict": f"No back-test{sample}: {why}.", "warnings": []}

    def rounds(self) -> list[tuple[int, int]]:
        """Each one's first and last day. A repair team's finding makes no round, nor does a visit to a few blades."""
        blades = (steps for turbine in self.history.turbines for steps in turbine.steps)
        visits = [
            (step.day, blade)
            for blade, steps in enumerate(blades)
            for step, after in zip(steps, [*steps[1:], None], strict=False)
            if _is_rating(step) and not (after and after.event >= REPAIR and after.day == step.day)
        ]
        parts = _split(np.array(sorted(visits))) if visits else []
        least = min(_AD_HOC_FINDINGS, max(map(len, parts), default=0) / 5)
        return [(int(days[0]), int(days[-1])) for days in parts if len(days) >= least]

    def hide(self, first: int, last: int) -> HiddenRound:
        """Keep what was logged before the day ``first``, and each blade's work before its first finding from then."""
        as_of, turbines = int(months_of(np.datetime64(first, "D"))), []
        counted: dict[Any, tuple] = {}
        hidden: dict[Any, tuple] = {}
        for number, turbine in enumerate(one for one in self.history.turbines if one.commissioned <= as_of):
            blades = []
            for blade, steps in enumerate(turbine.steps):
                known, found = self._before(steps, first, last)
                for step, change in self._changes(turbine, known + found):
                    key = step.row if step.shared else id(step)  # one row for three blades is one finding
                    # Work within the round is moved to its first month, and the finding as far.
                    ahead = max(min(step.month - as_of, change[1]), 0)
                    (hidden if step.day >= first else counted).setdefault(
                        key, ((number, blade, *change, step.row), ahead)
                    )
                blades.append([step if step.month <= as_of else replace(step, month=as_of) for step in known])
            turbines.append(replace(turbine, steps=blades, records_from=min(turbine.records_from, as_of)))
        seen = {one.site for one in turbines if any(_is_rating(step) for steps in one.steps for step in steps)}
        later = [entry for entry in hidden.values() if turbines[entry[0][0]].site in seen]  # not a site's first round
        past, asked = (np.array([entry[0] for entry in part], _CHANGE) for part in (counted.values(), later))
        return HiddenRound(_only(self.history, turbines, as_of), past, asked, np.array([entry[1] for entry in later]))

    def _before(self, steps: list[Step], first: int, last: int) -> tuple[list[Step], list[Step]]:
        """A blade's known steps, and its hidden finding if it has one."""
        found = [step for step in steps if first <= step.day <= last and _is_rating(step)][:1]
        place = steps.index(found[0]) if found else 0
        # A step may rest on a row of some days later, and an implied one on the lack of such a row.
        return [
            step
            for at, step in enumerate(steps)
            if max(step.day + ROUND_DAYS * step.implied, self._days[step.row]) < first
            or (step.event >= REPAIR and at < place)
        ], found

    def _changes(self, turbine: LoggedTurbine, steps: list[Step]) -> Iterator[tuple[Step, tuple[float, int, float]]]:
        is_young = turbine.records_from - turbine.commissioned <= YOUNG_MONTHS
        state, since = self._count + 1.0 if is_young else None, turbine.commissioned
        for step in steps:
            if state is not None and _is_rating(step):
                yield step, (state, step.month - since, self._places[step.row])
            if step.event >= REPAIR:
                state, since = self._count + (step.event == REPLACEMENT), step.month
            elif not step.implied or step.row == NONE:
                state, since = self._places[step.row], step.month

    def _scored(self, one: HiddenRound) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
        """A round's figures, each finding's turbine, and (FORECASTS and the finding, findings, category or worse)."""
        beliefs, hidden, model = self._believe(one.known), one.hidden, np.zeros((len(one.hidden), self._count))
        keys = zip(beliefs.blades["turbine"].tolist(), np.maximum(beliefs.blades["blade"], 0).tolist(), strict=True)
        row_of = {key: row for row, key in enumerate(keys)}
        rows = np.array([row_of[key] for key in hidden[["turbine", "blade"]].tolist()])
        for months in np.unique(one.months_ahead).tolist():
            due = one.months_ahead == months
            model[due] = beliefs.finding_chances(months)[rows[due]] @ self._in_category
            if (due := due & self._measured[hidden["row"]]).any():  # these err as a gauge does, not as a rater
                errors = beliefs.setting.scenario.measurement_sd * _NORMAL_FIFTHS
                above = np.mean([[beliefs.chance_of(at, months) for at in self._edges[1:] + by] for by in errors], 0)
                model[due] = -np.diff(above.T[rows[due]], prepend=1, append=0)
        unchanged = _shares(np.where(hidden["state"] < self._count, hidden["state"], 0), self._count)
        chances = [model, chain_forecast(one.counted, hidden, self._count), unchanged]
        at_least = np.stack([*chances, _shares(hidden["found"], self._count)])[..., ::-1].cumsum(axis=2)[..., ::-1]
        turbines = np.array([str((each.site, each.name)) for each in one.known.turbines])[hidden["turbine"]]
        named = {"round": month_text(one.known.as_of), "transitions": len(one.counted)}
        return named | self._figures(turbines, at_least), turbines, at_least

    def _figures(self, turbines: np.ndarray, at_least: np.ndarray) -> dict[str, Any]:
        scores, own = ((at_least[:-1] - at_least[-1]) ** 2).sum(axis=2), np.unique(turbines, return_inverse=True)[1]
        model, *rivals = (np.bincount(own, score) for score in scores)
        figures: dict[str, Any] = {"findings": len(turbines), "turbines": len(model)}
        figures |= {f"{name}_score": round(float(its.mean()), 5) for name, its in zip(FORECASTS, scores, strict=True)}
        for name, rival in zip(FORECASTS[1:], rivals, strict=True):
            figures[f"{name}_ratio"], figures[f"{name}_ratio_ci"] = _ratio(model, rival)
        heavy = at_least[[0, 1, -1], :, self._heavy].sum(axis=1).round(1).tolist()
        return figures | dict(zip(("heavy_expected", "heavy_expected_by_chain", "heavy_seen"), heavy, strict=True))


def _is_rating(step: Step) -> bool:
    """Not a stop, which is logged because of what it is, nor a blade that is only known to be no worse than another."""
    return step.event == INSPECTION and (not step.implied or step.row == NONE)


def _split(visits: np.ndarray) -> list[np.ndarray]:
    """Cut (day, blade) at long pauses near the middle, until each part is short and sees most blades only once."""
    days = visits[:, 0]
    span, middles = days[-1] - days[0], (days[1:] + days[:-1]) / 2 - days[0]
    if not span or (span <= MAX_ROUND_DAYS and len(days) < 1.5 * len(np.unique(visits[:, 1]))):
        return [days]
    cut = 1 + np.argmax(np.diff(days) * np.sqrt(middles * (span - middles)))
    return _split(visits[:cut]) + _split(visits[cut:])


def _only(history: History, turbines: list[LoggedTurbine], as_of: int) -> History:
    """The history of these turbines, in which every row that none of their steps names is blank."""
    named = np.zeros((2, len(history.findings) + 1), bool)
    for step in (step for turbine in turbines for steps in turbine.steps for step in steps):
        named[int(step.event >= REPAIR), step.row] = True
    (found, worked), findings = named[:, :-1], history.findings.copy()
    findings[~found] = (np.nan, np.nan, np.nan, np.nan, False, "")
    return replace(
        history, as_of=as_of, turbines=turbines, findings=findings, other_damage=[],
        materials=np.where(worked, history.materials, ""), contractors=np.where(found, history.contractors, ""),
    )  # fmt: skip


def _shares(places: np.ndarray, count: int) -> np.ndarray:
    return np.maximum(1 - np.abs(places[:, None] - np.arange(count)), 0)


def chain_forecast(counted: np.ndarray, asked: np.ndarray, count: int) -> np.ndarray:
    """The chances of ``count`` categories, from the counted changes that took about as long as each one asked for."""
    before, after = _shares(counted["state"], count + 2), _shares(counted["found"], count)
    gaps, asked_gaps = np.maximum(counted["months"], 1), np.maximum(asked["months"], 1)

    def smoothed(months: float, guess: np.ndarray) -> np.ndarray:
        near = (gaps <= 1.5 * months) & (months <= 1.5 * gaps)
        counts = before[near].T @ after[near] + 2 * guess
        return counts / counts.sum(axis=1, keepdims=True)

    places, usual = np.array([*range(count), 0, 0]), np.median(gaps) if len(gaps) else 12
    stay, chances = _shares(places, count), np.zeros((len(asked), count))
    step = smoothed(usual, _shares(np.minimum(places + 0.5, count - 1), count))
    for months in np.unique(asked_gaps):
        whole, part = divmod(months / usual, 1)
        reached = step @ np.linalg.matrix_power(step[:count], int(whole) - 1) if whole else stay
        guess = (1 - part) * reached + part * (reached @ step[:count] if whole else step)
        due = asked_gaps == months
        chances[due] = _shares(asked["state"][due], count + 2) @ smoothed(months, guess)
    return chances


def _ratio(model: np.ndarray, rival: np.ndarray) -> tuple[float | None, list[float | None]]:
    """Of two sums over turbines, and its 90 % interval, by the delta method on its logarithm."""
    if min(model.sum(), rival.sum()) < 1e-9:
        return (None if rival.sum() < 1e-9 else 0.0), [None, None]
    ratio, count = float(model.sum() / rival.sum()), len(model)
    if count < 2:
        return round(ratio, 3), [None, None]
    reach = stdtrit(count - 1, 0.95) * np.std(model / model.mean() - rival / rival.mean(), ddof=1) / count**0.5
    return round(ratio, 3), (ratio * np.exp([-reach, reach])).round(3).tolist()


def ratio_text(rival: str, figures: dict[str, Any]) -> str:
    ratio, (low, high) = figures[f"{rival}_ratio"], figures[f"{rival}_ratio_ci"]
    return "-" if ratio is None else f"{ratio:.2f}" + (f" ({low:.2f} to {high:.2f})" if low else "")


def _is_enough(figures: dict[str, Any]) -> bool:
    return figures["findings"] >= FEW_FINDINGS


def _judged(figures: dict[str, Any], what: str) -> dict[str, Any]:
    """The figures with their verdict in a sentence, and a warning if they call for one."""
    ratio, (low, _), size = figures["chain_ratio"], figures["chain_ratio_ci"], ratio_text("chain", figures)
    verdict = f"Back-test on {what}: the model's forecast error is {size} times that of a counted Markov chain."
    doubt = "trust its risks less" if low and low > 1 else "that may be chance"
    warning = f"the model forecast {what} worse than a Markov chain counted on the log; {doubt}"
    return figures | {"verdict": verdict, "warnings": [warning] * (round(ratio or 0, 2) > 1 and _is_enough(figures))}


def _reliability(at_least: np.ndarray) -> Iterator[dict[str, Any]]:
    """The chances given to "this category or worse" in bands, and how often it came true."""
    for name, chances in zip(FORECASTS[:2], at_least, strict=False):
        bands = np.digitize(chances, _BANDS)
        for within in (bands == band for band in np.unique(bands)):
            given, seen = (round(float(part[within].mean()), 4) for part in (chances, at_least[-1]))
            yield {"forecast": name, "chance": given, "share_seen": seen, "cases": int(within.sum())}
