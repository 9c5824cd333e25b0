"""Where a subcommand's plot goes."""

import os
from pathlib import Path

from ..files.atomic import check_output


def plot_path(asked: Path | None, default: str | None, *inputs: str | Path | None) -> Path | None:
    """The checked ``--plot``, or else ``default`` where the working folder can be written to."""
    if asked is None and (default is None or not os.access(".", os.W_OK)):
        return None
    return check_output(asked or str(default), *inputs, suffixes=(".png", ".svg", ".pdf"))
