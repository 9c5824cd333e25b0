import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from safetensors import safe_open
from safetensors.numpy import load_file, save_file

from lee_gym import InputError, load_agent, load_scenario
from lee_gym.policies.agent import CELLS, Agent, agent_parts
from lee_gym.policies.features import InputScaling

STORED = Path(__file__).parents[1] / "stored"
STATE = {"months_since_repair": 9, "months_left": 120, "damage": 0.28, "month": 9, "rate": 0.35}


def flags(**changes):
    return [f"--{name.replace('_', '-')}={value}" for name, value in (STATE | changes).items()]


@pytest.mark.parametrize("name", ["cs1", "cs2", "model-free-cs1", "model-free-cs2"])
def test_a_shipped_agent_knows_its_scenario_and_the_obvious(name):
    agent = load_agent(name)
    assert agent.scenario == load_scenario(name.removeprefix("model-free-"))
    assert agent.act([[1, 150, 0.07, 7, 0.2], [14, 150, 0.55, 7, 0.45]]).tolist() == [0, 2]


def test_predict_is_act_for_one_observation_or_many():
    agent, observations = load_agent("cs1"), np.array([[1, 150, 0.07, 7, 0.2], [14, 150, 0.55, 7, 0.45]])
    assert agent.predict(observations, deterministic=True)[0].tolist() == [0, 2]
    action, state = agent.predict(observations[1])
    assert (action.shape, action, state) == ((), 2, None)


def test_recommend_gives_the_action_of_act(lee):
    advice = lee("recommend", *flags(), "--json").json
    action = load_agent("cs1").act(np.array([list(STATE.values())]))[0]
    assert (
        advice["action"] == ("operate", "inspect", "repair")[action] == max(advice["values"], key=advice["values"].get)
    )
    assert advice["warnings"] == [] and "GBP" in advice["meaning"]


@pytest.mark.parametrize(
    "change",
    [{"damage": 1.2}, {"damage": "nan"}, {"month": 13}, {"rate": -1}, {"rate": "inf"}, {"months_left": 0}]
    + [{"months_since_repair": 200}, {"months_since_repair": 10**30}],
)
def test_an_impossible_state_is_refused(lee, change):
    run = lee("recommend", *flags(**change), "--json")
    assert run.code == 2 and run.out == "" and next(iter(change)) in run.err


@pytest.mark.parametrize(
    "change", [{"rate": 11}, {"months_since_repair": 170}, {"months_since_repair": 1, "damage": 0}]
)
def test_a_state_far_from_training_gets_a_warning(lee, change):
    run = lee("recommend", *flags(**({"rate": 11} | change if "damage" in change else change)))
    assert run.code == 0 and "far outside" in run.err


def repairing_from_0_355(visits=None):
    """Operating is worth 0, inspecting -£5,000, and repairing £10,000 × (damage - 0.355)."""
    layer = np.float32([[0], [0], [1]]), np.float32([0, -0.5, -0.355])
    scaling = InputScaling(("damage",), np.float32([0]), np.float32([1]), 300)
    return Agent((layer,), scaling, np.float32([[-999] * 6, [999] * 6]), agent_parts(load_agent("cs1"))[2], visits)


def test_the_margin_and_where_the_answer_changes_by_hand():
    advice = repairing_from_0_355().recommend(**STATE)  # 0.28 grows by 0.35 / 12 a month, to 0.3675 in three
    assert (advice["action"], advice["next_best"], advice["margin"]) == ("operate", "repair", pytest.approx(750))
    repair = {"action": "repair", "familiar": True}
    assert advice["changes"] == [{"damage": 0.36} | repair, {"in_months": 3} | repair]
    advice = repairing_from_0_355().recommend(**STATE | {"damage": 0.5})
    assert advice["changes"] == [{"damage": 0.35, "action": "operate", "familiar": True}]
    assert len(repairing_from_0_355().recommend(**STATE | {"months_left": 3})["changes"]) == 1


def test_a_mix_that_training_never_met_gets_a_warning():
    visits = np.zeros(CELLS, np.float32)
    visits[3, 2, 2, 4] = 99  # 8 to 16 months since the repair, 96 to 264 left, damage 0.2 to 0.3, rate 0.3 to 0.45
    advice = repairing_from_0_355(visits).recommend(**STATE)
    assert advice["warnings"] == [] and [change["familiar"] for change in advice["changes"]] == [False, False]
    assert "guess" in repairing_from_0_355(visits).recommend(**STATE | {"rate": 0.5})["warnings"][0]


@pytest.mark.parametrize("observations", [np.zeros(5), np.zeros((2, 4)), np.full((1, 5), np.nan), [["a"] * 5]])
def test_bad_observations_are_refused(observations):
    with pytest.raises(InputError, match="observations"):
        load_agent("cs1").act(observations)


def test_advice_needs_neither_torch_nor_numba():
    code = (
        "import sys; from lee_gym.cli import main\n"
        f"try: main(['recommend', *{flags()}])\n"
        "finally: print('loaded', {'torch', 'numba', 'hydra', 'pandas', 'scipy'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "Recommended" in output and "loaded set()" in output


def test_a_version_1_file_opens_whole():
    agent = load_agent(STORED / "agent-v1.safetensors")
    arrays = load_file(STORED / "agent-v1.safetensors")
    angle = 9 * np.pi / 6
    features = [9, 20, 0.28, 0.35, np.sin(angle), np.cos(angle), np.log(10), np.exp(-20 / 18), np.exp(-10 / 24)]
    inputs = ([*features, 0.28 + 0.35 * 20 / 12] - arrays["input_offset"]) / arrays["input_scale"]
    hidden = np.maximum(arrays["layer0.weight"] @ inputs + arrays["layer0.bias"], 0)
    by_hand = 10_000 * (arrays["layer1.weight"] @ hidden + arrays["layer1.bias"])
    np.testing.assert_allclose(agent.values([[9, 20, 0.28, 9, 0.35]])[0], by_hand, rtol=1e-4)
    assert agent.scenario.life_months == 30


def test_a_version_2_file_opens_whole():
    arrays = load_file(STORED / "agent-v2.safetensors")
    inputs = ([0.28, 0.35] - arrays["input_offset"]) / arrays["input_scale"]
    hidden = np.maximum(arrays["layer0.weight"] @ inputs + arrays["layer0.bias"], 0)
    by_hand = 10_000 * (1 - np.exp(-(arrays["layer1.weight"] @ hidden + arrays["layer1.bias"])))
    values = load_agent(STORED / "agent-v2.safetensors").values([[9, 20, 0.28, 9, 0.35]])[0]
    np.testing.assert_allclose(values, by_hand, rtol=1e-4)


def test_a_version_3_file_opens_whole():
    agent = load_agent(STORED / "agent-v3.safetensors")
    assert agent.scenario.model_dump(exclude={"name"}) == load_scenario("cs1", life_months=30).model_dump(
        exclude={"name"}
    )
    assert agent._visits.sum() == 2400  # every month of its training


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda arrays, header: header.update(format_version="99"), "newer"),
        (lambda arrays, header: header.update(format="lee-gym site"), "but a lee-gym site"),
        (lambda arrays, header: header.clear(), "not a lee-gym agent"),
        (lambda arrays, header: header.update(details="[]"), "damaged"),
        (lambda arrays, header: arrays.pop("layer1.bias"), "layer1.bias"),
        (lambda arrays, header: arrays["layer0.weight"].fill(np.nan), "finite"),
        (lambda arrays, header: arrays.update({"layer0.weight": np.ones((2, 2), np.float32)}), "damaged"),
    ],
)
def test_a_foreign_newer_or_damaged_file_is_refused(tmp_path, damage, cause):
    arrays = load_file(STORED / "agent-v1.safetensors")
    with safe_open(STORED / "agent-v1.safetensors", "numpy") as file:
        header = file.metadata()
    damage(arrays, header)
    save_file(arrays, tmp_path / "agent", header or None)
    with pytest.raises(InputError, match=cause):
        load_agent(tmp_path / "agent")


@given(st.floats(0, 0.999))
def test_a_truncated_file_is_refused(tmp_path_factory, share):
    content, path = (STORED / "agent-v1.safetensors").read_bytes(), tmp_path_factory.getbasetemp() / "cut"
    path.write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="truncated|empty"):
        load_agent(path)
