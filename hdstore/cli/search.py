"""`hdstore search`."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.cli.options import (
    DbOption,
    ExactOption,
    TableFormat,
    TableFormatOption,
    examples,
    open_store,
)

if TYPE_CHECKING:
    from hdstore.store.querying.rows import Rows


def register(app: typer.Typer) -> None:
    app.command(
        epilog=examples(
            "hdstore search 'VP < (NP $+ PP)'",
            "hdstore search 'NP-SBJ < PRP' --original --count",
        )
    )(search)


def search(
    pattern: Annotated[str, typer.Argument(metavar="PATTERN", help="Tregex, in single quotes.")],
    count: Annotated[bool, typer.Option("--count", help="Print only how many match.")] = False,
    treebank: Annotated[
        str | None, typer.Option("--treebank", metavar="NAME", help="Search only this one.")
    ] = None,
    original: Annotated[
        bool, typer.Option("--original", help="Search the trees with function tags and traces.")
    ] = False,
    show_sql: Annotated[
        bool, typer.Option("--show-sql", help="Print the SQL, and do not run it.")
    ] = False,
    format: TableFormatOption = TableFormat.table,
    exact: ExactOption = False,
    db: DbOption = None,
) -> None:
    """Find the nodes that match a Tregex pattern.

    \b
    A < B   has child        A << B  has descendant   A <# B   has head child
    A > B   has parent       A >> B  has ancestor     A <<# B  is headed by
    A <, B  has first child  A $ B   has sister       A . B    is just before
    A <- B  has last child   A $+ B  has next sister  A .. B   is before

    \b
    ! not    | or    [ ] group    /regex/    __ any node    NP=x names a node
    """
    from hdstore.text.tables import write_table

    store = open_store(db)
    if show_sql:
        print(store.search_sql(pattern, treebank=treebank, original=original))
        return
    if count:
        found = store.count_matches(pattern, treebank=treebank, original=original)
        print(found)
    else:
        rows = store.search(pattern, treebank=treebank, original=original)
        found = bool(rows)
        if format == TableFormat.table:
            sys.stdout.writelines(_match_lines(rows))
        else:
            write_table(rows.columns, rows.stream(), format, sys.stdout, exact)
    if not found and not original and re.search(r"[A-Z]-[A-Z]{2}|\*\w+\*", pattern):
        reporter().notice("No matches. Function tags and traces are found only with --original.")
    elif not found and not count:
        reporter().notice("No matches.")


def _match_lines(rows: "Rows") -> Iterator[str]:
    """Each match in its sentence: one line into a pipe, wrapped and in bold on a terminal."""
    from hdstore.search.pattern import COLUMNS
    from hdstore.text.tables import printable

    names = rows.columns[len(COLUMNS) :]
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    is_styled = width and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    bold, plain = ("\x1b[1m", "\x1b[0m") if is_styled else ("", "")
    for treebank, tree, label, before, match, after, _, *named in rows.stream():
        before, label, match, after = map(printable, (before, label or "", match, after))
        # Two control characters, which `printable` leaves nowhere else, mark what is to be bold.
        marked = "\x01[" + f"{label} {match}".strip(" ") + "]\x02"
        line = printable(f"{treebank}:{tree}  ") + " ".join(filter(None, (before, marked, after)))
        line += "".join(f"  {n}={printable(w)}" for n, w in zip(names, named, strict=True))
        if width:
            line = textwrap.fill(line, width, subsequent_indent="    ", break_on_hyphens=False)
        yield line.replace("\x01", bold).replace("\x02", plain) + "\n"
