"""Parts, the mixture and its forests, against enumeration. None of this needs PyTorch."""

from itertools import product
from math import exp, fsum, log, prod
from random import Random

import numpy as np
import pytest

from hdstore.models.markov.decoding import BracketMarginals
from hdstore.models.neural.bracketing import Bracketing
from hdstore.models.neural.mixture import Mixture
from hdstore.models.neural.parts import Labels, Opinion, parts_of
from hdstore.parser.results import Sentence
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
