"""``lee turbine``: power tables for a user's own turbine."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from ..errors import InputError
from ..terminal import print_json, print_table, warn
from .options import AsJson

app = typer.Typer(help="Make power tables for your own turbine.", rich_markup_mode=None)

_CURVE_TOLERANCE_PERCENT = 3


@app.command()
def build(
    out: Annotated[Path, Option(help="The turbine file to write, such as mine.safetensors.")],
    hub_height: Annotated[float, Option(help="In m.")],
    rotor_diameter: Annotated[float, Option(help="In m.")],
    rotor_speed: Annotated[Path, Option(help="Table of wind speed, rotor speed and, optionally, pitch.")],
    power_curve: Annotated[Path | None, Option(help="Table of wind speed and power. With --blade, a check.")] = None,
    full_erosion_loss: Annotated[
        float | None, Option(help="Percent of annual energy lost with the outer third fully eroded.")
    ] = None,
    mean_wind: Annotated[float, Option(help="Hub-height mean, m/s, at which annual energy is counted.")] = 9.5,
    cut_in: Annotated[float | None, Option(help="In m/s. [default: the power curve's, or 3]")] = None,
    cut_out: Annotated[float | None, Option(help="In m/s. [default: the power curve's, or 25]")] = None,
    blade: Annotated[Path | None, Option(help="Table of radius, chord, twist and airfoil, for BEM.")] = None,
    polars: Annotated[Path | None, Option(help="Folder or workbook with a polar named for each airfoil.")] = None,
    eroded_polars: Annotated[Path | None, Option(help="The same, fully eroded, for the outer third.")] = None,
    airfoils: Annotated[str | None, Option(help="Names of the blade's airfoils 1, 2, ..., between commas.")] = None,
    hub_radius: Annotated[float | None, Option(help="In m. Needed with --blade.")] = None,
    rated_power: Annotated[float | None, Option(help="In kW. [default: the power curve's maximum]")] = None,
    efficiency: Annotated[float | None, Option(help="Electrical over shaft power. [default: 0.95]")] = None,
    blades: Annotated[int | None, Option(help="Number of blades. [default: 3]")] = None,
    cone: Annotated[float | None, Option(help="Cone angle in degrees. [default: 0]")] = None,
    tilt: Annotated[float | None, Option(help="Shaft tilt in degrees. [default: 0]")] = None,
    source: Annotated[str, Option(help="Credit for the data, kept in the file.")] = "",
    as_json: AsJson = False,
) -> None:
    """Make power tables by BEM from --blade and its polars, or from --power-curve and --full-erosion-loss."""
    from ..blade.build import BladeInputs, build_turbine
    from ..blade.curve_files import read_power_curve
    from ..blade.power_tables import annual_energy_mwh, binned_curve, full_erosion_loss_percent
    from ..blade.turbine import save_turbine
    from ..files.atomic import check_output

    folders = [folder for folder in (polars, eroded_polars) if folder and folder.is_dir()]
    inputs = [rotor_speed, power_curve, blade, polars, eroded_polars, *(f for d in folders for f in d.iterdir())]
    check_output(out, *inputs)
    for_bem: dict[str, Any] = {
        "hub_radius_m": hub_radius,
        "polars": polars,
        "eroded_polars": eroded_polars,
        "airfoils": airfoils and [name.strip() for name in airfoils.split(",")],
        "rated_kw": rated_power,
        "efficiency": efficiency,
        "blades": blades,
        "cone_deg": cone,
        "tilt_deg": tilt,
    }
    for_bem = {name: value for name, value in for_bem.items() if value is not None}
    if blade is None and for_bem:
        raise InputError("polars, airfoils, hub radius, rated power, efficiency, blades, cone and tilt need --blade")
    if blade is not None and hub_radius is None:
        raise InputError("--blade needs --hub-radius")
    turbine = build_turbine(
        out.stem,
        hub_height_m=hub_height,
        rotor_diameter_m=rotor_diameter,
        rotor_speed=rotor_speed,
        blade=BladeInputs(blade, **for_bem) if blade else None,
        power_curve=power_curve,
        cut_in_m_s=cut_in,
        cut_out_m_s=cut_out,
        full_erosion_loss_percent=full_erosion_loss,
        mean_wind_m_s=mean_wind,
        source=source,
    )

    energy_mwh, over_curve = annual_energy_mwh(turbine.power_kw, mean_wind), None
    if blade and power_curve:
        over_curve = 100 * (energy_mwh / annual_energy_mwh(binned_curve(*read_power_curve(power_curve)), mean_wind) - 1)
        if abs(over_curve) > _CURVE_TOLERANCE_PERCENT:
            warn(f"BEM's annual energy is {over_curve:+.1f} % off the power curve's; check --efficiency and the blade")
    loss_percent = full_erosion_loss_percent(turbine.power_kw, turbine.loss_kw, mean_wind)
    if loss_percent <= 0:
        warn("the eroded blade loses no energy; check that the eroded polars are not the clean ones")
    save_turbine(turbine, out)
    if as_json:
        print_json(
            {
                "out": str(out),
                "station_radii_m": turbine.station_radii_m.tolist(),
                "annual_energy_mwh": energy_mwh,
                "over_power_curve_percent": over_curve,
                "full_erosion_loss_percent": loss_percent,
            }
        )
        return
    rows = [
        ["runs from, to (m/s)", f"{turbine.cut_in_m_s:g}, {turbine.cut_out_m_s:g}"],
        ["stations (m)", ", ".join(f"{radius:.1f}" for radius in turbine.station_radii_m)],
        [f"annual energy at {mean_wind:g} m/s (MWh)", f"{energy_mwh:,.0f}"],
        *([] if over_curve is None else [["against the power curve", f"{over_curve:+.2f} %"]]),
        ["lost at full erosion", f"{loss_percent:.2f} %"],
    ]
    print_table(["turbine", turbine.name], rows)
    print(f"Wrote {out}. A scenario takes it as 'turbine: {out}'.")
