import pytest

from hdstore.errors import StoreError
from tests.store.support import (
    MOTHS,
    OWLS,
    WASPS,
    Notices,
    check,
    edit,
    load,
    rebuild,
    rows,
    view_contents,
    write,
)

VIEWS = ("sentences", "nodes", "words", "dependencies", "p1", "p2", "markov_shares")


@pytest.fixture
def database(make_database, tmp_path):
    database = make_database(MOTHS + WASPS)
    load(database, write(tmp_path / "dev.mrg", OWLS), held_out=True, heads="right")
    return database


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ("UPDATE p1_count SET n = n + 1 WHERE head_id = 1", "p1_count"),
        ("DELETE FROM p2_context", "p2_context"),
        ("UPDATE markov_count SET n = n + 1", "markov_count"),
        ("DELETE FROM rule_event WHERE node_id = 2", "rule_event"),
        ("INSERT INTO dependency VALUES (1, 1, 1, 1, 1)", "dependency"),
        ("UPDATE node SET stop = 9 WHERE id = 8", "node: differs from the original text of tree 2"),
        ("UPDATE node SET head_id = 'x' WHERE id = 3", "node"),
        ("DELETE FROM node WHERE id = 1", "node"),
        ("INSERT INTO node VALUES (999, 1, 1, 999, 1, 1, 1, 0, 0, 1, 999)", "node"),
        ("UPDATE tree SET length = 7, sentence = '' WHERE id = 3", "tree"),
        ("UPDATE rule SET head_slot = 1 WHERE text = 'S -> NP VP' AND id < 5", "node"),
        ("UPDATE rule_child SET label_id = 1", "rule"),
        ("UPDATE label SET text = 'XP' WHERE text = 'NP'", "rule"),
        ("UPDATE word SET shape = 'code'", "word"),
        ("INSERT INTO word VALUES (99, 'zebra', 'zebra', 'plain', 'lower')", "word"),
        ("DELETE FROM word WHERE text = 'moths'", "node"),
        ("DROP VIEW p2", "p2"),
        ("DROP TABLE p1_count", "p1_count"),
        ("DROP INDEX node_by_rule", "node: the index"),
        ("DELETE FROM settings", "settings"),
        ("UPDATE settings SET value = 'much'", "settings"),
    ],
)
def test_check_finds_an_edit_and_rebuild_mends_it(database, damage, named):
    before = view_contents(database.path, VIEWS)
    edit(database.path, damage)
    assert any(problem.startswith(named) for problem in check(database))
    assert rebuild(database) == 3
    assert check(database) == []
    assert view_contents(database.path, VIEWS) == before


@pytest.mark.parametrize(
    ("change", "counted"),
    [
        ("UPDATE tree SET original = replace(original, 'rest', 'sleep')", {"sleep", "hum"}),
        ("DELETE FROM tree WHERE id = 1", {"hum"}),
        ("UPDATE treebank SET held_out = 0", {"rest", "hum", "fly"}),
        ("DELETE FROM treebank WHERE name = 'trees'", set()),
    ],
)
def test_rebuild_follows_an_edit_of_the_source(database, change, counted):
    edit(database.path, change)
    assert check(database)
    rebuild(database)
    assert check(database) == []
    assert {head for (head,) in rows(database.path, "SELECT head FROM ptop")} == counted


def test_a_tree_that_cannot_be_read_stops_rebuild_with_nothing_lost(database):
    edit(database.path, "UPDATE tree SET original = '(S (NP' WHERE id = 2")
    with pytest.raises(StoreError, match=r"tree 2 is damaged.*--replace"):
        rebuild(database)
    assert rows(database.path, "SELECT count(*) FROM ptop") == [(2,)]


def test_settings_and_a_replaced_view_are_the_users_to_keep(database):
    edit(
        database.path,
        """
        UPDATE settings SET value = 0.125;
        DROP VIEW ptop;
        CREATE TABLE ptop AS SELECT 'mine' AS head, 1 AS n, 1.0 AS p, 1 AS total;
        """,
    )
    notices = Notices()
    rebuild(database, notices)
    assert check(database) == []
    assert notices.messages[0].startswith("Your own version of ptop is in use")
    assert rows(database.path, "SELECT head FROM ptop") == [("mine",)]
    assert rows(database.path, "SELECT DISTINCT value FROM settings") == [(0.125,)]
