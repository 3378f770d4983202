"""The commands that put treebanks into a store, get them out, and keep the store sound."""

from __future__ import annotations

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter, write
from hdstore.cli.options import (
    DbOption,
    EncodingOption,
    TableFormat,
    TableFormatOption,
    examples,
    open_store,
)
from hdstore.errors import StoreError

if TYPE_CHECKING:
    from hdstore.store.loading.treebanks import LoadSummary


class ExportFormat(StrEnum):
    brackets = "brackets"
    words = "words"
    json = "json"
    conllu = "conllu"
    prolog = "prolog"
    heads = "heads"


def register(app: typer.Typer) -> None:
    for command, *usage in (
        (load, "hdstore load wsj/", "hdstore load dev.mrg.gz --name dev --held-out"),
        (unload, "hdstore unload dev"),
        (treebanks, "hdstore treebanks --format json"),
        (export, "hdstore export dev --max-length 40 --format words > dev.txt"),
        (check, "hdstore check --db wsj.db"),
        (rebuild, "hdstore rebuild --db wsj.db"),
    ):
        app.command(epilog=examples(*usage))(command)


def load(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH", help="Files, folders, .gz, .zip or URLs; - is stdin."),
    ],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="N", help="The treebank. Default: the first path's stem."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="F", help="Such as brackets or conllu. Default: told by content."),
    ] = None,
    heads: Annotated[
        str,
        typer.Option(metavar="RULES", help="english, left, right, infer, or a file of head rules."),
    ] = "english",
    encoding: EncodingOption = None,
    held_out: Annotated[
        bool, typer.Option("--held-out", help="Store the trees, but do not count them.")
    ] = False,
    empties: Annotated[
        bool, typer.Option("--empties", help="Read (rel) as an empty constituent.")
    ] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="List broken trees and load the rest.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace what was loaded from the same paths.")
    ] = False,
    db: DbOption = None,
) -> None:
    """Add treebank files to the store, all or nothing."""
    summary = open_store(db, create=True).load(
        paths,
        name=name,
        format=format,
        heads=heads,
        encoding=encoding,
        held_out=held_out,
        empties=empties,
        skip_bad=skip_bad,
        replace=replace,
    )
    for error in summary.bad_trees:
        reporter().notice(f"skipped {error}")
    print(*summary_lines(summary), sep="\n")


def unload(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A treebank in the store.")],
    db: DbOption = None,
) -> None:
    """Remove a treebank and its counts."""
    removed = open_store(db, write=True).unload(name)
    print(f"Unloaded {name}: {_size(removed.files, removed.trees, removed.words)}.")


def treebanks(format: TableFormatOption = TableFormat.table, db: DbOption = None) -> None:
    """List the treebanks and their sizes."""
    from hdstore.store.corpus import Treebank
    from hdstore.text.tables import write_table

    rows = open_store(db).treebanks()
    write_table(Treebank._fields, rows, format, sys.stdout)


def export(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME", help="Treebanks. Default: all.")
    ] = None,
    original: Annotated[
        bool,
        typer.Option("--original", help="As it was read: with traces, function tags and the like."),
    ] = False,
    max_length: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Only trees of at most N words.")
    ] = None,
    format: Annotated[
        ExportFormat, typer.Option(help="How to write the trees; heads writes their head rules.")
    ] = ExportFormat.brackets,
    db: DbOption = None,
) -> None:
    """Write the stored trees, in load order."""
    store = open_store(db)
    for text in store.export(*names or (), format=format, original=original, max_length=max_length):
        write(text + "\n")


def check(db: DbOption = None) -> None:
    """Verify the nodes, events and counts against the trees."""
    store = open_store(db)
    if problems := store.check():
        print(*problems, sep="\n")
        raise StoreError(
            f"{store.path}: found {_many(len(problems), 'problem')}. "
            "`hdstore rebuild` derives the tables again from the stored trees"
        )
    print("The store is sound.")


def rebuild(db: DbOption = None) -> None:
    """Derive the nodes, counts and views again from the trees."""
    trees = open_store(db, write=True).rebuild()
    print(f"Rebuilt the store from {_many(trees, 'tree')}.")


def summary_lines(summary: LoadSummary) -> list[str]:
    where = summary.treebank + (" (held out)" if summary.held_out else "")
    size = _size(summary.files, summary.trees, summary.words)
    lines = [
        f"Loaded {where}: {size}, {_many(summary.new_rules, 'new rule')}."
        if summary.trees
        else "Nothing was loaded."
    ]
    if summary.replaced_files:
        lines.append(f"Replaced {_many(summary.replaced_files, 'file')}.")
    skipped = (
        (len(summary.skipped_files), "file", " already in the store"),
        (len(summary.bad_trees), "broken tree", ""),
        (summary.empty_trees, "tree", " with no words"),
    )
    lines += [f"Skipped {_many(number, noun)}{why}." for number, noun, why in skipped if number]
    if summary.unheaded_labels:
        labels = " ".join(summary.unheaded_labels)
        lines.append(f"No head rule, so headed from the left (see --heads): {labels}")
    return lines


def _size(files: int, trees: int, words: int) -> str:
    return f"{_many(files, 'file')}, {_many(trees, 'tree')}, {_many(words, 'word')}"


def _many(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
