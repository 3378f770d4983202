"""The inside pass: CKY (Kasami 1965; Younger 1967) over a word-free head-outward grammar.

A cell holds complete symbols, and states. A state is a row with one column for each phrase label A,
so the cubic loop is a multiply-add of rows:

    want(i, k, M)[A]  = Σ_s  state(i, k, s)[A] · P(M | A, s)
    state(i, j, M)[A] = Σ_k  want(i, k, M)[A] · inside(k, j, M)

and likewise leftward. Each cell is scaled so that its best entry's figure of merit is 1.
"""

from math import exp, inf, log

import numpy as np

from hdstore.models.markov.kernel.layout import (
    BACKED_OFF,
    BARE,
    EXTRA_STATES,
    LEFT,
    OUT_OF_ROOM,
    RIGHT,
    TURNED,
    Array,
    Chart,
    Grammar,
    Outside,
    cell_of,
)
from hdstore.parser.compiled import inlined, kernel
from hdstore.parser.vectors import add_product, add_scaled, clear, set_scaled


@inlined
def _add_scaled(target: Array, into: int, factor: np.float32, source: Array, row: int) -> None:
    width = target.shape[1]
    add_scaled(target, into * width, source, row * width, width, factor)


@inlined
def _add_product(target: Array, into: int, left: Array, one: int, right: Array, other: int) -> None:
    width = target.shape[1]
    add_product(target, into * width, left, one * width, right, other * width, width)


@inlined
def _clear(target: Array, row: int) -> None:
    clear(target, row * target.shape[1], target.shape[1])


@inlined
def _open(chart: Chart, state: int, opened: int) -> int:
    """Makes sure that the cell being filled has the state. Returns how many it has."""
    if chart.is_open[state]:
        return opened
    chart.is_open[state] = True
    chart.open_states[opened] = state
    _clear(chart.sums, state)
    return opened + 1


@inlined
def _dot(left: Array, one: int, right: Array, other: int) -> np.float32:
    total = np.float32(0)
    for label in range(left.shape[1]):
        total += left[one, label] * right[other, label]
    return total


@kernel
def cky(
    grammar: Grammar,
    outer: Outside,
    chart: Chart,
    tags: Array,
    beam: float,
    floor: float,
    step_beam: float,
) -> int:
    """Fills the chart from `tags`, (words, symbols) P(word | tag). Returns the rows it used.

    An entry's merit estimates its posterior. It is kept if that is over `floor`, and over `beam`
    times the best in its cell. A phrase takes a sibling if the product of their merits may be over
    `step_beam` times the best such product for that cell.
    """
    words, symbols = tags.shape
    used = 0
    for end in range(1, words + 1):
        for start in range(end - 1, -1, -1):
            if used + 2 * symbols * (end - start + 2) + EXTRA_STATES > len(chart.rows):
                return OUT_OF_ROOM
            cell = cell_of(start, end)
            for symbol in range(chart.inside.shape[1]):
                chart.inside[cell, symbol] = 0
            opened = 0
            if end - start == 1:
                chart.scale[cell] = 0.0
                for symbol in range(symbols):
                    chart.inside[cell, symbol] = tags[start, symbol]
            else:
                used, opened = _attach(grammar, outer, chart, start, end, used, step_beam)
            best, opened = _stop(grammar, outer, chart, start, end, opened)
            least = max(beam * best, floor * exp(min(-chart.scale[cell], 700)), 1e-30)
            if end - start == words:
                least = 0.0
            if best > least:
                opened = _project(grammar, outer, chart, start, end, least, opened)
                used = _keep(grammar, chart, cell, best, least, opened, used)
            else:
                chart.scale[cell] = -inf
            for position in range(opened):
                chart.is_open[chart.open_states[position]] = False
    return used


@inlined
def _attach(
    grammar: Grammar, outer: Outside, chart: Chart, start: int, end: int, used: int, beam: float
) -> tuple[int, int]:
    """Sums, over all splits, the states that take one more sibling."""
    symbols = len(grammar.head)
    scale = -inf
    for split in range(start + 1, end):
        scale = max(scale, chart.scale[cell_of(start, split)] + chart.scale[cell_of(split, end)])
    chart.scale[cell_of(start, end)] = scale
    opened, least = 0, log(beam)
    for split in range(start + 1, end):
        before, after = cell_of(start, split), cell_of(split, end)
        if chart.scale[before] + chart.scale[after] <= scale + least:
            continue
        factor = exp(chart.scale[before] + chart.scale[after] - scale)
        for side in range(2):
            phrase, sibling = (before, after) if side == RIGHT else (after, before)
            left, right = (split, end) if side == RIGHT else (start, split)
            first, last = chart.bounds[phrase, side], chart.bounds[phrase, side + 1]
            for position in range(symbols if first < last else 0):
                symbol = chart.alive[sibling, position]
                if symbol < 0:
                    break
                inside = np.float32(factor * chart.inside[sibling, symbol])
                if inside * outer.before[left, symbol] * outer.after[right, symbol] < beam:
                    continue
                want = chart.wants[phrase, side, symbol]
                if want < 0:
                    want = chart.wants[phrase, side, symbol] = used
                    used += 1
                    _clear(chart.rows, want)
                    for row in range(first, last):
                        share = grammar.share_row[chart.row_state[row], symbol]
                        if share >= 0:
                            _add_product(chart.rows, want, chart.rows, row, grammar.shares, share)
                state = 2 * symbols * side + symbol
                opened = _open(chart, state, opened)
                _add_scaled(chart.sums, state, inside, chart.rows, want)
    return used, opened


@inlined
def _stop(
    grammar: Grammar, outer: Outside, chart: Chart, start: int, end: int, opened: int
) -> tuple[float, int]:
    """Stops states on the right, then on the left. Returns the best merit so far."""
    symbols, cell = len(grammar.head), cell_of(start, end)
    sums, turned = chart.sums, 3 * symbols + TURNED
    best = 0.0
    if opened:
        opened = _open(chart, turned, opened)  # last, so after all that goes into it
    for position in range(opened):
        state = chart.open_states[position]
        if state < symbols:
            merit = _dot(sums, state, outer.head_before, start) * outer.after[end, state]
            _add_product(sums, turned, sums, state, grammar.stop, state)
        else:
            merit = _left_merit(grammar, outer, sums, start, end, state)
            for label in range(sums.shape[1]):
                chart.inside[cell, label] += sums[state, label] * grammar.stop[state, label]
        chart.merit[state] = merit
        best = max(best, merit)
    for symbol in range(symbols if end - start == 1 else grammar.phrases):
        outside = outer.before[start, symbol] * outer.after[end, symbol]
        best = max(best, chart.inside[cell, symbol] * outside)
    return best, opened


@inlined
def _left_merit(
    grammar: Grammar, outer: Outside, sums: Array, start: int, end: int, state: int
) -> float:
    """The merit of a state that is finished on the right."""
    sibling = state - 2 * len(grammar.head)
    total = np.float32(0)
    if sibling < len(grammar.head):
        for label in range(sums.shape[1]):
            total += sums[state, label] * outer.after[end, label] * grammar.prior[label]
        return float(total * outer.before[start, sibling] / grammar.prior[sibling])
    for label in range(sums.shape[1]):
        total += sums[state, label] * outer.after[end, label] * outer.head_before[start, label]
    return float(total)


@inlined
def _project(
    grammar: Grammar,
    outer: Outside,
    chart: Chart,
    start: int,
    end: int,
    least: float,
    opened: int,
) -> int:
    """Makes each complete symbol that is kept the head of new phrases, unary ones included."""
    symbols, cell = len(grammar.head), cell_of(start, end)
    sums, inside, bare = chart.sums, chart.inside, 3 * symbols + BARE
    opened = _open(chart, bare, opened)
    kept = 0
    for turn in range(grammar.phrases - symbols if end - start == 1 else 0, grammar.phrases):
        symbol = turn + symbols if turn < 0 else turn  # tags first
        value = inside[cell, symbol]
        if value * outer.before[start, symbol] * outer.after[end, symbol] <= least:
            inside[cell, symbol] = 0
            continue
        chart.alive[cell, kept] = symbol
        kept += 1
        for label in range(sums.shape[1]):
            inside[cell, label] += value * grammar.unary[symbol, label]
        state = symbols + symbol
        opened = _open(chart, state, opened)
        _add_scaled(sums, state, value, grammar.head, symbol)
        _add_product(sums, bare, sums, state, grammar.stop, state)
        merit = _dot(sums, state, outer.head_before, start) * outer.after[end, symbol]
        chart.merit[state] = merit
    chart.alive[cell, kept] = -1
    chart.merit[bare] = _left_merit(grammar, outer, sums, start, end, bare)
    return opened


@inlined
def _keep(
    grammar: Grammar, chart: Chart, cell: int, best: float, least: float, opened: int, used: int
) -> int:
    """Scales the cell, and moves its good states to the chart's rows."""
    symbols, width = grammar.head.shape
    chart.scale[cell] += log(best)
    rescale = np.float32(1 / best)
    for symbol in range(symbols):
        chart.inside[cell, symbol] *= rescale
    for side in range(2):
        for symbol in range(symbols):
            chart.wants[cell, side, symbol] = -1
        chart.bounds[cell, side] = backed_off = used
        chart.row_state[backed_off] = 3 * symbols + BACKED_OFF + side
        _clear(chart.rows, backed_off)
        used += 1
        for position in range(opened):
            state = chart.open_states[position]
            if (state >= 2 * symbols) == (side == LEFT) and chart.merit[state] > least:
                chart.row_state[used] = state
                set_scaled(chart.rows, used * width, chart.sums, state * width, width, rescale)
                _add_product(chart.rows, backed_off, chart.rows, used, grammar.weight, state)
                used += 1
        if used == backed_off + 1:
            used = backed_off
    chart.bounds[cell, 2] = used
    return used
