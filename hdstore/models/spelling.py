"""What the models know of a word's letters: its lower-cased form, its shape and its casing."""

from collections.abc import Iterable
from sqlite3 import Connection
from typing import NamedTuple

from hdstore.resources import query_text
from hdstore.store.loading.vocabulary import word_shape_parameters

# Stored counts name a casing by its place here.
CASINGS = ("lower", "capital", "upper", "mixed")


class Spelling(NamedTuple):
    folded: str
    shape: str
    casing: str


def spellings(connection: Connection, words: Iterable[str]) -> list[Spelling]:
    """Of each normalized word, as queries/lookups/word_shapes.sql has it."""
    rows = connection.execute(query_text("lookups/word_shapes"), word_shape_parameters(words))
    return [Spelling(*row[1:]) for row in rows]
