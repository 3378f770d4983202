"""Installs the views of queries/views, and leaves alone those that a user has replaced."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from hdstore.resources import QUERIES
from hdstore.store.sqlite.connections import AnyConnection, driver

if TYPE_CHECKING:
    from sqlalchemy import Connection

_CREATE_VIEW = re.compile(r"^CREATE VIEW (\w+)\b.*", re.MULTILINE | re.DOTALL)


@cache
def shipped_views() -> dict[str, str]:
    """Each view's statement by its name, spelled as SQLite keeps it in sqlite_master."""
    views = {}
    for path in sorted((QUERIES / "views").rglob("*.sql")):
        statement = _CREATE_VIEW.search(path.read_text(encoding="utf-8"))
        if statement is None:
            raise ValueError(f"{path} has no line that starts with CREATE VIEW")
        views[statement[1]] = statement[0].rstrip().removesuffix(";").rstrip()
    return views


def views_are_current(connection: sqlite3.Connection) -> bool:
    """Whether the views were last installed from the queries of this version of hdstore."""
    return _installed(connection) == shipped_views()


def new_views(connection: sqlite3.Connection) -> set[str]:
    """The names of the shipped views that this store has never had."""
    installed, present = _installed(connection), _present(connection)
    shipped = shipped_views().items()
    return {name for name, ours in shipped if name not in installed and present.get(name) != ours}


def install_views(connection: Connection) -> None:
    """Brings hdstore's views up to date, and puts back any that were dropped."""
    raw = driver(connection)
    shipped, present = shipped_views(), _present(raw)
    for name, definition in _installed(raw).items():
        if present.get(name) == definition != shipped.get(name):
            raw.execute(f"DROP VIEW {quoted(name)}")
            del present[name]
    for name in shipped:
        if name not in present:
            raw.execute(shipped[name])
    raw.execute("DELETE FROM installed_view")
    raw.executemany("INSERT INTO installed_view (name, definition) VALUES (?, ?)", shipped.items())


def replaced_views(connection: AnyConnection) -> list[str]:
    """The names under which the user has put a view or table of their own."""
    raw = driver(connection)
    present = _present(raw)
    return [name for name, ours in _installed(raw).items() if present.get(name, ours) != ours]


def view_names(connection: Connection) -> list[str]:
    rows = driver(connection).execute("SELECT name FROM sqlite_master WHERE type = 'view'")
    return [name for (name,) in rows]


def broken_views(connection: Connection, names: Iterable[str]) -> dict[str, str]:
    """SQLite's complaint about each of these views that is missing or cannot run."""
    complaints = {}
    for name in names:
        try:
            driver(connection).execute(f"EXPLAIN SELECT * FROM {quoted(name)}").close()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                raise
            complaints[name] = str(error)
    return complaints


@contextmanager
def views_set_aside(connection: Connection) -> Iterator[None]:
    """Drops every view and trigger for the length of the block.

    To alter a table SQLite copies it, which fails if a view names the table and loses its triggers.
    """
    raw = driver(connection)
    saved = raw.execute(
        "SELECT type, name, sql FROM sqlite_master WHERE type IN ('trigger', 'view') ORDER BY type"
    ).fetchall()
    for kind, name, _ in saved:
        raw.execute(f"DROP {kind} {quoted(name)}")
    yield
    for _, _, definition in reversed(saved):
        raw.execute(definition)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _installed(connection: sqlite3.Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT name, definition FROM installed_view"))


def _present(connection: sqlite3.Connection) -> dict[str, str]:
    return dict(
        connection.execute(
            "SELECT lower(name), sql FROM sqlite_master WHERE type IN ('table', 'view')"
        )
    )
