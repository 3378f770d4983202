"""The last pass over dependencies: the forest of what `eisner` left, weighed by the whole model.

It has the same four kinds of item, but an item also has a *state*: all that the later factors may
ask about it. An edge has two weights: its part of log P(tree), and that with the evidence added.
"""

from math import inf, log
from typing import NamedTuple

from hdstore.models.markov.kernel import factors
from hdstore.models.markov.kernel.eisner import (
    ARC,
    CLOSED,
    HALF,
    LEFT,
    RIGHT,
    ROOT,
    WANTS,
    Chart,
    CoarseModel,
    cell,
    edge_of,
    evidence_at,
)
from hdstore.models.markov.kernel.factors import Estimates, Memo, log_factor
from hdstore.models.markov.kernel.layout import NO_PARSE, OUT_OF_ROOM, Array
from hdstore.models.markov.kernel.tagger import EMISSION, LEXICON, POSTERIOR, Lattice
from hdstore.parser.compiled import inlined, kernel, subroutine

# A state is seven small numbers in one integer. Tags are options of the lattice, relations are
# numbers, and a marker is its position + 1. The last two describe the next dependent.
_BITS = 9
MAX_RELATIONS = _MASK = (1 << _BITS) - 1
_TAG, _RELATION, _MARKER, _PREVIOUS, _EARLIER, _NEXT_RELATION, _NEXT_TAG = range(
    0, 7 * _BITS, _BITS
)
_SENSE = (1 << _MARKER) - 1  # the tag and the relation
_SENSES = _SENSE | -1 << _NEXT_RELATION  # those of a head, and of its next dependent

# Columns of an item. In an arc, WORD is the dependent and OTHER its head, with -1 for the root. In
# a closed half, they are the head and the edge. The tag and relation are those of WORD, as ids.
WORD, OTHER, RELATION, TAG, KIND = range(5)
# Places in `Context.powers`.
POWERS = ("tagger", "marker", "valency", "next_word", "edge_word", "agreement", "relation")
_TAGGER, _MARKED, _VALENCY, _NEXT_WORD, _EDGE_WORD, _AGREEMENT, _OWN_RELATION = range(7)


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
    attachments: Array  # (_, 2) of an arc: the weight and the evidence that its two senses decide
    edges: Array  # (_, 3) an item and its two parts, or -1
    weights: Array  # (2, _)
    sizes: Array  # (2,) how many items and edges there are
    ranges: Array  # (4, words, words + 1, 2) each cell's first item, and its last + 1
    senses: Array  # (words, options, width) the posterior of each tag and relation of a word


class Pass(NamedTuple):
    estimates: Estimates
    rows: Array
    memo: Memo
    model: CoarseModel
    lattice: Lattice
    chart: Chart
    context: Context
    out: Forest
    threshold: float  # for the coarse posterior of an item
    beam: float  # for that of its cell, times its part of the best there


@kernel
def build_forest(at: Pass) -> int:
    """Fills `at.out`, whose `ranges` and `senses` come as zeros. Returns its number of items."""
    out, n = at.out, len(at.lattice.sizes) - 1
    out.sizes[0] = out.sizes[1] = 0
    for word in range(n):
        _weigh_senses(at, word)
    for length in range(n):
        for head in range(n):
            for side in range(2):
                end = head + (1 - 2 * side) * length
                if not 0 <= end < n:
                    continue
                if length and at.chart.arcs[head, end] > at.threshold:
                    _arcs(at, head, end)
                if at.chart.sums[HALF, head, edge_of(side, end)] <= at.threshold / 2:
                    continue
                first = out.sizes[0]
                if length:
                    _halves(at, head, side, end)
                else:
                    _bare_halves(at, head)
                if out.sizes[0] > first:
                    _steps(at, head, side, end, first)
        if out.sizes[1] == len(out.edges):
            return OUT_OF_ROOM
    first = out.sizes[0]
    for head in range(n):
        if at.chart.arcs[n, head] > at.threshold:
            _roots(at, head)
    last = out.sizes[0]
    for item in range(first, last):
        _add(out, last, 0, item, -1, 0.0, 0.0)
    if out.sizes[1] == len(out.edges):
        return OUT_OF_ROOM
    return int(out.sizes[0]) if last > first else NO_PARSE


@inlined
def _field(state: int, shift: int) -> int:
    return (state >> shift) & _MASK


@inlined
def _posteriors(at: Pass, plane: int, head: int, edge: int) -> int:
    return cell(len(at.lattice.sizes) - 1, len(at.model.relations), plane, head, edge)


@inlined
def _add(
    out: Forest, first: int, state: int, left: int, right: int, weight: float, evidence: float
) -> int:
    """Adds an edge to the item from `first` on that has this state, and makes it if need be."""
    if weight + evidence == -inf or out.sizes[1] == len(out.edges):
        return -1
    item, edge = first, out.sizes[1]
    while item < out.sizes[0] and out.states[item] != state:
        item += 1
    if item == out.sizes[0]:
        out.states[item], out.best[item], out.items[item, KIND] = state, -inf, HALF
        out.sizes[0] += 1
    parts = (out.best[left] if left >= 0 else 0.0) + (out.best[right] if right >= 0 else 0.0)
    out.best[item] = max(out.best[item], weight + evidence + parts)
    out.edges[edge, 0], out.edges[edge, 1], out.edges[edge, 2] = item, left, right
    out.weights[0, edge], out.weights[1, edge] = weight, weight + evidence
    out.sizes[1] += 1
    return item


@inlined
def _describe(at: Pass, item: int, kind: int, word: int, other: int, sense: int) -> None:
    if item >= 0:
        items = at.out.items
        items[item, KIND], items[item, WORD], items[item, OTHER] = kind, word, other
        items[item, RELATION] = at.model.relations[_field(sense, _RELATION)]
        items[item, TAG] = at.lattice.tags[word, _field(sense, _TAG)]


@inlined
def _merit(at: Pass, head: int, item: int) -> float:
    """What the items of a cell are compared by: their score, with their head's sense weighed in."""
    out, state = at.out, at.out.states[item]
    return float(out.best[item] + out.senses[head, _field(state, _TAG), _field(state, _RELATION)])


@inlined
def _leeway(at: Pass, posterior: float) -> float:
    """How far a merit may fall below the best: the less, the less likely its cell is."""
    return log(max(posterior / at.beam, 1.0))


@inlined
def _close_cell(at: Pass, plane: int, head: int, edge: int, first: int) -> float:
    """Notes where a cell's items are, and prunes them. Returns their best merit."""
    out, best = at.out, -inf
    out.ranges[plane, head, edge, 0], out.ranges[plane, head, edge, 1] = first, out.sizes[0]
    if plane != WANTS:
        for item in range(first, out.sizes[0]):
            best = max(best, _merit(at, head, item))
        if out.sizes[0] - first > 1:
            least = best - _leeway(at, at.chart.sums[plane, head, edge])
            for item in range(first, out.sizes[0]):
                if _merit(at, head, item) < least:
                    out.states[item] = -1
    return best


@subroutine
def _weigh_senses(at: Pass, word: int) -> None:
    """Shares the posterior of each relation among the word's tags. Leaves logarithms, or -inf."""
    chart, lattice, senses = at.chart, at.lattice, at.out.senses
    n, width = len(lattice.sizes) - 1, len(at.model.relations)
    for head in range(n + 1):
        if head == word or chart.arcs[head, word] <= at.threshold:
            continue
        side = ROOT if head == n else LEFT if word < head else RIGHT
        for relation in range(width):
            posterior = (
                chart.roots[word, relation]
                if head == n
                else chart.cells[_posteriors(at, ARC, head, word) + relation]
            )
            if posterior > at.threshold:
                total = 0.0
                for option in range(lattice.sizes[word]):
                    total += chart.evidence[
                        evidence_at(lattice, width, word, option, side) + relation
                    ]
                for option in range(lattice.sizes[word]):
                    share = (
                        chart.evidence[evidence_at(lattice, width, word, option, side) + relation]
                        / total
                    )
                    senses[word, option, relation] += posterior * share
    for option in range(lattice.sizes[word]):
        for relation in range(width):
            posterior = senses[word, option, relation]
            senses[word, option, relation] = log(posterior) if posterior > at.threshold else -inf


@inlined
def _bare_halves(at: Pass, head: int) -> None:
    first = at.out.sizes[0]
    for option in range(at.lattice.sizes[head]):
        for relation in range(len(at.model.relations)):
            if at.out.senses[head, option, relation] > -inf:
                _add(at.out, first, option << _TAG | relation << _RELATION, -1, -1, 0.0, 0.0)


@inlined
def _set_head(at: Pass, head: int, side: int, state: int) -> None:
    event = at.memo.event
    tag = at.lattice.tags[head, _field(state, _TAG)]
    event[factors.HEAD_WORD], event[factors.SIDE] = head, side + 1
    event[factors.HEAD_TAG], event[factors.HEAD_CHILD] = tag, at.model.upos[tag]
    event[factors.LABEL] = at.model.relations[_field(state, _RELATION)]


@inlined
def _set_dependent(at: Pass, word: int, state: int) -> None:
    event = at.memo.event
    event[factors.TAG] = at.lattice.tags[word, _field(state, _TAG)]
    event[factors.UPOS] = at.model.upos[event[factors.TAG]]
    event[factors.SIBLING] = at.model.relations[_field(state, _RELATION)]


@inlined
def _log(at: Pass, factor: int, outcome: int) -> float:
    return log_factor(at.estimates, at.rows, at.memo, factor, outcome, 0.0)


@inlined
def _steps(at: Pass, head: int, side: int, end: int, first: int) -> None:
    """p1: from each half that begins at `first`, to STOP and to each relation that may follow."""
    out, event, context, relations = at.out, at.memo.event, at.context, at.model.relations
    edge, last = edge_of(side, end), out.sizes[0]
    best = _close_cell(at, HALF, head, edge, first)
    start, stop = min(head, end), max(head, end) + 1
    event[factors.REACH] = context.reaches[min(stop - start - 1, len(context.reaches) - 1)]
    event[factors.BRACKETS] = max(-1, min(1, context.depth[stop] - context.depth[start]))
    event[factors.PUNCTUATION] = min(
        context.punctuation[stop] - context.punctuation[start], context.most_punctuation
    )
    for plane in (CLOSED, WANTS):
        begun, posteriors = out.sizes[0], _posteriors(at, plane, head, edge)
        for relation in range(1, len(relations)):
            if at.chart.cells[posteriors + relation] <= at.threshold / 2:
                continue
            alike, outcome = out.sizes[0], relations[relation] if plane == WANTS else 0
            least = best - _leeway(at, at.chart.cells[posteriors + relation])
            for item in range(first, last):
                state = out.states[item]
                if state < 0 or (
                    _merit(at, head, item) < least
                    if plane == WANTS
                    else _field(state, _RELATION) != relation
                ):
                    continue
                _set_head(at, head, side, state)
                event[factors.PREVIOUS] = relations[_field(state, _PREVIOUS)]
                event[factors.EARLIER] = relations[_field(state, _EARLIER)]
                weight = _log(at, factors.P_SIBLING, outcome)
                evidence = context.powers[_VALENCY] * _log(at, factors.BY_VALENCY, outcome)
                event[factors.HEAD_WORD] = end + 1 - 2 * side  # past either end, no word
                evidence += context.powers[_NEXT_WORD] * _log(at, factors.BY_NEXT_WORD, outcome)
                event[factors.HEAD_WORD] = end
                evidence += context.powers[_EDGE_WORD] * _log(at, factors.BY_EDGE_WORD, outcome)
                if plane == WANTS:
                    state = state & ((1 << _EARLIER) - 1) | relation << _NEXT_RELATION
                    _add(out, alike, state, item, -1, weight, evidence)
                else:
                    made = _add(
                        out, alike, state & ((1 << _PREVIOUS) - 1), item, -1, weight, evidence
                    )
                    _describe(at, made, CLOSED, head, edge, state)
        _close_cell(at, plane, head, edge, begun)


@inlined
def _dependent(at: Pass, word: int, state: int) -> tuple[float, float]:
    """p2 or ptop for the event at hand, and the evidence of the word itself."""
    event, powers, option = at.memo.event, at.context.powers, _field(state, _TAG)
    options = at.lattice.options
    weight = _log(at, factors.P_UPOS, event[factors.UPOS])
    weight += _log(at, factors.P_TAG, event[factors.TAG])
    weight += log(options[word, option, EMISSION]) + log_factor(
        at.estimates, at.rows, at.memo, factors.P_WORD, word, options[word, option, LEXICON]
    )
    head, event[factors.HEAD_WORD] = event[factors.HEAD_WORD], word
    relation = at.model.relations[_field(state, _RELATION)]
    evidence = powers[_OWN_RELATION] * _log(at, factors.BY_RELATION, relation)
    event[factors.HEAD_WORD] = head
    return weight, evidence + powers[_TAGGER] * log(options[word, option, POSTERIOR])


@inlined
def _marked(at: Pass, state: int) -> float:
    """What the marker in a dependent's closed half says of the arc at hand."""
    marker = _field(state, _MARKER) - 1
    return (
        0.0
        if marker < 0
        else float(at.context.powers[_MARKED]) * _log(at, factors.BY_MARKER, marker)
    )


@inlined
def _agreement(at: Pass) -> float:
    features, event, differing = at.context.features, at.memo.event, 0
    for feature in range(features.shape[1]):
        ours, theirs = (
            features[event[factors.HEAD_TAG], feature],
            features[event[factors.TAG], feature],
        )
        differing += (ours != theirs) & (ours > 0) & (theirs > 0)
    outcome = min(differing, at.context.most_differing)
    return float(at.context.powers[_AGREEMENT]) * _log(at, factors.BY_AGREEMENT, outcome)


@inlined
def _arcs(at: Pass, head: int, word: int) -> None:
    """p2: a half that wants a relation, and the inner half of a word that has it."""
    out, ranges, side = at.out, at.out.ranges, int(word < head)
    first, posteriors = out.sizes[0], _posteriors(at, ARC, head, word)
    best, leeway = -inf, _leeway(at, at.chart.arcs[head, word])
    for is_adding in (False, True):  # p2 is worked out only for the pairs that come near the best
        for split in range(edge_of(side, head), edge_of(side, word), 1 - 2 * side):
            for inner in range(ranges[CLOSED, word, split, 0], ranges[CLOSED, word, split, 1]):
                closed = out.states[inner]
                relation = _field(closed, _RELATION)
                if closed < 0 or at.chart.cells[posteriors + relation] <= at.threshold:
                    continue
                for item in range(ranges[WANTS, head, split, 0], ranges[WANTS, head, split, 1]):
                    if _field(out.states[item], _NEXT_RELATION) == relation:
                        merit = _merit(at, head, item) + _merit(at, word, inner)
                        best = max(best, merit)
                        if is_adding and merit >= best - leeway:
                            _attach(at, head, word, first, item, inner)
    _close_cell(at, ARC, head, word, first)


@inlined
def _attach(at: Pass, head: int, word: int, first: int, wants: int, inner: int) -> None:
    """Adds an edge to the arcs from `first` on. Those with the same two senses share their p2."""
    out, closed = at.out, at.out.states[inner]
    state, alike = out.states[wants] | _field(closed, _TAG) << _NEXT_TAG, first
    while alike < out.sizes[0] and (out.states[alike] ^ state) & _SENSES:
        alike += 1
    _set_head(at, head, int(word < head), state)
    _set_dependent(at, word, closed)
    if alike < out.sizes[0]:
        weight, evidence = out.attachments[alike, 0], out.attachments[alike, 1]
    else:
        weight, evidence = _dependent(at, word, closed)
        evidence += _agreement(at)
    made = _add(out, first, state, wants, inner, weight, evidence + _marked(at, closed))
    if made >= 0:
        out.attachments[made, 0], out.attachments[made, 1] = weight, evidence
        _describe(at, made, ARC, word, head, closed)


@inlined
def _halves(at: Pass, head: int, side: int, end: int) -> None:
    """An arc, and the outer half of its dependent."""
    out, ranges, edge, step = at.out, at.out.ranges, edge_of(side, end), 1 - 2 * side
    first, posteriors = out.sizes[0], _posteriors(at, HALF, head, edge)
    for word in range(head + step, end + step, step):
        for arc in range(ranges[ARC, head, word, 0], ranges[ARC, head, word, 1]):
            state = out.states[arc]
            relation = _field(state, _NEXT_RELATION)
            if state < 0 or at.chart.cells[posteriors + relation] <= at.threshold / 2:
                continue
            sense = _field(state, _NEXT_TAG) << _TAG | relation << _RELATION
            grown = (
                state & ((1 << _PREVIOUS) - 1)
                | relation << _PREVIOUS
                | _field(state, _PREVIOUS) << _EARLIER
            )
            if at.context.is_marker[at.model.relations[relation]] and not _field(state, _MARKER):
                grown |= (word + 1) << _MARKER
            for outer in range(ranges[CLOSED, word, edge, 0], ranges[CLOSED, word, edge, 1]):
                closed = out.states[outer]
                if closed >= 0 and closed & _SENSE == sense:
                    if _field(closed, _MARKER):
                        _set_head(at, head, side, state)
                        _set_dependent(at, word, closed)
                    _add(out, first, grown, arc, outer, 0.0, _marked(at, closed))


@inlined
def _roots(at: Pass, head: int) -> None:
    """ptop, and the root's relation, over a word's two halves."""
    out, ranges, event, n = at.out, at.out.ranges, at.memo.event, len(at.lattice.sizes) - 1
    first = out.sizes[0]
    for left in range(ranges[CLOSED, head, 0, 0], ranges[CLOSED, head, 0, 1]):
        sense = out.states[left] & _SENSE
        if out.states[left] < 0 or at.chart.roots[head, _field(sense, _RELATION)] <= at.threshold:
            continue
        for column in range(len(event)):
            event[column] = 0
        _set_dependent(at, head, sense)
        relation = event[factors.SIBLING]
        event[factors.HEAD_WORD], event[factors.SIBLING] = -1, at.context.top
        weight, evidence = _dependent(at, head, sense)
        event[factors.LABEL], event[factors.HEAD_TAG] = at.context.top, event[factors.TAG]
        event[factors.HEAD_WORD] = head
        weight += _log(at, factors.P_HEAD, relation)
        for right in range(ranges[CLOSED, head, n, 0], ranges[CLOSED, head, n, 1]):
            if out.states[right] >= 0 and out.states[right] & _SENSE == sense:
                made = _add(out, first, sense, left, right, weight, evidence)
                _describe(at, made, ARC, head, -1, sense)
