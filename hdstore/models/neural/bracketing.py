"""The forest of all the trees that a sentence's likely brackets and tags make."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import log

import numpy as np

from hdstore.models.neural.mixture import Bracket, Mixed, Mixture, brackets_of
from hdstore.models.neural.parts import Chain, Pair, parts_of
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.array_kbest import k_best_trees
from hdstore.trees.tree import ROOT, Tree

_Way = tuple[float, int, int]  # a log weight, and two child nodes or -1


class Bracketing:
    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self._brackets = mixture, mixture.brackets()
        self._built = built = _build(mixture, self._brackets)
        nodes = len(built.nodes)
        self.forest = ArrayForest.scored(
            np.array(built.edges), np.array(built.weights), nodes, root=nodes - 1
        )

    def k_best(self, k: int) -> list[tuple[Tree, float]]:
        """Each with its log weight."""
        starts, labels = np.array(self._built.nodes).T
        names, tokens = list(self._built.labels), self.mixture.sentence.tokens
        return k_best_trees(self.forest, starts, labels, names, tokens, k)

    def parts(self, tree: Tree) -> Iterator[tuple[str, float, tuple[int, int]]]:
        """Each bracket of a tree in words, with its log weight and its span."""
        words, _, pairs = parts_of(tree, dependency=False)
        for span, chain in sorted(pairs.items()):
            for bracket in brackets_of(span, chain):
                opinions = self._brackets.opinions(bracket)
                event = f"odds of {bracket[2]} {_quoted(words[slice(*span)])}: {opinions}"
                yield event, self._brackets.log_odds(bracket), span


def _quoted(words: Sequence[str]) -> str:
    return '"{}"'.format(" ".join(words if len(words) < 4 else [words[0], "…", words[-1]]))


class _Builder:
    def __init__(self) -> None:
        self.labels: dict[str, int] = {}
        self.nodes: list[tuple[int, int]] = []  # start and label
        self.edges: list[tuple[int, int, int]] = []
        self.weights: list[float] = []

    def node(self, start: int, label: str | None, ways: Sequence[_Way]) -> int:
        node = len(self.nodes)
        number = -1 if label is None else self.labels.setdefault(label, len(self.labels))
        self.nodes.append((start, number))
        self.edges += [(node, left, right) for _, left, right in ways]
        self.weights += [weight for weight, _, _ in ways]
        return node

    def any_of(self, start: int, nodes: Sequence[int]) -> int:
        if len(nodes) == 1:
            return nodes[0]
        return self.node(start, None, [(0.0, node, -1) for node in nodes])

    def phrase(self, start: int, chain: Chain, weight: float, inside: int) -> int:
        for label in reversed(chain):
            inside, weight = self.node(start, label, [(weight, inside, -1)]), 0.0
        return inside


def _build(mixture: Mixture, brackets: Mixed[Bracket]) -> _Builder:
    """A *child* is a word or a phrase, and a *run* is a child, or a child and then a run.

    So each tree has one derivation, and the sum over derivations is the sum over trees.
    """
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
                leaves = [forest.node(start, tag, [(log(p), -1, -1)]) for tag, p in tags]
                inside = forest.any_of(start, leaves)
            else:
                ways = [(0.0, child, runs[split]) for split, child in children[start]]
                inside = forest.node(start, None, ways)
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
    forest.node(0, ROOT, [(0.0, node, -1) for node in (phrases if top else [runs[0]])])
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
