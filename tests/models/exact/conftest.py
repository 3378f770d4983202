from contextlib import ExitStack
from random import Random

import pytest

from tests.models.exact.oracle import HEADS, random_treebank


@pytest.fixture
def connect():
    """Opens a snapshot of a database, which lasts until the test ends."""
    with ExitStack() as stack:
        yield lambda database: stack.enter_context(database.reading())


@pytest.fixture
def telescope(make_database, examples):
    return make_database(examples / "telescope.trees", heads=examples / "telescope.heads")


@pytest.fixture
def random_store(make_database, tmp_path):
    """A treebank and its store. Odd seeds have open tags and several unknown-word classes."""

    def make(seed):
        treebank = random_treebank(Random(seed))
        heads = tmp_path / "random.heads"
        heads.write_text(HEADS)
        database = make_database("\n".join(map(str, treebank)), heads=heads, empties=True)
        if seed % 2:
            with database.writing("test") as connection:
                connection.exec_driver_sql(
                    "UPDATE settings SET value = iif(name = 'exact_rare_count', 9, 2) WHERE name "
                    "IN ('exact_rare_count', 'exact_class_words', 'exact_open_tag_words')"
                )
        return treebank, database

    return make
