"""Inside-outside (Baker 1979) over a given forest, with a vector of latent states at each item.

Training, scoring and parsing all use these loops: a tree is a forest with one edge an item.

    inside[p, a] = sum over edges p -> l r, and over x, y, of
                   P(rule, x, y | a) * inside[l, x] * inside[r, y]

Each inside vector is scaled to a maximum of 1, with the log of the divisor in `scale`. Each outside
vector is scaled so that inside * outside is the posterior of the item in that state.

A rule's weights are a block [parent state][left state][right state], which `layout` places. Its
rows are padded with zeros to whole vectors. Sums run in a fixed order, so results repeat exactly.
"""

import math

import numpy as np

from hdstore.models.latent.weights import (
    NEGLIGIBLE,
    Doubles,
    Floats,
    Ints,
    Weights,
    pass_down,
    pass_up,
)
from hdstore.parser.compiled import kernel, subroutine
from hdstore.parser.vectors import LANES, add_scaled, clear, dot

LOG_ZERO = -1e30


def room(width: int, blocks: int = 1) -> Floats:
    """Zeros for a kernel's `pairs`: a block [left state][right state] to work in."""
    return np.zeros(blocks * (width * width + LANES), np.float32)


def leaf_chart(items: int, leaves: Ints, weights: Floats) -> tuple[Floats, Doubles]:
    """`inside` and `scale`, filled in for item 0 (nothing) and for `leaves` [leaves, width]."""
    inside, scale = np.zeros((items, weights.shape[1]), np.float32), np.full(items, LOG_ZERO)
    inside[0, 0], scale[0] = 1, 0
    _set_leaves(leaves, weights, inside, scale)
    return inside, scale


@subroutine
def _normalize(item: int, log_factor: float, inside: Floats, scale: Doubles) -> None:
    peak = np.float32(0)
    for a in range(inside.shape[1]):
        peak = max(peak, inside[item, a])
    if peak > 1e-35:
        scale[item] = log_factor + math.log(peak)
        inverse = np.float32(1) / peak
        for a in range(inside.shape[1]):
            inside[item, a] *= inverse


@kernel
def _set_leaves(leaves: Ints, weights: Floats, inside: Floats, scale: Doubles) -> None:
    width = inside.shape[1]
    for leaf in range(len(leaves)):
        add_scaled(inside, leaves[leaf] * width, weights, leaf * width, width, 1.0)
        _normalize(leaves[leaf], 0.0, inside, scale)


@kernel
def inside_pass(
    edges: Ints, weights: Weights, inside: Floats, scale: Doubles, pairs: Floats
) -> None:
    """Fills `inside` [items, width] and `scale` [items] above the leaves of a `leaf_chart`.

    `edges` are rows (parent, left, right, rule), children first, and grouped by parent and rule.
    """
    width, layout = inside.shape[1], weights.layout
    first = 0
    while first < len(edges):
        parent = edges[first, 0]
        last, largest = first, LOG_ZERO
        while last < len(edges) and edges[last, 0] == parent:
            largest = max(largest, scale[edges[last, 1]] + scale[edges[last, 2]])
            last += 1
        for edge in range(first, last):
            left, right, rule = edges[edge, 1], edges[edge, 2], edges[edge, 3]
            stride, row = layout[rule, 1], layout[rule, 2]
            factor = math.exp(scale[left] + scale[right] - largest)
            for x in range(layout[rule, 4]):
                add_scaled(pairs, x * row, inside, right * width, row, factor * inside[left, x])
            # The edges of one rule differ only in where they split, so they share one product.
            if edge + 1 == last or edges[edge + 1, 3] != rule:
                pass_up(weights, rule, pairs, inside, parent)
                clear(pairs, 0, stride)
        _normalize(parent, largest, inside, scale)
        first = last


@kernel
def outside_pass(
    edges: Ints,
    weights: Weights,
    inside: Floats,
    scale: Doubles,
    outside: Floats,
    posteriors: Doubles,
    pairs: Floats,
) -> None:
    """Fills `outside` below the roots, which the caller sets to 1, and each edge's posterior."""
    width, layout = inside.shape[1], weights.layout
    for edge in range(len(edges) - 1, -1, -1):
        parent, left, right, rule = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        posteriors[edge] = 0
        if scale[parent] < LOG_ZERO / 2:
            continue
        row = layout[rule, 2]
        if edge + 1 == len(edges) or edges[edge + 1, 0] != parent or edges[edge + 1, 3] != rule:
            pass_down(weights, rule, inside, outside, parent, pairs)
        factor = math.exp(min(scale[left] + scale[right] - scale[parent], 80.0))
        for x in range(layout[rule, 4]):
            flow = factor * dot(pairs, x * row, inside, right * width, row, 8)
            posteriors[edge] += flow * inside[left, x]
            if left:
                outside[left, x] += flow
            add_scaled(outside, right * width, pairs, x * row, row, factor * inside[left, x])


@kernel
def count_rules(
    edges: Ints,
    layout: Ints,
    weights: Floats,
    inside: Floats,
    scale: Doubles,
    outside: Floats,
    counts: Floats,
    pairs: Floats,
    gradient: Floats,
) -> None:
    """Adds the expected counts of the edges of trees, grouped by rule, to `counts`.

    `gradient` is room for a block for each parent state.
    """
    width = inside.shape[1]
    for edge in range(len(edges)):
        parent, left, right, rule = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        offset, stride, row = layout[rule, 0], layout[rule, 1], layout[rule, 2]
        factor = math.exp(min(scale[left] + scale[right] - scale[parent], 80.0))
        clear(pairs, 0, stride)
        for x in range(layout[rule, 4]):
            add_scaled(pairs, x * row, inside, right * width, row, factor * inside[left, x])
        for a in range(layout[rule, 3]):
            if inside[parent, a] * outside[parent, a] > NEGLIGIBLE:
                add_scaled(gradient, a * stride, pairs, 0, stride, outside[parent, a])
        if edge + 1 == len(edges) or edges[edge + 1, 3] != rule:
            rule_counts, rule_weights = counts[offset:], weights[offset:]
            for cell in range(layout[rule, 3] * stride):
                rule_counts[cell] += gradient[cell] * rule_weights[cell]
                gradient[cell] = 0


@kernel
def scale_blocks(rules: Ints, layout: Ints, factors: Doubles, counts: Floats) -> None:
    """Multiplies the block of each of `rules` by its factor."""
    for rule in rules:
        block, factor = counts[layout[rule, 0] :], np.float32(factors[rule])
        for cell in range(layout[rule, 3] * layout[rule, 1]):
            block[cell] *= factor


def sum_blocks(rules: Ints, layout: Ints, counts: Floats, sums: Floats) -> None:
    """Fills `sums` [3, rules, width] with each block's sums by parent, left and right state."""
    pairs = room(sums.shape[2])
    _sum_blocks(rules, layout, counts, sums, pairs, np.ones_like(pairs))


@kernel
def _sum_blocks(
    rules: Ints, layout: Ints, counts: Floats, sums: Floats, pairs: Floats, ones: Floats
) -> None:
    width = sums.shape[2]
    for rule in rules:
        offset, stride, row = layout[rule, 0], layout[rule, 1], layout[rule, 2]
        clear(pairs, 0, stride)
        for a in range(layout[rule, 3]):
            sums[0, rule, a] = dot(counts, offset + a * stride, ones, 0, stride, 16)
            add_scaled(pairs, 0, counts, offset + a * stride, stride, 1.0)
        for y in range(row):
            sums[2, rule, y] = 0
        for x in range(layout[rule, 4]):
            sums[1, rule, x] = dot(pairs, x * row, ones, 0, row, 8)
            add_scaled(sums, (2 * len(layout) + rule) * width, pairs, x * row, row, 1.0)


@kernel
def fill_blocks(
    rules: Ints,
    layout: Ints,
    counts: Floats,
    seen: Floats,
    backoff: Floats,
    weights: Floats,
    pairs: Floats,
) -> None:
    """weight[a, x, y] = seen[a] * count[a, x, y] + backoff[0, a] * backoff[1, x] * backoff[2, y]

    for each of `rules`; `seen` is [rules, width] and `backoff` [3, rules, width].
    """
    width = seen.shape[1]
    for rule in rules:
        offset, stride, row = layout[rule, 0], layout[rule, 1], layout[rule, 2]
        clear(pairs, 0, stride)
        rights = (2 * len(layout) + rule) * width
        for x in range(layout[rule, 4]):
            add_scaled(pairs, x * row, backoff, rights, row, backoff[1, rule, x])
        block = weights[offset:]
        for cell in range(layout[rule, 3] * stride):
            block[cell] = 0
        for a in range(layout[rule, 3]):
            at = offset + a * stride
            add_scaled(weights, at, counts, at, stride, seen[rule, a])
            add_scaled(weights, at, pairs, 0, stride, backoff[0, rule, a])
