"""The command that lists public treebanks and downloads them."""

import sys
from typing import Annotated

import typer

from hdstore.cli.corpus import summary_lines
from hdstore.cli.options import DbOption, TableFormat, TableFormatOption, examples, open_store


def register(app: typer.Typer) -> None:
    usage = "hdstore fetch", "hdstore fetch gum", "hdstore fetch ud:French-Sequoia --db french.db"
    app.command(epilog=examples(*usage))(fetch)


def fetch(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="gum, craft, penn-sample, or ud:LANGUAGE-TREEBANK."),
    ] = None,
    format: TableFormatOption = TableFormat.table,
    db: DbOption = None,
) -> None:
    """Download a public treebank and load it, or list them.

    Its training part is counted as NAME. The others are held out as NAME-dev and NAME-test.
    """
    from hdstore.store.fetching.catalog import PublicTreebank, public_treebanks
    from hdstore.text.tables import printable, write_table

    if name is None:
        write_table(PublicTreebank._fields, public_treebanks(), format, sys.stdout)
        return
    credit, licence, loads = open_store(db, create=True).fetch(name)
    print(printable(credit), f"Licence: {printable(licence)}", sep="\n")
    for summary in loads:
        print(*summary_lines(summary), sep="\n")
