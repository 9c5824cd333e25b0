"""Power tables for a user's own turbine."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..blade.build import Built, TurbineInputs, assemble_turbine
from ..blade.measures import Reading
from ..blade.power_tables import annual_energy_mwh, binned_curve, full_erosion_loss_percent
from ..blade.turbine import save_turbine
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..terminal import print_table
from ..units import WIND_BIN_M_S
from .inputs import TableLike
from .result import FilePath, Result, Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE_TOLERANCE_PERCENT = 3


class _BuiltTurbine(Result):
    tables = ("power",)
    _built: Built

    def _rows(self, table: str) -> Rows:
        turbine = self._built.turbine
        powers = enumerate(zip(turbine.power_kw, turbine.loss_kw[:, -1].sum(axis=0), strict=True))
        return (
            {"wind_m_s": (place + 0.5) * WIND_BIN_M_S, "power_kw": clean, "eroded_power_kw": clean - lost}
            for place, (clean, lost) in powers
        )

    def plot(self) -> "Figure":
        from ..present.plain_plots import power_figure

        return power_figure(self._built.turbine)

    def _print(self) -> None:
        (turbine, inputs, _), over_curve = self._built, self["over_power_curve_percent"]
        rows = [
            ["hub height, rotor diameter (m)", f"{turbine.hub_height_m:g}, {inputs.rotor_diameter_m:g}"],
            ["rated power (kW)", f"{inputs.rated_kw:,.0f}"],
            ["rotor speed (rpm)", f"{turbine.curve_rotor_rpm.min():.2f} to {turbine.curve_rotor_rpm.max():.2f}"],
            ["runs from, to (m/s)", f"{turbine.cut_in_m_s:g}, {turbine.cut_out_m_s:g}"],
            ["stations (m)", ", ".join(f"{radius:.1f}" for radius in turbine.station_radii_m)],
            [f"annual energy at {inputs.mean_wind_m_s:g} m/s (MWh)", f"{self['annual_energy_mwh']:,.0f}"],
            *([] if over_curve is None else [["against the power curve", f"{over_curve:+.2f} %"]]),
            ["lost at full erosion", f"{self['full_erosion_loss_percent']:.2f} %"],
        ]
        print_table(["turbine", turbine.name], rows)
        print("Wrote {out}. A scenario takes it as 'turbine: {out}'.".format(**self))


def build_turbine(
    out: FilePath,
    *,
    windio: FilePath | None = None,
    hub_height: float | None = None,
    rotor_diameter: float | None = None,
    rotor_speed: "TableLike | None" = None,
    power_curve: "TableLike | None" = None,
    full_erosion_loss: float | None = None,
    mean_wind: float = 9.5,
    cut_in: float | None = None,
    cut_out: float | None = None,
    blade: "TableLike | None" = None,
    polars: FilePath | None = None,
    eroded_polars: FilePath | None = None,
    airfoils: Sequence[str] | None = None,
    hub_radius: float | None = None,
    rated_power: float | None = None,
    efficiency: float | None = None,
    blades: int | None = None,
    cone: float | None = None,
    tilt: float | None = None,
    tip_station: bool = False,
    source: str = "",
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Result:
    """Make [a turbine's power tables](turbine.md) and write them, as `lee turbine build` does.

    Give `windio` alone, or a `blade`, or a `power_curve` with `full_erosion_loss`. A blade is solved by blade element
    momentum theory, in the formulation of Ning (2014). An argument wins over what a file states.

    Args:
        out: the turbine's file, which a scenario takes as its `turbine`.
        windio: a windIO turbine file.
        hub_height: in m.
        rotor_diameter: in m.
        rotor_speed: a table of wind speed, rotor speed and, optionally, pitch.
        power_curve: a table of wind speed and power, or a WAsP .wtg file. With a blade, it is only a check.
        full_erosion_loss: the percentage of annual energy that is lost with the outer third fully eroded.
        mean_wind: in m/s at the hub, at which annual energy is counted.
        cut_in: in m/s. By default the power curve's, or 3.
        cut_out: in m/s. By default the power curve's, or 25.
        blade: an AeroDyn file, or a table of radius, chord, twist and airfoil.
        polars: a folder or workbook with a polar named for each airfoil.
        eroded_polars: the same, fully eroded, for the outer third. By default they are modelled.
        airfoils: the names of the blade's airfoils 1, 2 and so on, if it numbers them.
        hub_radius: in m. Needed with a table as `blade`.
        rated_power: in kW. By default the power curve's highest.
        efficiency: electrical over shaft power. By default 0.95.
        blades: their number. By default 3.
        cone: in degrees. By default 0.
        tilt: of the shaft, in degrees. By default 0.
        tip_station: let the outermost station erode at the very tip's speed.
        source: credit for the data, which is kept in the file.
        columns: headings to read where several fit, such as `{"power": "Power mode 1"}`.
        encoding: of text files. By default it is detected.

    Returns:
        [These keys](turbine.md#files). Its table and plot have the power by wind, clean and fully eroded.

    Examples:
        >>> import lee_gym, pandas
        >>> rows = [[3, 40, 6], [7, 900, 9], [11, 3000, 13], [25, 3000, 13]]
        >>> curves = pandas.DataFrame(rows, columns=["wind speed (m/s)", "power (kW)", "rotor speed (rpm)"])
        >>> turbine = lee_gym.build_turbine(
        ...     "mine.safetensors", power_curve=curves, rotor_speed=curves, hub_height=100, rotor_diameter=120,
        ...     full_erosion_loss=1.6,
        ... )
        >>> round(turbine["full_erosion_loss_percent"], 1)
        1.6
    """
    with TableFiles() as files:
        inputs = TurbineInputs(
            windio=None if windio is None else Path(windio),
            blade=files.optional("blade", blade),
            power_curve=files.optional("power_curve", power_curve),
            rotor_speed=files.optional("rotor_speed", rotor_speed),
            hub_height_m=hub_height,
            rotor_diameter_m=rotor_diameter,
            cut_in_m_s=cut_in,
            cut_out_m_s=cut_out,
            full_erosion_loss_percent=full_erosion_loss,
            mean_wind_m_s=mean_wind,
            hub_radius_m=hub_radius,
            polars=None if polars is None else Path(polars),
            eroded_polars=None if eroded_polars is None else Path(eroded_polars),
            airfoils=airfoils,
            rated_kw=rated_power,
            efficiency=efficiency,
            blades=blades,
            cone_deg=cone,
            tilt_deg=tilt,
            tip_station=tip_station,
            source=source,
        )
        folders = [folder for folder in (inputs.polars, inputs.eroded_polars) if folder and folder.is_dir()]
        named = [windio, rotor_speed, power_curve, blade, polars, eroded_polars]
        path = check_output(Path(out), *named, *(file for folder in folders for file in folder.iterdir()))
        reading = Reading.checked(encoding, columns)
        built = assemble_turbine(path.stem, inputs, reading)
    check_output(path, *reading.files)

    turbine, _, curve = built
    warnings, energy_mwh, over_curve = reading.notes, annual_energy_mwh(turbine.power_kw, mean_wind), None
    if curve and (inputs.blade or windio):
        over_curve = 100 * (energy_mwh / annual_energy_mwh(binned_curve(curve.wind_m_s, curve.power_kw), mean_wind) - 1)
        if abs(over_curve) > _CURVE_TOLERANCE_PERCENT:
            warnings += [
                f"BEM's annual energy is {over_curve:+.1f} % off the power curve's; check --efficiency and the blade"
            ]
    loss_percent = full_erosion_loss_percent(turbine.power_kw, turbine.loss_kw, mean_wind)
    if loss_percent <= 0:
        warnings += ["the eroded blade loses no energy; check that the eroded polars are not the clean ones"]
    save_turbine(turbine, path)
    result = _BuiltTurbine(
        out=str(path),
        station_radii_m=turbine.station_radii_m.tolist(),
        annual_energy_mwh=energy_mwh,
        over_power_curve_percent=over_curve,
        full_erosion_loss_percent=loss_percent,
        warnings=warnings,
    )
    result._built = built
    return result._warned()
