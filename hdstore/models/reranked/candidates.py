"""The candidates for a sentence, with what the other models think of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Self

import numpy as np

from hdstore.models.latent import decoding
from hdstore.models.latent.product import Analysis, GrammarProduct
from hdstore.models.latent.weights import Doubles, Ints
from hdstore.models.markov.model import MarkovModel
from hdstore.models.reranked.features import Describer
from hdstore.models.reranked.pieces import Decomposition, Piece, Pieces
from hdstore.parser.results import ParseResult, Sentence
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import Tree

MARKOV_CANDIDATES = 50
LATENT_CANDIDATES = 5
WORST = -25.0  # no model's log probability counts as further than this below its best
# The markov model is too sure of itself for its brackets to be counted as they are.
FLATTENING = 0.5
SENTENCES_AT_ONCE = 50

# The columns of `Candidates.scores`. A log probability is relative to the best candidate's.
SCORES = (
    "markov",  # log P(tree)
    "markov brackets",  # the sum of its brackets' posteriors among markov's candidates
    "brackets",  # their number
    "latent",  # the mean over the grammars of log P(tree)
    "latent brackets",  # the sum of its brackets' posteriors in the latent forest
    "latent doubt",  # the sum of their logarithms
)


@dataclass(frozen=True)
class Candidates:
    markov: ParseResult  # its trees are the first candidates, unless it is a fallback
    trees: list[Tree]
    scores: Doubles  # [trees, the stage's scores]
    pieces: list[Piece]  # those in which the trees differ
    counts: Ints  # [trees, pieces]
    describer: Describer

    @classmethod
    def of(
        cls, markov: ParseResult, parts: Pieces, counts: Ints, scores: Doubles, describer: Describer
    ) -> Self:
        """Leaves out the pieces that all the trees have alike."""
        differing, pieces = np.flatnonzero((counts != counts[:1]).any(axis=0)), list(parts.pieces)
        kept = [pieces[at] for at in differing]
        return cls(markov, parts.trees, scores, kept, counts[:, differing], describer)


class FirstStage:
    """The parsers that propose. Without `latent`, markov alone does, and latent scores are 0."""

    score_names: tuple[str, ...] = SCORES

    def __init__(
        self, markov: MarkovModel, latent: GrammarProduct | None, finder: HeadFinder
    ) -> None:
        self._markov = markov
        self._latent = latent
        self._finder = finder

    def propose(
        self, sentences: Sequence[Sentence], extra: Sequence[Tree] = ()
    ) -> Iterator[Candidates]:
        """`extra` trees join the candidates of every sentence, so suit only one sentence."""
        for first in range(0, len(sentences), SENTENCES_AT_ONCE):
            batch = sentences[first : first + SENTENCES_AT_ONCE]
            results = self._markov.propose(batch, MARKOV_CANDIDATES)
            for sentence, result in zip(batch, results, strict=True):
                yield self._candidates(sentence, result, extra)

    def _candidates(
        self, sentence: Sentence, result: ParseResult, extra: Sequence[Tree]
    ) -> Candidates:
        parts, logprobs = Decomposition(self._finder), {}
        for parse in result.parses if result.status == "ok" else ():
            logprobs[parts.add(parse.tree)] = -inf if parse.logprob is None else parse.logprob
        listed, latent, analysis = len(logprobs), self._latent, None
        if latent is not None:
            words = latent.look_up(sentence)
            if analysis := latent.analyse(words):
                found = decoding.best_trees(
                    analysis, latent.symbols, sentence.tokens, LATENT_CANDIDATES
                )
                extra = [*found, *extra]
        for tree in extra:
            parts.add(tree)
        trees, pieces = parts.trees, list(parts.pieces)
        scores = np.zeros((len(trees), len(SCORES)))
        counts, describer = parts.counts(), Describer(result.tokens)
        if not trees:
            return Candidates.of(result, parts, counts, scores, describer)

        bracket_pieces = [at for at, piece in enumerate(pieces) if piece[0] == "bracket"]
        brackets = counts[:, bracket_pieces]
        present = (brackets > 0).astype(float)
        others = self._markov.score_many(trees[listed:]) if trees[listed:] else []
        scores[:, 0] = relative(np.array([*logprobs.values(), *others]))
        if listed:
            shares = np.exp(FLATTENING * scores[:listed, 0])
            scores[:, 1] = present @ (shares @ present[:listed] / shares.sum())
        scores[:, 2] = brackets.sum(axis=1)
        if latent is not None:
            scores[:, 3] = relative(latent.logprobs(trees, words).mean(axis=0))
        if latent is not None and analysis is not None:
            known = _bracket_posteriors(latent, analysis)
            posteriors = np.minimum([known[pieces[at]] for at in bracket_pieces], 1.0)
            scores[:, 4] = present @ posteriors
            scores[:, 5] = present @ np.log(posteriors + 1e-3)
        return Candidates.of(result, parts, counts, scores, describer)


def relative(logprobs: Doubles) -> Doubles:
    best = logprobs.max()
    return np.maximum(logprobs - best, WORST) if best > -inf else np.zeros(len(logprobs))


def _bracket_posteriors(latent: GrammarProduct, analysis: Analysis) -> defaultdict[Piece, float]:
    found: defaultdict[Piece, float] = defaultdict(float)
    items, posteriors = analysis.forest.items.tolist(), analysis.item_posteriors().tolist()
    for (start, end, symbol), posterior in zip(items, posteriors, strict=True):
        label, kind, _ = latent.symbols[symbol]
        if kind == "phrase":
            found["bracket", label, start, end] += posterior
    return found
