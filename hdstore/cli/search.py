"""`hdstore search`."""

import os
import sys
import textwrap
from collections.abc import Iterator
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hdstore.cli import console
from hdstore.cli.options import DbOption, ExactOption, examples, open_store
from hdstore.cli.show import MacrosOption, show

if TYPE_CHECKING:
    from hdstore.store.querying.rows import Rows

_LINES_AT_ONCE = 100  # stdout may have no buffer


class SearchFormat(StrEnum):
    table = "table"
    csv = "csv"
    tsv = "tsv"
    json = "json"
    html = "html"


def register(app: typer.Typer) -> None:
    app.command(
        epilog=examples(
            "hdstore search 'VP < (NP $+ PP)'",
            "hdstore search 'NP-SBJ < PRP' --original --count",
            "hdstore search 'VP=verb < PP=pp' --by verb.head pp.head",
            "hdstore search '{upos:VERB} >obj {lemma:book}' --format html > hits.html",
        )
    )(search)
    app.command(
        epilog=examples(
            "hdstore show sample:4 --match 'PP <<# with'",
            "hdstore show '(NP (DT the) (NN moth))' --format svg > moth.svg",
        )
    )(show)


def search(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATTERN", help="Tregex or Semgrex, in single quotes."),
    ] = None,
    count: Annotated[bool, typer.Option("--count", help="Print only how many match.")] = False,
    by: Annotated[
        list[str] | None,
        typer.Option(
            "--by",
            metavar="NAME...",
            help="Count in groups: by a named node's words, by NAME.head, NAME.label or "
            "NAME.lemma, or by treebank or file.",
        ),
    ] = None,
    patterns: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Count each of these named patterns, in one table."),
    ] = None,
    bindings: Annotated[
        bool, typer.Option("--bindings", help="List or count every choice of the named nodes.")
    ] = False,
    treebank: Annotated[
        list[str] | None,
        typer.Option("--treebank", metavar="NAME", help="Search only this one. May be repeated."),
    ] = None,
    original: Annotated[
        bool, typer.Option("--original", help="Search the trees with function tags and traces.")
    ] = False,
    macros: MacrosOption = None,
    limit: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Write only the first N rows. For html: 500."),
    ] = None,
    show_sql: Annotated[
        bool, typer.Option("--show-sql", help="Print the SQL, and do not run it.")
    ] = False,
    format: Annotated[
        SearchFormat, typer.Option("--format", help="How to write the rows.")
    ] = SearchFormat.table,
    exact: ExactOption = False,
    db: DbOption = None,
) -> None:
    """Find the nodes that match a Tregex or Semgrex pattern.

    \b
    A < B   has child        A << B  has descendant   A <# B   has head child
    A > B   has parent       A >> B  has ancestor     A <<# B  is headed by
    A <, B  has first child  A $ B   has sister       A . B    is just before
    A <- B  has last child   A $+ B  has next sister  A .. B   is before

    \b
    ! not    | or    [ ] group    /regex/    __ any node    NP=x names a node

    \b
    Dependencies:  {lemma:see} >obj {upos:NOUN;Number:Plur}=x
    """
    from hdstore.text.tables import write_table

    pattern, groups = _pattern_and_groups(arguments or [], by or [], patterns is not None)
    if patterns and show_sql:
        raise typer.BadParameter("--show-sql takes one pattern, and not --patterns")
    if format == "html" and (count or groups or patterns):
        raise typer.BadParameter("--format html lists the matches, and does not count them")
    store = open_store(db)
    options: dict[str, Any] = {
        "treebank": treebank,
        "original": original,
        "macros": macros,
        "bindings": bindings,
    }
    if show_sql:
        console.write(store.search_sql(pattern, groups, **options) + "\n")
    elif format == "html":
        options |= {"limit": limit} if limit else {}
        sys.stdout.write(store.search_page(pattern, **options))
    elif count and not groups and not patterns:
        print(store.count_matches(pattern, **options))
    else:
        as_lines = format == "table" and not groups and not patterns
        if patterns:
            rows = store.count_patterns(patterns, groups or "treebank", **options)
        elif groups:
            rows = store.count_by(pattern, groups, **options)
        else:
            rows = store.search(pattern, subtrees=not as_lines, **options)
        if not rows:
            console.reporter().notice("No matches.")
        if as_lines:
            lines = islice(_match_lines(rows), limit)
            while text := "".join(islice(lines, _LINES_AT_ONCE)):
                sys.stdout.write(text)
        else:
            write_table(rows.columns, islice(rows.stream(), limit), format, sys.stdout, exact)


def _pattern_and_groups(
    arguments: list[str], by: list[str], has_file: bool
) -> tuple[str, list[str]]:
    """An option takes one value, so the later names of `--by a b` arrive as arguments."""
    if not arguments and not has_file:
        raise typer.BadParameter("give a PATTERN, or a file of them with --patterns")
    pattern, *rest = ["", *arguments] if has_file else arguments
    if rest and not by:
        problem = "give a PATTERN or --patterns" if has_file else "put the pattern in single quotes"
        raise typer.BadParameter(f"{rest[0]!r} is one argument too many; {problem}")
    return pattern, [name for names in by + rest for name in names.replace(",", " ").split()]


def _match_lines(rows: "Rows") -> Iterator[str]:
    """Each match in its sentence: one line into a pipe, wrapped and in bold on a terminal."""
    from hdstore.search.hits import MATCH_COLUMNS, SOURCE_COLUMNS
    from hdstore.text.tables import printable

    named = slice(len(MATCH_COLUMNS), -len(SOURCE_COLUMNS))
    names = [column.partition(":")[0] for column in rows.columns[named]]
    width = console.width(sys.stdout) if sys.stdout.isatty() else None
    is_styled = width and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    bold, plain = ("\x1b[1m", "\x1b[0m") if is_styled else ("", "")
    for row in rows.stream():
        treebank, tree, label, before, match, after = row[:6]
        start = f"{treebank}:{tree}  {before} " if before else f"{treebank}:{tree}  "
        marked = "[" + f"{label or ''} {match}".strip(" ") + "]"
        end = f" {after}" if after else ""
        for name, words in zip(names, row[named], strict=True):
            end += "" if words is None else f"  {name}={words}"
        if not width:
            line = start + marked + end
            yield f"{line if line.isprintable() else printable(line)}\n"
            continue
        # Two control characters, which `printable` leaves nowhere else, mark what is to be bold.
        line = f"{printable(start)}\x01{printable(marked)}\x02{printable(end)}"
        line = textwrap.fill(line, width, subsequent_indent="    ", break_on_hyphens=False)
        yield line.replace("\x01", bold).replace("\x02", plain) + "\n"
