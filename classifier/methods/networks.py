"""Trains and restores the published methods' small networks: Adam and cross-entropy."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from classifier.methods.base import Array, Lesson, Score, State

BATCH = 64


def _stacked(features: Sequence[Array]) -> Tensor:
    """Features are (height, width, channels), which is how the processor wants them."""
    return torch.from_numpy(np.stack(features)).permute(0, 3, 1, 2)


def fit(build: Callable[[int], nn.Module], lesson: Lesson, epochs: int, rate: float) -> State:
    bfloat16 = torch.cpu._is_avx512_bf16_supported()
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(lesson.seed)
        network = build(int(lesson.labels.max()) + 1).to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        optimiser = torch.optim.Adam(network.parameters(), rate, fused=True)
        labels = torch.from_numpy(lesson.labels).long()
        for _ in range(epochs):
            for rows in torch.randperm(len(labels)).split(BATCH):
                inputs = _stacked([lesson.features[row] for row in rows.tolist()])
                with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
                    logits = network(inputs.bfloat16() if bfloat16 else inputs.float())
                optimiser.zero_grad()
                nn.functional.cross_entropy(logits.float(), labels[rows]).backward()
                optimiser.step()
    return {name: value.half().contiguous().numpy() for name, value in network.state_dict().items()}


def scorer(build: Callable[[int], nn.Module], state: State, last_bias: str) -> Score:
    with torch.device("meta"):  # nothing is allocated until the file's own arrays are found to fit
        network = build(len(state[last_bias]))
    network.load_state_dict({name: torch.from_numpy(value).float() for name, value in state.items()}, assign=True)

    @torch.inference_mode()
    def score(features: Sequence[Array]) -> Array:
        return network.eval()(_stacked(features).float()).double().softmax(1).numpy()

    return score
