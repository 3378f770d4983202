"""`hdstore train`, and what becomes of a trained model."""

import json
import sqlite3
from contextlib import closing
from itertools import product
from pathlib import Path

import pytest

from hdstore.models.latent.training.train import train_latent
from hdstore.models.reranked.training.train import train_reranker
from hdstore.progress import Reporter
from hdstore.resources import DATA
from hdstore.store.database import Database
from tests.store.support import load, unpacked_fixture

PRONOUNS = "\n".join(
    f"(S (NP (PRP {subject})) (VP (VBD {verb}) (NP (PRP {object_}))))"
    for subject, verb, object_ in product(
        ("he", "she", "we", "they"), ("saw", "met", "heard", "liked"), ("him", "her", "us", "them")
    )
)


def trained_rows(database):
    with closing(sqlite3.connect(database.path)) as raw:
        names = raw.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: raw.execute(f"SELECT * FROM {name}").fetchall()
            for (name,) in names
            if name.startswith(("latent_", "reranker_", "trained_"))
        }


@pytest.mark.parametrize("seed", range(3))
def test_subject_and_object_pronouns_are_told_apart(cli, make_database, seed):
    store = ("--db", make_database(PRONOUNS).path)
    trained = cli("train", "latent", "--rounds", 1, "--grammars", 1, "--seed", seed, *store)
    assert trained.stdout.startswith("Trained the latent model on 64 trees: 1 grammar,")
    states = json.loads(cli("query", "split_words", "tag=PRP", "--format", "json", *store).stdout)
    assert sorted(sorted(state["words"].split()) for state in states) == [
        ["he", "she", "they", "we"],
        ["her", "him", "them", "us"],
    ]


def test_the_same_seed_gives_the_same_grammars_and_another_does_not(make_database):
    database, results = make_database(PRONOUNS), []
    for seed in (5, 6, 5):
        train_latent(database, seed=seed, grammars=1)
        results.append(trained_rows(database)["latent_rule_count"])
    assert results[0] == results[2] != results[1]


def test_training_the_reranker_again_gives_the_same_rows(trained_copy, cli):
    before = trained_rows(trained_copy)
    assert cli("train", "reranker").stdout.startswith("Trained the reranker on 221 trees")
    assert before["reranker_feature"]
    assert trained_rows(trained_copy) == before


@pytest.mark.parametrize(("command", "needed"), [("latent", 50), ("reranker", 100)])
def test_too_few_trees_are_refused(cli, make_database, command, needed):
    database = make_database("(S (N a) (V b))\n" * 3)
    load(database, DATA / "sample.mrg", held_out=True)
    result = cli("train", command, "--db", database.path)
    assert result.exit_code == 1
    assert f"needs at least {needed} and the store counts 3" in result.stderr


@pytest.mark.parametrize(("model", "command"), [("latent", "latent"), ("reranked", "reranker")])
def test_an_untrained_model_names_its_command(cli, make_database, model, command):
    result = cli("parse", "we saw them", "--model", model, "--db", make_database(PRONOUNS).path)
    assert result.exit_code == 1
    assert f"hdstore train {command}" in result.stderr


@pytest.mark.parametrize("model", ["latent", "reranked"])
def test_a_model_outlives_loads_and_unloads_with_a_notice(trained_copy, cli, model):
    def parse():
        result = cli("parse", "she saw him", "--model", model)
        assert result.stdout == "(TOP (S (NP (PRP she)) (VP (VBD saw) (NP (PRP him)))))\n"
        return result.stderr

    Path("more.mrg").write_text(PRONOUNS)
    cli("load", "more.mrg", "--held-out")
    assert "out of date" not in parse()
    cli("unload", "more")
    cli("load", "more.mrg")
    assert "out of date: 1 file loaded since" in parse()
    cli("unload", "sample")
    assert "out of date: 1 file loaded and 1 file unloaded" in parse()


class Interrupter(Reporter):
    def __init__(self, task):
        self.task = task

    def progress(self, task, done, total):
        if task == self.task and done:
            raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("train", "task"),
    [(train_latent, "Training latent grammars"), (train_reranker, "Parsing held-out folds")],
)
def test_an_interrupted_training_stores_nothing(trained_copy, tmp_path, train, task):
    (tmp_path / "more.mrg").write_text(PRONOUNS)
    load(trained_copy, tmp_path / "more.mrg")
    before = trained_rows(trained_copy)
    with pytest.raises(KeyboardInterrupt):
        train(trained_copy, reporter=Interrupter(task))
    assert trained_rows(trained_copy) == before


def test_a_failure_while_storing_keeps_the_old_model(trained_copy, cli):
    with closing(sqlite3.connect(trained_copy.path)) as raw:
        raw.execute(
            "CREATE TRIGGER refusal BEFORE INSERT ON latent_casing_count"
            " BEGIN SELECT RAISE(FAIL, 'no'); END"
        )
    before = trained_rows(trained_copy)
    assert cli("train", "latent", "--grammars", 1, "--rounds", 1).exit_code == 1
    assert trained_rows(trained_copy) == before


def test_empty_constituents_are_passed_over(make_database):
    database = make_database(PRONOUNS.replace("(VP", "(VP (gap)"), empties=True)
    assert train_latent(database, grammars=1, rounds=1).trees == 64
    assert "gap" not in str(trained_rows(database)["latent_symbol"])


def test_a_store_of_the_first_format_opens_and_trains(tmp_path):
    unpacked_fixture("format-0001", tmp_path / "old.db")
    with Database.open(tmp_path / "old.db") as database:
        load(database, DATA / "sample.mrg")
        assert train_latent(database, grammars=1, rounds=1).trees > 221


def test_a_treebank_with_nothing_to_choose_between_still_trains(cli, make_database):
    store = ("--db", make_database("(S (N a) (V b))\n" * 100).path)
    assert "100 trees: 0 features" in cli("train", "reranker", *store).stdout
    assert cli("parse", "a b", "--model", "reranked", *store).stdout == "(TOP (S (N a) (V b)))\n"


@pytest.mark.parametrize(
    ("arguments", "column", "expected"),
    [
        (("split_rules", "label=PP", "rules=1"), "rule", "PP -> IN NP"),
        (("features", "kind=word-before", "word=with"), "kind", "word-before"),
    ],
)
def test_saved_queries_show_what_was_learnt(trained_copy, cli, arguments, column, expected):
    rows = json.loads(cli("query", *arguments, "--format", "json").stdout)
    assert expected in [row[column] for row in rows]
