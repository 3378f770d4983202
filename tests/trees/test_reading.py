from random import Random

import nltk
import pytest

from hdstore.errors import InputError
from hdstore.text.decoding import decode
from hdstore.text.sources import find_sources
from hdstore.trees.reading import clean_original, read_tree, read_trees
from hdstore.trees.tree import Tree
from tests.trees.random_trees import random_trees

MOTHS = "(S (NP (NNS moths)) (VP (VBP rest)))"
CLEAN = f"(TOP {MOTHS})"


def cleaned(text, **options):
    return [read.tree and str(read.tree) for read in read_trees(text, "f.mrg", **options)]


def read_folder(folder):
    return (
        read
        for source in find_sources([folder])
        for read in read_trees(decode(source.data, source.name), source.name)
        if read.tree
    )


@pytest.mark.parametrize(
    "between",
    [
        "*x*   Copyright (C) 1990   *x*\n",
        "# text = (a (b\n",
        "// note (\n",
        ";; note )\n",
        "/* several\n(S (NN lines)) */",
        "/~*\nmoths rest (NOTES,1)\n*~/\n",
        "<!-- (S (NN old)) -->",
        "</s><s id='2'>",
        "<TITLE>Notes (first draft)</TITLE>\n",
        "<DOCNO> 17\n",
        "==========\n\n",
        "\f\n\u00a0\u3000",
        "\ufeff",
    ],
)
def test_what_lies_between_trees_is_passed_over(between):
    assert cleaned(f"{between}{MOTHS}\n{between}{MOTHS}\n{between}") == [CLEAN, CLEAN]


@pytest.mark.parametrize(
    ("before", "name"),
    [
        ("12 ", "12"),
        ("12.\n", "12"),
        ("12) ", "12"),
        ("(12) ", "12"),
        ("#12 ", "#12"),
        ("[12] ", "[12]"),
        ("wsj_0001.3\t", "wsj_0001.3"),
        ("first\t", "first"),
        ("first ", "first"),
        ("wsj_0001\t3\t", "wsj_0001 3"),
        ("moths rest\t", "moths rest"),
        ("Sentence 12:\n", "Sentence 12"),
    ],
)
def test_an_id_names_the_tree_after_it(before, name):
    trees = list(read_trees(f"{before}{MOTHS}\n{MOTHS}\n{before}{MOTHS}", "f.mrg"))
    assert [read.name for read in trees] == [name, None, name]
    assert [read.original for read in trees] == [MOTHS] * 3


def test_a_title_is_passed_over_but_prose_between_trees_is_refused():
    assert cleaned(f"Field notes\nby the river\n\n{MOTHS}") == [CLEAN]
    with pytest.raises(InputError, match=r"f.mrg:2: 'wasps hum' is not a tree.* with #"):
        cleaned(f"{MOTHS}\nwasps hum\n{MOTHS}")


@pytest.mark.parametrize(
    "text",
    [
        "Released under a licence (CC BY)",
        "Moths (mostly nocturnal) rest.",
        "(S (NP hawk moths) (VP rest))",
        "(S (NN\u00a0moth))",
        "",
    ],
)
def test_doubtful_text_is_refused(text):
    with pytest.raises(InputError, match=r"^f.mrg"):
        cleaned(text)


def test_an_unclosed_comment_hides_no_trees():
    with pytest.raises(InputError, match=r"^f.mrg:2: "):
        cleaned(f"{MOTHS}\n/* first\n{MOTHS}\n/* second */\n{MOTHS}")


def test_no_break_spaces_between_brackets_are_layout():
    assert cleaned("(S\u00a0(NP (NNS moths))\n\u00a0\u00a0(VP (VBP rest))\u00a0)") == [CLEAN]


def test_a_no_break_space_does_not_make_an_empty_constituent():
    with pytest.raises(InputError, match="odd space"):
        cleaned("(S (NN\u00a0moth) (VB rest))", empties=True)


def test_penn_sample_conventions():
    text = r"""
( (S
    (NP-SBJ-1 (NN|JJ net) (NNS-4 shares) )
    (VP (VBD rose)
      (ADVP|PRT (RB up) )
      (NP-EXT=2 (CD 3\/4) (-NONE- *U*) )
      (SBAR (-NONE- 0)
        (S (-NONE- *T*-1) )))
    (. .) ))"""
    assert cleaned(text) == [
        r"(TOP (S (NP (NN|JJ net) (NNS shares)) "
        r"(VP (VBD rose) (ADVP|PRT (RB up)) (NP (CD 3\/4))) (. .)))"
    ]


@pytest.mark.parametrize(
    "text", ["( (-NONE- *))", "( (CODE (SYM SpeakerA1) (. .)))", "(())", "()", "(S (-NONE- ))"]
)
def test_a_tree_with_nothing_left_is_no_error(text):
    assert cleaned(text) == [None]


def test_wrappers_collapse_and_an_unlabelled_bracket_is_no_constituent():
    assert cleaned(f"( (ROOT {MOTHS}))\n((({MOTHS})))\n(VROOT {MOTHS})") == [CLEAN] * 3
    assert cleaned("(S (NN a) ( (NN b) (NN c)))") == ["(TOP (S (NN a) (NN b) (NN c)))"]


def test_empty_constituents_need_asking_for():
    text = "(np (n man) (rel))"
    with pytest.raises(InputError, match="--empties"):
        cleaned(text)
    assert cleaned(text, empties=True) == [f"(TOP {text})"]
    assert str(clean_original(text)) == f"(TOP {text})"


def test_labels_are_composed_and_words_keep_their_spelling():
    assert cleaned("(N\u0303 cafe\u0301)") == ["(TOP (Ñ cafe\u0301))"]


def test_lines_are_counted_whatever_ends_them():
    text = f"# note\r{MOTHS}\r\n(S\n(NN a\u2028b))\r\r\n{MOTHS}"
    assert [read.line for read in read_trees(text, "f.mrg")] == [2, 3, 5]


def test_read_tree_changes_nothing():
    tree = read_tree("(S-1 if (NP (-NONE- *)) (rel) then)")
    assert tree == Tree("S-1", ("if", Tree("NP", (Tree("-NONE-", ("*",)),)), Tree("rel"), "then"))


@pytest.mark.parametrize("reader", [read_tree, clean_original])
@pytest.mark.parametrize("text", ["", "moth", "(NN a", "(NN a))", "(NN a) (NN b)", "(NN a) b"])
def test_one_tree_means_exactly_one(reader, text):
    with pytest.raises(InputError):
        reader(text)


def test_brackets_read_back_in_any_layout():
    random = Random(1)
    trees = random_trees(random, 300, empties=True)
    pieces = " ".join(map(str, trees)).split(" ")
    text = "".join(piece + random.choice([" ", "\n", "\t ", "\r\n\r\n  "]) for piece in pieces)
    assert [read.tree for read in read_trees(text, "f.mrg", empties=True)] == trees
    assert [read_tree(str(tree)) for tree in trees] == trees


def test_craft_train_has_its_published_size(shared):
    sizes = [len(read.tree.words()) for read in read_folder(shared / "treebanks/craft/train")]
    assert (len(sizes), sum(sizes), max(sizes)) == (18_951, 493_380, 376)


def test_craft_dev_cleans_to_the_reference(shared):
    trees = [read.tree for read in read_folder(shared / "treebanks/craft/dev")]
    text = "".join(f"{tree}\n" for tree in trees if len(tree.words()) <= 40)
    assert text.encode() == (shared / "treebanks/craft/dev40.mrg").read_bytes()


def test_masc_has_the_words_that_nltk_finds(shared):
    for read in read_folder(shared / "treebanks/masc"):
        tagged = nltk.Tree.fromstring(read.original, leaf_pattern=r"[^ ()]+").pos()
        assert read.tree.words() == [word for word, tag in tagged if tag not in ("-NONE-", "CODE")]


def test_originals_read_back_alone_and_shuffled_together(shared, examples):
    folders = [
        shared / "treebanks" / name for name in ("icepahc", "masc", "craft/dev/17244351.tree")
    ]
    reads = [
        read for path in [*folders, examples / "telescope.trees"] for read in read_folder(path)
    ]
    Random(2).shuffle(reads)
    reads = reads[:3_000]
    assert all(clean_original(read.original) == read.tree for read in reads)
    again = read_trees("\n".join(read.original for read in reads), "joined.mrg", empties=True)
    assert [read[2:] for read in again] == [read[2:] for read in reads]
