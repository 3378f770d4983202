"""Moves a user's table, view or index aside when hdstore comes to need its name.

A trigger never has to move, since SQLite keeps the names of triggers apart from all others.
"""

import re
import sqlite3
from collections.abc import Iterable
from itertools import count

from hdstore.progress import Reporter
from hdstore.store.versions.views import quoted

_VIEWS_THEN_TRIGGERS = """
    SELECT type, name, tbl_name, sql FROM sqlite_master
    WHERE type IN ('view', 'trigger') ORDER BY type DESC
"""
_INSTEAD_OF = re.compile(r"\bINSTEAD\s+OF(?=\s+(?:DELETE|INSERT|UPDATE)\b)", re.IGNORECASE)
_BEFORE_FOR_NOW = "BEFORE /* for now */"


def free_names(connection: sqlite3.Connection, needed: Iterable[str], reporter: Reporter) -> None:
    """Renames whatever has one of these names. All that refers to it follows."""
    needed = {name.lower() for name in needed}
    objects = connection.execute(
        "SELECT type, name FROM sqlite_master WHERE type != 'trigger' ORDER BY name"
    ).fetchall()
    taken = needed | {name.lower() for _, name in objects}
    for kind, name in objects:
        if name.lower() not in needed:
            continue
        candidates = (f"my_{name}" + (f"_{number}" if number > 1 else "") for number in count(1))
        free = next(candidate for candidate in candidates if candidate.lower() not in taken)
        taken.add(free.lower())
        rename = {"table": _rename_table, "view": _rename_view, "index": _make_again}[kind]
        rename(connection, name, free)
        reporter.notice(
            f"hdstore now needs the name {name}, so your {kind} is now called {free}."
            + ("" if kind == "index" else " Your views and triggers use the new name.")
        )


def _rename_table(connection: sqlite3.Connection, name: str, new_name: str) -> None:
    """One broken view or trigger forbids every renaming, so any such are set aside meanwhile."""
    saved = connection.execute(_VIEWS_THEN_TRIGGERS).fetchall()
    while True:
        try:
            connection.execute(f"ALTER TABLE {quoted(name)} RENAME TO {quoted(new_name)}")
            break
        except sqlite3.OperationalError as error:
            if _define_missing_function(connection, error):
                continue
            for kind, broken, _, _ in saved:
                if str(error).startswith(f"error in {kind} {broken}: "):
                    connection.execute(f"DROP {kind} {quoted(broken)}")
                    break
            else:
                raise
    present = {row[:2] for row in connection.execute(_VIEWS_THEN_TRIGGERS)}
    on_it = re.compile(rf"(\bON\s+)(?:\w+\.)?{_spellings(name)}", re.IGNORECASE)
    for kind, broken, table, definition in saved:
        if (kind, broken) not in present:
            if table.lower() == name.lower():
                definition = on_it.sub(rf"\1{quoted(new_name)}", definition, count=1)
            connection.execute(definition)


def _rename_view(connection: sqlite3.Connection, name: str, new_name: str) -> None:
    """SQLite rewrites the references to a table only, so one stands in for the view meanwhile."""
    columns, triggers = _columns(connection, name), _triggers(connection, name)
    definition = _drop(connection, name)
    connection.execute(f"CREATE TABLE {quoted(name)} ({', '.join(map(quoted, columns))})")
    for trigger in triggers:
        connection.execute(_INSTEAD_OF.sub(_BEFORE_FOR_NOW, trigger, count=1))
    _rename_table(connection, name, new_name)
    triggers = _triggers(connection, new_name)
    _drop(connection, new_name)
    connection.execute(_renamed(definition, name, new_name))
    for trigger in triggers:
        connection.execute(trigger.replace(_BEFORE_FOR_NOW, "INSTEAD OF"))


def _make_again(connection: sqlite3.Connection, name: str, new_name: str) -> None:
    connection.execute(_renamed(_drop(connection, name), name, new_name))


def _renamed(definition: str, name: str, new_name: str) -> str:
    """SQLite stores a definition with nothing but its keywords before the name."""
    return re.sub(_spellings(name), quoted(new_name), definition, count=1)


def _spellings(name: str) -> str:
    return rf"""["'`[]?\b{name}\b["'`\]]?"""


def _drop(connection: sqlite3.Connection, name: str) -> str:
    """Returns the statement that made it."""
    ((kind, definition),) = connection.execute(
        "SELECT type, sql FROM sqlite_master WHERE type != 'trigger' AND name = ?", [name]
    )
    connection.execute(f"DROP {kind} {quoted(name)}")
    return str(definition)


def _triggers(connection: sqlite3.Connection, table: str) -> list[str]:
    rows = connection.execute(
        "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE",
        [table],
    )
    return [definition for (definition,) in rows]


def _columns(connection: sqlite3.Connection, view: str) -> list[str]:
    while True:
        try:
            return [row[1] for row in connection.execute(f"PRAGMA table_info({quoted(view)})")]
        except sqlite3.OperationalError as error:
            if not _define_missing_function(connection, error):
                return ["unknown"]  # it is broken, and so is all that uses it


def _define_missing_function(connection: sqlite3.Connection, error: sqlite3.Error) -> bool:
    """A function that the user's own program defines need only exist here."""
    if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
        raise error
    if function := str(error).partition("no such function: ")[2]:
        connection.create_function(function, -1, lambda *_: None)
    return bool(function)
