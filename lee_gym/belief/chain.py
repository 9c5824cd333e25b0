"""The hidden Markov chain that follows a surface's wear, once for each erosion rate on a grid.

*Wear* is the share of a surface's life that is used up. It grows by a gamma process, in step with the weather's dose,
and is held in cells; the last one is a blade that is worn through. A history is a path of a few kinds of *move*. Paths
that begin alike share their work in a tree, so a large farm costs little more than a small one.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, softmax

from ..jit import borrowing, inner, kernel

CELLS = 40
WEAR = np.arange(CELLS + 1) / CELLS
# MEND is the chance of a repair that nobody logged. SHARE is to SEE a finding that three blades have in common: each
# takes a third of what it says of their rates. It has no slopes.
START, MEND, GROW, SEE, SHARE = range(5)
NEW, REPAIRED = range(2)  # the first two kinds of START
ROOT = -1
LEAST_BLUR = 0.6  # of a grid's step: a narrower normal distribution would feel where the grid's points lie

_JUMPS_A_YEAR = 0.005  # of sudden damage of any size, such as from hail
_LOG_DOSES = (-6.0, 4.0)  # the least and the most that a wait can bring
_LOG_NOISES = np.linspace(-9.0, 0.0, 16)
_FINER = 3  # doses to a step of the rates' grid
_STEP = 1e-4


class Moves(NamedTuple):
    """What each kind of each move does."""

    start: np.ndarray  # (kinds, cells): the chance of beginning in each cell
    mend: np.ndarray  # (kinds, 3, cells): of leaving it; of that for a whole repair; and for any one milder cell
    grow: np.ndarray  # (kinds, CELLS, rates): of moving on by so many cells
    see: np.ndarray  # (kinds, cells): the finding's likelihood


class Route(NamedTuple):
    """A tree's nodes, depth first."""

    moves: np.ndarray
    kinds: np.ndarray
    depths: np.ndarray
    slots: np.ndarray  # the place of the node's results, or ROOT if none are wanted


class Tree:
    """A node is a number, and stands for the path that ends in it."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[int, int, int], int] = {}
        self.starts: dict[int, int] = {}  # the kind of START from which each node comes

    def __len__(self) -> int:
        return len(self._nodes)

    def add(self, parent: int, move: int, kind: int) -> int:
        node = self._nodes.setdefault((parent, move, kind), len(self._nodes))
        self.starts[node] = self.starts.get(parent, kind)
        return node

    def route(self, nodes: np.ndarray) -> tuple[Route, np.ndarray]:
        """The way to these nodes, and the slot of each."""
        ends, slots = np.unique(nodes, return_inverse=True)
        return Route(*_depth_first(np.array(list(self._nodes)), ends)), slots


@kernel
def _depth_first(nodes: np.ndarray, ends: np.ndarray) -> np.ndarray:
    slots, sizes = np.full(len(nodes), ROOT), np.zeros(len(nodes) + 1, np.int64)  # the last place is ROOT's
    for slot in range(len(ends)):
        slots[ends[slot]] = slot
    for node in range(len(nodes) - 1, -1, -1):
        sizes[node] += sizes[node] > 0 or slots[node] != ROOT
        sizes[nodes[node, 0]] += sizes[node]
    route, free, depths = np.empty((4, sizes[ROOT]), np.int64), np.zeros_like(sizes), np.zeros_like(sizes)
    for node in range(len(nodes)):
        if sizes[node]:
            parent = nodes[node, 0]
            at, depths[node] = free[parent], depths[parent] + 1
            free[parent], free[node] = at + sizes[node], at + 1
            route[0, at], route[1, at] = nodes[node, 1], nodes[node, 2]
            route[2, at], route[3, at] = depths[node], slots[node]
    return route


def blur(points: np.ndarray, centres: np.ndarray | float, variances: np.ndarray | float = 0.0) -> np.ndarray:
    """Normal weights on even points, smooth in their centres."""
    centres, variances = np.clip(centres, points[0], points[-1]), variances + (LEAST_BLUR * np.ptp(points[:2])) ** 2
    scores = (points - np.expand_dims(centres, -1)) ** 2 / np.expand_dims(variances, -1)
    return softmax(-np.minimum(scores, 40) / 2, axis=-1)


class GrowthTables:
    """The GROW tables of some waits, from the logarithm of each one's dose and the variance of that logarithm."""

    def __init__(
        self, log_rates: np.ndarray, log_doses: np.ndarray, doubts: np.ndarray, years: np.ndarray, noise: float
    ) -> None:
        self._grid, self._waits = (float(log_rates[0]), float(log_rates[-1]), len(log_rates)), (log_doses, doubts)
        self._log_noise, self._jump = math.log(noise), -np.expm1(-_JUMPS_A_YEAR * years)[:, None]
        doses = _steps(*self._grid)[0]
        ends = (log_doses - doubts / 2)[:, None] + np.sqrt(doubts + np.ptp(doses[:2]) ** 2)[:, None] * [-4, 4]
        first, last = np.searchsorted(doses, [ends.min(), ends.max()]).clip(1, len(doses) - 1)
        self._used = slice(first - 1, last + 1)
        self._doses, self._by_dose = doses[self._used], self._mixed(blur(_LOG_NOISES, self._log_noise))
        self._weights = self._weigh(0.0).astype("f4")
        self.tables = (self._weights @ self._by_dose).reshape(len(years), CELLS, len(log_rates))
        self.tables += (self._jump[..., None] / CELLS).astype("f4")

    def _mixed(self, shares: np.ndarray) -> np.ndarray:
        """(doses, CELLS times rates), for these shares of the noises."""
        steps, rates = np.tensordot(shares.astype("f4"), _steps(*self._grid)[1], 1), self._grid[2]
        windows = np.lib.stride_tricks.sliding_window_view(steps, _FINER * (rates - 1) + 1, axis=1)
        return np.ascontiguousarray(windows[:, self._used, ::_FINER].transpose(1, 0, 2)).reshape(-1, CELLS * rates)

    def _weigh(self, shift: float) -> np.ndarray:
        log_doses, doubts = self._waits
        return (1 - self._jump) * blur(self._doses, log_doses + shift - doubts / 2, doubts)

    def slopes(self, by_table: np.ndarray) -> tuple[np.ndarray, float]:
        """From a sum's derivative by the tables, those by the logarithms of each dose and of the noise."""
        flat = by_table.reshape(len(by_table), -1)
        by_dose = ((flat @ self._by_dose.T) * (self._weigh(_STEP) - self._weigh(0.0))).sum(axis=1) / _STEP
        change = (blur(_LOG_NOISES, self._log_noise + _STEP) - blur(_LOG_NOISES, self._log_noise)) / _STEP
        return by_dose, float(((self._weights.T @ flat) * self._mixed(change)).sum(dtype="f8"))


@lru_cache(maxsize=4)
def _steps(slowest: float, fastest: float, rates: int) -> tuple[np.ndarray, np.ndarray]:
    """A grid of log doses, and (noises, CELLS, rate times dose): the chance of each step."""
    spacing = (fastest - slowest) / (rates - 1) / _FINER
    doses = np.arange(*_LOG_DOSES, spacing)
    products = slowest + doses[0] + spacing * np.arange(len(doses) + _FINER * (rates - 1))
    means = CELLS * np.exp(np.minimum(products, 2.5))
    scales, cells = CELLS * np.exp(_LOG_NOISES)[:, None, None], np.arange(CELLS + 1.0)[:, None]
    # A step between two cells is shared between them, which makes its chance a second difference of E[(cell - step)+].
    short = cells * gammainc(means / scales, cells / scales) - means * gammainc(means / scales + 1, cells / scales)
    return doses, np.maximum(np.diff(short, 2, axis=1, prepend=0), 1e-12).astype("f4")


# A state is (cells, rates), and sums to 1 at each rate.


@borrowing
def grow(state: np.ndarray, steps: np.ndarray, after: np.ndarray) -> None:
    rates = state.shape[1]
    for rate in range(rates):
        after[CELLS, rate] = 1
    for cell in range(CELLS):
        for rate in range(rates):
            after[cell, rate] = 0
        _add_products(after[cell], state, 0, 1, steps, cell, -1, cell + 1)
        for rate in range(rates):
            after[CELLS, rate] -= after[cell, rate]
    for rate in range(rates):
        after[CELLS, rate] = max(after[CELLS, rate], state[CELLS, rate])


@borrowing
def _add_products(
    total: np.ndarray, left: np.ndarray, at: int, step: int, right: np.ndarray, its_at: int, its_step: int, count: int
) -> None:
    """Add the products of so many rows of two tables. Four at a time are twice as fast."""
    for _ in range(count // 4):
        a, b, c, d = left[at], left[at + step], left[at + 2 * step], left[at + 3 * step]
        e, f, g, h = right[its_at], right[its_at + its_step], right[its_at + 2 * its_step], right[its_at + 3 * its_step]
        for rate in range(len(total)):
            total[rate] += (a[rate] * e[rate] + b[rate] * f[rate]) + (c[rate] * g[rate] + d[rate] * h[rate])
        at, its_at = at + 4 * step, its_at + 4 * its_step
    for more in range(count % 4):
        a, e = left[at + more * step], right[its_at + more * its_step]
        for rate in range(len(total)):
            total[rate] += a[rate] * e[rate]


@borrowing
def see(state: np.ndarray, likelihood: np.ndarray, after: np.ndarray, chance: np.ndarray) -> None:
    """Bayes' rule. ``chance`` gets that of the finding at each rate."""
    for rate in range(len(chance)):
        chance[rate] = 0
    for cell in range(CELLS + 1):
        own = likelihood[cell]
        for rate in range(len(chance)):
            after[cell, rate] = state[cell, rate] * own + np.float32(1e-18)  # subnormal numbers are slow
            chance[rate] += after[cell, rate]
    for cell in range(CELLS + 1):
        for rate in range(len(chance)):
            after[cell, rate] /= chance[rate]


@borrowing
def average(state: np.ndarray, values: np.ndarray, means: np.ndarray) -> None:
    """(values, rates): the mean of each row of values, which has one for each cell."""
    for row in range(len(values)):
        for rate in range(state.shape[1]):
            means[row, rate] = 0
        for cell in range(CELLS + 1):
            value = values[row, cell]
            for rate in range(state.shape[1] if value else 0):
                means[row, rate] += value * state[cell, rate]


@borrowing
def _mend(state: np.ndarray, mend: np.ndarray, repaired: np.ndarray, after: np.ndarray, sums: np.ndarray) -> None:
    whole, partial = sums[0], sums[1]
    for rate in range(len(whole)):
        whole[rate] = partial[rate] = 0
    for cell in range(CELLS, -1, -1):
        stay, to_new, to_milder = np.float32(1) - mend[0, cell], mend[1, cell], mend[2, cell]
        for rate in range(len(whole)):
            whole[rate] += to_new * state[cell, rate]
            partial[rate] += to_milder * state[cell, rate]
            after[cell, rate] = stay * state[cell, rate] + partial[rate]
    for cell in range(CELLS + 1):
        for rate in range(len(whole) if repaired[cell] else 0):
            after[cell, rate] += repaired[cell] * whole[rate]


@borrowing
def _move(moves: Moves, move: int, kind: int, state: np.ndarray, after: np.ndarray, sums: np.ndarray) -> None:
    if move == GROW:
        grow(state, moves.grow[kind], after)
    elif move >= SEE:
        see(state, moves.see[kind], after, sums[0])
    elif move == MEND:
        _mend(state, moves.mend[kind], moves.start[REPAIRED], after, sums)
    else:
        for cell in range(CELLS + 1):
            for rate in range(after.shape[1]):
                after[cell, rate] = moves.start[kind, cell]


@inner
def _stack(route: Route, rows: int, rates: int) -> np.ndarray:
    return np.zeros((route.depths.max() + 1, rows, rates), np.float32)


@kernel
def follow(route: Route, moves: Moves, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each slot and rate, the log likelihood of the path's findings, and the :func:`average` of the values."""
    rates, slots = moves.grow.shape[2], route.slots.max() + 1
    states, sums, so_far = _stack(route, CELLS + 1, rates), np.zeros((2, rates), np.float32), _stack(route, 1, rates)
    likelihoods, means = np.empty((slots, rates), np.float32), np.empty((slots, len(values), rates), np.float32)
    for node in range(len(route.moves)):
        move, depth, slot = route.moves[node], route.depths[node], route.slots[node]
        _move(moves, move, route.kinds[node], states[depth - 1], states[depth], sums)
        power = 1 / 3 if move == SHARE else 1
        for rate in range(rates):
            so_far[depth, 0, rate] = so_far[depth - 1, 0, rate] + (power * np.log(sums[0, rate]) if move >= SEE else 0)
        if slot != ROOT:
            for rate in range(rates):
                likelihoods[slot, rate] = so_far[depth, 0, rate]
            average(states[depth], values, means[slot])
    return likelihoods, means


def slopes(route: Route, moves: Moves, weights: np.ndarray) -> Moves:
    """The derivative, by each entry of the moves, of the log likelihoods' sum with these (slots, rates) weights."""
    rates = moves.grow.shape[2]
    found = Moves(*(np.zeros(table.shape + (rates,) * (table is not moves.grow), "f4") for table in moves))
    _backward(route, moves, weights.astype("f4"), found)
    return Moves(*(table if table is found.grow else table.sum(axis=-1, dtype="f8") for table in found))


@kernel
def _backward(route: Route, moves: Moves, weights: np.ndarray, found: Moves) -> None:
    """The forward-backward algorithm on a tree: a node is undone once all below it are."""
    rates, nodes = weights.shape[1], len(route.moves)
    states, later, sums = _stack(route, CELLS + 1, rates), _stack(route, CELLS + 1, rates), _stack(route, 3, rates)
    open_nodes, top = np.zeros(len(states), np.int64), 0
    for node in range(nodes + 1):
        depth = route.depths[node] if node < nodes else 1
        for at in range(top, depth - 1, -1):
            move, kind = route.moves[open_nodes[at]], route.kinds[open_nodes[at]]
            _undo(moves, move, kind, states[at - 1], later[at], later[at - 1], sums[at], found)
        if node < nodes:
            top, open_nodes[depth], slot = depth, node, route.slots[node]
            _move(moves, route.moves[node], route.kinds[node], states[depth - 1], states[depth], sums[depth])
            for cell in range(CELLS + 1):
                for rate in range(rates):
                    later[depth, cell, rate] = weights[slot, rate] + np.float32(1e-12) if slot != ROOT else 0


@borrowing
def _undo(
    moves: Moves,
    move: int,
    kind: int,
    state: np.ndarray,
    later: np.ndarray,
    earlier: np.ndarray,
    sums: np.ndarray,
    found: Moves,
) -> None:
    """From the derivative by the state after a move, add to those by the ``state`` before it and by its table."""
    rates = state.shape[1]
    if move == GROW:
        for cell in range(CELLS + 1):  # whatever leaves the cells is worn through
            for rate in range(rates):
                earlier[cell, rate] += later[CELLS, rate]
                later[cell, rate] -= later[CELLS, rate]
        for cell in range(CELLS):
            _add_products(earlier[cell], moves.grow[kind], 0, 1, later, cell, 1, CELLS - cell)
            _add_products(found.grow[kind, cell], state, 0, 1, later, cell, 1, CELLS - cell)
    elif move == SEE:
        for cell in range(CELLS + 1):
            own, by_table = moves.see[kind, cell], found.see[kind, cell]
            for rate in range(rates):
                scaled = later[cell, rate] / sums[0, rate]
                earlier[cell, rate] += scaled * own
                by_table[rate] += scaled * state[cell, rate]
    elif move == MEND:
        whole, milder, renewed, repaired = sums[0], sums[1], sums[2], moves.start[REPAIRED]
        for rate in range(rates):
            milder[rate] = renewed[rate] = 0
        for cell in range(CELLS + 1):
            for rate in range(rates if repaired[cell] else 0):
                renewed[rate] += repaired[cell] * later[cell, rate]
                found.start[REPAIRED, cell, rate] += whole[rate] * later[cell, rate]
        mend, by_table = moves.mend[kind], found.mend[kind]
        for cell in range(CELLS + 1):
            stay, to_new, to_milder = np.float32(1) - mend[0, cell], mend[1, cell], mend[2, cell]
            for rate in range(rates):
                milder[rate] += later[cell, rate]
                earlier[cell, rate] += stay * later[cell, rate] + to_new * renewed[rate] + to_milder * milder[rate]
            for rate in range(rates):
                by_table[0, cell, rate] -= state[cell, rate] * later[cell, rate]
            for rate in range(rates):
                by_table[1, cell, rate] += state[cell, rate] * renewed[rate]
                by_table[2, cell, rate] += state[cell, rate] * milder[rate]
    else:
        for cell in range(CELLS + 1):
            for rate in range(rates):
                found.start[kind, cell, rate] += later[cell, rate]
