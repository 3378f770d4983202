"""The back-off levels, as the store has them, and their contexts' ids."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from sqlite3 import Connection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdstore.errors import StoreError
from hdstore.models.settings import DISCOUNT, STRENGTH
from hdstore.resources import query_text

Integers = NDArray[np.signedinteger[Any]]

# The parser expects the other factors' levels as they are shipped.
_EDITABLE = ("head", "sibling", "upos", "tag", "word", "casing", "valency", "marker")
_SPARE = {"tag": ("reach", "brackets"), "word": ("parent", "reach", "brackets")}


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
        (DISCOUNT if name.endswith("_discount") else STRENGTH).require(name, value)
    query = "SELECT count(*), total(value) FROM settings WHERE name GLOB 'markov_class_[0-5]'"
    depths, total = connection.execute(query).fetchone()
    if depths < 6 or not total:
        raise StoreError(
            "the settings markov_class_0 to markov_class_5 must all exist, and not all be 0; "
            "`hdstore rebuild` puts back missing ones"
        )


def shipped_levels(connection: Connection, dependencies: bool) -> list[tuple[Any, ...]]:
    """The rows of `markov_level` that a store starts with, for its kind of tree."""
    name = "dependency_levels" if dependencies else "markov_levels"
    return sorted(connection.execute(query_text(f"counts/{name}")))


def are_for_dependencies(levels: Mapping[str, object]) -> bool:
    return "tagger_upos" in levels


def read_levels(connection: Connection) -> dict[str, list[Level]]:
    """Each factor's levels, most specific first. Refuses edits that cannot be counted."""
    factors = _by_factor(connection.execute("SELECT * FROM markov_level ORDER BY id"))
    shipped = _by_factor(shipped_levels(connection, are_for_dependencies(factors)))
    if factors and (problem := next(_problems(factors, shipped), "")):
        raise StoreError(
            f"markov_level: {problem}. Mend it, or delete all its rows to get hdstore's back; "
            "then run `hdstore rebuild`"
        )
    return factors


def _by_factor(rows: Iterable[tuple[Any, ...]]) -> dict[str, list[Level]]:
    factors: dict[str, list[Level]] = {}
    for level_id, factor, features, lexical, counted_from, *_ in rows:
        level = Level(level_id, factor, tuple(str(features).split()), bool(lexical), counted_from)
        factors.setdefault(factor, []).append(level)
    return factors


def _problems(factors: dict[str, list[Level]], shipped: dict[str, list[Level]]) -> Iterator[str]:
    """A factor's events carry the conditions of its shipped levels, and those of `_SPARE`."""
    for factor in sorted(factors.keys() ^ shipped.keys()):
        yield f"the factor {factor} {'is unknown' if factor in factors else 'has no level'}"
    for factor, levels in factors.items():
        if factor not in _EDITABLE and levels != shipped[factor]:
            yield f"the levels of the factor {factor} cannot be changed"
        known = {name for level in shipped[factor] for name in level.conditions}
        known.update(() if are_for_dependencies(factors) else _SPARE.get(factor, ()))
        above: dict[int | None, set[str]] = {None: known}
        for level in levels:
            if unknown := sorted(set(level.conditions) - known):
                yield f"level {level.id} cannot have {unknown[0]}, only {', '.join(sorted(known))}"
            if len(set(level.conditions)) < len(level.conditions):
                yield f"level {level.id} names a feature twice"
            if factor == "word" and "tag" not in level.features:
                yield f"level {level.id} must have the feature tag"
            source = above.get(level.counted_from)
            if source is None or not source.issuperset(level.conditions):
                yield f"level {level.id} must count from a level above it with all its conditions"
            above[level.id] = set(level.conditions)
