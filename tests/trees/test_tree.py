import copy
import pickle
import sys
from random import Random
from xml.etree import ElementTree

import nltk
import pytest

from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree
from tests.trees.random_trees import chain, random_trees


def test_nltk_agrees_and_converts_back():
    for tree in random_trees(Random(9), 200, empties=True):
        converted = tree.to_nltk()
        assert converted == nltk.Tree.fromstring(str(tree), leaf_pattern=r"[^ ()]+")
        assert converted.pos() == list(zip(tree.words(), tree.tags(), strict=True))
        assert Tree.from_nltk(converted) == tree


def test_a_chunk_tree_from_nltk():
    chunks = nltk.Tree("S", [nltk.Tree("NP", [("moths", "NNS")]), ("rest", "VBP")])
    assert str(Tree.from_nltk(chunks)) == "(S (NP (NNS moths)) (VBP rest))"


def test_round_brackets_are_escaped():
    assert str(Tree("(", ("moth(s)",))) == "(-LRB- moth-LRB-s-RRB-)"


def test_equality_sees_structure():
    assert read_tree("(A (B) c)") != read_tree("(A (B c))")
    assert len({read_tree("(A (B c))"), read_tree("(A\n(B c) )")}) == 1


def test_depth_is_no_danger():
    tree = chain(20_000)
    assert pickle.loads(pickle.dumps(tree)) == tree
    assert copy.deepcopy(tree) == tree
    assert Tree.from_nltk(tree.to_nltk()) == tree
    assert tree.tags() == ["NN"]


def test_a_tree_draws_itself_in_a_notebook():
    picture = ElementTree.fromstring(read_tree("(NP (NN <moth>))")._repr_svg_())
    assert picture.tag.endswith("svg")
    assert "<moth>" in "".join(picture.itertext())


def test_without_nltk_the_error_names_the_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(ImportError, match=r"pip install 'hdstore\[nltk\]'"):
        Tree("NN", ("time",)).to_nltk()
