from itertools import islice, product
from random import Random

import numpy as np
import pytest

from hdstore.parser.kbest import ArrayForest, derivations


def array_forest(edges):
    """`edges[node]` lists (weight, left, right), with the nodes in bottom-up order."""
    best = []
    for ways in edges:
        best.append(max(w + sum(best[c] for c in children if c >= 0) for w, *children in ways))
    weight, left, right = zip(*(edge for ways in edges for edge in ways), strict=True)
    first_edge = np.cumsum([0, *map(len, edges)])
    return ArrayForest(first_edge, *map(np.array, (left, right, weight, best)))


def random_edges(random, nodes, ways):
    return [
        [
            (-random.random(), random.randrange(-1, node), random.randrange(-1, node))
            for _ in range(ways)
        ]
        for node in range(nodes)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_derivations_come_in_order_and_each_once(seed):
    edges = random_edges(Random(seed), nodes=5, ways=2)
    scores = []
    for ways in edges:
        scores.append(
            [
                weight + sum(parts)
                for weight, *children in ways
                for parts in product(*(scores[child] for child in children if child >= 0))
            ]
        )
    found = list(derivations(array_forest(edges), 4))
    assert [one.score for one in found] == pytest.approx(sorted(scores[4], reverse=True))
    for one in found:
        weight, *children = edges[4][one.edge]
        assert [part.node for part in one.children] == [child for child in children if child >= 0]
        assert one.score == pytest.approx(weight + sum(part.score for part in one.children))


def test_only_the_nodes_that_are_needed_are_opened():
    opened = set()

    class Watched(ArrayForest):
        def incoming(self, node):
            opened.add(node)
            return super().incoming(node)

    forest = Watched(**vars(array_forest(random_edges(Random(0), nodes=1000, ways=5))))
    assert len(list(islice(derivations(forest, 999), 50))) == 50
    assert len(opened) < 100
