import math
import random

import nltk
import pytest

from hdstore.api import Store
from hdstore.errors import InputError
from hdstore.grammars.analysis import has_cycle, trimmed
from hdstore.grammars.cnf import to_cnf
from hdstore.grammars.notations.nltk_notation import write_nltk
from hdstore.grammars.notations.reading import read_grammar
from hdstore.models.grammar.operations import export_cnf, get_grammar
from hdstore.parser.rules import Word
from hdstore.trees.heads import HeadRules
from tests.grammars.helpers import (
    SENTENCES,
    Notices,
    model_of,
    parse,
    random_grammar,
    sentence_probabilities,
    trees,
)


def through_a_file(grammar):
    return read_grammar("\n".join(write_nltk(grammar)))


@pytest.mark.parametrize("seed", range(40))
def test_random_grammars(make_database, seed):
    grammar, notices = random_grammar(random.Random(seed)), Notices()
    cnf = through_a_file(to_cnf(grammar, reporter=notices))
    for production in cnf.productions:
        kinds = [type(symbol) for symbol in production.rhs]
        if not kinds:
            assert production.lhs == cnf.start
            assert not any(cnf.start in each.rhs for each in cnf.productions)
        assert kinds in ([], [Word], [str, str])
    assert list(cnf.sums.values()) == pytest.approx([1] * len(cnf.sums))
    assert sentence_probabilities(cnf, 3) == pytest.approx(sentence_probabilities(grammar, 3))

    database = make_database()
    before, after = model_of(database, grammar), model_of(database, cnf)
    assert notices.text or not has_cycle(trimmed(grammar))
    for words in SENTENCES[:14]:
        if notices.text:
            for each in parse(after, words, 3).parses:
                assert before.score(each.tree) > -math.inf
        else:
            assert trees(after, words) == pytest.approx(trees(before, words))


@pytest.mark.parametrize("seed", range(15))
def test_unit_rules_may_be_kept(seed):
    grammar = random_grammar(random.Random(seed))
    cnf = through_a_file(to_cnf(grammar, keep_units=True))
    assert max(len(each.rhs) for each in cnf.productions) <= 2
    units = {each[:2] for each in trimmed(grammar).productions if len(each.rhs) == 1}
    assert units <= {each[:2] for each in cnf.productions}
    assert sentence_probabilities(cnf, 3) == pytest.approx(sentence_probabilities(grammar, 3))


def test_the_head_of_a_lexicalized_rule_has_its_parents_word():
    text = "VP(go) -> A(a) V(go) A(a)\nA(a) -> a\nV(go) -> go"
    assert str(to_cnf(read_grammar(text)).productions[0]) == "VP<go> -> A<a> X<V<go>-A<a>>"


def test_a_long_rule_that_begins_like_a_short_one(make_database):
    cnf = to_cnf(read_grammar("S -> A A A [0.25] | A A [0.75]\nA -> 'a' [1]"))
    assert nltk.PCFG.fromstring("\n".join(write_nltk(cnf))).is_chomsky_normal_form()
    model = model_of(make_database(), cnf)
    assert trees(model, "a a a") == {"(S (A a) (A a) (A a))": pytest.approx(0.25)}
    assert trees(model, "a a") == {"(S (A a) (A a))": pytest.approx(0.75)}


def test_labels_that_look_like_made_up_ones(make_database):
    tree = "(TOP (S (A+B (N^P a) (X<N-N> b) (A|B c)) (N d) (N e)))"
    database = make_database(tree + "(TOP (X<N-N> (N d) (N e) (N d)))")
    original = model_of(database, get_grammar(database, None))
    converted = model_of(database, "\n".join(export_cnf(database)))
    assert tree in trees(converted, "a b c d e")
    assert trees(converted, "a b c d e") == pytest.approx(trees(original, "a b c d e"))


def test_rules_grow_outward_from_the_head():
    grammar = read_grammar("VP -> A B V C\nA -> 'a'\nB -> 'b'\nV -> 'v'\nC -> 'c'")

    def binary(finder):
        return [str(each) for each in to_cnf(grammar, finder).productions if len(each.rhs) == 2]

    assert binary(None) == ["VP -> X<A-B-V> C", "X<A-B> -> A B", "X<A-B-V> -> X<A-B> V"]
    assert binary(HeadRules.from_text("VP left V", "test").head_index) == [
        "VP -> A X<B-V-C>",
        "X<V-C> -> V C",
        "X<B-V-C> -> B X<V-C>",
    ]


def test_a_cycle_is_summed_with_a_notice(make_database):
    grammar, notices = read_grammar("S -> A [1]\nA -> B [0.5] | 'x' [0.5]\nB -> A [1]"), Notices()
    model = model_of(make_database(), to_cnf(grammar, reporter=notices))
    assert trees(model, "x") == {"(S (A x))": pytest.approx(1)}
    assert "total probability" in notices.text


def test_a_dcg_keeps_its_trees(make_database, examples):
    text = (examples / "agreement.dcg").read_text()
    text += "np(np(d(an), adj(old), N), sg) --> [an, old], n(N, sg)."
    model = model_of(make_database(), through_a_file(to_cnf(to_cnf(read_grammar(text)))))
    expected = "(s (np (d an) (adj old) (n owl)) (vp hoots))"
    assert trees(model, "an old owl hoots") == {expected: pytest.approx(0.25)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> S 'a'", "derives no tree"),
        ("S -> S [1] | 'a' [1]", "infinite"),
        ("S -> A [1e-200]\nA -> 'a' [1e-200]", "underflow"),
    ],
)
def test_grammars_with_no_normal_form(text, message):
    with pytest.raises(InputError, match=message):
        to_cnf(read_grammar(text))


def test_the_sample_treebank_keeps_the_pcfg_models_answers(make_database, sample_database):
    converted = model_of(make_database(), "\n".join(export_cnf(sample_database)))
    sentence = "She saw the man with a telescope ."
    original = Store(sample_database).parse(sentence, model="pcfg", smoothing=False)
    result = parse(converted, sentence, 1)
    assert (result.tree, result.logprob) == (original.tree, pytest.approx(original.logprob))
