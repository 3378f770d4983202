"""Trained stores, made once. Tests that change one take a copy."""

import shutil

import pytest

from hdstore.resources import DATA
from hdstore.store.database import Database
from hdstore.store.loading import load
from hdstore.training.latent import train_latent
from hdstore.training.reranker import train_reranker


@pytest.fixture(scope="session")
def trained_sample(empty_store, tmp_path_factory):
    """The bundled sample, with two latent grammars of three rounds and a reranker."""
    path = shutil.copy(empty_store, tmp_path_factory.mktemp("trained") / "trained.db")
    with Database.open(path) as database:
        load(database, DATA / "sample.mrg")
        train_latent(database, grammars=2, rounds=3)
        train_reranker(database)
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
