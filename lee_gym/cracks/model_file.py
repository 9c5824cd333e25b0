"""The file that ``lee rul fit`` writes: JSON if its name ends in .json, otherwise YAML."""

import json
from pathlib import Path

from ..errors import InputError
from ..files.atomic import write_atomically
from ..files.stored import check_version
from ..files.yaml_files import Fields, read_yaml, validated, write_yaml
from .markov import MarkovModel

FORMAT = "lee-gym rul model"
FORMAT_VERSION = 1


class _Content(Fields):
    format: str
    format_version: int
    transitions: tuple[float, ...]
    pod: tuple[float, ...]
    undetermined_states: tuple[int, ...]


def save_model(path: str | Path, model: MarkovModel, undetermined_states: list[int]) -> None:
    """Write a model atomically, with the states whose transition probability its data left open."""
    content = _Content(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        transitions=model.transitions,
        pod=model.pod,
        undetermined_states=tuple(undetermined_states),
    ).model_dump()
    if Path(path).suffix.lower() == ".json":
        write_atomically(path, json.dumps(content, indent=2) + "\n")
    else:
        write_yaml(path, content, "transitions: monthly, out of states 0 to 5. pod: detection in states 1 to 6.")


def load_model(path: str | Path) -> tuple[MarkovModel, list[int]]:
    """Read what ``save_model`` wrote."""
    raw = read_yaml(path)
    if raw.get("format") != FORMAT:
        raise InputError(f"{path}: not a model that `lee rul fit` wrote")
    check_version(path, "rul model", raw.get("format_version"), FORMAT_VERSION)
    content = validated(_Content, raw, path)
    try:
        return MarkovModel(content.transitions, content.pod), list(content.undetermined_states)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
