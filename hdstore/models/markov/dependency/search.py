"""Runs the three passes on one sentence, in buffers that last from one sentence to the next."""

from dataclasses import dataclass, replace
from sqlite3 import Connection

import numpy as np

from hdstore.models.markov.dependency.coarse_model import read_coarse_model
from hdstore.models.markov.dependency.events import (
    MOST_DIFFERING,
    MOST_PUNCTUATION,
    punctuation_counts,
)
from hdstore.models.markov.dependency.one_tree import keep_one_tree
from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.dependency.tagging import OPTIONS, Tagger
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import REACHES, bracket_depths
from hdstore.models.markov.kernel import arc_items, eisner
from hdstore.models.markov.kernel.arc_weights import POWERS
from hdstore.models.markov.kernel.eisner_outside import fill_outside
from hdstore.models.markov.kernel.layout import NO_PARSE, OUT_OF_ROOM, Array
from hdstore.models.markov.kernel.relations import RelationMemo, weigh_relations
from hdstore.models.markov.kernel.split_heads import build_forest
from hdstore.models.markov.kernel.tally import Tally
from hdstore.models.markov.symbols import Symbols
from hdstore.models.settings import STRENGTH
from hdstore.parser.arc_forest import ArcForest
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.results import Sentence
from hdstore.parser.vectors import aligned

_RELATION_SLOTS = 8_191  # a prime
_FIRST_CELLS = 1 << 22  # so that the chart seldom has to move to fresh pages
_MAX_EDGES = 3_200_000
_MOST_NARROWING = 4.0
_SELDOM = 16.0  # times the beam for arcs: see `eisner.Chart`
_WIDER = (1.0, 10.0, 1e3, 1e7)


@dataclass(frozen=True)
class Beams:
    """What the search may pass over, in a sentence whose words have one likely tag each."""

    tag: float  # a word's tags, beside its likeliest
    arc: float  # arcs and halves, by their coarse posterior
    cell: float  # states, by their cell's coarse posterior times their part of its best

    def widened(self, times: float) -> "Beams":
        return Beams(self.tag / times, self.arc / times, self.cell / times)


@dataclass(frozen=True)
class Found:
    """A sentence's forest, good until the next search."""

    arcs: ArcForest  # whose weights add up to log P(tree)
    with_evidence: ArrayForest  # the same edges
    items: Array  # (nodes, 5) as `arc_items` describes them


class Search:
    def __init__(
        self, connection: Connection, symbols: Symbols, tags: TagSet, estimates: EstimateCache
    ) -> None:
        self._estimates = estimates
        self._tally = Tally.empty()
        self.tagger = Tagger(symbols, tags, estimates, self._tally)
        self._model = read_coarse_model(symbols, tags, estimates)
        self._relations = RelationMemo.empty(_RELATION_SLOTS, len(self._model.relations))
        settings = dict(connection.execute("SELECT name, value FROM settings"))
        names = [f"markov_{name}_power" for name in POWERS]
        for name in names:
            STRENGTH.require(name, settings.get(name))
        self._context = (
            *(int(symbols.ids[symbols.root]), np.array([settings[name] for name in names])),
            *(tags.is_marker, tags.features, REACHES, MOST_PUNCTUATION, MOST_DIFFERING),
        )
        self._cells = aligned(_FIRST_CELLS)
        self._room = _new_room(_MAX_EDGES)

    def forest(self, sentence: Sentence, beams: Beams) -> Found | None:
        """Widens the beams until they leave a tree. None if they never do, or leave too many."""
        for times in _WIDER:
            count = self._build(sentence, beams.widened(times))
            if count != NO_PARSE:
                return None if count == OUT_OF_ROOM else _found(self._room)
        return None

    def one_tree(self, sentence: Sentence, beams: Beams) -> Found | None:
        """A forest in which only the tags are left to choose."""
        beams = replace(beams, cell=1e-300)  # or a word's two halves might keep different tags
        return _found(self._room) if self._build(sentence, beams, one_tree=True) > 0 else None

    def _build(self, sentence: Sentence, beams: Beams, one_tree: bool = False) -> int:
        """Fills the room, and returns what `build_forest` does."""
        arrays, rows = self._estimates.arrays, self._estimates.rows(sentence.tokens)
        if (lattice := self.tagger.lattice(sentence, rows, beams.tag)) is None:
            return NO_PARSE
        n, words = len(rows) - 1, [self._estimates.token(one).folded for one in sentence.tokens]
        # Where words keep many tags the forest grows with their pairs, so it is pruned harder.
        pairs = min((sum(lattice.sizes[:n].tolist()) / n) ** 2, _MOST_NARROWING)
        arc, cell = beams.arc * pairs, beams.cell * pairs**2
        chart = self._new_chart(n, arc, 0.0 if one_tree else _SELDOM * beams.arc)
        coarse = self._model, lattice, chart
        weigh_relations(
            arrays, rows, self._tally, self._relations, self._model, lattice, chart.evidence
        )
        if not (scale := eisner.fill_inside(*coarse)):
            return NO_PARSE
        if one_tree:
            keep_one_tree(*coarse)
        else:
            fill_outside(*coarse, scale)
        context = arc_items.Context(
            *self._context, bracket_depths(words), punctuation_counts(words)
        )
        senses = np.zeros((n, OPTIONS, len(self._model.relations)), np.float32)
        out = self._room._replace(ranges=np.zeros((4, n, n + 1, 2), np.int32), senses=senses)
        return build_forest(
            arc_items.Pass(arrays, rows, self._tally, *coarse, context, out, arc, cell)
        )

    def _new_chart(self, n: int, beam: float, seldom: float) -> eisner.Chart:
        width = len(self._model.relations)
        size = (eisner.PLANES * n * (n + 1) + 3) * width
        if size > len(self._cells):
            self._cells = aligned(2 * size)  # pages never written cost no memory
        shapes = (4, n, n + 1), n * OPTIONS * 3 * width, (n + 1, n), (n, width)
        sums, evidence, arcs, roots = (np.zeros(one, np.float32) for one in shapes)
        return eisner.Chart(self._cells[:size], sums, evidence, arcs, roots, beam, seldom)


def _new_room(edges: int) -> arc_items.Forest:
    """Pages that are never written cost no memory. The last two fields depend on the sentence."""
    return arc_items.Forest(
        items=np.empty((edges, 5), np.int32),
        states=np.empty(edges, np.int64),
        best=np.empty(edges),
        edges=np.empty((edges, 3), np.int64),
        weights=np.empty(2 * edges),
        sizes=np.zeros(3, np.int64),
        ranges=np.empty(0),
        senses=np.empty(0),
    )


def _found(out: arc_items.Forest) -> Found:
    count, edges, _ = out.sizes.tolist()
    items = out.items[:count]
    forest = ArrayForest.scored(out.edges[:edges], out.weights[:edges], count, count - 1)
    nodes = (items[:, arc_items.KIND] == eisner.ARC).nonzero()[0]
    arcs = ArcForest(forest, nodes, items[nodes, : arc_items.KIND])
    with_evidence = out.weights[len(out.edges) :][:edges]
    return Found(arcs, forest._replace(weights=with_evidence, best=out.best[:count]), items)
