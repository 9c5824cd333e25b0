import copy
import warnings

import gymnasium
import numpy as np
import pytest
import torch
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.vec_env import DummyVecEnv

from lee_agents.adam import Adam
from lee_agents.dqn import PrioritizedDQN
from lee_agents.network import Passes, matmul_dtype
from lee_agents.trainer import Trainer
from lee_gym import LEEBladeEnv, load_scenario
from lee_gym.simulation.statistics import monthly_statistics


class Machine(gymnasium.Env):
    """Three periods. Servicing costs 1; running a worn machine costs 0.5, and 4 one time in four."""

    observation_space = gymnasium.spaces.Box(0, 1, (3,))
    action_space = gymnasium.spaces.Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.period = 0
        return np.eye(3, dtype=np.float32)[0], {}

    def step(self, action):
        costs = [(0, 1), (4 if self.np_random.random() < 0.25 else 0.5, 1), (0.5, 1)][self.period]
        self.period += 1
        return np.eye(3, dtype=np.float32)[self.period % 3], -costs[action], self.period == 3, False, {}


@pytest.mark.parametrize("extra", [["agent.double_q=false"], ["agent.double_q=true", "agent.precision=float32"]])
def test_it_learns_the_known_values_of_a_toy_task(settings, extra):
    recipe = settings(
        *["agent.hidden_layers=[16,16]", "agent.batch_size=64", "agent.learning_rate=0.01"],
        "agent.target_copy_months=400",
        *["agent.epsilon_end=0.5", "agent.epsilon_start=0.5", "agent.updates_per_step=1", "agent.n_steps=1"],
        *extra,
    ).agent
    dqn = PrioritizedDQN(DummyVecEnv([Machine] * 16), recipe, 0.9, 24_000, 0).learn(24_000)
    # A Huber loss would follow the median cost and run the worn machine in the second period.
    last = np.array([0.5, 1])
    second = np.array([1.375, 1]) + 0.9 * 0.5
    first = np.array([0, 1]) + 0.9 * 1.45
    np.testing.assert_allclose(-dqn.q_net(torch.eye(3)).detach(), [first, second, last], atol=0.1)
    assert dqn.predict(np.eye(3), deterministic=True)[0].tolist() == [0, 1, 0]


@pytest.mark.parametrize(("dtype", "tolerance"), [(torch.float32, 1e-5), (torch.bfloat16, 0.1)])
def test_the_written_out_gradients_are_autograds(dtype, tolerance):
    torch.manual_seed(0)
    network = torch.nn.Sequential(
        *[m for i, o in ((5, 30), (30, 60), (60, 3)) for m in (torch.nn.Linear(i, o), torch.nn.ReLU())][:-1]
    )
    inputs, slope = torch.randn(64, 5), torch.randn(64, 3)
    expected = torch.autograd.grad((network(inputs) * slope).sum(), list(network.parameters()))
    passes = Passes(network, dtype)
    passes.forward(inputs, remember=True)
    passes.backward(slope)
    for ours, gradient in zip(passes.gradients, expected, strict=True):
        assert (ours - gradient).norm() < tolerance * gradient.norm()


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
@pytest.mark.parametrize("compiled", [True, False], ids=["cpu kernel", "any device"])
def test_adam_is_torchs(dtype, compiled):
    torch.manual_seed(0)
    ours = torch.nn.Sequential(torch.nn.Linear(5, 30), torch.nn.Linear(30, 41), torch.nn.Linear(41, 3))
    theirs, passes = copy.deepcopy(ours), Passes(ours, dtype)
    adam, reference = Adam(passes), torch.optim.Adam(theirs.parameters(), 0.01)
    if not compiled:
        adam._arrays = None
    for number in range(1, 21):
        for gradient, parameter in zip(passes.gradients, theirs.parameters(), strict=True):
            parameter.grad = gradient.normal_(0, 1e-6).float().clone()
        adam.step(number, 0.01)
        reference.step()
    for parameter, working, expected in zip(ours.parameters(), passes.working, theirs.parameters(), strict=True):
        torch.testing.assert_close(parameter, expected)
        assert torch.equal(working, parameter.to(working.dtype))


def test_other_processors_fall_back_to_float32(monkeypatch):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
    assert matmul_dtype("auto", torch.device("cpu")) == torch.float32


def test_the_paper_recipe_is_the_published_one(settings):
    config = settings("agent=paper")
    dqn = Trainer(config, load_scenario(), 1).dqn
    assert [len(bias) for _, bias in dqn.layers()] == [300, 600, 150, 3]
    assert (config.total_months, dqn.n_envs, dqn.gradient_steps, dqn.batch_size) == (10**6, 1, 1, 128)
    assert (dqn.target_update_interval, dqn.replay_buffer.alpha, dqn.recipe.priority_beta) == (10**4, 0.6, 0.4)
    assert dqn.recipe.learning_rate == dqn.recipe.final_learning_rate == 1e-4
    for months, epsilon in ((0, 0.6), (50_000, 0.315), (100_000, 0.03), (900_000, 0.03)):
        dqn.num_timesteps = months
        dqn._on_step()
        assert dqn.exploration_rate == pytest.approx(epsilon)


def test_oversampled_coatings_are_weighted_back(settings):
    env = Trainer(
        settings("agent.envs=8000", "agent.fast_coating_shift=2", "agent.buffer_months=32000", "total_months=5000000"),
        load_scenario(),
        1,
    ).env
    env.reset()
    weights = [info["life_weight"] for info in env.step(np.zeros(8000, int))[3]]
    rates = monthly_statistics(env._batch.model).station_rates(
        env._batch.lives["wind_term"], env._batch.lives["station_term"]
    )[:, 5]
    assert rates.mean() > 0.45 and np.mean(weights * rates) == pytest.approx(0.3, rel=0.03)


def test_sb3s_checker_has_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(LEEBladeEnv())


@pytest.mark.parametrize(
    ("algorithm", "options"), [(DQN, {"buffer_size": 999}), (PPO, {"n_steps": 320, "n_epochs": 1})]
)
def test_stock_algorithms_train_on_the_env(algorithm, options):
    model = algorithm("MlpPolicy", "LEEBlade-v0", seed=0, **options)
    before = model.policy.parameters_to_vector()
    after = model.learn(320).policy.parameters_to_vector()
    assert np.isfinite(after).all() and (after != before).any()
