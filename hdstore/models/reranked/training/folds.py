"""Parses each part of the training trees with models that have not seen that part."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from joblib import Parallel, cpu_count, delayed

from hdstore.models.latent.training.train import fit_grammars
from hdstore.models.reranked.stages import first_stage
from hdstore.models.reranked.training.examples import Examples, collect
from hdstore.models.tables import MODEL_TABLES
from hdstore.models.trained import Provenance
from hdstore.progress import SILENT
from hdstore.store.corpus import stored_trees
from hdstore.store.database import Database
from hdstore.store.loading.counting import uncount_trees
from hdstore.trees.empties import without_empties
from hdstore.trees.tree import Tree
from hdstore.tuning import tune_process

FOLDS = 8
RUNS_IN_A_FOLD = 4
FOLD_GRAMMARS = 2
_TREES_WORTH_A_PROCESS = 1000


@dataclass(frozen=True)
class Fold:
    left_out: list[int]  # the ids of the trees that its models must not see
    examples: list[int]  # those of them that are parsed
    tunes: bool  # whether the scores' weights are fitted on it
    latent_trees: list[int]  # what its latent grammars are trained on; none if it needs none


def deal(tree_ids: Sequence[int]) -> list[list[int]]:
    """Folds of a few long runs of trees each.

    Neighbours share their rare words, so a fold of scattered trees would be easier than new text.
    """
    folds: list[list[int]] = [[] for _ in range(FOLDS)]
    for position, tree_id in enumerate(tree_ids):
        folds[position * FOLDS * RUNS_IN_A_FOLD // len(tree_ids) % FOLDS].append(tree_id)
    return folds


def parse_folds(store: Path, folds: Sequence[Fold], seed: int, rounds: int) -> Iterator[Examples]:
    """Each fold's examples, in order. `store` is a scratch copy, beside which more are made."""
    jobs = min(
        cpu_count(), len(folds), sum(len(f.left_out) for f in folds) // _TREES_WORTH_A_PROCESS
    )
    work = (
        delayed(_parse_fold)(store, number, fold, seed, rounds) for number, fold in enumerate(folds)
    )
    yield from Parallel(max(jobs, 1), return_as="generator", initializer=tune_process)(work)


def _parse_fold(store: Path, number: int, fold: Fold, seed: int, rounds: int) -> Examples:
    path = Path(shutil.copy(store, store.with_name(f"fold-{number}.db")))
    with Database.open(path) as database:

        def trees(tree_ids: list[int]) -> list[Tree]:
            by_id = {stored.id: stored.tree for stored in stored_trees(connection, ids=tree_ids)}
            return [*filter(None, (without_empties(by_id[key]) for key in tree_ids))]

        with database.writing("leave out a fold") as connection:
            uncount_trees(connection, MODEL_TABLES, fold.left_out)
            if fold.latent_trees:
                seen = trees(fold.latent_trees)
                trained = fit_grammars(connection, seen, seed, FOLD_GRAMMARS, rounds, SILENT)
                trained.store(connection, Provenance(seed, len(seen), {}))
                del seen, trained
        with database.reading() as connection:
            examples = collect(
                first_stage(connection, bool(fold.latent_trees)), trees(fold.examples)
            )
    path.unlink()
    return examples
