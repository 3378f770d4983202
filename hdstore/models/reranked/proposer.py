"""The markov model as a source of candidates."""

from collections.abc import Sequence
from math import exp

import numpy as np

from hdstore.models.latent.listing import Graph, list_trees
from hdstore.models.markov.model import MarkovModel
from hdstore.parser.kernel.layout import COMPLETE, START, STATE, SYMBOL
from hdstore.parser.results import Parse, ParseResult, Sentence

_DERIVATIONS_A_TREE = 2  # some differ only in their heads or marks
_WIDER = (1.0, 30.0)  # a wider search is too dear, when the latent model has candidates anyway


class Proposer(MarkovModel):
    def propose(self, sentences: Sequence[Sentence], k: int) -> list[ParseResult]:
        """As `parse`, but much quicker: a tree's probability is that of its best derivation."""
        self._estimates.prepare(token for sentence in sentences for token in sentence.tokens)
        return [self._propose(sentence, k) for sentence in sentences]

    def _propose(self, sentence: Sentence, k: int) -> ParseResult:
        words = self._words(sentence)
        forests = (
            self._search.forest(self._estimates.arrays, words, self._beams.widened(times))
            for times in _WIDER
        )
        forest = next(filter(None, forests), None)
        if forest is None:
            return self._fallback(sentence)
        names, numbers = np.unique(self._symbols.labels, return_inverse=True)
        nodes, total = forest.nodes, self._chooser.logprob(forest)
        labels = np.where(nodes[:, STATE] == COMPLETE, numbers[nodes[:, SYMBOL]], -1)
        graph = Graph(
            forest.edges.astype(np.int64),
            forest.weights,
            forest.best,
            nodes[:, START],
            labels,
            len(nodes) - 1,
        )
        found = list_trees(graph, names.tolist(), sentence.tokens, _DERIVATIONS_A_TREE * k)[:k]
        parses = tuple(Parse(tree, logprob, exp(logprob - total)) for tree, logprob in found)
        return ParseResult(sentence.tokens, "ok", parses, total)
