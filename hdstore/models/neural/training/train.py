"""Fine-tunes a network on the counted trees. The store changes only when that is finished."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from random import Random

import torch
from joblib import cpu_count

from hdstore.errors import InputError
from hdstore.limits import MAX_SENTENCE_WORDS
from hdstore.models.neural.network import best_device
from hdstore.models.neural.parts import Labels, Parts, parts_of
from hdstore.models.neural.schema import neural_file
from hdstore.models.neural.storage import network_rows
from hdstore.models.neural.training.checkpoint import Checkpoint
from hdstore.models.neural.training.encoders import default_encoder, starting_network
from hdstore.models.neural.training.fitting import Fitter, accuracy
from hdstore.models.trained import Provenance, counted_files, replace_model, require_trainable
from hdstore.models.training_trees import training_trees
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import holds_dependencies
from hdstore.store.database import Database

FEWEST_TREES = 20
_HELD_OUT_SHARE = 0.025
_MOST_HELD_OUT = 200


@dataclass(frozen=True)
class NeuralSummary:
    encoder: str
    epochs: int
    trees: int
    held_out_trees: int
    measure: str  # F1 or LAS
    held_out_score: float  # of the network alone


def train_neural(
    database: Database,
    *,
    encoder: str | None = None,
    epochs: int | None = None,
    seed: int = 0,
    reporter: Reporter = SILENT,
) -> NeuralSummary:
    require_trainable(database, seed)
    if epochs is not None and epochs < 1:
        raise InputError(f"epochs must be 1 or more, not {epochs}")
    with database.reading() as connection:
        dependency = holds_dependencies(connection)
        counted = training_trees(connection, "neural", FEWEST_TREES, reporter, MAX_SENTENCE_WORDS)
        files = counted_files(connection)
    trees = [parts_of(tree, dependency) for tree in counted.values()]
    labels, measure = Labels.of(trees, dependency), "LAS" if dependency else "F1"
    encoder = encoder or default_encoder(trees)
    epochs = epochs or default_epochs(trees)
    Random(seed).shuffle(trees)
    cut = min(max(round(_HELD_OUT_SHARE * len(trees)), 1), _MOST_HELD_OUT)
    held_out, trees = trees[:cut], trees[cut:]

    with _own_torch_settings(seed):
        reporter.notice(f"Fine-tuning {encoder} on {len(trees):,} trees.")
        network = starting_network(encoder, labels).to(best_device())
        fitter = Fitter(network, trees, epochs, seed)
        course = encoder, epochs, seed, labels, trees, str(network)
        checkpoint = Checkpoint(
            database.path, sha256(repr(course).encode()).hexdigest(), fitter.optimizer
        )
        if resumed := checkpoint.restore():
            reporter.notice(f"Going on after epoch {resumed}, from {checkpoint.path}.")
        started = time.monotonic()
        for epoch in range(resumed, epochs):
            for share in fitter.epoch(epoch):
                reporter.progress("Training", epoch - resumed + share, epochs - resumed)
            checkpoint.save(epoch + 1)
            left = (time.monotonic() - started) / (epoch + 1 - resumed) * (epochs - epoch - 1)
            reporter.notice(
                f"Epoch {epoch + 1} of {epochs}: {measure} {accuracy(network, held_out):.1f} "
                f"on the held-out trees." + (f" About {left / 60:.0f} min left." * (left > 60))
            )
        score = accuracy(network, held_out)

    with database.writing("train neural") as connection:
        rows = [(neural_file.name, network_rows(network))]
        replace_model(connection, "neural", Provenance(seed, len(trees), files), rows)
    checkpoint.remove()
    return NeuralSummary(encoder, epochs, len(trees), len(held_out), measure, score)


def default_epochs(trees: Sequence[Parts]) -> int:
    """A treebank four times as large is read half as often: 5 times, if it has 160,000 words."""
    words = sum(len(tree.words) for tree in trees)
    return min(max(round(2000 / words**0.5), 2), 30)


@contextmanager
def _own_torch_settings(seed: int) -> Iterator[None]:
    """Seeds PyTorch and gives it every core, or $OMP_NUM_THREADS, and then puts both back."""
    threads, asked = torch.get_num_threads(), os.environ.get("OMP_NUM_THREADS", "")
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        torch.set_num_threads(
            int(asked) if asked.isdecimal() and int(asked) else cpu_count(only_physical_cores=True)
        )
        try:
            yield
        finally:
            torch.set_num_threads(threads)
