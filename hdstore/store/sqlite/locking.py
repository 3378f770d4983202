"""Takes SQLite's one write lock, and tells a writer that must wait who holds it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.store.sqlite.connections import beside
from hdstore.store.sqlite.failures import result_code

QUIET_SECONDS = 1.0
PATIENCE_SECONDS = 600.0
_POLL_SECONDS = 0.05


@contextmanager
def write_lock(
    connection: sqlite3.Connection, path: Path, task: str, reporter: Reporter
) -> Iterator[None]:
    """Begins a write transaction, which the caller commits or rolls back after the block.

    SQLite cannot say who holds its lock, so the holder leaves a note beside the store. The note
    only informs: one that a killed process left behind holds nobody up.
    """
    note = beside(path, "-writer")
    _begin(connection, path, note, reporter)
    try:
        with suppress(OSError):
            note.write_text(f"{os.getpid()} {task}", encoding="utf-8", errors="replace")
        yield
    finally:
        with suppress(OSError):
            note.unlink()


def _begin(connection: sqlite3.Connection, path: Path, note: Path, reporter: Reporter) -> None:
    started = time.monotonic()
    announced = False
    (usual_timeout,) = connection.execute("PRAGMA busy_timeout").fetchone()
    connection.execute("PRAGMA busy_timeout = 0")  # SQLite's own wait is deaf to Ctrl-C
    while not _try_to_begin(connection):
        waited = time.monotonic() - started
        if waited > PATIENCE_SECONDS:
            raise StoreError(
                f"{path}: gave up waiting for {_holder(note)}, which is writing to the store. "
                "Try again when it has finished"
            )
        if waited > QUIET_SECONDS and not announced:
            reporter.notice(f"Waiting for {_holder(note)}, which is writing to {path}.")
            announced = True
        time.sleep(_POLL_SECONDS)
    connection.execute(f"PRAGMA busy_timeout = {usual_timeout}")


def _try_to_begin(connection: sqlite3.Connection) -> bool:
    try:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if result_code(error) != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _holder(note: Path) -> str:
    with suppress(OSError, ValueError):
        process, task = note.read_text(encoding="utf-8").split(" ", 1)
        if os.name == "posix":
            with suppress(PermissionError):
                os.kill(int(process), 0)  # signal 0 only asks whether the process is alive
        return f"`{task}` (hdstore, process {process})"
    return "another program"
