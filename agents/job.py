"""One Hydra job: check its settings, find its folder, and share out the cores."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from lee_gym.errors import InputError
from lee_gym.evaluation.simulate import usable_cores
from lee_gym.evaluation.table import print_comparison
from lee_gym.files.yaml_files import read_yaml, validated
from lee_gym.scenario_file import load_scenario

from .config import RunConfig

_MAY_CHANGE_ON_RESUME = {"resume", "device", "threads", "checkpoint_seconds"}


def run_job(settings: DictConfig) -> None:
    hydra = HydraConfig.get()
    own_folder = Path(hydra.runtime.output_dir)
    try:
        content: Any = OmegaConf.to_container(settings, resolve=True)
        config = validated(RunConfig, content, "settings")
        folder = Path(config.resume).resolve() if config.resume else own_folder
        if not folder.is_dir():
            raise InputError(f"resume: {config.resume} is not a run's folder")
        with _locked(folder):
            _run_in(folder, config, hydra)
    finally:
        with suppress(OSError):
            own_folder.rmdir()  # Hydra made it in advance; it is empty after a refusal or a resume


def _run_in(folder: Path, config: RunConfig, hydra: Any) -> None:
    scenario = None if config.resume else load_scenario(config.scenario)
    from . import checkpoint, run  # torch takes seconds to load, so the cheap checks come first

    # A folder with a run in it is continued, as when a cluster starts a pre-empted job again.
    if (folder / checkpoint.FILE_NAME).exists():
        started_with, scenario = checkpoint.read_origin(folder)
        config = _continued(started_with, config, hydra, folder)
    elif (folder / run.EVALUATION_FILE).exists():
        _continued(validated(RunConfig, read_yaml(folder / "config.yaml"), folder), config, hydra, folder)
        print(f"The run in {folder} has finished. To train its agent further, use init_from.")
        with suppress(ValueError, LookupError, TypeError):
            print_comparison(json.loads((folder / run.EVALUATION_FILE).read_bytes()))
        return
    if scenario is None:
        raise InputError(f"resume: {folder} holds no {checkpoint.FILE_NAME}")
    if (folder / run.AGENT_FILE).exists() and not (folder / checkpoint.FILE_NAME).exists():
        raise InputError(f"{folder} already holds an agent; choose another folder")
    run.run(config, scenario, folder, config.threads or _thread_share(hydra))


def _continued(started_with: RunConfig, asked: RunConfig, hydra: Any, folder: Path) -> RunConfig:
    """The settings of a run that goes on. ``resume=`` need not repeat them, but nothing may contradict them."""
    before, now = OmegaConf.create(started_with.model_dump()), OmegaConf.create(asked.model_dump())
    typed = {override.lstrip("+~").partition("=")[0] for override in hydra.overrides.task}
    for key in sorted((typed if asked.resume else set(RunConfig.model_fields)) - _MAY_CHANGE_ON_RESUME):
        if OmegaConf.select(before, key) != OmegaConf.select(now, key):
            raise InputError(
                f"{folder} holds a run with another {key}. To change settings, start a new run (init_from)"
            )
    return started_with.model_copy(update={key: getattr(asked, key) for key in typed & _MAY_CHANGE_ON_RESUME})


def _thread_share(hydra: Any) -> int:
    """All usable cores, divided among the jobs that a local launcher runs at once."""
    cores, launcher = usable_cores(), str(hydra.launcher._target_)
    if hydra.mode == RunMode.MULTIRUN and "Joblib" in launcher:
        jobs = hydra.launcher.n_jobs or 1
        return max(cores // (jobs if jobs > 0 else max(cores + 1 + jobs, 1)), 1)
    if hydra.mode == RunMode.MULTIRUN and "submitit" in launcher:
        return min(hydra.launcher.cpus_per_task or 1, cores)
    return cores


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep two processes out of one run. The lock goes with the process, so a kill leaves none behind."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder} is in use by a run that is still going") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(descriptor)
