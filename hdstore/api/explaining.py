"""Why a model reads a sentence as it does."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore
from hdstore.models.registry import ModelChoice

if TYPE_CHECKING:
    from hdstore.batch.sentences import SentenceLike
    from hdstore.explanation import Explanation


class Explaining(OpenStore):
    def explain(
        self,
        sentence: SentenceLike,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        chart: bool = False,
    ) -> Explanation:
        """The factors of the best parse, and those in which the next best differs."""
        from hdstore.batch.sentences import as_sentence
        from hdstore.batch.stream import refusal
        from hdstore.explanation import Explanation, explain

        choice = ModelChoice(model, grammar, smoothing, fast)
        given = as_sentence(sentence)
        if refused := refusal(given):
            return Explanation(refused)
        with self._models.session() as session:
            finder = session.head_finder if grammar is None else None
            return explain(session.model(choice), given, finder, chart)
