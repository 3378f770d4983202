import re

import pytest

from hdstore.api import Store
from hdstore.errors import InputError
from hdstore.search.notations.reader import MAX_NESTING, MAX_NODES
from tests.store.support import load

TREES = """
( (S (NP-SBJ-1 (PRP$ Her) (NN owl)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)
  (VP (VB hoot))))) (. .)) )
( (S (NP-SBJ (PRP It)) (VP (VBZ 's)
  (NP-PRD (-LRB- -LRB-) (CD 3\\/4) (, ,) (CD 0.5) (-RRB- -RRB-)))) )
"""


@pytest.fixture
def db(make_database):
    return make_database(TREES, name="owls")


def matched(db, pattern, **options):
    return [row["match"] for row in Store(db).search(pattern, **options).dicts()]


def test_a_row_has_the_match_in_its_sentence_and_the_named_nodes(db):
    assert Store(db).search("VP < VBD=verb < (S << VB=lower)").dicts() == [
        {
            "treebank": "owls",
            "tree": 1,
            "label": "VP",
            "before": "Her owl",
            "match": "tried to hoot",
            "after": ".",
            "subtree": "(VP (VBD tried) (S (VP (TO to) (VP (VB hoot)))))",
            "verb": "tried",
            "lower": "hoot",
            "file": str(db.path.with_name("trees.mrg")),
            "line": 2,
            "name": None,
        }
    ]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("PRP$", ["Her"]),
        ("PRP$ $+ NN", ["Her"]),
        ("NP$+VP", ["Her owl", "It"]),
        ("PRP|PRP$", ["Her", "It"]),
        ("/^her$/i", ["Her"]),
        ("VBZ < 's", ["'s"]),
        ('__ < "("', ["-LRB-"]),
        ("CD , -LRB-", ["3\\/4"]),
        ('CD < "3/4"', ["3\\/4"]),
        ("CD < 0.5", ["0.5"]),
        ("CD $+ ,", ["3\\/4"]),
        ("NP <- (__ < owl) | <: PRP", ["Her owl", "It"]),
        ("NP ![< PRP | < CD]", ["Her owl"]),
        ("(NP < NN) > S", ["Her owl"]),
        ("S <<# tried", ["Her owl tried to hoot ."]),
        ('"\'); DROP TABLE node; --"', []),
        ('"two\nlines"', []),
        ("!__", []),
        ("/^C/#1%x $++ /.*/#1%x", ["3\\/4"]),
        ("NP$ VP", ["Her owl", "It"]),
        ("NP < 2 NN", ["Her owl"]),
        ("/^TO/", ["to"]),
        ("/^TOP$/ < (S < .)", ["Her owl tried to hoot ."]),
        ("__ < /^-LRB-$/ !< CD", ["-LRB-"]),
        ("/^VBZ|N/", ["Her owl", "owl", "It", "'s", "-LRB- 3\\/4 , 0.5 -RRB-"]),
        (r"/^\p{Lu}\p{Ll}+$/", ["Her", "It"]),
        ("/^(?i)HER$/", ["Her"]),
        (r"/^[a-z&&[^t]]+$/", ["owl"]),
        (r"/\Q0.\E/", ["0.5"]),
        ("S [< NN | TO | << TO] > S|VP", ["to hoot"]),
    ],
)
def test_notation(db, pattern, expected):
    assert matched(db, pattern) == expected


def test_originals_have_function_tags_and_traces(db):
    assert matched(db, "NP-SBJ") == []
    assert Store(db).count_matches("TOP < S", original=True) == 2
    assert matched(db, "NP-SBJ", original=True) == ["*-1", "It"]
    assert matched(db, "@NP !< -NONE-", original=True)[:2] == ["Her owl", "It"]
    assert matched(db, r"S < (/SBJ/ << /^\*/)", original=True) == ["*-1 to hoot"]
    assert matched(db, "-NONE- < *", original=True) == []  # the word *, as in Tregex
    assert matched(db, '__ < "3/4"', original=True) == ["3\\/4"]


def test_a_trace_does_not_take_the_head_from_a_word(make_database):
    db = make_database("(VP (VB eat) (NP (-NONE- *)) (ADVP (-NONE- *T*)))", heads="right")
    assert matched(db, "VP <# VB", original=True) == ["eat * *T*"]


@pytest.mark.parametrize("original", [False, True])
def test_held_out_trees_are_searched_and_a_treebank_can_be_chosen(db, tmp_path, original):
    (tmp_path / "more.mrg").write_text("(NP (NN moth))")
    load(db, tmp_path / "more.mrg", held_out=True)
    assert matched(db, "NN", original=original) == ["owl", "moth"]
    assert matched(db, "NN", treebank="more", original=original) == ["moth"]
    with pytest.raises(InputError, match="did you mean owls"):
        Store(db).search("NN", treebank="owl", original=original)


def test_the_original_nodes_are_checked_rebuilt_and_unloaded(db):
    store = Store(db)
    store.sql("UPDATE original_node SET slot = 9 WHERE tree_id = 2 AND slot = 2", write=True)
    assert store.check() == ["original_node: differs from the original text of tree 2"]
    store.rebuild()
    assert store.check() == []
    store.unload("owls")
    for table in ("original_node", "original_label", "original_word"):
        assert not store.sql(f"SELECT * FROM {table}")


def test_empty_constituents_are_nodes_without_words(make_database):
    db = make_database("(NP (N owl) (rel))", empties=True)
    assert Store(db).search("rel $- N")[0][4:7] == ("", "", "(rel)")
    assert matched(db, "__ !< __") == ["owl", ""]


def test_an_empty_store_has_no_matches(make_database):
    assert Store(make_database()).count_matches("__ < NP") == 0


def test_the_sql_shown_finds_the_same_nodes(db):
    pattern = "/^V/ !< TO [<< hoot | < VBZ]"
    assert (
        len(Store(db).sql(Store(db).search_sql(pattern))) == Store(db).count_matches(pattern) == 4
    )


@pytest.mark.parametrize("relation", ["<", "<<", ">>", "$", "$--", "..", ",", "<<,", "<-2", ">>#"])
def test_no_relation_reads_beyond_its_tree(db, relation):
    for target in ("NP", "__"):
        plan = Store(db).sql(
            "EXPLAIN QUERY PLAN " + Store(db).search_sql(f"__ !{relation} {target}")
        )
        (step,) = (row[3] for row in plan if re.search(r" n1\b", row[3]))
        assert step.endswith(("(rowid=?)", "(rowid>? AND rowid<?)"))


def test_the_largest_patterns_run_or_are_refused(db):
    assert Store(db).count_matches("__" + "".join(f" == __=x{n}" for n in range(MAX_NODES - 1))) > 0
    assert Store(db).count_matches("S" + " < (__" * MAX_NESTING + ")" * MAX_NESTING) == 0
    alternating = "S" + " [< N | < (__" * (MAX_NESTING // 2) + ")]" * (MAX_NESTING // 2)
    assert Store(db).count_matches(alternating) == 0
    assert Store(db).count_matches("VP" + " !> (__" * 14 + ")" * 14) == 3  # those at even depths
    with pytest.raises(InputError, match="nests too deeply"):
        Store(db).search("S" + "".join(f" < NP=x{n}" for n in range(70)))


def test_the_counts_that_tregex_gives_on_craft(make_database, shared):
    db = make_database(shared / "treebanks" / "craft" / "train")
    assert Store(db).count_matches("VP < (NP $+ PP)") == 3032
    assert Store(db).count_matches("NP << (NN < gene)") == 2531
