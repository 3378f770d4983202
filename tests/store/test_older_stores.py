"""A released store that has names which hdstore now needs, or that cannot be written."""

import sqlite3
from contextlib import closing

import pytest

from hdstore import Store
from hdstore.errors import StoreError
from hdstore.store.database import Database
from hdstore.store.versions import views
from tests.store.support import Notices, check, edit, rows, unpacked_fixture

NAMES = "SELECT name FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'"
USERS_OWN = """
    CREATE TABLE Token (id INTEGER PRIMARY KEY AUTOINCREMENT, token TEXT UNIQUE);
    INSERT INTO token (token) VALUES ('moth');
    CREATE TABLE my_token (token REFERENCES token (token));
    CREATE TRIGGER term AFTER INSERT ON token BEGIN INSERT INTO my_token VALUES (new.token); END;
    CREATE VIEW [term] (term) AS SELECT shout(token.token) FROM token WHERE token REGEXP '^m';
    CREATE TRIGGER adding INSTEAD OF INSERT ON TERM BEGIN
        INSERT INTO token (token) VALUES (new.term);
    END;
    CREATE VIEW IF NOT EXISTS main.arcs AS SELECT term.term AS arcs, 'term' AS kind FROM term;
    CREATE VIEW report AS SELECT arcs, kind FROM arcs;
    CREATE UNIQUE INDEX "multiword" ON token (upper(token));
    CREATE VIEW clitics AS SELECT x FROM long_gone;
    CREATE TRIGGER broken AFTER DELETE ON 'token' BEGIN DELETE FROM long_gone; END;
"""


@pytest.fixture
def old_store(tmp_path):
    return unpacked_fixture("format-0002", tmp_path / "store.db")


@pytest.fixture
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    return folder / "hdstore"


def test_what_has_a_needed_name_is_moved_and_goes_on_working(old_store):
    edit(old_store, USERS_OWN)
    notices = Notices()
    with Database.open(old_store, reporter=notices) as database:
        assert check(database) == []
    said = "\n".join(notices.messages)
    for moved in "table my_Token_2", "view my_term", "view my_arcs", "index my_multiword":
        assert "your {} is now called {}.".format(*moved.split()) in said
    assert [message for message in notices.messages if "does not work" in message] == [
        "The view my_clitics does not work in the new format: no such table: main.long_gone."
    ]
    assert rows(old_store, "SELECT tbl_name FROM sqlite_master WHERE name = 'broken'") == [
        ("my_Token_2",)
    ]
    with closing(sqlite3.connect(old_store)) as connection:
        connection.create_function("shout", 1, str.upper)
        connection.create_function("regexp", 2, lambda _, text: text.startswith("m"))
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("INSERT INTO my_term VALUES ('mite')")
        report = connection.execute("SELECT * FROM report ORDER BY 1").fetchall()
        assert report == [("MITE", "term"), ("MOTH", "term")]
        assert connection.execute("SELECT * FROM my_token").fetchall() == [("mite",)]
        with pytest.raises(sqlite3.IntegrityError, match="my_multiword"):
            connection.execute("INSERT INTO my_term VALUES ('Moth')")


def test_every_new_name_may_be_taken(old_store, empty_store):
    new = [name for (name,) in set(rows(empty_store, NAMES)) - set(rows(old_store, NAMES))]
    assert {"token", "arcs", "lemma_count_by_lemma"} <= set(new)
    edit(old_store, "".join(f"CREATE INDEX {name} ON tree (line);" for name in new))
    Database.open(old_store).close()
    moved = {(f"my_{name}",) for name in new}
    assert set(rows(old_store, NAMES)) == set(rows(empty_store, NAMES)) | moved


def test_a_new_view_takes_its_name_without_a_migration(make_database, monkeypatch):
    path = make_database().path
    edit(path, "CREATE VIEW genres AS SELECT 'mine'")
    shipped = views.shipped_views() | {"genres": "CREATE VIEW genres AS SELECT 'new'"}
    monkeypatch.setattr(views, "shipped_views", lambda: shipped)
    Database.open(path).close()
    assert rows(path, "SELECT * FROM genres, my_genres") == [("new", "mine")]


def test_a_read_only_store_is_read_through_one_copy_that_follows_it(old_store, cache):
    before, notices = old_store.read_bytes(), Notices()
    sentence, counting = "John asked Mary a question", "SELECT count(*) FROM settings"
    with Store(Database.open(old_store, reporter=notices, read_only=True)) as store:
        assert store.path == old_store
        assert store.parse(sentence, model="pcfg").status == "ok"
        assert store.count_matches("__ < John", original=True) > 0
        with pytest.raises(StoreError, match="read-only"):
            store.rebuild()
        Database.open(old_store, reporter=notices, read_only=True).close()
        assert ["upgraded copy" in message for message in notices.messages] == [True]
        assert (list(old_store.parent.iterdir()), old_store.read_bytes()) == ([old_store], before)

        settings = store.sql(counting).scalar()
        edit(old_store, "INSERT INTO settings VALUES ('mine', 1.0)")
        assert store.sql(counting).scalar() == settings + 1
        assert len(list(cache.iterdir())) == 1

        with Store(Database.open(old_store)) as owners:
            owners.sql("INSERT INTO settings VALUES ('later', 1.0)", write=True)
        assert store.sql(counting).scalar() == settings + 2
        assert len(notices.messages) == 2  # once it is upgraded, no copy is needed


def test_a_read_only_store_needs_no_cache_folder(old_store, cache):
    cache.write_text("a file is in the way")
    with Database.open(old_store, read_only=True) as database:
        assert check(database) == []
