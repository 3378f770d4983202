"""`hdstore eval`."""

from __future__ import annotations

import json
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from hdstore.cli.console import reporter
from hdstore.cli.options import EncodingOption, examples

if TYPE_CHECKING:
    from hdstore.evaluation.scores import Scores


class ScoreFormat(StrEnum):
    table = "table"
    json = "json"


def register(app: typer.Typer) -> None:
    app.command(
        "eval",
        epilog=examples(
            "hdstore eval gold.mrg parses.mrg",
            "hdstore parse --input words.txt | hdstore eval gold.mrg - --format json",
        ),
    )(evaluate)


def evaluate(
    gold: Annotated[str, typer.Argument(metavar="GOLD", help="A file or folder of right trees.")],
    test: Annotated[
        str, typer.Argument(metavar="TEST", help="The parses; a blank line is a failed one.")
    ],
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
) -> None:
    """Score parses against gold trees (PARSEVAL)."""
    from hdstore.evaluation.parseval import evaluate_files

    scores = evaluate_files(
        gold, test, max_length=max_length, evalb=evalb, encoding=encoding, reporter=reporter()
    )
    if output_format is ScoreFormat.json:
        print(json.dumps(scores.as_dict(), ensure_ascii=False))
    else:
        _print_tables(scores, evalb)


def _print_tables(scores: Scores, evalb: bool) -> None:
    from hdstore.text.tables import write_table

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
    columns = ["label", "gold", "test", "matched", "precision", "recall", f"{'F1':>6}"]
    rows = []
    for label, one in scores.by_label():
        percentages = f"{one.precision:9.2f}", f"{one.recall:6.2f}", f"{one.f1:6.2f}"
        rows.append((label, one.gold, one.test, one.matched, *percentages))
    write_table(columns, rows, "table", sys.stdout)
