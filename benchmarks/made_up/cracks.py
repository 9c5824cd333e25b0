"""Inspection histories drawn from a known model, to check a fit and to size an inspection campaign."""

from collections.abc import Sequence

import numpy as np

from lee_gym.cracks.logs import Entry
from lee_gym.cracks.markov import STATES, MarkovModel


def simulate_log(
    model: MarkovModel, ages_months: np.ndarray | Sequence[Sequence[int]], seed: int
) -> dict[str, list[Entry]]:
    """Inspect blades that are never repaired at rising ages (blades, inspections), as a log would give them."""
    random = np.random.default_rng(seed)
    ages = np.asarray(ages_months)
    entered = random.geometric(model.transitions, (len(ages), STATES - 1)).cumsum(axis=1)
    states = (entered[:, None, :] <= ages[:, :, None]).sum(axis=2)
    categories = states * (random.random(ages.shape) < np.array([0, *model.pod])[states])
    return {
        f"B{blade + 1:03}": [
            Entry(2 + blade * ages.shape[1] + visit, float(age), int(categories[blade, visit]))
            for visit, age in enumerate(ages[blade])
        ]
        for blade in range(len(ages))
    }
