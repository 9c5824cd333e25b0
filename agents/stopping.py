"""Stopping a run on a signal without losing work."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from multiprocessing import parent_process
from pathlib import Path
from typing import Any


class Stopped(KeyboardInterrupt):
    """A signal ended the work. Not an Exception, after which Hydra would go on to a sweep's next job."""

    def __init__(self, signal_number: int, folder: Path | None = None) -> None:
        super().__init__(signal_number, folder)
        self.signal_number, self.folder = signal_number, folder


@contextmanager
def handling(numbers: Iterable[int], handler: Any) -> Iterator[dict[int, Any]]:
    """Give these signals a handler for a while, and yield their earlier ones. Only the main thread can."""
    in_main = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, handler) for number in numbers if in_main}
    try:
        yield earlier
    finally:
        for number, before in earlier.items():
            signal.signal(number, before)


def stop_at_once(number: int, _frame: object) -> None:
    raise Stopped(number)


class HeldSignals:
    """Signals that wait until training is between two pieces and has written a checkpoint."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.waiting: list[int] = []
        self.passed_on: dict[int, Any] = {}

    def release(self) -> None:
        while self.waiting:
            number = self.waiting.pop(0)
            if number not in self.passed_on:
                raise Stopped(number, self.folder)
            self.passed_on[number](number, None)


@contextmanager
def holding_signals(folder: Path) -> Iterator[HeldSignals]:
    """Hold Ctrl-C and SIGTERM, and in a submitit job also its warning of a time-out or pre-emption."""
    held, submitit = HeldSignals(folder), _submitit_handlers()
    # submitit requeues on its warning and sits out SIGTERM. Stopping on SIGTERM instead would tell both Slurm and the
    # waiting lee-train that the job had failed, though it is about to be started again.
    held.passed_on = submitit
    in_joblib_worker = parent_process() is not None  # which lee-train itself ends
    numbers = set() if in_joblib_worker else {signal.SIGINT, signal.SIGTERM, *submitit}
    with handling(numbers, lambda number, _: held.waiting.append(number)):
        yield held
    held.release()


def _submitit_handlers() -> dict[int, Any]:
    """Found by their owner, because a cluster may choose another warning than SIGUSR2."""
    if "submitit" not in sys.modules:
        return {}
    handlers = {int(number): signal.getsignal(number) for number in signal.Signals}
    return {n: handler for n, handler in handlers.items() if getattr(handler, "__module__", "").startswith("submitit.")}
