from collections import Counter

import pytest

import hdstore
from hdstore.models.functions.tagger import _BRANCHES, _facts
from hdstore.trees.heads import headed_nodes

TREES = """
(S (NP-SBJ (NNS Moths)) (VP (VBP rest) (PP-LOC (IN in) (NP (NNS trees)))) (. .))
(S (NP-SBJ (NNS Bees)) (VP (VBP work) (PP-TMP (IN in) (NP (NNP May)))) (. .))
(S (NP-SBJ-1 (NNS moths)) (VP (VBP are) (NP-PRD (NNS insects))) (. .))
(S (NP-SBJ (NNS Bees)) (VP (VBP see) (NP (NP (NNS moths)) (PP (IN in) (NP (NNS trees))))) (. .))
"""


@pytest.fixture
def store(make_database):
    return hdstore.Store(make_database(TREES * 3))


def functions(store, sentence):
    tree = store.parse(sentence, functions=True).tree
    return {phrase.text: phrase.function for phrase in tree.phrases() if phrase.function}


def test_the_place_the_governor_and_the_object_each_decide(store):
    assert functions(store, "Bees are ants .") == {"Bees": "SBJ", "ants": "PRD"}
    assert functions(store, "Moths see ants .") == {"Moths": "SBJ"}
    assert functions(store, "Bees rest in trees .")["in trees"] == "LOC"
    assert functions(store, "Bees work in May .")["in May"] == "TMP"


def test_only_the_labels_change(store):
    plain, tagged = (store.parse("Bees are ants .", functions=on) for on in (False, True))
    assert str(tagged.tree) == (
        "(TOP (S (NP-SBJ (NNS Bees)) (VP (VBP are) (NP-PRD (NNS ants))) (. .)))"
    )
    assert tagged.logprob == plain.logprob
    assert [(one.label, one.head) for one in tagged.tree.phrases()] == [
        (one.label, one.head) for one in plain.tree.phrases()
    ]


def test_the_views_count_what_the_tagger_looks_for(store, tmp_path):
    (tmp_path / "dev.mrg").write_text(TREES.replace("SBJ", "VOC"))
    store.load(tmp_path / "dev.mrg", held_out=True)
    expected = Counter()
    branches = [one for branch in _BRANCHES for one in (branch, *branch.branches)]
    for tree in store.trees("trees"):
        nodes, words = headed_nodes(tree, store.head_finder()), [w.lower() for w in tree.words()]
        subtrees = [node for node in tree.walk() if isinstance(node, hdstore.Tree)]
        for node, subtree in zip(nodes[1:], subtrees[1:], strict=True):
            facts = _facts(nodes, node, words) if node.children else {}
            for role, levels, *_ in (("", ("place",)), *branches):
                for level in levels if facts.get(role or "label") else ():
                    context = " ".join(facts[name] for name in level.split())
                    function = subtree.function or ""
                    expected[role, facts.get(role, ""), node.label, level, context, function] += 1
    rows = store.sql("SELECT role, word, label, level, context, function, n FROM function_shares")
    assert {tuple(row[:-1]): row[-1] for row in rows} == expected
    totals = (
        "SELECT sum(share) + weight FROM function_shares GROUP BY role, word, label, level, context"
    )
    assert {round(total, 9) for (total,) in store.sql(totals)} == {1}


def test_the_command(store, make_database, cli):
    options = "parse", "--functions", "--raw", "Bees are insects.", "--model", "pcfg", "--db"
    assert "(NP-SBJ (NNS Bees))" in cli(*options, store.path).stdout
    without = cli(
        *options, make_database("(S (NP (NNS Bees)) (VP (VBP are) (NP (NNS insects))) (. .))").path
    )
    assert "(NP (NNS Bees))" in without.stdout
    assert "no function tags" in without.stderr
