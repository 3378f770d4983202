import math

import pytest

from hdstore.grammars.checking import check_grammar
from hdstore.grammars.notations.reading import read_grammar, read_grammar_file
from hdstore.models.grammar.operations import check_stored_grammar


@pytest.mark.parametrize("p", [0.1, 0.49, 0.5, 0.51, 0.6, 0.9])
def test_binary_branching_ends_with_the_known_probability(p):
    found = check_grammar(read_grammar(f"S -> S S [{p}] | 'a' [{1 - p}]"))
    assert found.mass == pytest.approx(min(1, (1 - p) / p))
    assert found.proper == (p <= 0.5) == (not found.problems)


def test_one_borderline_label_inside_another_is_proper():
    assert check_grammar(read_grammar("S -> S S | A\nA -> A A | B\nB -> B B | 'b'")).proper


def test_sums_above_one_can_diverge():
    found = check_grammar(read_grammar("S -> S S [0.9] | 'a' [0.9]"))
    assert found.mass == math.inf
    assert "add up to infinity" in found.problems[-1]


def test_useless_symbols():
    found = check_grammar(read_grammar("S -> 'a' | A | B | 'b'\nA -> A\nC -> 'c'"))
    assert [problem.split(".")[0] for problem in found.problems[:3]] == [
        "there are no rules for B",
        "no derivation ever ends from A",
        "the start symbol is S, which never reaches C",
    ]
    assert found.mass == 0.5


def test_examples(examples):
    assert check_grammar(read_grammar_file(examples / "arrow.pcfg")).problems == ()
    found = check_grammar(read_grammar_file(examples / "telescope.pcfg"))
    assert "0.9 for n." in found.problems[0]
    assert not found.proper


def test_a_treebank_grammar_is_proper(sample_database):
    assert check_stored_grammar(sample_database).problems == ()
