"""The `markov` model: all that is the same for phrase-structure trees and dependency trees."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from math import exp, inf
from random import Random
from typing import Self, cast

from hdstore.errors import HdstoreError, InputError, StoreError
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.levels import are_for_dependencies, check_settings, read_levels
from hdstore.models.markov.sampling import Sampler
from hdstore.models.markov.scoring import Scorer
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.models.markov.tracing import trace
from hdstore.parser.compiled import announce_compilation
from hdstore.parser.forest import log_sum
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence
from hdstore.progress import SILENT, Reporter
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.tree import Tree


class MarkovModel:
    """Calling this gives a `PhraseModel` or a `DependencyModel`, to suit the counted trees."""

    _symbols: Symbols
    _estimates: EstimateCache
    _scorer: Scorer
    _WHAT_A_TREE_IS = "a tree with words, each under its own tag"

    def __new__(cls, connection: AnyConnection, *_: object, **__: object) -> Self:
        if are_for_dependencies(read_levels(driver(connection))):
            from hdstore.models.markov.dependency.model import DependencyModel

            return cast(Self, object.__new__(DependencyModel))
        from hdstore.models.markov.phrases import PhraseModel

        return cast(Self, object.__new__(PhraseModel))

    def __init__(
        self, connection: AnyConnection, reporter: Reporter = SILENT, fast: bool = False
    ) -> None:
        self._reporter = reporter
        self._levels = read_levels(driver(connection))
        any_symbol = driver(connection).execute("SELECT 1 FROM markov_symbol LIMIT 1").fetchall()
        if not self._levels or not any_symbol:
            raise StoreError("the store has no counted trees; add some with `hdstore load PATH`")
        check_settings(driver(connection))
        self._views = ShareViews(connection, self._levels)
        with announce_compilation(reporter):
            self._read(connection, fast)

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        """With `k` 1, the minimum Bayes risk tree; else the k likeliest."""
        if k is None:
            raise HdstoreError(
                "The markov model gives nearly every tree some probability, so --all has no end. "
                "Use -k N for the N best, or an exact model such as --model headdep."
            )
        with self._prepared(sentences):
            if k == 1:
                return self._minimum_risk(sentences)
            return [self._k_best(sentence, k) for sentence in sentences]

    def propose(self, sentences: Sequence[Sentence], k: int) -> list[ParseResult]:
        """As `parse`, but quicker: a tree's probability is that of its best derivation."""
        with self._prepared(sentences):
            return [self._propose(sentence, k) for sentence in sentences]

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        with self._prepared([sentence]):
            return self._chart(sentence)

    def score(self, tree: Tree) -> float:
        return self.score_many([tree])[0]

    def score_many(self, trees: Sequence[Tree]) -> list[float]:
        """log P(tree) of each; much quicker than one at a time."""
        with announce_compilation(self._reporter):
            seen = self._scorable(trees)
            possible = [tree for tree in seen if tree is not None]
            self._estimates.prepare(word for tree in possible for word in tree.words())
            logprobs = iter(self._scorer.logprobs(possible))
        return [-inf if tree is None else next(logprobs) for tree in seen]

    def factors(self, tree: Tree) -> list[Factor]:
        with announce_compilation(self._reporter):
            (seen,) = self._scorable([tree])
            if seen is None:
                raise InputError(f"the markov model needs {self._WHAT_A_TREE_IS}")
            self._estimates.prepare(seen.words())
            scored = self._scorer.score([seen])
        return trace(self._views, self._levels, self._symbols, scored)

    def sample(self, random: Random) -> Tree:
        return self._sampler.sample(random)

    @cached_property
    def _sampler(self) -> Sampler:
        return self._new_sampler()

    @contextmanager
    def _prepared(self, sentences: Sequence[Sentence]) -> Iterator[None]:
        with announce_compilation(self._reporter):
            self._estimates.prepare(token for sentence in sentences for token in sentence.tokens)
            yield

    @property
    def _to_blame(self) -> str:
        """What to blame for a sentence with no parse."""
        replaced = " and ".join(self._views.replaced)
        return f"the counted trees, with your own {replaced}," if replaced else "the counted trees"

    def _fallback(self, sentence: Sentence) -> ParseResult:
        """A flat tree over each word's likeliest tag."""
        known = self._symbols.labels[self._symbols.phrases :]
        unseen = [tag for tag in sentence.tags or () if tag not in known]
        reason = (
            f"the tag {unseen[0]} is not in the store"
            if unseen
            else f"{self._to_blame} give no way to join these words"
        )
        parse = Parse(self._flat_tree(sentence.tokens, sentence.tags), None, None)
        return ParseResult(sentence.tokens, "fallback", (parse,), reason=reason)

    # Each of the two kinds has its own version of all that follows.

    def likely_spans(self, sentence: Sentence, threshold: float) -> set[tuple[int, int, str]]:
        """The (start, end, label) of the phrases and tags with a posterior over `threshold`."""
        raise NotImplementedError

    def _read(self, connection: AnyConnection, fast: bool) -> None:
        """Sets up the symbols, the estimates, the scorer and the search."""
        raise NotImplementedError

    def _minimum_risk(self, sentences: Sequence[Sentence]) -> list[ParseResult]:
        raise NotImplementedError

    def _k_best(self, sentence: Sentence, k: int) -> ParseResult:
        raise NotImplementedError

    def _propose(self, sentence: Sentence, k: int) -> ParseResult:
        raise NotImplementedError

    def _chart(self, sentence: Sentence) -> list[ChartEntry]:
        raise NotImplementedError

    def _flat_tree(self, tokens: Sequence[str], tags: Sequence[str] | None) -> Tree:
        raise NotImplementedError

    def _scorable(self, trees: Sequence[Tree]) -> list[Tree | None]:
        """Each tree as the model sees it; None if it is not of the model's kind."""
        raise NotImplementedError

    def _new_sampler(self) -> Sampler:
        raise NotImplementedError


def ranked(sentence: Sentence, scored: list[tuple[Tree, float]], total: float) -> ParseResult:
    """Takes the trees best first."""
    # A tree's own derivation may have been pruned, and another one found in its place.
    total = max(total, log_sum([logprob for _, logprob in scored]))
    parses = tuple(Parse(tree, logprob, exp(logprob - total)) for tree, logprob in scored)
    return ParseResult(sentence.tokens, "ok", parses, total)
