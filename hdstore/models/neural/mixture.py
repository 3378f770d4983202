"""The network's opinion of a sentence and the markov model's, as one.

    p(part) = neural_share * the network's posterior + (1 - neural_share) * markov's

A part is a tag, a labelled bracket or a labelled arc. A tree's weight is the product of p over its
tags and arcs, each of which is one choice among many, and of the odds p / (1 - p) over its
brackets, each of which is there or not.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from math import log
from typing import Generic, TypeVar

import numpy as np

from hdstore.models.markov.decoding import BracketMarginals
from hdstore.models.markov.dependency.model import ArcMarginals
from hdstore.models.neural.parts import Chain, Opinion, Pair
from hdstore.parser.results import Sentence

_Part = TypeVar("_Part", bound=Hashable)
Bracket = tuple[int, int, str, bool]  # start, end, label, and whether it is right over its twin
Arc = tuple[int, int, str]  # dependent, head, relation

_DOUBT = 1e-5  # nothing is held to be certain, or impossible
_CANDIDATE = 2e-3  # parts less likely than this are left out of the search


class Mixed(Generic[_Part]):
    """Both posteriors of the parts of one kind."""

    def __init__(
        self, network: Mapping[_Part, float], markov: Mapping[_Part, float] | None, share: float
    ) -> None:
        """`markov` is None if it has no parse, and then the network decides alone."""
        self._network, self._markov = network, markov or {}
        self._share = 1.0 if markov is None else share

    def probability(self, part: _Part) -> float:
        network, markov = self._network.get(part, 0.0), self._markov.get(part, 0.0)
        return min(max(self._share * network + (1 - self._share) * markov, _DOUBT), 1 - _DOUBT)

    def log_odds(self, part: _Part) -> float:
        probability = self.probability(part)
        return log(probability / (1 - probability))

    def candidates(self) -> dict[_Part, float]:
        both = {part: self.probability(part) for part in (*self._network, *self._markov)}
        return {part: probability for part, probability in both.items() if probability > _CANDIDATE}

    def opinions(self, part: _Part) -> str:
        return f"network {self._network.get(part, 0):.2f}, markov {self._markov.get(part, 0):.2f}"


class Mixture:
    def __init__(
        self,
        sentence: Sentence,
        opinion: Opinion,
        marginals: BracketMarginals | ArcMarginals | None,
        share: float,
    ) -> None:
        self.sentence, self.opinion, self.marginals, self._share = (
            sentence,
            opinion,
            marginals,
            share,
        )
        self.logprob = marginals.logprob if marginals else None  # log P(sentence)
        self.tags = [self._tags(position) for position in range(len(sentence.tokens))]

    def _tags(self, position: int) -> Mixed[str]:
        if self.sentence.tags is not None:
            given = {self.sentence.tags[position]: 1.0}
            return Mixed(given, given, self._share)
        names, row = self.opinion.labels.tags, self.opinion.tags[position]
        network = {
            names[at]: float(row[at]) for at in np.flatnonzero(row >= row.max() * _CANDIDATE)
        }
        return Mixed(
            network, self.marginals.tags[position] if self.marginals else None, self._share
        )

    def brackets(self) -> Mixed[Bracket]:
        network: defaultdict[Bracket, float] = defaultdict(float)
        for pair, chain, probability in self.opinion.labelled_pairs():
            for bracket in brackets_of(pair, chain):
                network[bracket] += probability
        return Mixed(network, getattr(self.marginals, "brackets", None), self._share)

    def arcs(self) -> Mixed[Arc]:
        network = {(*pair, chain[0]): p for pair, chain, p in self.opinion.labelled_pairs()}
        return Mixed(network, getattr(self.marginals, "arcs", None), self._share)


def brackets_of(span: Pair, chain: Chain) -> list[Bracket]:
    return [(*span, label, (label,) == chain[at + 1 : at + 2]) for at, label in enumerate(chain)]
