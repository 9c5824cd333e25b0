"""Adam (Kingma and Ba 2015, with torch's constants) for the written-out network.

An update is limited by memory traffic, not arithmetic. On a CPU one pass therefore reads each gradient in the
precision it was made in and writes both the float32 weight and its bfloat16 copy.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from lee_gym.jit import inner, kernel

from .network import Passes

_BETA_1, _BETA_2, _EPSILON = 0.9, 0.999, 1e-8


class Adam:
    def __init__(self, passes: Passes) -> None:
        self.means = [torch.zeros_like(parameter) for parameter in passes.parameters]
        self.squares = [torch.zeros_like(parameter) for parameter in passes.parameters]
        self._groups = list(
            zip(passes.parameters, passes.gradients, self.means, self.squares, passes.working, strict=True)
        )
        on_cpu = passes.parameters[0].device.type == "cpu"
        self._arrays = [tuple(map(_flat_view, group)) for group in self._groups] if on_cpu else None

    def step(self, number: int, learning_rate: float) -> None:
        """Make update ``number``, counted from 1."""
        root = (1 - _BETA_2**number) ** 0.5
        size, epsilon = learning_rate * root / (1 - _BETA_1**number), _EPSILON * root
        if self._arrays is not None:
            for arrays in self._arrays:
                (_step_bfloat16 if arrays[1].dtype == np.uint16 else _step_float32)(*arrays, size, epsilon)
            return
        for parameter, gradient, mean, square, working in self._groups:
            mean.lerp_(gradient.float(), 1 - _BETA_1)
            square.lerp_(gradient.float().square(), 1 - _BETA_2)
            working.copy_(parameter.addcdiv_(mean, square.sqrt() + epsilon, value=-size))


def _flat_view(tensor: Tensor) -> np.ndarray:
    """numpy has no bfloat16, so such a tensor appears as its bits: the upper half of a float32's."""
    return (tensor.view(torch.uint16) if tensor.dtype == torch.bfloat16 else tensor).view(-1).numpy()


@inner
def _moved(weight: Any, slope: Any, mean: Any, square: Any, size: float, epsilon: float) -> tuple[Any, Any, Any]:
    mean += np.float32(1 - _BETA_1) * (slope - mean)
    square += np.float32(1 - _BETA_2) * (slope * slope - square)
    return weight - np.float32(size) * mean / (np.sqrt(square) + np.float32(epsilon)), mean, square


@kernel
def _step_float32(weights: Any, slopes: Any, means: Any, squares: Any, _: Any, size: float, epsilon: float) -> None:
    for i in range(len(weights)):
        weights[i], means[i], squares[i] = _moved(weights[i], slopes[i], means[i], squares[i], size, epsilon)


@kernel
def _step_bfloat16(
    weights: Any, slopes: Any, means: Any, squares: Any, copies: Any, size: float, epsilon: float
) -> None:
    for i in range(len(weights)):
        slope = np.uint32(np.uint32(slopes[i]) << 16).view(np.float32)
        weight, means[i], squares[i] = _moved(weights[i], slope, means[i], squares[i], size, epsilon)
        weights[i] = weight
        bits = np.float32(weight).view(np.uint32)
        copies[i] = np.uint32(bits + 0x7FFF + ((bits >> 16) & 1)) >> 16  # to the nearest, ties to even
