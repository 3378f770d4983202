"""Parsing with a trained store."""

import json
import shutil
from math import exp, fsum, inf

import pytest

import hdstore
from tests.models.neural.support import WINDOW, arc_tree, phrase_tree, toy_sentences, toy_treebank

SENTENCE = "The cat saw the dog with the fork"
BOTH_KINDS = pytest.mark.parametrize("dependency", [False, True])


def set_share(store, share):
    store.sql(f"UPDATE settings SET value = {share} WHERE name = 'neural_share'", write=True)


@BOTH_KINDS
def test_the_network_alone_has_learnt_what_decides_an_attachment(store, dependency):
    set_share(store, 1)
    sentences = list(toy_sentences(30, seed=1))
    parsed = [result.tree for result in store.parse_many(sentences, model="neural")]
    assert parsed == list(map(arc_tree if dependency else phrase_tree, sentences))


def test_the_counts_still_count(store, tmp_path):
    """The network has never seen the label XP, nor this word."""
    (tmp_path / "more.mrg").write_text("(XP (Y hello) (Y hello))\n" * 20)
    store.load(tmp_path / "more.mrg")
    set_share(store, 0.1)
    assert str(store.parse("hello hello", model="neural").tree) == "(TOP (XP (Y hello) (Y hello)))"
    set_share(store, 1)
    assert "XP" not in str(store.parse("hello hello", model="neural").tree)


@BOTH_KINDS
def test_k_best_are_distinct_and_ranked_and_score_agrees(store):
    result = store.parse(SENTENCE, model="neural", k=2)
    trees, logprobs = zip(*((parse.tree, parse.logprob) for parse in result.parses), strict=True)
    assert trees[0] == store.parse(SENTENCE, model="neural").tree
    assert len(set(trees)) == 2
    assert list(logprobs) == sorted(logprobs, reverse=True)
    assert list(store.score_many(trees, model="neural")) == pytest.approx(logprobs)
    posteriors = [parse.posterior for parse in result.parses]
    assert posteriors == pytest.approx([exp(logprob - result.logprob) for logprob in logprobs])
    assert 0.5 < fsum(posteriors) <= 1


def test_explain_shows_both_opinions(store, cli):
    shown = cli("explain", "--model", "neural", SENTENCE).stdout
    assert 'odds of NP "The cat": network 1.00, markov 1.00' in shown
    chart = store.explain(SENTENCE, model="neural", chart=True).chart
    assert {(one.label, one.start, one.end) for one in chart if one.posterior > 0.9} >= {
        ("S", 0, 8),
        ("PP", 5, 8),
    }


@pytest.mark.parametrize("dependency", [True])
def test_a_dependency_parse_has_lemmas_from_the_counts_and_both_opinions(store, cli):
    written = cli("parse", "--model", "neural", "--format", "conllu", SENTENCE).stdout
    assert "8\tfork\tFORK\tNOUN\t_\t_\t3\tobl\t" in written
    shown = cli("explain", "--model", "neural", SENTENCE).stdout
    assert "fork is the obl of saw: network " in shown
    assert store.score("(S (NP (N cat)) (VP (V saw)))", model="neural") == -inf


def test_a_store_that_now_counts_the_other_kind_of_tree_is_refused(store, tmp_path):
    (tmp_path / "arcs.conllu").write_text(toy_treebank(5, dependency=True))
    store.unload("trees")
    store.load(tmp_path / "arcs.conllu")
    with pytest.raises(hdstore.StoreError, match="another kind of tree"):
        store.parse(SENTENCE, model="neural")


@BOTH_KINDS
def test_a_sentence_longer_than_the_window_is_parsed_whole(store):
    words = SENTENCE.split() + ["with", "the", "tail"] * WINDOW
    tree = store.parse(words, model="neural").tree
    assert tree.words() == words
    assert tree.tags()[-3:] in (["P", "D", "N"], ["ADP", "DET", "NOUN"])


def test_a_copy_parses_in_other_processes_with_no_encoder_to_be_had(trained, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HOME", str(tmp_path / "empty"))
    with hdstore.open(shutil.copy(trained(), tmp_path / "copy.db")) as copy:
        (result,) = copy.parse_many([SENTENCE], model="neural", jobs=2)
    assert result.tree == phrase_tree(SENTENCE.split())


def test_what_it_parses_can_teach_the_counts(store, cli, tmp_path):
    parsed = cli("parse", "--model", "neural", input="The owls saw the cat with the fork\n")
    (tmp_path / "taught.mrg").write_text(parsed.stdout)
    assert cli("load", "taught.mrg").exit_code == 0
    query = "SELECT tag FROM tokens WHERE word = 'owls'"
    assert json.loads(cli("sql", query, "--format", "json").stdout) == [{"tag": "N"}]
    assert "out of date: 1 file loaded" in cli("parse", "--model", "neural", SENTENCE).stderr


@pytest.mark.parametrize(
    ("change", "command", "message"),
    [
        ("SELECT 1", ("parse", "--all", SENTENCE), "--all has no end"),
        ("SELECT 1", ("generate",), "cannot generate"),
        ("DELETE FROM trained_model", ("parse", SENTENCE), "Run `hdstore train neural`"),
        ("UPDATE settings SET value = 2 WHERE name = 'neural_share'", ("parse", "a"), "0 to 1"),
        *(
            (
                f"UPDATE neural_file SET content = x'00' WHERE name = '{name}'",
                ("parse", "a"),
                "read",
            )
            for name in ("config.json", "tokenizer.json", "model.safetensors")
        ),
    ],
)
def test_what_cannot_be_done_is_refused_in_a_line(store, cli, change, command, message):
    store.sql(change, write=True)
    result = cli(*command, "--model", "neural")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
