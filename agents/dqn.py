"""stable-baselines3's DQN with prioritised replay, a squared loss, and optional double Q and n-step returns."""

from typing import Any

import numpy as np
import torch
from stable_baselines3 import DQN
from stable_baselines3.common.logger import Logger
from torch import Tensor

from lee_gym.errors import InputError

from .config import Recipe
from .network import Passes, matmul_dtype
from .replay import PrioritizedReplay, Transitions

_SCORED_AT_ONCE = 4096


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
            policy_kwargs={"net_arch": list(recipe.hidden_layers), "optimizer_kwargs": {"fused": True}},
            seed=seed,
            device=device,
        )
        self.set_logger(Logger(None, []))
        dtype = matmul_dtype(recipe.precision, self.device)
        self.online, self.target = Passes(self.q_net, dtype), Passes(self.q_net_target, dtype)
        self.exploration_rate = recipe.epsilon_start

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
        chance = self.random.integers(self.online.layers[-1].out_features, size=n_envs)
        actions = np.where(self.random.random(n_envs) < epsilon, chance, greedy)
        return actions, actions

    def train(self, gradient_steps: int, batch_size: int = 100) -> None:
        recipe, replay = self.recipe, self.replay_buffer
        remaining = (1 + np.cos(np.pi * min(self.num_timesteps / self.total_months, 1))) / 2
        learning_rate = recipe.final_learning_rate + (recipe.learning_rate - recipe.final_learning_rate) * remaining
        self.policy.optimizer.param_groups[0]["lr"] = float(learning_rate)

        # New transitions get the priority of their TD error. The usual "highest so far" would let a single
        # failure's error flood every later batch with fresh transitions.
        fresh = replay.take_unscored()
        for first in range(0, len(fresh), _SCORED_AT_ONCE):
            indices = fresh[first : first + _SCORED_AT_ONCE]
            replay.set_errors(indices, self._td_errors(replay.gather(indices, self.gamma, recipe.n_steps))[0])

        for _ in range(gradient_steps):
            indices, weights = replay.draw(batch_size, recipe.priority_beta, self.random)
            batch = replay.gather(indices, self.gamma, recipe.n_steps)
            errors, values = self._td_errors(batch)
            slope = np.zeros(values.shape, np.float32)  # of the loss, mean(weight · error²) / 2
            slope[np.arange(batch_size), batch.actions] = weights * errors / batch_size
            self.online.backward(self._tensor(slope))
            self.policy.optimizer.step()
            self.online.refresh()
            replay.set_errors(indices, errors)

        self._n_updates += gradient_steps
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
        return tuple(
            (layer.weight.detach().cpu().numpy().copy(), layer.bias.detach().cpu().numpy().copy())
            for layer in self.online.layers
        )

    def set_layers(self, layers: tuple[tuple[np.ndarray, np.ndarray], ...]) -> None:
        for layer, (weight, bias) in zip(self.online.layers, layers, strict=True):
            layer.load_state_dict({"weight": torch.tensor(weight), "bias": torch.tensor(bias)})
        self.online.refresh()
        self.copy_to_target()

    def state(self) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
        """All that learning depends on but the buffer and the env, as arrays and JSON."""
        tensors = {f"policy.{name}": tensor for name, tensor in self.policy.state_dict().items()}
        for index, moments in self.policy.optimizer.state_dict()["state"].items():
            tensors |= {f"adam.{index}.{name}": tensor for name, tensor in moments.items()}
        counters = {name: getattr(self, name) for name in ("num_timesteps", "_n_calls", "_n_updates")}
        details = {"counters": counters, "epsilon": self.exploration_rate, "random": self.random.bit_generator.state}
        return {name: tensor.cpu().numpy() for name, tensor in tensors.items()}, details

    def restore(self, arrays: dict[str, np.ndarray], details: dict[str, Any], observations: np.ndarray) -> None:
        def tensor(name: str, like: Tensor) -> Tensor:
            return torch.tensor(arrays[name].reshape(like.shape))

        self.policy.load_state_dict({k: tensor(f"policy.{k}", like) for k, like in self.policy.state_dict().items()})
        for name in ("num_timesteps", "_n_calls", "_n_updates"):
            setattr(self, name, int(details["counters"][name]))
        optimizer = self.policy.optimizer.state_dict()
        for index, parameter in enumerate(self.q_net.parameters() if self._n_updates else ()):
            shapes = {"step": torch.zeros(()), "exp_avg": parameter, "exp_avg_sq": parameter}
            optimizer["state"][index] = {name: tensor(f"adam.{index}.{name}", like) for name, like in shapes.items()}
        self.policy.optimizer.load_state_dict(optimizer)
        self.exploration_rate, self.random.bit_generator.state = float(details["epsilon"]), details["random"]
        self._last_obs = observations
        self.online.refresh()
        self.target.refresh()
