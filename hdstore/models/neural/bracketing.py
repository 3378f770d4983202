"""The forest of all the trees that a sentence's likely brackets and tags make."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import log

import numpy as np

from hdstore.models.neural.decoding import ForestBuilder, Way
from hdstore.models.neural.mixture import Bracket, Mixed, Mixture, brackets_of
from hdstore.models.neural.parts import Chain, Pair, parts_of
from hdstore.parser.array_kbest import k_best_trees
from hdstore.trees.tree import ROOT, Tree


class Bracketing:
    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self._brackets = mixture, mixture.brackets()
        self._built = _build(mixture, self._brackets)
        self.forest = self._built.forest()

    def k_best(self, k: int) -> list[tuple[Tree, float]]:
        starts, labels = np.array(self._built.nodes).T
        names, tokens = list(self._built.labels), self.mixture.sentence.tokens
        return k_best_trees(self.forest, starts, labels, names, tokens, k)

    def parts(self, tree: Tree) -> Iterator[tuple[str, float, tuple[int, int]]]:
        words, _, pairs = parts_of(tree, dependency=False)
        for span, chain in sorted(pairs.items()):
            for bracket in brackets_of(span, chain):
                opinions = self._brackets.opinions(bracket)
                event = f"odds of {bracket[2]} {_quoted(words[slice(*span)])}: {opinions}"
                yield event, self._brackets.log_odds(bracket), span


def _quoted(words: Sequence[str]) -> str:
    return '"{}"'.format(" ".join(words if len(words) < 4 else [words[0], "…", words[-1]]))


class _Builder(ForestBuilder):
    def __init__(self) -> None:
        super().__init__()
        self.labels: dict[str, int] = {}
        self.nodes: list[tuple[int, int]] = []  # start and label

    def add(self, start: int, label: str | None, ways: Sequence[Way]) -> int:
        number = -1 if label is None else self.labels.setdefault(label, len(self.labels))
        self.nodes.append((start, number))
        return self.node(ways)

    def any_of(self, start: int, nodes: Sequence[int]) -> int:
        if len(nodes) == 1:
            return nodes[0]
        return self.add(start, None, [(0.0, node, -1) for node in nodes])

    def phrase(self, start: int, chain: Chain, weight: float, inside: int) -> int:
        for label in reversed(chain):
            inside, weight = self.add(start, label, [(weight, inside, -1)]), 0.0
        return inside


def _build(mixture: Mixture, brackets: Mixed[Bracket]) -> _Builder:
    """A *child* is a word or a phrase, and a *run* is a child, or a child and then a run."""
    forest, words = _Builder(), len(mixture.tags)
    chains = _candidate_chains(brackets, mixture.opinion.labels.chains)
    top = mixture.opinion.likely_pairs().get((0, words))
    if top is not None:
        chains.setdefault((0, words), [top])
    earliest = {end: start for start, end in sorted(chains, reverse=True)} | {words: 0}
    children: list[list[tuple[int, int]]] = [[] for _ in range(words)]  # by start: end and node
    for end in range(1, words + 1):
        runs: dict[int, int] = {}  # those that end here, by start
        for start in range(end - 1, earliest.get(end, end - 1) - 1, -1):
            if is_word := start == end - 1:
                tags = mixture.tags[start].candidates().items()
                leaves = [forest.add(start, tag, [(log(p), -1, -1)]) for tag, p in tags]
                inside = forest.any_of(start, leaves)
            else:
                ways = [(0.0, child, runs[split]) for split, child in children[start]]
                inside = forest.add(start, None, ways)
            phrases = [
                forest.phrase(start, chain, weight, inside)
                for chain in chains.get((start, end), ())
                for weight in [sum(map(brackets.log_odds, brackets_of((start, end), chain)))]
            ]
            runs[start] = forest.any_of(start, [inside, *phrases])
            if is_word or phrases:
                child = runs[start] if is_word else forest.any_of(start, phrases)
                children[start].append((end, child))
    # Doubt about which phrase the whole sentence is should not leave it with none.
    forest.add(0, ROOT, [(0.0, node, -1) for node in (phrases if top else [runs[0]])])
    return forest


def _candidate_chains(brackets: Mixed[Bracket], known: Sequence[Chain]) -> dict[Pair, list[Chain]]:
    labels: defaultdict[Pair, set[tuple[str, bool]]] = defaultdict(set)
    for start, end, label, is_twin in brackets.candidates():
        if label != ROOT:
            labels[start, end].add((label, is_twin))
    found, orders = {}, _orders(known).items()
    for span, likely in labels.items():
        longer = [chain for needed, chain in orders if needed <= likely]
        if chains := [(label,) for label, is_twin in sorted(likely) if not is_twin] + longer:
            found[span] = chains
    return found


@cache
def _orders(known: Iterable[Chain]) -> dict[frozenset[tuple[str, bool]], Chain]:
    """For each set of several brackets over one span, the order that the treebank prefers."""
    orders: dict[frozenset[tuple[str, bool]], Chain] = {}
    for chain in known:
        labels = frozenset(bracket[2:] for bracket in brackets_of((0, 0), chain))
        if len(labels) == len(chain) > 1:
            orders.setdefault(labels, chain)
    return orders
