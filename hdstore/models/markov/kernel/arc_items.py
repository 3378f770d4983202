"""The items of the last pass over dependencies, and the pruning of those in one cell.

There are the four kinds that `eisner` has, but an item also has a *state*: all that the later
factors may ask about it.
"""

from math import inf, log
from typing import NamedTuple

from hdstore.models.markov.kernel.eisner import (
    HALF,
    WANTS,
    Chart,
    CoarseModel,
    cell,
)
from hdstore.models.markov.kernel.factors import Estimates
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import Lattice
from hdstore.models.markov.kernel.tally import Tally, score_edges, settle
from hdstore.parser.compiled import inlined, subroutine

# A state is seven small numbers in one integer. Tags are options of the lattice, relations are
# numbers, and a marker is its position + 1. The last two describe the next dependent.
_BITS = 9
MAX_RELATIONS = _MASK = (1 << _BITS) - 1
OPTION, OWN_RELATION, MARKER, PREVIOUS, EARLIER, NEXT_RELATION, NEXT_OPTION = range(
    0, 7 * _BITS, _BITS
)
SENSE = (1 << MARKER) - 1  # the tag and the relation

# Columns of an item. In an arc, WORD is the dependent and OTHER its head, with -1 for the root. In
# a closed half, they are the head and the edge. The tag and relation are those of WORD, as ids.
WORD, OTHER, RELATION, TAG, KIND = range(5)


class Context(NamedTuple):
    """What the factors ask about the symbols, and about the sentence."""

    top: int  # the id of TOP
    powers: Array  # how much each kind of evidence counts
    is_marker: Array  # by a relation's id
    features: Array  # (ids, features) by a tag's id
    reaches: Array
    most_punctuation: int
    most_differing: int
    depth: Array  # (words + 1,) open brackets before each word
    punctuation: Array  # (words + 1,) punctuation before each word


class Forest(NamedTuple):
    items: Array  # (_, 5) the last is the root
    states: Array  # (_,) negative once pruned
    best: Array  # (_,) Viterbi scores, with the evidence
    edges: Array  # (_, 3) an item and its two parts, or -1
    weights: Array  # (2 × _,) each edge's weight, and then each one's with the evidence
    sizes: Array  # (3,) how many items and edges there are, and how many edges are weighed
    ranges: Array  # (4, words, words + 1, 2) each cell's first item, and its last + 1
    senses: Array  # (words, options, width) the posterior of each tag and relation of a word


class Pass(NamedTuple):
    estimates: Estimates
    rows: Array
    tally: Tally
    model: CoarseModel
    lattice: Lattice
    chart: Chart
    context: Context
    out: Forest
    threshold: float  # for the coarse posterior of an item
    beam: float  # for that of its cell, times its part of the best there


@inlined
def field(state: int, shift: int) -> int:
    return (state >> shift) & _MASK


@inlined
def posteriors_at(at: Pass, plane: int, head: int, edge: int) -> int:
    return cell(len(at.lattice.sizes) - 1, len(at.model.relations), plane, head, edge)


@inlined
def add_edge(out: Forest, first: int, state: int, left: int, right: int) -> int:
    """Adds an edge to the item from `first` on that has this state, and makes it if need be.

    Returns the item. In a full room, which is given up, that is -1, and it may still be written to.
    """
    if max(out.sizes[0], out.sizes[1]) == len(out.edges):
        out.sizes[1] = len(out.edges)
        return -1
    item, edge = first, out.sizes[1]
    out.sizes[1] += 1
    while item < out.sizes[0] and out.states[item] != state:
        item += 1
    if item == out.sizes[0]:
        out.states[item], out.best[item], out.items[item, KIND] = state, -inf, HALF
        out.sizes[0] += 1
    out.edges[edge, 0], out.edges[edge, 1], out.edges[edge, 2] = item, left, right
    out.weights[edge] = out.weights[len(out.edges) + edge] = 0.0
    return item


@inlined
def weigh_edges(at: Pass) -> None:
    """Settles the factors of the new edges."""
    out, sizes = at.out, at.out.sizes
    settle(at.estimates, at.tally, out.weights)
    if sizes[1] < len(out.edges):
        sizes[1] = sizes[2] = score_edges(out.edges, out.weights, out.best, sizes[2], sizes[1])


@inlined
def describe(at: Pass, item: int, kind: int, word: int, other: int, sense: int) -> None:
    items = at.out.items
    items[item, KIND], items[item, WORD], items[item, OTHER] = kind, word, other
    items[item, RELATION] = at.model.relations[field(sense, OWN_RELATION)]
    items[item, TAG] = at.lattice.tags[word, field(sense, OPTION)]


@inlined
def merit_of(at: Pass, head: int, item: int) -> float:
    """What the items of a cell are compared by: their score, with their head's sense weighed in."""
    out, state = at.out, at.out.states[item]
    return float(
        out.best[item] + out.senses[head, field(state, OPTION), field(state, OWN_RELATION)]
    )


@inlined
def leeway_of(at: Pass, posterior: float) -> float:
    """How far a merit may fall below the best: the less, the less likely its cell is."""
    return log(max(posterior / at.beam, 1.0))


@inlined
def close_cell(at: Pass, plane: int, head: int, edge: int, first: int, last: int) -> float:
    """Notes where a cell's weighed items are, and prunes them. Returns their best merit."""
    out, best = at.out, -inf
    out.ranges[plane, head, edge, 0], out.ranges[plane, head, edge, 1] = first, last
    if plane != WANTS:
        for item in range(first, last):
            best = max(best, merit_of(at, head, item))
        if last - first > 1:
            least = best - leeway_of(at, at.chart.sums[plane, head, edge])
            for item in range(first, last):
                if merit_of(at, head, item) < least:
                    out.states[item] = -1
    return best


@subroutine
def drop_dead_ends(out: Forest) -> None:
    """Keeps what is part of a whole tree, which is about a third, and numbers it anew."""
    edges, room, items, kept = out.edges, len(out.edges), 0, 0
    numbers = out.states  # which are no longer needed; 0 stands for unused, until it is numbered
    for item in range(out.sizes[0]):
        numbers[item] = item == out.sizes[0] - 1
    for edge in range(out.sizes[1] - 1, -1, -1):
        for child in edges[edge, 1], edges[edge, 2]:
            if child >= 0:
                numbers[child] |= numbers[edges[edge, 0]]
    for item in range(out.sizes[0]):
        for column in range(KIND + 1):
            out.items[items, column] = out.items[item, column]
        out.best[items], is_used = out.best[item], numbers[item]
        numbers[item] = items if is_used else -1
        items += is_used
    for edge in range(out.sizes[1]):
        for column in range(3):
            item = edges[edge, column]
            edges[kept, column] = numbers[item] if item >= 0 else -1
        out.weights[kept], out.weights[room + kept] = out.weights[edge], out.weights[room + edge]
        kept += edges[kept, 0] >= 0
    out.sizes[0], out.sizes[1] = items, kept
