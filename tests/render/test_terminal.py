"""Drawn trees, charts and probabilities."""

import math
import re
from decimal import Decimal

import pytest

import hdstore
from hdstore import ChartEntry, Tree, read_tree
from hdstore.render.chart import draw_chart
from hdstore.render.drawing import draw_tree
from hdstore.render.explanation import explanation_text
from hdstore.render.text import probability, wrap
from hdstore.text.tables import display_width


def test_a_drawing_with_an_empty_constituent_and_a_bare_word():
    assert draw_tree(read_tree("(S (NP (N owls) (rel)) hoot (ADV 夜中))")).splitlines() == [
        "           S",
        "    ┌──────┴┬─────┐",
        "    NP      │     │",
        " ┌──┴──┐    │     │",
        " N    rel   │    ADV",
        "owls   ε   hoot  夜中",
    ]


def test_a_tree_that_is_too_wide_becomes_an_outline():
    tree = read_tree("(S (NP (D the) (N owls)) (VP (V hooted) (PP (P at) (NP (N midnight)))))")
    assert draw_tree(tree, 24).splitlines() == [
        "S",
        "├ NP  the/D owls/N",
        "└ VP",
        "  ├ hooted/V",
        "  └ PP",
        "    ├ at/P",
        "    └ NP  midnight/N",
    ]


def test_a_deep_tree_keeps_to_the_width_and_shows_every_word():
    tree = Tree("N", ("w0",))
    for number in range(1, 1500):
        tree = Tree("X", (Tree("N", (f"w{number}",)), tree))
    drawing = draw_tree(tree)
    assert max(map(display_width, drawing.splitlines())) <= 80
    assert re.findall(r"w\d+", drawing) == tree.words()


def test_a_word_cannot_command_the_terminal():
    assert "\x1b" not in draw_tree(Tree("S", (Tree("N", ("\x1b[2J",)),)))


@pytest.mark.parametrize("text", ["1", "0.0084", "0.001", "3.6e-4", "2.304e-8", "9e-361", "1e-5"])
def test_probabilities_do_not_underflow(text):
    assert probability(float(Decimal(text).ln())) == text


def test_wide_characters_count_twice_in_wrapping():
    assert wrap("夜中 夜中 夜中", 10) == ["夜中 夜中", "夜中"]


def test_a_chart():
    entries = [(0, 1, "N", 0.5, 1), (1, 2, "N", 0.1, 0), (1, 2, "V", 0.02, 1), (0, 2, "S", 0.01, 1)]
    entries.append((1, 1, "rel", 0.7, 1))
    chart = [ChartEntry(*span, math.log(p), posterior) for *span, p, posterior in entries]
    assert draw_chart(chart, ["owls", "hoot"]).splitlines() == [
        "      owls  hoot",
        "     ┌─────┬──────┐",
        "owls │N 0.5│S 0.01│",
        "     └─────┼──────┤",
        "hoot       │V 0.02│",
        "           │N 0.1 │",
        "           └──────┘",
        "",
        "Over no words: rel 0.7",
    ]


def test_a_wide_chart_is_cut_into_strips_and_loses_no_cell():
    spans = [(start, end) for end in range(1, 21) for start in range(end)]
    chart = [ChartEntry(start, end, f"X{start}_{end}", -1, 1) for start, end in spans]
    drawing = draw_chart(chart, ["word"] * 20)
    assert max(map(len, drawing.splitlines())) <= 80
    assert sorted(re.findall(r"X\w+", drawing)) == sorted(entry.label for entry in chart)


@pytest.mark.parametrize("model", ["headdep", "markov"])
@pytest.mark.parametrize("width", [60, 80])
def test_an_explanation_keeps_to_the_width(sample_database, model, width):
    with hdstore.open(sample_database.path) as store:
        longest = max((tree.words() for tree in store.trees(max_length=13)), key=len)
        explanation = store.explain(longest, model=model, chart=True)
        text = explanation_text(explanation, store.head_finder(), width, full=True, derivation=True)
    assert max(map(display_width, text.splitlines())) <= width
    assert f"{probability(explanation.result.parses[0].logprob)}  the product" in text
