"""The SQL shell, and the printing of one statement's result."""

import os
import re
import sqlite3
import sys
from contextlib import suppress
from pathlib import Path

from hdstore.api import Store
from hdstore.cli.console import reporter
from hdstore.cli.options import TableFormat
from hdstore.errors import HdstoreError, InputError
from hdstore.store.querying.catalog import Relation, did_you_mean, relations, view_source
from hdstore.store.querying.sql import reading
from hdstore.text.tables import write_definitions, write_table

COMMANDS = {
    ".views": "List the views, with what one row of each is; .views p2 narrows the list.",
    ".tables": "List the tables and their columns.",
    ".schema": ".schema NAME shows how a view or table is defined.",
    ".format": ".format table, csv, tsv or json sets how rows are written.",
    ".help": "Show this list.",
    ".quit": "Leave. So does Ctrl-D.",
}


class Shell:
    def __init__(self, store: Store, write: bool, format: TableFormat, exact: bool) -> None:
        self._store = store
        self._write = write
        self._format = format
        self._exact = exact

    def run(self, text: str) -> None:
        """Runs SQL or one of COMMANDS."""
        if text.lstrip().startswith("."):
            command, _, argument = text.strip().rstrip(";").partition(" ")
            self._run_command(command, argument.strip())
            return
        rows = self._store.sql(text, write=self._write)
        if rows.columns:
            write_table(rows.columns, rows.stream(), self._format, sys.stdout, self._exact)
        elif self._write:
            plural = "" if rows.changes == 1 else "s"
            changed = f"{rows.changes:,} row{plural} changed." if rows.changes else "Done."
            reporter().notice(changed)

    def interact(self) -> None:
        from hdstore.cli.prompt import sql_prompt

        prompt = sql_prompt(self._relations, COMMANDS, _is_complete, _history_file())
        access = "writable" if self._write else "read-only"
        print(f"{self._store.database.path.name}, {access}. End a statement with ; and Enter.")
        print("Tab completes names, .views lists the views, and .help says more.")
        while True:
            try:
                text = prompt()
                if text.strip(" \n;") in (".quit", ".exit"):
                    return
                if text.strip(" \n;"):
                    self.run(text)
            except EOFError:
                return
            except KeyboardInterrupt:
                continue
            except HdstoreError as error:
                reporter().notice(f"error: {error}")

    def list_views(self, containing: str = "") -> None:
        views = [one for one in self._relations() if one.is_view and containing in one.name]
        listing = [(_signature(view), view.meaning or "a view of your own.") for view in views]
        write_definitions(("view", "one_row_is"), listing, self._format, sys.stdout)

    def _run_command(self, command: str, argument: str) -> None:
        match command:
            case ".views":
                self.list_views(argument)
            case ".tables":
                tables = [one for one in self._relations() if not one.is_view]
                listing = [(table.name, ", ".join(table.columns)) for table in tables]
                write_table(("table", "columns"), listing, self._format, sys.stdout)
            case ".schema":
                print(self._definition(argument))
            case ".format" if argument in list(TableFormat):
                self._format = TableFormat(argument)
            case ".format":
                raise InputError(COMMANDS[command])
            case ".help":
                write_table(("command", "does"), COMMANDS.items(), "table", sys.stdout)
            case _:
                hint = did_you_mean(command, set(COMMANDS) - {command}) or "; .help lists them"
                raise InputError(f"there is no command {command}{hint}")

    def _definition(self, name: str) -> str:
        stored = self._store.sql("SELECT sql FROM sqlite_master WHERE name = ?", [name]).scalar()
        if stored is None:
            hint = did_you_mean(name, (one.name for one in self._relations()))
            raise InputError(f"there is no view or table {name!r}{hint}")
        # The file has the header comment too, but a user may have replaced the view.
        source = view_source(name)
        return source.rstrip() if stored in source else f"{stored};"

    def _relations(self) -> list[Relation]:
        with reading(self._store.database) as connection:
            return relations(connection)


def _signature(view: Relation) -> str:
    return f"{view.name}({', '.join(view.columns)})"


def _is_complete(text: str) -> bool:
    """Whether Enter runs the text. A blank line runs an unfinished statement too."""
    return bool(re.search(r"\A\s*(\.|\Z)|\n\s*\Z", text)) or sqlite3.complete_statement(text)


def _history_file() -> Path | None:
    """None if there is nowhere to write; the history then lasts as long as the shell."""
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        path = folder / "hdstore" / "sql_history"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
        if os.access(path, os.W_OK):
            return path
    return None
