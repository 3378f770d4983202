"""`hdstore eval`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.cli.interrupts import ending_promptly
from hdstore.cli.model_options import FastOption, at_most_one, choose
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
from hdstore.cli.parsing import JobsOption, SchedulerOption

if TYPE_CHECKING:
    from hdstore.evaluation.scores import DependencyScores, Matches, Scores

_TITLES = {"all_tags": "all tags"} | {
    name: name.upper() for name in ("upos", "xpos", "uas", "las", "clas", "mlas", "blex")
}


class ScoreFormat(StrEnum):
    table = "table"
    json = "json"


def register(app: typer.Typer) -> None:
    app.command(
        "eval",
        epilog=examples(
            "hdstore eval gold.mrg parses.mrg",
            "hdstore parse --input gold.conllu | hdstore eval gold.conllu - --format json",
            "hdstore eval --treebank dev --model headdep",
        ),
    )(evaluate)


def evaluate(
    gold: Annotated[
        str | None, typer.Argument(metavar="GOLD", help="A file or folder of right trees.")
    ] = None,
    test: Annotated[
        str | None, typer.Argument(metavar="TEST", help="The parses; a blank line is a failed one.")
    ] = None,
    max_length: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Score only sentences of at most N words."),
    ] = None,
    evalb: Annotated[
        bool, typer.Option("--evalb", help="Leave out the sentences that evalb leaves out.")
    ] = False,
    encoding: EncodingOption = None,
    output_format: Annotated[
        ScoreFormat, typer.Option("--format", help="How to write the scores.")
    ] = ScoreFormat.table,
    treebanks: Annotated[
        list[str] | None,
        typer.Option(
            "--treebank",
            metavar="NAME",
            help="In place of GOLD and TEST: parse this treebank, with the options below.",
        ),
    ] = None,
    model: ModelOption = None,
    grammar: GrammarOption = None,
    smoothing: SmoothingOption = Smoothing.default,
    fast: FastOption = False,
    tagged: Annotated[
        bool, typer.Option("--tagged", help="Give the parser the gold tags.")
    ] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    db: DbOption = None,
) -> None:
    """Score parses against gold trees.

    Phrase-structure trees get PARSEVAL's figures, and dependency trees those of the CoNLL 2018
    shared task, such as LAS.
    """
    from hdstore.evaluation.files import evaluate_files
    from hdstore.evaluation.scores import Scores

    at_most_one({"GOLD": gold, "--treebank": treebanks})
    at_most_one({"--jobs": jobs, "--scheduler": scheduler})
    if treebanks:
        choice = choose(model, grammar, smoothing, fast)
        store = open_store(db)
        with nullcontext() if scheduler else ending_promptly():
            scores = store.evaluate(
                *treebanks,
                **asdict(choice),
                tagged=tagged,
                max_length=max_length,
                evalb=evalb,
                jobs=jobs or 1,
                scheduler=scheduler,
            )
    elif gold is None or test is None:
        raise typer.BadParameter("give GOLD and TEST, or --treebank")
    elif any((model, grammar, smoothing != Smoothing.default, fast, tagged, jobs, scheduler)):
        raise typer.BadParameter("TEST is parsed already; options for parsing need --treebank")
    else:
        scores = evaluate_files(
            gold, test, max_length=max_length, evalb=evalb, encoding=encoding, reporter=reporter()
        )
    if output_format is ScoreFormat.json:
        print(json.dumps(scores.as_dict(), ensure_ascii=False))
    elif isinstance(scores, Scores):
        _print_parseval(scores, evalb)
    else:
        _print_attachment(scores)


def _print_parseval(scores: Scores, evalb: bool) -> None:
    counts = {"sentences": scores.sentences, "failed": scores.failed}
    if evalb:
        counts["left out"] = scores.left_out
    figures = {
        "precision": scores.precision,
        "recall": scores.recall,
        "F1": scores.f1,
        "exact match": scores.exact,
        "mean crossing": scores.crossing,
        "no crossing": scores.no_crossing,
        "tagging": scores.tagging,
    }
    for name, count in counts.items():
        print(f"{name:<14}{count:>7}")
    for name, figure in figures.items():
        print(f"{name:<14}{figure:>7.2f}")
    print()
    _print_matches("label", scores.by_label())


def _print_attachment(scores: DependencyScores) -> None:
    _print_matches(
        "figure", ((_TITLES.get(name, name), one) for name, one in scores.counts.items())
    )
    print()
    _print_matches("relation", scores.by_relation())


def _print_matches(heading: str, matches: Iterable[tuple[str, Matches]]) -> None:
    from hdstore.text.tables import write_table

    columns = [heading, "gold", "test", "matched", "precision", "recall", f"{'F1':>6}"]
    rows = []
    for name, one in matches:
        percentages = f"{one.precision:9.2f}", f"{one.recall:6.2f}", f"{one.f1:6.2f}"
        rows.append((name, one.gold, one.test, one.matched, *percentages))
    write_table(columns, rows, "table", sys.stdout)
