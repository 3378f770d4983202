"""Parts, the mixture and its forests, against enumeration. None of this needs PyTorch."""

from itertools import product
from math import exp, fsum, log, prod
from random import Random

import numpy as np
import pytest

from hdstore.models.markov.decoding import BracketMarginals
from hdstore.models.neural.attaching import Attaching
from hdstore.models.neural.bracketing import Bracketing
from hdstore.models.neural.mixture import Mixture
from hdstore.models.neural.parts import Labels, Opinion, parts_of
from hdstore.parser.results import Sentence
from hdstore.trees.dependencies import dependency_tree, head_fault
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import ROOT, Tree
from tests.models.neural.support import arc_tree, toy_sentences
from tests.trees.random_trees import random_trees

LABELS = Labels(False, ("N", "V"), (("NP",), ("S", "VP"), ("VP", "S"), ("NP", "NP")))


def tree_of(words, tags, pairs):
    def children(start, end, whole):
        while start < end:
            stops = [j for i, j in pairs if i == start and j <= end and (i, j) != whole]
            stop = max(stops, default=start + 1)
            nodes = (
                children(start, stop, (start, stop))
                if stops
                else [Tree(tags[start], (words[start],))]
            )
            for label in reversed(pairs[start, stop] if stops else ()):
                nodes = [Tree(label, tuple(nodes))]
            yield from nodes
            start = stop

    return Tree(ROOT, tuple(children(0, len(words), None)))


def test_a_phrase_tree_can_be_put_together_again_from_its_parts():
    for tree in random_trees(Random(0), 200):
        assert tree_of(*parts_of(tree, dependency=False)) == tree


def test_the_parts_of_a_dependency_tree_are_its_arcs():
    for tree in map(arc_tree, toy_sentences(8)):
        arcs = {(arc.position, arc.head_position): (arc.relation,) for arc in tree.arcs()}
        assert parts_of(tree, dependency=True).pairs == arcs


def opinion_of(words, spans, tags=None):
    """`spans` has a row of the chains' probabilities for each."""
    rows = np.array(list(spans.values())).reshape(-1, len(LABELS.chains))
    pairs = np.array(list(spans), int).reshape(-1, 2)
    return Opinion(LABELS, np.array(tags or [[1.0, 0.0]] * words), pairs, rows)


@pytest.mark.parametrize("seed", range(6))
def test_the_forest_holds_each_tree_once_with_the_product_of_its_parts(seed):
    random, words = Random(seed), ("a", "b", "c", "d")
    spans = random.sample([(i, j) for j in range(5) for i in range(j)], 5)
    network = {span: random.uniform(0.1, 0.45) for span in spans[:4]}  # of NP
    markov = {span: random.uniform(0.1, 0.9) for span in spans[2:]}  # of PP
    nouns = [random.uniform(0.1, 0.9), 1, 1, 1]
    opinion = opinion_of(
        4, {span: [p, 0, 0, 0] for span, p in network.items()}, [[p, 1 - p] for p in nouns]
    )
    brackets = {(*span, "PP", False): p for span, p in markov.items()}
    marginals = BracketMarginals(-9.0, brackets, [{"N": 1.0}] * 4)
    decoder = Bracketing(Mixture(Sentence(words), opinion, marginals, 0.75))

    choices = [
        [None]
        + [("NP", 0.75 * network[span]) for _ in range(span in network)]
        + [("PP", 0.25 * markov[span]) for _ in range(span in markov)]
        for span in spans
    ]
    first_tags = {"N": 0.75 * nouns[0] + 0.25, "V": 0.75 * (1 - nouns[0])}
    expected = {}
    for tag, *picked in product(first_tags, *choices):
        chosen = {span: one for span, one in zip(spans, picked, strict=True) if one}
        if not any(a < c < b < d for (a, b), (c, d) in product(chosen, chosen)):
            pairs = {span: (label,) for span, (label, _) in chosen.items()}
            odds = prod(p / (1 - p) for _, p in chosen.values())
            expected[tree_of(words, [tag, "N", "N", "N"], pairs)] = first_tags[tag] * odds

    found = decoder.k_best(10_000)
    assert {tree: exp(weight) for tree, weight in found} == pytest.approx(expected, rel=1e-3)
    assert [weight for _, weight in found] == sorted((weight for _, weight in found), reverse=True)
    assert decoder.forest.log_total() == pytest.approx(log(fsum(expected.values())), abs=1e-3)


def best(spans, sentence=None):
    sentence = sentence or Sentence(("a", "b"))
    return Bracketing(Mixture(sentence, opinion_of(2, spans), None, 0.6)).k_best(1)[0][0]


def test_brackets_over_one_span_come_in_the_treebanks_usual_order():
    assert best({(0, 2): [0, 0.2, 0.7, 0]}) == read_tree("(TOP (S (VP (N a) (N b))))")


def test_a_bracket_over_its_twin_needs_a_majority_of_its_own():
    assert best({(0, 2): [0.6, 0, 0, 0.3]}) == read_tree("(TOP (NP (N a) (N b)))")
    assert best({(0, 2): [0.3, 0, 0, 0.6]}) == read_tree("(TOP (NP (NP (N a) (N b))))")


def test_the_sentence_has_a_phrase_if_the_network_doubts_only_which():
    assert best({(0, 2): [0.45, 0.4, 0, 0]}) == read_tree("(TOP (NP (N a) (N b)))")
    assert best({(0, 2): [0.2, 0.1, 0, 0]}) == read_tree("(TOP (N a) (N b))")


def test_given_tags_are_kept_even_if_no_model_knows_them():
    assert best({}, Sentence(("a", "b"), ("V", "X"))) == read_tree("(TOP (V a) (X b))")


def attaching(words, arcs, tags=None):
    """`arcs` has the probabilities of root, a and b for each dependent and head."""
    labels = Labels(True, ("N", "V"), (("root",), ("a",), ("b",)))
    tags = np.array(tags or [[1.0, 0.0]] * len(words))
    opinion = Opinion(labels, tags, np.array(list(arcs)), np.array(list(arcs.values())))
    return Attaching(Mixture(Sentence(words), opinion, None, 0.6))


def is_projective_tree(heads):
    spans = [sorted(arc) for arc in enumerate(heads, 1)]
    crosses = any(a < c < b < d for (a, b), (c, d) in product(spans, spans))
    return heads.count(0) == 1 and not crosses and not head_fault(heads)


@pytest.mark.parametrize("seed", range(6))
def test_the_forest_of_arcs_holds_each_projective_tree_once(seed):
    random, words = Random(seed), tuple("vwxyz"[: 5 - seed % 5])
    positions = range(1, len(words) + 1)
    arcs = {
        (word, head): [p, 0.05, 0] if head == 0 else [0.05, p, 0.1 * (word == 2)]
        for word, head in product(positions, (0, *positions))
        if head != word and (head == word - 1 or random.random() < 0.7)
        for p in [random.uniform(0.05, 0.3)]
    }
    decoder = attaching(words, arcs, [[0.3, 0.7]] + [[1.0, 0.0]] * (len(words) - 1))
    choices = [
        [
            (head, relation, p)
            for (dependent, head), row in arcs.items()
            for relation, p in zip(("root", "a", "b"), row, strict=True)
            if dependent == word and p and (relation == "root") == (head == 0)
        ]
        for word in positions
    ]
    expected = {}
    for (tag, of_tag), *picked in product([("N", 0.3), ("V", 0.7)], *choices):
        heads, relations, chances = zip(*picked, strict=True)
        if is_projective_tree(heads):
            tree = dependency_tree(words, [tag] + ["N"] * len(words[1:]), heads, relations)
            expected[tree] = of_tag * prod(chances)
    found = decoder.k_best(10_000)
    assert len(found) == len(expected)
    assert {tree: exp(weight) for tree, weight in found} == pytest.approx(expected, rel=1e-3)
    assert decoder.forest.log_total() == pytest.approx(log(fsum(expected.values())), abs=1e-3)


def test_where_the_likely_arcs_cross_most_are_kept():
    arcs = {(1, 3): [0, 0.6, 0], (2, 4): [0, 0, 0.9], (3, 4): [0, 0.9, 0], (4, 0): [1, 0, 0]}
    ((tree, _),) = attaching(tuple("wxyz"), arcs).k_best(1)
    found = [(arc.head_position, arc.relation) for arc in tree.arcs()]
    assert found == [(2, "a"), (4, "b"), (4, "a"), (0, "root")]
