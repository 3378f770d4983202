"""Turns SQLite's errors into ones that say what happened to the store, and what to do."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hdstore.errors import StoreError

_ADVICE = {
    sqlite3.SQLITE_FULL: "the disk is full, and nothing was changed. Free some space beside the "
    "store and in the temporary folder, and try again",
    sqlite3.SQLITE_IOERR: "the disk could not be read or written ({}), and nothing was changed. "
    "See whether it is full or failing",
    sqlite3.SQLITE_CORRUPT: "the file is damaged ({}). Restore it from a copy, or load the "
    "treebanks into a new store",
    sqlite3.SQLITE_NOTADB: "this is not an hdstore store, nor any SQLite database. "
    "Name a store with --db",
    sqlite3.SQLITE_READONLY: "the store is read-only. Make the file and its folder writable, "
    "or work on a copy",
    sqlite3.SQLITE_BUSY: "another program has locked the store. Try again when it has finished",
    sqlite3.SQLITE_CANTOPEN: "the store cannot be opened. Check the path and its permissions",
}
_OTHERWISE = "{}. If tables or views were edited, `hdstore check` shows what is wrong"


def result_code(error: sqlite3.Error) -> int:
    """SQLite's primary result code, or 0 for an error of the driver's own."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def damaged(path: Path, detail: str) -> StoreError:
    return StoreError(f"{path}: {_ADVICE[sqlite3.SQLITE_CORRUPT].format(detail)}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Raises StoreError, or KeyboardInterrupt for Ctrl-C, in place of an error from SQLite."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "orig", error)  # SQLAlchemy wraps the driver's errors
        if not isinstance(cause, sqlite3.Error):
            raise
        code = result_code(cause)
        if code == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        raise StoreError(f"{path}: {_ADVICE.get(code, _OTHERWISE).format(cause)}") from error
