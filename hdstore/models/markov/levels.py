"""The back-off levels, as the store has them, and their contexts' ids."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from math import inf
from sqlite3 import Connection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdstore.errors import StoreError

Integers = NDArray[np.signedinteger[Any]]


@cache
def multiplier(name: str) -> int:
    """A fixed odd 64-bit number. Stored context ids are made of these, so they never change."""
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "big", signed=True) | 1


def hashed(columns: Mapping[str, Integers], seed: int = 0) -> NDArray[np.int64]:
    """One number for each row. Two given rows collide with a chance of about one in 2**60."""
    result = np.full(len(next(iter(columns.values()))), seed, np.int64)
    for name, column in columns.items():
        result += column * np.int64(multiplier(name))
    return result


@dataclass(frozen=True)
class Level:
    id: int
    factor: str
    features: tuple[str, ...]
    lexical: bool  # whether the head word is a condition too
    counted_from: int | None

    @property
    def seed(self) -> int:
        return multiplier(f"level {self.id}")

    @property
    def conditions(self) -> tuple[str, ...]:
        return (*self.features, "head_word") if self.lexical else self.features

    def context_ids(self, events: Mapping[str, Integers]) -> NDArray[np.int64]:
        if not self.features:
            return np.full(len(events["outcome"]), self.seed, np.int64)
        return hashed({name: events[name] for name in self.features}, self.seed)

    def context_id(self, event: Mapping[str, int]) -> int:
        total = self.seed + sum(multiplier(name) * event[name] for name in self.features)
        return (total + 2**63) % 2**64 - 2**63


def check_settings(connection: Connection) -> None:
    """Refuses values with which the views would give no probabilities."""
    for name, value in connection.execute(
        "SELECT name, value FROM settings WHERE name GLOB 'markov_*' ORDER BY name"
    ):
        is_discount = name.endswith("_discount")
        if not isinstance(value, float) or not 0 <= value < (1 if is_discount else inf):
            raise StoreError(
                f"the setting {name} is {value!r}, and must be at least 0"
                f"{' and below 1' * is_discount}; "
                "change its row of `settings` with `hdstore sql --write`"
            )
    query = "SELECT count(*), total(value) FROM settings WHERE name GLOB 'markov_class_[0-5]'"
    depths, total = connection.execute(query).fetchone()
    if depths < 6 or not total:
        raise StoreError(
            "the settings markov_class_0 to markov_class_5 must all exist, and not all be 0; "
            "`hdstore rebuild` puts back missing ones"
        )


def read_levels(connection: Connection) -> dict[str, list[Level]]:
    """Each factor's levels, most specific first."""
    factors: dict[str, list[Level]] = {}
    for level_id, factor, features, lexical, counted_from in connection.execute(
        "SELECT id, factor, features, lexical, counted_from FROM markov_level ORDER BY id"
    ):
        level = Level(level_id, factor, tuple(features.split()), bool(lexical), counted_from)
        factors.setdefault(factor, []).append(level)
    return factors
