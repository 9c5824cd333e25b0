"""stable-baselines3's DQN with prioritised replay, a squared loss, and optional double Q and n-step returns."""

from typing import Any

import numpy as np
import torch
from stable_baselines3 import DQN
from stable_baselines3.common.logger import Logger
from torch import Tensor

from lee_gym.errors import InputError

from .adam import Adam
from .config import Recipe
from .network import Passes, matmul_dtype
from .replay import PrioritizedReplay, Transitions

_SCORED_AT_ONCE = 4096
_COUNTERS = ("num_timesteps", "_n_calls", "_n_updates")


class PrioritizedDQN(DQN):
    """Schedules run on ``total_months`` and all randomness comes from ``random``, so that ``learn`` may be called in
    pieces (with ``reset_num_timesteps=False``) and give the weights of one long call."""

    replay_buffer: PrioritizedReplay

    def __init__(self, env: Any, recipe: Recipe, gamma: float, total_months: int, seed: int, device: str = "cpu"):
        self.recipe, self.total_months = recipe, total_months
        self.random = np.random.default_rng(seed)
        envs = getattr(env, "num_envs", 1)
        super().__init__(
            "MlpPolicy",
            env,
            learning_rate=recipe.learning_rate,
            buffer_size=min(recipe.buffer_months, total_months + envs),
            learning_starts=min(recipe.prefill_months, total_months // 10),
            batch_size=recipe.batch_size,
            gamma=gamma,
            train_freq=1,
            gradient_steps=recipe.updates_per_step,
            replay_buffer_class=PrioritizedReplay,
            replay_buffer_kwargs={"alpha": recipe.priority_alpha},
            target_update_interval=max(recipe.target_copy_months, envs),
            policy_kwargs={"net_arch": list(recipe.hidden_layers)},
            seed=seed,
            device=device,
        )
        self.set_logger(Logger(None, []))
        dtype = matmul_dtype(recipe.precision, self.device)
        self.online, self.target = Passes(self.q_net, dtype), Passes(self.q_net_target, dtype)
        self.adam = Adam(self.online)
        self.exploration_rate = recipe.epsilon_start
        # The network has no dropout or batch norm, and SB3 would walk its modules at every step to switch them.
        self.policy.set_training_mode = lambda mode: None  # type: ignore[method-assign]

    def _on_step(self) -> None:
        recipe = self.recipe
        self._n_calls += 1
        if self._n_calls % (self.target_update_interval // self.n_envs) == 0:
            self.copy_to_target()
        explored = min(self.num_timesteps / (recipe.epsilon_months or 0.3 * self.total_months), 1)
        self.exploration_rate = recipe.epsilon_start + (recipe.epsilon_end - recipe.epsilon_start) * explored

    def copy_to_target(self) -> None:
        self.q_net_target.load_state_dict(self.q_net.state_dict())
        self.target.refresh()

    def _sample_action(self, learning_starts: int, action_noise: Any = None, n_envs: int = 1) -> tuple[Any, Any]:
        """ε-greedy with a coin for each env, where SB3 tosses one for all."""
        epsilon = 1.0 if self.num_timesteps < learning_starts else self.exploration_rate
        greedy = self.online.forward(self._tensor(self._last_obs)).argmax(dim=1).cpu().numpy()
        chance = self.random.integers(len(self.online.parameters[-1]), size=n_envs)
        actions = np.where(self.random.random(n_envs) < epsilon, chance, greedy)
        return actions, actions

    def train(self, gradient_steps: int, batch_size: int = 100) -> None:
        recipe, replay = self.recipe, self.replay_buffer
        remaining = (1 + np.cos(np.pi * min(self.num_timesteps / self.total_months, 1))) / 2
        learning_rate = recipe.final_learning_rate + (recipe.learning_rate - recipe.final_learning_rate) * remaining

        # New transitions get the priority of their TD error. The usual "highest so far" would let a single
        # failure's error flood every later batch with fresh transitions.
        fresh = replay.take_unscored()
        while len(fresh) > _SCORED_AT_ONCE:
            indices, fresh = fresh[:_SCORED_AT_ONCE], fresh[_SCORED_AT_ONCE:]
            replay.set_errors(indices, self._td_errors(replay.gather(indices, self.gamma, recipe.n_steps))[0])

        for _ in range(gradient_steps):
            indices, weights = replay.draw(batch_size, recipe.priority_beta, self.random)
            indices, fresh = np.concatenate([indices, fresh]), fresh[:0]  # these ride along, outside the loss
            batch = replay.gather(indices, self.gamma, recipe.n_steps)
            errors, values = self._td_errors(batch)
            replay.set_errors(indices, errors)

            errors = errors[:batch_size]
            slope = np.zeros_like(values[:batch_size])  # of the loss, mean(weight · error²) / 2
            slope[np.arange(batch_size), batch.actions[:batch_size]] = weights * errors / batch_size
            self.online.backward(self._tensor(slope))
            self._n_updates += 1
            self.adam.step(self._n_updates, learning_rate)

        self.logger.record("train/learning_rate", learning_rate)
        self.logger.record("train/epsilon", self.exploration_rate)
        self.logger.record_mean("train/loss", float(weights @ errors**2) / batch_size / 2)
        self.logger.record_mean("train/td_error", float(np.abs(errors).mean()))
        self.logger.record_mean("train/q_mean", float(values.mean()))

    def _td_errors(self, batch: Transitions) -> tuple[np.ndarray, np.ndarray]:
        """Value minus target (batch,), and all values (batch, actions)."""
        following = self._tensor(batch.next_observations)
        next_values = self.target.forward(following).cpu().numpy()
        choosing = self.online.forward(following).cpu().numpy() if self.recipe.double_q else next_values
        values = self.online.forward(self._tensor(batch.observations), remember=True).cpu().numpy()
        rows = np.arange(len(values))
        targets = batch.returns + batch.discounts * next_values[rows, choosing.argmax(axis=1)]
        errors = values[rows, batch.actions] - targets
        if not np.isfinite(errors).all():
            raise InputError("training diverged: lower agent.learning_rate or raise agent.reward_unit_gbp")
        return errors, values

    def _tensor(self, array: Any) -> Tensor:
        return torch.from_numpy(array).to(self.device, torch.float32)

    def layers(self) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        """A copy of each layer's weights and biases."""
        arrays = [parameter.cpu().numpy().copy() for parameter in self.online.parameters]
        return tuple(zip(arrays[::2], arrays[1::2], strict=True))

    def set_layers(self, layers: tuple[tuple[np.ndarray, np.ndarray], ...]) -> None:
        for parameter, array in zip(self.online.parameters, (array for pair in layers for array in pair), strict=True):
            parameter.copy_(torch.tensor(array))
        self.online.refresh()
        self.copy_to_target()

    def _tensors(self) -> dict[str, Tensor]:
        lists = {"online": self.online.parameters, "target": self.target.parameters}
        lists |= {"adam_mean": self.adam.means, "adam_square": self.adam.squares}
        return {f"{name}.{index}": one for name, tensors in lists.items() for index, one in enumerate(tensors)}

    def state(self) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
        """All that learning depends on but the buffer and the env, as arrays and JSON."""
        counters = {name: getattr(self, name) for name in _COUNTERS}
        details = {"counters": counters, "epsilon": self.exploration_rate, "random": self.random.bit_generator.state}
        return {name: tensor.cpu().numpy() for name, tensor in self._tensors().items()}, details

    def restore(self, arrays: dict[str, np.ndarray], details: dict[str, Any], observations: np.ndarray) -> None:
        for name, tensor in self._tensors().items():
            tensor.copy_(torch.tensor(arrays[name].reshape(tensor.shape)))
        for name in _COUNTERS:
            setattr(self, name, int(details["counters"][name]))
        self.exploration_rate, self.random.bit_generator.state = float(details["epsilon"]), details["random"]
        self._last_obs = observations
        self.online.refresh()
        self.target.refresh()
