"""`hdstore train latent`: several split grammars from different seeds, stored all at once."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from math import log2

import numpy as np
from joblib import cpu_count
from sqlalchemy import Connection

from hdstore.errors import InputError
from hdstore.models.latent.training import split_merge
from hdstore.models.latent.training.counts import Counts
from hdstore.models.latent.training.em import Cores
from hdstore.models.latent.training.rows import Columns, grammar_columns, treebank_columns
from hdstore.models.latent.training.treebank import Treebank
from hdstore.models.trained import Provenance, counted_files, replace_model, require_trainable
from hdstore.models.training_trees import training_trees
from hdstore.parser.compiled import announce_compilation
from hdstore.progress import SILENT, Reporter
from hdstore.store.database import Database
from hdstore.store.sqlite.connections import driver
from hdstore.trees.tree import Tree

FEWEST_TREES = 50
GRAMMARS = 6
MOST_ROUNDS = 6
PRUNING_ROUND = 2  # the first grammar, as it was after this round, prunes for the others


@dataclass(frozen=True)
class LatentSummary:
    trees: int
    grammars: int
    rounds: int
    symbols: int
    states: int  # in each grammar


@dataclass(frozen=True)
class TrainedGrammars:
    """Grammars that are ready to be stored."""

    summary: LatentSummary
    tables: list[Columns]

    def store(self, connection: Connection, source: Provenance) -> None:
        replace_model(connection, "latent", source, self._rows())

    def _rows(self) -> Iterator[tuple[str, Iterator[tuple[object, ...]]]]:
        for tables in self.tables:
            for name, columns in tables.items():
                lists = (c.tolist() if isinstance(c, np.ndarray) else c for c in columns)
                yield name, zip(*lists, strict=True)


def train_latent(
    database: Database,
    *,
    seed: int = 0,
    grammars: int | None = None,
    rounds: int | None = None,
    reporter: Reporter = SILENT,
) -> LatentSummary:
    """Trains on the counted trees, and replaces the stored model. Others may write meanwhile."""
    require_trainable(database, seed)
    if grammars is not None and grammars < 1:
        raise InputError(f"there must be at least 1 grammar, not {grammars}")
    if rounds is not None and not 1 <= rounds <= MOST_ROUNDS:
        raise InputError(f"the rounds must be from 1 to {MOST_ROUNDS}, not {rounds}")
    with database.reading() as connection:
        trees = list(training_trees(connection, "latent", FEWEST_TREES, reporter).values())
        source = Provenance(seed, len(trees), counted_files(connection))
        trained = fit_grammars(connection, trees, seed, grammars or GRAMMARS, rounds, reporter)
    with database.writing("train latent") as connection:
        trained.store(connection, source)
    return trained.summary


def rounds_for(words: int) -> int:
    """More states need more words to learn from: a round for each fourfold."""
    return min(max(int(log2(words / 300) / 2), 2), 5)


def fit_grammars(
    connection: Connection,
    trees: Sequence[Tree],
    seed: int,
    grammars: int,
    rounds: int | None,
    reporter: Reporter,
    task: str = "Training latent grammars",
) -> TrainedGrammars:
    """The connection gives the settings and the words' shapes; nothing is written."""
    reporter.progress(task, 0, 1)
    settings = dict(driver(connection).execute("SELECT name, value FROM settings"))
    treebank = Treebank(driver(connection), trees, seed)
    rounds = rounds or rounds_for(int(treebank.entry_uses.sum()))
    numbers, cores = count(), cpu_count()
    with announce_compilation(reporter), ThreadPoolExecutor(cores) as pool:
        unsplit = grammar_columns(Counts.unsplit(treebank), next(numbers), 0, prunes=True)
        tables = [treebank_columns(treebank), unsplit]
        for done, random in enumerate(np.random.default_rng(seed).spawn(grammars)):

            def report(share: float, done: int = done) -> None:
                reporter.progress(task, done + share, grammars)

            stages = split_merge.grow(
                treebank, rounds, settings, random, Cores(pool, cores), report
            )
            for round_, counts in enumerate(stages, 1):
                if round_ == rounds or (round_ == PRUNING_ROUND and not done):
                    tables.append(grammar_columns(counts, next(numbers), round_, round_ < rounds))
    reporter.progress(task, 1, 1)
    sizes = len(treebank.symbols) - 1, int(counts.blocks.states.sum()) - 1
    return TrainedGrammars(LatentSummary(len(trees), grammars, rounds, *sizes), tables)
