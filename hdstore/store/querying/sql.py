"""Runs users' SQL: read-only unless they ask, streamed, and with helpful errors."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from hdstore.errors import InputError
from hdstore.store.querying.catalog import did_you_mean, relations
from hdstore.store.querying.regexes import FUNCTION_FAILED, regex_functions
from hdstore.store.querying.rows import Row, Rows
from hdstore.store.sqlite.connections import connect, driver
from hdstore.store.sqlite.failures import explained, result_code

if TYPE_CHECKING:
    from hdstore.store.database import Database

Parameters = Sequence[Any] | Mapping[str, Any]

KEYWORDS = re.findall(
    r"\w+",
    """ALTER AND AS ASC BETWEEN BY CASE CAST CREATE CROSS DELETE DESC DISTINCT DROP ELSE END EXCEPT
    EXISTS EXPLAIN FILTER FROM GLOB GROUP HAVING IN INDEX INNER INSERT INTERSECT INTO IS JOIN LEFT
    LIKE LIMIT NOT NULL OFFSET ON OR ORDER OVER PARTITION PRAGMA REGEXP SELECT SET TABLE THEN UNION
    UPDATE USING VALUES VIEW WHEN WHERE WITH""",
)

# Any other pragma sets something when it is given an argument.
_PRAGMAS_THAT_LOOK_UP = re.compile(
    r"(table|index)_(x?info|list)|foreign_key_(list|check)|(integrity|quick)_check", re.IGNORECASE
)
_PRAGMAS_THAT_ACT = re.compile(r"optimize|wal_checkpoint|incremental_vacuum", re.IGNORECASE)
_MISTAKES = (
    0,  # the driver's own, such as a missing parameter
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_MISMATCH,
    sqlite3.SQLITE_TOOBIG,
)
# The driver says only this, whether a pattern was bad, its text was, or Ctrl-C was pressed.
_MAPPED_BYTES = 1 << 30  # spares a new connection a system call for each page that it reads
_BLANK = r"(?:\s|--[^\n]*+|/\*.*?(?:\*/|\Z))*+"
_EMPTY_STATEMENT = re.compile(_BLANK + ";?", re.DOTALL)
_OWN_TRANSACTION = re.compile(_BLANK + r"(VACUUM|PRAGMA|BEGIN|ATTACH)\b", re.IGNORECASE | re.DOTALL)


def run_sql(db: Database, statement: str, parameters: Parameters = (), write: bool = False) -> Rows:
    """Runs one statement or several, all or nothing, and gives the rows of the last."""
    statements = split_statements(statement)
    if not statements:
        raise InputError("there is no SQL statement to run")
    if write:
        return _write(db, statements, parameters)
    stream = _read(db, statements, parameters)
    return Rows(next(stream), stream)


def split_statements(script: str) -> list[str]:
    """Splits at the semicolons that SQLite takes for ends, and drops what is only comment."""
    try:
        script.encode()
    except UnicodeEncodeError:
        raise InputError("the statement is not valid UTF-8 text") from None
    if "\0" in script:
        raise InputError("the statement holds a NUL character; write it as char(0)")
    statements, start = [], 0
    for semicolon in re.finditer(";", script):
        if sqlite3.complete_statement(script[start : semicolon.end()]):
            statements.append(script[start : semicolon.end()])
            start = semicolon.end()
    statements.append(script[start:])
    return [statement for statement in statements if not _EMPTY_STATEMENT.fullmatch(statement)]


@contextmanager
def reading(db: Database) -> Iterator[sqlite3.Connection]:
    """A connection of its own that sees one state of the store and can change no file."""
    with (
        db.guarding(),
        explained(db.path),
        closing(db.connect()) as connection,
        regex_functions(connection),
    ):
        connection.execute("PRAGMA query_only = ON")
        if not db.read_only:  # with no lock the file may shrink, and reading its map would crash
            connection.execute(f"PRAGMA mmap_size = {_MAPPED_BYTES}")
        connection.execute("BEGIN")
        connection.set_authorizer(_authorize_reading)
        with _explained_mistakes(connection):
            yield connection


@contextmanager
def _explained_mistakes(connection: sqlite3.Connection, statement: str = "") -> Iterator[None]:
    """Raises InputError where the fault is the statement's, and not the store's."""
    try:
        yield
    except UnicodeEncodeError:
        raise InputError("a parameter is not valid UTF-8 text") from None
    except (sqlite3.Error, OverflowError) as error:
        if mistake := _mistake(error, connection, statement):
            raise InputError(mistake) from None
        raise


def _read(db: Database, statements: list[str], parameters: Parameters) -> Iterator[Row]:
    """Yields the column names, then the rows."""
    with db.guarding() as require_unchanged, reading(db) as connection:
        for statement in statements:
            with _explained_mistakes(connection, statement):
                cursor = connection.execute(statement, parameters)
        yield _column_names(cursor)
        while rows := cursor.fetchmany(100):
            require_unchanged()
            yield from rows


def _write(db: Database, statements: list[str], parameters: Parameters) -> Rows:
    if not db.read_only and any(map(_OWN_TRANSACTION.match, statements)):
        with explained(db.path), closing(connect(db.path, "rw")) as connection:
            rows = _execute_all(connection, statements, parameters)
            if connection.in_transaction:
                raise InputError(
                    "BEGIN has no COMMIT, so its changes were undone; give both at once"
                )
            return rows
    with db.writing("sql --write") as transaction:
        return _execute_all(driver(transaction), statements, parameters)


def _execute_all(
    connection: sqlite3.Connection, statements: list[str], parameters: Parameters
) -> Rows:
    before = connection.total_changes
    with regex_functions(connection):
        for statement in statements:
            with _explained_mistakes(connection, statement):
                cursor = connection.execute(statement, parameters)
                rows = cursor.fetchall()
    return Rows(_column_names(cursor), rows, connection.total_changes - before)


def _column_names(cursor: sqlite3.Cursor) -> tuple[str, ...]:
    return tuple(column[0] for column in cursor.description or ())


def _authorize_reading(action: int, name: str | None, argument: str | None, *_: object) -> int:
    """Refuses what a read-only connection would still allow. VACUUM INTO is an ATTACH too."""
    refused = action == sqlite3.SQLITE_ATTACH
    if action == sqlite3.SQLITE_PRAGMA and not _PRAGMAS_THAT_LOOK_UP.fullmatch(name or ""):
        refused = argument is not None or bool(_PRAGMAS_THAT_ACT.fullmatch(name or ""))
    return sqlite3.SQLITE_DENY if refused else sqlite3.SQLITE_OK


def _mistake(error: Exception, connection: sqlite3.Connection, statement: str) -> str | None:
    message = str(error)
    code = result_code(error) if isinstance(error, sqlite3.Error) else 0
    refused = code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_AUTH) or "cannot VACUUM" in message
    if refused and connection.execute("PRAGMA query_only").fetchone()[0]:
        return "this statement could change a file or a setting, so it needs --write"
    if message == FUNCTION_FAILED or code not in _MISTAKES:
        return None
    return message + _hint(message, connection, statement)


def _hint(message: str, connection: sqlite3.Connection, statement: str) -> str:
    words = re.findall(r"\w+", statement.lower())
    if found := re.fullmatch(r'near "(.*)": syntax error', message):
        # SQLite takes a misspelt keyword for a name, and stumbles on the word after it.
        before = statement.partition(found[1])[0].split()[-1:]
        names = {name for one in relations(connection) for name in (one.name, *one.columns)}
        suspects = [word for word in (found[1], *before) if word.upper() not in KEYWORDS]
        hints = (did_you_mean(word, KEYWORDS) for word in suspects if word not in names)
        return next(filter(None, hints), "")
    found = re.fullmatch(r"no such (table|view|column|function): (?:\w+\.)*(.*)", message)
    if not found:
        return ""
    kind, name = found.groups()
    if kind == "function":
        functions = connection.execute("SELECT name FROM pragma_function_list")
        return did_you_mean(name, (function for (function,) in functions))
    if kind != "column":
        return did_you_mean(name, (relation.name for relation in relations(connection)))
    named = [relation for relation in relations(connection) if relation.name.lower() in words]
    columns = (column for relation in named for column in relation.columns if column != name)
    listing = "".join(f"; {one.name} has {', '.join(one.columns)}" for one in named[:3])
    return did_you_mean(name, columns) or listing
