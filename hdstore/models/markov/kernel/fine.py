"""The lexicalized pass: gives each node of the pruned forest its possible head words, and weighs
every edge with the model's factors. Passes from coarse to fine follow Charniak and Johnson (2005).
"""

from math import inf, log
from typing import NamedTuple

from hdstore.models.markov.kernel.factors import (
    ABOVE,
    BRACKETS,
    HEAD_CHILD,
    HEAD_TAG,
    HEAD_WORD,
    LABEL,
    P_HEAD,
    P_SIBLING,
    P_TAG,
    P_WORD,
    PREVIOUS,
    REACH,
    SIBLING,
    SIDE,
    TAG,
    Estimates,
)
from hdstore.models.markov.kernel.layout import (
    BARE,
    COMPLETE,
    END,
    FIRST_EDGE,
    LAST_EDGE,
    OUT_OF_ROOM,
    PARENT,
    START,
    STATE,
    SYMBOL,
    Array,
    Pruned,
)
from hdstore.models.markov.kernel.tally import Tally, ask, forget, score_edges, settle
from hdstore.parser.compiled import inlined, kernel

# Columns of an item: a node of the pruned forest with a head.
NODE, POSITION, ITEM_TAG, ITEM_HEAD_CHILD = range(4)


class Words(NamedTuple):
    rows: Array  # (words + 1, 3) the last is no word, and its table has the word-free rows
    lexicon: Array  # (words, symbols) P(lower-cased word | tag)
    tags: Array  # (words, symbols) P(word | tag)
    depth: Array  # (words + 1,) how many brackets are open before each word


class Lexicalized(NamedTuple):
    items: Array  # (_, 4) children before parents; the last is the root
    best: Array  # (_,) Viterbi scores
    edges: Array  # (_, 3) an item, the item that it continues or -1, the sibling or -1
    weights: Array  # (_,) logarithms
    node_items: Array  # (nodes, 2) first and last + 1
    usable: Array  # (_,) whether the item is good enough to build on
    tally: Tally


@kernel
def lexicalize(
    estimates: Estimates,
    words: Words,
    ids: Array,
    reaches: Array,
    head_tags: Array,
    pruned: Pruned,
    nodes: int,
    beam: float,
    out: Lexicalized,
    sizes: Array,
) -> int:
    """Builds the lexicalized forest, and puts its numbers of items and edges in `sizes`.

    `ids` has the store's id of each symbol, and 0 last. `head_tags` has log P(head tag | phrase).
    """
    symbols = len(ids) - 1
    event = out.tally.event
    forget(out.tally)
    sizes[0] = sizes[1] = 0
    for turn in range(nodes - 1, -1, -1):
        node = pruned.order[turn]
        start, symbol = pruned.nodes[node, START], pruned.nodes[node, SYMBOL]
        complete = pruned.nodes[node, STATE] == COMPLETE
        first, first_edge = sizes[0], sizes[1]
        out.node_items[node, 0] = first
        if pruned.nodes[node, END] == start + 1 and words.tags[start, symbol] > 0:
            _add(out, sizes, first, node, (start, symbol, -1), -1, -1)
            out.weights[sizes[1] - 1] = log(words.tags[start, symbol])
        event[LABEL], event[ABOVE] = ids[symbol], ids[pruned.nodes[node, PARENT]]
        for edge in range(pruned.nodes[node, FIRST_EDGE], pruned.nodes[node, LAST_EDGE]):
            continued, beside = pruned.edges[edge, 0], pruned.edges[edge, 1]
            state = pruned.nodes[continued, STATE]
            sibling = pruned.nodes[beside, SYMBOL] if beside >= 0 else -1
            others = range(-1, 0)  # no sibling
            if beside >= 0:
                others = range(out.node_items[beside, 0], out.node_items[beside, 1])
            for item in range(out.node_items[continued, 0], out.node_items[continued, 1]):
                if not out.usable[item]:
                    continue
                position, tag = out.items[item, POSITION], out.items[item, ITEM_TAG]
                child = out.items[item, ITEM_HEAD_CHILD]
                if state == COMPLETE:
                    child = pruned.nodes[continued, SYMBOL]
                event[HEAD_WORD], event[HEAD_TAG] = position, ids[tag]
                event[HEAD_CHILD] = ids[child]
                head = position, tag, -1 if complete else child
                for other in others:
                    if other >= 0 and not out.usable[other]:
                        continue
                    _add(out, sizes, first, node, head, item, other)
                    if state == COMPLETE:
                        _weigh(estimates, words, out, sizes, P_HEAD, ids[child])
                    # A unary rule stops on both sides at once.
                    for step in range(1 if state != COMPLETE else 2 if complete else 0):
                        at = state if state != COMPLETE else symbols + step * (2 * symbols + BARE)
                        _face(event, words, ids, reaches, pruned.nodes, continued, at)
                        _weigh(estimates, words, out, sizes, P_SIBLING, ids[sibling])
                    if other >= 0:
                        _dependent(estimates, words, ids, out, sizes, other, sibling)
        if not _score(estimates, out, sizes, first_edge):
            return OUT_OF_ROOM
        out.node_items[node, 1] = sizes[0]
        leeway = log(max(pruned.posterior[node] / beam, 1.0))
        # A tag has one item, which any row keeps.
        _prune(out, first, sizes[0], head_tags[min(symbol, len(head_tags) - 1)], leeway)

    for column in range(len(event)):
        event[column] = 0
    event[HEAD_WORD] = -1
    first, first_edge = sizes[0], sizes[1]
    for item in range(out.node_items[0, 0], out.node_items[0, 1]):
        _add(out, sizes, first, -1, (-1, -1, -1), item, -1)
        _dependent(estimates, words, ids, out, sizes, item, pruned.nodes[0, SYMBOL])
    return sizes[1] - first_edge if _score(estimates, out, sizes, first_edge) else OUT_OF_ROOM


@inlined
def _face(
    event: Array, words: Words, ids: Array, reaches: Array, nodes: Array, node: int, state: int
) -> None:
    """Sets the features for the next step outward from a state."""
    symbols = len(ids) - 1
    rightward = state < 2 * symbols
    event[SIDE] = 1 if rightward else 2
    if state >= 3 * symbols:
        event[PREVIOUS] = -1 if state == 3 * symbols + BARE else 0
    else:
        event[PREVIOUS] = 0 if rightward and state >= symbols else ids[state % symbols]
    start, end = nodes[node, START], nodes[node, END]
    beyond = end - 1 - event[HEAD_WORD] if rightward else event[HEAD_WORD] - start
    event[REACH] = reaches[min(beyond, len(reaches) - 1)]
    event[BRACKETS] = max(-1, min(1, words.depth[end] - words.depth[start]))


@inlined
def _prune(out: Lexicalized, first: int, last: int, head_tags: Array, leeway: float) -> None:
    """Compares one node's items. An item's score is given its head tag, so that is weighed in."""
    best = -inf
    for item in range(first, last):
        best = max(best, out.best[item] + head_tags[out.items[item, ITEM_TAG]])
    for item in range(first, last):
        out.usable[item] = out.best[item] + head_tags[out.items[item, ITEM_TAG]] >= best - leeway


@inlined
def _weigh(
    estimates: Estimates,
    words: Words,
    out: Lexicalized,
    sizes: Array,
    factor: int,
    outcome: int,
    lowest: float = 0.0,
) -> None:
    """Asks for a factor of the newest edge."""
    ask(estimates, words.rows, out.tally, out.weights, sizes[1] - 1, factor, outcome, lowest)


@inlined
def _score(estimates: Estimates, out: Lexicalized, sizes: Array, first_edge: int) -> bool:
    """Settles the factors of the new edges. False if the room is full."""
    settle(estimates, out.tally, out.weights)
    if sizes[1] == len(out.edges):
        return False
    sizes[1] = score_edges(out.edges, out.weights, out.best, first_edge, sizes[1])
    return True


@inlined
def _dependent(
    estimates: Estimates,
    words: Words,
    ids: Array,
    out: Lexicalized,
    sizes: Array,
    item: int,
    symbol: int,
) -> None:
    """p2: the head tag and head word of a sibling."""
    position, tag = out.items[item, POSITION], out.items[item, ITEM_TAG]
    out.tally.event[SIBLING], out.tally.event[TAG] = ids[symbol], ids[tag]
    _weigh(estimates, words, out, sizes, P_WORD, position, words.lexicon[position, tag])
    if tag != symbol:
        _weigh(estimates, words, out, sizes, P_TAG, ids[tag])


@inlined
def _add(
    out: Lexicalized,
    sizes: Array,
    first: int,
    node: int,
    head: tuple[int, int, int],
    continued: int,
    sibling: int,
) -> None:
    """Adds an edge to the node's item with this head, making the item if need be."""
    if max(sizes[0], sizes[1]) == len(out.edges):
        sizes[1] = len(out.edges)
        return
    items, item, (position, tag, child) = out.items, first, head
    while item < sizes[0] and not (
        items[item, POSITION] == position
        and items[item, ITEM_TAG] == tag
        and items[item, ITEM_HEAD_CHILD] == child
    ):
        item += 1
    if item == sizes[0]:
        items[item, NODE], items[item, POSITION] = node, position
        items[item, ITEM_TAG], items[item, ITEM_HEAD_CHILD] = tag, child
        out.best[item] = -inf
        sizes[0] += 1
    edge = sizes[1]
    out.edges[edge, 0], out.edges[edge, 1], out.edges[edge, 2] = item, continued, sibling
    out.weights[edge] = 0.0
    sizes[1] += 1
