"""Both encoders as one module, and how it is made from the published files."""

from pathlib import Path
from typing import NamedTuple, Self

import safetensors.torch
from safetensors import SafetensorError
from torch import Tensor, nn

from classifier.encoders.resnet import ResNet
from classifier.encoders.whisper import Whisper
from classifier.errors import ModelError

PUBLISHED = {"resnet": "timm/resnet18.a1_in1k", "whisper": "openai/whisper-tiny"}
"""Their names on Hugging Face."""


class Encoded(NamedTuple):
    """A batch of sound, as the networks take it."""

    views: Tensor
    maps: Tensor
    """ResNet's: (batch, channels, frames, bands)."""
    speech: Tensor
    """Whisper's: (batch, frames, width)."""


class Encoders(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.resnet, self.whisper = ResNet(), Whisper()
        self.requires_grad_(False)

    def forward(self, samples: Tensor, views: Tensor) -> Encoded:
        return Encoded(views, self.resnet(views), self.whisper(samples))

    @classmethod
    def published(cls, folder: Path) -> Self:
        """From `resnet18.a1_in1k/model.safetensors` and `whisper-tiny/model.safetensors` in a folder."""
        encoders = cls()
        for part, name in PUBLISHED.items():
            path = folder / name.partition("/")[2] / "model.safetensors"
            try:
                getattr(encoders, part).load_published(safetensors.torch.load_file(path))
            except (OSError, SafetensorError, KeyError, RuntimeError) as error:
                raise ModelError(f"{path} must be model.safetensors from {name} on Hugging Face.") from error
        # Rounded now as the model file will round them, so that training hears what classifying will.
        for weight in encoders.parameters():
            weight.copy_(weight.half() if weight.dim() > 1 else weight)
        return encoders
