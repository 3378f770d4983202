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


def neural(
    encoder: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FOLDER",
            help="A name on the Hugging Face hub, a folder, or a store with a neural model. "
            "Default: a small one, English or multilingual to suit the trees.",
        ),
    ] = None,
    epochs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Passes over the trees. Default: by their size."),
    ] = None,
    seed: SeedOption = 0,
    db: DbOption = None,
) -> None:
    """Fine-tune a pretrained encoder, for --model neural.

    If it is stopped, the same command goes on from the last whole epoch.
    """
    summary = open_store(db, write=True).train_neural(encoder=encoder, epochs=epochs, seed=seed)
    print(
        f"Trained the neural model on {summary.trees:,} trees. On the {summary.held_out_trees:,} "
        f"held out, its network alone has {summary.measure} {summary.held_out_score:.1f}."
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
        epilog=examples("hdstore train latent", "hdstore train reranker", "hdstore train neural"),
    )
    train.command(epilog=examples("hdstore train latent --seed 7"))(latent)
    train.command(epilog=examples("hdstore train reranker --seed 7"))(reranker)
    train.command(
        epilog=examples("hdstore train neural", "hdstore train neural --encoder roberta-base")
    )(neural)
    app.add_typer(train, name="train")
