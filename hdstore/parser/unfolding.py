"""From a chart to a weighted forest, top down, so that only what a parse uses is built.

A model may condition on more than labels: on the parent's label, or on a head word. That is the
`context` of a constituent, and the forest has a node for each context that an entry of the chart
is wanted in. A rule hands a context down too, from which its children's contexts follow.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from hdstore.errors import HdstoreError
from hdstore.parser.chart import LEAF, Chart, Span
from hdstore.parser.forest import ROOT_NODE, Forest, Item
from hdstore.parser.kbest import Edge
from hdstore.parser.results import ChartEntry, Constituent
from hdstore.parser.rules import EMPTY_PREFIX, Symbol, Word

MAX_FOREST_EDGES = 1_500_000

Choice = tuple[float, Hashable]  # a log weight, and a context
Expansion = tuple[float, int, Hashable]  # a log weight, a right side, and the context handed down

_NO_CONTEXT: Sequence[Choice] = ((0.0, None),)


class ForestTooLargeError(HdstoreError):
    """A sentence that is too ambiguous for the memory that an exact search may take."""


def check_size(edges: int) -> None:
    if edges > MAX_FOREST_EDGES:
        raise ForestTooLargeError(f"its forest has over {MAX_FOREST_EDGES:,} edges; split it")


class Weights:
    """Weighs each rule by its own probability. Models that have contexts override this."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart

    def roots(self) -> Sequence[Choice]:
        """The contexts that the whole sentence can have."""
        return _NO_CONTEXT

    def contexts(self, label: str, start: int, end: int) -> Sequence[Hashable]:
        """The contexts over which a constituent's own score is summed, to show it in the chart."""
        return (None,)

    def expansions(self, label: str, start: int, end: int, context: Any) -> Iterable[Expansion]:
        """The rules that can build a constituent in a context."""
        return [
            (rule.logprob, prefix, None) for rule, prefix in self.chart.rules(label, start, end)
        ]

    def choices(self, handed: Any, slot: int, label: str, start: int, end: int) -> Sequence[Choice]:
        """The contexts that the child in a slot can have."""
        return _NO_CONTEXT


def unfold(weights: Weights, tokens: Sequence[str]) -> Forest:
    """The forest of the parses in `weights.chart`, with the words spelled as in `tokens`."""
    whole = 0, len(tokens), weights.chart.grammar.start
    tops = [(whole, weights.roots())] if weights.chart.covers(*whole) else []
    return _Unfolding(weights, tokens).forest(tops)


def chart_entries(
    weights: Weights, tokens: Sequence[str], parses: Forest | None
) -> list[ChartEntry]:
    """All that the chart holds, narrow spans first, whether or not any of `parses` uses it."""
    tops = [
        ((start, end, label), [(0.0, context) for context in weights.contexts(label, start, end)])
        for start, end, label in sorted(weights.chart.entries())
    ]
    posteriors = parses.posteriors() if parses else {}
    entries = [
        entry
        for entry in _Unfolding(weights, tokens).forest(tops).entries(posteriors)
        # An empty label fits between any two words.
        if entry.start < entry.end or entry.constituent in posteriors
    ]
    return sorted(entries, key=lambda entry: (entry.end - entry.start, entry.start, entry.label))


class _Unfolding:
    def __init__(self, weights: Weights, tokens: Sequence[str]) -> None:
        self._weights = weights
        self._chart = weights.chart
        self._grammar = weights.chart.grammar
        # The root comes first, then one node for each word.
        self._items: list[Item] = [None, *tokens]
        self._edges: list[list[Edge]] = [[]]
        self._edges += [[(0.0, ())] for _ in tokens]
        self._numbers: dict[tuple[str | int, int, int, Hashable], int] = {}
        self._children: dict[tuple[Symbol, int, int, Hashable, int], tuple[float, int] | None] = {}
        self._unbuilt: list[tuple[int, tuple[str | int, int, int, Hashable]]] = []

    def forest(self, tops: Iterable[tuple[Span, Sequence[Choice]]]) -> Forest:
        """The forest whose root is any one of `tops`."""
        for (start, end, label), choices in tops:
            self._edges[ROOT_NODE] += self._choice_edges(choices, label, start, end)
        size = 0
        while self._unbuilt:
            node, (what, start, end, context) = self._unbuilt.pop()
            edges = self._edges[node]
            if isinstance(what, int):
                self._add_splits(edges, 0.0, what, start, end, context)
            else:
                if (shown := self._grammar.shown.get(what, what)) is not None:
                    self._items[node] = Constituent(shown, start, end)
                for weight, prefix, handed in self._weights.expansions(what, start, end, context):
                    self._add_splits(edges, weight, prefix, start, end, handed)
            size += len(edges)
            check_size(size)
        return Forest(self._edges, self._items)

    def _node(self, what: str | int, start: int, end: int, context: Hashable) -> int:
        """The node for a label or a prefix. Its edges are built later."""
        key = what, start, end, context
        node = self._numbers.get(key)
        if node is None:
            node = self._numbers[key] = self._new_node([])
            self._unbuilt.append((node, key))
        return node

    def _new_node(self, edges: list[Edge]) -> int:
        self._edges.append(edges)
        self._items.append(None)
        return len(self._edges) - 1

    def _add_splits(
        self, edges: list[Edge], weight: float, prefix: int, start: int, end: int, handed: Hashable
    ) -> None:
        """An edge for each way to cut a prefix into its last child and what comes before."""
        if prefix in (LEAF, EMPTY_PREFIX):
            edges.append((weight, (end,) if prefix == LEAF else ()))
            return
        grammar = self._grammar
        symbol, shorter, slot = (
            grammar.last[prefix],
            grammar.shorter[prefix],
            grammar.length[prefix],
        )
        for middle in self._chart.splits(prefix, start, end):
            right = self._child(symbol, middle, end, handed, slot)
            if right is None:
                continue
            if slot == 1:
                edges.append((weight + right[0], (right[1],)))
            elif slot > 2:
                before = self._node(shorter, start, middle, handed)
                edges.append((weight + right[0], (before, right[1])))
            elif left := self._child(grammar.last[shorter], start, middle, handed, 1):
                edges.append((weight + left[0] + right[0], (left[1], right[1])))

    def _child(
        self, symbol: Symbol, start: int, end: int, handed: Hashable, slot: int
    ) -> tuple[float, int] | None:
        """The weight and node of a child, or None if the model allows it no context."""
        key = symbol, start, end, handed, slot
        if key in self._children:
            return self._children[key]
        child: tuple[float, int] | None = None
        if isinstance(symbol, Word):
            child = 0.0, end
        elif len(choices := self._weights.choices(handed, slot, symbol, start, end)) == 1:
            child = choices[0][0], self._node(symbol, start, end, choices[0][1])
        elif choices:
            child = 0.0, self._new_node(self._choice_edges(choices, symbol, start, end))
        self._children[key] = child
        return child

    def _choice_edges(
        self, choices: Sequence[Choice], label: str, start: int, end: int
    ) -> list[Edge]:
        return [(weight, (self._node(label, start, end, context),)) for weight, context in choices]
