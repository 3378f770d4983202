"""A sentence's forest over unsplit symbols: found by the unsplit grammar, pruned by finer ones.

This is the coarse-to-fine parsing of Petrov and Klein (2007).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdstore.models.latent import coarse
from hdstore.models.latent.binarize import START, Symbol
from hdstore.models.latent.blocks import round_up
from hdstore.models.latent.weights import Doubles, Floats, Ints
from hdstore.parser.vectors import LANES

ROOT_ITEM = 1
_KINDS = ("nothing", "phrase", "tag", "part")


@dataclass(frozen=True)
class RuleForest:
    """Unlike an ArrayForest it has rules in place of weights, which every grammar gives anew."""

    edges: Ints  # [edges, 4]: parent, left and right item, and rule; children first
    items: Ints  # [items, 3]: start, end and symbol

    @cached_property
    def leaves(self) -> Ints:
        """The items of tags."""
        built = np.bincount(self.edges[:, 0], minlength=len(self.items))
        return np.flatnonzero(built == 0)[1:]


def prune(forest: RuleForest, posteriors: Doubles, threshold: float) -> RuleForest:
    edges, items = _prune(forest.edges, len(forest.items), posteriors, threshold)
    return RuleForest(edges, forest.items[items])


def _prune(edges: Ints, size: int, posteriors: Doubles, threshold: float) -> tuple[Ints, Ints]:
    """The edges that stay, renumbered, and the old number of each of their items."""
    edges = edges.copy()
    kept, numbers, items = (np.zeros(n, np.int64) for n in (len(edges), size, 2 * len(edges) + 2))
    count = coarse.prune(edges, posteriors, threshold, kept, numbers, items)
    return edges[kept > 0], items[:count]


class CoarseParser:
    """Numbers symbols and rules as `coarse.Chart` wants them, and its results back again."""

    def __init__(self, symbols: list[Symbol], rules: Ints, weights: Floats) -> None:
        """`rules` are rows of parent, left and right symbol."""
        depths = np.array([symbol.depth for symbol in symbols])
        kinds = np.array([_KINDS.index(symbol.kind) for symbol in symbols]) + len(_KINDS) * depths
        self._symbol_order = np.argsort(kinds, kind="stable")
        ends = np.searchsorted(kinds[self._symbol_order], np.arange(1, len(_KINDS)), side="right")
        *vector_ends, self._size = round_up(np.append(ends[:2], len(symbols)), LANES).tolist()
        self._rule_order = np.lexsort((rules[:, 0], -depths[rules[:, 0]]))
        parents, lefts, rights = np.argsort(self._symbol_order)[rules[self._rule_order]].T
        firsts = np.flatnonzero(np.diff(parents, prepend=-1))
        self._grammar = (
            *vector_ends,
            int(ends[2]),
            np.column_stack([parents[firsts], firsts, np.append(firsts[1:], len(rules))]),
            (lefts * self._size + rights).astype(np.uint32),
            weights[self._rule_order],
        )

    def parse(self, tags: Floats, threshold: float) -> RuleForest | None:
        """`tags` [words, symbols] holds P(word | tag). None if there is no parse."""
        words, symbols = tags.shape
        inside = np.zeros((words, words + 1, self._size), np.float32)
        inside[np.arange(words), np.arange(words) + 1, :symbols] = tags[:, self._symbol_order]
        scale, pairs = np.zeros((words, words + 1)), np.zeros(self._size**2, np.float32)
        chart = coarse.Chart._make((*self._grammar, inside, scale, pairs, np.empty(words)))
        coarse.fill_inside(chart)
        if inside[0, words, START] < 1e-30:
            return None
        count, room = -1, 2000 * words
        while count < 0:
            outside, edges = np.zeros(inside.shape, np.float32), np.empty((room, 4), np.int64)
            outside[0, words, START] = 1 / inside[0, words, START]
            count = coarse.list_edges(chart, outside, threshold, edges)
            room *= 4
        edges, items = _prune(edges[:count][::-1], inside.size, np.ones(count), 0.0)
        edges[:, 3] = self._rule_order[edges[:, 3]]
        starts, ends, sorted_symbols = np.unravel_index(items, inside.shape)
        return RuleForest(
            edges, np.column_stack([starts, ends, self._symbol_order[sorted_symbols]])
        )
