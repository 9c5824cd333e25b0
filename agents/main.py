"""``lee-train``: the Hydra entry point."""

import os
import sys
import uuid

import hydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from lee_gym.errors import InputError
from lee_gym.terminal import tolerate_any_text

from .stopping import Stopped

_BAD_INPUT = (InputError, HydraException, OmegaConfBaseException)


@hydra.main(config_path="pkg://lee_agents.conf", config_name="config", version_base="1.3")
def _job(settings: DictConfig) -> None:
    from .job import run_job  # keeps --help quick

    run_job(settings)


def main() -> None:
    tolerate_any_text()
    # The time alone would give two runs that start in the same second one folder.
    token = uuid.uuid4().hex[:6]
    OmegaConf.register_new_resolver("lee_unique", lambda: token, replace=True, use_cache=True)
    os.environ["HYDRA_FULL_ERROR"] = "1"  # makes Hydra raise errors, for the handlers below, instead of printing them
    try:
        _job()
    except Stopped as stop:
        print(f"Stopped. Continue with: lee-train resume={stop.folder}", file=sys.stderr)
        sys.exit(128 + stop.signal_number)
    except KeyboardInterrupt:
        print("Stopped. A run whose folder holds a checkpoint continues with resume=FOLDER.", file=sys.stderr)
        sys.exit(130)
    except (*_BAD_INPUT, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, _BAD_INPUT) else 1)
