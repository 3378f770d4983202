"""markov_p1, markov_p2 and markov_ptop, and what follows from a user's edits."""

from importlib import import_module
from importlib.util import find_spec
from math import log
from random import Random

import numpy as np
import pytest

from hdstore.errors import StoreError
from hdstore.models.markov import events, marks, shares
from hdstore.models.markov.counting import counter
from hdstore.models.markov.shares import VIEWS
from hdstore.models.tables import MODEL_TABLES
from hdstore.parser.results import Sentence
from hdstore.store.loading.rebuilding import rebuild
from hdstore.trees.reading import read_tree
from tests.models.markov import reference
from tests.models.markov.test_estimates import headed_trees
from tests.store.support import check, unload

ATE = "(TOP (S (NP (PRP I)) (VP (VBD ate) (NP (DT the) (NN fish)))))"
SAW = "(TOP (S (NP (PRP We)) (VP (VBD saw) (NP (DT a) (NN fish)))))"
FISH = Sentence(("I", "ate", "the", "fish"))
DRIVERS = [name for name in ("sqlite3", "pysqlite3") if find_spec(name)]


@pytest.fixture
def database(make_database):
    return make_database(f"{ATE}\n{SAW}")


def execute(database, *statements):
    with database.writing("test") as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def replace_by_table(database, view, *edits):
    execute(
        database,
        f"CREATE TABLE mine AS SELECT * FROM {view}",
        *edits,
        f"DROP VIEW {view}",
        f"CREATE VIEW {view} AS SELECT * FROM mine",
    )


def halve_in_a_table(database, view):
    replace_by_table(database, view, "UPDATE mine SET share = share / 2 WHERE head = 'ate'")


def halve_in_a_view(database, view):
    with database.reading() as connection:
        sql = connection.exec_driver_sql
        original = sql(f"SELECT sql FROM sqlite_master WHERE name = '{view}'").scalar()
        columns = ", ".join(row[1] for row in sql(f"PRAGMA table_info({view})"))
    halved = columns.replace("share", "iif(head = 'ate', share / 2, share) AS share")
    execute(
        database,
        original.replace(view, "original"),
        f"DROP VIEW {view}",
        f"CREATE VIEW {view} AS SELECT {halved} FROM original",
    )


@pytest.mark.parametrize("halve", [halve_in_a_table, halve_in_a_view])
@pytest.mark.parametrize("view", VIEWS)
def test_halving_a_heads_shares_lowers_only_its_sentences(database, opened, view, halve):
    def logprobs():
        model, _ = opened(database)
        parsed = model.parse([Sentence(tuple(read_tree(one).words())) for one in (ATE, SAW)])
        return [(one.logprob, model.score(one.tree)) for one in parsed]

    ate, saw = logprobs()
    halve(database, view)
    ate_now, saw_now = logprobs()
    assert all(now < before - 0.01 for now, before in zip(ate_now, ate, strict=True))
    assert saw_now == saw


def test_a_replaced_markov_shares_is_still_followed(database, opened):
    before = opened(database)[0].score(read_tree(ATE))
    edit = "UPDATE mine SET share = share / 2 WHERE level_id = 13"
    replace_by_table(database, "markov_shares", edit)
    assert opened(database)[0].score(read_tree(ATE)) < before - 0.01


def test_sampling_and_explaining_read_the_views(database, opened):
    edit = "UPDATE mine SET share = (head = 'saw'), n = 77 WHERE factor = 'word'"
    replace_by_table(database, "markov_ptop", edit)
    model, _ = opened(database)
    assert all("saw" in str(model.sample(Random(seed))).lower() for seed in range(20))
    assert 77 in {factor.count for factor in model.factors(read_tree(SAW))}


def test_an_indexed_copy_of_a_users_table_changes_nothing(database, opened, monkeypatch):
    halve_in_a_table(database, "markov_p1")
    found = []
    for reads in (2, 10**6):
        monkeypatch.setattr(shares, "_READS_BEFORE_COPYING", reads)
        model, sql = opened(database)
        found.append((model.parse([FISH]), len(sql("SELECT * FROM temp.sqlite_master"))))
    assert [found[0][0], found[0][1], found[1][1]] == [found[1][0], 2, 0]


@pytest.mark.parametrize("view", [*VIEWS, "markov_shares"])
@pytest.mark.parametrize(
    "edit",
    [
        "DELETE FROM mine",
        "UPDATE mine SET share = NULL",
        "UPDATE mine SET share = 'half'",
        "UPDATE mine SET weight = -1",
        "ALTER TABLE mine DROP COLUMN given_id",
    ],
)
def test_a_view_that_gives_no_probabilities_is_named(database, opened, view, edit):
    replace_by_table(database, view, edit)
    with pytest.raises(StoreError, match=f"your own {view}"):
        opened(database)[0].parse([FISH])


@pytest.mark.parametrize(
    ("view", "column"), [("markov_words", "weight"), ("markov_class_shares", "share")]
)
def test_a_null_in_the_lexicon_is_named(database, opened, view, column):
    replace_by_table(database, view, f"UPDATE mine SET {column} = NULL")
    with pytest.raises(StoreError, match=f"the view {view} has a value that is NULL"):
        opened(database)[0].parse([FISH])


def test_a_view_may_have_more_rows_than_the_tables(database, opened):
    before = opened(database)[0].parse([FISH])
    more = (
        "INSERT INTO mine SELECT given_id, word_id, context_id, outcome + {}, level_id, n, total, "
        "share, weight FROM mine WHERE word_id = 0"
    )
    replace_by_table(database, "markov_shares", *(more.format(100 << n) for n in range(4)))
    assert opened(database)[0].parse([FISH]) == before


def test_p_is_the_smoothed_probability(make_database, random_treebank, opened):
    database = make_database(random_treebank(7, trees=12), heads="left")
    _, sql = opened(database)
    expected = reference.Reference(sql, headed_trees(database)[1])
    conditions = {level: names for one in expected.levels.values() for level, names, *_ in one}
    columns = [*reference.NOTHING, "tag", "initial"]
    rows = sql(
        f"SELECT factor, level, at_root, outcome, p, {', '.join(columns)} FROM markov_estimates"
    )
    checked = set()
    for factor, level, at_root, outcome, p, *values in rows:
        if factor in ("head", "sibling", "tag", "word", "casing"):
            row = dict(zip(columns, values, strict=True))
            # A condition that the row lacks is one that no level has seen.
            context = {name: row[name] if name in conditions[level] else None for name in columns}
            if at_root:
                context = reference.NOTHING | {"sibling": "TOP", "tag": row["tag"]}
            assert p == pytest.approx(expected.factor(factor, context, outcome, first=level))
            checked.add(level)
    assert checked == {level for level in conditions if level < 60} - {46}
    lexicon = sql("SELECT tag, dependent, p FROM markov_p2 WHERE factor = 'lexicon'")
    assert [p for *_, p in lexicon] == pytest.approx([expected.lexicon[row[:2]] for row in lexicon])


def test_the_three_views_share_out_the_rows(database, opened):
    _, sql = opened(database)
    key = "given_id, word_id, context_id, outcome_id"
    found = [row for view in VIEWS for row in sql(f"SELECT {key} FROM {view}")]
    assert sorted(found) == sql(
        f"SELECT {key} FROM markov_estimates WHERE level < 50 ORDER BY {key}"
    )
    assert set(sql("SELECT head, tag FROM markov_ptop")) == {
        (head, "VBD") for head in ("ate", "saw", None)
    }
    assert sql("SELECT 1 FROM markov_p2 WHERE sibling = 'TOP' OR level = 42 AND head IS NULL") == []


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("view", ["markov_events", "markov_p1", "markov_p2"])
def test_a_head_words_rows_are_found_by_index(database, driver, view):
    """With a temporary index for each name, SQLite 3.47 would rather scan all the counts."""
    connection = import_module(driver).connect(database.path)
    plan = connection.execute(f"EXPLAIN QUERY PLAN SELECT * FROM {view} WHERE head = 'ate'")
    steps = [step for _, parent, _, step in plan if parent == 0]
    connection.close()
    assert {step.split()[1] for step in steps if "SCAN" in step or "AUTOMATIC" in step} <= {
        "levels"
    }


def test_edited_levels_are_counted_with(make_database, random_treebank, opened):
    database = make_database(random_treebank(8, trees=12), heads="left")
    trees, counted = headed_trees(database)
    before = opened(database)[0].score_many(trees)
    execute(database, "UPDATE markov_level SET features = 'tag side reach parent' WHERE id = 41")
    assert check(database)
    rebuild(database, MODEL_TABLES)
    assert check(database) == []
    model, sql = opened(database)
    assert sql("SELECT features FROM markov_level WHERE id = 41") == [("tag side reach parent",)]
    expected = reference.Reference(sql, counted)
    due = [log(expected.probability(tree)) for tree in counted]
    assert model.score_many(trees) == pytest.approx(due)
    assert before != pytest.approx(due)


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        ("UPDATE markov_level SET features = 'colour' WHERE id = 13", "cannot have colour"),
        ("UPDATE markov_level SET features = 'label' WHERE id = 12", "13 must count from"),
        ("UPDATE markov_level SET features = '' WHERE id = 61", "cannot be changed"),
        ("DELETE FROM markov_level WHERE factor = 'casing'", "casing has no level"),
        ("UPDATE markov_mark SET labels = '(' WHERE id = 1", "no regular expression"),
        ("UPDATE markov_mark SET test = 'is' WHERE id = 1", "must be one of"),
    ],
)
def test_levels_or_marks_that_cannot_be_counted_are_refused(database, edit, problem):
    execute(database, edit)
    assert problem in check(database)[0]
    with pytest.raises(StoreError, match=problem):
        rebuild(database, MODEL_TABLES)
    execute(database, "DELETE FROM markov_level", "DELETE FROM markov_mark")
    rebuild(database, MODEL_TABLES)
    assert check(database) == []


def test_a_store_keeps_the_marks_that_it_counted_with(make_database, opened, tmp_path, monkeypatch):
    (tmp_path / "english.marks").write_text("verbal VP has VBD\n")
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(marks, "DATA", tmp_path)
        database = make_database(f"{ATE}\n{SAW}")
        before = opened(database)[0].score(read_tree(ATE))
    model, sql = opened(database)
    assert sql("SELECT name FROM markov_symbols WHERE marks != ''") == [("VP[verbal]",)]
    assert model.score(read_tree(ATE)) == before
    assert check(database) == []
    unload(database, "trees")
    with database.reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM markov_count").scalar() == 0


def test_a_users_mark_is_counted_with(database, opened):
    execute(database, "INSERT INTO markov_mark VALUES (99, 'food', '.*', 'word', 'fish')")
    rebuild(database, MODEL_TABLES)
    model, sql = opened(database)
    assert sql("SELECT name, n FROM markov_symbols WHERE label = 'NN'") == [("NN[food]", 2)]
    assert model.parse([FISH])[0].tree == read_tree(ATE)


def test_check_finds_a_fault_of_the_counter(make_database, monkeypatch):
    def one_short(trees):
        for factor, found in events.tree_events(trees):
            yield (
                factor,
                events.select(found, np.arange(int(factor == "sibling"), len(found["node"]))),
            )

    monkeypatch.setattr(counter, "tree_events", one_short)
    assert check(make_database(ATE)) == ["markov_count: differs from the nodes for level 21"]
