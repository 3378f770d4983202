"""Finds counted sentences that show the words and rule of a factor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from hdstore.parser.results import Factor
from hdstore.store.database import Database
from hdstore.store.querying.sql import run_sql
from hdstore.text.words import normalize
from hdstore.trees.tree import ROOT

_CANDIDATES = 40  # the shortest of these are shown, so that a frequent word costs no more
_SHOWN = 3
_DEPENDENCY_KEYS = ("slot", "dependent_label", "dependent")
_KEYS = ("label", "rule", "head", *_DEPENDENCY_KEYS)

_OCCURRENCES = """
SELECT found.treebank, found.tree, tree.sentence, phrase.start, phrase.stop, head.start, {dependent}
FROM (SELECT treebank, tree, node FROM {view} WHERE {tests} LIMIT {limit}) AS found
CROSS JOIN tree ON tree.id = found.tree
CROSS JOIN node ON node.id = found.node
CROSS JOIN node AS phrase ON phrase.id = node.{phrase}
CROSS JOIN node AS head ON head.id = phrase.head_node_id
GROUP BY found.tree
ORDER BY tree.length, found.tree
"""
_OF_DEPENDENCY = {
    "view": "dependencies",
    "phrase": "parent_id",
    "dependent": "(SELECT start FROM node AS tag WHERE tag.id = node.head_node_id)",
}
_OF_RULE = {"view": "rule_events", "phrase": "id", "dependent": "NULL"}


@dataclass(frozen=True)
class Example:
    """A sentence, with the phrase that was counted and the positions of the factor's words."""

    treebank: str
    tree: int
    words: tuple[str, ...]
    phrase: range
    marked: frozenset[int]


ExampleFinder = Callable[[Factor], tuple[Example, ...]]


def example_keys(factor: Factor) -> dict[str, str | int]:
    """What an example must have, as columns of `rule_events` or `dependencies`."""
    if factor.rule is None and factor.head is None:
        return {}
    keys: dict[str, str | int] = {"label": ROOT} if factor.view.startswith("ptop") else {}
    for column in _KEYS:
        if (value := getattr(factor, column)) is not None:
            keys[column] = normalize(value) if column in ("head", "dependent") else value
    return keys


def example_finder(db: Database) -> ExampleFinder:
    @cache
    def find(keys: tuple[tuple[str, str | int], ...]) -> tuple[Example, ...]:
        given = dict(keys)
        shape = _OF_DEPENDENCY if given.keys() & _DEPENDENCY_KEYS else _OF_RULE
        tests = " AND ".join(f"{column} = :{column}" for column in given)
        rows = run_sql(db, _OCCURRENCES.format(**shape, tests=tests, limit=_CANDIDATES), given)
        return tuple(
            Example(
                treebank,
                tree,
                tuple(sentence.split(" ")),
                range(start, stop),
                frozenset(
                    at for at in (head if "head" in given else None, dependent) if at is not None
                ),
            )
            for treebank, tree, sentence, start, stop, head, dependent in rows[:_SHOWN]
        )

    return lambda factor: find(tuple(keys.items())) if (keys := example_keys(factor)) else ()
