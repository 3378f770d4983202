"""The second pass, which prunes: inside probabilities of split heads (Eisner and Satta 1999).

Its model knows a head by its likeliest UPOS alone. A *half* is a head with its dependents on one
side, as far as some word. Each cell is a vector over the relations, in which 0 is none:

    half[h, e][r]   = Σ_d arc[h, d][r] · closed[d, e][r]          its last dependent is an r
    wants[h, e][r]  = Σ_p half[h, e][p] · P(r | p)                its next one will be
    closed[h, e][r] = Σ_p half[h, e][p] · P(STOP | p) · fit(p, r)   it is complete, and h is an r
    arc[h, d][r]    = pair(h, d, r) · Σ_m wants[h, m][r] · closed[d, m ± 1][r]
"""

from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import Lattice
from hdstore.parser.compiled import inlined, kernel, subroutine
from hdstore.parser.vectors import LANES, add_product, add_scaled, clear, dot, multiply, set_scaled

# Planes of the chart. The outside pass leaves posteriors in the first four.
HALF, WANTS, CLOSED, ARC, WANTS_OUTSIDE, CLOSED_OUTSIDE, ARC_OUTSIDE = range(7)
PLANES = 7
RIGHT, LEFT, ROOT = range(3)

# Each of these is a multiple of the chart's beam.
_SMALL_PART = 2.0  # of a cell, beside its largest part
_UNLIKELY_LAST = 2.0  # a last dependent's relation, beside its whole half

_SHORT_HALF = 4  # words, beside the head
_RANGE = 1e9  # the cells of each width are kept within this factor of 1


class CoarseModel(NamedTuple):
    """Flat tables, whose last index is a relation's number. U is the number of a UPOS."""

    relations: Array  # (width,) the id of each relation; the first and the padding are 0
    upos: Array  # by a tag's id, the id of its UPOS
    numbers: Array  # and the number
    classes: int  # how many UPOS there are
    step: Array  # [U of the head, side, last relation] P(relation | these)
    close: Array  # [U of the head, side, last relation] P(STOP | these) · fit
    attach: Array  # [U of the head, side, U] P(U | relation, these) / P(U)
    root: Array  # [U] P(relation | TOP) · P(U | relation, TOP) / P(U)


class Chart(NamedTuple):
    cells: Array  # flat: [plane, head, edge], then three vectors to work with
    sums: Array  # (4, words, words + 1) of each cell in the first four planes; it comes as zeros
    evidence: Array  # flat: [word, its tag, side] what word and tag say of the relation
    arcs: Array  # (words + 1, words) each arc's posterior, likewise; the last row is the root's
    roots: Array  # (words, width) the posterior of each root and its relation, likewise
    beam: float  # the least posterior that is of interest
    seldom: float  # a half is kept short if its head is less likely than this to take a dependent


@inlined
def cell(words: int, width: int, plane: int, head: int, edge: int) -> int:
    return ((plane * words + head) * (words + 1) + edge) * width


@inlined
def edge_of(side: int, word: int) -> int:
    """Where a half that reaches this word ends: between words, so that the two sides never meet."""
    return word + (side == RIGHT)


@inlined
def evidence_at(lattice: Lattice, width: int, word: int, option: int, side: int) -> int:
    return int(((word * lattice.tags.shape[1] + option) * 3 + side) * width)


@kernel
def fill_inside(model: CoarseModel, lattice: Lattice, chart: Chart) -> float:
    """Fills the chart and its roots. Returns the scale for `fill_outside`, or 0 for no tree."""
    scale = _inside(model, lattice, chart)
    return scale if _seed_outside(model, lattice, chart) else 0.0


@inlined
def times_pair(
    model: CoarseModel,
    lattice: Lattice,
    chart: Chart,
    head: int,
    word: int,
    source: int,
    target: int,
    scale: float,
) -> None:
    """cells[target] = scale · pair(head, word) · cells[source]"""
    cells, width, side = chart.cells, len(model.relations), int(word < head)
    pair = len(cells) - width
    clear(cells, pair, width)
    row = (model.numbers[lattice.tags[head, 0]] * 2 + side) * model.classes
    for option in range(lattice.sizes[word]):
        attach = (row + model.numbers[lattice.tags[word, option]]) * width
        add_product(
            cells,
            pair,
            model.attach,
            attach,
            chart.evidence,
            evidence_at(lattice, width, word, option, side),
            width,
        )
    multiply(cells, pair, cells, source, width)
    set_scaled(cells, target, cells, pair, width, scale)


@inlined
def cell_at(model: CoarseModel, chart: Chart, plane: int, head: int, edge: int) -> int:
    return cell(chart.sums.shape[1], len(model.relations), plane, head, edge)


@inlined
def is_built(chart: Chart, head: int, side: int, length: int) -> bool:
    """Articles and the like head no long half. Such a cell holds anything, but its sum is 0."""
    return length <= _SHORT_HALF or chart.sums[WANTS, head, edge_of(side, head)] >= chart.seldom


@inlined
def note_sum(model: CoarseModel, chart: Chart, plane: int, head: int, edge: int) -> float:
    """Notes the sum of a cell, and returns it."""
    cells, width = chart.cells, len(model.relations)
    ones = len(cells) - 3 * width
    total: float = dot(cells, cell_at(model, chart, plane, head, edge), cells, ones, width, LANES)
    chart.sums[plane, head, edge] = total
    return total


@subroutine
def _inside(model: CoarseModel, lattice: Lattice, chart: Chart) -> float:
    """Returns what each arc was multiplied by, to stay in the range of a float32."""
    cells, n, width, scale = chart.cells, len(lattice.sizes) - 1, len(model.relations), 3.0
    for one in range(len(cells) - 3 * width, len(cells) - 2 * width):
        cells[one] = 1
    for length in range(n):
        largest = 0.0
        for head in range(n):
            for side in range(2):
                end = head + (1 - 2 * side) * length
                if 0 <= end < n and is_built(chart, head, side, length):
                    _arc_inside(model, lattice, chart, head, side, end, scale)
                    largest = max(largest, _half_inside(model, lattice, chart, head, side, end))
        if largest > 0 and not 1 / _RANGE < largest < _RANGE:
            change = largest ** (-1 / length)
            scale *= change
            _rescale(model, chart, length, change)
    return scale


@inlined
def least_split(chart: Chart, head: int, side: int, end: int) -> float:
    """The sums of an arc's two parts bound their product. Below this, it is not worth taking."""
    sums, largest = chart.sums, np.float32(0)
    for split in range(edge_of(side, head), edge_of(side, end), 1 - 2 * side):
        largest = max(largest, sums[WANTS, head, split] * sums[CLOSED, end, split])
    return float(largest) * chart.beam * _SMALL_PART


@inlined
def least_last(chart: Chart, head: int, side: int, end: int) -> float:
    """Likewise for the two parts of a half."""
    sums, largest, out, edge = chart.sums, np.float32(0), 1 - 2 * side, edge_of(side, end)
    for word in range(head + out, end + out, out):
        largest = max(largest, sums[ARC, head, word] * sums[CLOSED, word, edge])
    return float(largest) * chart.beam * _SMALL_PART


@inlined
def _arc_inside(
    model: CoarseModel, lattice: Lattice, chart: Chart, head: int, side: int, end: int, scale: float
) -> None:
    cells, sums, width = chart.cells, chart.sums, len(model.relations)
    arc, least = cell_at(model, chart, ARC, head, end), least_split(chart, head, side, end)
    clear(cells, arc, width)
    for split in range(edge_of(side, head), edge_of(side, end), 1 - 2 * side):
        if sums[WANTS, head, split] * sums[CLOSED, end, split] > least:
            wants = cell_at(model, chart, WANTS, head, split)
            add_product(
                cells, arc, cells, wants, cells, cell_at(model, chart, CLOSED, end, split), width
            )
    times_pair(model, lattice, chart, head, end, arc, arc, scale)
    note_sum(model, chart, ARC, head, end)


@inlined
def _half_inside(
    model: CoarseModel, lattice: Lattice, chart: Chart, head: int, side: int, end: int
) -> float:
    """Fills the half, and what it wants and how it closes. Returns its sum."""
    cells, sums, width = chart.cells, chart.sums, len(model.relations)
    out, edge, least = 1 - 2 * side, edge_of(side, end), least_last(chart, head, side, end)
    half = cell_at(model, chart, HALF, head, edge)
    wants, closed = (
        cell_at(model, chart, WANTS, head, edge),
        cell_at(model, chart, CLOSED, head, edge),
    )
    for vector in (half, wants, closed):
        clear(cells, vector, width)
    cells[half] = end == head
    for word in range(head + out, end + out, out):
        if sums[ARC, head, word] * sums[CLOSED, word, edge] > least:
            arc = cell_at(model, chart, ARC, head, word)
            add_product(
                cells, half, cells, arc, cells, cell_at(model, chart, CLOSED, word, edge), width
            )
    total = note_sum(model, chart, HALF, head, edge)
    row = (model.numbers[lattice.tags[head, 0]] * 2 + side) * width
    unlikely = np.float32(total * min(chart.beam * _UNLIKELY_LAST, 1 / width))
    for last in range(width):
        part = cells[half + last]
        if part > unlikely:
            add_scaled(cells, wants, model.step, (row + last) * width, width, part)
            add_scaled(cells, closed, model.close, (row + last) * width, width, part)
        else:
            cells[half + last] = 0
    note_sum(model, chart, WANTS, head, edge)
    note_sum(model, chart, CLOSED, head, edge)
    return total


@subroutine
def _rescale(model: CoarseModel, chart: Chart, longest: int, change: float) -> None:
    """As if each arc so far had been multiplied by `change`."""
    for length in range(1, longest + 1):
        times = np.float32(change**length)
        for left in range(chart.sums.shape[1] - length):
            for plane in (HALF, WANTS, CLOSED, ARC):
                for head, edge in (left, left + length + (plane != ARC)), (left + length, left):
                    chart.sums[plane, head, edge] *= times
                    first = cell_at(model, chart, plane, head, edge)
                    set_scaled(chart.cells, first, chart.cells, first, len(model.relations), times)


@subroutine
def _seed_outside(model: CoarseModel, lattice: Lattice, chart: Chart) -> bool:
    cells, n, width, total = chart.cells, len(lattice.sizes) - 1, len(model.relations), 0.0
    for head in range(n):
        for edge in (0, n):
            if chart.sums[CLOSED, head, edge] == 0:
                clear(cells, cell(n, width, CLOSED, head, edge), width)
        for option in range(lattice.sizes[head]):
            row = model.numbers[lattice.tags[head, option]] * width
            add_product(
                chart.roots,
                head * width,
                model.root,
                row,
                chart.evidence,
                evidence_at(lattice, width, head, option, ROOT),
                width,
            )
        left, right = cell(n, width, CLOSED, head, 0), cell(n, width, CLOSED, head, n)
        for relation in range(width):
            total += (
                float(chart.roots[head, relation])
                * cells[left + relation]
                * cells[right + relation]
            )
    if not 0 < total < np.inf:
        return False
    clear(cells, cell(n, width, WANTS_OUTSIDE, 0, 0), 3 * n * (n + 1) * width)
    for head in range(n):
        for relation in range(width):
            weight = chart.roots[head, relation] / total
            left = cells[cell(n, width, CLOSED, head, 0) + relation]
            right = cells[cell(n, width, CLOSED, head, n) + relation]
            cells[cell(n, width, CLOSED_OUTSIDE, head, 0) + relation] = weight * right
            cells[cell(n, width, CLOSED_OUTSIDE, head, n) + relation] = weight * left
            chart.roots[head, relation] = weight * left * right
            chart.arcs[n, head] += weight * left * right
    return True
