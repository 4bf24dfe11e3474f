"""A small network that scores every 80 ms from what the pretrained encoders make of a recording."""

import torch
from torch import Tensor, nn

from classifier.encoders import resnet, whisper
from classifier.network import STRIDE, NetworkSpec, context, layer, output, score_frames


class Reader(nn.Module):
    def __init__(self, spec: NetworkSpec, bands: int) -> None:
        super().__init__()
        channels = spec.channels[1]
        self.maps = layer(resnet.CHANNELS, channels, (1, 3))
        # A few of Whisper's channels are far louder than the rest.
        self.evened = nn.BatchNorm2d(whisper.WIDTH, affine=False)
        self.speech = layer(whisper.WIDTH, spec.width, (1, 1))
        self.context = context(channels * bands // STRIDE + spec.width, spec)
        self.head = output(spec)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, maps: Tensor, speech: Tensor) -> Tensor:
        """The parts of an `Encoded` to logits of (batch, frames, OUTPUTS)."""
        parts = self.maps(maps), self.speech(self.evened(speech.unsqueeze(2).permute(0, 3, 1, 2)))
        local = torch.cat([part.permute(0, 2, 3, 1).flatten(2) for part in parts], dim=2)
        return score_frames(local, self.context, self.head)
