"""Rain erosion tests as rigs report them: in metres of water, drops per m² or hours, and with or without a failure."""

import math
import re
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_number
from ..files.cells import TEXT, listed, shown
from ..files.tables import Table, plain_name, split_unit
from .measures import LENGTH_UNITS, RPM_UNITS, SPEED_UNITS, Measure, Reading, heading_words, read_quantities

_PER_AREA = {
    f"{count}{spelling}".format(side): factor
    for side, factor in (("m", 1), ("cm", 1e4), ("mm", 1e6))
    for count, spelling in (("1", "/{}2"), ("", "{}-2"), ("", "per {}2"), ("impacts", "/{}2"), ("drops", "/{}2"))
}
_SPEED = Measure(
    ("speed", "impact speed", "velocity", "impact velocity", "v"), SPEED_UNITS, 10, 400,
    words="speed velocity", foreign="drop droplet fall terminal wind", preferred="impact local",
)  # fmt: skip
_HOURS = {"h": 1, "hr": 1, "hrs": 1, "hours": 1, "min": 1 / 60, "minutes": 1 / 60, "s": 1 / 3600}
_LIVES = {  # the earlier is read
    "impingement": Measure(
        ("impingement", "impingement to failure", "h"), LENGTH_UNITS, 1e-6, 1e6, words="impingement impinged"
    ),
    "impacts": Measure(
        ("specific impacts", "impacts", "drops", "n"), _PER_AREA, 1, 1e18, False, words="impacts drops droplets"
    ),
    "time": Measure(
        ("time", "test time", "duration", ""), _HOURS, 1e-4, 1e5, False,
        words="time duration exposure test incubation failure breakthrough life",
    ),
}  # fmt: skip
_DROP = Measure(
    ("drop diameter", "drop size", "droplet diameter", "droplet size"), {"mm": 1, "m": 1e3, "um": 1e-3, "µm": 1e-3},
    0.05, 10, words="drop drops droplet", foreign="height",
)  # fmt: skip
_RPM = Measure(("rotor speed", "omega", ""), RPM_UNITS, 10, 20_000, False, words="rotor rotational rotation speed rig")
_OUTCOME = Measure(
    ("failed", "failure", "censored", "runout", "survived", "outcome", "result", "status", "state", "event"), {}, 0, 0,
    words="fail failed failure damaged eroded censored runout survived suspended intact status outcome",
    foreign="to at impingement time impacts mode type location position date",
)  # fmt: skip
_REMARK = Measure(("remark", "remarks", "comment", "comments", "note", "notes"), {}, 0, 0)
_YES, _NO = {"yes", "y", "true", "1", "10", "x", "ja"}, {"no", "n", "false", "0", "00", "nein"}  # as plain names
_SURVIVED = re.compile(r"runout|censor|surviv|suspend|intact|(?:didnot|not|no|un)(?:fail|damage|ero[ds]|incub)")
_FAILED = re.compile(r"fail|eroded|damaged|breakthrough|incubat|event")
_ENDPOINT_WORDS = {"incubation": "incubation onset initiation", "failure": "failure breakthrough"}
_RIG_LIMITS = {
    "drop_size": (0.05, 10), "drop_speed": (0.1, 12), "rain_intensity": (0.1, 10_000), "flow": (0.1, 100_000),
    "inner_radius": (0, 20), "outer_radius": (0.05, 20), "rpm": (10, 20_000),
}  # fmt: skip


@dataclass(frozen=True)
class Rig:
    """What turns drops or hours into metres of water. Each field is the flag of that name."""

    drop_size: float | None = None  # diameter, mm
    drop_speed: float | None = None  # m/s, where the drops meet the specimen
    rain_intensity: float | None = None  # mm/h
    flow: float | None = None  # L/h
    inner_radius: float | None = None  # of the rain field, m
    outer_radius: float | None = None
    rpm: float | None = None

    def __post_init__(self) -> None:
        for name in self.given():
            check_number(_flag(name), getattr(self, name), *_RIG_LIMITS[name])

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


class ErosionTests(NamedTuple):
    speed_m_s: np.ndarray
    impingement_m: np.ndarray
    failed: np.ndarray  # False where the test was stopped first, so that the life is longer than the impingement
    drop_sizes_mm: list[float]  # all that are stated
    endpoint: str | None  # if the heading names one


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def read_erosion_tests(
    path: str | Path, rig: Rig | None = None, reading: Reading | None = None, endpoint: str | None = None
) -> ErosionTests:
    """``endpoint`` chooses where a table has a column for each."""
    rig, reading = rig or Rig(), reading or Reading()
    lives = {name: each._replace(preferred=_ENDPOINT_WORDS.get(endpoint or "", "")) for name, each in _LIVES.items()}
    if endpoint == "incubation":
        lives["impingement"] = lives["impingement"]._replace(names=("impingement", "h"))
    optional = lives | {"drop size": _DROP, "rpm": _RPM, "outcome": _OUTCOME, "remark": _REMARK}
    table = read_quantities(path, {"speed": _SPEED}, optional, reading)
    asked = [name for name in lives if name in reading.columns]
    if (kind := next((name for name in (*asked, *lives) if name in table), None)) is None:
        raise InputError(
            f"{table.name}: no column named impingement [m], specific impacts [1/m2] or time [h]; it has "
            f"{listed(table.header)}. --column impingement=HEADING names one"
        )
    failed = _failed(table, kind, reading)
    table = replace(
        table, cells=table.cells | {kind: np.array([cell.lstrip(">≥= ") for cell in table.text(kind)], TEXT)}
    )
    speed, life = _SPEED.read(table, "speed"), lives[kind].read(table, kind)
    drop_mm = _DROP.read(table, "drop size") if "drop size" in table else np.full(len(table), rig.drop_size or np.nan)
    if not _SPEED.states_unit(table, "speed") or not lives[kind].states_unit(table, kind):
        reading.note(table.name, "a heading states no unit; taking speed in m/s and impingement in m")

    used = {"drop_size"}
    if kind == "impacts":
        if np.isnan(drop_mm).any():
            raise InputError(f"{table.name}: drops per m² need --drop-size, in mm, or a column of drop size")
        life = life * math.pi / 6 * (drop_mm / 1000) ** 3
    elif kind == "time":
        rate_m_s, used = _impingement_rate(table, speed, rig, reading)
        life = life * 3600 * rate_m_s
    if unused := [_flag(name) for name in rig.given() if name not in {*used, "drop_size"}]:
        reading.note(table.name, f"{', '.join(unused)}: not applied, since {shown(table.headings[kind])} needs none")

    sizes = sorted(set(drop_mm[~np.isnan(drop_mm)].round(3).tolist()))
    kept = np.isclose(drop_mm, rig.drop_size, rtol=0.01) if rig.drop_size else np.ones(len(table), bool)
    among = ", ".join(f"{size:g}" for size in sizes[:12])
    if not kept.any():
        raise InputError(f"{table.name}: no test has drops of --drop-size {rig.drop_size:g} mm, only of {among} mm")
    if len(sizes) > 1 and rig.drop_size is None:
        reading.note(
            table.name,
            f"the fit pools {len(sizes)} drop sizes ({among} mm), whose curves may differ; --drop-size keeps one",
        )
    words = set(heading_words(table.headings[kind]))
    stated = next((name for name, known in _ENDPOINT_WORDS.items() if words.intersection(known.split())), None)
    return ErosionTests(speed[kept], life[kept], failed[kept], [rig.drop_size] if rig.drop_size else sizes, stated)


def _impingement_rate(table: Table, speed_m_s: np.ndarray, rig: Rig, reading: Reading) -> tuple[np.ndarray, set[str]]:
    """Metres of water met in a second, and the figures that gave it."""
    if rig.drop_speed and rig.rain_intensity and not rig.flow:
        return rig.rain_intensity / 3.6e6 / rig.drop_speed * speed_m_s, {"drop_speed", "rain_intensity"}
    if not (rig.drop_speed and rig.flow and rig.outer_radius) or rig.inner_radius is None:
        raise InputError(
            f"{table.name}: test hours need the rig's figures: --drop-speed, with either --rain-intensity, or "
            "--flow, --inner-radius, --outer-radius and --rpm"
        )
    if rig.outer_radius <= rig.inner_radius:
        raise InputError("--outer-radius must be more than --inner-radius")
    used = {"drop_speed", "flow", "inner_radius", "outer_radius"}
    if "rpm" in table:
        rad_s = _RPM.read(table, "rpm") * math.pi / 30
    elif rig.rpm:
        rad_s, used = np.full(len(table), rig.rpm * math.pi / 30), used | {"rpm"}
    else:
        rad_s = speed_m_s / ((rig.inner_radius + rig.outer_radius) / 2)
        reading.note(table.name, "without --rpm, each speed is taken as that of the middle of the rain field")
    # DNV-RP-0171: the flow falls on a ring, and thins out with the radius as the specimen's speed grows.
    return rig.flow / 3.6e6 * rad_s / (2 * math.pi * (rig.outer_radius - rig.inner_radius) * rig.drop_speed), used


def _failed(table: Table, life: str, reading: Reading) -> np.ndarray:
    """A specimen survived if its outcome or a remark says so, or if its life is written as ``>36``."""
    failed = np.array([not cell.startswith((">", "≥")) for cell in table.text(life)])
    if "remark" in table:
        survived = np.array([bool(_SURVIVED.search(plain_name(cell))) for cell in table.text("remark")])
        if (survived & failed).any():
            lines = ", ".join(map(str, table.lines[survived & failed][:20]))
            reading.note(table.name, f"by their remarks, the specimens on lines {lines} did not fail")
        failed &= ~survived
    if "outcome" not in table:
        return failed
    heading = plain_name(split_unit(table.headings["outcome"])[0])
    yes_is_failure = _means_failure(heading)
    cells = [plain_name(cell) for cell in table.text("outcome")]
    is_ticked = not _NO.intersection(cells)  # then an empty cell is the other answer

    def outcome(cell: str) -> bool | None:
        if yes_is_failure is not None and (cell in _YES | _NO or (not cell and is_ticked)):
            return (cell in _YES) == yes_is_failure
        return _means_failure(cell)

    outcomes = [outcome(cell) for cell in cells]
    unclear = np.array([each is None for each in outcomes])
    table.refuse(table.problems("outcome", unclear, "does not say whether it failed; write failed or runout"))
    return failed & np.array(outcomes, bool)


def _means_failure(text: str) -> bool | None:
    return False if _SURVIVED.search(text) else True if _FAILED.search(text) else None
