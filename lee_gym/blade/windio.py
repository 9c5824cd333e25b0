"""A turbine in the windIO schema of IEA Wind Task 37 and 55: version 1, and both layouts of version 2."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from scipy.interpolate import PchipInterpolator

from ..errors import InputError
from ..files.encodings import decoded
from ..files.limits import check_file
from .aerodynamics import SpeedLaw, full_polar
from .blade_files import MAX_BLADE_POINTS, Blade
from .measures import Reading

_MAX_BYTES = 2**24
_MAX_DEPTH = 40
_MAX_FILES = 200
_POINTS = 50
_AIR_VISCOSITY_M2_S = 1.48e-5
_USUAL_TIP_SPEED_M_S = 85  # only to choose among Reynolds numbers
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# Where each figure may stand, the newest layout first. In 2.1 max_rotor_speed is a limit above the rated speed.
_PLACES = {
    "hub_height_m": "assembly.hub_height",
    "blades": "assembly.number_of_blades",
    "rated_w": "assembly.rated_power control.rated_power",
    "cut_in_m_s": "assembly.cut_in_wind_speed control.supervisory.Vin control.Vin",
    "cut_out_m_s": "assembly.cut_out_wind_speed control.supervisory.Vout control.Vout",
    "hub_diameter_m": "components.hub.diameter components.hub.outer_shape_bem.diameter",
    "cone": "components.hub.cone_angle components.hub.outer_shape_bem.cone_angle",
    "tilt": "components.drivetrain.outer_shape.uptilt components.nacelle.drivetrain.uptilt "
    "components.nacelle.drivetrain.uptilt_angle components.nacelle.outer_shape_bem.uptilt_angle",
    "gearbox": "components.drivetrain.gearbox.efficiency components.nacelle.drivetrain.gearbox_efficiency",
    "tip_speed_ratio": "control.optimal_tsr control.torque.tsr control.tsr",
    "min_speed": "control.min_rotor_speed control.torque.VS_minspd control.minOmega",
    "rated_speed": "control.rated_rotor_speed control.torque.VS_maxspd control.maxOmega",
    "max_tip_speed_m_s": "control.supervisory.maxTS control.maxTS",
    "min_pitch": "control.fine_pitch control.pitch.min_pitch control.min_pitch control.min_pitch_limit",
}


class WindioTurbine(NamedTuple):
    name: str
    blade: Blade
    polars: np.ndarray  # (airfoils, 2, angles)
    speed_law: SpeedLaw | None
    gearbox_efficiency: float
    figures: dict[str, float]  # by the names of `TurbineInputs`


@dataclass
class _Documents:
    """A file and those that it includes, which must lie in its folder or below. Each is read once, when needed."""

    path: Path
    reading: Reading
    roots: dict[Path, yaml.Node | None] = field(default_factory=dict)

    def root(self, path: Path) -> yaml.Node | None:
        if path not in self.roots:
            if len(self.roots) >= _MAX_FILES:
                raise InputError(f"it includes more files than the limit of {_MAX_FILES}")
            text = decoded(str(path), check_file(path, _MAX_BYTES).read_bytes(), self.reading.encoding)[0].decode()
            try:
                depth = 0
                for event in yaml.parse(text, _LOADER):  # before the parser recurses into it
                    depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
                    if depth > _MAX_DEPTH:
                        raise InputError(f"{path.name} is nested deeper than the limit of {_MAX_DEPTH} levels")
                self.roots[path] = yaml.compose(text, _LOADER)
            except yaml.YAMLError as error:
                raise InputError(f"{path.name} is not valid YAML: {' '.join(str(error).split())[:200]}") from None
            self.reading.files.append(path)
        return self.roots[path]

    def entry(self, node: yaml.Node | None, where: str, file: Path) -> "_Entry":
        """The entry for a node of ``file``, with any ``!include`` followed."""
        for _ in range(_MAX_DEPTH):
            if not isinstance(node, yaml.ScalarNode) or node.tag != "!include":
                return _Entry(node, where, file, self)
            file = Path(os.path.realpath(file.parent / node.value.replace("\\", "/").replace("\0", "")))
            if not file.is_relative_to(os.path.realpath(self.path.parent)):
                raise InputError(f"{where} includes {node.value!r}, which is outside its folder; copy it there")
            node = self.root(file)
        raise InputError(f"{where}: the files include one another without end")


class _Entry(NamedTuple):
    """A part of the file. Nothing is built from it but what is asked for, so aliases cannot blow it up."""

    node: yaml.Node | None
    where: str
    file: Path
    documents: _Documents

    def __bool__(self) -> bool:
        return self.node is not None and self.node.value not in ("", "null", "~")

    def at(self, keys: str) -> "_Entry":
        entry = self
        for key in keys.split("."):
            pairs = entry.node.value if isinstance(entry.node, yaml.MappingNode) else []
            node = next((value for name, value in pairs if name.value == key), None)
            entry = self.documents.entry(node, f"{entry.where}.{key}".lstrip("."), entry.file)
        return entry

    def items(self, most: int = MAX_BLADE_POINTS) -> Iterator["_Entry"]:
        if not isinstance(self.node, yaml.SequenceNode) or not 0 < len(self.node.value) <= most:
            raise InputError(
                f"{self.where} must be a list of 1 to {most:,} entries" if self else f"it has no {self.where}"
            )
        return (self.documents.entry(node, f"{self.where}[{at}]", self.file) for at, node in enumerate(self.node.value))

    def text(self) -> str:
        return self.node.value if isinstance(self.node, yaml.ScalarNode) else ""

    def number(self) -> float:
        try:
            if abs(value := float(self.text())) < 1e12:
                return value
        except ValueError:
            pass
        raise InputError(f"{self.where} must be a number" if self else f"it has no {self.where}")

    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        grid, values = (np.array([item.number() for item in self.at(key).items(5000)]) for key in ("grid", "values"))
        if len(grid) != len(values) or len(grid) < 2 or (np.diff(grid) < 0).any() or grid[0] == grid[-1]:
            raise InputError(f"{self.where} needs a rising grid, with a value for each of its points")
        grid, first = np.unique(grid, return_index=True)
        return grid, values[first]

    def along(self, position: np.ndarray) -> np.ndarray:
        grid, values = self.curve()
        return PchipInterpolator(grid, values)(position.clip(grid[0], grid[-1]))


def read_windio(path: Path, reading: Reading, hub_radius_m: float | None = None) -> WindioTurbine:
    """Version 1 has angles in rad and speeds in rad/s; version 2 has degrees and rpm."""
    documents = _Documents(check_file(path, _MAX_BYTES), reading)
    try:
        return _design(documents.entry(documents.root(path), "", path), path, reading, hub_radius_m)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _design(root: _Entry, path: Path, reading: Reading, hub_radius_m: float | None) -> WindioTurbine:
    blade = root.at("components.blade")
    is_v1 = bool(blade.at("outer_shape_bem"))
    shape = blade.at("outer_shape_bem" if is_v1 else "outer_shape")
    if not shape:
        raise InputError("not a windIO turbine with a blade: it has no components.blade.outer_shape or outer_shape_bem")
    to_deg, to_rpm = (180 / math.pi, 30 / math.pi) if is_v1 else (1, 1)
    found = {name: next(filter(None, map(root.at, keys.split())), None) for name, keys in _PLACES.items()}
    stated = {name: entry.number() for name, entry in found.items() if entry}
    if not (hub_radius_m := hub_radius_m or stated.get("hub_diameter_m", 0) / 2):
        raise InputError("it has no components.hub.diameter; give --hub-radius")

    position = np.linspace(0, 1, _POINTS)
    radius = hub_radius_m + (shape if is_v1 else blade).at("reference_axis.z").along(position)
    chord, twist = shape.at("chord").along(position), shape.at("twist").along(position) * to_deg
    if (np.diff(radius) <= 0).any() or not 0 <= chord.min() <= chord.max() <= 15 or np.abs(twist).max() > 60:
        raise InputError("its blade must lead outwards, with chords up to 15 m and twists up to 60°; check the units")
    airfoils = {airfoil.at("name").text(): airfoil for airfoil in root.at("airfoils").items()}
    names, listed_at, blends = _listed_airfoils(shape, is_v1)
    if unknown := [name for name in names if name not in airfoils]:
        raise InputError(f"the blade's airfoil {unknown[0]!r} is not among its airfoils")
    if listed_at is None:
        listed_at, shares = _by_thickness(shape, position, [airfoils[name] for name in names], blends)
    else:
        shares = np.transpose([np.interp(position, listed_at, alone) for alone in np.eye(len(names))])
    reynolds = np.interp(listed_at, position, chord * radius / radius[-1]) * _USUAL_TIP_SPEED_M_S / _AIR_VISCOSITY_M2_S
    polars = []
    for name, blend, number in zip(names, blends, reynolds, strict=True):
        polars.append(sum(share * _polar(airfoils[name], each, number, to_deg) for each, share in blend.items()))
        if "" in blend and len({polar.at("configuration").text() for polar in airfoils[name].at("polars").items()}) > 1:
            reading.note(path, "where an airfoil has polars of several configurations, the first is used")

    limits_rpm = (stated.get("rated_speed", 0) * to_rpm, stated.get("max_tip_speed_m_s", 0) / radius[-1] * 30 / math.pi)
    law = None
    if (rated_rpm := min((rpm for rpm in limits_rpm if rpm > 0), default=0)) and stated.get("tip_speed_ratio", 0) > 0:
        min_rpm, min_pitch = stated.get("min_speed", 0) * to_rpm, stated.get("min_pitch", 0) * to_deg
        law = SpeedLaw(stated["tip_speed_ratio"], min_rpm, rated_rpm, min_pitch)
    figures = {name: stated.get(name, 0) for name in ("hub_height_m", "blades", "cut_in_m_s", "cut_out_m_s")} | {
        "rotor_diameter_m": 2 * float(radius[-1]),
        "hub_radius_m": hub_radius_m,
        "rated_kw": stated.get("rated_w", 0) / 1000,
        "cone_deg": stated.get("cone", 0) * to_deg,
        "tilt_deg": stated.get("tilt", 0) * to_deg,
    }
    figures = {name: value for name, value in figures.items() if value}  # the schema's default for "unknown" is 0
    points = Blade(radius, chord, twist, names, shares)
    return WindioTurbine(root.at("name").text(), points, np.array(polars), law, stated.get("gearbox") or 1, figures)


def _listed_airfoils(shape: _Entry, is_v1: bool) -> tuple[list[str], np.ndarray | None, list[dict[str, float]]]:
    """The airfoils, where they stand if all say so, and the weight of each configuration ("" is the first)."""
    if is_v1:
        names = [label.text() for label in shape.at("airfoil_position.labels").items()]
        listed_at = [point.number() for point in shape.at("airfoil_position.grid").items()]
        blends = [{"": 1.0}] * len(names)
    else:
        entries = list(shape.at("airfoils").items())
        names, blends = [entry.at("name").text() for entry in entries], []
        listed_at = [entry.at("spanwise_position").number() for entry in entries if entry.at("spanwise_position")]
        for entry in entries:
            kinds = [kind.text() for kind in entry.at("configuration").items(10)] if entry.at("configuration") else [""]
            weights = [weight.number() for weight in entry.at("weight").items(10)] if entry.at("weight") else [1.0]
            if len(kinds) != len(weights) or abs(sum(weights) - 1) > 0.01:
                raise InputError(f"{entry.where} needs a weight for each configuration, and they must add up to 1")
            blends.append(dict(zip(kinds, weights, strict=True)))
        if len(listed_at) < len(names):
            return names, None, blends
    if len(names) != len(listed_at) or (np.diff(listed_at) < 0).any():
        raise InputError(f"{shape.where} must list each airfoil with its position, from the root to the tip")
    return names, np.array(listed_at), blends


def _by_thickness(
    shape: _Entry, position: np.ndarray, airfoils: list[_Entry], blends: list[dict[str, float]]
) -> tuple[np.ndarray, np.ndarray]:
    """Where each airfoil stands, and its share at each position, from the blade's relative thickness and theirs."""
    if not shape.at("rthick"):
        raise InputError(f"{shape.where} needs its rthick, or a spanwise_position for each of its airfoils")
    blade, own = shape.at("rthick").along(position), np.array([each.at("rthick").number() for each in airfoils])
    levels, first, level = np.unique(own, return_index=True, return_inverse=True)
    for airfoil, blend, twin in zip(airfoils, blends, first[level], strict=True):
        if airfoil.node is not airfoils[twin].node or blend != blends[twin]:
            cause = f"{shape.where} has two airfoils or configurations as thick as {airfoil.at('name').text()!r}"
            raise InputError(f"{cause}; give each airfoil its spanwise_position")
    shares = np.transpose([np.interp(blade, levels, first == at) for at in range(len(own))])
    return position[np.abs(blade[:, None] - own).argmin(axis=0)], shares


def _polar(airfoil: _Entry, configuration: str, reynolds: float, to_deg: float) -> np.ndarray:
    """Of this configuration, at the nearest Reynolds number."""
    polars = list(airfoil.at("polars").items(50))
    wanted = (configuration or polars[0].at("configuration").text()).lower()
    polars = [polar for polar in polars if polar.at("configuration").text().lower() == wanted]
    sets = [each for polar in polars for each in (polar.at("re_sets").items(50) if polar.at("re_sets") else [polar])]
    if not sets:
        raise InputError(f"{airfoil.where} has no polar of the configuration {configuration!r}")
    if len(sets) > 1:
        sets.sort(key=lambda each: abs(math.log(max(each.at("re").number(), 1) / max(reynolds, 1))))
    (lift_at, lift), (drag_at, drag) = ((sets[0].at(f"c_{of}") or sets[0].at(f"c{of}")).curve() for of in "ld")
    if np.abs(lift).max() > 5 or not -1e-6 <= drag.min() <= drag.max() <= 5:
        raise InputError(f"{sets[0].where} has a lift beyond ±5 or a drag outside 0 to 5")
    angles = np.union1d(lift_at, drag_at)
    try:
        return full_polar(angles * to_deg, np.interp(angles, lift_at, lift), np.interp(angles, drag_at, drag))
    except InputError as error:
        raise InputError(f"{sets[0].where}: {error}") from None
