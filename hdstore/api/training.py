"""Fitting the models that counts alone do not give."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore, PathLike

if TYPE_CHECKING:
    from hdstore.models.latent.training.train import LatentSummary
    from hdstore.models.neural.training.train import NeuralSummary
    from hdstore.models.reranked.training.train import RerankerSummary


class Training(OpenStore):
    def train_latent(
        self, *, seed: int = 0, grammars: int | None = None, rounds: int | None = None
    ) -> LatentSummary:
        """Fits the `latent` model to the counted trees, and stores it."""
        from hdstore.models.latent.training.train import train_latent

        return train_latent(
            self.database, seed=seed, grammars=grammars, rounds=rounds, reporter=self.reporter
        )

    def train_reranker(self, *, seed: int = 0) -> RerankerSummary:
        """Fits the `reranked` model to the counted trees, and stores it."""
        from hdstore.models.reranked.training.train import train_reranker

        return train_reranker(self.database, seed=seed, reporter=self.reporter)

    def train_neural(
        self, *, encoder: PathLike | None = None, epochs: int | None = None, seed: int = 0
    ) -> NeuralSummary:
        """Fine-tunes an encoder on the counted trees for the `neural` model, and stores it.

        `encoder` is a name on the Hugging Face hub, a folder, or a store that has a neural model.
        """
        from hdstore.models.neural.extra import require_extra

        require_extra()
        from hdstore.models.neural.training.train import train_neural

        name = None if encoder is None else os.fspath(encoder)
        return train_neural(
            self.database, encoder=name, epochs=epochs, seed=seed, reporter=self.reporter
        )
