"""Explanations of the default model, which takes many steps for each of p1, p2 and ptop."""

import json
import re
from math import fsum

import pytest

from hdstore.api import Store
from hdstore.models.markov.levels import Level
from hdstore.models.markov.wording import conditions

TELESCOPE = "she saw the man with a telescope"
NOT_THE_LIKELIEST = "gave Mary a book"


@pytest.mark.parametrize("sentence", ["Acridine orange stain is in yellow .", NOT_THE_LIKELIEST])
def test_it_explains_the_tree_that_parse_gives(sample_database, sentence):
    store = Store(sample_database)
    why, (parse,) = store.explain(sentence), store.parse(sentence).parses
    assert why.tree == parse.tree
    assert why.logprob == pytest.approx(parse.logprob)
    assert why.second_tree not in (None, why.tree)


def test_a_likelier_tree_is_named(cli, sample_database):
    store = "--db", sample_database.path
    text = " ".join(cli("explain", NOT_THE_LIKELIEST, *store).stdout.split())
    assert "Reading 2, a likelier tree" in text
    assert "The parser still chooses reading 1" in text
    assert "likelier" not in cli("explain", TELESCOPE, *store).stdout


@pytest.mark.parametrize("k", [1, 2])
def test_a_page_of_parses_has_the_factors_of_the_tree_that_it_draws(cli, k):
    page = cli("parse", NOT_THE_LIKELIEST, "-k", k, "--format", "html").stdout
    drawn = re.search(r"P\(tree\) = (.*?)</span>", page)[1]
    assert re.search(r"Product</td><td[^>]*>(.*?)</td>", page)[1] == drawn
    assert 'class="chart"' in page
    assert page.count("<figure") >= 2


def test_steps_multiply_to_a_rule_for_each_phrase_and_a_choice_of_each_word(sample_database):
    why = Store(sample_database).explain(TELESCOPE)
    terms = [term for phrase in why.phrases for term in phrase.terms]
    assert fsum(term.logprob for term in terms) == pytest.approx(why.result.parses[0].logprob)
    assert sorted(term.position for term in terms if term.part != "p1") == list(range(7))
    (verb_phrase,) = (phrase for phrase in why.phrases if phrase.name == "VP[saw]")
    assert [(term.part, term.event) for term in verb_phrase.terms] == [
        ("p1", "VP -> VBD NP PP | VP, saw"),
        ("p2", "man/NN | NP under VP, saw"),
        ("p2", "with/IN | PP under VP, saw"),
    ]
    first, second = why.result.parses
    odds = [contrast.log_odds for contrast in why.contrasts]
    assert fsum(odds) == pytest.approx(first.logprob - second.logprob)
    assert odds == sorted(odds, key=abs, reverse=True)


def test_the_text_is_short_and_the_full_list_is_behind_a_flag(cli):
    short, full = (cli("explain", TELESCOPE, *flag).stdout for flag in ([], ["--full"]))
    record = json.loads(cli("explain", TELESCOPE, "--format", "json").stdout)
    assert short.index("What decides") < short.index("phrase by phrase")
    listed = [text[text.index("phrase by phrase") :] for text in (short, full)]
    assert len(re.findall(r"(?m)^  p(?:1|2|top) ", listed[0])) == 14
    assert [text.count("·") for text in listed] == [0, len(record["factors"])]
    assert "given the head word, head tag" in " ".join(full.split())
    assert all(one["level"].isdigit() for one in record["factors"])


def test_a_level_is_said_from_its_features():
    level = Level(1, "word", ("side", "head_lemma", "tag"), True, None)
    assert conditions(level, at_root=False) == "the tag, head word, side and head lemma"
    assert conditions(Level(2, "sibling", (), False, 1), at_root=False) == "nothing"


def test_a_dependency_tree_is_explained_by_its_words_and_relations(cli, tmp_path):
    rows = [("The", "DET", 2, "det"), ("moths", "NOUN", 3, "nsubj"), ("rest", "VERB", 0, "root")]
    (tmp_path / "moths.conllu").write_text(
        "".join(
            f"{at}\t{word}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n"
            for at, (word, tag, head, relation) in enumerate(rows, 1)
        )
    )
    cli("load", "moths.conllu")
    flat = "(root (det (DET The)) (nsubj (NOUN moths)) (VERB rest))"
    text = cli("explain", "--tree", flat).stdout
    assert "┌─ «The»  DET   det" in text
    assert '"rest" (root) has det, nsubj before it' in text
    assert 'The/DET is the det of "moths" (nsubj)' in text
    page = cli("explain", "--tree", flat, "--format", "html").stdout
    assert re.findall('class="marked"[^>]*>(.*?)<', page) == ["The", "det"] * 2


def test_the_counts_come_from_the_views_that_the_text_names(cli, examples):
    cli("load", examples / "arrow.mrg", "--heads", examples / "textbook.heads")
    asked = "explain", "time flies like an arrow", "--full"
    before = " ".join(cli(*asked).stdout.split())
    assert "markov_p1, markov_p2 and markov_ptop" in before
    for statement in (
        "CREATE TABLE mine AS SELECT * FROM markov_p1",
        "UPDATE mine SET total = 777",
        "DROP VIEW markov_p1",
        "CREATE VIEW markov_p1 AS SELECT * FROM mine",
    ):
        assert cli("sql", "--write", statement).exit_code == 0
    assert "of 777 times" not in before
    assert "of 777 times" in " ".join(cli(*asked).stdout.split())
