import signal
import sqlite3
import tracemalloc
from itertools import islice

import pytest

from hdstore.errors import HdstoreError, InputError, StoreError
from hdstore.store.database import Database
from hdstore.store.querying.sql import reading, run_sql, split_statements
from tests.store.support import edit

COUNTING = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) "


@pytest.fixture
def db(make_database):
    return make_database("(S (NP (N owls)) (VP (V hoot)))")


def everything(db):
    with db.reading() as connection:
        raw = connection.connection.driver_connection
        return [*raw.iterdump(), raw.execute("PRAGMA user_version").fetchall()]


def test_nothing_is_written_without_write(db, tmp_path):
    before = everything(db), sorted(db.path.parent.iterdir())
    for statement in (
        "DELETE FROM tree",
        "UPDATE settings SET value = 0 RETURNING name",
        "WITH x AS (SELECT 1) INSERT INTO label (text) SELECT 'X' FROM x",
        "SELECT 1; DROP VIEW p1",
        "CREATE TEMP TABLE mine (x)",
        "ANALYZE",
        "REINDEX",
        "VACUUM",
        "COMMIT; VACUUM",
        f"VACUUM INTO '{tmp_path}/copy.db'",
        f"COMMIT; VACUUM INTO '{tmp_path}/copy.db'",
        f"ATTACH '{tmp_path}/new.db' AS new",
        f"ATTACH 'file:{db.path}?mode=rw' AS again; DELETE FROM again.tree",
        "PRAGMA user_version = 7",
        "PRAGMA main.user_version(7)",
        "PRAGMA query_only = OFF",
        "pragma JOURNAL_MODE = delete",
        "PRAGMA writable_schema = ON",
        "PRAGMA wal_checkpoint",
        "PRAGMA optimize",
    ):
        with pytest.raises(InputError, match="needs --write"):
            run_sql(db, statement)
    assert (everything(db), sorted(db.path.parent.iterdir())) == before
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("PRAGMA table_info(label)", 0),
        ("PRAGMA integrity_check", "ok"),
        ("PRAGMA journal_mode", "wal"),
        ("SELECT name FROM pragma_table_info('label')", "id"),
        ("SELECT value FROM json_each('[7]')", 7),
        ("SELECT word FROM words WHERE word REGEXP '^h.*t$'", "hoot"),
        ("-- why; not\nSELECT 1; SELECT ';' /* ; */ ; -- done", ";"),
    ],
)
def test_what_only_reads_is_allowed(db, statement, expected):
    assert run_sql(db, statement).scalar() == expected


def test_a_script_is_written_whole_or_not_at_all(db):
    before = everything(db)
    with pytest.raises(InputError, match="no such table"):
        run_sql(db, "DROP VIEW ptop; DELETE FROM settings; SELECT * FROM nothing_", write=True)
    with pytest.raises(InputError, match="no COMMIT"):
        run_sql(db, "BEGIN; DELETE FROM settings", write=True)
    assert everything(db) == before
    script = "CREATE TABLE mine (x); INSERT INTO mine VALUES (:x), (:x + 1)"
    assert run_sql(db, script, {"x": 4}, write=True).changes == 2
    assert list(run_sql(db, "SELECT x FROM mine")) == [(4,), (5,)]


def test_write_allows_what_cannot_run_in_a_transaction(db, tmp_path):
    run_sql(db, f"/* back up */ VACUUM INTO '{tmp_path}/copy.db'", write=True)
    with Database.open(tmp_path / "copy.db", read_only=True) as copy:
        assert run_sql(copy, "SELECT sentence FROM sentences").scalar() == "owls hoot"
        with pytest.raises(StoreError, match="read-only"):
            run_sql(copy, "PRAGMA user_version = 7", write=True)


def test_a_trigger_is_one_statement():
    trigger = "CREATE TRIGGER t AFTER INSERT ON x BEGIN SELECT 1; SELECT 2; END;"
    assert split_statements(f"{trigger} SELECT 3") == [trigger, " SELECT 3"]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("SELECT * FROM dependancies", "no such table: dependancies; did you mean dependencies?"),
        ("SELECT haed FROM p1", "no such column: haed; did you mean head?"),
        ("SELECT d.dependant FROM p2 d", "no such column: d.dependant; did you mean dependent?"),
        ("SELECT xyz FROM label", "no such column: xyz; label has id, text"),
        ("SELECT lenght('a')", "no such function: lenght; did you mean length?"),
        ("SELCT 1", 'near "SELCT": syntax error; did you mean SELECT?'),
        ("SELECT * FROM p1 WHER n > 1", 'near "n": syntax error; did you mean WHERE?'),
        ("SELECT * FROM p1 WHERE", "incomplete input"),
        (" -- nothing", "there is no SQL statement to run"),
    ],
)
def test_a_mistake_gets_sqlites_message_and_the_nearest_name(db, statement, message):
    with pytest.raises(InputError) as mistake:
        run_sql(db, statement)
    assert str(mistake.value) == message


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT '\0'",
        "SELECT '\udc80'",
        "SELECT ?",
        "SELECT 'a' REGEXP '('",
        "SELECT CAST(x'ff' AS TEXT)",
        COUNTING + "SELECT json(iif(n < 999, n, '{')) FROM up",
    ],
)
def test_other_bad_statements_are_input_errors(db, statement):
    with pytest.raises(InputError):
        list(run_sql(db, statement))


@pytest.mark.parametrize("write", [False, True])
def test_regexp_on_text_that_is_not_utf8_is_not_taken_for_ctrl_c(cli, db, write):
    statement = "SELECT 'a' REGEXP 'a' UNION ALL SELECT CAST(x'ff' AS TEXT) REGEXP 'a'"
    result = cli("sql", statement, "--db", db.path, *["--write"] * write)
    assert result.exit_code == 1
    assert "REGEXP was given text that is not UTF-8" in result.stderr


def test_an_endless_result_streams_in_constant_memory(db):
    rows = run_sql(db, COUNTING + "SELECT n FROM up")
    tracemalloc.start()
    total = sum(n for (n,) in islice(rows.stream(), 50_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 50_000 * 50_001 // 2
    assert peak < 500_000
    with pytest.raises(HdstoreError, match="streamed"):
        list(rows)


def test_rows_come_from_the_state_in_which_they_were_asked_for(db):
    run_sql(db, f"CREATE TABLE mine AS {COUNTING} SELECT n FROM up LIMIT 900", write=True)
    rows = run_sql(db, "SELECT n FROM mine")
    run_sql(db, "DELETE FROM mine", write=True)
    assert (len(rows), rows[-1], list(rows) == list(rows)) == (900, (900,), True)


@pytest.fixture
def unlockable(db):
    """A store of many rows, opened as by a user who may not write to it."""
    run_sql(db, f"CREATE TABLE mine AS {COUNTING} SELECT n, 'old' x FROM up LIMIT 9000", write=True)
    db.close()
    with Database.open(db.path, read_only=True) as database:
        yield database


@pytest.mark.parametrize("change", ["UPDATE mine SET x = 'newer'", "DROP TABLE mine; VACUUM"])
def test_a_read_only_store_that_changes_gives_no_row_of_the_new_state(unlockable, change):
    rows, seen = run_sql(unlockable, "SELECT x FROM mine").stream(), set()
    edit(unlockable.path, change)
    with pytest.raises(StoreError, match="changed while it was read"):
        seen.update(rows)
    assert seen == {("old",)}


def test_a_read_only_store_that_changes_under_a_search_is_not_called_damaged(unlockable):
    def read_on():
        with reading(unlockable) as connection:
            cursor = connection.execute("SELECT x FROM mine")
            edit(unlockable.path, "DROP TABLE mine; VACUUM")
            cursor.fetchall()

    with pytest.raises(StoreError, match="changed while it was read"):
        read_on()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize("test", ["1", "printf('%.50c', 'a') REGEXP '(a|aa)+[^a]'"])
def test_ctrl_c_stops_a_statement_that_never_ends(db, test):
    # A thread could not send the signal, since matching holds the interpreter's lock.
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_sql(db, f"{COUNTING} SELECT count(*) FROM up WHERE {test}")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_rows_go_into_pandas(db):
    pandas = pytest.importorskip("pandas")
    for statement in ("SELECT * FROM p1", "SELECT * FROM p1 WHERE 0"):
        expected = pandas.read_sql(statement, connection := sqlite3.connect(db.path))
        connection.close()
        pandas.testing.assert_frame_equal(run_sql(db, statement).to_pandas(), expected)


def test_rows_show_themselves(db):
    rows = run_sql(db, """SELECT '<b>' AS "<i>", 0.25 AS p""")
    assert repr(rows) == "<i>     p\n───  ────\n<b>  0.25"
    assert "<th>&lt;i&gt;</th>" in rows._repr_html_()
    assert "<td>&lt;b&gt;</td>" in rows._repr_html_()
