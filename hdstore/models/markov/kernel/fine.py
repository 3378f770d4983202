"""The lexicalized pass: gives each node of the pruned forest its possible head words, and weighs
every edge with the model's factors. Passes from coarse to fine follow Charniak and Johnson (2005).

A factor's value comes from the views' rows, by the one formula that they leave to the parser:

    P(outcome | context) = share(outcome, context) + weight(context) · P(outcome | lower context)
"""

from math import inf, log
from typing import NamedTuple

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
from hdstore.parser.compiled import in_place_kernel, inlined, subroutine

FACTORS = ("head", "sibling", "tag", "word", "lexicon", "casing")
P_HEAD, P_SIBLING, P_TAG, P_WORD, P_LEXICON, P_CASING = range(6)

# An event is a vector. Symbols are the store's ids; words are positions, with -1 for none.
COLUMNS = (
    *("label", "parent", "head_child", "head_tag", "side", "previous", "reach", "brackets"),
    *("sibling", "tag", "initial", "head_word", "outcome"),
)
LABEL, ABOVE, HEAD_CHILD, HEAD_TAG, SIDE, PREVIOUS, REACH, BRACKETS = range(8)
SIBLING, TAG, INITIAL, HEAD_WORD, OUTCOME = range(8, 13)

# Columns of a word: its id, and where its hash table lies among the slots.
WORD_ID, FIRST_SLOT, SLOT_MASK = range(3)
# Columns of an item: a node of the pruned forest with a head.
NODE, POSITION, ITEM_TAG, ITEM_HEAD_CHILD = range(4)


class Estimates(NamedTuple):
    keys: Array  # (slots, 2) hash tables of shares and weights: a key in column 0, or 0
    values: Array  # (slots, 2) the same memory as floats: the value in column 1
    levels: Array  # (factors + 1,) where each factor's levels begin
    contexts: Array  # (levels, features + 2) the features' multipliers, a seed, 1 if lexical
    events: Array  # (factors, columns) multipliers for all that a factor depends on
    mixers: Array  # (4,) multipliers for the given word, the generated word, the outcome, a share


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
    memo_keys: Array  # (a power of two,) factors already computed for this sentence
    memo_values: Array
    event: Array  # (columns,)


@in_place_kernel
def insert(keys: Array, values: Array, rows: Array, table: Array, key: Array, value: Array) -> None:
    """Puts each key and value in the hash table of the word `rows[table]`."""
    for entry in range(len(key)):
        first, mask = rows[table[entry], FIRST_SLOT], rows[table[entry], SLOT_MASK]
        slot = (key[entry] >> 32) & mask
        while keys[first + slot, 0] != 0 and keys[first + slot, 0] != key[entry]:
            slot = (slot + 1) & mask
        keys[first + slot, 0] = key[entry]
        values[first + slot, 1] = value[entry]


@inlined
def _look_up(estimates: Estimates, rows: Array, word: int, key: int, otherwise: float) -> float:
    first, mask = rows[word, FIRST_SLOT], rows[word, SLOT_MASK]
    slot = (key >> 32) & mask
    while estimates.keys[first + slot, 0] != key:
        if estimates.keys[first + slot, 0] == 0:
            return otherwise
        slot = (slot + 1) & mask
    value: float = estimates.values[first + slot, 1]
    return value


@subroutine
def _smoothed(estimates: Estimates, rows: Array, factor: int, event: Array, lowest: float) -> float:
    """A factor's value; `lowest` is the probability that its last level backs off to."""
    mixers = estimates.mixers
    if factor in (P_WORD, P_LEXICON):
        word = event[OUTCOME]
        outcome = rows[word, WORD_ID] * mixers[1] + mixers[3]
    else:
        word = -1
        outcome = event[OUTCOME] * mixers[2] + mixers[3]
    total, left_over = 0.0, 1.0
    for level in range(estimates.levels[factor], estimates.levels[factor + 1]):
        key = estimates.contexts[level, HEAD_WORD]
        for feature in range(HEAD_WORD):
            key += estimates.contexts[level, feature] * event[feature]
        given = event[HEAD_WORD] if estimates.contexts[level, HEAD_WORD + 1] else -1
        key += rows[given, WORD_ID] * mixers[0]
        weight = _look_up(estimates, rows, given, key, -1.0)
        if weight >= 0:
            table = given if given >= 0 else word
            total += left_over * _look_up(estimates, rows, table, key + outcome, 0.0)
            left_over *= weight
    return total + left_over * lowest


@in_place_kernel
def evaluate(estimates: Estimates, rows: Array, factor: int, events: Array, values: Array) -> None:
    """Replaces each event's `lowest` probability, in `values`, with the factor's value."""
    for index in range(len(events)):
        values[index] = _smoothed(estimates, rows, factor, events[index], values[index])


@inlined
def _logprob(
    estimates: Estimates, rows: Array, out: Lexicalized, factor: int, outcome: int, lowest: float
) -> float:
    event = out.event
    event[OUTCOME] = outcome
    key = estimates.events[factor, OUTCOME]
    for column in range(OUTCOME + 1):
        key += estimates.events[factor, column] * event[column]
    slot = (key >> 32) & (len(out.memo_keys) - 1)
    if out.memo_keys[slot] != key:
        value = _smoothed(estimates, rows, factor, event, lowest)
        # A word's lexicon probability is counted at its tag, which makes items comparable.
        if factor == P_WORD:
            value /= lowest
        out.memo_keys[slot] = key
        out.memo_values[slot] = log(value) if value > 0 else -inf
    logprob: float = out.memo_values[slot]
    return logprob


@in_place_kernel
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
    event, rows = out.event, words.rows
    for slot in range(len(out.memo_keys)):
        out.memo_keys[slot] = 0
    sizes[0] = sizes[1] = 0
    for turn in range(nodes - 1, -1, -1):
        node = pruned.order[turn]
        start, symbol = pruned.nodes[node, START], pruned.nodes[node, SYMBOL]
        complete = pruned.nodes[node, STATE] == COMPLETE
        first = out.node_items[node, 0] = sizes[0]
        if pruned.nodes[node, END] == start + 1 and words.tags[start, symbol] > 0:
            _add(out, sizes, first, node, start, symbol, -1, -1, -1, log(words.tags[start, symbol]))
        event[LABEL], event[ABOVE] = ids[symbol], ids[pruned.nodes[node, PARENT]]
        for edge in range(pruned.nodes[node, FIRST_EDGE], pruned.nodes[node, LAST_EDGE]):
            continued, beside = pruned.edges[edge, 0], pruned.edges[edge, 1]
            state = pruned.nodes[continued, STATE]
            for item in range(out.node_items[continued, 0], out.node_items[continued, 1]):
                if not out.usable[item]:
                    continue
                position, tag = out.items[item, POSITION], out.items[item, ITEM_TAG]
                child = out.items[item, ITEM_HEAD_CHILD]
                event[HEAD_WORD], event[HEAD_TAG] = position, ids[tag]
                weight = 0.0
                if state == COMPLETE:
                    child = pruned.nodes[continued, SYMBOL]
                    weight = _logprob(estimates, rows, out, P_HEAD, ids[child], 0.0)
                event[HEAD_CHILD] = ids[child]
                sibling = pruned.nodes[beside, SYMBOL] if beside >= 0 else -1
                # A unary rule stops on both sides at once.
                for step in range(1 if state != COMPLETE else 2 if complete else 0):
                    at = state if state != COMPLETE else symbols + step * (2 * symbols + BARE)
                    _face(event, words, ids, reaches, pruned.nodes, continued, at)
                    weight += _logprob(estimates, rows, out, P_SIBLING, ids[sibling], 0.0)
                if complete:
                    child = -1
                if beside < 0:
                    _add(out, sizes, first, node, position, tag, child, item, -1, weight)
                    continue
                for other in range(out.node_items[beside, 0], out.node_items[beside, 1]):
                    if out.usable[other]:
                        total = weight + _dependent(estimates, words, ids, out, other, sibling)
                        _add(out, sizes, first, node, position, tag, child, item, other, total)
        if sizes[1] == len(out.edges):
            return OUT_OF_ROOM
        out.node_items[node, 1] = sizes[0]
        # A tag has one item, which any row keeps.
        _prune(out, first, sizes[0], head_tags[min(symbol, len(head_tags) - 1)], log(beam))

    for column in range(len(event)):
        event[column] = 0
    event[HEAD_WORD] = -1
    first = sizes[0]
    for item in range(out.node_items[0, 0], out.node_items[0, 1]):
        weight = _dependent(estimates, words, ids, out, item, pruned.nodes[0, SYMBOL])
        _add(out, sizes, first, -1, -1, -1, -1, item, -1, weight)
    return OUT_OF_ROOM if sizes[1] == len(out.edges) else sizes[0] - first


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
def _prune(out: Lexicalized, first: int, last: int, head_tags: Array, beam: float) -> None:
    """Compares one node's items. An item's score is given its head tag, so that is weighed in."""
    best = -inf
    for item in range(first, last):
        best = max(best, out.best[item] + head_tags[out.items[item, ITEM_TAG]])
    for item in range(first, last):
        out.usable[item] = out.best[item] + head_tags[out.items[item, ITEM_TAG]] >= best + beam


@inlined
def _dependent(
    estimates: Estimates, words: Words, ids: Array, out: Lexicalized, item: int, symbol: int
) -> float:
    """p2: the log probability of the head tag and head word of a sibling."""
    position, tag = out.items[item, POSITION], out.items[item, ITEM_TAG]
    out.event[SIBLING], out.event[TAG] = ids[symbol], ids[tag]
    weight = _logprob(estimates, words.rows, out, P_WORD, position, words.lexicon[position, tag])
    if tag != symbol:
        weight += _logprob(estimates, words.rows, out, P_TAG, ids[tag], 0.0)
    return weight


@inlined
def _add(
    out: Lexicalized,
    sizes: Array,
    first: int,
    node: int,
    position: int,
    tag: int,
    child: int,
    continued: int,
    sibling: int,
    weight: float,
) -> None:
    """Adds an edge to the node's item with this head, making the item if need be."""
    if weight == -inf or sizes[1] == len(out.edges):
        return
    items = out.items
    item = first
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
    score = weight + (out.best[continued] if continued >= 0 else 0.0)
    out.best[item] = max(out.best[item], score + (out.best[sibling] if sibling >= 0 else 0.0))
    edge = sizes[1]
    out.edges[edge, 0], out.edges[edge, 1], out.edges[edge, 2] = item, continued, sibling
    out.weights[edge] = weight
    sizes[1] += 1
