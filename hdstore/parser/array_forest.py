"""Inside and outside over a forest in arrays, and the tree with the most expected correct brackets.

`edges` has a row (item, child, child) for each edge, with -1 for no child. The edges into an item
come before any that use it, and the last item is the root.
"""

from math import exp, inf

from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import in_place_kernel


@in_place_kernel
def inside_outside(
    edges: Array, weights: Array, best: Array, power: float, inside: Array, posterior: Array
) -> None:
    """With every weight raised to `power`, fills `inside` and the `posterior` of each edge.

    An item's inside probability is kept as a multiple of its best derivation's, and so stays in
    range. `inside` has two columns; the second is for each item's posterior.
    """
    for item in range(len(best)):
        inside[item, 0] = inside[item, 1] = 0.0
    for edge in range(len(edges)):
        score, ways = weights[edge] - best[edges[edge, 0]], 1.0
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                score += best[child]
                ways *= inside[child, 0]
        posterior[edge] = ways * exp(power * score)
        inside[edges[edge, 0], 0] += posterior[edge]
    inside[len(best) - 1, 1] = 1.0
    for edge in range(len(edges) - 1, -1, -1):
        posterior[edge] *= inside[edges[edge, 0], 1] / inside[edges[edge, 0], 0]
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                inside[child, 1] += posterior[edge]


@in_place_kernel
def best_derivation(edges: Array, gains: Array, totals: Array, choice: Array, found: Array) -> int:
    """Lists in `found` the edges of the derivation that gains most, parents first."""
    for item in range(len(totals)):
        totals[item] = -inf
    for edge in range(len(edges)):
        total = gains[edge]
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                total += totals[child]
        if not total <= totals[edges[edge, 0]]:
            totals[edges[edge, 0]], choice[edges[edge, 0]] = total, edge
    found[0] = choice[len(totals) - 1]
    done, count = 0, 1
    while done < count:
        for column in range(1, 3):
            child = edges[found[done], column]
            if child >= 0:
                found[count] = choice[child]
                count += 1
        done += 1
    return count
