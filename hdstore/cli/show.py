"""`hdstore show`."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli import console
from hdstore.cli.options import DbOption, open_store
from hdstore.cli.parsing import ParseFormat

if TYPE_CHECKING:
    from hdstore.store.querying.shown import ShownTree

MacrosOption = Annotated[
    Path | None,
    typer.Option("--macros", metavar="FILE", help="Tregex macros: a name, a tab and its text."),
]


def show(
    trees: Annotated[
        list[str],
        typer.Argument(
            metavar="TREE",
            help="TREEBANK:NUMBER, a file's own id for a tree, brackets, or - for stdin.",
        ),
    ],
    match: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Mark what this pattern finds.")
    ] = None,
    original: Annotated[
        bool, typer.Option("--original", help="Show function tags and traces.")
    ] = False,
    macros: MacrosOption = None,
    format: Annotated[
        ParseFormat | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help=f"One of {', '.join(ParseFormat)}. "
            "Default: tree on a terminal or with --match, else brackets.",
        ),
    ] = None,
    db: DbOption = None,
) -> None:
    """Draw stored trees, or trees given in brackets."""
    from hdstore.text.tables import printable

    given = [one for tree in trees for one in (_from_stdin() if tree == "-" else [tree])]
    shown = open_store(db).show(*given, match=match, original=original, macros=macros)
    for one in shown:
        if match is not None and not one.marked:
            console.reporter().notice(printable(f"No matches in {one.address}."))
    is_drawn = sys.stdout.isatty() or match is not None
    for text in _texts(shown, format or ("tree" if is_drawn else "brackets")):
        console.write(text)


def _from_stdin() -> list[str]:
    """Brackets, or a tree at the start of each line, as in the output of `search`."""
    from hdstore.text.decoding import read_unicode

    text = read_unicode("-")
    if text.lstrip().startswith("("):
        return [text]
    addresses = (line.strip().partition("  ")[0] for line in text.split("\n"))
    return list(dict.fromkeys(filter(None, addresses)))


def _texts(trees: Sequence["ShownTree"], format: str) -> Iterator[str]:
    from hdstore.render.concordance import shown_picture, source, trees_page
    from hdstore.render.drawing import draw_tree
    from hdstore.render.results import json_line
    from hdstore.text.tables import printable
    from hdstore.trees.drawing.svg import stacked
    from hdstore.trees.writing import to_prolog

    if format == "html":
        yield trees_page(trees)
    elif format == "svg":
        yield stacked(map(shown_picture, trees), "Trees").svg()
    elif format == "tree":
        for number, shown in enumerate(trees):
            heading = printable("  ".join(source(shown)))
            arcs = shown.heads if shown.is_dependency_tree else None  # else it would add head words
            drawing = draw_tree(shown.tree, console.width(sys.stdout), arcs, shown.marked)
            yield "\n" * bool(number) + (heading and f"{heading}\n\n") + drawing + "\n"
    elif format == "json":
        yield from (json_line(_record(shown)) for shown in trees)
    elif format == "conllu":
        yield from (f"{shown.to_conllu()}\n" for shown in trees)
    else:
        write = to_prolog if format == "prolog" else str
        yield from (f"{write(shown.tree)}\n" for shown in trees)


def _record(shown: "ShownTree") -> dict[str, object]:
    nodes = list(shown.tree.walk())
    return {
        **{key: getattr(shown, key) for key in ("treebank", "number", "name", "file", "line")},
        "tokens": shown.tree.words(),
        "tree": str(shown.tree),
        "matches": [str(nodes[at]) for at in shown.marked],
    }
