import json
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import settings

from lee_gym.cli import main

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def lee(capsys):
    """Run the command line in this process. An exception that would be a traceback fails the test."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        unfolded = re.sub(r"(?m)^warning: .*(?:\n  .*)*", lambda warning: warning[0].replace("\n  ", " "), err)
        return Run(stop.value.code or 0, out, unfolded)

    return run


@pytest.fixture(scope="session")
def steady():
    """A model whose turbine makes 10 MW in any wind, so that its energy can be worked out by hand.

    A station loses 0.03 MW for each level of roughness, and slowing gives up 3 MW for as long as it rains.
    """

    def build(model):
        packed = model.packed.copy()
        packed["clean_mwh"], packed["slowing_mwh"] = 10 / 6, 3 / 6
        packed["lost_mwh"] = 0.03 / 6 * np.arange(packed["lost_mwh"].shape[2])[:, None]
        return replace(model, packed=packed)

    return build


@pytest.fixture(scope="session")
def public_data():
    """The public records that the shipped figures come from. They are not part of the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data folder is not beside this checkout")
    return folder


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, which would give each test worker other test names."""
    return argname if isinstance(val, bytes) else None
