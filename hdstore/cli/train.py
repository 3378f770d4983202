"""`hdstore train`: the models that counts alone do not give."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.options import DbOption, examples, open_store

if TYPE_CHECKING:
    from hdstore.models.latent.training.train import LatentSummary

SeedOption = Annotated[
    int, typer.Option("--seed", metavar="S", min=0, help="The same seed gives the same model.")
]


def latent(
    seed: SeedOption = 0,
    grammars: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="How many grammars parse together. Default: 6."),
    ] = None,
    rounds: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Rounds of splitting. Default: by the words' number."
        ),
    ] = None,
    db: DbOption = None,
) -> None:
    """Learn finer labels by split-merge EM, for --model latent."""
    _describe(open_store(db, write=True).train_latent(seed=seed, grammars=grammars, rounds=rounds))


def reranker(seed: SeedOption = 0, db: DbOption = None) -> None:
    """Learn to choose among the best parses, for --model reranked.

    It trains the latent model first, unless that is up to date.
    """
    summary = open_store(db, write=True).train_reranker(seed=seed)
    if summary.latent is not None:
        _describe(summary.latent)
    print(
        f"Trained the reranker on {summary.trees:,} trees: {summary.features:,} features, "
        f"tuned on {summary.tuning_trees:,} trees."
    )


def _describe(summary: LatentSummary) -> None:
    grammars = "1 grammar" if summary.grammars == 1 else f"{summary.grammars} grammars"
    print(
        f"Trained the latent model on {summary.trees:,} trees: {grammars}, "
        f"{summary.symbols:,} symbols in {summary.states:,} states."
    )


def register(app: typer.Typer) -> None:
    train = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        help="Fit a model that counts alone do not give, and store it.",
        epilog=examples("hdstore train latent", "hdstore train reranker"),
    )
    train.command(epilog=examples("hdstore train latent --seed 7"))(latent)
    train.command(epilog=examples("hdstore train reranker --seed 7"))(reranker)
    app.add_typer(train, name="train")
