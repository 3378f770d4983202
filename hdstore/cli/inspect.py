"""The commands that look into a store: sql and query."""

import sys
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
    pass


def register(app: typer.Typer) -> None:
    app.command(
        epilog=examples(
            "hdstore sql \"SELECT * FROM p1 WHERE head = 'saw'\"",
            'hdstore sql "SELECT * FROM words" --format csv > words.csv',
            "hdstore sql --views",
        )
    )(sql)
    app.command(epilog=examples("hdstore query", "hdstore query frames verb=saw"))(query)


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
        from hdstore.text.decoding import read_unicode

        shell.run(read_unicode("-"))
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
