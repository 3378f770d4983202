"""Tells which format a file has, without the cost of importing Alembic."""

import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

from hdstore.errors import StoreError
from hdstore.resources import MIGRATIONS
from hdstore.store.sqlite.connections import beside, connect, traceless_mode
from hdstore.store.versions.views import quoted

APPLICATION_ID = 0x68647374  # "hdst", in the file's header

# A store that went through `.dump` has lost its application id, but is still ours.
_TELLTALE_TABLES = {"treebank", "rule_event", "dependency", "installed_view"}


@cache
def known_formats() -> tuple[str, ...]:
    """The revisions, oldest first. Each migration's file name starts with its revision."""
    return tuple(sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py")))


def stored_format(connection: sqlite3.Connection, path: Path) -> str | None:
    """The store's revision, or None for a blank database. Refuses anything else."""
    names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    if not names and not application:
        return None
    ours = application == APPLICATION_ID or names >= _TELLTALE_TABLES
    if not ours or "alembic_version" not in names:
        raise StoreError(
            f"{path}: this SQLite database is not an hdstore store, and was left untouched. "
            "Name another file with --db"
        )
    (revision,) = connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()
    if revision not in known_formats():
        raise StoreError(
            f"{path}: the store has format {revision}, from a newer hdstore; this one reads "
            f"formats up to {known_formats()[-1]}. Upgrade hdstore to open it"
        )
    return str(revision)


def file_format(path: Path) -> str | None:
    """`stored_format` of a file that may be someone else's, and so must not be touched."""
    # A crash that left a rollback journal has to be undone before anything can be read.
    mode = "rw" if beside(path, "-journal").exists() else traceless_mode(path)
    with closing(connect(path, mode)) as connection:
        connection.execute("BEGIN")
        revision = stored_format(connection, path)
    # SQLite takes a file of one byte for a blank database.
    if revision is None and path.stat().st_size == 1:
        raise StoreError(f"{path}: this is not an hdstore store. Name a store with --db")
    return revision


def is_unused(connection: sqlite3.Connection) -> bool:
    """Whether the tables hold only what the migrations put there."""
    tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
    return not any(
        connection.execute(f"SELECT 1 FROM {quoted(name)} LIMIT 1").fetchall()
        for (name,) in tables
        if name not in ("alembic_version", "installed_view", "settings")
    )
