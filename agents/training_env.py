"""The simulation as an SB3 vector env for training: scaled inputs, and a reward that may be shaped.

The true state may enter the reward only. Observations are those of ``LEEBladeEnv``, scaled.
"""

from typing import Any

import numpy as np
from gymnasium import spaces
from scipy.special import ndtr, ndtri
from stable_baselines3.common.vec_env import VecEnv

from lee_gym.evaluation.simulate import lifetime_costs
from lee_gym.policies.agent import range_measures
from lee_gym.policies.features import InputScaling
from lee_gym.simulation.lives import Lives
from lee_gym.simulation.model import Model
from lee_gym.simulation.streams import TRAINING_SEED
from lee_gym.units import WIND_BINS

from .config import Recipe
from .rewards import TRAINING_COSTS


class TrainingEnv(VecEnv):
    """All envs are of one age, and begin their next lives together."""

    render_mode = None

    def __init__(self, model: Model, recipe: Recipe, scaling: InputScaling, seed: int) -> None:
        self._recipe, self._scaling, self._seed = recipe, scaling, TRAINING_SEED + seed
        self.failure_penalty = model.scenario.failure_penalty if recipe.sees_failure_penalty else 0.0
        self._cost = TRAINING_COSTS[recipe.reward](model, self.failure_penalty)
        self._batch = Lives(model, recipe.envs)
        self._generation = -1
        self.seen = np.array([[np.inf] * 6, [-np.inf] * 6], np.float32)
        self.action_counts = np.zeros(3, np.int64)  # executed; whoever logs these two clears them
        self.life_costs_gbp: list[float] = []
        inputs = spaces.Box(-np.inf, np.inf, (len(scaling.names),), np.float32)
        super().__init__(recipe.envs, inputs, spaces.Discrete(3))

    def reset(self) -> np.ndarray:
        self._generation += 1
        self._batch.start(self._seed, self._generation * self.num_envs + np.arange(self.num_envs), self._coating_ranks)
        self._cost.begin(self._batch)
        return self._scaling(self._batch.observations[0])

    def _coating_ranks(self, uniforms: np.ndarray) -> np.ndarray:
        """Shift every second coating towards fast erosion, and weight all lives so that expectations stay true."""
        shift = self._recipe.fast_coating_shift
        scores = ndtri(uniforms) + shift * ((self._generation * self.num_envs + np.arange(self.num_envs)) % 2)
        self._life_weights = 2 / (1 + np.exp(shift * scores - shift**2 / 2))
        return ndtr(scores) if shift else uniforms

    def step_async(self, actions: np.ndarray) -> None:
        self._batch.actions[0] = actions

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        batch, age = self._batch, int(self._batch.lives["age_months"][0])
        measures = range_measures(batch.observations[0])
        self.seen[0], self.seen[1] = np.fmin(self.seen[0], measures.min(0)), np.fmax(self.seen[1], measures.max(0))
        costs_gbp = np.minimum(self._cost.advance(batch, age), self._recipe.reward_cap_gbp or np.inf)
        self.action_counts += np.bincount(batch.events["executed_action"][0], minlength=3)

        inputs, ended = self._scaling(batch.observations[0]), age + 1 == batch.model.scenario.life_months
        infos: list[dict[str, Any]] = [{"life_weight": weight} for weight in self._life_weights.tolist()]
        if ended:
            self.life_costs_gbp.append(float(np.average(lifetime_costs(batch.blades[0]), weights=self._life_weights)))
            for info, last in zip(infos, inputs, strict=True):
                info["terminal_observation"] = last
            inputs = self.reset()
        return inputs, (-costs_gbp / self._recipe.reward_unit_gbp).astype(np.float32), np.full(len(infos), ended), infos

    def _records(self) -> dict[str, np.ndarray]:
        """The bytes of the live arrays. Changing a record's layout therefore needs a new checkpoint version."""
        arrays = {name: getattr(self._batch, name) for name in ("lives", "blades", "events", "observations")}
        return {name: array.view(np.uint8) for name, array in (arrays | {"cost": self._cost.memory}).items()}

    def state(self) -> dict[str, np.ndarray]:
        return self._records() | {"generation": np.array(self._generation), "seen": self.seen}

    def restore(self, state: dict[str, np.ndarray]) -> np.ndarray:
        """Return to a saved state. Gives the current inputs."""
        self._generation = int(state["generation"].item()) - 1
        self.reset()
        for name, record in self._records().items():
            record[:] = state[name].reshape(record.shape)
        lives, life_months = self._batch.lives, self._batch.model.scenario.life_months
        if not all(0 <= lives[k].min() <= lives[k].max() < top for k, top in _index_limits(life_months).items()):
            raise ValueError("its lives are out of range")
        self.seen[:] = state["seen"]
        return self._scaling(self._batch.observations[0])

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        raise AttributeError(f"the envs are rows of arrays and have no method {method_name!r}")

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


def _index_limits(life_months: int) -> dict[str, int]:
    """The kernels use these fields as indices, unchecked."""
    return {"age_months": life_months, "wind_bin": WIND_BINS, "wet": 2}
