"""Trained stores, made once. Tests that change one take a copy."""

import shutil

import pytest

from hdstore.models.latent.training.train import train_latent
from hdstore.models.reranked.training import folds
from hdstore.models.reranked.training import train as reranker
from hdstore.resources import DATA
from hdstore.store.database import Database
from tests.store.support import load


def use_few_folds(patch):
    patch.setattr(folds, "FOLDS", 3)
    patch.setattr(reranker, "MOST_TUNING_FOLDS", 1)


@pytest.fixture(autouse=True)
def _few_folds(monkeypatch):
    use_few_folds(monkeypatch)


@pytest.fixture(scope="session")
def trained_sample(empty_store, tmp_path_factory):
    """The bundled sample, with two latent grammars of three rounds and a reranker."""
    path = shutil.copy(empty_store, tmp_path_factory.mktemp("trained") / "trained.db")
    with Database.open(path) as database:
        load(database, DATA / "sample.mrg")
        train_latent(database, grammars=2, rounds=3)
        with pytest.MonkeyPatch.context() as patch:
            use_few_folds(patch)
            reranker.train_reranker(database)
        yield database


@pytest.fixture
def trained_copy(trained_sample, tmp_path):
    """The same, as the store in the working folder of `cli`."""
    trained_sample.snapshot(tmp_path / "hdstore.db")
    with Database.open(tmp_path / "hdstore.db") as database:
        yield database


@pytest.fixture
def connection(trained_sample):
    with trained_sample.reading() as connection:
        yield connection
