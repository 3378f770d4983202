"""The `reranked` model: a log-linear choice among the markov and latent models' best parses.

    P(tree | sentence) = exp(the sum of weight * value over its scores and features) / Z

Z adds the same up over the sentence's candidates. The model says nothing of which sentences are
likely, so P(tree) takes P(sentence) from the markov model.

This is discriminative reranking, after Charniak and Johnson (2005).
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
from math import exp, fsum, inf
from random import Random

import numpy as np

from hdstore.errors import HdstoreError
from hdstore.models.conditional import chart_of_parses, constant_factors
from hdstore.models.latent.binarize import is_derivable
from hdstore.models.latent.weights import Doubles
from hdstore.models.reranked.candidates import Candidates
from hdstore.models.reranked.stages import first_stage
from hdstore.models.trained import provenance, require_trained
from hdstore.parser.compiled import announce_compilation
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.tree import Tree


class RerankedModel:
    def __init__(self, connection: AnyConnection, reporter: Reporter = SILENT) -> None:
        require_trained(connection, "reranker", reporter)
        raw, self._finder = driver(connection), head_finder(connection)
        self._reporter = reporter
        with_latent = provenance(connection, "latent") is not None
        self._first_stage = first_stage(connection, with_latent, reporter)
        self._score_names = self._first_stage.score_names
        scores = dict(raw.execute("SELECT name, weight FROM reranker_score"))
        self._score_weights = np.array([scores.get(name, 0.0) for name in self._score_names])
        query = "SELECT kind || ' ' || text, weight FROM reranker_features"
        self._weights: dict[str, float] = dict(raw.execute(query))
        self._candidates_with = lru_cache(2)(self._find_candidates_with)

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        if k is None:
            raise HdstoreError(
                "The reranked model chooses among a few good parses, so it cannot list all. "
                "Use -k N for the N best, or an exact model such as --model headdep."
            )
        with announce_compilation(self._reporter):
            return [
                self._result(candidates, k) for candidates in self._first_stage.propose(sentences)
            ]

    def _result(self, candidates: Candidates, k: int) -> ParseResult:
        if not candidates.trees:
            return candidates.markov
        shares, total = _log_shares(self._values(candidates)), candidates.markov.logprob
        parses = tuple(
            Parse(candidates.trees[at], None if total is None else total + share, exp(share))
            for at in np.argsort(-shares, kind="stable")[:k]
            for share in [float(shares[at])]
        )
        return ParseResult(candidates.markov.tokens, "ok", parses, total)

    def _values(self, candidates: Candidates) -> Doubles:
        describer, weight = candidates.describer, self._weights.get
        pieces = [sum(map(weight, describer.describe(p), repeat(0.0))) for p in candidates.pieces]
        values: Doubles = candidates.scores @ self._score_weights + candidates.counts @ np.array(
            pieces
        )
        return values

    def score(self, tree: Tree) -> float:
        """A tree that is not among its sentence's candidates joins them."""
        return fsum(factor.logprob for factor in self.factors(tree))

    def factors(self, tree: Tree) -> list[Factor]:
        """exp(weight * value) for each score, and for each feature that some candidate lacks."""
        whole = 0, len(tree.words())
        if not is_derivable(tree):
            return [Factor("reranker_score", "a tree of an unknown kind", 0.0, whole)]
        candidates = self._candidates_with(tree)
        number, total = candidates.trees.index(tree), candidates.markov.logprob
        factors = [
            Factor("reranker_score", f"{name} = {value:.2f}", exp(weight * value), whole)
            for name, value, weight in zip(
                self._score_names,
                candidates.scores[number] - candidates.scores[0],
                self._score_weights,
                strict=True,
            )
        ]
        describer, counts = candidates.describer, candidates.counts[number]
        for at in np.repeat(np.arange(len(counts)), counts):
            for feature in describer.describe(candidates.pieces[at]):
                if weight := self._weights.get(feature):
                    event, span = (
                        feature.replace(" ", ": ", 1),
                        describer.span(candidates.pieces[at]),
                    )
                    factors.append(Factor("reranker_features", event, exp(weight), span))
        log_z = (
            np.logaddexp.reduce(self._values(candidates))
            - candidates.scores[0] @ self._score_weights
        )
        factors += constant_factors(
            "reranker_score", "1 / the sum over the candidates", -float(log_z), whole
        )
        return factors + constant_factors(
            "reranker_score", "P(sentence) by markov", -inf if total is None else total, whole
        )

    def _find_candidates_with(self, tree: Tree) -> Candidates:
        with announce_compilation(self._reporter):
            return next(self._first_stage.propose([Sentence(tuple(tree.words()))], [tree]))

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        """Each label over each span of a candidate. `logprob` is that of the trees that have it."""
        (result,) = self.parse([sentence], k=10**6)
        return chart_of_parses(result, self._finder)

    def sample(self, random: Random) -> Tree:
        raise HdstoreError(
            "The reranked model only chooses among parses of a given sentence, so it cannot "
            "generate. Use --model latent or --model markov."
        )


def _log_shares(values: Doubles) -> Doubles:
    return values - np.logaddexp.reduce(values)  # type: ignore[no-any-return]
