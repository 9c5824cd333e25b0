"""One Hydra job: check its settings, find its folder, and start or continue its run."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from threadpoolctl import threadpool_limits

from lee_gym.errors import InputError
from lee_gym.evaluation.simulate import usable_cores
from lee_gym.files.yaml_files import read_yaml, validated
from lee_gym.present.comparison import print_comparison
from lee_gym.scenario import load_scenario
from lee_gym.terminal import warn

from .config import RunConfig
from .folder import AGENT_FILE, ASKED_FILE, CONFIG_FILE, EVALUATION_FILE, read_evaluation
from .launchers import Sharing

_MAY_CHANGE_ON_RESUME = {"resume", "device", "threads", "checkpoint_seconds"}


class SweepJob(NamedTuple):
    label: str  # its subfolder, and the overrides that set it apart
    folder: Path
    scenario: str


def run_alone(settings: DictConfig) -> None:
    hydra = HydraConfig.get()
    if not hydra.launcher._target_.endswith("BasicLauncher"):
        warn("hydra/launcher has no effect without -m, so this run stays in this process")
    with _job_context(Path(hydra.runtime.cwd)):
        config = checked_settings(settings)
        folder = run_folder(config, Path(hydra.runtime.output_dir))
        with locked(folder):
            _run_in(folder, config, usable_cores())


def check_job(settings: DictConfig, own_folder: Path) -> Path:
    """Refuse what can be refused without loading torch. Returns the folder in which the job will work."""
    config = checked_settings(settings)
    folder = run_folder(config, own_folder)
    if not config.resume:
        load_scenario(config.scenario)
        if (folder / CONFIG_FILE).exists():
            _refuse_changes(_saved_config(folder), config, set(RunConfig.model_fields), folder)
    return folder


def run_in_sweep(settings: DictConfig, jobs: list[SweepJob], sharing: Sharing, working_folder: Path) -> None:
    job = jobs[HydraConfig.get().job.num]
    progress = _Labelled(job.label, sys.stderr)
    # The sweep's one table takes the place of each job's own. Bars of parallel jobs would overwrite each other.
    with (
        _job_context(working_folder),
        redirect_stdout(io.StringIO()),
        redirect_stderr(progress if sharing.parallel else sys.stderr),
    ):
        try:
            config = checked_settings(settings)
            job.folder.mkdir(parents=True, exist_ok=True)
            with locked(job.folder):
                if not (job.folder / EVALUATION_FILE).exists():
                    print(f"started, threads={config.threads or sharing.threads}", file=progress)
                    _run_in(job.folder, config, sharing.threads)
        except Exception as error:
            print(f"failed: {error}", file=progress)  # Hydra reports only the first failure, and only at the end
            raise
        print("finished", file=progress)


class _Labelled(io.StringIO):
    """Passes on whole lines, each in one write and headed by its job, so that those of parallel jobs do not mix."""

    def __init__(self, label: str, stream: TextIO) -> None:
        super().__init__()
        self._label, self._stream, self._unfinished = label, stream, ""

    def write(self, text: str) -> int:
        *lines, self._unfinished = (self._unfinished + text).split("\n")
        self._stream.write("".join(f"[{self._label}] {line}\n" for line in lines))
        self._stream.flush()
        return len(text)


@contextmanager
def _job_context(working_folder: Path) -> Iterator[None]:
    """Read relative paths from where lee-train was typed, wherever the worker was started."""
    try:
        with chdir(working_folder):
            yield
    finally:
        with suppress(OSError):
            os.rmdir(HydraConfig.get().runtime.output_dir)  # made by Hydra; empty after a refusal or a resume


def checked_settings(settings: DictConfig) -> RunConfig:
    content: Any = OmegaConf.to_container(settings, resolve=True)
    return validated(RunConfig, content, "settings")


def _saved_config(folder: Path) -> RunConfig:
    file = folder / ASKED_FILE if (folder / ASKED_FILE).exists() else folder / CONFIG_FILE  # older runs have one file
    return validated(RunConfig, read_yaml(file), folder)


def run_folder(config: RunConfig, own_folder: Path) -> Path:
    if config.resume and not Path(config.resume).is_dir():
        raise InputError(f"resume: {config.resume} is not a run's folder")
    return Path(config.resume).resolve() if config.resume else own_folder


def _run_in(folder: Path, config: RunConfig, thread_share: int) -> None:
    summary = run_in(folder, config, thread_share, overridden_keys(HydraConfig.get().overrides.task))
    print_comparison(summary)
    print(f"Agent: {folder / AGENT_FILE}", flush=True)


def overridden_keys(overrides: Iterable[str]) -> set[str]:
    return {override.lstrip("+~").partition("=")[0] for override in overrides}


def run_in(folder: Path, config: RunConfig, thread_share: int, typed: set[str]) -> dict[str, Any]:
    """Start or continue the run in a folder, and return its evaluation. ``typed`` has the keys that the user set."""
    scenario = None if config.resume else load_scenario(config.scenario)
    from . import checkpoint, run  # torch takes seconds to load, so the cheap checks come first

    # A folder with a run in it is continued, as when a cluster starts a pre-empted job again.
    if (folder / checkpoint.FILE_NAME).exists():
        started_with, scenario = checkpoint.read_origin(folder)
        config = _continued(started_with, config, folder, typed)
    elif (folder / EVALUATION_FILE).exists():
        _continued(_saved_config(folder), config, folder, typed)
        print(f"The run in {folder} has finished. To train its agent further, use init_from.")
        return read_evaluation(folder)
    if scenario is None:
        raise InputError(f"resume: {folder} holds no {checkpoint.FILE_NAME}")
    if (folder / AGENT_FILE).exists() and not (folder / checkpoint.FILE_NAME).exists():
        raise InputError(f"{folder} already holds an agent; choose another folder")
    if (folder / CONFIG_FILE).exists():
        for scratch in folder.glob(".partial-*.safetensors"):  # of a run that was killed while it wrote
            scratch.unlink()
    with threadpool_limits(config.threads or 1, "blas"), run.torch_threads(config.threads or 1):
        return run.run(config, scenario, folder, config.threads or thread_share)


def _continued(started_with: RunConfig, asked: RunConfig, folder: Path, typed: set[str]) -> RunConfig:
    """The settings of a run that goes on. ``resume=`` need not repeat them, but nothing may contradict them."""
    _refuse_changes(started_with, asked, typed if asked.resume else set(RunConfig.model_fields), folder)
    return started_with.model_copy(update={key: getattr(asked, key) for key in typed & _MAY_CHANGE_ON_RESUME})


def _refuse_changes(started_with: RunConfig, asked: RunConfig, keys: set[str], folder: Path) -> None:
    before, now = OmegaConf.create(started_with.model_dump()), OmegaConf.create(asked.model_dump())
    for key in sorted(keys - _MAY_CHANGE_ON_RESUME):
        if OmegaConf.select(before, key) != OmegaConf.select(now, key):
            raise InputError(
                f"{folder} holds a run with another {key}. To change settings, start a new run (init_from)"
            )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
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
