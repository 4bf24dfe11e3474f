"""The first two layers of Whisper's smallest encoder, which learned from speech (Radford et al., 2022).

It takes our 4 kHz samples as if they were 16 kHz. Four times as fast, lung sounds fall in the band of speech, and
Whisper's frames become our 80 ms.
"""

import math
from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torch.nn import functional

WIDTH, HEADS, LAYERS = 384, 6, 2
RATE, WINDOW, HOP, BANDS = 16_000, 400, 160, 80
SPAN = 64
"""The most frames that attend to each other: as many as a training example has."""


class _Attention(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.q_proj, self.v_proj, self.out_proj = (nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.k_proj = nn.Linear(WIDTH, WIDTH, bias=False)

    def forward(self, frames: Tensor) -> Tensor:
        query, key, value = (
            project(frames).unflatten(2, (HEADS, -1)).transpose(1, 2)
            for project in (self.q_proj, self.k_proj, self.v_proj)
        )
        return self.out_proj(functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2))


class _Layer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.self_attn_layer_norm, self.self_attn = nn.LayerNorm(WIDTH), _Attention()
        self.final_layer_norm = nn.LayerNorm(WIDTH)
        self.fc1, self.fc2 = nn.Linear(WIDTH, 4 * WIDTH), nn.Linear(4 * WIDTH, WIDTH)

    def forward(self, frames: Tensor) -> Tensor:
        frames = frames + self.self_attn(self.self_attn_layer_norm(frames))
        return frames + self.fc2(functional.gelu(self.fc1(self.final_layer_norm(frames))))


class Whisper(nn.Module):
    """Its parts are named as in the published file."""

    mel: Tensor
    positions: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mel", torch.zeros(BANDS, WINDOW // 2 + 1))
        self.register_buffer("positions", torch.zeros(SPAN, WIDTH))
        self.conv1, self.conv2 = nn.Conv1d(BANDS, WIDTH, 3, 1, 1), nn.Conv1d(WIDTH, WIDTH, 3, 2, 1)
        self.layers = nn.Sequential(*(_Layer() for _ in range(LAYERS)))

    def forward(self, samples: Tensor) -> Tensor:
        """(batch, samples) to (batch, frames, WIDTH)."""
        frames = functional.gelu(self.conv2(functional.gelu(self.conv1(self._log_mel(samples))))).transpose(1, 2)
        # Spans of one length go through as one batch. They overlap by a frame or so, and the later one is kept.
        count = math.ceil(frames.shape[1] / SPAN)
        length = math.ceil(frames.shape[1] / count)
        starts = [min(number * length, frames.shape[1] - length) for number in range(count)]
        spans = torch.cat([frames[:, start : start + length] for start in starts]) + self.positions[:length]
        for start, span in zip(starts, self.layers(spans).chunk(count), strict=True):
            frames[:, start : start + length] = span
        return frames

    def _log_mel(self, samples: Tensor) -> Tensor:
        """Differencing tilts the spectrum towards that of speech. The level is the median's, so thumps set nothing."""
        samples = torch.diff(samples, dim=1, prepend=samples[:, :1])
        samples = samples / samples.abs().amax(dim=1, keepdim=True).clamp_min(1e-20)
        spectrum = torch.stft(samples, WINDOW, HOP, window=torch.hann_window(WINDOW), return_complex=True)[..., :-1]
        power = self.mel @ (spectrum.real.square() + spectrum.imag.square())
        loudness = power[:, 3:].amax(dim=1)
        level = torch.maximum(loudness.median(dim=1).values, loudness.mean(dim=1) / 1000) + 1e-20
        return (power / level[:, None, None] + 1e-6).log10() / 4 + 1

    def load_published(self, weights: Mapping[str, Tensor]) -> None:
        import librosa

        state = {
            "mel": torch.from_numpy(librosa.filters.mel(sr=RATE, n_fft=WINDOW, n_mels=BANDS)),
            "positions": weights["model.encoder.embed_positions.weight"][:SPAN],
        }
        self.load_state_dict(state | {name: weights[f"model.encoder.{name}"] for name, _ in self.named_parameters()})
