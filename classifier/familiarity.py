"""Measures how far a sound is from each data set that a fold trained on."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from classifier.audio import Samples

COLOUR_BANDS, SPREAD_BANDS = 12, 6
TRAITS = COLOUR_BANDS + 2 * SPREAD_BANDS
UNFAMILIAR_ABOVE = 2.0
"""A distance of 1 is typical of a data set's own recordings."""
# A data set of few recordings borrows this many recordings' worth of spread from all of them.
BORROWED = 3


def traits_of(views: Tensor) -> Tensor:
    """The stethoscope's colour, and how much the sound varies in each band, from one recording's three views."""

    def pooled(bands: Tensor, count: int) -> Tensor:
        return nn.functional.adaptive_avg_pool1d(bands[None], count)[0]

    tones, clicks, colour = views
    spreads = (pooled(view.std(dim=0), SPREAD_BANDS).clamp_min(1e-3).log() for view in (tones, clicks))
    return torch.cat([4 * pooled(colour.median(dim=0).values, COLOUR_BANDS), *spreads])


class Familiarity(nn.Module):
    """One Gaussian over the traits for each data set."""

    centres: Tensor
    whitening: Tensor

    def __init__(self, datasets: int) -> None:
        super().__init__()
        self.register_buffer("centres", torch.full((datasets, TRAITS), 1e3))  # far from every sound, until fitted
        self.register_buffer("whitening", torch.eye(TRAITS).repeat(datasets, 1, 1))

    def forward(self, traits: Tensor) -> Tensor:
        """(..., TRAITS) to (..., data sets): the squared Mahalanobis distance, per trait."""
        return torch.einsum("...dt,dtu->...du", traits[..., None, :] - self.centres, self.whitening).square().mean(-1)

    def fit(self, traits: Sequence[Samples]) -> None:
        """The traits of each data set's recordings. One with no recordings stays as it is."""
        overall = np.diag(np.concatenate(traits).var(axis=0) + 1e-4) / 4
        for index, rows in enumerate(traits):
            if len(rows):
                centred = rows - rows.mean(axis=0)
                covariance = (centred.T @ centred + BORROWED * overall) / (len(rows) + BORROWED)
                covariance += 0.02 * np.diag(np.diag(covariance))
                self.centres[index] = torch.from_numpy(rows.mean(axis=0))
                self.whitening[index] = torch.from_numpy(np.linalg.cholesky(np.linalg.inv(covariance)))


def resemblance(distances: Tensor) -> Tensor:
    """Shares that sum to 1, nearly all on the nearest data set, so that no small change of sound makes a jump."""
    return (-4 * distances).softmax(dim=-1)
