"""The Python API, and its promise that each call sees one state of the store: the present one."""

import math
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import hdstore
from hdstore.batch.stream import BATCH_SENTENCES
from hdstore.models.registry import ModelChoice

ARROW = "time flies like an arrow"
PLAIN = {"model": "pcfg", "smoothing": False}


@pytest.fixture
def store(make_database, examples):
    path = make_database(examples / "arrow.mrg", heads=examples / "textbook.heads").path
    with hdstore.open(path) as opened:
        yield opened


@pytest.fixture
def builds(monkeypatch):
    """The models that have been built."""
    built, build = [], ModelChoice.build
    monkeypatch.setattr(ModelChoice, "build", lambda *given: built.append(1) or build(*given))
    return built


def test_importing_the_package_imports_nothing_else():
    script = "import sys, hdstore; print([name for name in sys.modules if 'hdstore' in name])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "['hdstore']\n"


def test_every_public_name_exists_and_is_documented():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    methods = [name for name in dir(hdstore.Store) if not name.startswith("_")]
    assert [name for name in hdstore.__all__ if not getattr(hdstore, name).__doc__] == []
    assert [name for name in hdstore.__all__ + methods if f"`{name}" not in page] == []
    assert not hasattr(hdstore, "nonesuch")


def test_a_sentence_may_be_text_tokens_or_tagged_tokens(store):
    assert store.parse(ARROW, **PLAIN) == store.parse(ARROW.split(), **PLAIN)
    tagged = store.parse(list(zip(ARROW.split(), "NNVDN", strict=True)), **PLAIN)
    assert tagged.tree.tags() == list("NNVDN")


@pytest.mark.parametrize("sentence", [None, math.nan, ["a b"], [""], [("a", "N"), "b"], "\udc80"])
def test_what_is_no_sentence_is_refused(store, sentence):
    with pytest.raises(hdstore.InputError):
        store.parse(sentence, **PLAIN)


@pytest.mark.parametrize(
    "options", [{"k": 0}, {"jobs": 0}, {"model": "pcgf"}, {"smoothing": False}]
)
def test_wrong_options_are_refused(store, options):
    with pytest.raises(hdstore.InputError):
        list(store.parse_many([ARROW], **options))


def test_one_string_is_not_many_sentences(store):
    with pytest.raises(hdstore.InputError, match="use parse"):
        list(store.parse_many(ARROW, **PLAIN))


def test_score_takes_a_tree_or_its_text_with_or_without_the_root(store):
    tree = store.parse(ARROW, **PLAIN).tree
    forms = [tree, str(tree), tree.children[0], str(tree.children[0])]
    assert list(store.score_many(forms, **PLAIN)) == pytest.approx([math.log(0.005)] * 4)


def test_scores_in_batches_equal_those_of_the_parser(sample_database):
    with hdstore.open(sample_database.path) as sample:
        results = list(sample.parse_many(tree.words() for tree in sample.trees(max_length=8)))
        scores = list(sample.score_many(result.tree for result in results))
    assert len(scores) > BATCH_SENTENCES
    assert scores == pytest.approx([result.parses[0].logprob for result in results])


def test_a_model_is_kept_until_a_load_or_unload(store, examples, builds):
    sentence = "Mary asked John a question"
    assert [store.parse(sentence, **PLAIN).status for _ in range(3)] == ["no-parse"] * 3
    assert len(builds) == 1
    store.load(examples / "asked.mrg")
    assert store.parse(sentence, **PLAIN).status == "ok"
    store.unload("asked")
    assert store.parse(sentence, **PLAIN).status == "no-parse"
    assert len(builds) == 3


@pytest.mark.parametrize("model", ["headdep", "markov"])
def test_a_setting_changed_by_another_program_shows(store, model):
    before = store.parse(ARROW, model=model).logprob
    with closing(sqlite3.connect(store.path)) as other, other:
        other.execute("UPDATE settings SET value = value * 0.9")
    assert store.parse(ARROW, model=model).logprob != pytest.approx(before)


def test_a_replaced_view_shows(store):
    def best_head():
        return store.explain(ARROW, model="headdep", smoothing=False).head_words[0]

    for head in ("like", "flies"):
        view = f"CREATE VIEW ptop AS SELECT '{head}' AS head, 1 AS n, 1.0 AS p"
        store.sql(f"DROP VIEW ptop; {view}", write=True)
        assert best_head() == head


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_keeps_its_state_while_other_calls_move_on(store, examples, jobs, monkeypatch):
    monkeypatch.setattr("hdstore.batch.run.BATCH_SENTENCES", 1)
    unseen = "Mary asked John a question"
    options = {"model": "headhead", "smoothing": False}
    results = store.parse_many([ARROW] * 20 + [unseen], jobs=jobs, **options)
    next(results)
    store.load(examples / "asked.mrg", heads=examples / "textbook.heads")
    assert store.parse(unseen, **options).status == "ok"
    assert list(results)[-1].status == "no-parse"
    assert store.parse(unseen, **options).status == "ok"


def test_a_kept_model_holds_no_lock(store):
    store.parse(ARROW, **PLAIN)
    with closing(sqlite3.connect(store.path, timeout=0)) as other:
        with other:
            other.execute("UPDATE settings SET value = value * 0.9")
        assert other.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)


def test_threads_may_share_a_store(store):
    with ThreadPoolExecutor(4) as threads:
        results = set(threads.map(lambda _: store.parse(ARROW, model="headdep"), range(40)))
    assert results == {store.parse(ARROW, model="headdep")}


def test_closing_leaves_one_file(tmp_path, examples):
    with hdstore.open(tmp_path / "new.db", create=True) as store:
        store.load(examples / "arrow.mrg")
        store.parse(ARROW, **PLAIN)
    assert [path.name for path in tmp_path.iterdir()] == ["new.db"]
    with pytest.raises(hdstore.StoreError, match="closed"):
        store.parse(ARROW, **PLAIN)
