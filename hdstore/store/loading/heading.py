"""Chooses the head rules of a load, stores them, and says where they do not fit its trees."""

import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from hdstore.errors import InputError
from hdstore.progress import Reporter
from hdstore.store.loading.intake import IncomingFile
from hdstore.store.loading.vocabulary import next_id_of
from hdstore.text.files import PathLike
from hdstore.trees.formats.base import Format
from hdstore.trees.formats.table import format_of
from hdstore.trees.head_inference import infer_head_rules
from hdstore.trees.heads import BUILT_IN, Choice, HeadRules
from hdstore.trees.reading import read_trees
from hdstore.trees.tree import ROOT, Tree

INFER = "infer"
OWN_HEADS = HeadRules.from_text("# A dependency tree has its own heads.\n* left\n", "own")

_INFERRED = "inferred"
_TOLERABLE_MISSES = 0.3


def named_rules(heads: PathLike, encoding: str | None) -> HeadRules:
    """`encoding` is the trees'. The rules may be in it too, but are more often in UTF-8."""
    try:
        return HeadRules.load(heads)
    except InputError:
        if encoding is None:
            raise
        return HeadRules.load(heads, encoding)


def inferred_rules(
    files: Sequence[IncomingFile], format: Format | None, empties: bool, reporter: Reporter
) -> HeadRules:
    def trees() -> Iterator[Tree]:
        for done, file in enumerate(files):
            reporter.progress("Guessing heads", done, len(files))
            text = file.text()
            if not (found := format or format_of(text, file.name)).dependencies:
                # A broken tree is reported when it is loaded.
                read = read_trees(text, "", format=found, empties=empties, on_bad=lambda _: None)
                yield from filter(None, (one.tree for one in read))
        reporter.progress("Guessing heads", len(files), len(files))

    return HeadRules.from_text(infer_head_rules(trees()), _INFERRED)


def stored_id(connection: sqlite3.Connection, heads: HeadRules, reporter: Reporter) -> int:
    """The id of the rules, which are stored if they are new."""
    stored = dict(connection.execute("SELECT text, id FROM head_rules"))
    if heads.text in stored:
        return int(stored[heads.text])
    if heads is not OWN_HEADS and stored.keys() - {OWN_HEADS.text}:
        reporter.notice(
            f"The head rules '{heads.name}' differ from those of the trees already "
            "stored. Each file keeps its own; --heads chooses them."
        )
    rules_id = next_id_of(connection, "head_rules")
    connection.execute(
        "INSERT INTO head_rules (id, name, text) VALUES (?, ?, ?)",
        (rules_id, Path(heads.name).name, heads.text),
    )
    return rules_id


def report_fit(
    connection: sqlite3.Connection, heads: HeadRules, choices: Counter[Choice], reporter: Reporter
) -> None:
    """`choices` are those that the rules have made in this load."""
    if not choices:
        return
    if heads.name == "english":
        phrases = sum(n for (label, _), n in choices.items() if label != ROOT)
        misses = sum(n for one, n in choices.items() if one[0] != ROOT and not heads.match(*one))
        if misses > _TOLERABLE_MISSES * phrases:
            reporter.notice(
                f"The English head rules do not fit these trees: for {misses:,} of {phrases:,} "
                "phrases they name no child, so many heads will be wrong. Load them again with "
                "--replace and --heads infer, which guesses rules from the trees, or --heads FILE."
            )
    elif heads.name == _INFERRED:
        reporter.notice("The head rules are a guess; `hdstore export --format heads` shows them.")
    elif heads.name not in BUILT_IN:
        known = {label for (label,) in connection.execute("SELECT text FROM label")}
        if unknown := sorted(heads.labels - known):
            reporter.notice(f"{heads.name} names labels that no tree has: {' '.join(unknown)}")
