"""`hdstore train reranker`: learns from other models' mistakes on trees that they have not seen.

The many features are fitted beside the markov model, which is cheap to leave a fold out of. The
few weights that balance the features and the two models are then fitted on the tuning folds alone,
with latent grammars and feature weights that were trained without them. Parsing each fold with
models of the others follows Collins and Koo (2005).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from hdstore.models.latent.training import train as latent
from hdstore.models.latent.weights import Doubles
from hdstore.models.reranked.arc_candidates import ARC_SCORES
from hdstore.models.reranked.candidates import SCORES
from hdstore.models.reranked.training import ranking
from hdstore.models.reranked.training.examples import Examples
from hdstore.models.reranked.training.folds import Fold, deal, parse_folds
from hdstore.models.trained import (
    Provenance,
    counted_files,
    provenance,
    replace_model,
    require_trainable,
)
from hdstore.models.training_trees import training_trees
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import holds_dependencies
from hdstore.store.database import Database
from hdstore.store.sqlite.connections import driver

FEWEST_TREES = 100
LONGEST_EXAMPLE = 60  # words
MOST_EXAMPLES = 3000  # in a fold, which bounds the memory that a large treebank takes
TUNING_TREES = 1500  # folds are taken for tuning until they hold this many,
MOST_TUNING_FOLDS = 4  # or are this many
SMALLEST_WEIGHT = 1e-3
# Where the scores' weights start, and stay near if there are few trees to tune on.
ASSUMED = {
    "markov": 0.4,
    "markov brackets": 0.25,
    "brackets": -0.5,
    "latent": 0.25,
    "latent brackets": 0.5,
    "latent doubt": 0.04,
    "markov arcs": 0.5,
    "markov doubt": 0.2,
    "markov tags": 0.5,
    "features": 0.75,
}


@dataclass(frozen=True)
class RerankerSummary:
    trees: int
    tuning_trees: int
    features: int
    latent: latent.LatentSummary | None  # if the latent model had to be trained first


def train_reranker(
    database: Database, *, seed: int = 0, reporter: Reporter = SILENT
) -> RerankerSummary:
    """Also trains the latent model, if it is needed and not current. Stores both or neither."""
    require_trainable(database, seed)
    with TemporaryDirectory(prefix="hdstore-train-") as folder:
        scratch = Path(folder, "store.db")
        database.snapshot(scratch)
        with Database.open(scratch) as copy, copy.reading() as connection:
            trees = training_trees(connection, "reranker", FEWEST_TREES, reporter)
            source = Provenance(seed, len(trees), counted_files(connection))
            stored, grammars = provenance(connection, "latent"), None
            with_latent = not holds_dependencies(connection)
            if not with_latent:
                rounds = 0
            elif stored is not None and stored.files.keys() == source.files.keys():
                query = "SELECT max(rounds) FROM latent_grammar"
                (rounds,) = driver(connection).execute(query).fetchone()
            else:
                grammars = latent.fit_grammars(
                    connection, list(trees.values()), seed, latent.GRAMMARS, None, reporter
                )
                rounds = grammars.summary.rounds
        lengths = {key: len(tree.words()) for key, tree in trees.items()}
        folds = plan_folds(lengths, seed, with_latent)
        del trees
        task, parts = "Parsing held-out folds", []
        reporter.progress(task, 0, len(folds))
        for part in parse_folds(scratch, folds, seed, rounds):
            parts.append(part)
            reporter.progress(task, len(parts), len(folds))

    tuning = [fold for fold in folds if fold.tunes]
    parts = ranking.with_common_names(parts)
    names = SCORES if with_latent else ARC_SCORES
    weights, score_weights = fit_weights(parts, names, len(tuning), reporter)
    sentences = np.sum([part.sentences for part in parts], axis=0)
    features = [
        (*parts[0].names[at].split(" ", 1), float(weights[at]), int(sentences[at]))
        for at in np.flatnonzero(abs(weights) >= SMALLEST_WEIGHT)
    ]
    scores = zip((*names, "features"), score_weights.tolist(), strict=True)
    with database.writing("train reranker") as connection:
        if grammars is not None:
            grammars.store(connection, source)
        replace_model(
            connection,
            "reranker",
            source,
            [("reranker_feature", sorted(features)), ("reranker_score", scores)],
        )
    tuned = sum(len(fold.examples) for fold in tuning)
    return RerankerSummary(
        source.trees, tuned, len(features), grammars.summary if grammars else None
    )


def plan_folds(lengths: Mapping[int, int], seed: int, with_latent: bool = True) -> list[Fold]:
    """`lengths` holds each tree's number of words, by its id. The tuning folds come first."""
    random, folds, tuned = Random(seed), [], 0
    dealt = deal(list(lengths))
    for number, left_out in enumerate(random.sample(dealt, len(dealt))):
        examples = [key for key in left_out if 1 < lengths[key] <= LONGEST_EXAMPLE]
        examples = sorted(random.sample(examples, min(len(examples), MOST_EXAMPLES)))
        tunes = tuned < TUNING_TREES and number < MOST_TUNING_FOLDS
        latent_trees = sorted(lengths.keys() - left_out) if tunes and with_latent else []
        folds.append(Fold(left_out, examples, tunes, latent_trees))
        tuned += len(examples)
    return folds


def fit_weights(
    parts: Sequence[Examples], names: Sequence[str], tuning: int, reporter: Reporter
) -> tuple[Doubles, Doubles]:
    """The features' weights and the scores'. The first `tuning` parts tune the scores."""
    is_markov = np.array([not name.startswith("latent") for name in names])
    alike = [replace(part, scores=part.scores[:, is_markov]) for part in parts]

    def fit(left_out: int, chosen: Sequence[Examples]) -> Doubles:
        def report(share: float) -> None:
            reporter.progress("Fitting the weights", left_out + share, tuning + 1)

        return ranking.fit_features(chosen, report)

    sums = [
        ranking.feature_sums(parts[at], fit(at, alike[:at] + alike[at + 1 :]))
        for at in range(tuning)
    ]
    held_out = parts[:tuning]
    score_weights = ranking.fit_scores(
        np.column_stack([np.concatenate([part.scores for part in held_out]), np.concatenate(sums)]),
        np.concatenate([part.errors for part in held_out]),
        np.concatenate([part.sizes for part in held_out]),
        np.array([ASSUMED[name] for name in (*names, "features")]),
    )
    weights = fit(tuning, alike)
    reporter.progress("Fitting the weights", 1, 1)
    return weights, score_weights
