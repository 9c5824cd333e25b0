"""Where a subcommand's plot goes."""

import os
from pathlib import Path

from ..errors import InputError
from ..files.atomic import check_output


def plot_path(asked: Path | None, default: str | None, *inputs: str | Path | None) -> Path | None:
    """The checked ``--plot``, or else ``default`` where the working folder can be written to."""
    if asked is None and (default is None or not os.access(".", os.W_OK)):
        return None
    path = check_output(asked or str(default), *filter(None, inputs))
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot must end in .png, .svg or .pdf, not {path.name!r}")
    return path
