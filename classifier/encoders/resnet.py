"""ResNet-18 up to its second stage, which learned edges and textures from photographs (He et al., 2016)."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torch.nn import functional

CHANNELS = 128
NORM_EPSILON = 1e-5


class _Block(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.conv1 = nn.Conv2d(inputs, outputs, 3, stride, 1)
        self.conv2 = nn.Conv2d(outputs, outputs, 3, 1, 1)
        self.downsample = nn.Sequential(nn.Conv2d(inputs, outputs, 1, stride)) if stride > 1 else nn.Identity()

    def forward(self, maps: Tensor) -> Tensor:
        return self.conv2(self.conv1(maps).relu_()).add_(self.downsample(maps)).relu_()


class ResNet(nn.Module):
    """Its parts are named as in the published file."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1 = nn.Conv2d(3, 64, 7, 2, 3)
        self.layer1 = nn.Sequential(_Block(64, 64), _Block(64, 64))
        self.layer2 = nn.Sequential(_Block(64, CHANNELS), _Block(CHANNELS, CHANNELS))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, views: Tensor) -> Tensor:
        """The three views stand in for a picture's colours: (batch, 3, frames, bands) to an eighth of both sizes."""
        return self.layer2(self.layer1(functional.max_pool2d(self.conv1(views), 3, 2, 1).relu_()))

    def load_published(self, weights: Mapping[str, Tensor]) -> None:
        """Each batch normalisation is folded into the convolution before it."""
        state = {}
        for name in (name for name, layer in self.named_modules() if isinstance(layer, nn.Conv2d)):
            norm = name.replace("conv", "bn").replace("downsample.0", "downsample.1")
            scale = weights[f"{norm}.weight"] / (weights[f"{norm}.running_var"] + NORM_EPSILON).sqrt()
            state[f"{name}.weight"] = weights[f"{name}.weight"] * scale[:, None, None, None]
            state[f"{name}.bias"] = weights[f"{norm}.bias"] - weights[f"{norm}.running_mean"] * scale
        self.load_state_dict(state)
