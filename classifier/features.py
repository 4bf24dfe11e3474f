"""The three time-frequency views that the network sees."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional


@dataclass(frozen=True)
class FeatureSpec:
    """Lengths are in samples."""

    rate: int = 4_000
    bands: int = 48
    low_hz: float = 50
    high_hz: float = 1_200
    hop: int = 40
    long_window: int = 256
    short_window: int = 48
    short_steps: int = 2
    """Short windows per hop. The loudest is kept, so that no crackle falls between two frames."""
    floor_db: float = -60
    """Under the recording's own level, so that gain and codec noise change nothing."""


class Features(nn.Module):
    """Tones show in the long window and crackles in the short one.

    Both have each band's mean over time removed, which cancels the stethoscope's colour. A third view keeps it.
    """

    mel: Tensor
    short_basis: Tensor
    window: Tensor

    def __init__(self, spec: FeatureSpec) -> None:
        super().__init__()
        self.spec = spec
        self.register_buffer("mel", torch.zeros(spec.long_window // 2 + 1, spec.bands))
        self.register_buffer("short_basis", torch.zeros(spec.short_window, 2 * spec.bands))
        self.register_buffer("window", torch.hann_window(spec.long_window))

    @classmethod
    def designed(cls, spec: FeatureSpec) -> "Features":
        """With new filters. A model file carries its own, so classifying never waits for librosa to import."""
        import librosa

        features = cls(spec)
        mel = librosa.filters.mel(
            sr=spec.rate, n_fft=spec.long_window, n_mels=spec.bands, fmin=spec.low_hz, fmax=spec.high_hz, norm=1
        )
        features.mel.copy_(torch.from_numpy(mel.T))
        # A short window is wider in frequency than a mel band, so it is probed at each band's centre.
        centres = librosa.mel_frequencies(spec.bands + 2, fmin=spec.low_hz, fmax=spec.high_hz)[1:-1]
        angles = 2 * torch.pi * torch.outer(torch.arange(spec.short_window), torch.from_numpy(centres)) / spec.rate
        basis = torch.cat([angles.cos(), angles.sin()], dim=1) * torch.hann_window(spec.short_window)[:, None]
        features.short_basis.copy_(basis)
        return features

    def forward(self, samples: Tensor) -> Tensor:
        """(batch, samples) to (batch, 3, frames, bands)."""
        spec = self.spec
        frames = samples.shape[1] // spec.hop
        samples = samples - samples.mean(dim=1, keepdim=True)
        samples = samples / samples.abs().amax(dim=1, keepdim=True).clamp_min(1e-20)

        spectrum = torch.fft.rfft(_framed(samples, spec.long_window, spec.hop, frames) * self.window)
        long = (spectrum.real.square() + spectrum.imag.square()) @ self.mel

        # Differencing stops the heart's low thud from leaking across so short a window.
        sharpened = torch.diff(samples, dim=1, prepend=samples[:, :1])
        framed = _framed(sharpened, spec.short_window, spec.hop // spec.short_steps, frames * spec.short_steps)
        parts = (framed.contiguous() @ self.short_basis).square_()
        short = (parts[..., : spec.bands] + parts[..., spec.bands :]).unflatten(1, (frames, -1)).amax(dim=2)

        long, short = self._log(long), self._log(short)
        views = (
            long - long.mean(dim=1, keepdim=True),
            short - short.mean(dim=1, keepdim=True),
            (long - long.mean(dim=(1, 2), keepdim=True)) / 2,
        )
        return torch.stack(views, dim=3).permute(0, 3, 1, 2) / 2

    def _log(self, power: Tensor) -> Tensor:
        # The median passes over thumps, and the lowest bands are left out because the heart owns them.
        loudness = power[..., self.spec.bands // 12 :].amax(dim=2)
        level = torch.maximum(loudness.median(dim=1).values, loudness.mean(dim=1) / 1000)
        return torch.log(power + level[:, None, None] * 10 ** (self.spec.floor_db / 10) + 1e-20)


def _framed(samples: Tensor, window: int, hop: int, count: int) -> Tensor:
    padded = functional.pad(samples, ((window - hop) // 2, window), mode="reflect")
    return padded.unfold(1, window, hop)[:, :count]
