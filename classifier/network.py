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


def _layer(inputs: int, outputs: int, kernel: tuple[int, int], stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = (dilation * (kernel[0] // 2), kernel[1] // 2)
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, padding, (dilation, 1), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Residual(nn.Sequential):
    def forward(self, inputs: Tensor) -> Tensor:
        return inputs + super().forward(inputs)


class Network(nn.Module):
    """Convolutions over time and frequency find the sounds; dilated ones over time add a breath of context."""

    def __init__(self, spec: NetworkSpec, bands: int) -> None:
        super().__init__()
        first, second, third = spec.channels
        self.local = nn.Sequential(
            _layer(3, first, (5, 5), stride=2),
            _layer(first, second, (3, 3), stride=2),
            _Residual(_layer(second, second, (3, 3))),
            _layer(second, third, (3, 3), stride=2),
            _Residual(_layer(third, third, (3, 3))),
        )
        # Frequency is flattened, not pooled: pitch is what tells a rhonchus from a wheeze.
        self.context = nn.Sequential(
            _layer(third * bands // STRIDE, spec.width, (1, 1)),
            *(_Residual(_layer(spec.width, spec.width, (3, 1), dilation=step)) for step in spec.dilations),
        )
        self.head = nn.Linear(2 * spec.width, len(OUTPUTS))
        nn.init.constant_(self.head.bias, -2.0)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, views: Tensor) -> Tensor:
        """(batch, 3, frames, bands) to logits of (batch, frames / STRIDE, OUTPUTS)."""
        local = self.local(views).permute(0, 2, 3, 1).flatten(2)
        frames = self.context(local.unsqueeze(2).permute(0, 3, 1, 2)).squeeze(3).transpose(1, 2)
        whole = frames.mean(dim=1, keepdim=True).expand_as(frames)
        return self.head(torch.cat([frames, whole], dim=2))

    def fuse(self) -> None:
        """Fold each normalisation into its convolution. The result is faster, and can no longer be trained."""
        for layer in list(self.modules()):
            if isinstance(layer, nn.Sequential) and isinstance(layer[0], nn.Conv2d):
                layer[0] = nn.utils.fuse_conv_bn_eval(layer[0], layer.pop(1))  # type: ignore[arg-type]


def peak(logits: Tensor, least: int = PEAK_FRAMES) -> Tensor:
    """Mean of the `least` highest frames over the time axis (-2), or of 8% of a long recording."""
    frames = logits.shape[-2]
    count = min(frames, max(least, round(PEAK_SHARE * frames)))
    return logits.topk(count, dim=-2).values.mean(dim=-2)
