"""The commands that look into a store: sql, query and search."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.cli.options import DbOption, TableFormat, TableFormatOption, examples, open_store

if TYPE_CHECKING:
    from hdstore.store.querying.rows import Rows

ExactOption = Annotated[
    bool,
    typer.Option("--exact", help="In CSV and TSV, put no ' before text that starts with = + - @."),
]


def register(app: typer.Typer) -> None:
    app.command(
        epilog=examples(
            "hdstore sql \"SELECT * FROM p1 WHERE head = 'saw'\"",
            'hdstore sql "SELECT * FROM words" --format csv > words.csv',
            "hdstore sql --views",
        )
    )(sql)
    app.command(epilog=examples("hdstore query", "hdstore query frames verb=saw"))(query)
    app.command(
        epilog=examples(
            "hdstore search 'VP < (NP $+ PP)'",
            "hdstore search 'NP-SBJ < PRP' --original --count",
        )
    )(search)


def sql(
    statement: Annotated[
        str | None,
        typer.Argument(metavar="STATEMENT", help="SQL; - reads it from stdin."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Let it change the store.")] = False,
    views: Annotated[
        bool, typer.Option("--views", help="List the views, with what one row of each is.")
    ] = False,
    format: TableFormatOption = TableFormat.table,
    exact: ExactOption = False,
    db: DbOption = None,
) -> None:
    """Run SQL on the store, or open a SQL shell."""
    from hdstore.cli.shell import Shell

    if views and statement is not None:
        raise typer.BadParameter("give a statement or --views, not both")
    shell = Shell(open_store(db, write=write), write, format, exact)
    if views:
        shell.list_views()
    elif statement is None and sys.stdin.isatty():
        shell.interact()
    elif statement is None or statement == "-":
        from hdstore.text.decoding import read_text

        shell.run(read_text("-"))
    else:
        shell.run(statement)


def _report_names(incomplete: str) -> list[str]:
    from hdstore.store.querying.reports import saved_reports

    return [report.name for report in saved_reports() if report.name.startswith(incomplete)]


def query(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", autocompletion=_report_names, help="A saved query."),
    ] = None,
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="KEY=VALUE", help="Its parameters.")
    ] = None,
    show_sql: Annotated[
        bool, typer.Option("--show-sql", help="Print its SQL, which explains each parameter.")
    ] = False,
    format: TableFormatOption = TableFormat.table,
    exact: ExactOption = False,
    db: DbOption = None,
) -> None:
    """Run a saved query, or list them."""
    from hdstore.store.querying.reports import find_report, saved_reports
    from hdstore.text.tables import write_definitions, write_table

    if name is None:
        listing = [(report.usage, report.summary) for report in saved_reports()]
        write_definitions(("query", "shows"), listing, format, sys.stdout)
        return
    report = find_report(name)
    if show_sql:
        print(report.sql, end="")
        return
    values = dict(map(_key_and_value, arguments or []))
    report.bind(values)
    rows = open_store(db).query(name, **values)
    write_table(rows.columns, rows.stream(), format, sys.stdout, exact)
    if not rows:
        reporter().notice(
            "No rows. Words and labels must be spelled as in the trees, case and all."
        )


def _key_and_value(argument: str) -> tuple[str, str]:
    key, equals, value = argument.partition("=")
    if not equals:
        raise typer.BadParameter(f"write {argument!r} as KEY=VALUE, such as word={argument}")
    return key, value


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
