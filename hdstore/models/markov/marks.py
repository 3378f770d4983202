"""Symbols: labels with the marks that tell their uses apart."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from hdstore.resources import DATA


class Symbol(NamedTuple):
    label: str
    marks: str
    is_tag: bool


class _Mark(NamedTuple):
    name: str
    test: str
    values: frozenset[str]


@cache
def _lines() -> list[list[str]]:
    lines = (DATA / "english.marks").read_text(encoding="utf-8").splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]


@cache
def _marks_for(label: str) -> list[_Mark]:
    return [
        _Mark(name, test, frozenset(values))
        for name, pattern, test, *values in _lines()
        if re.fullmatch(pattern, label)
    ]


@lru_cache(maxsize=1 << 15)
def phrase_symbol(label: str, children: tuple[str, ...]) -> Symbol:
    marks = (
        mark.name
        for mark in _marks_for(label)
        if mark.test == ("lacks" if mark.values.isdisjoint(children) else "has")
    )
    return Symbol(label, " ".join(marks), is_tag=False)


@lru_cache(maxsize=1 << 15)
def tag_symbol(tag: str, folded_word: str, parent: str) -> Symbol:
    tested = {"word": folded_word, "under": parent}
    marks = (mark.name for mark in _marks_for(tag) if tested.get(mark.test) in mark.values)
    return Symbol(tag, " ".join(marks), is_tag=True)
