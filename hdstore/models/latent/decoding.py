"""From the grammars' posteriors to trees."""

from collections.abc import Sequence

import numpy as np

from hdstore.models.latent.binarize import Symbol
from hdstore.models.latent.kernel import Doubles
from hdstore.models.latent.product import Analysis
from hdstore.models.latent.search import ROOT_ITEM
from hdstore.parser.forest import ROOT_NODE, Constituent, Forest, Item
from hdstore.parser.kbest import Edge
from hdstore.trees.tree import Tree


def rule_scores(analysis: Analysis) -> Doubles:
    """Each edge's mean log posterior. One grammar's strong doubt outweighs the others' trust."""
    return np.log(analysis.posteriors + 1e-12).mean(axis=0)  # type: ignore[no-any-return]


def best_trees(
    analysis: Analysis,
    scores: Doubles,
    symbols: Sequence[Symbol],
    tokens: Sequence[str],
    k: int | None,
) -> list[Tree]:
    """The `k` trees whose edges have the highest sum of `scores`."""
    forest = analysis.forest
    # The packed forest has no node for nothing, so its numbers are one lower, and the root's is 0.
    assert ROOT_ITEM - 1 == ROOT_NODE
    items: list[Item] = [
        None if symbols[symbol].kind == "part" else Constituent(symbols[symbol].label, start, end)
        for start, end, symbol in forest.items[1:].tolist()
    ]
    edges: list[list[Edge]] = [[] for _ in items]
    rows = (forest.edges[:, :3] - 1).tolist()
    best = [0.0] * (len(items) + 1)  # the last is that of nothing
    for (parent, left, right), score in zip(rows, scores.tolist(), strict=True):
        edge = score, (left, right) if left >= 0 else (right,)
        if k != 1:
            edges[parent].append(edge)
        elif (total := score + best[left] + best[right]) > best[parent] or not edges[parent]:
            best[parent], edges[parent] = total, [edge]
    for leaf, start in zip(forest.leaves, forest.items[forest.leaves, 0].tolist(), strict=True):
        edges[leaf - 1].append((0.0, (len(items) + start,)))
    edges += [[(0.0, ())] for _ in tokens]
    return [parse.tree for parse in Forest(edges, [*items, *tokens]).parses(k)]
