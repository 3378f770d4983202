"""`hdstore grammar`: import, list, remove, export, cnf and check."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.cli.options import (
    DbOption,
    EncodingOption,
    Smoothing,
    TableFormat,
    TableFormatOption,
    examples,
    open_store,
)

if TYPE_CHECKING:
    from hdstore.api import Store
    from hdstore.models.grammar.storage import StoredGrammar


class Notation(StrEnum):
    pcfg = "pcfg"
    cfg = "cfg"
    dcg = "dcg"


class ExportedModel(StrEnum):
    pcfg = "pcfg"
    headdep = "headdep"


class ConvertedModel(StrEnum):
    pcfg = "pcfg"
    headdep = "headdep"
    headhead = "headhead"


class PlainModel(StrEnum):
    pcfg = "pcfg"


NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="NAME", help="An imported grammar. Default: the only one."),
]
GrammarAlias = Annotated[str | None, typer.Option("--grammar", hidden=True)]
PlainModelOption = Annotated[
    PlainModel | None, typer.Option("--model", help="The treebank's PCFG, in place of NAME.")
]
NormalizeOption = Annotated[
    bool, typer.Option("--normalize", help="Scale each label's probabilities to add up to 1.")
]
ReplaceOption = Annotated[bool, typer.Option("--replace", help="Replace a grammar of that name.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for name, command, *usage in (
        ("import", import_grammar, "telescope.pcfg", "owls.pl --name owls --start s"),
        ("list", list_grammars, "--format json"),
        ("remove", remove, "telescope"),
        ("export", export, "telescope", "--model headdep --smoothing none > headdep.pl"),
        ("cnf", cnf, "telescope", "--model pcfg --name binary", "--model headdep --keep-units"),
        ("check", check, "telescope"),
    ):
        lines = (f"hdstore grammar {name} {arguments}" for arguments in usage)
        group.command(name, epilog=examples(*lines))(command)
    app.add_typer(
        group,
        name="grammar",
        help="Import, export, convert and check grammars.",
        epilog=examples(
            "hdstore grammar import arrow.pcfg",
            'hdstore parse --grammar arrow "time flies like an arrow"',
        ),
    )


def import_grammar(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CFG, PCFG or DCG; - is stdin.")],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="N", help="Its name. Default: the file's stem."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="The start symbol. Default: the first rule's label."),
    ] = None,
    normalize: NormalizeOption = False,
    replace: ReplaceOption = False,
    encoding: EncodingOption = None,
    db: DbOption = None,
) -> None:
    """Store a grammar: a rule to a line, as on slides, or a Prolog DCG."""
    imported = open_store(db, create=True).import_grammar(
        file, name=name, start=start, normalize=normalize, replace=replace, encoding=encoding
    )
    print(f"Imported {_summary(imported)}")


def list_grammars(format: TableFormatOption = TableFormat.table, db: DbOption = None) -> None:
    """List the grammars and their sizes."""
    from hdstore.models.grammar.storage import StoredGrammar
    from hdstore.text.tables import write_table

    write_table(StoredGrammar._fields, open_store(db).grammars(), format, sys.stdout)


def remove(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An imported grammar.")],
    db: DbOption = None,
) -> None:
    """Remove a grammar."""

    open_store(db, write=True).remove_grammar(name)
    print(f"Removed {name}.")


def export(
    name: NameArgument = None,
    model: Annotated[
        ExportedModel | None,
        typer.Option("--model", help="A model of the treebank, in place of NAME."),
    ] = None,
    format: Annotated[
        Notation | None,
        typer.Option("--format", help="The notation. Default: pcfg, but dcg for headdep."),
    ] = None,
    normalize: NormalizeOption = False,
    smoothing: Annotated[
        Smoothing,
        typer.Option(show_default=False, help="For headdep; none gives relative frequencies."),
    ] = Smoothing.default,
    words: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="For headdep: only the rows that these words need."),
    ] = None,
    grammar: GrammarAlias = None,
    db: DbOption = None,
) -> None:
    """Write a grammar or a treebank's model for NLTK or Prolog."""
    if model is ExportedModel.headdep and (normalize or format not in (None, Notation.dcg)):
        raise typer.BadParameter("headdep is written as a dcg, and needs no --normalize")
    if model is not ExportedModel.headdep and words is not None:
        raise typer.BadParameter("--words goes with --model headdep")
    store = open_store(db)
    name = _chosen(store, name or grammar, model)
    if model is ExportedModel.headdep:
        _write(store.export_headdep(smoothing=smoothing is not Smoothing.none, words=words))
    else:
        _write(store.export_grammar(name, format=format or Notation.pcfg, normalize=normalize))


def cnf(
    name: NameArgument = None,
    model: Annotated[
        ConvertedModel | None,
        typer.Option("--model", help="An unsmoothed model of the treebank, in place of NAME."),
    ] = None,
    heads: Annotated[
        str | None,
        typer.Option(metavar="RULES", help="Head rules: english, left, right or a file."),
    ] = None,
    keep_units: Annotated[
        bool, typer.Option("--keep-units", help="Keep unit rules, such as NP -> N.")
    ] = False,
    new_name: Annotated[
        str | None,
        typer.Option("--name", metavar="N", help="Store it under this name, and print no rules."),
    ] = None,
    replace: ReplaceOption = False,
    grammar: GrammarAlias = None,
    db: DbOption = None,
) -> None:
    """Convert to Chomsky normal form.

    Each sentence keeps its probability, and its parses their shape.
    """
    store = open_store(db, write=new_name is not None)
    name = _chosen(store, name or grammar, model)
    source = model or ConvertedModel.pcfg
    if new_name is None:
        _write(store.export_cnf(name, model=source, heads=heads, keep_units=keep_units))
    else:
        stored = store.store_cnf(
            name,
            new_name=new_name,
            model=source,
            heads=heads,
            keep_units=keep_units,
            replace=replace,
        )
        print(f"Stored {_summary(stored)}")


def check(
    name: NameArgument = None,
    model: PlainModelOption = None,
    grammar: GrammarAlias = None,
    db: DbOption = None,
) -> None:
    """Report wrong sums, useless symbols and improper grammars.

    The exit status is 1 if there is anything to report.
    """
    store = open_store(db)
    name = _chosen(store, name or grammar, model)
    found = store.check_grammar(name)
    lines = list(found.problems) or ["every sum is 1, and no symbol is useless"]
    if found.proper:
        lines.append("the grammar is proper: derivations end with probability 1")
    _write(f"{name or 'pcfg'}: {line}" for line in lines)
    if found.problems:
        raise typer.Exit(1)


def _chosen(store: Store, name: str | None, model: str | None) -> str | None:
    """The grammar that is meant, or None for the treebank's."""

    if name is not None and model is not None:
        raise typer.BadParameter("name a grammar or a --model, not both")
    if name is not None or model is not None:
        return name
    names = [grammar.name for grammar in store.grammars()]
    if len(names) > 1:
        raise typer.BadParameter(f"name one of {', '.join(names)}, or pass --model pcfg")
    if not names:
        reporter().notice("No grammar has been imported, so this is the treebank's PCFG.")
    return names[0] if names else None


def _summary(grammar: StoredGrammar) -> str:
    sizes = {"rule": grammar.rules, "label": grammar.labels, "word": grammar.words}
    counted = (f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in sizes.items())
    return f"{grammar.name}: {', '.join(counted)}; the start symbol is {grammar.start}."


def _write(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)
