"""``lee-train``: the Hydra entry point."""

import os
import shlex
import signal
import sys
import uuid

import hydra
from hydra.errors import HydraException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from lee_gym.errors import InputError
from lee_gym.terminal import flush_results, tolerate_any_text

from .stopping import Stopped, handling, stop_at_once
from .sweep import Refused, Sweep, path_override, with_quoted_paths

_BAD_INPUT = (InputError, HydraException, OmegaConfBaseException)


@hydra.main(config_path="pkg://lee_agents.conf", config_name="config", version_base="1.3")
def _job(settings: DictConfig) -> None:
    from .job import run_alone, run_in_sweep  # keeps --help quick

    sweep = Sweep.current
    if sweep is None:
        run_alone(settings)
    else:
        run_in_sweep(settings, sweep.jobs, sweep.sharing, sweep.working_folder)


def main() -> None:
    tolerate_any_text()
    # The time alone would give two runs that start in the same second one folder.
    token = uuid.uuid4().hex[:6]
    OmegaConf.register_new_resolver("lee_unique", lambda: token, replace=True, use_cache=True)
    os.environ["HYDRA_FULL_ERROR"] = "1"  # makes Hydra raise errors, for the handlers below, instead of printing them
    Sweep.current = None
    sys.argv[1:] = with_quoted_paths(sys.argv[1:], sweeping=bool({"-m", "--multirun"} & set(sys.argv)))
    try:
        with handling([signal.SIGTERM], stop_at_once):
            _run()
    except KeyboardInterrupt as interrupt:
        stop = interrupt if isinstance(interrupt, Stopped) else Stopped(signal.SIGINT)
        print(f"Stopped. {_how_to_continue(stop)}", file=sys.stderr)
        sys.exit(128 + stop.signal_number)
    except BrokenPipeError:  # the reader has seen enough, as in `lee-train --help | head`
        sys.exit(1)
    except Exception as error:
        from .launchers import is_launcher_error

        if not isinstance(error, (*_BAD_INPUT, OSError)) and not is_launcher_error(error):
            raise
        print(f"error: {error}", file=sys.stderr)
        if isinstance(error, OverrideParseException):
            print("Quote text with brackets, commas or accents twice, as in: 'key=[\"Nørre (2)\"]'", file=sys.stderr)
        if Sweep.current:
            print(_how_to_continue(None), file=sys.stderr)
        sys.exit(2 if isinstance(error, _BAD_INPUT) else 1)


def _run() -> None:
    try:
        _job()
    except Refused as refusal:
        raise refusal.__cause__ or refusal from None
    finally:
        if Sweep.current:  # here and not in the callback, which Hydra skips when a job has failed
            Sweep.current.finish()
        flush_results()


def _how_to_continue(stop: Stopped | None) -> str:
    if sweep := Sweep.current:
        arguments = [argument for argument in sys.argv[1:] if not argument.startswith("hydra.sweep.dir=")]
        # Hydra takes overrides only in one unbroken row, so the folder goes next to one of them.
        place = max((k + 1 for k, one in enumerate(arguments) if "=" in one and one[0] != "-"), default=len(arguments))
        arguments.insert(place, path_override("hydra.sweep.dir", sweep.folder))
        opening = "Submitted jobs go on (see squeue). Once they end, continue" if sweep.sharing.queued else "Continue"
        return f"{opening} with: lee-train {shlex.join(arguments)}"
    if stop and stop.folder:
        return f"Continue with: lee-train {shlex.quote(path_override('resume', stop.folder))}"
    return "A run whose folder holds a checkpoint continues with resume=FOLDER."
