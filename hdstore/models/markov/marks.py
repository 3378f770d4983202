"""Symbols: labels with the marks that tell their uses apart (Klein and Manning 2003)."""

import re
from collections.abc import Callable
from functools import cache, lru_cache, partial
from sqlite3 import Connection
from typing import NamedTuple

from hdstore.errors import StoreError
from hdstore.resources import DATA
from hdstore.trees.tree import ROOT

_TESTS = ("has", "lacks", "word", "under")
_CACHED_SYMBOLS = 1 << 15


class Symbol(NamedTuple):
    label: str
    marks: str
    is_tag: bool


class _Mark(NamedTuple):
    name: str
    labels: re.Pattern[str]
    test: str
    values: frozenset[str]


_MarksFor = Callable[[str], list[_Mark]]


def shipped_marks() -> list[tuple[object, ...]]:
    """The rows of `markov_mark` that a store starts with."""
    lines = (DATA / "english.marks").read_text(encoding="utf-8").splitlines()
    rules = [line.split() for line in lines if line and not line.startswith("#")]
    return [(number, *rule[:3], " ".join(rule[3:])) for number, rule in enumerate(rules, 1)]


class Marks:
    """The marks that a store counts with."""

    def __init__(self, connection: Connection) -> None:
        rows = connection.execute("SELECT name, labels, test, items FROM markov_mark ORDER BY id")
        marks = [_mark(*map(str, row)) for row in rows.fetchall()]
        marks_for = cache(
            lambda label: [one for one in marks if label != ROOT and one.labels.fullmatch(label)]
        )
        # Cached methods would make a cycle, and a load runs with the collector paused.
        self.phrase_symbol = lru_cache(_CACHED_SYMBOLS)(partial(_phrase_symbol, marks_for))
        self.tag_symbol = lru_cache(_CACHED_SYMBOLS)(partial(_tag_symbol, marks_for))


def _phrase_symbol(marks_for: _MarksFor, label: str, children: tuple[str, ...]) -> Symbol:
    marks = (
        mark.name
        for mark in marks_for(label)
        if mark.test == ("lacks" if mark.values.isdisjoint(children) else "has")
    )
    return Symbol(label, " ".join(marks), is_tag=False)


def _tag_symbol(marks_for: _MarksFor, tag: str, folded_word: str, parent: str) -> Symbol:
    tested = {"word": folded_word, "under": parent}
    marks = (one.name for one in marks_for(tag) if tested.get(one.test) in one.values)
    return Symbol(tag, " ".join(marks), is_tag=True)


def _mark(name: str, labels: str, test: str, items: str) -> _Mark:
    try:
        if test in _TESTS:
            return _Mark(name, re.compile(labels), test, frozenset(items.split()))
        problem = f"its test is {test!r}, and must be one of {', '.join(_TESTS)}"
    except re.error as error:
        problem = f"its labels are no regular expression ({error})"
    raise StoreError(f"the mark {name} of markov_mark cannot be used: {problem}. Mend that row")
