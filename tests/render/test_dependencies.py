"""Dependency trees in a terminal and as SVG, and marks on either kind of tree."""

import re
from random import Random
from xml.etree import ElementTree

import pytest

from hdstore import read_tree
from hdstore.render.drawing import draw_tree
from hdstore.text.tables import display_width
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.drawing.svg import tree_svg
from hdstore.trees.heads import DependencyHeads, HeadRules

MOTHS = read_tree("(TOP (root (nsubj (det (DET The)) (NOUN moths)) (VERB rest)))")


def tree_of(heads):
    relations = [f"r{at}" if head else "root" for at, head in enumerate(heads, 1)]
    words = [f"w{at}" for at in range(1, len(heads) + 1)]
    return dependency_tree(words, ["X"] * len(heads), heads, relations)


def random_heads(seed):
    """Most of these trees have arcs that cross."""
    random = Random(seed)
    order = random.sample(range(1, 13), 12)
    heads = {word: random.choice(order[:at] or [0]) for at, word in enumerate(order)}
    return [heads[word] for word in sorted(heads)]


def test_a_dependency_tree_in_a_terminal():
    assert draw_tree(MOTHS).splitlines() == [
        "   ┌─ The    DET   det",
        " ┌─┴─ moths  NOUN  nsubj",
        "─┴─── rest   VERB  root",
    ]


@pytest.mark.parametrize("seed", range(30))
def test_following_the_lines_leads_to_each_head(seed):
    heads = random_heads(seed)
    rows = draw_tree(tree_of(heads)).splitlines()

    def head_of(row):
        if not (corner := re.search("[┌├└]", rows[row])):
            return 0
        column = [line[corner.start()] for line in rows]
        for way, ends in ((-1, "┌┬"), (1, "└┴")):
            at = row
            while column[at] not in ends:
                at += way
                if column[at] in "┬┼┴":
                    return at + 1
        return None

    assert [head_of(row) for row in range(len(rows))] == heads


@pytest.mark.parametrize("seed", range(5))
def test_each_arrow_runs_from_its_head_to_its_word(seed):
    heads = random_heads(seed)
    svg = ElementTree.fromstring(tree_of(heads)._repr_svg_())
    texts = {one.text: float(one.get("x")) for one in svg if one.tag.endswith("text")}

    def word_at(x):
        return min(range(1, 13), key=lambda at: abs(texts[f"w{at}"] - float(x)))

    arcs = [re.fullmatch(r"M(\S+) .*H([\d.]+)q.*", one.get("d", "")) for one in svg]
    drawn = {word_at(arc[2]): word_at(arc[1]) for arc in arcs if arc}
    assert [drawn.get(at, 0) for at in range(1, 13)] == heads
    assert {"root", *(f"r{at}" for at in drawn)} <= texts.keys()


def test_a_deep_tree_names_heads_by_number():
    rows = draw_tree(tree_of(list(range(400)))).splitlines()
    assert max(map(display_width, rows)) <= 80
    assert rows[-1].split() == ["400", "w400", "X", "r400", "of", "399"]


def test_the_store_decides_what_kind_a_tree_is():
    tree = read_tree("(TOP (Pred (V rest) (Sb (N moths))))")
    assert "─┬─ rest" in draw_tree(tree, finder=DependencyHeads())
    assert "TOP" in draw_tree(tree)
    assert "TOP" in draw_tree(MOTHS, finder=HeadRules.load("left").head_index)


@pytest.mark.parametrize(
    ("tree", "marked", "in_text", "in_svg"),
    [
        (read_tree("(S (NP (N owls) (rel)) (V hoot))"), {1, 6}, ["NP", "hoot"], ["NP", "hoot"]),
        (MOTHS, {2}, ["moths"], ["moths", "nsubj"]),
    ],
)
def test_marks(tree, marked, in_text, in_svg):
    assert re.findall("«(.*?)»", draw_tree(tree, marked=marked)) == in_text
    assert re.findall('class="marked"[^>]*>(.*?)<', tree_svg(tree, marked=marked)) == in_svg
