"""Arithmetic on monthly Markov chains over the wind bins."""

import numpy as np

from ..units import DAYS_IN_MONTH, STEPS_PER_DAY, WIND_BIN_M_S, WIND_BINS

BIN_CENTRES_M_S = (np.arange(WIND_BINS) + 0.5) * WIND_BIN_M_S
_IN_BIN_STEP_VARIANCE = WIND_BIN_M_S**2 / 6  # of the difference of two uniform draws


def wind_bin(wind_m_s: np.ndarray) -> np.ndarray:
    """The bin of each speed."""
    return np.minimum(wind_m_s / WIND_BIN_M_S, WIND_BINS - 1).astype(np.intp)


def transitions_from_pairs(pairs: np.ndarray) -> np.ndarray:
    """Turn the weights of (month, bin, next bin) into matrices in which every row is valid.

    A bin that a month never left for its usual winds takes the annual row and, failing that, the row of the
    nearest bin that has one. No bin can then trap the chain, as a storm cut off by a gap otherwise would.
    """
    annual = pairs.sum(axis=0)
    filled = np.array(pairs, dtype=float)
    for month in filled:
        usual = int(month.sum(axis=1).argmax())
        stranded = ~_leads_to(month, usual)
        month[stranded] = annual[stranded]
        sound = np.flatnonzero(_leads_to(month, usual))
        month[:] = month[sound[np.abs(np.arange(WIND_BINS)[:, None] - sound).argmin(axis=1)]]
    return filled / filled.sum(axis=2, keepdims=True)


def _leads_to(pairs: np.ndarray, target: int) -> np.ndarray:
    reaches = np.arange(WIND_BINS) == target
    while (more := (pairs[:, reaches].any(axis=1) & ~reaches)).any():
        reaches |= more
    return reaches


def running_shares(transitions: np.ndarray) -> np.ndarray:
    """The long-run share of each bin in each month, for a chain whose state carries over from month to month."""
    months = [
        _power_and_sum(matrix, days * STEPS_PER_DAY) for matrix, days in zip(transitions, DAYS_IN_MONTH, strict=True)
    ]
    state = np.full(WIND_BINS, 1 / WIND_BINS)
    shares = np.empty((12, WIND_BINS))
    for _year in range(3):  # wind forgets its start within days
        for month, (whole_month, visits) in enumerate(months):
            shares[month] = state @ visits
            state = state @ whole_month
    return shares / shares.sum(axis=1, keepdims=True)


def _power_and_sum(matrix: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """P^n and P + ... + P^n, by doubling."""
    power, total = matrix, matrix
    for digit in f"{steps:b}"[1:]:
        power, total = power @ power, total + power @ total
        if digit == "1":
            power = power @ matrix
            total = total + power
    return power, total


def scaled_transitions(transitions: np.ndarray, shares: np.ndarray, factor: float) -> np.ndarray:
    """The chains of the same wind with every speed multiplied by ``factor``."""
    below_edge = np.clip(np.arange(WIND_BINS + 1) / factor - np.arange(WIND_BINS)[:, None], 0, 1)
    below_edge[:, -1] = 1
    overlaps = np.diff(below_edge, axis=1)  # the part of each old bin that lands in each new one
    old_pairs = shares[:, :, None] * transitions
    new_pairs = overlaps.T @ old_pairs @ overlaps
    for old, new in zip(old_pairs, new_pairs, strict=True):
        # Binning twice adds jitter. Staying put more often takes it out again and leaves the shares as they are.
        wanted, found = (factor * step_deviation_m_s(old)) ** 2, step_deviation_m_s(new) ** 2
        if found > wanted:
            stay = min((found - wanted) / max(found - _IN_BIN_STEP_VARIANCE, 1e-12), 0.5)
            new[:] = (1 - stay) * new + stay * np.diag(new.sum(axis=1))
    return transitions_from_pairs(new_pairs)


def step_deviation_m_s(pairs: np.ndarray) -> float:
    """Root mean square of one step, given the weights of (bin, next bin), for speeds uniform inside their bins."""
    squares = (BIN_CENTRES_M_S[:, None] - BIN_CENTRES_M_S) ** 2
    return float(np.sqrt((pairs * squares).sum() / pairs.sum() + _IN_BIN_STEP_VARIANCE))
