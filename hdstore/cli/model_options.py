"""Options of the commands that use a model, and the choice that they add up to."""

from typing import Annotated

import typer

from hdstore.cli.options import ModelName, Smoothing
from hdstore.errors import InputError
from hdstore.models.registry import ModelChoice

RawOption = Annotated[
    bool, typer.Option("--raw", help="Split text into sentences and tokens, as the treebank does.")
]
TaggedOption = Annotated[bool, typer.Option("--tagged", help="Read word/TAG, and keep the tags.")]
FastOption = Annotated[
    bool, typer.Option("--fast", help="Make markov prune harder: quicker, and a little worse.")
]


def choose(
    model: ModelName | None, grammar: str | None, smoothing: Smoothing, fast: bool = False
) -> ModelChoice:
    """A choice that makes no sense is a usage error."""
    try:
        return ModelChoice(model and model.value, grammar, smoothing != Smoothing.none, fast)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def at_most_one(options: dict[str, object]) -> None:
    if all(options.values()):
        raise typer.BadParameter(f"give {' or '.join(options)}, not both")
