from random import Random

import pytest

from hdstore.errors import InputError
from hdstore.trees.heads import HeadRules, headed_nodes
from hdstore.trees.reading import read_tree
from tests.trees.random_trees import chain, random_trees

RULES = HeadRules.from_text(
    """
    # A comment.
    A left X Y
    B right X Y
    C left-any X Y
    D right-any X Y
    E right X
    E left Y
    F right
    """,
    "rules",
)


@pytest.mark.parametrize(
    ("label", "children", "head"),
    [
        ("A", "Y X X Y", 1),
        ("B", "Y X X Y", 2),
        ("C", "Z Y X Y", 1),
        ("D", "Y X Y Z", 2),
        ("E", "Y X Y", 1),
        ("E", "Z Y Y", 1),
        ("E", "Z Z .", 1),
        ("F", "Z Z -RRB- ''", 1),
        ("F", ", .", 1),
        ("unlisted", "`` $ Z", 1),
    ],
)
def test_head_index(label, children, head):
    assert RULES.head_index(label, tuple(children.split())) == head


def test_the_root_needs_no_line():
    assert [RULES.covers(label) for label in ("F", "TOP", "G")] == [True, True, False]


@pytest.mark.parametrize(("name", "head"), [("left", 1), ("right", 2)])
def test_left_and_right_cover_every_label(name, head):
    stored = HeadRules.load(name)
    rules = HeadRules.from_text(stored.text, stored.name)
    assert rules.covers("anything")
    assert rules.head_index("anything", (",", "X", "Y", ".")) == head


def test_a_file_saved_on_windows(tmp_path):
    path = tmp_path / "rules.txt"
    path.write_bytes("N\u0303\tRIGHT\u00a0X\r\n".encode("utf-16"))
    assert HeadRules.load(path).head_index("Ñ", ("X", "X", "Y")) == 1


@pytest.mark.parametrize("line", ["NP", "NP middle NN", "NP 1 NN", "NP left NN, NNS"])
def test_a_bad_line_is_named(line):
    with pytest.raises(InputError, match=r"^rules:2: "):
        HeadRules.from_text(f"S left VP\n{line}", "rules")


def test_missing_and_empty_files():
    with pytest.raises(InputError, match="english, left, right"):
        HeadRules.load("engish")
    with pytest.raises(InputError, match="no head rules"):
        HeadRules.from_text("# nothing", "rules")


def test_headed_nodes_agree_with_the_recursive_definition():
    def finder(label, children):
        return len(label + children[0]) % len(children)

    def expected(tree, start):
        """(label, start, stop, head word, head position) for each node, in preorder."""
        if tree.is_tag:
            return [(tree.label, start, start + 1, tree.children[0], start)]
        below, heads, stop = [], [], start
        for child in tree.children:
            rows = expected(child, stop)
            below += rows
            heads.append(rows[0][3:])
            stop = rows[0][2]
        labels = tuple(child.label for child in tree.children)
        head = heads[finder(tree.label, labels)] if labels else ("", -1)
        return [(tree.label, start, stop, *head), *below]

    for tree in random_trees(Random(6), 200, empties=True):
        nodes = headed_nodes(tree, finder)
        rows = [(n.label, n.start, n.stop, n.head_word, n.head_position) for n in nodes]
        assert rows == expected(tree, 0)
        for index, node in enumerate(nodes[1:], start=1):
            assert nodes[node.parent].children[node.slot - 1] == index


def test_a_word_among_phrases_can_be_the_head():
    rules = HeadRules.from_text("S left then", "rules")
    root, *_ = headed_nodes(read_tree("(S if (X a) then (X b))"), rules.head_index)
    assert (root.head_word, root.head_position, root.head_child, root.stop) == ("then", 2, -1, 4)


def test_depth_is_no_danger():
    assert headed_nodes(chain(5_000), RULES.head_index)[0].head_word == "moth"
