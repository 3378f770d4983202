"""The chart, the forest and its algorithms, on grammars whose answers are known."""

from collections import Counter
from functools import cache
from itertools import product
from math import comb, exp, fsum, log, sqrt
from random import Random

import pytest

from hdstore.errors import HdstoreError
from hdstore.models.forest_model import NoParseError, search_grammar
from hdstore.parser import unfolding
from hdstore.parser.forest import TooManyParsesError
from hdstore.parser.results import Sentence
from hdstore.parser.rules import ChartGrammar, Rule, Word
from hdstore.parser.sampling import draw_tree
from hdstore.parser.unfolding import ForestTooLargeError, chart_entries
from hdstore.trees.tree import Tree


def rules_of(text):
    """Reads `S a S 0.5; S 0.5`: a label, its children with words in lower case, a probability."""
    lines = [line.split() for line in text.split(";")]
    return [
        Rule(lhs, tuple(Word(x) if x.islower() else x for x in rhs), log(float(p)))
        for lhs, *rhs, p in lines
    ]


def search(text, words, **options):
    return search_grammar(ChartGrammar(rules_of(text), "S", **options), Sentence(tuple(words)))


def catalan(n):
    return comb(2 * n, n) // (n + 1)


@pytest.mark.parametrize("n", [1, 2, 5, 40])
def test_binary_trees_are_counted_by_the_catalan_numbers(n):
    forest = search("S S S 0.3; S a 0.7", "a" * n).forest
    assert forest.count == catalan(n - 1)
    assert forest.logprob == pytest.approx(log(catalan(n - 1) * 0.3 ** (n - 1) * 0.7**n))


def test_all_parses_are_listed_once():
    parses = search("S S S 0.3; S a 0.7", "a" * 8).forest.parses(None)
    assert len({parse.tree for parse in parses}) == len(parses) == catalan(7)
    assert fsum(parse.posterior for parse in parses) == pytest.approx(1)


def test_too_many_parses_gives_their_number():
    forest = search("S S S 0.3; S a 0.7", "a" * 12).forest
    with pytest.raises(TooManyParsesError, match=r"58,786 parses.*10,000.*-k"):
        forest.parses(None)
    assert len(forest.parses(5)) == 5


def test_a_unary_cycle_has_no_end_and_a_finite_sum():
    forest = search("S A 1; A B 0.5; A x 0.5; B A 1", "x").forest
    assert [exp(parse.logprob) for parse in forest.parses(3)] == pytest.approx([0.5, 0.25, 0.125])
    assert (forest.count, forest.logprob) == (None, pytest.approx(0))
    uses = {item.label: expected for item, expected in forest.posteriors().items()}
    assert uses == pytest.approx({"S": 1, "A": 2, "B": 1})
    with pytest.raises(TooManyParsesError, match=r"no end.*-k"):
        forest.parses(None)


@pytest.mark.parametrize("p", [0.2, 0.5, 0.8])
def test_empty_rules_that_multiply_reach_the_least_solution(p):
    forest = search(f"S E x 1; E E E {p}; E {1 - p}", "x").forest
    assert exp(forest.logprob) == pytest.approx(min(1, (1 - p) / p), abs=1e-6)


@pytest.mark.parametrize("grammar", ["S S 1; S x 0.5", "S E x 1; E E E 0.9; E 0.9"])
def test_a_sum_that_diverges_still_has_best_parses(grammar):
    forest = search(grammar, "x").forest
    parses = forest.parses(3)
    assert len({parse.tree for parse in parses}) == 3
    assert (forest.logprob, parses[0].posterior) == (None, None)


def test_a_cycle_that_gains_is_refused():
    with pytest.raises(HdstoreError, match="more than 1"):
        search("S S 2; S x 0.5", "x")


def test_nothing_underflows():
    grammar = "S A 0.1; S B 0.9; A a A 1e-30; A a 1; B a B 1e-30; B a 1; B B 0.5"
    forest = search(grammar, "a" * 13).forest
    (best,) = forest.parses()
    assert best.logprob / log(10) == pytest.approx(-360.046, abs=1e-3)
    assert best.posterior == pytest.approx(0.9 / (0.1 + 0.9 * 2**13))


def test_nothing_recurses():
    chain = "; ".join(f"L{i} L{i + 1} 1" for i in range(5000))
    forest = search(f"S L0 1; {chain}; L5000 x 0.5; L5000 X 0.4; X x 1", "x").forest
    assert [str(parse.tree).count("(") for parse in forest.parses(None)] == [5002, 5003]
    assert len(forest.posteriors()) == 5003


def test_a_forest_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(unfolding, "MAX_FOREST_EDGES", 100)
    with pytest.raises(ForestTooLargeError, match="100 edges"):
        search("S S S 0.3; S a 0.7", "a" * 12)


def test_symbols_can_be_renamed_or_hidden():
    forest = search("S A B 1; A a 1; B b c 1", "abc", shown={"A": "X", "B": None}).forest
    assert str(forest.parses()[0].tree) == "(S (X a) b c)"


def test_the_chart_shows_what_no_parse_uses():
    grammar = "S A B 1; A a 0.5; B b 0.2; C a b 0.3"
    forest, weights, _ = search(grammar, "ab")
    found = [(e.label, exp(e.logprob), e.posterior) for e in chart_entries(weights, "xy", forest)]
    expected = [("A", 0.5, 1), ("B", 0.2, 1), ("C", 0.3, 0), ("S", 0.1, 1)]
    assert found == [pytest.approx(entry) for entry in expected]
    with pytest.raises(NoParseError, match=r'B "b" \+ A "a"') as failure:
        search(grammar, "ba")
    assert [entry.label for entry in chart_entries(failure.value.weights, "yx", None)] == ["B", "A"]


def trees_by_size(rules, words):
    """A function that gives every tree with exactly so many labels, and its probability."""

    @cache
    def sequences(symbols, start, end, size):
        if not symbols:
            return [((), 1.0)] if (start, size) == (end, 0) else []
        return [
            ((first, *rest), p * q)
            for middle, part in product(range(start, end + 1), range(size + 1))
            for first, p in trees(symbols[0], start, middle, part)
            for rest, q in sequences(symbols[1:], middle, end, size - part)
        ]

    @cache
    def trees(symbol, start, end, size):
        if isinstance(symbol, Word):
            return [(symbol.text, 1.0)] if (words[start:end], size) == (symbol.text, 0) else []
        return [
            (Tree(symbol, children), exp(rule.logprob) * p)
            for rule in rules
            if rule.lhs == symbol and size
            for children, p in sequences(rule.rhs, start, end, size - 1)
        ]

    return lambda size: trees("S", 0, len(words), size)


@pytest.mark.parametrize("seed", range(40))
def test_any_rule_shapes_agree_with_enumeration(seed):
    """Every rule has probability 0.1, so the best trees are the smallest, even with cycles."""
    random = Random(seed)
    shapes = {
        " ".join([lhs, *random.choices("SABab", k=random.choice([0, 1, 1, 2, 2, 4]))])
        for lhs in "SAB" * 3
    }
    text = "; ".join(f"{shape} 0.1" for shape in sorted(shapes | {"A a", "B b", "S A B"}))
    words = "".join(random.choices("ab", k=random.randint(1, 3))) if seed % 2 else "ab"
    of_size = trees_by_size(rules_of(text), words)
    expected = {tree: log(p) for size in range(1, 8) for tree, p in of_size(size)}
    try:
        forest = search(text, words).forest
    except NoParseError:
        assert not expected
        return
    parses = forest.parses(len(expected) + 1)
    assert {p.tree: p.logprob for p in parses[: len(expected)]} == pytest.approx(expected)
    assert all(parse.logprob < 7.5 * log(0.1) for parse in parses[len(expected) :])

    many = forest.parses(300)
    assert forest.count == len(many) or len(many) == 300
    assert fsum(parse.posterior for parse in many) == pytest.approx(1, abs=2e-3)
    used, found = Counter(), Counter()
    for parse in many:
        for node in parse.tree.walk():
            if isinstance(node, Tree):
                used[node.label] += parse.posterior
    for item, posterior in forest.posteriors().items():
        found[item.label] += posterior
    assert dict(found) == pytest.approx(dict(used), abs=2e-2)


def test_draws_that_fail_leave_the_rest_in_proportion():
    random = Random(0)
    growths = [("S", [Word("a")]), ("S", [Word("b"), "S"]), None]
    seen = Counter(
        len(draw_tree(lambda: "S", lambda _: random.choice(growths)).words()) for _ in range(3000)
    )
    for length in (1, 2, 3):
        expected = 3000 * 2 / 3**length
        assert abs(seen[length] - expected) < 4 * sqrt(expected)


def test_a_model_that_never_ends_is_an_error(monkeypatch):
    monkeypatch.setattr("hdstore.parser.sampling._MAX_EXPANSIONS", 30_000)
    with pytest.raises(HdstoreError, match="never end"):
        draw_tree(lambda: "S", lambda _: ("S", ["S", "S"]))


@pytest.mark.parametrize(("back", "total"), [(0.5, 0.0), (1, None)])
def test_a_long_cycle_is_summed_too(back, total):
    ring = "; ".join(f"L{i} L{i + 1} 1" for i in range(400))
    forest = search(f"S L0 1; {ring}; L400 L0 {back}; L400 x 0.5", "x").forest
    assert forest.logprob == pytest.approx(total)
