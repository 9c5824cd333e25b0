"""``lee coating``: a coating's erosion curve from rain erosion tests."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..files.atomic import check_output
from ..terminal import print_json, print_table, warn
from .options import AsJson

if TYPE_CHECKING:
    from ..blade.coating_fit import CoatingFit

app = typer.Typer(help="Fit a coating to your own rain erosion tests.", rich_markup_mode=None)


class Response(StrEnum):
    impingement = "impingement"
    speed = "speed"


def _figures(fit: "CoatingFit", speed_m_s: float) -> dict[str, Any]:
    return {
        "c1": fit.c1,
        "c2": fit.c2,
        "log_c1_se": fit.log_c1_se,
        "c2_se": fit.c2_se,
        "correlation": fit.correlation,
        "log_scatter": fit.log_scatter,
        "tip_impingement_m": float(fit.impingement_m(speed_m_s)),
        "tip_impingement_interval_m": fit.impingement_interval_m(speed_m_s),
    }


def _print_fits(fits: dict[str, dict[str, Any]], tip_m_s: float) -> None:
    lines = {
        "C1": "{c1:.3g}",
        "C2": "{c2:.3f}",
        "standard error of ln C1": "{log_c1_se:.3f}",
        "standard error of C2": "{c2_se:.3f}",
        "their correlation": "{correlation:.5f}",
        "scatter of ln H between tests": "{log_scatter:.3f}",
        f"H at {tip_m_s:.0f} m/s (m)": "{tip_impingement_m:.4g}",
        "its 95 % confidence interval": "{tip_impingement_interval_m[0]:.4g} to {tip_impingement_interval_m[1]:.4g}",
    }
    rows = [[label, *(form.format(**fit) for fit in fits.values())] for label, form in lines.items()]
    print_table(["H = C1 * v^-C2", *fits], rows)


@app.command()
def fit(
    tests: Annotated[Path, typer.Argument(help="Table of speed (m/s) and impingement to failure (m).")],
    turbine: Annotated[str, typer.Option(help="Whose speeds to check: nrel5mw, iea15mw or a file.")] = "nrel5mw",
    response: Annotated[Response, typer.Option(help="The variable that carries the scatter.")] = Response.impingement,
    out: Annotated[Path | None, typer.Option(help="A YAML file to write, for a scenario's 'coating:'.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit C1 and C2 of H = C1 * v^-C2, with their uncertainty."""
    from ..blade.coating_fit import extrapolation_warning, fit_coating
    from ..blade.curve_files import read_erosion_tests
    from ..blade.turbine import load_turbine
    from ..files.yaml_files import write_yaml
    from ..scenario_file import COATING_FORMAT_VERSION

    if out:
        check_output(out, tests, turbine)
    rotor = load_turbine(turbine)
    speed, impingement, states_units = read_erosion_tests(tests)
    tip_m_s = rotor.max_local_speed_m_s
    chosen = fit_coating(speed, impingement, response.value)
    other, reverse = Response.speed if response is Response.impingement else Response.impingement, None
    with suppress(InputError):  # weakly correlated tests can give a usable line in one direction only
        reverse = _figures(fit_coating(speed, impingement, other.value), tip_m_s)

    unit_warning = None if states_units else "a heading states no unit; taking speed in m/s and impingement in m"
    warnings = [message for message in (unit_warning, extrapolation_warning(speed, rotor)) if message]
    for message in warnings:
        warn(message)
    tested = [float(speed.min()), float(speed.max())]
    basis = f"{chosen.tests} tests at {tested[0]:.0f} to {tested[1]:.0f} m/s, with {response} as the response"
    if out:
        write_yaml(out, {"format_version": COATING_FORMAT_VERSION, **chosen.coating().model_dump()}, f"From {basis}.")
    figures = _figures(chosen, tip_m_s)
    if as_json:
        context = {"tests": chosen.tests, "tested_speeds_m_s": tested, "tip_speed_m_s": tip_m_s, "warnings": warnings}
        print_json({**figures, "response": response.value, "reverse": reverse, **context})
        return
    labels = {Response.impingement: "ln H on ln v", Response.speed: "ln v on ln H"}
    _print_fits({f"{labels[response]} (used)": figures, **({labels[other]: reverse} if reverse else {})}, tip_m_s)
    print(f"\nFrom {basis}.")
    print("ln H on ln v predicts life at a given speed, and gives the shorter life below the tested speeds.")
    if out:
        print(f"Wrote {out}. A scenario takes it as 'coating: {out}'.")
