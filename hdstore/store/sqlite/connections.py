"""Opens SQLite connections to a store's file, whatever its permissions."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Union, cast

from hdstore.errors import StoreError

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

# "immutable" reads the file alone: it takes no lock, and makes no -wal or -shm file.
Mode = Literal["ro", "rw", "rwc", "immutable"]

# Writers have SQLAlchemy's. Most readers have sqlite3's, and so need not wait for that import.
AnyConnection = Union[sqlite3.Connection, "Connection"]

_OLDEST_SQLITE = (3, 35)  # the first with RETURNING and MATERIALIZED
_READER_CACHE_KIB = 16_000
# Even one file changes pages all over the counts, and each that does not fit is read twice.
_WRITER_CACHE_KIB = 56_000
_STEPS_BETWEEN_SIGNAL_CHECKS = 100_000
_PAGES_BETWEEN_SIGNAL_CHECKS = 4_000


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def is_writable(path: Path) -> bool:
    """Write-ahead logging needs the folder as well as the file."""
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def traceless_mode(path: Path) -> Mode:
    """How to read all that is committed without making or changing any file."""
    return "ro" if beside(path, "-wal").exists() else "immutable"


def connect(path: Path, mode: Mode) -> sqlite3.Connection:
    """A connection that begins no transaction by itself, so that DDL can be rolled back too."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise StoreError(
            f"hdstore needs SQLite {'.'.join(map(str, _OLDEST_SQLITE))} or later, but this Python "
            f"has {sqlite3.sqlite_version}. Use a newer build of Python, or update its SQLite"
        )
    options = "mode=ro&immutable=1" if mode == "immutable" else f"mode={mode}"
    connection = sqlite3.connect(
        f"{_uri(path)}?{options}",
        uri=True,
        isolation_level=None,
        check_same_thread=False,
        # A load prepares huge many-row statements, and keeping them all costs tens of megabytes.
        cached_statements=8 if mode == "rw" else 128,
    )
    # Python handles signals only while it runs Python. Ctrl-C raises inside this
    # callback, and SQLite then abandons the statement as "interrupted".
    connection.set_progress_handler(lambda: None, _STEPS_BETWEEN_SIGNAL_CHECKS)
    return connection


def _uri(path: Path) -> str:
    """SQLite refuses a host, so that of a Windows network path is written as part of the path."""
    location = path.as_uri().removeprefix("file://")
    return f"file://{location}" if location.startswith("/") else f"file:////{location}"


def connect_with_cache(path: Path, mode: Mode) -> sqlite3.Connection:
    """A connection for long work, which keeps many pages in memory."""
    connection = connect(path, mode)
    cache = _WRITER_CACHE_KIB if mode == "rw" else _READER_CACHE_KIB
    connection.execute(f"PRAGMA cache_size = -{cache}")
    return connection


def engine_for(path: Path, mode: Callable[[], Mode]) -> Engine:
    """Unpooled, so that no pragma, authorizer or temporary table outlives its user."""
    from sqlalchemy import NullPool, create_engine

    return create_engine(
        "sqlite://", creator=lambda: connect_with_cache(path, mode()), poolclass=NullPool
    )


def driver(connection: AnyConnection) -> sqlite3.Connection:
    """The sqlite3 connection underneath, in the same transaction, for hot loops."""
    if isinstance(connection, sqlite3.Connection):
        return connection
    return cast(sqlite3.Connection, connection.connection.driver_connection)


def take_snapshot(connection: sqlite3.Connection) -> None:
    connection.execute("BEGIN")
    # SQLite takes the snapshot at the first read, not at BEGIN.
    connection.execute("PRAGMA schema_version").fetchall()


def copy_store(path: Path, destination: Path) -> None:
    """Copies one committed state. The copy appears under its name only when it is whole."""
    partial = beside(destination.absolute(), f".{os.getpid()}.partial")
    try:
        with (
            closing(connect(path, traceless_mode(path))) as source,
            closing(connect(partial, "rwc")) as copy,
        ):
            take_snapshot(source)
            source.backup(copy, pages=_PAGES_BETWEEN_SIGNAL_CHECKS, progress=lambda *_: None)
        partial.replace(destination)
    finally:
        partial.unlink(missing_ok=True)
