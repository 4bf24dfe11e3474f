"""A small convolutional network that scores every 80 ms of a recording."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from classifier.findings import ABNORMAL, Distractor

OUTPUTS = (*ABNORMAL, *Distractor)
STRIDE = 8
"""Feature frames per output frame."""
PEAK_FRAMES = 10
PEAK_SHARE = 0.08


@dataclass(frozen=True)
class NetworkSpec:
    channels: tuple[int, int, int] = (32, 48, 64)
    width: int = 96
    dilations: tuple[int, ...] = (1, 2, 4, 8)


def layer(inputs: int, outputs: int, kernel: tuple[int, int], stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = (dilation * (kernel[0] // 2), kernel[1] // 2)
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, padding, (dilation, 1), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Residual(nn.Sequential):
    def forward(self, inputs: Tensor) -> Tensor:
        return inputs + super().forward(inputs)


def context(inputs: int, spec: NetworkSpec) -> nn.Sequential:
    """Takes frequency flattened, not pooled: pitch is what tells a rhonchus from a wheeze."""
    return nn.Sequential(
        layer(inputs, spec.width, (1, 1)),
        *(Residual(layer(spec.width, spec.width, (3, 1), dilation=step)) for step in spec.dilations),
    )


def output(spec: NetworkSpec) -> nn.Linear:
    linear = nn.Linear(2 * spec.width, len(OUTPUTS))
    nn.init.constant_(linear.bias, -2.0)
    return linear


def score_frames(local: Tensor, context: nn.Module, output: nn.Module) -> Tensor:
    """(batch, frames, features) to logits. Each frame is judged beside the mean of all."""
    frames = context(local.unsqueeze(2).permute(0, 3, 1, 2)).squeeze(3).transpose(1, 2)
    whole = frames.mean(dim=1, keepdim=True).expand_as(frames)
    return output(torch.cat([frames, whole], dim=2))


class Network(nn.Module):
    """Convolutions over time and frequency find the sounds; dilated ones over time add a breath of context."""

    def __init__(self, spec: NetworkSpec, bands: int) -> None:
        super().__init__()
        first, second, third = spec.channels
        self.local = nn.Sequential(
            layer(3, first, (5, 5), stride=2),
            layer(first, second, (3, 3), stride=2),
            Residual(layer(second, second, (3, 3))),
            layer(second, third, (3, 3), stride=2),
            Residual(layer(third, third, (3, 3))),
        )
        self.context = context(third * bands // STRIDE, spec)
        self.head = output(spec)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, views: Tensor) -> Tensor:
        """(batch, 3, frames, bands) to logits of (batch, frames / STRIDE, OUTPUTS)."""
        return score_frames(self.local(views).permute(0, 2, 3, 1).flatten(2), self.context, self.head)


def fuse(network: nn.Module) -> None:
    """Fold each normalisation into its convolution. The result is faster, and can no longer be trained."""
    for part in list(network.modules()):
        if isinstance(part, nn.Sequential) and isinstance(part[0], nn.Conv2d) and len(part) > 1:
            part[0] = nn.utils.fuse_conv_bn_eval(part[0], part.pop(1))  # type: ignore[arg-type]


def peak(logits: Tensor, least: int = PEAK_FRAMES) -> Tensor:
    """Mean of the `least` highest frames over the time axis (-2), or of 8% of a long recording."""
    frames = logits.shape[-2]
    count = min(frames, max(least, round(PEAK_SHARE * frames)))
    return logits.topk(count, dim=-2).values.mean(dim=-2)
