import json
import math
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import nltk
import pytest

from hdstore.errors import HdstoreError
from hdstore.grammars.analysis import has_cycle
from hdstore.grammars.checking import check_grammar
from hdstore.grammars.cnf import to_cnf
from hdstore.grammars.notations.nltk_notation import write_nltk
from hdstore.grammars.notations.reading import read_grammar, read_grammar_file
from hdstore.parser.results import Sentence
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree
from tests.grammars.helpers import (
    SENTENCES,
    model_of,
    parse,
    random_grammar,
    sentence_probabilities,
)
from tests.grammars.test_course_grammars import FOLDER

EXPECTED = json.loads((Path(__file__).parents[2] / "data/examples/expected.json").read_text())


@pytest.mark.parametrize("convert", [lambda grammar: grammar, to_cnf], ids=["plain", "cnf"])
@pytest.mark.parametrize("case", [case for case in EXPECTED if "grammar" in case])
def test_worked_examples(make_database, examples, case, convert):
    model = model_of(make_database(), convert(read_grammar_file(examples / case["grammar"])))
    result = parse(model, case["sentence"])
    expected = [Fraction(each["p"]) for each in case["parses"]]
    assert [str(each.tree) for each in result.parses] == [each["tree"] for each in case["parses"]]
    assert result.count == len(expected)
    assert result.logprob == pytest.approx(math.log(sum(expected)))
    for each, p in zip(result.parses, expected, strict=True):
        assert each.logprob == pytest.approx(math.log(p))
        assert each.posterior == pytest.approx(p / sum(expected))
        assert model.score(each.tree) == pytest.approx(math.log(p))


def test_the_chart(make_database, examples):
    model = model_of(make_database(), read_grammar_file(examples / "flight.pcfg"))
    entries = model.chart(Sentence(("the", "flight", "includes", "a", "meal")))
    cells = {(each.label, each.start, each.end): math.exp(each.logprob) for each in entries}
    assert (cells["NP", 0, 2], cells["VP", 2, 5]) == pytest.approx((0.0024, 1.2e-5))


def test_a_cycle(make_database):
    model = model_of(make_database(), "S -> A [1.0]\nA -> B [0.5] | 'x' [0.5]\nB -> A [1.0]")
    result = parse(model, "x", 3)
    assert [math.exp(each.logprob) for each in result.parses] == pytest.approx([0.5, 0.25, 0.125])
    assert (result.logprob, result.count) == (pytest.approx(0), None)
    with pytest.raises(HdstoreError, match="no end"):
        parse(model, "x")


def test_nothing_underflows(make_database):
    text = "S -> A [0.1] | B [0.9]\nA -> 'a' A [1e-30] | 'a' [1.0]\nB -> 'a' B [1e-30] | 'a' [1.0]"
    model = model_of(make_database(), text)
    best = parse(model, ["a"] * 13).parses[0]
    assert best.tree.children[0].label == "B"
    assert round(best.logprob / math.log(10), 3) == -360.046
    assert model.score(best.tree) == pytest.approx(best.logprob)


def test_parses_are_counted_without_being_listed(make_database):
    model = model_of(make_database(), "S -> S S | 'a'")
    assert parse(model, ["a"] * 31, 1).count == math.comb(60, 30) // 31


def test_an_unknown_word_is_named(make_database):
    result = parse(model_of(make_database(), "S -> 'a' 'b'"), "a zebra")
    assert (result.status, result.reason) == ("no-parse", 'unknown word "zebra"')


def test_spellings_of_one_word_match(make_database):
    model = model_of(make_database(), "S -> '(' '3\\/4' 'e\u0301'")
    (only,) = parse(model, "-LRB- 3/4 é").parses
    assert (only.tree.words(), model.score(only.tree)) == (["-LRB-", "3/4", "é"], 0)


@pytest.mark.parametrize("seed", range(25))
def test_sentence_probabilities_agree_with_plain_iteration(make_database, seed):
    grammar = random_grammar(random.Random(seed))
    model, expected = model_of(make_database(), grammar), sentence_probabilities(grammar)
    for words in SENTENCES:
        result = parse(model, words, 2)
        assert (math.exp(result.logprob) if result.parses else 0) == pytest.approx(expected[words])
        for each in result.parses:
            assert model.score(each.tree) == pytest.approx(each.logprob)


@pytest.mark.parametrize("seed", range(20))
def test_nltk_finds_the_same_parses(make_database, seed):
    rng = random.Random(seed)
    while has_cycle(grammar := random_grammar(rng, shortest=1)) or len(grammar.words) < 2:
        pass
    model = model_of(make_database(), grammar)
    parser = nltk.InsideChartParser(nltk.PCFG.fromstring("\n".join(write_nltk(grammar))))
    for words in SENTENCES[:20]:
        theirs = {tree.pformat(margin=10**6): tree.prob() for tree in parser.parse(words)}
        ours = {str(each.tree): math.exp(each.logprob) for each in parse(model, words).parses}
        assert ours == pytest.approx(theirs)


@pytest.mark.parametrize(
    "text",
    [
        "S -> A S [0.3] | A [0.7]\nA -> 'a' [0.5] | 'b' 'c' [0.3] | [0.2]",
        "S -> A [0.5] | 'b' [0.1] | B [0.4]\nA -> 'a' [0.1] | 'a' S [0.2]\nB -> B [1]",
        "S -> S S [0.6] | 'a' [0.4]",
    ],
    ids=["proper", "low sums", "endless derivations"],
)
def test_samples_come_in_proportion_to_their_probabilities(make_database, text):
    model, rng, draws = model_of(make_database(), text), random.Random(0), 4000
    mass = check_grammar(read_grammar(text)).mass
    for tree, seen in Counter(model.sample(rng) for _ in range(draws)).most_common(4):
        p = math.exp(model.score(tree)) / mass
        assert abs(seen - draws * p) < 4 * math.sqrt(draws * p * (1 - p))


def test_a_grammar_with_no_tree_cannot_be_sampled(make_database):
    with pytest.raises(HdstoreError, match="grammar check"):
        model_of(make_database(), "S -> S 'a'").sample(random.Random(0))


def test_factors_name_the_rules_and_what_is_missing(make_database):
    model = model_of(make_database(), "S -> A 'b' [0.5]\nA -> 'a' [0.25]")

    def factors(tree):
        return [(each.event, each.value, each.span) for each in model.factors(read_tree(tree))]

    assert factors("(S (A a) b)") == [("S -> A 'b'", 0.5, (0, 2)), ("A -> 'a'", 0.25, (0, 1))]
    assert factors("(TOP (S (A a) b))") == factors("(S (A a) b)")
    assert factors("(S (A b) b)")[1] == ("A -> 'b'", 0, (0, 1))
    assert model.score(read_tree("(A a)")) == -math.inf


def test_a_tree_that_several_derivations_build_has_their_sum(make_database):
    model = model_of(make_database(), "s --> n(N), n(N). n(sg) --> [a]; [b]. n(pl) --> [a].")
    tree = read_tree("(s (n a) (n a))")
    assert math.exp(model.score(tree)) == pytest.approx(0.5 * 0.25 + 0.5)
    assert [each.span for each in model.factors(tree)] == [(0, 2), (0, 1), (1, 2), (0, 2)]
    assert model.score(read_tree("(s (n a))")) == -math.inf


def test_a_word_that_a_grammar_lacks_is_its_unk_if_it_has_one(make_database):
    model = model_of(make_database(), "S -> it’s W [1]\nW -> <unk> [0.25] | me [0.75]")
    for sentence, p in ("it's me", 0.75), ("it’s me", 0.75), ("it's Zoë", 0.25):
        (best,) = parse(model, sentence).parses
        assert best.tree.words() == sentence.split()
        assert best.logprob == model.score(best.tree) == pytest.approx(math.log(p))


@pytest.mark.parametrize(
    ("noun", "event"),
    [
        ("spoons", "np<soup> -> n<soup> pp<spoons>"),
        ("cooks", "pp -> prep np, which no rule builds here"),
    ],
)
def test_a_tree_that_a_dcg_rules_out_has_a_factor_to_blame(make_database, noun, event):
    model = model_of(make_database(), (FOLDER / "heads.pl").read_text())
    phrase = f"(np (n soup) (pp (prep with) (np (n {noun}))))"
    tree = Tree.from_nltk(nltk.Tree.fromstring(f"(s (np (n cooks)) (vp (v stir) {phrase}))"))
    assert [each.event for each in model.factors(tree) if not each.value] == [event]
