"""A coating's erosion curve from rain erosion tests."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..blade.coating_fit import CoatingFit, Endpoint, Response, extrapolation_warning, fit_erosion_curve
from ..blade.erosion_tests import ErosionTests, Rig, read_erosion_tests
from ..blade.measures import Reading
from ..blade.turbine import load_turbine
from ..errors import InputError
from ..files.atomic import check_output
from ..files.frames import TableFiles
from ..files.yaml_files import write_yaml
from ..scenario import COATING_FORMAT_VERSION
from ..terminal import print_table
from .inputs import TableLike
from .result import FilePath, Result, Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINES = {"impingement": "ln H on ln v", "speed": "ln v on ln H"}
_OTHER: dict[str, Response] = {"impingement": "speed", "speed": "impingement"}


class _FittedCoating(Result):
    tables = ("fits", "tests")
    _tests: ErosionTests
    _fits: dict[str, CoatingFit]  # by their response, the one that is used first

    def _rows(self, table: str) -> Rows:
        if table == "tests":
            return (dict(zip(self._tests._fields, test, strict=False)) for test in zip(*self._tests[:3], strict=True))
        return ({"response": name} | _figures(fit, self["tip_speed_m_s"]) for name, fit in self._fits.items())

    def _labelled(self) -> dict[str, CoatingFit]:
        return {_LINES[name] + " (used)" * (name == self["response"]): fit for name, fit in self._fits.items()}

    def plot(self) -> "Figure":
        from ..present.plain_plots import coating_figure

        return coating_figure(self._tests, self._labelled(), self["tip_speed_m_s"], self["endpoint"])

    def _print(self) -> None:
        tip_m_s = self["tip_speed_m_s"]
        _print_fits({label: _figures(fit, tip_m_s) for label, fit in self._labelled().items()}, tip_m_s)
        print(f"\n{_basis(self)}")
        print("ln H on ln v predicts life at a given speed, and gives the shorter life below the tested speeds.")


def fit_coating(
    tests: TableLike,
    *,
    endpoint: Endpoint | None = None,
    turbine: FilePath = "nrel5mw",
    response: Response = "impingement",
    out: FilePath | None = None,
    drop_size: float | None = None,
    drop_speed: float | None = None,
    rain_intensity: float | None = None,
    flow: float | None = None,
    inner_radius: float | None = None,
    outer_radius: float | None = None,
    rpm: float | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Result:
    """Fit a coating's curve H = C1 · v^−C2 to [rain erosion tests](coating.md#fit-your-own), as `lee coating fit` does.

    H is the water, in m, that the coating bears at the speed v in m/s, as in Contreras López et al. (2023).

    Args:
        tests: a path or a DataFrame, with the speed and one of impingement, drops per m² and test hours.
        endpoint: what ended each test: `failure`, or `incubation`, the first visible erosion. Rigs usually report the
            second, and taking it for the first makes a life 3.3 times too short.
        turbine: whose speeds to check against the tested ones: `nrel5mw`, `iea15mw` or a file.
        response: the variable that carries the scatter: `impingement` or `speed`.
        out: a YAML file to write, which a scenario takes as its `coating`.
        drop_size: the drops' diameter in mm. Of several in the table, the one to keep.
        drop_speed: for test hours, the drops' fall speed in m/s.
        rain_intensity: for test hours, in mm/h at the specimen.
        flow: for test hours, in L/h, in place of the intensity.
        inner_radius: with `flow`, of the rain field, in m.
        outer_radius: likewise.
        rpm: with `flow`, the rig's speed.
        columns: headings to read where several fit, such as `{"speed": "Local speed"}`.
        encoding: of a text file. By default it is detected.

    Returns:
        [These keys](coating.md#what-the-uncertainty-covers). Its tables are `fits`, in both directions, and `tests`.

    Examples:
        >>> import lee_gym, pandas
        >>> tests = pandas.DataFrame({"speed (m/s)": [50, 100, 150], "impingement (m)": [243, 243 / 32, 1]})
        >>> round(lee_gym.fit_coating(tests, endpoint="incubation")["c2"], 6)
        5.0
    """
    if endpoint not in (None, "failure", "incubation"):
        raise InputError(f"--endpoint must be failure or incubation, not {endpoint!r}")
    if out is not None:
        check_output(Path(out), tests, turbine)
    rotor = load_turbine(turbine if isinstance(turbine, str) else Path(turbine))
    reading = Reading.checked(encoding, columns)
    rig = Rig(drop_size, drop_speed, rain_intensity, flow, inner_radius, outer_radius, rpm)
    with TableFiles() as files:
        read = read_erosion_tests(files.one("tests", tests), rig, reading, endpoint)
    reading.check_columns_were_used()
    (speed, impingement, failed, drop_sizes_mm, headed), tip_m_s = read, rotor.max_local_speed_m_s
    chosen = fit_erosion_curve(speed, impingement, response, failed)
    fits: dict[str, CoatingFit] = {response: chosen}
    other = _OTHER[response]
    with suppress(InputError):  # weakly correlated tests can give a usable line in one direction only
        fits[other] = fit_erosion_curve(speed, impingement, other, failed)

    doubts = (_endpoint_warning(endpoint, headed), extrapolation_warning(speed[failed], rotor))
    result = _FittedCoating(
        _figures(chosen, tip_m_s),
        response=response,
        reverse=_figures(fits[other], tip_m_s) if other in fits else None,
        tests=chosen.tests,
        censored=chosen.tests - chosen.failures,
        tested_speeds_m_s=[float(speed.min()), float(speed.max())],
        tip_speed_m_s=tip_m_s,
        endpoint=endpoint or headed or "failure",
        drop_sizes_mm=drop_sizes_mm,
        warnings=[*reading.notes, *filter(None, doubts)],
    )._warned()
    result._tests, result._fits = read, fits
    if out is not None:
        coating = chosen.coating(cast(Endpoint, result["endpoint"])).model_dump()
        write_yaml(Path(out), {"format_version": COATING_FORMAT_VERSION, **coating}, _basis(result))
    return result


def _basis(fit: Mapping[str, Any]) -> str:
    tests = "From {tests} tests to {endpoint} at {tested_speeds_m_s[0]:.0f} to {tested_speeds_m_s[1]:.0f} m/s"
    return (
        tests + " ({censored} stopped before it)" * bool(fit["censored"]) + ", with {response} as the response."
    ).format(**fit)


def _figures(fit: CoatingFit, speed_m_s: float) -> dict[str, Any]:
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


def _endpoint_warning(given: Endpoint | None, headed: str | None) -> str | None:
    if given is not None:
        return None if headed in (None, given) else f"the heading says {headed}, but --endpoint {given} is used"
    if headed == "incubation":
        return "--endpoint is not given; the tests are taken to end in incubation, as their heading says"
    return (
        "--endpoint is not given, so the tests are taken to end in failure. Rigs usually report the end of "
        "incubation, the first visible erosion; if these do, give --endpoint incubation, "
        "or lives come out 3.3 times too short"
    )
