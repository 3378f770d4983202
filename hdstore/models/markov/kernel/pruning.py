"""The outside pass: goes down the coarse chart with posteriors, and keeps what is likely.

    posterior(edge) = posterior(node) · inside(edge) / inside(node)

Only nodes that a kept edge reaches are visited, so this costs far less than the inside pass.
The next pass keeps to what is left, as in Charniak and Johnson (2005).
"""

from math import exp, inf

from hdstore.models.markov.kernel.layout import (
    BACKED_OFF,
    BARE,
    COMPLETE,
    END,
    FIRST_EDGE,
    LAST_EDGE,
    LEFT,
    NEXT,
    NO_PARSE,
    OUT_OF_ROOM,
    PARENT,
    RIGHT,
    START,
    STATE,
    SYMBOL,
    TURNED,
    Chart,
    Grammar,
    Pruned,
    cell_of,
)
from hdstore.parser.compiled import inlined, kernel


@kernel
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
