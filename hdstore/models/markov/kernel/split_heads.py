"""The last pass over dependencies: the forest of what `eisner` left, weighed by the whole model."""

from math import inf, log

from hdstore.models.markov.kernel.arc_items import (
    EARLIER,
    MARKER,
    NEXT_OPTION,
    NEXT_RELATION,
    OPTION,
    OWN_RELATION,
    PREVIOUS,
    SENSE,
    Pass,
    add_edge,
    close_cell,
    describe,
    drop_dead_ends,
    field,
    leeway_of,
    merit_of,
    posteriors_at,
    weigh_edges,
)
from hdstore.models.markov.kernel.arc_weights import (
    set_dependent,
    set_extent,
    set_head,
    weigh_agreement,
    weigh_dependent,
    weigh_marker,
    weigh_root,
    weigh_step,
)
from hdstore.models.markov.kernel.eisner import (
    ARC,
    CLOSED,
    HALF,
    LEFT,
    RIGHT,
    ROOT,
    WANTS,
    edge_of,
    evidence_at,
)
from hdstore.models.markov.kernel.layout import NO_PARSE, OUT_OF_ROOM
from hdstore.models.markov.kernel.tally import forget
from hdstore.parser.compiled import inlined, kernel, subroutine


@kernel
def build_forest(at: Pass) -> int:
    """Fills `at.out`, whose `ranges` and `senses` come as zeros. Returns its number of items."""
    out, n = at.out, len(at.lattice.sizes) - 1
    out.sizes[0] = out.sizes[1] = out.sizes[2] = 0
    forget(at.tally)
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
        add_edge(out, last, 0, item, -1)
    weigh_edges(at)
    if out.sizes[1] == len(out.edges):
        return OUT_OF_ROOM
    if last == first or out.best[last] == -inf:
        return NO_PARSE
    drop_dead_ends(out)
    return int(out.sizes[0])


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
                else chart.cells[posteriors_at(at, ARC, head, word) + relation]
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
                add_edge(at.out, first, option << OPTION | relation << OWN_RELATION, -1, -1)


@inlined
def _steps(at: Pass, head: int, side: int, end: int, first: int) -> None:
    """p1: from each half that begins at `first`, to STOP and to each relation that may follow."""
    out, relations = at.out, at.model.relations
    edge, last = edge_of(side, end), out.sizes[0]
    weigh_edges(at)
    best = close_cell(at, HALF, head, edge, first, last)
    set_extent(at, head, end)
    for plane in (CLOSED, WANTS):
        begun, posteriors = out.sizes[0], posteriors_at(at, plane, head, edge)
        for relation in range(1, len(relations)):
            if at.chart.cells[posteriors + relation] <= at.threshold / 2:
                continue
            alike, outcome = out.sizes[0], relations[relation] if plane == WANTS else 0
            least = best - leeway_of(at, at.chart.cells[posteriors + relation])
            for item in range(first, last):
                state = out.states[item]
                if state < 0 or (
                    merit_of(at, head, item) < least
                    if plane == WANTS
                    else field(state, OWN_RELATION) != relation
                ):
                    continue
                if plane == WANTS:
                    wants = state & ((1 << EARLIER) - 1) | relation << NEXT_RELATION
                    add_edge(out, alike, wants, item, -1)
                else:
                    made = add_edge(out, alike, state & ((1 << PREVIOUS) - 1), item, -1)
                    describe(at, made, CLOSED, head, edge, state)
                weigh_step(at, head, side, end, state, outcome)
    weigh_edges(at)
    close_cell(at, CLOSED, head, edge, last, begun)
    close_cell(at, WANTS, head, edge, begun, out.sizes[0])


@inlined
def _arcs(at: Pass, head: int, word: int) -> None:
    """p2: a half that wants a relation, and the inner half of a word that has it."""
    out, ranges, side = at.out, at.out.ranges, int(word < head)
    first, posteriors = out.sizes[0], posteriors_at(at, ARC, head, word)
    best, leeway = -inf, leeway_of(at, at.chart.arcs[head, word])
    for is_adding in (False, True):  # p2 is worked out only for the pairs that come near the best
        for split in range(edge_of(side, head), edge_of(side, word), 1 - 2 * side):
            for inner in range(ranges[CLOSED, word, split, 0], ranges[CLOSED, word, split, 1]):
                closed = out.states[inner]
                relation = field(closed, OWN_RELATION)
                if closed < 0 or at.chart.cells[posteriors + relation] <= at.threshold:
                    continue
                for item in range(ranges[WANTS, head, split, 0], ranges[WANTS, head, split, 1]):
                    if field(out.states[item], NEXT_RELATION) == relation:
                        merit = merit_of(at, head, item) + merit_of(at, word, inner)
                        best = max(best, merit)
                        if is_adding and merit >= best - leeway:
                            _attach(at, head, word, first, item, inner)
    weigh_edges(at)
    close_cell(at, ARC, head, word, first, out.sizes[0])


@inlined
def _attach(at: Pass, head: int, word: int, first: int, wants: int, inner: int) -> None:
    """Adds an edge to the arcs from `first` on."""
    closed = at.out.states[inner]
    state = at.out.states[wants] | field(closed, OPTION) << NEXT_OPTION
    describe(at, add_edge(at.out, first, state, wants, inner), ARC, word, head, closed)
    set_head(at, head, int(word < head), state)
    set_dependent(at, word, closed)
    weigh_dependent(at, word, closed)
    weigh_agreement(at)
    weigh_marker(at, closed)


@inlined
def _halves(at: Pass, head: int, side: int, end: int) -> None:
    """An arc, and the outer half of its dependent."""
    out, ranges, edge, step = at.out, at.out.ranges, edge_of(side, end), 1 - 2 * side
    first, posteriors = out.sizes[0], posteriors_at(at, HALF, head, edge)
    for word in range(head + step, end + step, step):
        for arc in range(ranges[ARC, head, word, 0], ranges[ARC, head, word, 1]):
            state = out.states[arc]
            relation = field(state, NEXT_RELATION)
            if state < 0 or at.chart.cells[posteriors + relation] <= at.threshold / 2:
                continue
            sense = field(state, NEXT_OPTION) << OPTION | relation << OWN_RELATION
            grown = (
                state & ((1 << PREVIOUS) - 1)
                | relation << PREVIOUS
                | field(state, PREVIOUS) << EARLIER
            )
            if at.context.is_marker[at.model.relations[relation]] and not field(state, MARKER):
                grown |= (word + 1) << MARKER
            for outer in range(ranges[CLOSED, word, edge, 0], ranges[CLOSED, word, edge, 1]):
                closed = out.states[outer]
                if closed >= 0 and closed & SENSE == sense:
                    add_edge(out, first, grown, arc, outer)
                    if field(closed, MARKER):
                        set_head(at, head, side, state)
                        set_dependent(at, word, closed)
                        weigh_marker(at, closed)


@inlined
def _roots(at: Pass, head: int) -> None:
    """A word's two halves, over the whole sentence."""
    out, ranges, n = at.out, at.out.ranges, len(at.lattice.sizes) - 1
    first = out.sizes[0]
    for left in range(ranges[CLOSED, head, 0, 0], ranges[CLOSED, head, 0, 1]):
        sense = out.states[left] & SENSE
        if out.states[left] < 0 or at.chart.roots[head, field(sense, OWN_RELATION)] <= at.threshold:
            continue
        for right in range(ranges[CLOSED, head, n, 0], ranges[CLOSED, head, n, 1]):
            if out.states[right] >= 0 and out.states[right] & SENSE == sense:
                describe(at, add_edge(out, first, sense, left, right), ARC, head, -1, sense)
                weigh_root(at, head, sense)
