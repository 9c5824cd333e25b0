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
    """Runs the linear layers of ``network``. Call :meth:`refresh` whenever their parameters have changed."""

    def __init__(self, network: nn.Module, dtype: torch.dtype) -> None:
        self.layers = [module for module in network.modules() if isinstance(module, nn.Linear)]
        self._dtypes = [dtype if 0 < i < len(self.layers) - 1 else torch.float32 for i in range(len(self.layers))]
        self._inputs: list[Tensor] = []
        self.refresh()

    def refresh(self) -> None:
        self._parameters = [
            (layer.weight.detach().to(dtype), layer.bias.detach().to(dtype))
            for layer, dtype in zip(self.layers, self._dtypes, strict=True)
        ]

    def forward(self, signal: Tensor, remember: bool = False) -> Tensor:
        """(batch, features) to (batch, actions). With ``remember``, :meth:`backward` may follow."""
        inputs = []
        for depth, (weight, bias) in enumerate(self._parameters):
            inputs.append((signal.relu_() if depth else signal).to(weight.dtype))
            signal = torch.addmm(bias, inputs[-1], weight.T)
        if remember:
            self._inputs = inputs
        return signal

    def backward(self, slope: Tensor) -> None:
        """Set each parameter's gradient, given the loss's gradient with respect to the values (batch, actions)."""
        for depth in reversed(range(len(self.layers))):
            layer, weight, inputs = self.layers[depth], self._parameters[depth][0], self._inputs[depth]
            slope = slope.to(weight.dtype)
            layer.weight.grad = (slope.T @ inputs).float()
            layer.bias.grad = slope.sum(dim=0).float()
            if depth:
                slope = torch.ops.aten.threshold_backward(slope @ weight, inputs, 0)  # through the ReLU
