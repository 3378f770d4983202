import json
import math
from fractions import Fraction

import nltk
import pytest

from hdstore.api import Store
from hdstore.errors import HdstoreError
from hdstore.grammars.notations.reading import read_grammar
from hdstore.models.grammar.operations import export_grammar, export_headdep, get_grammar
from hdstore.resources import DATA
from hdstore.trees.reading import read_trees
from tests.grammars.helpers import needs_prolog, prolog_parses

LEFT_RECURSIVE = """
    (S (NP (NP (N owls)) (PP (P in) (NP (N it's)))) (VP (V hoot)))
    (S (NP (N owls)) (VP (VP (V hoot)) (PP (P in) (NP (NP (N N)) (, ,) (N é)))))
"""


@pytest.fixture
def telescope(make_database, examples):
    return make_database(examples / "telescope.trees", heads=examples / "telescope.heads")


def our_parses(database, sentences, smoothing):
    results = Store(database).parse_many(sentences, model="headdep", smoothing=smoothing, k=None)
    found = ({str(each.tree): math.exp(each.logprob) for each in one.parses} for one in results)
    return [pytest.approx(parses, rel=1e-9, abs=0) for parses in found]


def test_the_pcfg_of_two_trees(make_database, examples):
    database = make_database(examples / "arrow.mrg")
    rules = {str(each): each.p for each in get_grammar(database, None).productions}
    expected = {"NP -> D N": 0.5, "NP -> N N": 0.25, "N -> 'time'": 0.4, "N -> 'flies'": 0.2}
    assert {rule: rules[rule] for rule in expected} == expected


def test_the_sample_pcfg_is_the_one_that_nltk_induces(sample_database):
    trees = read_trees((DATA / "sample.mrg").read_text(encoding="utf-8"), "sample")
    uses = [use for read in trees for use in nltk.Tree.fromstring(read.original).productions()]
    induced = nltk.induce_pcfg(nltk.Nonterminal("TOP"), uses).productions()
    text = "\n".join(export_grammar(sample_database))
    exported = nltk.PCFG.fromstring(text).productions()
    assert sorted(each.prob() for each in exported) == sorted(each.prob() for each in induced)
    assert read_grammar(text) == get_grammar(sample_database, None)


@needs_prolog
def test_prolog_gives_the_worked_answers(telescope, examples, tmp_path):
    cases = [
        case
        for case in json.loads((examples / "expected.json").read_text())
        if (case.get("treebank"), case.get("model")) == ("telescope.trees", "headdep")
    ]
    sentences = [case["sentence"].split() for case in cases]
    assert prolog_parses(tmp_path, export_headdep(telescope, smoothing=False), sentences) == [
        pytest.approx({each["tree"]: float(Fraction(each["p"])) for each in case["parses"]})
        for case in cases
    ]


@needs_prolog
def test_prolog_agrees_with_the_smoothed_model(telescope, tmp_path):
    sentences = [["a", "frog", "walks"], ["george", "sees", "a", "zebra", "on", "a", "man"]]
    theirs = prolog_parses(tmp_path, export_headdep(telescope), sentences)
    assert all(theirs)
    assert theirs == our_parses(telescope, sentences, smoothing=True)


@needs_prolog
@pytest.mark.parametrize("smoothing", [False, True])
def test_left_recursion_terminates(make_database, tmp_path, smoothing):
    database = make_database(LEFT_RECURSIVE)
    sentences = [each.split() for each in ("owls in it's in it's hoot", "owls hoot in N , é", "in")]
    theirs = prolog_parses(tmp_path, export_headdep(database, smoothing=smoothing), sentences)
    assert all(theirs[:2])
    assert theirs == our_parses(database, sentences, smoothing)


@needs_prolog
def test_a_cycle_terminates(make_database, tmp_path):
    lines = export_headdep(make_database("(NP (NP (N owls)) (gap))", empties=True), smoothing=False)
    assert prolog_parses(tmp_path, lines, [["owls"]]) == [
        {"(TOP (NP (N owls)))": 0.5, "(TOP (NP (NP (N owls)) (gap)))": 0.25}
    ]


@needs_prolog
def test_a_larger_treebank_is_cut_down_to_some_words(sample_database, tmp_path):
    with pytest.raises(HdstoreError, match="--words"):
        list(export_headdep(sample_database))
    words = ["the", "zebra", "barked"]
    (theirs,) = prolog_parses(tmp_path, export_headdep(sample_database, words=words), [words])
    best = Store(sample_database).parse(words, model="headdep").parses[0]
    assert max(theirs, key=theirs.get) == str(best.tree)
    assert math.log(max(theirs.values())) == pytest.approx(best.logprob)


def test_a_store_with_no_trees(make_database):
    with pytest.raises(HdstoreError, match="no counted trees"):
        get_grammar(make_database(), None)


def imported(database, lines, tmp_path):
    (tmp_path / "g.txt").write_text("\n".join(lines), encoding="utf-8")
    Store(database).import_grammar(tmp_path / "g.txt", replace=True)


def grammar_parses(database, sentences):
    results = Store(database).parse_many(sentences, grammar="g", k=None)
    return [{str(each.tree): math.exp(each.logprob) for each in one.parses} for one in results]


TELESCOPES = ["gilbert sees a man with a telescope", "a frog walks", "the zebra sees george"]


@pytest.mark.parametrize(
    ("smoothing", "words"), [(False, None), (True, None), (True, " ".join(TELESCOPES))]
)
def test_headdep_is_imported_again(telescope, tmp_path, smoothing, words):
    imported(telescope, Store(telescope).export_headdep(smoothing=smoothing, words=words), tmp_path)
    found = grammar_parses(telescope, TELESCOPES)
    assert all(found) if smoothing else found[0]
    assert found == our_parses(telescope, TELESCOPES, smoothing)


@pytest.mark.parametrize("way", ["export_headdep", "export_cnf"])
def test_the_samples_headdep_keeps_each_sentences_probability(make_database, tmp_path, way):
    database = make_database(DATA / "sample.mrg")
    store = Store(database)
    options = {"smoothing": False} if way == "export_headdep" else {"model": "headdep"}
    imported(database, getattr(store, way)(**options), tmp_path)
    trees = read_trees((DATA / "sample.mrg").read_text(encoding="utf-8"), "sample")
    sentences = [read.tree.words() for read in trees][::12]
    ours = store.parse_many(sentences, model="headdep", smoothing=False)
    for theirs, expected in zip(store.parse_many(sentences, grammar="g"), ours, strict=True):
        assert theirs.logprob == pytest.approx(expected.logprob)


@pytest.mark.parametrize("keep_units", [False, True])
@pytest.mark.parametrize("model", ["headdep", "headhead"])
def test_a_lexicalized_normal_form_keeps_every_parse(telescope, tmp_path, model, keep_units):
    store = Store(telescope)
    imported(telescope, store.export_cnf(model=model, keep_units=keep_units), tmp_path)
    results = store.parse_many(TELESCOPES, model=model, smoothing=False, k=None)
    expected = [{str(each.tree): math.exp(each.logprob) for each in one.parses} for one in results]
    assert expected[0]
    assert grammar_parses(telescope, TELESCOPES) == list(map(pytest.approx, expected))


def test_the_textbooks_lexicalized_rule(make_database, examples):
    database = make_database(examples / "asked.mrg", heads=examples / "textbook.heads")
    store = Store(database)
    store.store_cnf(new_name="g", model="headhead", keep_units=True)
    rules = {str(each): each.p for each in get_grammar(database, "g").productions}
    assert rules["VP<asked> -> X<V<asked>-NP^asked> NP^asked"] == 0.5
    assert rules["X<V<asked>-NP^asked> -> V<asked> NP^asked"] == 1
    assert rules["NP^asked -> NP<John>"] == 0.4
    assert store.parse("Mary asked John a question", grammar="g").logprob == pytest.approx(
        math.log(2 / 125)
    )
