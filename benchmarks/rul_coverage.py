"""Bias and interval coverage of `lee rul fit` on simulated fleets: python benchmarks/rul_coverage.py [FLEETS]"""

import sys

import numpy as np

from lee_gym.cracks.markov import PUBLISHED_TRANSITIONS, MarkovModel
from lee_gym.cracks.markov_fit import cut_at_repairs, fit_transitions
from made_up.cracks import simulate_log

fleets = int(sys.argv[1]) if len(sys.argv) > 1 else 200
ages = np.tile(np.arange(24, 241, 24), (300, 1))
found = np.array(
    [fit_transitions(cut_at_repairs(simulate_log(MarkovModel(), ages, seed))[0]).estimates for seed in range(fleets)]
)
ratio = found[:, :, 0] / PUBLISHED_TRANSITIONS
covered = (found[:, :, 1] <= PUBLISHED_TRANSITIONS) & (found[:, :, 2] >= PUBLISHED_TRANSITIONS)
for state in range(6):
    mean, error = ratio[:, state].mean(), ratio[:, state].std(ddof=1) / np.sqrt(fleets)
    print(f"state {state}: estimate over truth {mean:.3f} (se {error:.3f}), coverage {covered[:, state].mean():.1%}")
print(f"all: coverage {covered.mean():.1%} of {covered.size} intervals")
