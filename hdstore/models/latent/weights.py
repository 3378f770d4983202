"""A grammar's P(rule, x, y | a) for states a, x and y, and the two products that parsing needs.

Training keeps every weight, in blocks. A trained grammar has seen few of them, so the parser keeps
the views' two parts, which take far less memory:

    weight[a, x, y] = share[a, x, y] + backoff[0, a] * backoff[1, x] * backoff[2, y]
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.parser.compiled import inlined
from hdstore.parser.vectors import add_scaled, clear, dot, set_scaled

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Ints = NDArray[np.int64]

NEGLIGIBLE = 1e-5  # a state with less of its item's posterior passes nothing down


class Weights(NamedTuple):
    layout: Ints  # that of `Blocks`
    blocks: Floats  # empty if the rest are used
    backoff: Floats  # [rules, 3, width]
    firsts: Ints  # [rules, width + 1]: where the shares of each parent state begin
    places: NDArray[np.uint16]  # of each share, in a block [left state][right state]
    shares: Floats

    @classmethod
    def in_blocks(cls, layout: Ints, blocks: Floats) -> "Weights":
        return cls.in_parts(layout[:0], 0)._replace(layout=layout, blocks=blocks)

    @classmethod
    def in_parts(cls, layout: Ints, width: int) -> "Weights":
        """All 0, until they are filled in."""
        none = np.empty(0, np.float32)
        backoff = np.zeros((len(layout), 3, width), np.float32)
        firsts = np.zeros((len(layout), width + 1), np.int64)
        return cls(layout, none, backoff, firsts, np.empty(0, np.uint16), none)


@inlined
def pass_up(weights: Weights, rule: int, pairs: Floats, inside: Floats, parent: int) -> None:
    """inside[parent, a] += the sum over x and y of weight[a, x, y] * pairs[x, y]"""
    layout, backoff = weights.layout, weights.backoff
    offset, stride, row = layout[rule, 0], layout[rule, 1], layout[rule, 2]
    if len(weights.blocks):
        for a in range(layout[rule, 3]):
            inside[parent, a] += dot(weights.blocks, offset + a * stride, pairs, 0, stride, 16)
        return
    unseen, rights = np.float32(0), (3 * rule + 2) * backoff.shape[2]
    for x in range(layout[rule, 4]):
        unseen += backoff[rule, 1, x] * dot(pairs, x * row, backoff, rights, row, 8)
    for a in range(layout[rule, 3]):
        total = backoff[rule, 0, a] * unseen
        for seen in range(
            np.uint64(weights.firsts[rule, a]), np.uint64(weights.firsts[rule, a + 1])
        ):
            total += weights.shares[seen] * pairs[weights.places[seen]]
        inside[parent, a] += total


@inlined
def pass_down(
    weights: Weights, rule: int, inside: Floats, outside: Floats, parent: int, pairs: Floats
) -> None:
    """pairs[x, y] = the sum over a of outside[parent, a] * weight[a, x, y]"""
    layout, backoff, width = weights.layout, weights.backoff, inside.shape[1]
    offset, stride, row = layout[rule, 0], layout[rule, 1], layout[rule, 2]
    if len(weights.blocks):
        clear(pairs, 0, stride)
    else:
        unseen = dot(outside, parent * width, backoff, 3 * rule * width, width, 8)
        for x in range(layout[rule, 4]):
            times = unseen * backoff[rule, 1, x]
            set_scaled(pairs, x * row, backoff, (3 * rule + 2) * width, row, times)
    least = NEGLIGIBLE * dot(inside, parent * width, outside, parent * width, width, 8)
    for a in range(layout[rule, 3]):
        above = outside[parent, a]
        if not inside[parent, a] * above > least:
            continue
        if len(weights.blocks):
            add_scaled(pairs, 0, weights.blocks, offset + a * stride, stride, above)
        else:
            for seen in range(
                np.uint64(weights.firsts[rule, a]), np.uint64(weights.firsts[rule, a + 1])
            ):
                pairs[weights.places[seen]] += above * weights.shares[seen]
