import copy
import json
import shutil
from pathlib import Path

import pytest

from lee_agents.folder import read_evaluation
from lee_gym.api.comparison import Comparison
from lee_gym.errors import InputError
from lee_gym.present.comparison_table import comparison_table, print_footnotes

RELEASED = Path(__file__).parents[1] / "stored" / "evaluation-0.1.0.json"
MISSING = object()


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(value[key], (*path, key))


def test_a_released_evaluation_opens_whole(tmp_path):
    shutil.copy(RELEASED, tmp_path / "evaluation.json")
    summary = read_evaluation(tmp_path)
    assert summary.items() >= json.loads(RELEASED.read_bytes()).items()
    assert "Weather: not recorded" in str(Comparison(summary))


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
                assert "nan" not in " ".join(sum(comparison_table(read)[1], []))
                print_footnotes(read, "")
    assert refused > 200


@pytest.mark.parametrize("content", [b"", b'{"policies": [', b"[]", b"3", b"null", b'"text"', b"\xff\xfe\xfa"])
def test_a_file_that_is_no_evaluation_is_refused(tmp_path, content):
    (tmp_path / "evaluation.json").write_bytes(content)
    with pytest.raises(InputError, match="evaluation.json is damaged"):
        read_evaluation(tmp_path)
