"""Expected cost as the bound plus the regrets of a policy's choices.

The luck of missions and weather cancels out of that sum, so a few hundred lives rank policies that would need tens of
thousands by their plain costs. It leans on the bound's grid, so it selects policies and never reports on them.
"""

import numpy as np

from ..planning.bound import Bound
from .simulate import Month


class RegretWatcher:
    """Adds up each policy's regret in each life, as ``totals`` (policies, lifetimes) of present values."""

    def __init__(self, bound: Bound, policies: int, lifetimes: int) -> None:
        self._bound = bound
        self._positions = np.zeros(lifetimes)
        self.totals = np.zeros((policies, lifetimes))

    def __call__(self, month: Month) -> None:
        if month.age_months == 0:
            self._positions[month.lives] = self._bound.rate_positions(month.batch)
        actions = month.batch.actions
        positions = np.tile(self._positions[month.lives], len(actions))
        regrets = self._bound.regrets(month.age_months, positions, month.true_damage.ravel())
        regrets *= month.batch.model.packed["present_value"][0, month.age_months]
        self.totals[:, month.lives] += regrets[np.arange(actions.size), actions.ravel()].reshape(actions.shape)
