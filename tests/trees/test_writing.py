import json
from random import Random
from unicodedata import normalize

import conllu

from hdstore.trees.heads import HeadRules
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree
from hdstore.trees.writing import to_conllu, to_json, to_prolog
from tests.trees.random_trees import chain, random_trees

ENGLISH = HeadRules.load("english").head_index


def test_json_reads_back():
    def node(fields):
        return Tree(fields["label"], tuple(fields["children"]))

    for tree in random_trees(Random(7), 200, empties=True):
        assert json.loads(to_json(tree), object_hook=node) == tree


def test_conllu_gives_each_word_its_head():
    tree = read_tree("(TOP (S (NP (DT the) (NN moth)) (VP (VBZ rests) (RB here)) (. .)))")
    (sentence,) = conllu.parse(to_conllu(tree, ENGLISH))
    assert [token["head"] for token in sentence] == [2, 3, 0, 3, 3]
    assert [token["xpos"] for token in sentence] == ["DT", "NN", "VBZ", "RB", "."]
    assert sentence.metadata["text"] == "the moth rests here ."


def test_conllu_with_an_empty_head_and_words_among_phrases():
    tree = read_tree("(X (Y (rel) (A a) b) c (A d))")
    (sentence,) = conllu.parse(to_conllu(tree, lambda label, children: 0))
    assert [token["head"] for token in sentence] == [0, 1, 1, 1]


def test_conllu_is_always_one_dependency_tree_over_the_words():
    def size(node):
        return 1 + sum(map(size, node.children))

    trees = random_trees(Random(8), 200, empties=True)
    sentences = conllu.parse("\n".join(to_conllu(tree, ENGLISH) for tree in trees))
    for tree, sentence in zip(trees, sentences, strict=True):
        forms = [normalize("NFC", word).strip() or "_" for word in tree.words()]
        assert [token["form"] for token in sentence] == forms
        assert [token["deprel"] for token in sentence].count("root") == 1
        assert size(sentence.to_tree()) == len(sentence)


def test_depth_is_no_danger():
    tree = chain(5_000)
    assert to_json(tree).count("NP") == to_prolog(tree).count("NP") == 5_000
    assert "\tmoth\t" in to_conllu(tree, ENGLISH)
