"""Limits on what is read, far above real use, so that a wrong file is refused quickly."""

from pathlib import Path

from ..errors import InputError

MAX_FILE_BYTES = 2**30  # records, logs, sites, agents
MAX_UNPACKED_BYTES = 2**31  # all members of one zip or workbook
MAX_YAML_BYTES = 2**20
MAX_YAML_DEPTH = 16
MAX_YAML_NODES = 20_000  # with aliases expanded


def check_file(path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> Path:
    """Return ``path`` if it is a regular file that is neither empty nor larger than ``max_bytes``."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path}: the file is empty")
    if size > max_bytes:
        raise InputError(f"{path}: {size:,} bytes is over the limit of {max_bytes:,}")
    return path
