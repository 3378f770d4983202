"""The outside half of the pass over arcs, which turns the chart of `eisner` into posteriors."""

from hdstore.models.markov.kernel.eisner import (
    ARC,
    ARC_OUTSIDE,
    CLOSED,
    CLOSED_OUTSIDE,
    HALF,
    WANTS,
    WANTS_OUTSIDE,
    Chart,
    CoarseModel,
    cell_at,
    edge_of,
    is_built,
    least_last,
    least_split,
    note_sum,
    times_pair,
)
from hdstore.models.markov.kernel.tagger import Lattice
from hdstore.parser.compiled import inlined, kernel
from hdstore.parser.vectors import LANES, add_product, clear, dot, multiply

_NEGLIGIBLE = 0.2  # a cell's posterior, as a multiple of the chart's beam


@kernel
def fill_outside(model: CoarseModel, lattice: Lattice, chart: Chart, scale: float) -> None:
    n = len(lattice.sizes) - 1
    for length in range(n - 1, -1, -1):
        for head in range(n):
            for side in range(2):
                end = head + (1 - 2 * side) * length
                if 0 <= end < n and is_built(chart, head, side, length):
                    _half_outside(model, lattice, chart, head, side, end)
                    _arc_outside(model, lattice, chart, head, side, end, scale)


@inlined
def _half_outside(
    model: CoarseModel, lattice: Lattice, chart: Chart, head: int, side: int, end: int
) -> None:
    cells, sums, width = chart.cells, chart.sums, len(model.relations)
    out, edge, outside = 1 - 2 * side, edge_of(side, end), len(cells) - 2 * width
    wanted = cell_at(model, chart, WANTS_OUTSIDE, head, edge)
    closing = cell_at(model, chart, CLOSED_OUTSIDE, head, edge)
    used = _to_posterior(model, chart, WANTS, head, edge, wanted)
    used += _to_posterior(model, chart, CLOSED, head, edge, closing)
    if used <= chart.beam * _NEGLIGIBLE:
        sums[HALF, head, edge] = 0
        return
    half, least = cell_at(model, chart, HALF, head, edge), least_last(chart, head, side, end)
    row = (model.numbers[lattice.tags[head, 0]] * 2 + side) * width
    clear(cells, outside, width)
    for last in range(width):
        if cells[half + last] > 0:
            at = (row + last) * width
            cells[outside + last] = dot(cells, wanted, model.step, at, width, LANES)
            cells[outside + last] += dot(cells, closing, model.close, at, width, LANES)
    for word in range(head + out, end + out, out):
        if sums[ARC, head, word] * sums[CLOSED, word, edge] > least:
            _hand_down(model, chart, ARC, head, word, word, edge)
    _to_posterior(model, chart, HALF, head, edge, outside)


@inlined
def _arc_outside(
    model: CoarseModel, lattice: Lattice, chart: Chart, head: int, side: int, end: int, scale: float
) -> None:
    sums, outside = chart.sums, len(chart.cells) - 2 * len(model.relations)
    above = cell_at(model, chart, ARC_OUTSIDE, head, end)
    used = chart.arcs[head, end] = _to_posterior(model, chart, ARC, head, end, above)
    if used > chart.beam * _NEGLIGIBLE:
        least = least_split(chart, head, side, end)
        times_pair(model, lattice, chart, head, end, above, outside, scale)
        for split in range(edge_of(side, head), edge_of(side, end), 1 - 2 * side):
            if sums[WANTS, head, split] * sums[CLOSED, end, split] > least:
                _hand_down(model, chart, WANTS, head, split, end, split)


@inlined
def _hand_down(
    model: CoarseModel, chart: Chart, plane: int, head: int, edge: int, word: int, word_edge: int
) -> None:
    """From the outside at hand, to those of its parts: a head's cell and a word's closed half."""
    cells, width = chart.cells, len(model.relations)
    outside, to_outside = len(cells) - 2 * width, cell_at(model, chart, WANTS_OUTSIDE - WANTS, 0, 0)
    first, second = (
        cell_at(model, chart, plane, head, edge),
        cell_at(model, chart, CLOSED, word, word_edge),
    )
    add_product(cells, first + to_outside, cells, outside, cells, second, width)
    add_product(cells, second + to_outside, cells, outside, cells, first, width)


@inlined
def _to_posterior(
    model: CoarseModel, chart: Chart, plane: int, head: int, edge: int, outside: int
) -> float:
    """Multiplies a cell by its outside, and returns its sum."""
    own = cell_at(model, chart, plane, head, edge)
    multiply(chart.cells, own, chart.cells, outside, len(model.relations))
    return note_sum(model, chart, plane, head, edge)
