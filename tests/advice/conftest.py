import numpy as np
import pytest

from lee_gym.operations.advice import form_advice
from lee_gym.policies.agent import Agent
from lee_gym.policies.features import InputScaling
from lee_gym.scenario import load_scenario


@pytest.fixture
def log_file(tmp_path):
    def write(*rows, header="turbine,date,event,damage"):
        path = tmp_path / "log.csv"
        path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def advice_for(log_file):
    """Each turbine's advice by name, most urgent first. Commission in January: every other month costs a planner."""

    def run(*rows, as_of="2026-09", header="turbine,date,event,damage", scenario="cs1", **options):
        summary = form_advice(log_file(*rows, header=header), load_scenario(scenario), as_of=as_of, **options).summary
        return {advice["turbine"]: advice for advice in summary["turbines"]}

    return run


@pytest.fixture
def threshold_agent():
    """A network that values a repair at £10,000 × (estimated damage − 0.5), and never inspects."""
    layer = np.array([[0], [0], [1]], np.float32), np.array([0, -1, -0.5], np.float32)
    scaling = InputScaling(("damage",), np.zeros(1, np.float32), np.ones(1, np.float32), 300)
    details = {"scenario": load_scenario("cs1").model_dump(), "reward": "cost", "reward_unit_gbp": 1e4}
    return Agent((layer,), scaling, np.zeros((2, 6), np.float32), details | {"gamma": 1, "failure_penalty": 0})
