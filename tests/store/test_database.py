import ctypes
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from hdstore.errors import StoreError
from hdstore.sample import SAMPLE
from hdstore.store.database import Database, driver
from hdstore.store.sqlite import connections, locking
from tests.store.support import (
    CHECKOUT,
    MOTHS,
    OWLS,
    WASPS,
    Notices,
    check,
    dump,
    edit,
    load,
    log_size,
    paused_command,
    rebuild,
    rows,
    unload,
    write,
)

COUNT_TREES = "SELECT count(*) FROM tree"


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_missing_store_is_not_created_by_opening_it(tmp_path):
    with pytest.raises(StoreError, match="no store here"):
        Database.open(tmp_path / "a.db")
    with pytest.raises(StoreError, match="does not exist"):
        Database.open(tmp_path / "nowhere/a.db", create=True)
    with pytest.raises(StoreError, match="is a folder"):
        Database.open(tmp_path, create=True)
    assert files_in(tmp_path) == {}


@pytest.mark.parametrize(
    "make",
    [
        lambda path: write(path, MOTHS * 50),
        lambda path: write(path, "\n"),
        lambda path: edit(path, "CREATE TABLE recipe (name)"),
        lambda path: edit(path, "PRAGMA journal_mode = WAL; CREATE TABLE tree (species)"),
        lambda path: edit(path, "CREATE TABLE alembic_version AS SELECT '0001' AS version_num"),
    ],
    ids=["text", "one byte", "database", "database in WAL mode", "another Alembic project"],
)
def test_other_files_are_refused_untouched(tmp_path, make):
    make(tmp_path / "theirs")
    before = files_in(tmp_path)
    with pytest.raises(StoreError, match=r"theirs: .* not an hdstore store"):
        Database.open(tmp_path / "theirs", create=True)
    assert files_in(tmp_path) == before


def test_a_newer_store_is_refused_untouched(empty_store, tmp_path):
    path = shutil.copy(empty_store, tmp_path)
    edit(path, "UPDATE alembic_version SET version_num = '9999'")
    before = files_in(tmp_path)
    with pytest.raises(StoreError, match="format 9999, from a newer hdstore"):
        Database.open(path, create=True)
    assert files_in(tmp_path) == before


def test_a_truncated_store_is_called_damaged(empty_store, tmp_path):
    (tmp_path / "cut.db").write_bytes(empty_store.read_bytes()[:20_000])
    with pytest.raises(StoreError, match="damaged"):
        Database.open(tmp_path / "cut.db")


def test_any_file_name_will_do_and_closing_leaves_one_file(tmp_path):
    path = tmp_path / "a b?mode=ro#%41ß.db"
    path.touch()
    with Database.open(path, create=True) as database:
        load(database, SAMPLE)
        assert check(database) == []
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(StoreError, match="closed"):
        database.version()


def test_a_store_restored_from_a_dump_opens(make_database, tmp_path):
    edit(tmp_path / "restored.db", "\n".join(dump(make_database(MOTHS).path)))
    with Database.open(tmp_path / "restored.db") as database:
        load(database, write(tmp_path / "a.mrg", WASPS))
        assert check(database) == []


def test_opening_a_current_store_imports_nothing_heavy(empty_store):
    program = (
        "import sys; from hdstore.store.database import Database; Database.open(sys.argv[1]); "
        "print({'alembic', 'sqlalchemy', 'numpy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, empty_store]
    assert subprocess.check_output(command, cwd=CHECKOUT, text=True) == "set()\n"


def test_a_failed_write_rolls_back_its_ddl_too(make_database):
    database = make_database(MOTHS)
    before = dump(database.path)

    def drop_twice():
        with database.writing("test") as connection:
            connection.exec_driver_sql("DROP TABLE node")
            connection.exec_driver_sql("DROP TABLE node")

    with pytest.raises(StoreError, match="no such table"):
        drop_twice()
    assert dump(database.path) == before


def test_a_reader_keeps_its_snapshot_and_cannot_write(make_database, tmp_path):
    database = make_database(MOTHS)
    with database.reading() as connection:
        load(database, write(tmp_path / "a.mrg", WASPS))
        assert connection.exec_driver_sql(COUNT_TREES).scalar() == 1
    with pytest.raises(StoreError, match="read-only"), database.reading() as connection:
        connection.exec_driver_sql("DELETE FROM tree")
    assert rows(database.path, COUNT_TREES) == [(2,)]


@pytest.mark.parametrize("read_only", [False, True])
def test_the_version_changes_when_the_store_does(make_database, read_only):
    writer = make_database(MOTHS)
    with Database.open(writer.path, read_only=read_only) as database:
        first = database.version()
        check(database)
        assert database.version() == first
        edit(database.path, "UPDATE settings SET value = value + 1")
        second = database.version()
        unload(writer, "trees")
        assert len({first, second, database.version()}) == 3


def test_a_snapshot_holds_what_is_committed(make_database, tmp_path):
    database = make_database(MOTHS)
    with database.writing("test") as connection:
        connection.exec_driver_sql("DELETE FROM tree")
        database.snapshot(tmp_path / "copy.db")
    assert list(files_in(tmp_path)) == ["copy.db"]
    assert rows(tmp_path / "copy.db", COUNT_TREES) == [(1,)]


def test_ctrl_c_stops_an_endless_statement(make_database):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    database = make_database(MOTHS)

    def write_for_ever():
        with database.writing("test") as connection:
            connection.exec_driver_sql("DELETE FROM tree")
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
            driver(connection).execute(endless)

    try:
        with pytest.raises(KeyboardInterrupt):
            write_for_ever()
    finally:
        signal.signal(signal.SIGINT, usual)
    assert rows(database.path, COUNT_TREES) == [(1,)]


@pytest.mark.parametrize(
    ("command", "moment"),
    [
        (["load", SAMPLE], "INSERT INTO word"),
        (["load", SAMPLE], "INTO markov_total"),
        (["load", SAMPLE], "COMMIT"),
        (["unload", "trees"], "DELETE FROM file"),
        (["rebuild"], "CREATE INDEX"),
    ],
)
def test_a_killed_command_leaves_the_store_as_it_was(make_database, command, moment):
    with make_database(MOTHS + WASPS) as database:
        before = dump(database.path)
    with paused_command(moment, *command, "--db", database.path) as process:
        assert log_size(database.path) > 0, "nothing had reached the disk"
        process.kill()
        process.wait()
    with Database.open(database.path) as database:
        assert dump(database.path) == before
        assert unload(database, "trees").trees == 2  # no lock outlives the process


def test_a_store_whose_creation_was_killed_can_be_created_again(tmp_path):
    with paused_command("CREATE VIEW", "load", SAMPLE, "--db", tmp_path / "new.db") as process:
        process.kill()
        process.wait()
    with pytest.raises(StoreError, match="no store here"):
        Database.open(tmp_path / "new.db")
    with Database.open(tmp_path / "new.db", create=True) as database:
        assert check(database) == []


def test_a_first_load_that_is_terminated_leaves_no_store(tmp_path):
    preparation = """
from hdstore.store.loading.deriving import Deriver
finish = Deriver.finish
Deriver.finish = lambda *args: (finish(*args), signal.raise_signal(signal.SIGTERM))
"""
    arguments = "load", SAMPLE, "--db", tmp_path / "new.db"
    with paused_command("INSERT INTO word", *arguments, preparation=preparation) as process:
        assert (tmp_path / "new.db").exists()
        assert process.communicate("\n") == ("", "")
    assert (process.returncode, files_in(tmp_path)) == (-signal.SIGTERM, {})


def test_two_writers_and_a_reader(make_database, tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "QUIET_SECONDS", 0)
    path = make_database(MOTHS).path
    notices, waiting = Notices(), threading.Event()
    notices.notice = lambda message: (notices.messages.append(message), waiting.set())
    first_file, second_file = write(tmp_path / "a.mrg", WASPS), write(tmp_path / "b.mrg", OWLS)
    with (
        ThreadPoolExecutor() as pool,
        Database.open(path, reporter=notices) as database,
        paused_command("INTO dependency", "load", first_file, "--db", path) as first,
    ):
        second = pool.submit(load, database, second_file)
        assert waiting.wait(60)
        assert f"Waiting for `load a` (hdstore, process {first.pid})" in notices.messages[0]
        with Database.open(path) as reader:
            assert check(reader) == []
        assert rows(path, COUNT_TREES) == [(1,)]
        first.communicate("\n")
        assert (first.returncode, second.result().trees) == (0, 1)
        assert rows(path, "SELECT name FROM treebank ORDER BY id") == [("trees",), ("a",), ("b",)]
        assert check(database) == []


def test_a_writer_gives_up_in_the_end(make_database, monkeypatch):
    monkeypatch.setattr(locking, "PATIENCE_SECONDS", 0.1)
    database = make_database(MOTHS)
    with closing(sqlite3.connect(database.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="gave up waiting for another program"):
            unload(database, "trees")


def test_a_write_inside_a_write_is_refused_and_does_not_hang(make_database):
    database = make_database(MOTHS)
    with database.writing("outer"), pytest.raises(StoreError, match="inside another write"):
        rebuild(database)


@pytest.mark.parametrize("spare_pages", [0, 20, 50])
def test_a_full_disk_leaves_the_store_as_it_was(make_database, monkeypatch, spare_pages):
    database = make_database(MOTHS)
    before = dump(database.path)
    limit = rows(database.path, "PRAGMA page_count")[0][0] + spare_pages
    connect = connections.connect

    def limited(path, mode):
        connection = connect(path, mode)
        connection.execute(f"PRAGMA max_page_count = {limit}")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(connections, "connect", limited)
        with pytest.raises(StoreError, match="the disk is full, and nothing was changed"):
            load(database, SAMPLE)
    assert dump(database.path) == before
    assert load(database, SAMPLE).trees > 100


def obey_permissions():
    """Takes from root, in the program about to start, its right to ignore permissions."""
    drop_capability, override_permissions = 24, 1
    if os.geteuid() == 0 and ctypes.CDLL(None).prctl(drop_capability, override_permissions):
        raise OSError("cannot drop the capability")


@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_store_can_be_read_and_is_left_as_it_is(make_database, locked):
    with make_database(MOTHS) as database:
        path = database.path
    before = files_in(path.parent)
    program = """
from hdstore.cli.main import run
run(["sql", "SELECT head FROM ptop", "--format", "csv"])
run(["parse", "moths rest", "--model", "headdep", "--smoothing", "none"])
print(run(["unload", "trees"]))
"""
    target = path if locked == "file" else path.parent
    target.chmod(0o555)
    try:
        done = subprocess.run(
            [sys.executable, "-c", program],
            cwd=CHECKOUT,
            env={**os.environ, "HDSTORE_DB": str(path)},
            preexec_fn=obey_permissions,
            capture_output=True,
            text=True,
        )
    except subprocess.SubprocessError:
        pytest.skip("root cannot give up its rights here")
    finally:
        target.chmod(0o755)
    assert done.stdout.splitlines() == ["head", "rest", f"(TOP {MOTHS.strip()})", "1"]
    assert "the store is read-only, so `unload trees` cannot change it" in done.stderr
    assert files_in(path.parent) == before


def test_a_reader_that_can_take_no_lock_notices_a_change(make_database):
    with make_database(MOTHS) as database:
        path = database.path
    with (
        Database.open(path, read_only=True) as database,
        pytest.raises(StoreError, match="changed while it was read"),
        database.reading(),
    ):
        edit(path, "CREATE TABLE grown AS SELECT zeroblob(100000)")


def test_an_old_sqlite_is_named(empty_store, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StoreError, match=r"needs SQLite 3\.35 .* has 3\.34\.1"):
        Database.open(empty_store)


@pytest.mark.skipif(os.name != "posix", reason="only there is //tmp/x the same file as /tmp/x")
def test_a_windows_network_path_is_not_taken_for_a_host(empty_store):
    on_a_share = PureWindowsPath(f"/{empty_store}")
    assert on_a_share.drive.startswith("\\\\")
    with closing(connections.connect(on_a_share, "immutable")) as connection:
        assert connection.execute(COUNT_TREES).fetchall() == [(0,)]
