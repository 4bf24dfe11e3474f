"""AdamW and Muon on one schedule."""

import math
from typing import Any

import torch
from torch import Tensor, nn

from classifier.training.recipe import Recipe

WARM_UP = 0.05
MOMENTUM = 0.95
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


def _orthogonal(matrix: Tensor) -> Tensor:
    """The matrix with its singular values brought near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T * math.sqrt(matrix.shape[0] / matrix.shape[1])
    first, second, third = NEWTON_SCHULZ
    matrix = matrix / matrix.norm().clamp_min(1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = first * matrix + (second * gram + third * gram @ gram) @ matrix
    return matrix


class Optimiser:
    """Muon (Jordan et al., 2024) is written out, since torch's runs in bfloat16, which many processors only emulate."""

    def __init__(self, network: nn.Module, recipe: Recipe) -> None:
        self.recipe = recipe
        inner = [weight for weight in network.parameters() if weight.dim() == 4][1:] if recipe.muon_rate else []
        self.momenta = {kernel: torch.zeros_like(kernel) for kernel in inner}
        rest = [weight for weight in network.parameters() if weight not in self.momenta]
        self.adam = torch.optim.AdamW(rest, recipe.learning_rate, weight_decay=recipe.weight_decay, fused=True)

    @torch.no_grad()
    def step(self, share_done: float) -> None:
        pace = min(share_done / WARM_UP, 1) * (1 + math.cos(math.pi * share_done)) / 2
        self.adam.param_groups[0]["lr"] = self.recipe.learning_rate * pace
        self.adam.step()
        rate = self.recipe.muon_rate * pace
        for kernel, momentum in self.momenta.items():
            assert kernel.grad is not None
            ahead = kernel.grad.lerp(momentum.lerp_(kernel.grad, 1 - MOMENTUM), MOMENTUM)
            update = _orthogonal(ahead.flatten(1)).reshape(kernel.shape)
            kernel.mul_(1 - rate * self.recipe.weight_decay).sub_(update, alpha=rate)

    def state_dict(self) -> dict[str, Any]:
        return {"adam": self.adam.state_dict(), "muon": list(self.momenta.values())}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.adam.load_state_dict(state["adam"])
        for momentum, saved in zip(self.momenta.values(), state["muon"], strict=True):
            momentum.copy_(saved)
