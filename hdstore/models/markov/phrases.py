"""The markov model of phrase-structure trees: a coarse pass, a lexicalized one, and decoding."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from hdstore.models.markov.coarse_grammar import read_coarse_model
from hdstore.models.markov.decoding import BracketMarginals, Decoder
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.kernel import fine, layout
from hdstore.models.markov.marks import Marks
from hdstore.models.markov.model import MarkovModel, ranked
from hdstore.models.markov.sampling import Sampler
from hdstore.models.markov.scoring import PhraseScorer, scorable
from hdstore.models.markov.search import Beams, Search
from hdstore.parser.fallback import flat_phrase
from hdstore.parser.results import ChartEntry, Parse, ParseResult, Sentence
from hdstore.store.corpus import head_finder
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.trees.tree import Tree

DEFAULT_BEAMS = Beams(cell=1e-4, merit=1e-8, step=7e-5, edge=3e-4, head=1e-4)
FAST_BEAMS = Beams(cell=2e-3, merit=1e-7, step=1e-3, edge=5e-3, head=2e-3)
_WIDER = (1.0, 30.0, 1e3)
# Derivations that differ only in heads or marks give the same tree.
_DERIVATIONS_A_TREE = 5
# A tree is ranked by the derivation of the head rules, which need not be its best.
_SPARE_DERIVATIONS = 50


class PhraseModel(MarkovModel):
    def _read(self, connection: AnyConnection, fast: bool) -> None:
        self._beams = FAST_BEAMS if fast else DEFAULT_BEAMS
        self._symbols, grammar, neighbours = read_coarse_model(self._views, self._levels)
        self._estimates = EstimateCache(self._views, self._levels, self._symbols)
        self._search = Search(self._symbols, grammar, neighbours, self._estimates.head_tags())
        marks = Marks(self._views.connection)
        self._scorer = PhraseScorer(self._symbols, self._estimates, marks, head_finder(connection))

    def _minimum_risk(self, sentences: Sequence[Sentence]) -> list[ParseResult]:
        found = {}
        for index, sentence in enumerate(sentences):
            if decoder := self._decoder(sentence):
                found[index] = decoder.minimum_risk_tree(), decoder.forest.log_total()
        results = {}
        logprobs = self._scorer.logprobs([tree for tree, _ in found.values()])
        for (index, (tree, total)), logprob in zip(found.items(), logprobs, strict=True):
            if logprob > -inf:
                results[index] = ranked(sentences[index], [(tree, logprob)], total)
        return [results.get(index) or self._k_best(one, 1) for index, one in enumerate(sentences)]

    def _k_best(self, sentence: Sentence, k: int) -> ParseResult:
        decoder = self._decoder(sentence)
        if decoder is None:
            return self._fallback(sentence)
        pool = [tree for tree, _ in decoder.k_best(_DERIVATIONS_A_TREE * k + _SPARE_DERIVATIONS)]
        if k > 1 and (plain := decoder.minimum_risk_tree()) not in pool:
            pool.append(plain)
        # Under its own heads and marks, a derivation's tree may have no probability at all.
        pairs = zip(pool, self._scorer.logprobs(pool), strict=True)
        scored = sorted((pair for pair in pairs if pair[1] > -inf), key=lambda pair: -pair[1])
        if not scored:
            reason = f"{self._to_blame} head no tree of these words as the head rules would"
            return ParseResult(
                sentence.tokens, "fallback", (Parse(pool[0], None, None),), reason=reason
            )
        return ranked(sentence, scored[:k], decoder.forest.log_total())

    def _propose(self, sentence: Sentence, k: int) -> ParseResult:
        decoder = self._decoder(sentence)
        if decoder is None:
            return self._fallback(sentence)
        return ranked(sentence, decoder.k_best(2 * k)[:k], decoder.forest.log_total())

    def marginals(self, sentences: Sequence[Sentence]) -> list[BracketMarginals | None]:
        """What `parse` decodes from; None for a sentence with no parse."""
        with self._prepared(sentences):
            return [one.marginals() if one else None for one in map(self._decoder, sentences)]

    def _words(self, sentence: Sentence) -> fine.Words:
        words = self._estimates.words(sentence.tokens)
        if sentence.tags is not None:
            words.tags[np.not_equal.outer(sentence.tags, self._symbols.labels)] = 0
        return words

    def _decoder(self, sentence: Sentence) -> Decoder | None:
        words = self._words(sentence)
        for times in _WIDER:
            if found := self._search.forest(self._estimates, words, self._beams.widened(times)):
                return Decoder(self._symbols, sentence.tokens, *found)
        return None

    def likely_spans(self, sentence: Sentence, threshold: float) -> set[tuple[int, int, str]]:
        """The (start, end, label) of the coarse edges with a posterior over `threshold`."""
        with self._prepared([sentence]):
            tags, beams = self._words(sentence).tags, replace(self._beams, edge=threshold)
            counts = (self._search.prune(tags, beams.widened(times)) for times in _WIDER)
            nodes, _ = self._search.pruned_nodes(next(filter(None, counts), 0))
        nodes = nodes[nodes[:, layout.STATE] == layout.COMPLETE]
        spans = nodes[:, [layout.START, layout.END, layout.SYMBOL]].tolist()
        return {(start, end, self._symbols.labels[symbol]) for start, end, symbol in spans}

    def _chart(self, sentence: Sentence) -> list[ChartEntry]:
        decoder = self._decoder(sentence)
        return [] if decoder is None else decoder.chart()

    def _flat_tree(self, tokens: Sequence[str], tags: Sequence[str] | None) -> Tree:
        symbols = self._symbols
        likeliest = (self._estimates.words(tokens).tags * symbols.prior).argmax(axis=1)
        return flat_phrase(tokens, tags or [symbols.labels[tag] for tag in likeliest])

    def _scorable(self, trees: Sequence[Tree]) -> list[Tree | None]:
        return [scorable(tree) for tree in trees]

    def _new_sampler(self) -> Sampler:
        return Sampler(self._views, self._levels, self._symbols)
