"""The container of agents, sites, turbines and checkpoints: safetensors with a kind, a version and JSON details."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from ..errors import InputError
from .atomic import write_atomically
from .limits import MAX_FILE_BYTES, check_file

DATA = Path(__file__).parent.parent / "data"


class Stored(NamedTuple):
    arrays: dict[str, np.ndarray]
    details: dict[str, Any]
    version: int


def shipped_names(kind: str, suffix: str = ".safetensors") -> list[str]:
    """Names of the shipped files of a kind (``site``, ``turbine``, ``agent``, ``scenario``)."""
    return sorted(path.stem for path in (DATA / f"{kind}s").glob(f"*{suffix}"))


def locate(kind: str, name_or_path: str | Path, suffix: str = ".safetensors") -> Path:
    """The file behind a shipped name or a path. A shipped name wins; ``./name`` reaches a file of that name."""
    names = shipped_names(kind, suffix)
    if name_or_path in names:
        return DATA / f"{kind}s" / f"{name_or_path}{suffix}"
    if not Path(name_or_path).exists():
        raise InputError(f"{kind} {str(name_or_path)!r} is neither a file nor a shipped name ({', '.join(names)})")
    return Path(name_or_path)


def check_version(path: str | Path, kind: str, version: object, newest: int) -> int:
    """Return a format version that this release can read."""
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: {version!r} is not a {kind} format version")
    if version > newest:
        raise InputError(f"{path}: {kind} format version {version} is newer than this release reads; upgrade lee-gym")
    return version


def write_stored(
    path: str | Path, kind: str, version: int, arrays: Mapping[str, np.ndarray], details: Mapping[str, Any]
) -> None:
    """Write arrays and JSON details atomically."""
    header = {"format": f"lee-gym {kind}", "format_version": str(version), "details": json.dumps(details)}
    write_atomically(path, save({name: np.asarray(array, order="C") for name, array in arrays.items()}, header))


@contextmanager
def read_stored(path: str | Path, kind: str, newest: int, max_bytes: int = MAX_FILE_BYTES) -> Iterator[Stored]:
    """Open a stored file. Build the object inside the block: a missing or misshapen part is reported as damage."""
    path = check_file(path, max_bytes)
    try:
        with safe_open(path, framework="numpy") as file:
            header = file.metadata() or {}
            found = header.get("format", "")
            if found != f"lee-gym {kind}":
                other = f", but a {found} file" if found.startswith("lee-gym ") else ""
                raise InputError(f"{path}: not a lee-gym {kind} file{other}")
            written = header.get("format_version", "")
            version = check_version(path, kind, int(written) if written.isdecimal() else written, newest)
            arrays = {name: file.get_tensor(name) for name in list(file.keys())}
    except (SafetensorError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: not a lee-gym {kind} file, or a truncated one ({error})") from None
    try:
        yield Stored(arrays, json.loads(header["details"]), version)
    except KeyError as error:
        raise InputError(f"{path}: damaged {kind} file: {error} is missing") from None
    except (ValueError, TypeError, IndexError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: damaged {kind} file: {error}") from None
