"""The ``lee`` command. Each subcommand parses its flags, calls its public function and prints."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

import typer

from .. import __version__
from ..errors import InputError
from ..terminal import flush_results, print_error, tolerate_any_text
from . import blade, cracks, farm, policies, site, starters
from .output import printed_warnings

_SUBCOMMANDS: dict[str, Callable[..., None] | typer.Typer] = {
    "evaluate": policies.evaluation,
    "recommend": policies.recommendation,
    "advise": farm.advice,
    "log": farm.log,
    "farm": farm.farm,
    "report": policies.report,
    "erosion": blade.erosion,
    "slowing": blade.slowing,
    "scenario": starters.scenario,
    "site": site.site,
    "turbine": blade.turbine,
    "coating": blade.coating,
    "rul": cracks.rul,
    "cracks": cracks.cracks,
    "examples": starters.examples,
}
_MANY_VALUES = ("--weather",)  # flags that take every value up to the next flag


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    """Decide when to inspect and repair wind turbine blades. Train an agent with `lee-train`."""


def _first_line(function: object) -> str:
    return (function.__doc__ or "").partition("\n")[0]


def _build(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name in names:
        # An explicit short help is wrapped, where the implicit one would be cut off.
        if isinstance(own := _SUBCOMMANDS[name], typer.Typer):
            for command in own.registered_commands:
                command.short_help = _first_line(command.callback)
            app.add_typer(own, name=name, no_args_is_help=True, short_help=own.info.help)
        else:
            app.command(name, short_help=_first_line(own))(own)
    return app


def _repeating(arguments: list[str], flags: Sequence[str]) -> list[str]:
    """``--weather a b`` as ``--weather a --weather b``, which is all that Typer can parse."""
    repeated: list[str] = []
    for word in arguments:
        follows_value = len(repeated) > 1 and repeated[-2] in flags and not word.startswith("-")
        repeated += [repeated[-2], word] if follows_value else [word]
    return repeated


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``lee``. Always ends in ``SystemExit``: 2 for bad input, 1 for a failure of the system, 130 for Ctrl-C."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    tolerate_any_text()
    asked = [name for name in _SUBCOMMANDS if arguments[:1] == [name]]
    try:
        with printed_warnings(), ExitStack() as ending:
            ending.callback(flush_results)
            _build(asked or _SUBCOMMANDS)(_repeating(arguments, _MANY_VALUES), prog_name="lee")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader has seen enough, as in `lee ... | head`
        sys.exit(1)
    except (InputError, OSError, MemoryError) as error:
        print_error("out of memory" if isinstance(error, MemoryError) else str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
