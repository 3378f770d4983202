from contextlib import ExitStack
from random import Random

import pytest

from hdstore.models.markov.model import MarkovModel
from hdstore.store.sqlite.connections import driver


@pytest.fixture
def opened():
    """Gives a database's markov model, and a function that runs SQL on the same snapshot."""
    with ExitStack() as stack:

        def open_model(database, **options):
            connection = stack.enter_context(database.reading())
            return (
                MarkovModel(connection, **options),
                lambda *query: driver(connection).execute(*query).fetchall(),
            )

        yield open_model


@pytest.fixture
def random_treebank():
    """Trees over labels that get no marks."""

    def make(seed, trees=40, labels="AB", words=("fox", "Fox", "ran", "oak", "-LRB-", "-RRB-")):
        random = Random(seed)

        def subtree(depth):
            if depth == 0 or random.random() < 0.4:
                return f"({random.choice('xy')} {random.choice(words)})"
            children = " ".join(subtree(depth - 1) for _ in range(random.choice((1, 2, 2, 3))))
            return f"({random.choice(labels)} {children})"

        return "\n".join(f"(TOP {subtree(3)})" for _ in range(trees))

    return make
