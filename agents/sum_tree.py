"""A sum tree: draw an index in proportion to its priority, and change priorities, in logarithmic time."""

import numpy as np

from lee_gym.jit import kernel


class SumTree:
    """Node 1 is the root, node i has the children 2i and 2i + 1, and the second half holds the leaves."""

    def __init__(self, size: int) -> None:
        self._first_leaf = 1 << max(size - 1, 1).bit_length()
        self._nodes = np.zeros(2 * self._first_leaf)
        self.priorities = self._nodes[self._first_leaf :][:size]  # a view, for reading

    @property
    def total(self) -> float:
        return float(self._nodes[1])

    def set(self, indices: np.ndarray, priorities: np.ndarray) -> None:
        _set(self._nodes, indices + self._first_leaf, np.ascontiguousarray(priorities, float))

    def find(self, masses: np.ndarray) -> np.ndarray:
        """The indices at which the running sum of priorities passes each mass."""
        return _find(self._nodes, masses)


@kernel
def _set(nodes: np.ndarray, leaves: np.ndarray, priorities: np.ndarray) -> None:
    for i in range(len(leaves)):
        node = leaves[i]
        nodes[node] = priorities[i]
        while node > 1:  # summing afresh, where adding differences would let rounding errors build up
            node //= 2
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1]


@kernel
def _find(nodes: np.ndarray, masses: np.ndarray) -> np.ndarray:
    found = np.empty(len(masses), np.int64)
    for i in range(len(masses)):
        node, mass = 1, masses[i]
        while 2 * node < len(nodes):
            node *= 2
            if mass >= nodes[node] and nodes[node + 1] > 0:  # rounding must never lead into an empty subtree
                mass -= nodes[node]
                node += 1
        found[i] = node - len(nodes) // 2
    return found
