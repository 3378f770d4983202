"""The candidates for a sentence in a store of dependency trees, which markov alone proposes."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from hdstore.models.markov.dependency.model import ArcMarginals, DependencyModel
from hdstore.models.reranked.arcs import ArcDecomposition, ArcDescriber
from hdstore.models.reranked.candidates import (
    MARKOV_CANDIDATES,
    SENTENCES_AT_ONCE,
    Candidates,
    relative,
)
from hdstore.models.reranked.pieces import Piece
from hdstore.parser.results import ParseResult, Sentence
from hdstore.trees.tree import Tree

ARC_SCORES = (
    "markov",  # log P(tree), relative to the best candidate's
    "markov arcs",  # the sum of its labelled arcs' posteriors
    "markov doubt",  # the sum of their logarithms
    "markov tags",  # the sum of its UPOS tags' posteriors
)


class ArcStage:
    """As `FirstStage`."""

    score_names: tuple[str, ...] = ARC_SCORES

    def __init__(self, markov: DependencyModel) -> None:
        self._markov = markov

    def propose(
        self, sentences: Sequence[Sentence], extra: Sequence[Tree] = ()
    ) -> Iterator[Candidates]:
        for first in range(0, len(sentences), SENTENCES_AT_ONCE):
            batch = sentences[first : first + SENTENCES_AT_ONCE]
            results = self._markov.propose(batch, MARKOV_CANDIDATES)
            for result, marginals in zip(results, self._markov.marginals(batch), strict=True):
                yield self._candidates(result, marginals, extra)

    def _candidates(
        self, result: ParseResult, marginals: ArcMarginals | None, extra: Sequence[Tree]
    ) -> Candidates:
        parts, logprobs = ArcDecomposition(), {}
        for parse in result.parses if result.status == "ok" else ():
            logprobs[parts.add(parse.tree)] = -inf if parse.logprob is None else parse.logprob
        for tree in extra:
            parts.add(tree)
        scores = np.zeros((len(parts.trees), len(ARC_SCORES)))
        if parts.trees:
            others = self._markov.score_many(parts.trees[len(logprobs) :]) if extra else []
            scores[:, 0] = relative(np.array([*logprobs.values(), *others]))
        counts = parts.counts()
        if marginals is not None:
            scores[:, 1:] = counts @ [_scores(piece, marginals) for piece in parts.pieces]
        return Candidates.of(result, parts, counts, scores, ArcDescriber(result.tokens))


def _scores(piece: Piece, marginals: ArcMarginals) -> tuple[float, float, float]:
    """What the piece adds to each score after the first."""
    if piece[0] == "arc":
        _, relation, head, dependent = piece
        posterior = marginals.arcs.get((dependent + 1, head + 1, relation), 0.0)
        return posterior, float(np.log(posterior + 1e-3)), 0
    return 0, 0, marginals.tags[piece[2]].get(piece[1], 0) if piece[0] == "tag" else 0
