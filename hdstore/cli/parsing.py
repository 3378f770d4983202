"""The commands that use a model: parse, score and generate."""

import sys
from contextlib import closing, nullcontext
from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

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

JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, help="Parse in N processes.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Parse on this Dask cluster.")
]


class ParseFormat(StrEnum):
    brackets = "brackets"
    json = "json"
    tree = "tree"
    conllu = "conllu"
    prolog = "prolog"
    svg = "svg"
    html = "html"


class GenerateFormat(StrEnum):
    words = "words"
    brackets = "brackets"


def register(app: typer.Typer) -> None:
    for command, *usage in (
        (
            parse,
            'hdstore parse "she saw the man with a telescope" -k 2',
            "hdstore parse --raw --input novel.txt --jobs 4 > novel.mrg",
            "hdstore parse --input test.conllu > parsed.conllu",
        ),
        (score, "hdstore score parses.mrg --model headdep --smoothing none"),
        (generate, "hdstore generate -n 5 --seed 1 --model headdep --smoothing none"),
    ):
        app.command(epilog=examples(*usage))(command)


def parse(
    sentences: Annotated[
        list[str] | None,
        typer.Argument(metavar="SENTENCE", help="Tokens with spaces between, in quotes."),
    ] = None,
    input_path: Annotated[
        str | None,
        typer.Option(
            "--input", metavar="FILE", help="A sentence a line, or CoNLL-U. Default: stdin."
        ),
    ] = None,
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    fast: FastOption = False,
    k: Annotated[
        int | None, typer.Option("-k", metavar="N", min=1, help="Give the N best parses.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Give every parse.")] = False,
    raw: RawOption = False,
    tagged: TaggedOption = False,
    functions: Annotated[
        bool, typer.Option("--functions", help="Add function tags, as in NP-SBJ.")
    ] = False,
    format: Annotated[
        ParseFormat | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help=f"One of {', '.join(ParseFormat)}. Default: tree on a terminal; else conllu for "
            "CoNLL-U input; else brackets.",
        ),
    ] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    encoding: EncodingOption = None,
    db: DbOption = None,
) -> None:
    """Parse each argument, or each line of a file or of stdin."""
    from hdstore.cli.parse_input import ParseInput
    from hdstore.cli.parse_output import tag_column, write_results

    at_most_one({"SENTENCE": sentences, "--input": input_path})
    at_most_one({"-k": k, "--all": every})
    at_most_one({"--functions": functions, "--grammar": grammar})
    at_most_one({"--raw": raw, "--tagged": tagged})
    at_most_one({"--jobs": jobs, "--scheduler": scheduler})
    choice = choose(model, grammar, smoothing, fast)
    format = format or (ParseFormat.tree if sys.stdout.isatty() else None)
    given = ParseInput(sentences or [], input_path, raw, tagged, encoding)
    store = open_store(db)
    results = store.parse_many(
        given.sentences(store, tag_column(store, choice) if tagged else None),
        **asdict(choice),
        k=None if every else k or 1,
        jobs=jobs or 1,
        scheduler=scheduler,
        functions=functions,
    )
    # A cluster needs time to drop its snapshots, and runs no kernel in this process.
    with nullcontext() if scheduler else ending_promptly(), closing(results):
        write_results(results, given, format, store, choice)


def score(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Trees or CoNLL-U; - is stdin.")],
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    encoding: EncodingOption = None,
    db: DbOption = None,
) -> None:
    """Print the log probability of each given tree.

    Logarithms are natural, and -inf stands for a tree that the model cannot generate.
    """
    from hdstore.batch.scoring import given_trees
    from hdstore.text.decoding import read_text
    from hdstore.text.files import display_name

    choice = choose(model, grammar, smoothing)
    trees = given_trees(read_text(file, encoding), display_name(file), grammar is not None)
    store = open_store(db)
    with ending_promptly():
        scores = store.score_many(
            trees, model=choice.model, grammar=grammar, smoothing=choice.smoothing
        )
        for done, logprob in enumerate(scores, 1):
            print(logprob)
            if not sys.stdout.isatty():
                console.reporter().progress("Scoring", done, None)


def generate(
    n: Annotated[int, typer.Option("-n", metavar="N", min=0, help="How many to draw.")] = 1,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="The same seed gives the same samples.")
    ] = None,
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    format: Annotated[
        GenerateFormat, typer.Option(help="How to write the samples.")
    ] = GenerateFormat.words,
    db: DbOption = None,
) -> None:
    """Draw sentences from a model, each with its probability."""
    choice = choose(model, grammar, smoothing)
    for tree in open_store(db).generate(
        n, seed=seed, model=choice.model, grammar=grammar, smoothing=choice.smoothing
    ):
        console.write(f"{tree if format == 'brackets' else ' '.join(tree.words())}\n")
