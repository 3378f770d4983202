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
    usage = 'hdstore explain "time flies like an arrow" --model pcfg --chart'
    app.command(epilog=examples(usage))(explain)


def explain(
    sentence: Annotated[
        str, typer.Argument(metavar="SENTENCE", help="Tokens with spaces between, in quotes.")
    ],
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    fast: FastOption = False,
    chart: Annotated[bool, typer.Option("--chart", help="Draw the CKY chart too.")] = False,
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
    choice = choose(model, grammar, smoothing, fast)
    given = ParseInput([sentence], None, raw, tagged, encoding).only_sentence()
    store = open_store(db)
    with ending_promptly():
        explanation = store.explain(given, **asdict(choice), chart=chart or format == "html")
        _write_explanation(explanation, format, store, choice)


def _write_explanation(
    explanation: "Explanation", format: str, store: "Store", choice: ModelChoice
) -> None:
    from hdstore.cli.parse_output import heads_for, picture
    from hdstore.render import results as render
    from hdstore.render.explanation import explanation_json, explanation_text
    from hdstore.text.tables import printable

    if format == "html":
        from hdstore.render.html import explanation_page
        from hdstore.store.querying.examples import example_finder

        examples = example_finder(store.database)
        text = explanation_page(explanation, heads_for(store, choice), examples, model=choice.name)
    elif format == "svg":
        if problem := render.trouble(explanation.result):
            console.reporter().notice(printable(problem))
        text = picture([explanation.result], store, choice)
    elif format == "json":
        text = explanation_json(explanation)
    else:
        text = explanation_text(explanation, heads_for(store, choice), console.width(sys.stdout))
    sys.stdout.write(text)
