"""Trees, and a chart, from the lexicalized forest of one sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel.brackets import find_brackets
from hdstore.models.markov.kernel.layout import COMPLETE, END, START, STATE, SYMBOL, Array
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.array_forest import ArrayForest, pooled
from hdstore.parser.array_kbest import k_best_trees
from hdstore.parser.results import ChartEntry, Constituent
from hdstore.trees.tree import Tree

# The model is too sure of itself, so its weights are flattened before brackets are counted.
_POWER = 0.7
# The model chooses to end a phrase without seeing the next word. So that word's tag is evidence.
_FOLLOWED_POWER = 0.12
# A bracket is worth having if it is about as likely right as wrong.
_BRACKET_COST = 0.47
# Between trees of about the same risk, the likelier wins.
_PER_LOG_PROBABILITY = 0.008


class BracketMarginals(NamedTuple):
    logprob: float  # log P(sentence)
    brackets: dict[tuple[int, int, str, bool], float]  # by start, end, label, is over its twin
    tags: list[dict[str, float]]  # for each word


@dataclass(frozen=True)
class Decoder:
    symbols: Symbols
    tokens: Sequence[str]
    forest: ArrayForest
    nodes: Array  # for each node of the forest, the row of the pruned forest that it refines
    # (words + 1, phrases) P(the tag that begins here | the phrase ends here) / P(that tag)
    followed: Array

    def _brackets(self) -> tuple[Array, Array, Array]:
        """The edges that close a bracket, whether each is over its twin, and its marginal."""
        forest, nodes, labels = self.forest, self.nodes, self.symbols.label_numbers
        closing, keys = np.empty((2, len(forest.edges)), np.int64)
        weights = forest.weights.copy()
        given = forest.edges, nodes, labels, self.followed, _FOLLOWED_POWER
        count = find_brackets(*given, closing, keys, weights)
        closing, keys = closing[:count], keys[:count]
        of_edge = forest.reweighted(weights).marginals(_POWER).edges
        return closing, keys % 2 == 1, pooled(of_edge[closing], keys)

    def marginals(self) -> BracketMarginals:
        closing, is_twin, marginals = self._brackets()
        rows = self.nodes[self.forest.edges[closing, 0]][:, [START, END, SYMBOL]]
        found = BracketMarginals(self.forest.log_total(), {}, [{} for _ in self.tokens])
        # A tag and a phrase may have one label, and then share their marginal.
        columns = rows.tolist(), is_twin.tolist(), marginals.tolist()
        for (start, end, symbol), twin, marginal in zip(*columns, strict=True):
            if symbol < self.symbols.phrases:
                found.brackets[start, end, self.symbols.labels[symbol], twin] = marginal
            else:
                found.tags[start][self.symbols.labels[symbol]] = marginal
        return found

    def minimum_risk_tree(self) -> Tree:
        """Minimum Bayes risk: most expected correct brackets, less wrong ones (Goodman 1996)."""
        nodes, edges = self.nodes, self.forest.edges
        closing, _, marginals = self._brackets()
        gains = self.forest.weights * _PER_LOG_PROBABILITY
        gains[closing] += marginals - _BRACKET_COST
        items = edges[self.forest.best_derivation(gains), 0]
        return self._tree(nodes[items[nodes[items, STATE] == COMPLETE]])

    def _tree(self, nodes: Array) -> Tree:
        """From complete nodes, each after its parent."""
        labels, phrases = self.symbols.labels, self.symbols.phrases
        preorder = nodes[np.argsort(nodes[:, START], kind="stable")][:, [START, END, SYMBOL]]
        built: list[tuple[int, Tree]] = []
        for start, end, symbol in reversed(preorder.tolist()):
            children: list[Tree | str] = [] if symbol < phrases else [self.tokens[start]]
            while symbol < phrases and built and built[-1][0] < end:
                children.append(built.pop()[1])
            built.append((start, Tree(labels[symbol], tuple(children))))
        return built[0][1]

    def k_best(self, derivations: int) -> list[tuple[Tree, float]]:
        """The distinct trees of that many best derivations, each with the score of its best."""
        nodes, symbols = self.nodes, self.symbols
        labels = np.where(nodes[:, STATE] == COMPLETE, symbols.label_numbers[nodes[:, SYMBOL]], -1)
        return k_best_trees(
            self.forest, nodes[:, START], labels, symbols.distinct_labels, self.tokens, derivations
        )

    def chart(self) -> list[ChartEntry]:
        """Each label over each span. Its scores and children are those of its likeliest head."""
        marginals = self.forest.marginals()
        inside = self.forest.log_inside()
        _, back_pointers = self.forest.viterbi(self.forest.weights)
        alike: dict[Constituent, list[int]] = {}
        is_used = (self.nodes[:, STATE] == COMPLETE) & (marginals.nodes > 0)
        for node in np.flatnonzero(is_used).tolist():
            alike.setdefault(self._constituent(node), []).append(node)
        entries = []
        for one in sorted(alike, key=lambda one: (one.end - one.start, one.start, one.label)):
            node = max(alike[one], key=inside.__getitem__)
            scores = inside[node], min(marginals.nodes[alike[one]].sum(), 1), self.forest.best[node]
            logprob, posterior, best = map(float, scores)
            children = self._children(node, back_pointers) or (self.tokens[one.start],)
            entries.append(
                ChartEntry(one.start, one.end, one.label, logprob, posterior, best, children)
            )
        return entries

    def _constituent(self, node: int) -> Constituent:
        row = self.nodes[node].tolist()
        return Constituent(self.symbols.labels[row[SYMBOL]], row[START], row[END])

    def _children(self, node: int, back_pointers: Array) -> tuple[Constituent, ...]:
        found, pending = [], [node]
        while pending:
            for child in self.forest.edges[back_pointers[pending.pop()], 1:].tolist():
                if child >= 0 and self.nodes[child, STATE] == COMPLETE:
                    found.append(self._constituent(child))
                elif child >= 0:
                    pending.append(child)
        return tuple(sorted(found, key=lambda child: child.start))
