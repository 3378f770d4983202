"""The second pass: inside and outside over split heads (Eisner and Satta 1999), to prune.

Its model knows a head by its likeliest UPOS alone. A *half* is a head with its dependents on one
side, as far as some word. Each cell is a vector over the relations, in which 0 is none:

    half[h, e][r]   = Σ_d arc[h, d][r] · closed[d, e][r]          its last dependent is an r
    wants[h, e][r]  = Σ_p half[h, e][p] · P(r | p)                its next one will be
    closed[h, e][r] = Σ_p half[h, e][p] · P(STOP | p) · fit(p, r)   it is complete, and h is an r
    arc[h, d][r]    = pair(h, d, r) · Σ_m wants[h, m][r] · closed[d, m ± 1][r]
"""

from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel.factors import (
    BY_RELATION,
    HEAD_WORD,
    OUTCOME,
    SIDE,
    TAG,
    UPOS,
    Estimates,
    factor_value,
)
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import POSTERIOR, Lattice
from hdstore.parser.compiled import in_place_kernel, inlined, subroutine
from hdstore.parser.vectors import LANES, add_product, add_scaled, clear, dot, multiply

# Planes of the chart. The outside pass leaves posteriors in the first four.
HALF, WANTS, CLOSED, ARC, _WANTS_OUTSIDE, _CLOSED_OUTSIDE, _ARC_OUTSIDE = range(7)
PLANES = 7
RIGHT, LEFT, ROOT = range(3)

_UNLIKELY_LAST = 1e-3  # beside a half's likeliest last dependent
_NEGLIGIBLE = 1e-7
_RANGE = 1e6  # the cells of each width are kept within this factor of 1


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
    cells: Array  # flat: [plane, head, edge], then two vectors to work in
    evidence: Array  # flat: [word, its tag, side] what word and tag say of the relation
    arcs: Array  # (words + 1, words) each arc's posterior; the last row is the root's
    roots: Array  # (words, width) the posterior of each root and its relation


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


@in_place_kernel
def arc_posteriors(
    estimates: Estimates,
    rows: Array,
    event: Array,
    model: CoarseModel,
    lattice: Lattice,
    chart: Chart,
) -> bool:
    """Fills the chart with posteriors. False if the sentence has no tree."""
    _weigh_relations(estimates, rows, event, model, lattice, chart.evidence)
    scale = _inside(model, lattice, chart)
    if not _seed_outside(model, lattice, chart):
        return False
    _outside(model, lattice, chart, scale)
    return True


@subroutine
def _weigh_relations(
    estimates: Estimates,
    rows: Array,
    event: Array,
    model: CoarseModel,
    lattice: Lattice,
    evidence: Array,
) -> None:
    width = len(model.relations)
    for word in range(len(lattice.sizes) - 1):
        event[HEAD_WORD] = word
        for option in range(lattice.sizes[word]):
            tag = event[TAG] = lattice.tags[word, option]
            event[UPOS] = model.upos[tag]
            for side in range(3):
                event[SIDE] = (side + 1) % 3
                at = evidence_at(lattice, width, word, option, side)
                for relation in range(width):
                    event[OUTCOME], ratio = model.relations[relation], 0.0
                    if event[OUTCOME] and (
                        side != ROOT or model.root[model.numbers[tag] * width + relation] > 0
                    ):
                        ratio = factor_value(estimates, rows, BY_RELATION, event, 0.0)
                    evidence[at + relation] = ratio * lattice.options[word, option, POSTERIOR]


@inlined
def _times_pair(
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
    clear(cells, target, width)
    add_scaled(cells, target, cells, pair, width, scale)


@subroutine
def _inside(model: CoarseModel, lattice: Lattice, chart: Chart) -> float:
    """Returns what each arc was multiplied by, to stay in the range of a float32."""
    cells, n, width, scale = chart.cells, len(lattice.sizes) - 1, len(model.relations), 3.0
    for length in range(n):
        largest = 0.0
        for head in range(n):
            for side in range(2):
                out = 1 - 2 * side
                end = head + out * length
                if not 0 <= end < n:
                    continue
                edge = edge_of(side, end)
                half, arc = cell(n, width, HALF, head, edge), cell(n, width, ARC, head, end)
                for plane in (HALF, WANTS, CLOSED, _WANTS_OUTSIDE, _CLOSED_OUTSIDE):
                    clear(cells, cell(n, width, plane, head, edge), width)
                clear(cells, arc, width)
                clear(cells, cell(n, width, _ARC_OUTSIDE, head, end), width)
                cells[half] = length == 0
                for split in range(edge_of(side, head), edge, out):
                    add_product(
                        cells,
                        arc,
                        cells,
                        cell(n, width, WANTS, head, split),
                        cells,
                        cell(n, width, CLOSED, end, split),
                        width,
                    )
                _times_pair(model, lattice, chart, head, end, arc, arc, scale)
                for word in range(head + out, end + out, out):
                    add_product(
                        cells,
                        half,
                        cells,
                        cell(n, width, ARC, head, word),
                        cells,
                        cell(n, width, CLOSED, word, edge),
                        width,
                    )
                likeliest = np.float32(0)
                for last in range(width):
                    likeliest = max(likeliest, cells[half + last])
                largest = max(largest, likeliest)
                row = (model.numbers[lattice.tags[head, 0]] * 2 + side) * width
                wants, closed = (
                    cell(n, width, WANTS, head, edge),
                    cell(n, width, CLOSED, head, edge),
                )
                for last in range(width):
                    inside = cells[half + last]
                    if inside > likeliest * _UNLIKELY_LAST:
                        add_scaled(cells, wants, model.step, (row + last) * width, width, inside)
                        add_scaled(cells, closed, model.close, (row + last) * width, width, inside)
                    else:
                        cells[half + last] = 0
        if largest > 0 and not 1 / _RANGE < largest < _RANGE:
            change = largest ** (-1 / length)
            scale *= change
            _rescale(cells, n, width, length, change)
    return scale


@subroutine
def _rescale(cells: Array, n: int, width: int, longest: int, change: float) -> None:
    """As if each arc so far had been multiplied by `change`."""
    for length in range(1, longest + 1):
        times = np.float32(change**length)
        for left in range(n - length):
            for plane in (HALF, WANTS, CLOSED, ARC):
                rightward = cell(n, width, plane, left, left + length + (plane != ARC))
                leftward = cell(n, width, plane, left + length, left)
                for relation in range(width):
                    cells[rightward + relation] *= times
                    cells[leftward + relation] *= times


@subroutine
def _seed_outside(model: CoarseModel, lattice: Lattice, chart: Chart) -> bool:
    cells, n, width, total = chart.cells, len(lattice.sizes) - 1, len(model.relations), 0.0
    for head in range(n):
        clear(chart.roots, head * width, width)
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
    for head in range(n):
        chart.arcs[n, head] = 0
        for relation in range(width):
            weight = chart.roots[head, relation] / total
            left = cells[cell(n, width, CLOSED, head, 0) + relation]
            right = cells[cell(n, width, CLOSED, head, n) + relation]
            cells[cell(n, width, _CLOSED_OUTSIDE, head, 0) + relation] = weight * right
            cells[cell(n, width, _CLOSED_OUTSIDE, head, n) + relation] = weight * left
            chart.roots[head, relation] = weight * left * right
            chart.arcs[n, head] += weight * left * right
    return True


@subroutine
def _outside(model: CoarseModel, lattice: Lattice, chart: Chart, scale: float) -> None:
    cells, n, width = chart.cells, len(lattice.sizes) - 1, len(model.relations)
    outside = len(cells) - 2 * width
    for length in range(n - 1, -1, -1):
        for head in range(n):
            for side in range(2):
                out = 1 - 2 * side
                end = head + out * length
                if not 0 <= end < n:
                    continue
                edge = edge_of(side, end)
                half = cell(n, width, HALF, head, edge)
                wanted = cell(n, width, _WANTS_OUTSIDE, head, edge)
                closing = cell(n, width, _CLOSED_OUTSIDE, head, edge)
                used = _to_posterior(cells, cell(n, width, WANTS, head, edge), wanted, width)
                used += _to_posterior(cells, cell(n, width, CLOSED, head, edge), closing, width)
                clear(cells, outside, width)
                if used > _NEGLIGIBLE:
                    row = (model.numbers[lattice.tags[head, 0]] * 2 + side) * width
                    for last in range(width):
                        if cells[half + last] > 0:
                            at = (row + last) * width
                            cells[outside + last] = dot(
                                cells, wanted, model.step, at, width, LANES
                            ) + dot(cells, closing, model.close, at, width, LANES)
                    for word in range(head + out, end + out, out):
                        add_product(
                            cells,
                            cell(n, width, _ARC_OUTSIDE, head, word),
                            cells,
                            outside,
                            cells,
                            cell(n, width, CLOSED, word, edge),
                            width,
                        )
                        add_product(
                            cells,
                            cell(n, width, _CLOSED_OUTSIDE, word, edge),
                            cells,
                            outside,
                            cells,
                            cell(n, width, ARC, head, word),
                            width,
                        )
                _to_posterior(cells, half, outside, width)
                above = cell(n, width, _ARC_OUTSIDE, head, end)
                used = chart.arcs[head, end] = _to_posterior(
                    cells, cell(n, width, ARC, head, end), above, width
                )
                if used > _NEGLIGIBLE:
                    _times_pair(model, lattice, chart, head, end, above, outside, scale)
                    for split in range(edge_of(side, head), edge, out):
                        add_product(
                            cells,
                            cell(n, width, _WANTS_OUTSIDE, head, split),
                            cells,
                            outside,
                            cells,
                            cell(n, width, CLOSED, end, split),
                            width,
                        )
                        add_product(
                            cells,
                            cell(n, width, _CLOSED_OUTSIDE, end, split),
                            cells,
                            outside,
                            cells,
                            cell(n, width, WANTS, head, split),
                            width,
                        )


@inlined
def _to_posterior(cells: Array, inside: int, outside: int, width: int) -> float:
    """Multiplies a cell by its outside, and returns its sum."""
    total: float = dot(cells, inside, cells, outside, width, LANES)
    multiply(cells, inside, cells, outside, width)
    return total
