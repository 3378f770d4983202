"""Crossing arcs and discontinuous phrases, and the trees that stand for them."""

import copy
import pickle
from random import Random

import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.trees.annotation import Annotation, format_feats, parse_feats
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.heads import DependencyHeads, HeadRules, headed_nodes
from hdstore.trees.lifting import Node, continuous
from hdstore.trees.reading import read_tree

LEFT = HeadRules.load("left").head_index


def tree_of(heads):
    names = [str(number) for number in range(1, len(heads) + 1)]
    return dependency_tree(names, ["X"] * len(heads), heads, ["X"] * len(heads))


def ancestors(heads, word):
    return [word, *ancestors(heads, heads[word - 1])] if word else [0]


def crosses(heads, word):
    low, high = sorted((word, heads[word - 1]))
    return any(heads[word - 1] not in ancestors(heads, one) for one in range(low + 1, high))


def test_an_arc_is_lifted_only_to_an_ancestor_and_only_if_something_crosses():
    random = Random(3)
    for _ in range(500):
        order = random.sample(range(1, 9), 8)
        by_word = {word: random.choice(order[:place] or [0]) for place, word in enumerate(order)}
        heads = [by_word[word] for word in sorted(order)]
        tree = tree_of(heads)
        assert tree.words() == list("12345678")
        assert [arc.head_position for arc in tree.arcs()] == heads
        lifted = [arc.head_position for arc in read_tree(str(tree)).arcs()]
        assert not any(crosses(lifted, word) for word in order)
        assert all(lifted[word - 1] in ancestors(heads, heads[word - 1]) for word in order)
        assert (lifted == heads) == (not any(crosses(heads, word) for word in order))


def test_a_split_phrase_keeps_its_head_and_punctuation_stays_inside_its_clause():
    words = [Node("X", word=word, start=place) for place, word in enumerate("abc,de")]
    a, b, c, comma, d, e = words
    b.is_head = e.is_head = True
    tree = continuous([comma, Node("S", [Node("VP", [e, a]), b, Node("NP", [d, c])])], LEFT)
    assert str(tree) == "(TOP (S (X a) (X b) (NP (X c) (X ,) (X d)) (VP (X e))))"
    assert [tag.annotation.governor for tag in tree.tag_nodes()] == [6, 0, 2, 2, 3, 2]
    assert headed_nodes(tree, LEFT)[0].head_word == "b"


def test_a_node_with_two_parents_is_refused():
    word = Node("X", word="a")
    with pytest.raises(InputError, match="two parents"):
        continuous([Node("NP", [word]), Node("VP", [word])], LEFT)


@pytest.mark.parametrize(
    ("heads", "message"),
    [
        ([2, 1], "among its own heads"),
        ([0, 2], "word 2 is among"),
        ([0, 3], "word 2 has the head 3"),
        ([], "at least one word"),
        (list(range(limits.MAX_TREE_DEPTH)), "deeper than the limit"),
        ([0] + [1] * limits.MAX_TREE_WORDS, "over the limit"),
    ],
)
def test_heads_that_make_no_tree_are_refused(heads, message):
    with pytest.raises(InputError, match=message):
        tree_of(heads)


def test_lemmas_and_features_survive_pickling_and_do_not_make_trees_differ():
    said = [Annotation(lemma="moth", xpos="NNS", feats="Number=Plur"), Annotation(lemma="rest")]
    tree = dependency_tree(["moths", "rest"], ["NOUN", "VERB"], [2, 0], ["nsubj", "root"], said)
    assert tree == read_tree("(TOP (root (nsubj (NOUN moths)) (VERB rest)))")
    for same in tree, pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree):
        assert same.arcs() == [
            (1, "moths", "NOUN", "nsubj", 2, "moth", "NNS", {"Number": "Plur"}),
            (2, "rest", "VERB", "root", 0, "rest", None, {}),
        ]


@pytest.mark.parametrize("text", ["(S (NP (N a)) (VP (V b)))", "(NP (D a) (N b))", "(TOP (N a))"])
def test_a_phrase_structure_tree_has_no_arcs(text):
    with pytest.raises(InputError, match="no dependency tree"):
        read_tree(text).arcs()


def test_from_labels_alone_the_head_is_the_likeliest_tag():
    finder = DependencyHeads({"nsubj": 0.0, "PRP": 0.4, "VB": 1.0})
    assert finder("root", ("nsubj", "PRP", "VB")) == 2
    assert finder("obj", ("nsubj", "PRP")) == 1


@pytest.mark.parametrize("feats", ["Case=Nom|Number=Sing", "n|-|s|-", "a=b=c|pl"])
def test_features_are_written_as_they_were_read(feats):
    assert format_feats(parse_feats(feats)) == feats
