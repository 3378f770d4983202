"""The models by name. Each is imported only when it is asked for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdstore.errors import InputError
from hdstore.progress import SILENT, Reporter

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from hdstore.models.base import Model

DEFAULT_MODEL = "markov"
EXACT_MODELS = ("pcfg", "parent", "headdep", "headhead")
MODELS = (DEFAULT_MODEL, *EXACT_MODELS, "latent", "reranked")


@dataclass(frozen=True)
class ModelChoice:
    """A model or an imported grammar, with its options. Naming neither chooses the default."""

    model: str | None = None
    grammar: str | None = None
    smoothing: bool = True
    fast: bool = False

    def __post_init__(self) -> None:
        if self.model is not None and self.grammar is not None:
            raise InputError("give --model or --grammar, not both")
        if self.grammar is None and self.name not in MODELS:
            raise InputError(f"there is no model {self.name!r}; choose from {', '.join(MODELS)}")
        if not self.smoothing and self.grammar is None and self.name not in EXACT_MODELS:
            raise InputError(
                f"{self.name} is always smoothed; for plain relative frequencies, "
                f"choose --model {', '.join(EXACT_MODELS[:-1])} or {EXACT_MODELS[-1]}"
            )
        if self.fast and (self.grammar is not None or self.name != "markov"):
            raise InputError("--fast is a setting of the markov model only")

    @property
    def name(self) -> str:
        return self.grammar or self.model or DEFAULT_MODEL

    def build(self, connection: Connection, reporter: Reporter = SILENT) -> Model:
        """The model, reading through `connection` for as long as it lives."""
        if self.grammar is not None:
            from hdstore.models.grammar.model import GrammarModel

            return GrammarModel(connection, self.grammar)
        if self.name in EXACT_MODELS:
            from hdstore.models.exact.model import ExactModel

            return ExactModel(connection, self.name, smoothing=self.smoothing, reporter=reporter)
        if self.name == "latent":
            from hdstore.models.latent.model import LatentModel

            return LatentModel(connection, reporter)
        if self.name == "reranked":
            from hdstore.models.reranked.model import RerankedModel

            return RerankedModel(connection, reporter)
        from hdstore.models.markov.model import MarkovModel

        return MarkovModel(connection, reporter, fast=self.fast)
