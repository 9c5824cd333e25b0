"""Many blades in one kernel call, behind ``gymnasium.make_vec("LEEBlade-v0", num_envs=n)``."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from .actions import check_actions
from .env import LEEBladeEnv, life_option, observation_space
from .errors import InputError, check_integer, check_seed
from .rendering import check_render_mode, render
from .scenario_file import ScenarioLike, load_scenario
from .simulation.layout import OUTCOME_NAMES
from .simulation.lives import Lives
from .simulation.model import build_model

_OUTCOMES = np.array(OUTCOME_NAMES, object)
_INFO = ("cost_aero", "cost_maintenance", "cost_downtime", "executed_action", "measurement", "stopped", "true_damage")


class LEEBladeVectorEnv(VectorEnv):
    """The trajectories of ``SyncVectorEnv`` over :class:`LEEBladeEnv`, without a Python loop.

    ``reset(seed=s)`` gives env i the seed s + i. All lives end together, and the step after that starts the next
    ones. ``info["measurement"]`` is NaN where there was none.
    """

    metadata = {**LEEBladeEnv.metadata, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(self, num_envs: int = 1, scenario: ScenarioLike = "cs1", render_mode: str | None = None) -> None:
        self.num_envs = check_integer("num_envs", num_envs, 1, 1_000_000)
        self.scenario = load_scenario(scenario)
        self.render_mode = check_render_mode(render_mode)
        self.single_observation_space = observation_space(self.scenario)
        self.single_action_space = spaces.Discrete(3)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._batch = Lives(build_model(self.scenario), self.num_envs)
        self._seeds = np.random.default_rng().integers(2**63, size=self.num_envs)
        self._numbers = np.full(self.num_envs, -1)
        self._months_left: int | None = None

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        life = life_option(options)
        if seed is not None:
            if not isinstance(seed, Sequence | np.ndarray):
                first = check_seed(seed)
                super().reset(seed=first)
                seed = range(first, first + self.num_envs)
            seeds = [None if one is None else check_seed(one) for one in np.asarray(seed, object)]
            if len(seeds) != self.num_envs:
                raise InputError(f"{len(seeds)} seeds were given for {self.num_envs} envs")
            for slot, one in enumerate(seeds):
                if one is not None:
                    self._seeds[slot], self._numbers[slot] = one, -1
        self._numbers[:] = self._numbers + 1 if life is None else life
        self._batch.start(self._seeds, self._numbers)
        self._months_left = self.scenario.life_months
        return self._batch.observations[0].copy(), self._masked({"true_damage": np.zeros(self.num_envs)})

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        if self._months_left is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        self._batch.actions[0] = check_actions(actions, self.num_envs, "step() got")
        if self._months_left == 0:
            observations, info = self.reset()
            rewards = np.zeros(self.num_envs)
        else:
            self._batch.advance()
            self._months_left -= 1
            observations, events = self._batch.observations[0].copy(), self._batch.events[0]
            info = {name: events[name].copy() for name in _INFO}
            info = self._masked(info | {"mission_outcome": _OUTCOMES[events["mission_outcome"]]})
            rewards = -(info["cost_aero"] + info["cost_maintenance"] + info["cost_downtime"])
        terminated = np.full(self.num_envs, self._months_left == 0)
        return observations, rewards, terminated, np.zeros(self.num_envs, bool), info

    def render(self) -> tuple[Any, ...]:
        return tuple(render(self._batch, slot, self.render_mode) for slot in range(self.num_envs))

    def _masked(self, info: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Gymnasium pairs each key with a mask of the envs that have it."""
        return info | {f"_{name}": np.ones(self.num_envs, bool) for name in info}
