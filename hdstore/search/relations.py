"""What each Tregex relation means, as SQL over two rows of the node table.

Ids run through a tree in preorder, so a node's descendants are the ids after its own, up to
`last_id`. A word has no row: it is its tag's row, with a flag.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Place:
    """A node of the pattern. `is_word` is SQL: 0, 1, or a column if it may be either."""

    alias: str
    is_word: str

    def __str__(self) -> str:
        return self.alias

    def either(self, for_word: str, for_node: str) -> str:
        known = {"1": for_word, "0": for_node}
        return known.get(self.is_word, f"iif({self.is_word}, {for_word}, {for_node})")


Tests = Callable[[Place, Place], list[str]]


@dataclass(frozen=True)
class Relation:
    """How `a` stands to `b`.

    `holds` is the whole meaning. `finds_b` and `finds_a` only add a range of ids in which to look
    for one, given the other, so that no relation reads beyond one tree.
    """

    holds: Tests
    finds_a: Tests = lambda a, b: []
    finds_b: Tests = lambda a, b: []
    a_may_be_word: bool = False
    b_may_be_word: bool = True
    b_is_child: bool = False

    def inverse(self) -> "Relation":
        return Relation(
            holds=lambda a, b: self.holds(b, a),
            finds_a=lambda a, b: self.finds_b(b, a),
            finds_b=lambda a, b: self.finds_a(b, a),
            a_may_be_word=self.b_may_be_word,
            b_may_be_word=self.a_may_be_word,
        )

    def where(self, more: Tests) -> "Relation":
        return replace(self, holds=lambda a, b: self.holds(a, b) + more(a, b))


def _root(a: Place) -> str:
    return f"(SELECT root_id FROM tree WHERE id = {a}.tree_id)"


def _end_of(node_id: str) -> str:
    return f"(SELECT last_id FROM node WHERE id = {node_id})"


def _within(a: Place, b: Place) -> list[str]:
    return [f"{b}.id BETWEEN {a}.id AND {a}.last_id"]


def _among_sisters(found: Place, given: Place) -> list[str]:
    return [f"{found}.id BETWEEN {given}.parent_id AND {_end_of(f'{given}.parent_id')}"]


def _at_left_edge(a: Place, b: Place) -> list[str]:
    between = f"SELECT 1 FROM node WHERE id BETWEEN {a}.id + 1 AND {b}.id AND slot > 1"
    return [f"{b}.start = {a}.start", f"NOT EXISTS ({between})"]


def _at_right_edge(a: Place, b: Place) -> list[str]:
    return [f"{b}.last_id = {a}.last_id"]


def _same_head(a: Place, b: Place) -> list[str]:
    return [f"{b}.head_node_id = {a}.head_node_id"]


_PARENT = Relation(
    holds=lambda a, b: [f"{a}.id = {b.either(f'{b}.id', f'{b}.parent_id')}"],
    finds_b=_within,
    b_is_child=True,
)
_ANCESTOR = Relation(
    holds=lambda a, b: [*_within(a, b), b.either("1", f"{b}.id != {a}.id")],
    finds_a=lambda a, b: [f"{a}.id BETWEEN {_root(b)} AND {b}.id"],
)
_SISTER = Relation(
    holds=lambda a, b: [f"{b}.parent_id = {a}.parent_id", f"{b}.slot != {a}.slot"],
    finds_a=_among_sisters,
    finds_b=lambda a, b: _among_sisters(b, a),
    b_may_be_word=False,
)
_BEFORE = Relation(
    holds=lambda a, b: [f"{b}.tree_id = {a}.tree_id", f"{b}.id > {a}.last_id"],
    finds_a=lambda a, b: [f"{a}.id BETWEEN {_root(b)} AND {b}.id"],
    finds_b=lambda a, b: [f"{b}.id <= {_end_of(_root(a))}"],
    a_may_be_word=True,
)
_SAME = Relation(
    holds=lambda a, b: [f"{b}.id = {a}.id", f"{b.is_word} = {a.is_word}"], a_may_be_word=True
)


def _nth_child(n: int) -> Relation:
    """Counts from the right if `n` is negative."""

    def is_nth(a: Place, b: Place) -> list[str]:
        if n == -1:
            return _at_right_edge(a, b)
        later = f"id BETWEEN {b}.id AND {a}.last_id AND parent_id = {a}.id"
        place = f"{b}.slot" if n > 0 else f"(SELECT count(*) FROM node WHERE {later})"
        return [f"{b.either('1', place)} = {abs(n)}"]

    relation = _PARENT.where(is_nth)
    if n == 1:
        return replace(relation, finds_b=lambda a, b: [f"{b}.id BETWEEN {a}.id AND {a}.id + 1"])
    return relation


# Spellings of a relation, spellings of its inverse, and its meaning.
_PAIRS = (
    ("<", ">", _PARENT),
    ("<,", ">,", _nth_child(1)),
    ("<- <` <'", ">- >` >'", _nth_child(-1)),
    ("<:", ">:", _nth_child(1).where(_at_right_edge)),
    ("<#", ">#", _PARENT.where(_same_head)),
    ("<<", ">>", _ANCESTOR),
    ("<<,", ">>,", _ANCESTOR.where(_at_left_edge)),
    ("<<- <<` <<'", ">>- >>` >>'", _ANCESTOR.where(_at_right_edge)),
    ("<<:", ">>:", _ANCESTOR.where(_at_right_edge).where(_at_left_edge)),
    ("<<#", ">>#", _ANCESTOR.where(_same_head)),
    ("$", "", _SISTER),
    ("$+ $.", "$- $,", _SISTER.where(lambda a, b: [f"{b}.id = {a}.last_id + 1"])),
    ("$++ $..", "$-- $,,", _SISTER.where(lambda a, b: [f"{b}.slot > {a}.slot"])),
    (".", ",", _BEFORE.where(lambda a, b: [f"{b}.start = {a}.stop"])),
    ("..", ",,", _BEFORE),
    ("==", "", _SAME),
)
_BY_SPELLING = {
    spelling: meaning
    for forward, backward, relation in _PAIRS
    for spellings, meaning in ((forward, relation), (backward, relation.inverse()))
    for spelling in spellings.split()
}


def find_relation(spelling: str) -> Relation | None:
    if numbered := re.fullmatch(r"([<>])(-?[1-9][0-9]{0,5})", spelling):
        relation = _nth_child(int(numbered[2]))
        return relation if numbered[1] == "<" else relation.inverse()
    return _BY_SPELLING.get(spelling)
