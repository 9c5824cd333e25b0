"""Batches on a Dask cluster that the tests start on loopback. Its workers run in a folder of their own."""

import os
import socket
import sys

import numpy as np
import pytest

import lee_gym
from lee_gym.evaluation import cluster as backend
from lee_gym.evaluation.farm_study import study_farm
from lee_gym.evaluation.workers import Workers
from lee_gym.weather.site import load_site, save_site

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Two workers, whose nannies start them again when they die."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "silence_logs": 50}
    options |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    folder = str(tmp_path_factory.mktemp("workers"))
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=folder, **options) as cluster:
        yield cluster.scheduler_address


def test_a_killed_worker_and_files_that_only_the_client_has_change_nothing(address, tmp_path):
    site, mark, client = tmp_path / "site.safetensors", str(tmp_path / "killed"), os.getpid()
    save_site(load_site("fino1"), site)
    scenario = lee_gym.load_scenario("cs1", site=site, weather="chains", life_months=36)

    class Fatal:
        """Takes the site's file away, and ends the first worker that gets halfway through the last batch."""

        def act(self, seen):
            if os.getpid() != client and len(seen) < 250 and seen[0, 1] == 18 and not os.path.exists(mark):
                open(mark, "w").close()
                os._exit(9)
            return np.where(seen[:, 2] > 0.3, 2, 0)

        def __getstate__(self):
            site.unlink(missing_ok=True)
            return {}

    policies = {"own": Fatal(), "rule": "ac-0.4"}
    here = lee_gym.evaluate(policies, scenario, 1100, threads=1)
    assert lee_gym.evaluate(policies, scenario, 1100, scheduler=address) == here
    assert os.path.exists(mark) and not site.exists()


def test_a_farm_gives_the_same_results_on_the_cluster(address):
    scenario = lee_gym.load_scenario("north-sea", life_months=48, coating={"c1": 1e22})
    here, there = (study_farm(["yearly-2"], scenario, 45, **where) for where in ({}, {"scheduler": address}))
    assert there.summary == here.summary and np.array_equal(there.totals, here.totals)


def test_a_workers_error_reaches_the_client_and_so_does_another_version(address, monkeypatch):
    with Workers(scheduler=address) as workers, pytest.raises(ZeroDivisionError):
        list(workers.map(divmod, (1,), [1, 0]))
    monkeypatch.setattr(backend, "__version__", "9.9")
    with pytest.raises(lee_gym.InputError, match="needs lee-gym 9.9, and has 0"):
        lee_gym.evaluate("ac-0.3", scheduler=address)


def test_no_scheduler_or_no_dask_is_a_clear_error(lee, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nobody = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    monkeypatch.setattr(backend, "CONNECT_SECONDS", 0.2)
    run = lee("evaluate", "ac-0.3", "--scheduler", nobody)
    assert run.code == 2 and "no Dask scheduler answers" in run.err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "lee-gym[dask]" in lee("evaluate", "ac-0.3", "--scheduler", nobody).err
