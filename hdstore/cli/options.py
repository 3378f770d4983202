"""Options that several commands share, and the rules for finding the store."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.errors import StoreError

if TYPE_CHECKING:
    from hdstore.api import Store

DEFAULT_STORE = Path("hdstore.db")
SAMPLE_NOTICE = (
    "No store here, so this is the bundled sample of English. "
    "For your own treebank: hdstore load PATH"
)


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    tsv = "tsv"
    json = "json"


class ModelName(StrEnum):
    markov = "markov"
    pcfg = "pcfg"
    parent = "parent"
    headdep = "headdep"
    headhead = "headhead"
    latent = "latent"
    reranked = "reranked"
    neural = "neural"


class Smoothing(StrEnum):
    default = "default"
    none = "none"


DbOption = Annotated[
    Path | None,
    typer.Option(
        "--db",
        envvar="HDSTORE_DB",
        metavar="PATH",
        show_envvar=False,
        help="The store. Default: $HDSTORE_DB, else ./hdstore.db.",
    ),
]
TableFormatOption = Annotated[TableFormat, typer.Option("--format", help="How to write the rows.")]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The input's encoding, if it is not Unicode."),
]
ModelOption = Annotated[
    ModelName | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help=f"One of {', '.join(ModelName)}. Default: {ModelName.markov}.",
    ),
]
GrammarOption = Annotated[
    str | None,
    typer.Option("--grammar", metavar="NAME", help="An imported grammar, in place of a model."),
]
SmoothingOption = Annotated[
    Smoothing,
    typer.Option("--smoothing", show_default=False, help="none gives plain relative frequencies."),
]

ExactOption = Annotated[
    bool,
    typer.Option("--exact", help="In CSV and TSV, put no ' before text that starts with = + - @."),
]


def examples(*commands: str) -> str:
    """A command's `epilog`. The backspace keeps the lines from being joined into a paragraph."""
    heading = "Examples:" if len(commands) > 1 else "Example:"
    return "\n  ".join((f"\b\n{heading}", *commands))


_opened = ExitStack()


@contextmanager
def closing_stores() -> Iterator[None]:
    """Closes, on the way out, each store that `open_store` gave a command."""
    with _opened:
        yield


def open_store(db: Path | None, create: bool = False, write: bool = False) -> Store:
    """The store that was named, else the one in this folder, else (for reading) the sample."""
    from hdstore import api

    if db is not None or create or DEFAULT_STORE.exists():
        store = api.open(db or DEFAULT_STORE, create=create, reporter=reporter())
    elif write:
        raise StoreError(
            f"there is no {DEFAULT_STORE} here; name a store with --db, "
            "or make one with: hdstore load PATH"
        )
    else:
        reporter().notice(SAMPLE_NOTICE)
        store = api.open_sample(reporter=reporter())
    return _opened.enter_context(store)
