"""Chooses trees from a lexicalized forest."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import log

import numpy as np

from hdstore.parser.array_forest import best_derivation, inside_outside
from hdstore.models.markov.kernel.layout import COMPLETE, END, START, STATE, SYMBOL, Array
from hdstore.models.markov.search import HeadedForest
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.kbest import ArrayForest, Derivation, derivations
from hdstore.parser.array_kbest import Graph, list_trees
from hdstore.parser.results import ChartEntry
from hdstore.trees.tree import Tree

# The model is too sure of itself, so its weights are flattened before brackets are counted.
_POWER = 0.7
# A bracket is worth having if it is more likely right than wrong.
_BRACKET_COST = 0.5
# Between trees that are about as safe, the likelier wins.
_PER_LOG_PROBABILITY = 0.02


class Chooser:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        labels, self._label_numbers = np.unique(symbols.labels, return_inverse=True)
        self._labels: list[str] = labels.tolist()

    def logprob(self, forest: HeadedForest) -> float:
        """The sum over the forest's derivations."""
        inside, _ = _inside_outside(forest, 1.0)
        return float(forest.best[-1]) + log(inside[-1, 0])

    def safest_tree(self, forest: HeadedForest, tokens: Sequence[str]) -> Tree:
        """The derivation with the most expected correct brackets, less the wrong ones."""
        _, posterior = _inside_outside(forest, _POWER)
        nodes, edges = forest.nodes, forest.edges
        complete = nodes[:, STATE] == COMPLETE
        bracket = (nodes[:, START] * (len(tokens) + 1) + nodes[:, END]) * len(self._symbols)
        bracket += self._label_numbers[nodes[:, SYMBOL]]
        closing = np.flatnonzero(complete[edges[:, 0]])
        item, child = edges[closing, 0], edges[closing, 1]
        # A bracket right over its twin, as in (NP (NP ...)), must earn its place by itself.
        is_twin = complete[child] & (bracket[child] == bracket[item])
        _, group = np.unique(2 * bracket[item] + is_twin, return_inverse=True)
        gains = forest.weights * _PER_LOG_PROBABILITY
        gains[closing] += np.bincount(group, posterior[closing])[group] - _BRACKET_COST

        choice, found = np.empty((2, len(nodes)), np.int64)
        count = best_derivation(edges, gains, np.empty(len(nodes)), choice, found)
        items = edges[found[:count], 0]
        return self._tree(nodes[items[complete[items]]], tokens)

    def _tree(self, nodes: Array, tokens: Sequence[str]) -> Tree:
        """From complete nodes, each after its parent."""
        labels, phrases = self._symbols.labels, self._symbols.phrases
        preorder = nodes[np.argsort(nodes[:, START], kind="stable")][:, [START, END, SYMBOL]]
        built: list[tuple[int, Tree]] = []
        for start, end, symbol in reversed(preorder.tolist()):
            children: list[Tree | str] = [] if symbol < phrases else [tokens[start]]
            while symbol < phrases and built and built[-1][0] < end:
                children.append(built.pop()[1])
            built.append((start, Tree(labels[symbol], tuple(children))))
        return built[0][1]

    def likeliest_trees(
        self, forest: HeadedForest, tokens: Sequence[str], limit: int
    ) -> Iterator[Tree]:
        """The distinct trees among the `limit` best derivations. Equal subtrees are one object."""
        order = np.argsort(forest.edges[:, 0], kind="stable")
        item, left, right = forest.edges[order].T
        first_edge = np.searchsorted(item, np.arange(len(forest.best) + 1))
        graph = ArrayForest(first_edge, left, right, forest.weights[order], forest.best)
        starts, states, symbols = forest.nodes[:, [START, STATE, SYMBOL]].T.tolist()
        built: dict[Derivation, tuple[Tree, ...]] = {}
        made: dict[tuple[object, ...], Tree] = {}
        listed = set()
        for root in islice(derivations(graph, len(starts) - 1), limit):
            pending = [root]
            while pending:
                children = pending[-1].children
                if missing := [child for child in children if child not in built]:
                    pending += missing
                    continue
                derivation = pending.pop()
                node = derivation.node
                if children and starts[children[0].node] != starts[node]:
                    children = children[::-1]
                parts = sum([built[child] for child in children], ())
                if states[node] == COMPLETE:
                    label = self._symbols.labels[symbols[node]]
                    key = label, starts[node], *map(id, parts)
                    parts = (made.setdefault(key, Tree(label, parts or (tokens[starts[node]],))),)
                built[derivation] = parts
            if id(tree := built[root][0]) not in listed:
                listed.add(id(tree))
                yield tree

    def candidates(
        self, forest: HeadedForest, tokens: Sequence[str], limit: int
    ) -> list[tuple[Tree, float]]:
        """The same trees from a compiled search, which suits a small `limit`, with their scores."""
        nodes = forest.nodes
        labels = np.where(nodes[:, STATE] == COMPLETE, self._label_numbers[nodes[:, SYMBOL]], -1)
        graph = Graph(
            forest.edges, forest.weights, forest.best, nodes[:, START], labels, len(nodes) - 1
        )
        return list_trees(graph, self._labels, tokens, limit)

    def chart(self, forest: HeadedForest) -> list[ChartEntry]:
        """Each label over each span. Its inside probability is that of its likeliest head."""
        inside, _ = _inside_outside(forest, 1.0)
        found: dict[tuple[int, int, str], tuple[float, float]] = {}
        for item in np.flatnonzero((forest.nodes[:, STATE] == COMPLETE) & (inside[:, 1] > 0)):
            start, end, symbol = forest.nodes[item, [START, END, SYMBOL]].tolist()
            key = end - start, start, self._symbols.labels[symbol]
            logprob, posterior = found.get(key, (-np.inf, 0.0))
            logprob = max(logprob, float(forest.best[item]) + log(inside[item, 0]))
            found[key] = logprob, posterior + float(inside[item, 1])
        return [
            ChartEntry(start, start + width, label, logprob, min(posterior, 1.0))
            for (width, start, label), (logprob, posterior) in sorted(found.items())
        ]


def _inside_outside(forest: HeadedForest, power: float) -> tuple[Array, Array]:
    inside, posterior = np.empty((len(forest.best), 2)), np.empty(len(forest.edges))
    inside_outside(forest.edges, forest.weights, forest.best, power, inside, posterior)
    return inside, posterior
