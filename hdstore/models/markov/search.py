"""Runs the kernels on one sentence, in buffers that last from one sentence to the next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import REACHES
from hdstore.models.markov.kernel import boundaries, fine, layout
from hdstore.models.markov.kernel.cky import cky
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.pruning import outside
from hdstore.models.markov.kernel.tally import Tally
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.vectors import aligned

# A search that outgrows these is narrowed until it fits.
_MAX_CHART_BYTES = 1_000_000_000
_MAX_EDGES = 3_000_000


@dataclass(frozen=True)
class Beams:
    """What the search may pass over, each as a fraction of the best of its kind."""

    cell: float  # entries of a coarse cell
    merit: float  # the same, by their estimated posterior
    step: float  # ways to add a sibling, among those of one cell
    edge: float  # coarse edges, by posterior
    head: float  # head words, by their node's posterior times their part of its best

    def widened(self, times: float) -> "Beams":
        """The lexicalized pass grows fastest with its beams, so these widen least."""
        less = min(times, 30)
        coarse = self.cell / times, self.merit / times**2, self.step / times**2
        return Beams(*coarse, self.edge / less, self.head / less)


class Search:
    def __init__(
        self,
        symbols: Symbols,
        grammar: layout.Grammar,
        neighbours: boundaries.Neighbours,
        head_tags: Array,
    ) -> None:
        self._symbols = symbols
        self._grammar = grammar
        self._neighbours = neighbours
        self._head_tags = head_tags
        self._after = np.empty((0, 0), np.float32)
        self._max_rows = _MAX_CHART_BYTES // grammar.head[0].nbytes
        self._chart = self._new_chart(64, 100_000)
        self._pruned = self._new_pruned(64, 20_000)
        self._lexicalized = self._new_lexicalized(20_000, min(100_000, _MAX_EDGES))

    def prune(self, tags: Array, beams: Beams) -> int:
        """Fills the pruned forest and returns its number of nodes: 0 if there is no parse."""
        words = len(tags)
        if _cells(words) > len(self._chart.scale):
            self._chart = self._new_chart(words, max(len(self._chart.rows), 64 * _cells(words)))
        # Scaling a word's row changes no posterior, and brings it into the range of a float32.
        tags = (tags / tags.max(axis=1, keepdims=True, initial=1e-300)).astype(np.float32)
        outer = layout.Outside(*np.zeros((3, words + 1, self._chart.inside.shape[1]), np.float32))
        boundaries.estimate_outside(self._neighbours, tags, outer)
        self._after = outer.after
        while (
            cky(self._grammar, outer, self._chart, tags, beams.cell, beams.merit, beams.step)
            == layout.OUT_OF_ROOM
        ):
            if len(self._chart.rows) < self._max_rows:
                self._chart = self._new_chart(max(words, 64), 2 * len(self._chart.rows))
            elif beams.cell < 1:
                beams = replace(beams, cell=max(beams.cell * 10, 1e-4))
            else:
                return 0
        if _cells(words) > len(self._pruned.cell_nodes):
            self._pruned = self._new_pruned(words, len(self._pruned.nodes))
        while (
            nodes := outside(
                self._grammar, self._chart, self._pruned, words, self._symbols.root, beams.edge
            )
        ) == layout.OUT_OF_ROOM:
            self._pruned = self._new_pruned(words, 2 * len(self._pruned.nodes))
        return max(nodes, 0)

    def pruned_nodes(self, count: int) -> tuple[Array, Array]:
        """The nodes that `prune` found, and their posteriors."""
        return self._pruned.nodes[:count], self._pruned.posterior[:count]

    def forest(
        self, estimates: EstimateCache, words: fine.Words, beams: Beams
    ) -> tuple[ArrayForest, Array, Array] | None:
        """The last three fields of a `Decoder`. The forest is good until the next search."""
        nodes = self.prune(words.tags, beams)
        if not nodes:
            return None
        if nodes > len(self._lexicalized.node_items):
            self._lexicalized = self._new_lexicalized(2 * nodes, len(self._lexicalized.edges))
        sizes = np.zeros(2, np.int64)
        estimates.cover(_ids(self._symbols, self._pruned.nodes[:nodes]), words.rows)
        given = estimates.arrays, words, self._symbols.ids, REACHES, self._head_tags, self._pruned
        while (
            roots := fine.lexicalize(*given, nodes, beams.head, self._lexicalized, sizes)
        ) == layout.OUT_OF_ROOM:
            if len(self._lexicalized.edges) >= _MAX_EDGES:
                narrower = replace(beams, edge=max(beams.edge * 10, 1e-4), head=beams.head * 10)
                return self.forest(estimates, words, narrower) if beams.edge < 1 else None
            self._lexicalized = self._new_lexicalized(2 * nodes, 2 * len(self._lexicalized.edges))
        if not roots:
            return None
        out, (items, edges) = self._lexicalized, sizes.tolist()
        rows = self._pruned.nodes.take(out.items[:items, fine.NODE], axis=0)
        rows[-1] = self._pruned.nodes[0]
        rows[-1, layout.STATE] = 0  # the root item is no bracket
        forest = ArrayForest(out.edges[:edges], out.weights[:edges], out.best[:items], items - 1)
        prior = self._grammar.prior
        overall = self._after @ prior / prior.sum() + 1e-30
        return forest, rows, self._after[:, : self._symbols.phrases] / overall[:, None]

    def _new_chart(self, words: int, rows: int) -> layout.Chart:
        cells, (symbols, width) = _cells(words), self._grammar.head.shape
        states, rows = len(self._grammar.stop), min(rows, self._max_rows)
        return layout.Chart(
            inside=np.empty((cells, max(symbols, width)), np.float32),
            scale=np.empty(cells),
            alive=np.empty((cells, symbols + 1), np.int32),
            bounds=np.empty((cells, 3), np.int64),
            wants=np.empty((cells, 2, symbols), np.int32),
            rows=aligned(rows, width),
            row_state=np.empty(rows, np.int32),
            sums=aligned(states, width),
            merit=np.empty(states),
            is_open=np.zeros(states, np.bool_),
            open_states=np.empty(states, np.int64),
        )

    def _new_pruned(self, words: int, nodes: int) -> layout.Pruned:
        options = (words + 1) * 3 * len(self._symbols)
        return layout.Pruned(
            nodes=np.empty((nodes, 8), np.int64),
            posterior=np.empty(nodes),
            order=np.empty(nodes, np.int64),
            edges=np.empty((3 * nodes, 2), np.int64),
            cell_nodes=np.empty(_cells(words), np.int64),
            options=np.empty((options, 3), np.int64),
            scores=np.empty(options),
        )

    def _new_lexicalized(self, nodes: int, edges: int) -> fine.Lexicalized:
        return fine.Lexicalized(
            items=np.empty((edges, 4), np.int64),
            best=np.empty(edges),
            edges=np.empty((edges, 3), np.int64),
            weights=np.empty(edges),
            node_items=np.empty((nodes, 2), np.int64),
            usable=np.empty(edges, np.bool_),
            tally=Tally.empty(),
        )


def _ids(symbols: Symbols, nodes: Array) -> Iterator[int]:
    """Lazy, since it is seldom needed."""
    yield from symbols.ids[np.unique(nodes[:, layout.SYMBOL])].tolist()


def _cells(words: int) -> int:
    return (words + 1) * words // 2 + 1
