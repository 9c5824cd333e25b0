import copy
import json
import shutil
from pathlib import Path

import pytest

from lee_agents.folder import read_evaluation, write_evaluation
from lee_gym.api.comparison import Comparison
from lee_gym.errors import InputError

STORED = Path(__file__).parents[1] / "stored"
RELEASED = STORED / "evaluation-0.1.0.json"
MISSING = object()


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(value[key], (*path, key))


@pytest.mark.parametrize(("name", "weather"), [("0.1.0", "not recorded"), ("0.2.0", "chains"), ("v1", "chains")])
def test_a_released_evaluation_opens_whole(tmp_path, name, weather):
    stored = json.loads(shutil.copy(STORED / f"evaluation-{name}.json", tmp_path / "evaluation.json").read_bytes())
    summary = read_evaluation(tmp_path)
    assert stored.pop("format_version", None) == (1 if name == "v1" else None)
    assert summary.items() >= stored.items() and f"Weather: {weather}" in str(Comparison(summary))
    write_evaluation(tmp_path, summary)
    assert json.loads((tmp_path / "evaluation.json").read_bytes()) == summary | {"format_version": 1}
    assert read_evaluation(tmp_path) == summary


@pytest.mark.parametrize(
    ("version", "cause"),
    [(2, "newer than this release"), ("1", "is not a"), (None, "is not a"), (1, "damaged.*weather")],
)
def test_a_version_is_checked_and_only_a_file_without_one_may_omit_keys(tmp_path, version, cause):
    (tmp_path / "evaluation.json").write_text(
        json.dumps(json.loads(RELEASED.read_bytes()) | {"format_version": version})
    )
    with pytest.raises(InputError, match=cause):
        read_evaluation(tmp_path)


def test_damage_to_any_value_is_harmless_or_refused_by_name(tmp_path):
    whole, refused = json.loads(RELEASED.read_bytes()), 0
    del whole["policies"][2:]
    for *parents, key in places(whole):
        for value in (MISSING, None, "text", [], float("nan")):
            holder = summary = copy.deepcopy(whole)
            for parent in parents:
                holder = holder[parent]
            holder[key] = value
            if value is MISSING:
                del holder[key]
            (tmp_path / "evaluation.json").write_text(json.dumps(summary))
            try:
                read = read_evaluation(tmp_path)
            except InputError as error:
                assert f"again): {[*parents, key][0]}" in str(error)
                refused += 1
            else:
                assert "nan" not in str(Comparison(read))
    assert refused > 200


@pytest.mark.parametrize("content", [b"", b'{"policies": [', b"[]", b"3", b"null", b'"text"', b"\xff\xfe\xfa"])
def test_a_file_that_is_no_evaluation_is_refused(tmp_path, content):
    (tmp_path / "evaluation.json").write_bytes(content)
    with pytest.raises(InputError, match="evaluation.json is damaged"):
        read_evaluation(tmp_path)
