"""``lee turbine``, ``lee coating``, ``lee erosion`` and ``lee slowing``: a blade, and how it erodes."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from ..errors import InputError
from ..terminal import say
from .options import AsJson, ScenarioName, Seed
from .output import plot_path, show

turbine = Typer(help="Make power tables for your own turbine.")

ColumnChoices = Annotated[
    list[str] | None, Option(metavar="NAME=HEADING", help="Choose a column, by its heading or number. May be repeated.")
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Of text files, such as cp1252. [default: detected]")]


def chosen_columns(flags: list[str] | None) -> dict[str, str]:
    pairs = [flag.partition("=") for flag in flags or ()]
    if bad := [name for name, _, heading in pairs if not heading.strip()]:
        raise InputError(f"--column takes NAME=HEADING, as in power='Generator power', not {bad[0]!r}")
    return {name: heading for name, _, heading in pairs}


@turbine.command()
def build(
    out: Annotated[Path, Option(help="The turbine file to write, such as mine.safetensors.")],
    windio: Annotated[Path | None, Option(help="A windIO turbine file, which needs no other flag.")] = None,
    hub_height: Annotated[float | None, Option(help="In m, unless a file states it.")] = None,
    rotor_diameter: Annotated[float | None, Option(help="In m, unless a file states it.")] = None,
    rotor_speed: Annotated[Path | None, Option(help="Table of wind speed, rotor speed and, optionally, pitch.")] = None,
    power_curve: Annotated[Path | None, Option(help="Table or WAsP .wtg file. With a blade, a check.")] = None,
    full_erosion_loss: Annotated[
        float | None, Option(help="Percent of annual energy lost with the outer third fully eroded.")
    ] = None,
    mean_wind: Annotated[float, Option(help="Hub-height mean, m/s, at which annual energy is counted.")] = 9.5,
    cut_in: Annotated[float | None, Option(help="In m/s. [default: the power curve's, or 3]")] = None,
    cut_out: Annotated[float | None, Option(help="In m/s. [default: the power curve's, or 25]")] = None,
    blade: Annotated[Path | None, Option(help="AeroDyn file, or table of radius, chord, twist, airfoil.")] = None,
    polars: Annotated[Path | None, Option(help="Folder or workbook with a polar named for each airfoil.")] = None,
    eroded_polars: Annotated[Path | None, Option(help="The same, fully eroded, for the outer third.")] = None,
    airfoils: Annotated[str | None, Option(help="Names of the blade's airfoils 1, 2, ..., between commas.")] = None,
    hub_radius: Annotated[float | None, Option(help="In m. Needed with a table as --blade.")] = None,
    rated_power: Annotated[float | None, Option(help="In kW. [default: the power curve's maximum]")] = None,
    efficiency: Annotated[float | None, Option(help="Electrical over shaft power. [default: 0.95]")] = None,
    blades: Annotated[int | None, Option(help="Number of blades. [default: 3]")] = None,
    cone: Annotated[float | None, Option(help="Cone angle in degrees. [default: 0]")] = None,
    tilt: Annotated[float | None, Option(help="Shaft tilt in degrees. [default: 0]")] = None,
    tip_station: Annotated[
        bool, Option("--tip-station", help="Let the outermost station erode at the very tip's speed.")
    ] = False,
    source: Annotated[str, Option(help="Credit for the data, kept in the file.")] = "",
    column: ColumnChoices = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Make power tables by BEM from --windio or --blade, or from --power-curve and --full-erosion-loss."""
    from ..api.blade import build_turbine

    result = build_turbine(
        out, windio=windio, hub_height=hub_height, rotor_diameter=rotor_diameter, rotor_speed=rotor_speed,
        power_curve=power_curve, full_erosion_loss=full_erosion_loss, mean_wind=mean_wind, cut_in=cut_in,
        cut_out=cut_out, blade=blade, polars=polars, eroded_polars=eroded_polars,
        airfoils=[name.strip() for name in airfoils.split(",")] if airfoils else None, hub_radius=hub_radius,
        rated_power=rated_power, efficiency=efficiency, blades=blades, cone=cone, tilt=tilt, tip_station=tip_station,
        source=source, columns=chosen_columns(column), encoding=encoding,
    )  # fmt: skip
    show(result, as_json)


coating = Typer(help="Fit a coating to your own rain erosion tests.")


class Response(StrEnum):
    impingement = "impingement"
    speed = "speed"


class Endpoint(StrEnum):
    failure = "failure"
    incubation = "incubation"


def _figure(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text)


@coating.command()
def fit(
    tests: Annotated[Path, Argument(help="Table of speed, and impingement, drops per m² or test hours.")],
    endpoint: Annotated[
        Endpoint | None, Option(help="What ended each test. Incubation is the first visible erosion.")
    ] = None,
    turbine: Annotated[str, Option(help="Whose speeds to check: nrel5mw, iea15mw or a file.")] = "nrel5mw",
    response: Annotated[Response, Option(help="The variable that carries the scatter.")] = Response.impingement,
    out: Annotated[Path | None, Option(help="A YAML file to write, for a scenario's 'coating:'.")] = None,
    drop_size: Annotated[float | None, _figure("--drop-size", "MM", "Diameter. Of several, the one to keep.")] = None,
    drop_speed: Annotated[float | None, _figure("--drop-speed", "M/S", "For hours: the drops' fall speed.")] = None,
    rain_intensity: Annotated[float | None, _figure("--rain-intensity", "MM/H", "For hours: at the specimen.")] = None,
    flow: Annotated[float | None, _figure("--flow", "L/H", "For hours, in place of the intensity.")] = None,
    inner_radius: Annotated[float | None, _figure("--inner-radius", "M", "With --flow: of the rain field.")] = None,
    outer_radius: Annotated[float | None, _figure("--outer-radius", "M", "With --flow: of the rain field.")] = None,
    rpm: Annotated[float | None, _figure("--rpm", "RPM", "With --flow: the rig's speed.")] = None,
    column: ColumnChoices = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Fit C1 and C2 of H = C1 * v^-C2, with their uncertainty."""
    from ..api.blade import fit_coating

    result = fit_coating(
        tests, endpoint=endpoint.value if endpoint else None, turbine=turbine, response=response.value, out=out,
        drop_size=drop_size, drop_speed=drop_speed, rain_intensity=rain_intensity, flow=flow, inner_radius=inner_radius,
        outer_radius=outer_radius, rpm=rpm, columns=chosen_columns(column), encoding=encoding,
    )  # fmt: skip
    show(result, as_json)
    if out and not as_json:
        say(f"Wrote {out}. A scenario takes it as 'coating: {out}'.")


def erosion(
    scenario: ScenarioName = "cs1",
    coating: Annotated[
        str | None, Option(help="GAG20, GCG20, 3Layer, GS or a coating file. [default: the scenario's]")
    ] = None,
    coating_uncertainty: Annotated[
        bool, Option("--coating-uncertainty", help="Draw a coating for each life, as well as weather.")
    ] = False,
    lifetimes: Annotated[int, Option(help="Lives to simulate.")] = 200,
    seed: Seed = 0,
    plot: Annotated[
        Path | None, Option(help="A .png, .svg or .pdf to write. [default: erosion.png; none with --json]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Forecast a blade without maintenance: years to failure by station, and energy lost by year."""
    from ..api.erosion import forecast_erosion

    plot = plot_path(plot, "erosion.png", as_json)
    result = forecast_erosion(
        scenario, lifetimes, seed, coating=coating, coating_uncertainty=coating_uncertainty, plot=plot
    )
    show(result, as_json, plot)


def slowing(
    scenario: ScenarioName = "cs1-slowing",
    erosion_kept: Annotated[float | None, Option(help="Choose the point that keeps this share, 0 to 1.")] = None,
    level: Annotated[int | None, Option(help="Or choose one of the scenario's levels.")] = None,
    out: Annotated[Path | None, Option(help="A .csv or .xlsx for the chosen point's speed limits.")] = None,
    plot: Annotated[
        Path | None, Option(help="A .png, .svg or .pdf to write. [default: slowing.png; none with --json]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Trade erosion against energy by slowing in rain, and write a controller's table."""
    from ..api.erosion import slowing_front

    plot = plot_path(plot, "slowing.png", as_json)
    show(slowing_front(scenario, erosion_kept=erosion_kept, level=level, out=out, plot=plot), as_json, out, plot)
