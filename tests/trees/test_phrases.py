from hdstore import read_tree
from hdstore.trees.heads import HeadRules

SENTENCE = read_tree("(TOP (S (NP (DT The) (NNS moths)) (VP (VBP rest) (ADVP (RB here))) (rel)))")


def test_phrases_have_spans_and_heads():
    assert [phrase[:-1] for phrase in SENTENCE.phrases()] == [
        ("S", None, 0, 4, "The moths rest here", "rest", 2),
        ("NP", None, 0, 2, "The moths", "moths", 1),
        ("VP", None, 2, 4, "rest here", "rest", 2),
        ("ADVP", None, 3, 4, "here", "here", 3),
        ("rel", None, 4, 4, "", None, None),
    ]


def test_other_head_rules_give_other_heads():
    assert SENTENCE.phrases(HeadRules.load("left").head_index)[0].head == "The"


def test_a_dependency_tree_shows_its_heads():
    tree = read_tree("(TOP (root (nsubj (det (DET The)) (NOUN moths)) (VERB rest)))")
    assert [phrase.head for phrase in tree.phrases()] == ["rest", "moths", "The"]
    assert read_tree("(NP (NP (NNS Results)) (. .))").phrases()[0].head == "Results"
