"""AdamW and Muon on one schedule."""

import math
from typing import Any

import torch
from torch import Tensor

from classifier.network import Network
from classifier.training.recipe import Recipe

WARM_UP = 0.05


def _matrix(kernel: Tensor) -> Tensor:
    """Muon takes only matrices. This one shares memory with a channels-last kernel."""
    return kernel.permute(0, 2, 3, 1).flatten(1)


class Optimiser:
    def __init__(self, network: Network, recipe: Recipe) -> None:
        inner = [weight for weight in network.parameters() if weight.dim() == 4][1:] if recipe.muon_rate else []
        self.kernels = {kernel: _matrix(kernel.detach()) for kernel in inner}
        rest = [weight for weight in network.parameters() if weight not in self.kernels]
        self.parts: list[torch.optim.Optimizer] = [
            torch.optim.AdamW(rest, recipe.learning_rate, weight_decay=recipe.weight_decay, fused=True)
        ]
        if inner:
            self.parts.append(torch.optim.Muon(list(self.kernels.values()), recipe.muon_rate, recipe.weight_decay))

    def step(self, share_done: float) -> None:
        for kernel, matrix in self.kernels.items():
            assert kernel.grad is not None
            matrix.grad = _matrix(kernel.grad)
        pace = min(share_done / WARM_UP, 1) * (1 + math.cos(math.pi * share_done)) / 2
        for part in self.parts:
            part.param_groups[0]["lr"] = part.defaults["lr"] * pace
            part.step()

    def state_dict(self) -> list[dict[str, Any]]:
        return [part.state_dict() for part in self.parts]

    def load_state_dict(self, states: list[dict[str, Any]]) -> None:
        for part, state in zip(self.parts, states, strict=True):
            part.load_state_dict(state)
