"""`hdstore explain`."""

import sys
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli import console
from hdstore.cli.interrupts import ending_promptly
from hdstore.cli.model_options import FastOption, RawOption, TaggedOption, at_most_one, choose
from hdstore.cli.options import (
    DbOption,
    EncodingOption,
    GrammarOption,
    ModelOption,
    Smoothing,
    SmoothingOption,
    examples,
    open_store,
)
from hdstore.models.registry import ModelChoice

if TYPE_CHECKING:
    from hdstore.api import Store
    from hdstore.explanation import Explanation


class ExplainFormat(StrEnum):
    tree = "tree"
    json = "json"
    svg = "svg"
    html = "html"


def register(app: typer.Typer) -> None:
    usage = (
        'hdstore explain "she saw the man with a telescope"',
        'hdstore explain "time flies like an arrow" --model pcfg --chart',
        'hdstore explain --tree "(S (NP (PRP she)) (VP (VBD left)))"',
    )
    app.command(epilog=examples(*usage))(explain)


def explain(
    sentence: Annotated[
        str | None,
        typer.Argument(metavar="SENTENCE", help="Tokens with spaces between, in quotes."),
    ] = None,
    tree: Annotated[
        str | None,
        typer.Option(metavar="BRACKETS", help="Explain this tree, beside the parser's choice."),
    ] = None,
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    fast: FastOption = False,
    chart: Annotated[bool, typer.Option("--chart", help="Draw the CKY chart too.")] = False,
    derivation: Annotated[
        bool, typer.Option("--derivation", help="Give the leftmost derivation too.")
    ] = False,
    full: Annotated[
        bool, typer.Option("--full", help="List every factor with its counts, and the whole chart.")
    ] = False,
    raw: RawOption = False,
    tagged: TaggedOption = False,
    format: Annotated[
        ExplainFormat, typer.Option(help="How to write the explanation.")
    ] = ExplainFormat.tree,
    encoding: EncodingOption = None,
    db: DbOption = None,
) -> None:
    """Show the factors behind a parse, and the chart."""
    from hdstore.cli.parse_input import ParseInput

    at_most_one({"--raw": raw, "--tagged": tagged})
    if sentence is None and tree is None:
        raise typer.BadParameter("give a SENTENCE, or a tree with --tree")
    choice = choose(model, grammar, smoothing, fast)
    store, given = open_store(db), None
    if sentence is not None:
        given = ParseInput([sentence], None, raw, tagged, encoding).only_sentence(store)
    with ending_promptly():
        explanation = store.explain(
            given, **asdict(choice), chart=chart or format == "html", tree=tree
        )
        _write_explanation(explanation, format, store, choice, full, derivation)


def _write_explanation(
    explanation: "Explanation",
    format: str,
    store: "Store",
    choice: ModelChoice,
    full: bool,
    derivation: bool,
) -> None:
    from hdstore.cli.parse_output import heads_for, picture
    from hdstore.render import results as render
    from hdstore.render.explanation import explanation_text
    from hdstore.render.explanation_json import explanation_json
    from hdstore.text.tables import printable

    if format == "html":
        from hdstore.render.html import explanation_page
        from hdstore.store.querying.examples import example_finder

        examples = example_finder(store.database)
        text = explanation_page(
            explanation, heads_for(store, choice), examples, choice.name, full, derivation
        )
    elif format == "svg":
        if problem := render.trouble(explanation.result):
            console.reporter().notice(printable(problem))
        text = picture([explanation.result], store, choice)
    elif format == "json":
        text = explanation_json(explanation, derivation)
    else:
        width = console.width(sys.stdout)
        text = explanation_text(explanation, heads_for(store, choice), width, full, derivation)
    sys.stdout.write(text)
