"""The `markov` model: a coarse pass, a lexicalized pass over what it leaves, and decoding."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import exp, inf
from random import Random

import numpy as np
from sqlalchemy import Connection

from hdstore.errors import HdstoreError, InputError, StoreError
from hdstore.models.markov.coarse_grammar import read_coarse_model
from hdstore.models.markov.decoding import BracketMarginals, Decoder
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.kernel import fine, layout
from hdstore.models.markov.levels import check_settings, read_levels
from hdstore.models.markov.marks import Marks
from hdstore.models.markov.sampling import Sampler
from hdstore.models.markov.schema import markov_symbol
from hdstore.models.markov.scoring import Scorer, scorable
from hdstore.models.markov.search import Beams, Search
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.tracing import trace
from hdstore.parser.compiled import announce_compilation
from hdstore.parser.forest import log_sum
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder
from hdstore.store.sqlite.connections import driver
from hdstore.store.sqlite.deltas import is_empty
from hdstore.trees.tree import ROOT, Tree

DEFAULT_BEAMS = Beams(cell=1e-4, merit=1e-8, edge=2e-4, head=2e-4)
FAST_BEAMS = Beams(cell=2e-3, merit=1e-7, edge=5e-3, head=1e-2)
_WIDER = (1.0, 30.0, 1e3)
# Derivations that differ only in heads or marks give the same tree.
_DERIVATIONS_A_TREE = 5
# A tree is ranked by the derivation of the head rules, which need not be its best.
_SPARE_DERIVATIONS = 50


class MarkovModel:
    def __init__(
        self, connection: Connection, reporter: Reporter = SILENT, fast: bool = False
    ) -> None:
        self._connection = driver(connection)
        self._reporter = reporter
        self._beams = FAST_BEAMS if fast else DEFAULT_BEAMS
        self._levels = read_levels(self._connection)
        if not self._levels or is_empty(self._connection, markov_symbol):
            raise StoreError("the store has no counted trees; add some with `hdstore load PATH`")
        check_settings(self._connection)
        self._views = ShareViews(connection, self._levels)
        self._symbols, grammar, neighbours = read_coarse_model(self._views, self._levels)
        with announce_compilation(reporter):
            self._estimates = EstimateCache(self._views, self._levels, self._symbols)
            head_tags = self._estimates.head_tags()
        self._search = Search(self._symbols, grammar, neighbours, head_tags)
        marks = Marks(self._connection)
        self._scorer = Scorer(self._symbols, marks, self._estimates, head_finder(connection))

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        """With `k` 1, the minimum Bayes risk tree; else the k likeliest."""
        if k is None:
            raise HdstoreError(
                "The markov model gives nearly every tree some probability, so --all has no end. "
                "Use -k N for the N best, or an exact model such as --model headdep."
            )
        with announce_compilation(self._reporter):
            self._estimates.prepare(token for sentence in sentences for token in sentence.tokens)
            if k == 1:
                return self._minimum_risk(sentences)
            return [self._k_best(sentence, k) for sentence in sentences]

    def _minimum_risk(self, sentences: Sequence[Sentence]) -> list[ParseResult]:
        found = {}
        for index, sentence in enumerate(sentences):
            if decoder := self._decoder(sentence):
                found[index] = decoder.minimum_risk_tree(), decoder.forest.log_total()
        results = {}
        logprobs = self._scorer.logprobs([tree for tree, _ in found.values()])
        for (index, (tree, total)), logprob in zip(found.items(), logprobs, strict=True):
            if logprob > -inf:
                results[index] = _result(sentences[index], [(tree, logprob)], total)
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
            reason = f"{self._evidence} head no tree of these words as the head rules would"
            return ParseResult(
                sentence.tokens, "fallback", (Parse(pool[0], None, None),), reason=reason
            )
        return _result(sentence, scored[:k], decoder.forest.log_total())

    def propose(self, sentences: Sequence[Sentence], k: int) -> list[ParseResult]:
        """As `parse`, but quicker: a tree's probability is that of its best derivation."""
        self._estimates.prepare(token for sentence in sentences for token in sentence.tokens)
        return [self._propose(sentence, k) for sentence in sentences]

    def _propose(self, sentence: Sentence, k: int) -> ParseResult:
        decoder = self._decoder(sentence)
        if decoder is None:
            return self._fallback(sentence)
        return _result(sentence, decoder.k_best(2 * k)[:k], decoder.forest.log_total())

    def marginals(self, sentences: Sequence[Sentence]) -> list[BracketMarginals | None]:
        """What `parse` decodes from; None for a sentence with no parse."""
        with announce_compilation(self._reporter):
            self._estimates.prepare(token for sentence in sentences for token in sentence.tokens)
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

    @property
    def _evidence(self) -> str:
        """What to blame for a sentence with no parse."""
        replaced = " and ".join(self._views.replaced)
        return f"the counted trees, with your own {replaced}," if replaced else "the counted trees"

    def _fallback(self, sentence: Sentence) -> ParseResult:
        """A flat tree over each word's likeliest tag."""
        symbols = self._symbols
        likeliest = (self._estimates.words(sentence.tokens).tags * symbols.prior).argmax(axis=1)
        tags = sentence.tags or [symbols.labels[tag] for tag in likeliest]
        unseen = [tag for tag in tags if tag not in symbols.labels[symbols.phrases :]]
        reason = (
            f"the tag {unseen[0]} is not in the store"
            if unseen
            else f"{self._evidence} give no way to join these words"
        )
        leaves = tuple(
            Tree(tag, (token,)) for tag, token in zip(tags, sentence.tokens, strict=True)
        )
        parse = Parse(Tree(ROOT, (Tree("X", leaves),)), None, None)
        return ParseResult(sentence.tokens, "fallback", (parse,), reason=reason)

    def likely_spans(self, sentence: Sentence, threshold: float) -> set[tuple[int, int, str]]:
        """The (start, end, label) of the coarse edges with a posterior over `threshold`."""
        with announce_compilation(self._reporter):
            self._estimates.prepare(sentence.tokens)
            tags, beams = self._words(sentence).tags, replace(self._beams, edge=threshold)
            counts = (self._search.prune(tags, beams.widened(times)) for times in _WIDER)
            nodes, _ = self._search.pruned_nodes(next(filter(None, counts), 0))
        nodes = nodes[nodes[:, layout.STATE] == layout.COMPLETE]
        spans = nodes[:, [layout.START, layout.END, layout.SYMBOL]].tolist()
        return {(start, end, self._symbols.labels[symbol]) for start, end, symbol in spans}

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        with announce_compilation(self._reporter):
            self._estimates.prepare(sentence.tokens)
            decoder = self._decoder(sentence)
            return [] if decoder is None else decoder.chart()

    def score(self, tree: Tree) -> float:
        return self.score_many([tree])[0]

    def score_many(self, trees: Sequence[Tree]) -> list[float]:
        """log P(tree) of each; much quicker than one at a time."""
        pruned = [scorable(tree) for tree in trees]
        possible = [tree for tree in pruned if tree is not None]
        with announce_compilation(self._reporter):
            self._estimates.prepare(word for tree in possible for word in tree.words())
            logprobs = iter(self._scorer.logprobs(possible))
        return [-inf if tree is None else next(logprobs) for tree in pruned]

    def factors(self, tree: Tree) -> list[Factor]:
        pruned = scorable(tree)
        if pruned is None:
            raise InputError("the markov model needs a tree with words, each under its own tag")
        with announce_compilation(self._reporter):
            self._estimates.prepare(pruned.words())
            scored = self._scorer.score([pruned])
        return trace(self._views, self._levels, self._symbols, scored)

    def sample(self, random: Random) -> Tree:
        return self._sampler.sample(random)

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self._views, self._levels, self._symbols)


def _result(sentence: Sentence, scored: list[tuple[Tree, float]], total: float) -> ParseResult:
    """Takes the trees best first."""
    # A tree's own derivation may have been pruned, and another one found in its place.
    total = max(total, log_sum([logprob for _, logprob in scored]))
    parses = tuple(Parse(tree, logprob, exp(logprob - total)) for tree, logprob in scored)
    return ParseResult(sentence.tokens, "ok", parses, total)
