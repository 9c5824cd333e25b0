"""Forward and backward passes of SB3's ReLU Q-network, written out.

Without autograd's bookkeeping, and with one low-precision copy of the weights for all passes of an update, a step is
several times faster. Only the wide hidden layers use bfloat16: inputs and values keep their float32 resolution.
"""

import torch
from torch import Tensor, nn


def matmul_dtype(precision: str, device: torch.device) -> torch.dtype:
    """``auto`` takes bfloat16 only on a processor with instructions for it; emulated, it is slower than float32."""
    if precision == "auto":
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
        native = device.type == "cpu" and torch.backends.mkldnn.is_available() and has_bfloat16()
        precision = "bfloat16" if native else "float32"
    return getattr(torch, precision)


class Passes:
    """Runs the linear layers of ``network``. Each list alternates weights and biases, and is changed in place."""

    def __init__(self, network: nn.Module, dtype: torch.dtype) -> None:
        self.parameters = [parameter.detach() for parameter in network.parameters()]
        wide = range(2, len(self.parameters) - 2)
        self.working = [one.to(dtype) if i in wide else one for i, one in enumerate(self.parameters)]
        self.gradients = [torch.zeros_like(one) for one in self.working]
        self._layers = [(weight.T, bias) for weight, bias in zip(self.working[::2], self.working[1::2], strict=True)]
        self._inputs: list[Tensor] = []

    def refresh(self) -> None:
        """Renew the working copies after the network's parameters have been set from outside."""
        for working, parameter in zip(self.working, self.parameters, strict=True):
            working.copy_(parameter)

    def forward(self, signal: Tensor, remember: bool = False) -> Tensor:
        """(batch, features) to (batch, actions). With ``remember``, :meth:`backward` may follow."""
        inputs: list[Tensor] = []
        for weight, bias in self._layers:
            inputs.append(signal.to(weight.dtype).relu_() if inputs else signal)
            signal = torch.addmm(bias, inputs[-1], weight)
        if remember:
            self._inputs = inputs
        return signal

    def backward(self, slope: Tensor) -> None:
        """Fill ``gradients``, given the loss's slope with respect to the values of the batch's first rows."""
        for depth in reversed(range(len(self._layers))):
            weight, inputs = self.working[2 * depth], self._inputs[depth][: len(slope)]
            slope = slope.to(weight.dtype)
            torch.mm(slope.T, inputs, out=self.gradients[2 * depth])
            torch.sum(slope, dim=0, out=self.gradients[2 * depth + 1])
            if depth:
                slope = torch.ops.aten.threshold_backward.default(slope @ weight, inputs, 0)  # through the ReLU
