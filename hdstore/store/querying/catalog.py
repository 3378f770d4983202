"""What a store holds, for listing, completion and "did you mean"."""

import re
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from hdstore.resources import QUERIES

_ONE_ROW = re.compile(r"^-- One row: ((?:.*[^.\n]\n-- )*.*)", re.MULTILINE)


@dataclass(frozen=True)
class Relation:
    """A view or a table. `meaning` says what one row is, for the views that hdstore installs."""

    name: str
    is_view: bool
    columns: tuple[str, ...]
    meaning: str


def relations(connection: sqlite3.Connection) -> list[Relation]:
    """The views and tables, by name, users' own included."""
    found = connection.execute(
        "SELECT name, type = 'view' FROM sqlite_master "
        "WHERE type IN ('view', 'table') AND name NOT GLOB 'sqlite_*' ORDER BY name"
    ).fetchall()
    return [
        Relation(name, bool(is_view), _columns(connection, name), one_row(view_source(name)))
        for name, is_view in found
    ]


def view_source(name: str) -> str:
    """The file that defines one of hdstore's views; empty for any other name."""
    return _view_sources().get(name, "")


def one_row(source: str) -> str:
    """The sentence of a header comment that says what one row is."""
    found = _ONE_ROW.search(source)
    return found[1].replace("\n-- ", " ") if found else ""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of an error message; empty if no known name is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


@cache
def _view_sources() -> dict[str, str]:
    return {path.stem: path.read_text("utf-8") for path in (QUERIES / "views").rglob("*.sql")}


def _columns(connection: sqlite3.Connection, name: str) -> tuple[str, ...]:
    try:
        found = connection.execute("SELECT name FROM pragma_table_info(?)", (name,))
        return tuple(column for (column,) in found)
    except sqlite3.OperationalError:  # a view over something that has been dropped
        return ()
