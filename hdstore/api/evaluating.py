"""How well a model parses the trees of a treebank."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore
from hdstore.models.registry import ModelChoice

if TYPE_CHECKING:
    from hdstore.evaluation.scores import DependencyScores, Scores


class Evaluating(OpenStore):
    def evaluate(
        self,
        *names: str,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        tagged: bool = False,
        max_length: int | None = None,
        evalb: bool = False,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> Scores | DependencyScores:
        """Parses the words of the named treebanks, and scores the parses against their trees.

        With `tagged`, the parser is given the right tags too.
        """
        from hdstore.batch.evaluating import evaluate_treebanks

        choice = ModelChoice(model, grammar, smoothing, fast)
        return evaluate_treebanks(
            self._models,
            names,
            choice,
            tagged=tagged,
            max_length=max_length,
            evalb=evalb,
            jobs=jobs,
            scheduler=scheduler,
        )
