"""TensorBoard events of a run. docs/training.md has the glossary."""

import time
from pathlib import Path
from typing import Any

from tensorboard.compat.proto.event_pb2 import Event, SessionLog
from tensorboard.summary.writer.record_writer import RecordWriter
from torch.utils.tensorboard.summary import hparams, scalar

from .config import RunConfig


class Board:
    """Writes in the caller's thread, so that a full disk is an ordinary error and a kill loses nothing."""

    def __init__(self, folder: Path, first_month: int) -> None:
        self._file = (folder / f"events.out.tfevents.{time.time_ns()}.lee").open("xb")
        self._records = RecordWriter(self._file)
        self._write(file_version="brain.Event:2")
        # Tells TensorBoard to drop what a killed run logged after its last checkpoint.
        self._write(step=first_month + 1, session_log=SessionLog(status=SessionLog.START))

    def _write(self, **content: Any) -> None:
        self._records.write(Event(wall_time=time.time(), **content).SerializeToString())

    def log(self, metrics: dict[str, float], months: int) -> None:
        for name, value in metrics.items():
            self._write(step=months, summary=scalar(name, float(value)))
        self._file.flush()

    def log_hparams(self, config: RunConfig, metrics: dict[str, float], months: int) -> None:
        settings = config.model_dump(include={"scenario", "seed", "gamma", "total_months"}) | config.agent.model_dump()
        plain = {key: value if isinstance(value, int | float) else str(value) for key, value in settings.items()}
        for summary in hparams(plain, metrics):
            self._write(summary=summary)
        self.log(metrics, months)

    def close(self) -> None:
        self._file.close()
