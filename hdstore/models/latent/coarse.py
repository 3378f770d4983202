"""CKY with the unsplit grammar, which lists the edges worth a closer look, and their pruning.

    inside[i, j, A] = sum over rules A -> B C and splits k of p * inside[i, k, B] * inside[k, j, C]

A span's inside scores are scaled to a maximum of 1, with the log of the divisor in `scale`, and its
outside scores so that inside * outside is the posterior. Whatever the threshold, an item that is
kept keeps its best edge, so pruning never loses the last parse.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.models.latent.kernel import LOG_ZERO
from hdstore.models.latent.weights import Doubles, Floats, Ints
from hdstore.parser.compiled import inlined, kernel, subroutine
from hdstore.parser.vectors import add_scaled


class Chart(NamedTuple):
    """Symbols come in the order: nothing, phrases, tags, parts, and phrases that are only children.

    So those that can be a binary rule's child, over one word or over more, are always the first.
    """

    phrase_end: int  # rounded up to whole vectors
    tag_end: int  # likewise
    part_end: int
    groups: Ints  # rows (parent, first rule, last rule + 1); an only child before its parents
    places: NDArray[np.uint32]  # [rules]: left child * symbols + right child
    weights: Floats  # [rules]
    inside: Floats  # [words, words + 1, symbols]
    scale: Doubles  # [words, words + 1]
    pairs: Floats  # [symbols * symbols]: room to work; row 0, of nothing, serves unary rules
    splits: Doubles  # [words]: room to work


@inlined
def _add_pairs(
    left_cell: Floats, right_cell: Floats, factor: float, pairs: Floats, row: int
) -> None:
    for left in range(len(left_cell)):
        weight = np.float32(factor * left_cell[left])
        if weight > 1e-25:
            add_scaled(pairs, left * row, right_cell, 0, len(right_cell), weight)


@subroutine
def _pair_up(chart: Chart, start: int, end: int, base: float) -> None:
    """pairs[B, C] = the sum over splits of B's inside score times C's, over e ** base."""
    pairs, symbols = chart.pairs, chart.inside.shape[2]
    for cell in range(chart.part_end * symbols):
        pairs[cell] = 0
    for split in range(start + 1, end):
        factor = math.exp(min(chart.scale[start, split] + chart.scale[split, end] - base, 80.0))
        rights = chart.tag_end if split + 1 == end else chart.phrase_end
        left_cell = chart.inside[start, split, : chart.part_end]
        _add_pairs(left_cell, chart.inside[split, end, :rights], factor, pairs, symbols)


@inlined
def _rule_sum(weights: Floats, places: NDArray[np.uint32], pairs: Floats) -> np.float32:
    total = np.float32(0)
    for rule in range(len(weights)):
        total += weights[rule] * pairs[places[rule]]
    return total


@kernel
def fill_inside(chart: Chart) -> None:
    """Fills `inside`, given the tags' scores, and `scale`."""
    inside, scale, pairs = chart.inside, chart.scale, chart.pairs
    words, symbols = inside.shape[0], inside.shape[2]
    for width in range(1, words + 1):
        for start in range(words - width + 1):
            end = start + width
            base = 0.0 if width == 1 else LOG_ZERO
            for split in range(start + 1, end):
                base = max(base, scale[start, split] + scale[split, end])
            _pair_up(chart, start, end, base)
            for symbol in range(symbols):
                pairs[symbol] = inside[start, end, symbol]
            for group in range(len(chart.groups)):
                parent, first, last = (
                    chart.groups[group, 0],
                    chart.groups[group, 1],
                    chart.groups[group, 2],
                )
                weights, places = chart.weights[first:last], chart.places[first:last]
                pairs[parent] = _rule_sum(weights, places, pairs)
            peak = np.float32(0)
            for symbol in range(symbols):
                peak = max(peak, pairs[symbol])
            scale[start, end] = base + math.log(peak) if peak > 1e-35 else LOG_ZERO
            for symbol in range(symbols):
                inside[start, end, symbol] = pairs[symbol] / max(peak, np.float32(1e-35))


@kernel
def list_edges(chart: Chart, outside: Floats, threshold: float, edges: Ints) -> int:
    """Lists edges from the root down, given its outside score; -1 if `edges` is too short.

    An item is named by its flat position in `inside`.
    """
    words, symbols = outside.shape[0], outside.shape[2]
    pairs, count = chart.pairs, 0
    for width in range(words, 0, -1):
        for start in range(words - width + 1):
            end, paired = start + width, False
            for group in range(len(chart.groups) - 1, -1, -1):
                parent, first, last = (
                    chart.groups[group, 0],
                    chart.groups[group, 1],
                    chart.groups[group, 2],
                )
                above = outside[start, end, parent]
                if above == 0:
                    continue
                if not paired:
                    _pair_up(chart, start, end, chart.scale[start, end])
                    for symbol in range(symbols):
                        pairs[symbol] = chart.inside[start, end, symbol]
                    paired = True
                weights, places = chart.weights[first:last], chart.places[first:last]
                best = np.float32(1e-37)
                for rule in range(len(weights)):
                    best = max(best, weights[rule] * pairs[places[rule]])
                least = min(threshold / above, best)
                for rule in range(len(weights)):
                    if weights[rule] * pairs[places[rule]] >= least:
                        if count + width > len(edges):
                            return -1
                        count += _list_splits(
                            chart,
                            outside,
                            start,
                            end,
                            parent,
                            first + rule,
                            threshold,
                            edges[count:],
                        )
    return count


@subroutine
def _list_splits(
    chart: Chart,
    outside: Floats,
    start: int,
    end: int,
    parent: int,
    rule: int,
    threshold: float,
    edges: Ints,
) -> int:
    """Lists the likely edges of one rule over one span, and passes their outside scores down."""
    inside, scale, posteriors = chart.inside, chart.scale, chart.splits
    ends, symbols = inside.shape[1], inside.shape[2]
    left, right = divmod(np.int64(chart.places[rule]), symbols)
    cell, flow = (start * ends + end) * symbols, outside[start, end, parent] * chart.weights[rule]
    if not left:
        outside[start, end, right] += flow
        _put(edges, 0, cell + parent, 0, cell + right, rule)
        return 1
    best, count = 1e-300, 0
    for split in range(start + 1, end):
        posteriors[split] = float(inside[start, split, left]) * inside[split, end, right]
        if posteriors[split] > 0:
            gap = scale[start, split] + scale[split, end] - scale[start, end]
            posteriors[split] *= flow * math.exp(min(gap, 80.0))
            best = max(best, posteriors[split])
    for split in range(start + 1, end):
        if posteriors[split] >= min(threshold, best):
            outside[start, split, left] += posteriors[split] / inside[start, split, left]
            outside[split, end, right] += posteriors[split] / inside[split, end, right]
            left_item = (start * ends + split) * symbols + left
            right_item = (split * ends + end) * symbols + right
            _put(edges, count, cell + parent, left_item, right_item, rule)
            count += 1
    return count


@subroutine
def _put(edges: Ints, edge: int, parent: int, left: int, right: int, rule: int) -> None:
    edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3] = parent, left, right, rule


@kernel
def prune(
    edges: Ints, posteriors: Doubles, threshold: float, kept: Ints, numbers: Ints, items: Ints
) -> int:
    """Renumbers in place the edges that stay, marks them in `kept`, and counts their items.

    `numbers`, all 0 at first, takes each old item to its new number, and `items` takes it back.
    Nothing stays item 0, and the root becomes item 1.
    """
    count = 2
    numbers[edges[len(edges) - 1, 0]], items[1] = 1, edges[len(edges) - 1, 0]
    last = len(edges)
    while last:
        parent, first, best = edges[last - 1, 0], last, 0.0
        while first and edges[first - 1, 0] == parent:
            first -= 1
            best = max(best, posteriors[first])
        for edge in range(first, last):
            if numbers[parent] and posteriors[edge] >= min(threshold, best):
                kept[edge] = 1
                for column in range(3):
                    item = edges[edge, column]
                    if item and not numbers[item]:
                        numbers[item], items[count] = count, item
                        count += 1
                    edges[edge, column] = numbers[item]
        last = first
    return count
