"""The models by name. Each is imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from hdstore.errors import InputError
from hdstore.progress import SILENT, Reporter

if TYPE_CHECKING:
    from hdstore.models.base import Model
    from hdstore.store.sqlite.connections import AnyConnection

DEFAULT_MODEL = "markov"
EXACT_MODELS = ("pcfg", "parent", "headdep", "headhead")


@dataclass(frozen=True)
class ModelChoice:
    """A model or an imported grammar, with its options. Naming neither chooses the default."""

    model: str | None = None
    grammar: str | None = None
    smoothing: bool = True
    fast: bool = False

    def __post_init__(self) -> None:
        if isinstance(spelled := cast(object, self.smoothing), str):  # as on the command line
            if spelled not in ("default", "none"):
                raise InputError(f"smoothing is {spelled!r}; give True or False")
            object.__setattr__(self, "smoothing", spelled == "default")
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

    def build(self, connection: AnyConnection, reporter: Reporter = SILENT) -> Model:
        """The model, reading through `connection` for as long as it lives."""
        builder = _grammar if self.grammar is not None else MODELS[self.name]
        return builder(self, connection, reporter)


def _markov(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.markov.model import MarkovModel

    return MarkovModel(connection, reporter, fast=choice.fast)


def _exact(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.exact.model import ExactModel

    return ExactModel(connection, choice.name, smoothing=choice.smoothing, reporter=reporter)


def _latent(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.latent.model import LatentModel

    return LatentModel(connection, reporter)


def _reranked(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.reranked.model import RerankedModel

    return RerankedModel(connection, reporter)


def _neural(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.neural.extra import require_extra
    from hdstore.models.trained import require_trained

    require_extra()
    require_trained(connection, "neural", reporter)
    from hdstore.models.neural.model import NeuralModel

    return NeuralModel(connection, reporter)


def _grammar(choice: ModelChoice, connection: AnyConnection, reporter: Reporter) -> Model:
    from hdstore.models.grammar.model import GrammarModel

    return GrammarModel(connection, choice.name)


MODELS: dict[str, Callable[[ModelChoice, AnyConnection, Reporter], Model]] = {
    DEFAULT_MODEL: _markov,
    **dict.fromkeys(EXACT_MODELS, _exact),
    "latent": _latent,
    "reranked": _reranked,
    "neural": _neural,
}
