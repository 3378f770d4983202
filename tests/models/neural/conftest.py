"""Trained stores, made once. The tests that need them skip without the `neural` extra."""

import shutil

import pytest

import hdstore
from tests.models.neural.support import toy_treebank, write_encoder


@pytest.fixture(scope="session")
def encoder(tmp_path_factory):
    pytest.importorskip("transformers", reason="needs the neural extra")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMP_NUM_THREADS", "1")
        yield write_encoder(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="session")
def trained(encoder, empty_store, tmp_path_factory):
    """Gives the path of a trained store, whose encoder's folder is gone. Copy it to change it."""
    stores = {}

    def train(dependency=False):
        if dependency not in stores:
            folder = tmp_path_factory.mktemp("neural")
            (folder / "trees").write_text(toy_treebank(200, dependency))
            with hdstore.open(shutil.copy(empty_store, folder / "store.db")) as store:
                store.load(folder / "trees")
                store.train_neural(encoder=shutil.copytree(encoder, folder / "encoder"), epochs=12)
            shutil.rmtree(folder / "encoder")
            stores[dependency] = store.path
        return stores[dependency]

    return train


@pytest.fixture
def dependency():
    """Whether `store` is of dependency trees. A test's parameter of this name overrides it."""
    return False


@pytest.fixture
def store(trained, dependency, tmp_path):
    """A trained store, in the working folder of `cli`."""
    with hdstore.open(shutil.copy(trained(dependency), tmp_path / "hdstore.db")) as opened:
        yield opened
