"""The coarse pass: CKY over a word-free head-outward grammar, and the forest of its likely edges.

A cell holds complete symbols, and *states*: phrases that have their head and some siblings. A state
is a row with one column for each phrase label A, so the cubic loop is a multiply-add of rows:

    want(i, k, M)[A]  = Σ_s  state(i, k, s)[A] · P(M | A, s)
    state(i, j, M)[A] = Σ_k  want(i, k, M)[A] · inside(k, j, M)

and likewise leftward. Each cell is scaled so that its best entry is 1, and entries far below that
are dropped. The outside pass goes down from the root with posteriors, visiting only what is likely.

Symbols are numbered with phrases first, in the order in which unary rules may apply. With S symbols:
state M has taken M on the right; S + H has only its head H; 2S + M has taken M on the left.
"""

from math import exp, inf, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.parser.compiled import in_place_kernel, inlined

Array = NDArray[Any]

RIGHT, LEFT = 0, 1
# States from 3S on: finished on the right, with siblings or bare; then one for each side that
# gathers what all its states leave to the lower back-off level.
TURNED, BARE, BACKED_OFF = 0, 1, 2
EXTRA_STATES = 4
COMPLETE = -1

# Columns of the pruned forest's nodes. A node also knows the label of its phrase's parent.
START, END, SYMBOL, PARENT, STATE, FIRST_EDGE, LAST_EDGE, NEXT = range(8)
NO_PARSE, OUT_OF_ROOM = -1, -2
_NEGLIGIBLE_SPLIT = 16.0  # a logarithm


class Grammar(NamedTuple):
    head: Array  # (symbols, row) P(H | A)
    unary: Array  # (symbols, row) P(H and no sibling | A), for A later than H
    share_row: Array  # (states, symbols) a row of `shares`, or -1
    shares: Array  # (_, row) the share of P(M | A, state)
    weight: Array  # (states, row) what a state leaves to the lower level
    stop: Array  # (states, row) P(STOP | A, state)
    prior: Array  # (symbols,) for ranking the entries of a cell
    phrases: int


class Margins(NamedTuple):
    """Estimates of the outside probability, in two factors. Each is (words + 1, symbols)."""

    before: Array  # of a symbol that begins here
    head_before: Array  # of a phrase whose head child begins here
    after: Array  # of a symbol that ends here


class Chart(NamedTuple):
    inside: Array  # (cells, symbols)
    scale: Array  # (cells,) log of what the cell was divided by
    alive: Array  # (cells, symbols + 1) the symbols that were kept, ended by -1
    bounds: Array  # (cells, 3) where its right states begin, its left ones begin, and these end
    wants: Array  # (cells, 2, symbols) a row of `rows`, or -1 until it is needed
    rows: Array  # (_, row)
    row_state: Array  # (_,)
    sums: Array  # (states, row) the states of the cell being filled
    merit: Array  # (states,) and their merits
    is_open: Array  # (states,) which of them it has
    open_states: Array  # (states,) the same as a list


class Pruned(NamedTuple):
    nodes: Array  # (_, 8)
    posterior: Array  # (_,)
    order: Array  # (_,) the nodes, parents first
    edges: Array  # (_, 2) the node that is continued, and the sibling or -1
    cell_nodes: Array  # (cells,) the first of a list linked by NEXT
    options: Array  # (_, 3) the ways to build the node at hand: symbol, state, split
    scores: Array  # (_,) and their weights


@inlined
def cell_of(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start


@inlined
def _add_scaled(target: Array, into: int, factor: np.float32, source: Array, row: int) -> None:
    for label in range(target.shape[1]):
        target[into, label] += factor * source[row, label]


@inlined
def _add_product(target: Array, into: int, left: Array, one: int, right: Array, other: int) -> None:
    for label in range(target.shape[1]):
        target[into, label] += left[one, label] * right[other, label]


@inlined
def _clear(target: Array, row: int) -> None:
    for label in range(target.shape[1]):
        target[row, label] = 0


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


@in_place_kernel
def cky(
    grammar: Grammar, margins: Margins, chart: Chart, tags: Array, beam: float, floor: float
) -> int:
    """Fills the chart from `tags`, (words, symbols) P(word | tag). Returns the rows it used.

    An entry's merit estimates its posterior. It is kept if that is over `floor`, and over `beam`
    times the best in its cell.
    """
    words, symbols = tags.shape
    used = 0
    for end in range(1, words + 1):
        for start in range(end - 1, -1, -1):
            if used + 2 * symbols * (end - start + 2) + EXTRA_STATES > len(chart.rows):
                return OUT_OF_ROOM
            cell = cell_of(start, end)
            _clear(chart.inside, cell)
            opened = 0
            if end - start == 1:
                chart.scale[cell] = 0.0
                for symbol in range(symbols):
                    chart.inside[cell, symbol] = tags[start, symbol]
            else:
                used, opened = _attach(grammar, chart, start, end, used)
            best, opened = _stop(grammar, margins, chart, start, end, opened)
            least = max(beam * best, floor * exp(min(-chart.scale[cell], 700)), 1e-30)
            if end - start == words:
                least = 0.0
            if best > least:
                opened = _project(grammar, margins, chart, start, end, least, opened)
                used = _keep(grammar, chart, cell, best, least, opened, used)
            else:
                chart.scale[cell] = -inf
            for position in range(opened):
                chart.is_open[chart.open_states[position]] = False
    return used


@inlined
def _attach(grammar: Grammar, chart: Chart, start: int, end: int, used: int) -> tuple[int, int]:
    """Sums, over all splits, the states that take one more sibling."""
    symbols = len(grammar.head)
    scale = -inf
    for split in range(start + 1, end):
        scale = max(scale, chart.scale[cell_of(start, split)] + chart.scale[cell_of(split, end)])
    chart.scale[cell_of(start, end)] = scale
    opened = 0
    for split in range(start + 1, end):
        before, after = cell_of(start, split), cell_of(split, end)
        if chart.scale[before] + chart.scale[after] <= scale - _NEGLIGIBLE_SPLIT:
            continue
        factor = exp(chart.scale[before] + chart.scale[after] - scale)
        for side in range(2):
            phrase, sibling = (before, after) if side == RIGHT else (after, before)
            first, last = chart.bounds[phrase, side], chart.bounds[phrase, side + 1]
            for position in range(symbols if first < last else 0):
                symbol = chart.alive[sibling, position]
                if symbol < 0:
                    break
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
                inside = np.float32(factor * chart.inside[sibling, symbol])
                _add_scaled(chart.sums, state, inside, chart.rows, want)
    return used, opened


@inlined
def _stop(
    grammar: Grammar, margins: Margins, chart: Chart, start: int, end: int, opened: int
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
            merit = _dot(sums, state, margins.head_before, start) * margins.after[end, state]
            _add_product(sums, turned, sums, state, grammar.stop, state)
        else:
            merit = _left_merit(grammar, margins, sums, start, end, state)
            for label in range(sums.shape[1]):
                chart.inside[cell, label] += sums[state, label] * grammar.stop[state, label]
        chart.merit[state] = merit
        best = max(best, merit)
    for symbol in range(symbols if end - start == 1 else grammar.phrases):
        outside = margins.before[start, symbol] * margins.after[end, symbol]
        best = max(best, chart.inside[cell, symbol] * outside)
    return best, opened


@inlined
def _left_merit(
    grammar: Grammar, margins: Margins, sums: Array, start: int, end: int, state: int
) -> float:
    """The merit of a state that is finished on the right."""
    sibling = state - 2 * len(grammar.head)
    total = np.float32(0)
    if sibling < len(grammar.head):
        for label in range(sums.shape[1]):
            total += sums[state, label] * margins.after[end, label] * grammar.prior[label]
        return float(total * margins.before[start, sibling] / grammar.prior[sibling])
    for label in range(sums.shape[1]):
        total += sums[state, label] * margins.after[end, label] * margins.head_before[start, label]
    return float(total)


@inlined
def _project(
    grammar: Grammar,
    margins: Margins,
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
        if value * margins.before[start, symbol] * margins.after[end, symbol] <= least:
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
        merit = _dot(sums, state, margins.head_before, start) * margins.after[end, symbol]
        chart.merit[state] = merit
    chart.alive[cell, kept] = -1
    chart.merit[bare] = _left_merit(grammar, margins, sums, start, end, bare)
    return opened


@inlined
def _keep(
    grammar: Grammar, chart: Chart, cell: int, best: float, least: float, opened: int, used: int
) -> int:
    """Scales the cell, and moves its good states to the chart's rows."""
    symbols = len(grammar.head)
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
                _clear(chart.rows, used)
                _add_scaled(chart.rows, used, rescale, chart.sums, state)
                _add_product(chart.rows, backed_off, chart.rows, used, grammar.weight, state)
                used += 1
        if used == backed_off + 1:
            used = backed_off
    chart.bounds[cell, 2] = used
    return used


@in_place_kernel
def outside(
    grammar: Grammar, chart: Chart, forest: Pruned, words: int, root: int, threshold: float
) -> int:
    """Collects the edges with a posterior over `threshold`. Returns the number of nodes.

    A node keeps its best edge in any case, so that every node has a derivation.
    """
    if chart.scale[cell_of(0, words)] == -inf or not chart.inside[cell_of(0, words), root] > 0:
        return NO_PARSE
    for cell in range(cell_of(0, words + 1)):
        forest.cell_nodes[cell] = -1
    _, found = _reach(forest, 0, 0, words, root, -1, COMPLETE, 1.0)
    done = edges = 0
    for width in range(words, 0, -1):
        for start in range(words - width + 1):
            while True:
                node = _next_node(grammar, forest, cell_of(start, start + width))
                if node < 0:
                    break
                options = _options(grammar, chart, forest, node)
                if found + 2 * options > len(forest.nodes) or edges + options > len(forest.edges):
                    return OUT_OF_ROOM
                forest.order[done] = node
                done += 1
                forest.nodes[node, FIRST_EDGE] = edges
                found, edges = _expand(grammar, forest, node, options, threshold, found, edges)
                forest.nodes[node, LAST_EDGE] = edges
    return done


@inlined
def _next_node(grammar: Grammar, forest: Pruned, cell: int) -> int:
    """The cell's unexpanded node that no other one there is built from."""
    symbols = len(grammar.head)
    best, best_rank = -1, -1
    node = forest.cell_nodes[cell]
    while node >= 0:
        if forest.nodes[node, FIRST_EDGE] < 0:
            state, symbol = forest.nodes[node, STATE], forest.nodes[node, SYMBOL]
            if state == COMPLETE:
                rank = 2 + (symbol if symbol < grammar.phrases else -1)
            elif state == 3 * symbols + BARE:
                rank = 4 + symbols
            elif symbols <= state < 2 * symbols:
                rank = 3 + symbols
            else:
                rank = 1 if state >= symbols else 0
            if rank > best_rank:
                best, best_rank = node, rank
        node = forest.nodes[node, NEXT]
    return best


@inlined
def _offer(forest: Pruned, count: int, score: float, symbol: int, state: int, split: int) -> int:
    if score <= 0 or count == len(forest.scores):
        return count
    forest.scores[count] = score
    forest.options[count, 0] = symbol
    forest.options[count, 1] = state
    forest.options[count, 2] = split
    return count + 1


@inlined
def _options(grammar: Grammar, chart: Chart, forest: Pruned, node: int) -> int:
    """Lists the ways to build a node, with scores in proportion to their inside probabilities."""
    symbols = len(grammar.head)
    start, end = forest.nodes[node, START], forest.nodes[node, END]
    label, state = forest.nodes[node, SYMBOL], forest.nodes[node, STATE]
    cell = cell_of(start, end)
    count = 0
    if label >= grammar.phrases:
        return 0
    if symbols <= state < 2 * symbols:
        return _offer(forest, count, 1.0, state - symbols, COMPLETE, -1)
    if state == COMPLETE or state >= 3 * symbols:
        # Stop a state, or for a complete phrase also apply a unary rule.
        if state == COMPLETE:
            side, lowest, highest = LEFT, 2 * symbols, 3 * symbols + TURNED
            for position in range(symbols):
                child = chart.alive[cell, position]
                if child < 0:
                    break
                score = chart.inside[cell, child] * grammar.unary[child, label]
                count = _offer(forest, count, score, child, COMPLETE, -1)
        else:
            side, lowest = RIGHT, (state - 3 * symbols) * symbols
            highest = lowest + symbols - 1
        for row in range(chart.bounds[cell, side], chart.bounds[cell, side + 1]):
            stopped = chart.row_state[row]
            if lowest <= stopped <= highest:
                score = chart.rows[row, label] * grammar.stop[stopped, label]
                count = _offer(forest, count, score, label, stopped, -1)
        return count

    side, sibling = (RIGHT if state < symbols else LEFT), state % symbols
    lower = grammar.share_row[3 * symbols + BACKED_OFF + side, sibling]
    for split in range(start + 1, end):
        before, after = cell_of(start, split), cell_of(split, end)
        phrase, beside = (before, after) if side == RIGHT else (after, before)
        if chart.scale[before] + chart.scale[after] == -inf or chart.inside[beside, sibling] == 0:
            continue
        factor = exp(chart.scale[before] + chart.scale[after] - chart.scale[cell])
        factor *= chart.inside[beside, sibling]
        for row in range(chart.bounds[phrase, side] + 1, chart.bounds[phrase, side + 1]):
            earlier = chart.row_state[row]
            step = grammar.weight[earlier, label] * grammar.shares[lower, label]
            share = grammar.share_row[earlier, sibling]
            if share >= 0:
                step += grammar.shares[share, label]
            score = factor * chart.rows[row, label] * step
            count = _offer(forest, count, score, label, earlier, split)
    return count


@inlined
def _expand(
    grammar: Grammar,
    forest: Pruned,
    node: int,
    options: int,
    threshold: float,
    found: int,
    edges: int,
) -> tuple[int, int]:
    """Shares a node's posterior among its options, and makes edges of the likely ones."""
    symbols = len(grammar.head)
    total = best = 0.0
    for option in range(options):
        total += forest.scores[option]
        best = max(best, forest.scores[option])
    label, sibling = forest.nodes[node, SYMBOL], forest.nodes[node, STATE] % symbols
    for option in range(options):
        posterior = forest.posterior[node] * forest.scores[option] / total
        if posterior < threshold and forest.scores[option] < best:
            continue
        symbol, state = forest.options[option, 0], forest.options[option, 1]
        start, end = forest.nodes[node, START], forest.nodes[node, END]
        beside = -1
        split = forest.options[option, 2]
        if split >= 0:
            if forest.nodes[node, STATE] < symbols:
                first, last, end = split, end, split
            else:
                first, last, start = start, split, split
            beside, found = _reach(forest, found, first, last, sibling, label, COMPLETE, posterior)
        parent = label if state == COMPLETE else forest.nodes[node, PARENT]
        continued, found = _reach(forest, found, start, end, symbol, parent, state, posterior)
        forest.edges[edges, 0], forest.edges[edges, 1] = continued, beside
        edges += 1
    return found, edges


@inlined
def _reach(
    forest: Pruned,
    found: int,
    start: int,
    end: int,
    symbol: int,
    parent: int,
    state: int,
    posterior: float,
) -> tuple[int, int]:
    """Adds to a node's posterior, making the node if need be. Returns it, and the new count."""
    nodes, cell = forest.nodes, cell_of(start, end)
    node = forest.cell_nodes[cell]
    while node >= 0:
        if (nodes[node, SYMBOL], nodes[node, PARENT], nodes[node, STATE]) == (
            symbol,
            parent,
            state,
        ):
            forest.posterior[node] += posterior
            return node, found
        node = nodes[node, NEXT]
    nodes[found, START], nodes[found, END], nodes[found, SYMBOL] = start, end, symbol
    nodes[found, PARENT], nodes[found, STATE] = parent, state
    nodes[found, FIRST_EDGE], nodes[found, NEXT] = -1, forest.cell_nodes[cell]
    forest.cell_nodes[cell] = found
    forest.posterior[found] = posterior
    return found, found + 1
