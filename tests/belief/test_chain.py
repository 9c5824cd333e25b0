"""The chain and the pooling, against plain sums and closed forms."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import gamma

from lee_gym.belief.chain import (
    CELLS,
    GROW,
    MEND,
    NEW,
    REPAIRED,
    ROOT,
    SEE,
    START,
    WEAR,
    GrowthTables,
    Moves,
    Tree,
    follow,
)
from lee_gym.belief.pooling import FINER, Deviations, Family, Pool


def random_moves(random, rates):
    leave, partial = random.uniform(0, 0.5, (2, CELLS + 1)), 0.3
    mend = np.stack([leave, leave * (1 - partial), leave * partial / np.arange(1, CELLS + 2)], axis=1)
    grow = random.dirichlet(0.8 ** np.arange(CELLS + 1), (2, rates))[..., :-1].transpose(0, 2, 1)
    tables = random.dirichlet(0.7 ** np.arange(CELLS + 1), 2), mend, grow, random.uniform(0.1, 1, (2, CELLS + 1))
    return Moves(*(np.ascontiguousarray(table, "f4") for table in tables))


def matrix(moves, move, kind, rate):
    """From each cell to each cell."""
    if move == SEE:
        return np.diag(moves.see[kind])
    result = np.zeros((CELLS + 1, CELLS + 1))
    for cell in range(CELLS + 1):
        if move == GROW:
            result[cell, cell:CELLS] = moves.grow[kind, : CELLS - cell, rate]
            result[cell, CELLS] = 1 - result[cell].sum()
        else:
            leave, whole, milder = moves.mend[kind, :, cell]
            result[cell] = whole * moves.start[REPAIRED]
            result[cell, : cell + 1] += milder
            result[cell, cell] += 1 - leave
    return result


def test_a_tree_of_paths_equals_a_product_of_matrices_for_each():
    random, tree = np.random.default_rng(0), Tree()
    moves, paths, nodes = random_moves(random, 3), [], []
    for _ in range(25):
        paths.append([(int(random.choice([MEND, GROW, SEE])), int(random.integers(2))) for _ in range(5)])
        nodes.append(tree.add(ROOT, START, NEW))
        for step in paths[-1]:
            nodes[-1] = tree.add(nodes[-1], *step)
    route, slots = tree.route(np.array(nodes))
    logs, means = follow(route, moves, WEAR[None].astype("f4"))
    assert len(tree) < 5 * 25
    for (path, slot), rate in product(zip(paths, slots, strict=True), range(3)):
        state = np.linalg.multi_dot([moves.start[NEW], *(matrix(moves, *step, rate) for step in path)])
        assert logs[slot, rate] == pytest.approx(np.log(state.sum()), abs=1e-4)
        assert means[slot, 0, rate] == pytest.approx(state @ WEAR / state.sum(), abs=1e-4)


def test_wear_grows_as_a_gamma_process():
    log_rates, noise = np.linspace(-4, 0, 81), np.exp(-4.2)
    steps = GrowthTables(log_rates, np.log([2.0]), np.zeros(1), np.zeros(1), noise).tables[0]
    for rate in (20, 30, 40):
        mean = 2 * np.exp(log_rates[rate])
        expected = gamma.cdf(WEAR[:-1] + 0.5 / CELLS, mean / noise, scale=noise)
        assert steps[:, rate] @ WEAR[:-1] == pytest.approx(mean, rel=0.005)
        assert steps[2:, rate].cumsum() + steps[:2, rate].sum() == pytest.approx(expected[2:], abs=0.02)


def test_pooling_equals_a_sum_over_every_rate_of_every_member():
    """Two turbines. The first has two blades, of which one was repaired."""
    random, rates = np.random.default_rng(1), 3
    logs, medians = random.normal(size=(4, rates)), FINER * (rates - 1) + 1
    chances = Deviations(
        random.random((2, 2 * rates - 1)), random.random(2 * rates - 1), random.random(2 * medians - 1)
    )
    kinds, blades, turbines, prior = [0, 1, 0, 0], [0, 0, 1, 2], [0, 0, 1], random.random(medians)
    family = Family(*map(np.array, (kinds, range(4), blades, turbines, [0, 0])))
    pool = Pool(logs, family, chances, np.log(prior[None]))

    median, *levels = np.meshgrid(range(medians), *[range(rates)] * 9, indexing="ij", sparse=True)
    of_turbine, of_blade, of_spell, joint = levels[:2], levels[2:5], levels[5:], prior[median]
    for rate in of_turbine:
        joint = joint * chances.turbines[FINER * rate - median + medians - 1]
    for rate, turbine in zip(of_blade, turbines, strict=True):
        joint = joint * chances.blades[rate - of_turbine[turbine] + rates - 1]
    for rate, kind, blade, own in zip(of_spell, kinds, blades, logs, strict=True):
        joint = joint * chances.spells[kind, rate - of_blade[blade] + rates - 1] * np.exp(own[rate])

    def marginal(axis):
        return joint.sum(axis=tuple(set(range(10)) - {axis})) / joint.sum()

    posteriors = pool.priors(np.arange(4)) * np.exp(logs)
    assert pool.log_likelihood == pytest.approx(np.log(joint.sum()))
    assert pool.medians[0] == pytest.approx(marginal(0))
    for spell, posterior in enumerate(posteriors):
        assert posterior / posterior.sum() == pytest.approx(marginal(6 + spell))
