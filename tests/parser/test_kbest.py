from itertools import islice, product
from math import exp, log
from random import Random

import numpy as np
import pytest

from hdstore.parser import array_kbest
from hdstore.parser.array_forest import ArrayForest, pooled
from hdstore.parser.kbest import derivations


class Listed:
    """`edges[node]` lists (weight, left, right), with the nodes in bottom-up order."""

    def __init__(self, edges):
        self.edges, self.best, self.opened = edges, [], set()
        for ways in edges:
            self.best.append(max(w + sum(self.best[c] for c in cs if c >= 0) for w, *cs in ways))

    def best_score(self, node):
        return self.best[node]

    def incoming(self, node):
        self.opened.add(node)
        return [(w, tuple(c for c in cs if c >= 0)) for w, *cs in self.edges[node]]


def array_forest(edges):
    rows = [(node, *children) for node, ways in enumerate(edges) for _, *children in ways]
    weights = [weight for ways in edges for weight, *_ in ways]
    return ArrayForest.scored(np.array(rows), np.array(weights), len(edges), len(edges) - 1)


def every_derivation(forest, node):
    """Each as its edges in preorder."""
    return [
        sum(parts, (edge,))
        for edge, (parent, *children) in enumerate(forest.edges.tolist())
        if parent == node
        for parts in product(*(every_derivation(forest, one) for one in children if one >= 0))
    ]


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
    found = list(derivations(Listed(edges), 4))
    assert [one.score for one in found] == pytest.approx(sorted(scores[4], reverse=True))
    for one in found:
        weight, *children = edges[4][one.edge]
        assert [part.node for part in one.children] == [child for child in children if child >= 0]
        assert one.score == pytest.approx(weight + sum(part.score for part in one.children))


def test_only_the_nodes_that_are_needed_are_opened():
    forest = Listed(random_edges(Random(0), nodes=1000, ways=5))
    assert len(list(islice(derivations(forest, 999), 50))) == 50
    assert len(forest.opened) < 100


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("k", [1, 7, 10**9])
def test_the_compiled_search_equals_brute_force(seed, k, monkeypatch):
    monkeypatch.setattr(array_kbest, "_FIRST_DERIVATIONS", 3)
    monkeypatch.setattr(array_kbest, "_USUAL_EDGES", 1)
    forest = array_forest(random_edges(Random(seed), nodes=5, ways=2))
    due = {one: forest.weights[list(one)].sum() for one in every_derivation(forest, 4)}
    found = array_kbest.k_best_derivations(forest, k)
    listed = [tuple(one.tolist()) for one in np.split(found.edges, found.offsets[1:-1])]
    assert found.scores.tolist() == pytest.approx(sorted(due.values(), reverse=True)[:k])
    assert found.scores.tolist() == pytest.approx([due[one] for one in listed])
    assert len(set(listed)) == len(listed)


@pytest.mark.parametrize("seed", range(10))
def test_marginals_equal_brute_force(seed):
    forest = array_forest(random_edges(Random(seed), nodes=5, ways=2))
    scores = {one: forest.weights[list(one)].sum() for one in every_derivation(forest, 4)}
    assert forest.log_total() == pytest.approx(log(sum(map(exp, scores.values()))))
    flattened = {one: exp(0.7 * score) for one, score in scores.items()}
    uses = sum(p * np.bincount(one, minlength=10) for one, p in flattened.items())
    assert forest.marginals(0.7).edges == pytest.approx(uses / sum(flattened.values()))


@pytest.mark.parametrize("size", [0, 1, 7, 64, 500])
def test_pooling_adds_up_the_marginals_of_each_key(size):
    random = np.random.default_rng(size)
    keys, marginals = random.integers(-40, 40, size) << 40, random.random(size)
    assert pooled(marginals, keys) == pytest.approx([marginals[keys == key].sum() for key in keys])
