"""Runs the three passes on one sentence, in buffers that last from one sentence to the next."""

from dataclasses import dataclass
from math import log
from sqlite3 import Connection

import numpy as np

from hdstore.models.markov.dependency.coarse_model import read_coarse_model
from hdstore.models.markov.dependency.events import (
    MOST_DIFFERING,
    MOST_PUNCTUATION,
    punctuation_counts,
)
from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.dependency.tagging import OPTIONS, Tagger
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import REACHES, bracket_depths
from hdstore.models.markov.kernel import eisner, split_heads
from hdstore.models.markov.kernel.factors import Memo
from hdstore.models.markov.kernel.layout import NO_PARSE, OUT_OF_ROOM, Array
from hdstore.models.markov.kernel.tagger import Lattice
from hdstore.models.markov.symbols import Symbols
from hdstore.models.settings import STRENGTH
from hdstore.parser.arc_forest import ArcForest
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.results import Sentence

_MEMO_SLOTS = 1 << 15
_MAX_EDGES = 3_200_000


@dataclass(frozen=True)
class Beams:
    """What the search may pass over."""

    tag: float  # a word's tags, beside its likeliest
    arc: float  # arcs and halves, by their coarse posterior
    cell: float  # the states of one cell, beside its best


@dataclass(frozen=True)
class Found:
    """A sentence's forest, good until the next search."""

    arcs: ArcForest  # whose weights add up to log P(tree)
    with_evidence: ArrayForest  # the same edges
    items: Array  # (nodes, 5) as `split_heads` describes them


class Search:
    def __init__(
        self, connection: Connection, symbols: Symbols, tags: TagSet, estimates: EstimateCache
    ) -> None:
        self._estimates = estimates
        self._memo = Memo.empty(_MEMO_SLOTS)
        self.tagger = Tagger(symbols, tags, estimates, self._memo)
        self._model = read_coarse_model(symbols, tags, estimates)
        settings = dict(connection.execute("SELECT name, value FROM settings"))
        names = [f"markov_{name}_power" for name in split_heads.POWERS]
        for name in names:
            STRENGTH.require(name, settings.get(name))
        self._context = (
            *(int(symbols.ids[symbols.root]), np.array([settings[name] for name in names])),
            *(tags.is_marker, tags.features, REACHES, MOST_PUNCTUATION, MOST_DIFFERING),
        )
        self._cells = np.empty(0, np.float32)
        self._room = _new_room(100_000)

    def forest(self, sentence: Sentence, beams: Beams) -> Found | None:
        """None if these beams leave no tree, or too many."""
        rows = self._estimates.rows(sentence.tokens)
        lattice = self.tagger.lattice(sentence, rows, beams.tag)
        if lattice is None or (chart := self._coarse_chart(rows, lattice)) is None:
            return None
        n, words = len(rows) - 1, [self._estimates.token(one).folded for one in sentence.tokens]
        context = split_heads.Context(
            *self._context, bracket_depths(words), punctuation_counts(words)
        )
        given = self._estimates.arrays, rows, self._memo, self._model, lattice, chart, context
        while True:
            senses = np.zeros((n, OPTIONS, len(self._model.relations)), np.float32)
            out = split_heads.Forest(*self._room, np.zeros((4, n, n + 1, 2), np.int32), senses)
            count = split_heads.build_forest(
                split_heads.Pass(*given, out, beams.arc, log(beams.cell))
            )
            if count != OUT_OF_ROOM or len(out.edges) >= _MAX_EDGES:
                return None if count in (NO_PARSE, OUT_OF_ROOM) else _found(out)
            self._room = _new_room(2 * len(out.edges))

    def _coarse_chart(self, rows: Array, lattice: Lattice) -> eisner.Chart | None:
        n, width = len(rows) - 1, len(self._model.relations)
        size = (eisner.PLANES * n * (n + 1) + 2) * width
        if size > len(self._cells):
            self._cells = np.empty(2 * size, np.float32)  # pages never written cost no memory
        shapes = n * OPTIONS * 3 * width, (n + 1, n), (n, width)
        chart = eisner.Chart(self._cells[:size], *(np.empty(one, np.float32) for one in shapes))
        given = self._estimates.arrays, rows, self._memo.event, self._model, lattice, chart
        return chart if eisner.arc_posteriors(*given) else None


def _new_room(edges: int) -> tuple[Array, Array, Array, Array, Array, Array]:
    """The fields of a `split_heads.Forest` that do not depend on the sentence."""
    of_items = np.empty((edges, 5), np.int32), np.empty(edges, np.int64), np.empty(edges)
    return *of_items, np.empty((edges, 3), np.int64), np.empty((2, edges)), np.zeros(2, np.int64)


def _found(out: split_heads.Forest) -> Found:
    count, edges = out.sizes.tolist()
    items = out.items[:count]
    forest = ArrayForest.scored(out.edges[:edges], out.weights[0, :edges], count, count - 1)
    nodes = np.flatnonzero(items[:, split_heads.KIND] == eisner.ARC)
    arcs = ArcForest(forest, nodes, items[nodes, : split_heads.KIND])
    return Found(
        arcs, forest._replace(weights=out.weights[1, :edges], best=out.best[:count]), items
    )
