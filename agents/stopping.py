"""Stopping a run on a signal without losing work."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Stopped(Exception):
    """A signal ended training, after a checkpoint was written."""

    def __init__(self, signal_number: int, folder: Path) -> None:
        super().__init__(signal_number, folder)
        self.signal_number, self.folder = signal_number, folder


@contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Turn Ctrl-C and SIGTERM into entries of a list, so that training can stop between two pieces."""
    received: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    earlier = {number: signal.signal(number, lambda caught, _: received.append(caught)) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
