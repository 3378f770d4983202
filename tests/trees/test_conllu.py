"""The readers of CoNLL-U and CoNLL-X, against the `conllu` package and on broken input."""

from random import Random

import conllu
import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.trees.formats.conllu import read_blocks
from hdstore.trees.formats.table import FORMATS, format_of
from hdstore.trees.reading import read_original, read_trees
from hdstore.trees.writing import to_conllu
from tests.conftest import DATA

TEXT = "".join(
    (DATA / f"formats/ud-{name}.conllu").read_text(encoding="utf-8")
    for name in ("basic", "ranges", "crossing", "spaced-words")
)
ROW = "1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_\n"


def test_the_columns_are_those_that_the_conllu_package_reads():
    for read, expected in zip(read_trees(TEXT, "f"), conllu.parse(TEXT), strict=True):
        columns = ("id", "form", "upos", "deprel", "head", "lemma", "xpos")
        assert read.tree.arcs() == [
            (*(word[name] for name in columns), word["feats"] or {})
            for word in expected.filter(id=lambda number: isinstance(number, int))
        ]
        assert read.sentence.metadata == expected.metadata


def test_a_tree_is_written_with_the_comments_and_tokens_of_its_input():
    text = "# note\n1-2\tal\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No\n" + "".join(
        f"{number}\t{word}\t_\tX\t_\t_\t{number - 1}\tdep\t_\t_\n"
        for number, word in enumerate(("a", "el", "!"), start=1)
    )
    (block,), (read,) = read_blocks(text.split("\n"), "f"), read_trees(text, "f")
    written = to_conllu(read.tree, name="7", like=block)
    assert written == text.replace("# note\n", "# note\n# sent_id = 7\n# text = al!\n")


def test_unparsed_sentences_are_read_as_they_arrive():
    lines = iter(["# a", "", "1\tGo" + "\t_" * 8, "", "broken"])
    blocks = read_blocks(lines, "f")
    assert [row.form for row in next(blocks).words] == ["Go"]
    with pytest.raises(InputError, match="f:5: "):
        next(blocks)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (ROW, "conllu"),
        ("1\tGo\tgo\tV\tVB\t_\t0\tROOT\n", "conllx"),
        ("1 Go go V VB _ 0 ROOT _ _\n", "conllx"),
        ("1\tGo\tgo\tV\tVB\t_\t0\tROOT\t0\tROOT\n", "conllx"),
        ("1\ta\tb\tc\td\te\tf\t(S (VB Go))\n", "brackets"),
        ("1\t(S (VB Go))\n", "brackets"),
    ],
)
def test_the_format_is_told_by_content(text, name):
    assert format_of(text, "f").name == name
    assert [read.tree.words() for read in read_trees(text, "f")] == [["Go"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 Go go VERB _ _ 0 root _ SpaceAfter=No\n", "f:1: .* part them by tabs"),
        (ROW + ROW, "f:2: '1' stands where word 2 belongs"),
        (ROW.replace("\t0\t", "\t-1\t"), "f:1: the head '-1'"),
        (ROW.replace("Go", ""), "f:1: this line has no word"),
        ("# a\n" + ROW.replace("\n", "\tx\n"), "f:2: this line has 11"),
        ("# a\n" + ROW.replace("Go", "x" * 6_000), "f:1: the token"),
        ("#" * limits.MAX_TREE_CHARACTERS + "#\n#\n" + ROW, "f:1: this tree is longer"),
    ],
    ids=range(7),
)
def test_errors_name_the_line(text, message):
    with pytest.raises(InputError, match=message):
        list(read_trees(text, "f"))


@pytest.mark.parametrize("name", ["conllu", "conllx"])
def test_damaged_text_is_refused_or_reads_the_same_from_its_original(name):
    random, refused = Random(4), []
    for _ in range(200):
        characters = list(TEXT)
        for _ in range(4):
            characters[random.randrange(len(characters))] = random.choice([*"\t\n #_-.=|019²", ""])
        text = "".join(characters)
        for read in read_trees(text, "f", format=FORMATS[name], on_bad=refused.append):
            if read.tree:
                assert read_original(read.original, FORMATS[name]).tree.arcs() == read.tree.arcs()
    assert len(refused) > 100
