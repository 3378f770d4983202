import shutil
import subprocess
from random import Random

import pytest

from hdstore.errors import InputError
from hdstore.trees.reading import clean_original, read_trees
from hdstore.trees.tree import Tree
from hdstore.trees.writing import to_prolog
from tests.trees.random_trees import random_trees


def cleaned(text, **options):
    return [str(read.tree) for read in read_trees(text, "f.pl", **options)]


def test_the_telescope_treebank(examples):
    text = (examples / "telescope.trees").read_text(encoding="utf-8")
    reads = list(read_trees(text, "telescope.trees"))
    assert str(reads[2].tree) == "(TOP (s (np (det a) (n man) (rel)) (vp (iv walks))))"
    assert [to_prolog(read.tree.children[0]) for read in reads] == text.splitlines()[1:]
    assert all(clean_original(read.original) == read.tree for read in reads)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("[cd,['0']].", "(cd 0)"),
        ("[cd,[3.5]]", "(cd 3.5)"),
        ("['-LRB-',['(']].", "(-LRB- -LRB-)"),
        ("[n,['it''s']].", "(n it's)"),
        (r"[n,['it\'s\x21\']].", "(n it's!)"),
        ('[n,["café"]].', "(n café)"),
        ("[s,[[n,[a]],[rel,[]]]].", "(s (n a) (rel))"),
        ("/* (old) */ [ s , % note (\n [ [n, [a]] ] ] .", "(s (n a))"),
        ("Field notes\n\n[n,[a]].", "(n a)"),
        (":- dynamic(tree/1).\n[n,[a]].", "(n a)"),
        ("1\t[n,[a]].", "(n a)"),
    ],
)
def test_spellings(text, tree):
    assert cleaned(text) == [f"(TOP {tree})"]


@pytest.mark.parametrize(
    "broken",
    [
        "[s,[[n,[a]]].",
        "[s,[[n,[a]]]]].",
        "[n,[hawk,moth]].",
        "[n,['hawk moth']].",
        "[n,['']].",
        "[n,['moth]].",
        "[s,[[n,[a]],b]].",
        r"[n,['\x110000\']].",
        "[s,\n  [[n,[a]]\n  [n,[b]]]].",
        "s,[[n,[a]]]].",
    ],
)
def test_a_broken_clause_is_refused_or_skipped_alone(broken):
    text = f"[n,[first]].\n{broken}\n[n,[last]].\n"
    with pytest.raises(InputError, match=r"^f.pl:2: "):
        cleaned(text)
    errors = []
    assert cleaned(text, on_bad=errors.append) == ["(TOP (n first))", "(TOP (n last))"]
    assert len(errors) == 1


def test_a_bracket_file_is_not_taken_for_prolog():
    assert cleaned("[1] (SYM [a,[b)") == ["(TOP (SYM [a,[b))"]


def test_written_trees_read_back():
    trees = random_trees(Random(4), 300, empties=True)
    assert [read.tree for read in read_trees("\n".join(map(to_prolog, trees)), "f.pl")] == trees


@pytest.mark.skipif(not shutil.which("swipl"), reason="SWI-Prolog is not installed")
def test_swi_prolog_reads_what_is_written_and_writes_what_is_read():
    trees = random_trees(Random(5), 100, empties=True)
    trees.append(Tree("TOP", (Tree("n", ("']].:-halt.%",)),)))
    echo = (
        "set_stream(user_input, encoding(utf8)), set_stream(user_output, encoding(utf8)), "
        "prompt(_, ''), repeat, read(T), "
        "(T == end_of_file -> halt ; writeq(T), write('.\\n'), fail)"
    )
    written = "".join(f"{to_prolog(tree)}\n" for tree in trees).encode()
    echoed = subprocess.run(["swipl", "-q", "-g", echo], input=written, capture_output=True)
    assert [read.tree for read in read_trees(echoed.stdout.decode(), "f.pl")] == trees
