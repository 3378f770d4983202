"""Fitting the models that counts alone do not give."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore

if TYPE_CHECKING:
    from hdstore.models.latent.training.train import LatentSummary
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
