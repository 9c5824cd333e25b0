"""``lee rul`` and ``lee cracks``: the remaining life of cracked blades, and when to inspect them."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from .options import AsJson, Seed
from .output import plot_path, show
from .reading import with_crack_options

rul = Typer(help="Remaining useful life from crack inspections.")

_POD_HELP = "Detection probabilities: standard, reduced, or six numbers for categories 1 to 6, with commas."


@rul.command()
@with_crack_options
def fit(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Tables of blades, dates or ages, and cracks.")],
    log_options: Any,
    out: Annotated[Path | None, Option(help="Write the model here, for `lee rul predict --model`.")] = None,
    pod: Annotated[str, Option(help=_POD_HELP)] = "standard",
    as_json: AsJson = False,
) -> None:
    """Fit the monthly transition probabilities to a fleet's inspections."""
    from ..api.cracks import fit_remaining_life

    show(fit_remaining_life(logs, out=out, pod=pod, **log_options), as_json, out)


@rul.command()
@with_crack_options
def predict(
    log_options: Any,
    logs: Annotated[
        list[Path] | None, Argument(metavar="[LOG]...", help="Tables of inspections, alarms and repairs.")
    ] = None,
    model: Annotated[Path | None, Option(help="A model from `lee rul fit`. Default: the published one.")] = None,
    state: Annotated[int, Option(help="The known state, 0 to 6, at age 0; with no log, that is now.")] = 0,
    age_months: Annotated[
        int | None, Option(help="The age at which the blades are still in service. Default: each last row's.")
    ] = None,
    end_state: Annotated[int, Option(help="The state that ends the useful life.")] = 5,
    pod: Annotated[str | None, Option(help=f"{_POD_HELP} Default: the model's.")] = None,
    plot: Annotated[Path | None, Option(help="The plot's file. Default: rul.png, or none with --json.")] = None,
    as_json: AsJson = False,
) -> None:
    """Give each blade's state probabilities and remaining life."""
    from ..api.cracks import predict_remaining_life

    plot = plot_path(plot, "rul.png", as_json)
    result = predict_remaining_life(
        logs, model=model, state=state, age_months=age_months, end_state=end_state, pod=pod, plot=plot, **log_options
    )
    show(result, as_json, plot)


cracks = Typer(help="Risk-based inspection of trailing-edge cracks.")

SiteName = Annotated[str, Option("--site", help="fino1, or a file from `lee site fit`.")]
FarmFile = Annotated[Path | None, Option("--farm", help="YAML file that changes the farm's or cracks' figures.")]
LoadTable = Annotated[Path | None, Option("--loads", help="Table of wind_speed in m/s and load_range.")]


@cracks.command()
@with_crack_options
def plan(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Tables of blades, dates or ages, and lengths.")],
    log_options: Any,
    threshold: Annotated[float, Option(help="The accepted chance of failure; 0.01 is 1 %.")] = 0.01,
    site: SiteName = "fino1",
    farm: FarmFile = None,
    loads: LoadTable = None,
    plot: Annotated[Path | None, Option(help="Plot the time to failure in this file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Give each blade's next inspection, or call for its repair."""
    from ..api.cracks import plan_crack_inspections

    result = plan_crack_inspections(
        logs, threshold=threshold, site=site, farm=farm, loads=loads, plot=plot, **log_options
    )
    show(result, as_json, plot)


@cracks.command()
def compare(
    turbines: Annotated[int | None, Option(help="Turbines in the farm. Default: 80, or that of --farm.")] = None,
    lifetimes: Annotated[int, Option(help="Fresh farm lives to report on. The search takes a quarter as many.")] = 200,
    site: SiteName = "fino1",
    farm: FarmFile = None,
    loads: LoadTable = None,
    seed: Seed = 0,
    plot: Annotated[Path | None, Option(help="The plot's file. Default: cracks.png, or none with --json.")] = None,
    events: Annotated[Path | None, Option(help="Write the first life's event logs as CSV or xlsx.")] = None,
    as_json: AsJson = False,
) -> None:
    """Optimise fixed-interval and risk-based inspection of a farm, and compare them."""
    from ..api.cracks import compare_crack_strategies

    plot = plot_path(plot, "cracks.png", as_json)
    result = compare_crack_strategies(
        turbines=turbines, lifetimes=lifetimes, site=site, farm=farm, loads=loads, seed=seed, events=events, plot=plot,
        progress=True,
    )  # fmt: skip
    show(result, as_json, events, plot)


@cracks.command()
def calibrate(
    repairs: Annotated[float, Option(help="Repairs a turbine under the 2-year, 0.5 m strategy.")] = 2.3,
    lifetimes: Annotated[int, Option(help="Farm lives for each trial.")] = 200,
    site: SiteName = "fino1",
    farm: FarmFile = None,
    loads: LoadTable = None,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(help="Write the whole farm with its scale here, for --farm.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit the growth scale to a number of repairs."""
    from ..api.cracks import fit_crack_growth

    show(
        fit_crack_growth(repairs, lifetimes=lifetimes, site=site, farm=farm, loads=loads, seed=seed, out=out),
        as_json,
        out,
    )
