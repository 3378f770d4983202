"""A store that was written by a release opens, with all that was in it."""

import gzip
import re
import shutil
import sqlite3
from collections import Counter
from contextlib import closing

import pytest

import hdstore
from tests.promises.program import DATA, VIEWS

# What cannot be derived again from the trees, and what the user added.
KEPT = """
    treebank file head_rules tree settings grammar production production_child trained_model
    trained_file reranker_feature reranker_score my_ptop my_note my_notes
"""
# A view with a row for every possible event is read for one word or label.
FILTERS = {"head": "head = 'saw'", "word": "word = 'saw'", "label": "label = 'PP'"}
# An upgrade may derive the counts again, which numbers their words and symbols anew.
RENUMBERED = re.compile(r"markov_\w+\.(id|given_id|word_id|context_id)|markov_shares\.outcome")


@pytest.fixture(scope="module", params=sorted(DATA.glob("stores/release-*")), ids=lambda p: p.name)
def stores(request, tmp_path_factory):
    """The file as it was written, and a copy that this version has opened."""
    folder = tmp_path_factory.mktemp("release")
    (folder / "then.db").write_bytes(gzip.decompress(request.param.read_bytes()))
    hdstore.open(shutil.copy(folder / "then.db", folder / "now.db")).close()
    return folder / "then.db", folder / "now.db"


def contents(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return Counter(
            tuple(f"{value:.7g}" if isinstance(value, float) else value for value in row)
            for row in connection.execute(statement)
        )


def test_tables_and_views_hold_what_they_held(stores):
    then, now = stores
    changed = []
    for name in (KEPT + VIEWS).split():
        columns = [
            one for (one,) in contents(then, f"SELECT name FROM pragma_table_info('{name}')")
        ]
        columns = [one for one in columns if not RENUMBERED.fullmatch(f"{name}.{one}")]
        tests = [test for column, test in FILTERS.items() if column in columns]
        where = f"WHERE {tests[0]}" if tests and name.endswith(("_smoothed", "_lexicon")) else ""
        statement = f"SELECT [{'], ['.join(columns)}] FROM {name} {where}"
        before, after = contents(then, statement), contents(now, statement)
        assert before, name
        if before - after or (after - before and name != "settings"):
            changed.append((name, list(before - after)[:2], list(after - before)[:2]))
    assert changed == []


def test_the_users_own_definitions_are_kept(stores):
    own = "SELECT sql FROM sqlite_master WHERE name GLOB 'my_*' OR name = 'ptop'"
    then, now = (contents(path, own) for path in stores)
    assert (len(now), now) == (6, then)


def test_it_is_sound_and_can_be_changed(stores, tmp_path):
    with hdstore.open(shutil.copy(stores[1], tmp_path)) as store:
        assert store.check() == []
        assert store.parse("the owls hoot", grammar="agreement").status == "ok"
        assert store.unload("saga").trees == 1
        assert not store.sql("SELECT * FROM my_note")  # the user's trigger saw to that
        store.load(DATA / "inputs/traces.mrg", name="english")
        assert store.check() == []
