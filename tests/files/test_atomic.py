import errno
import os

import pytest

from lee_gym import InputError
from lee_gym.files.atomic import check_output, write_atomically


def test_a_full_disk_keeps_the_earlier_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write_atomically(tmp_path / "result.json", "earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space left.*result.json"):
        write_atomically(tmp_path / "result.json", "later")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("result.json", "earlier")]


def test_an_impossible_output_is_refused_in_advance(tmp_path):
    (tmp_path / "log.csv").write_text("x")
    for path, cause in ((tmp_path, "folder"), (tmp_path / "no" / "x", "not exist"), (tmp_path / "log.csv", "an input")):
        with pytest.raises(InputError, match=cause):
            check_output(path, tmp_path / "log.csv")
