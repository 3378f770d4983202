"""The edges of a lexicalized forest that close a bracket, which is what decoding counts."""

from math import log

from hdstore.models.markov.kernel.layout import COMPLETE, END, START, STATE, SYMBOL, Array
from hdstore.parser.compiled import inlined, kernel

_LEAST_ODDS = 1e-4


@inlined
def _bracket(nodes: Array, labels: Array, node: int) -> int:
    """One number for a node's span and label."""
    return int((nodes[node, START] << 20 | nodes[node, END]) << 20 | labels[nodes[node, SYMBOL]])


@kernel
def find_brackets(
    edges: Array,
    nodes: Array,
    labels: Array,
    followed: Array,
    power: float,
    closing: Array,
    keys: Array,
    weights: Array,
) -> int:
    """Lists such edges in `closing` and their brackets in `keys`, and counts them.

    A bracket right over its twin, as in (NP (NP ...)), must earn its place by itself, and so has
    an odd key. To the weight of a phrase's edge it adds the evidence of what follows the phrase.
    """
    count = 0
    for edge in range(len(edges)):
        node, child = edges[edge, 0], edges[edge, 1]
        if nodes[node, STATE] == COMPLETE:
            bracket = _bracket(nodes, labels, node)
            is_twin = nodes[child, STATE] == COMPLETE and _bracket(nodes, labels, child) == bracket
            closing[count], keys[count] = edge, 2 * bracket + is_twin
            count += 1
            if nodes[node, SYMBOL] < followed.shape[1]:
                odds = followed[nodes[node, END], nodes[node, SYMBOL]]
                weights[edge] += power * log(odds + _LEAST_ODDS)
    return count
