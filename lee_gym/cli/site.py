"""``lee site``: from weather files to a site, and its access chances."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from .options import AsJson, ScenarioName
from .output import show
from .reading import with_read_options

WeatherFiles = Annotated[list[Path], Argument(metavar="FILE...", help="Weather files, zipped or not.")]

site = Typer(help="Read weather files, fit a site to them, and derive its access chances.")


@site.command()
@with_read_options
def read(files: WeatherFiles, options: Any, as_json: AsJson = False) -> None:
    """Say what is understood of weather files: columns, units, heights, time steps, gaps and dropped values."""
    from ..api.weather import read_weather

    show(read_weather(files, **options), as_json)


@site.command("fit")
@with_read_options
def fit(
    files: WeatherFiles,
    out: Annotated[Path, Option(metavar="SITE", help="The site file to write. Its plot is put beside it.")],
    options: Any,
    hub_height: Annotated[float, Option(metavar="METRES", help="Height of the wind chains.")] = 90.0,
    shear: Annotated[float, Option(metavar="EXPONENT", help="Of the power law of wind with height.")] = 0.10,
    keep_records: Annotated[
        bool | None,
        Option(
            "--keep-records/--no-keep-records",
            help="Store the simultaneous records in the site, for `weather: resampled` and `replay`. Leave them out "
            "if they are confidential. [default: kept, if wind and rain overlap]",
            show_default=False,
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit wind, rain and (if recorded) waves, and plot the records against synthetic weather."""
    from ..api.site import fit_site

    plot = out.parent / (out.name.removesuffix(".safetensors") + ".png")
    result = fit_site(files, out, hub_height=hub_height, shear=shear, keep_records=keep_records, plot=plot, **options)
    show(result, as_json, out, plot)


@site.command("access")
def access(
    scenario: ScenarioName = "cs1",
    site: Annotated[str | None, Option(help="A site file or shipped name. [default: the scenario's]")] = None,
    as_json: AsJson = False,
) -> None:
    """Derive P1, P2 and P3 from a site's weather and a scenario's mission limits, beside the published cs1 table."""
    from ..api.site import site_access

    show(site_access(scenario, site=site), as_json)
