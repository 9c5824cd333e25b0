"""YAML files within limits, and validation that names the key at fault."""

import json
import re
from collections.abc import Mapping
from copy import deepcopy
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np
import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError
from .atomic import write_atomically
from .limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_NODES, check_file
from .text import to_utf8

Model = TypeVar("Model", bound=BaseModel)


class Fields(BaseModel):
    """The base of what a YAML file describes: immutable, finite, and refusing an unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class _Loader(yaml.SafeLoader):
    """Reads numbers as people mean them: YAML 1.1 takes 1e6 for text and 010 for eight."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)
_Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"^0\d+$"), ["0"])
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def _check_shape(text: str) -> None:
    """Bound the nesting before the parser recurses into it."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_YAML_DEPTH:
            raise ValueError(f"nested deeper than the limit of {MAX_YAML_DEPTH} levels")


def _check_nodes(root: yaml.Node) -> None:
    """Bound the size with aliases expanded, and refuse a key that would silently replace its twin."""
    waiting = [root]
    for _ in range(MAX_YAML_NODES):
        if not waiting:
            return
        node = waiting.pop()
        if isinstance(node, yaml.SequenceNode):
            waiting += node.value
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                if key.tag not in ("tag:yaml.org,2002:str", "tag:yaml.org,2002:merge"):
                    raise ValueError(f"line {key.start_mark.line + 1}: a key must be a name")
                if key.value in seen:
                    raise ValueError(f"line {key.start_mark.line + 1}: {key.value!r} is given twice")
                seen.add(key.value)
                waiting.append(value)
        if len(waiting) > MAX_YAML_NODES:
            break
    raise ValueError(f"more values than the limit of {MAX_YAML_NODES:,}")


@lru_cache(maxsize=16)  # most scenarios extend the same shipped files
def _parsed(text: str) -> dict[str, Any]:
    _check_shape(text)
    root = yaml.compose(text, _Loader)
    if not isinstance(root, yaml.MappingNode):
        raise ValueError("expected lines of the form 'key: value'")
    _check_nodes(root)
    return _Loader("").construct_document(root)


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Read a file that holds one mapping."""
    raw = check_file(path, MAX_YAML_BYTES).read_bytes()
    try:
        return deepcopy(_parsed(to_utf8(str(path), raw).decode()))
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {line}not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None


def write_yaml(path: str | Path, content: Mapping[str, Any], comment: str = "") -> None:
    """Write a mapping atomically, in its own order, under an optional comment."""
    plain = json.loads(json.dumps(content))
    heading = "".join(f"# {line}\n" for line in comment.splitlines())
    nested = any(isinstance(value, dict | list) for value in plain.values())
    body = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None if nested else False)
    write_atomically(path, heading + body)


def overridden(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``fields`` with some replaced. A nested mapping replaces only the keys that it has."""
    merged = {**fields, **changes}
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(fields.get(key), dict):
            merged[key] = overridden(fields[key], value)
    return merged


def _keys(model: type[BaseModel]) -> list[str]:
    keys = list(model.model_fields)
    for field in model.model_fields.values():
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += _keys(kind)
    return keys


def _plain(value: Any) -> Any:
    """What a Python caller may pass for a number, a list or a mapping. Anything else, such as a date, is text."""
    if isinstance(value, BaseModel):
        return value.model_dump()
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def validated(model: type[Model], content: Mapping[str, Any], source: str | Path) -> Model:
    """Build ``model`` strictly (no text or yes/no for a number), or raise an error that names each bad key."""
    try:
        return model.model_validate_json(json.dumps(content, default=_plain), strict=True)
    except ValidationError as error:
        problems = []
        for problem in error.errors()[:6]:
            key = ".".join(map(str, problem["loc"]))
            if problem["type"] == "extra_forbidden":
                near = get_close_matches(str(problem["loc"][-1]).lower(), _keys(model), 1)
                problems.append(f"unknown key {key!r}" + (f" (did you mean {near[0]!r}?)" if near else ""))
            else:
                given = "" if isinstance(problem["input"], dict | list) else f", not {problem['input']!r:.60}"
                message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
                problems.append(f"{key}: {message}{given}" if key else message)
        raise InputError(f"{source}: {'; '.join(problems)}") from None
