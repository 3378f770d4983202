"""What each Tregex relation means, as SQL over two rows of a table of nodes.

Ids run through a tree in preorder, so a node's descendants are the ids after its own, up to
`last_id`. A word has no row: it is its tag's row, with a flag.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hdstore.search.pattern import Description
    from hdstore.search.tables import Tables


@dataclass(frozen=True)
class Place:
    """A node of the pattern. `is_word` is SQL: 0, 1, or an expression if it may be either."""

    alias: str
    is_word: str
    tables: Tables

    def __str__(self) -> str:
        return self.alias

    def either(self, for_word: str, for_node: str) -> str:
        if for_word == for_node:
            return for_node
        known = {"1": for_word, "0": for_node}
        return known.get(self.is_word, f"iif({self.is_word}, {for_word}, {for_node})")

    @property
    def root_id(self) -> str:
        return self.tables.root_id(f"{self}.tree_id")

    def first(self, column: str, rest: str) -> str:
        """A subquery over the same table of nodes."""
        return f"(SELECT {column} FROM {self.tables.node} WHERE {rest})"


Tests = Callable[[Place, Place], list[str]]


def _nothing(a: Place, b: Place) -> list[str]:
    return []


@dataclass(frozen=True)
class Relation:
    """How `a` stands to `b`.

    `holds` with `finds_b`, or with `finds_a`, is the whole meaning. Those two say where to look
    for one node, given the other, so that no relation reads beyond one tree.
    """

    holds: Tests
    finds_a: Tests = _nothing
    finds_b: Tests = _nothing
    a_may_be_word: bool = False
    b_may_be_word: bool = True
    b_is_child: bool = False
    through: Description | None = None  # what the nodes of a chain must fit

    def inverse(self) -> Relation:
        if self is SAME:
            return self
        return Relation(
            holds=lambda a, b: self.holds(b, a),
            finds_a=lambda a, b: self.finds_b(b, a),
            finds_b=lambda a, b: self.finds_a(b, a),
            a_may_be_word=self.b_may_be_word,
            b_may_be_word=self.a_may_be_word,
            through=self.through,
        )

    def where(self, more: Tests) -> Relation:
        return replace(self, holds=lambda a, b: self.holds(a, b) + more(a, b))


def _end_of(a: Place, node_id: str) -> str:
    return a.first("last_id", f"id = {node_id}")


def _leaf_before(a: Place) -> str:
    return a.first("id", f"id < {a}.id AND id = last_id ORDER BY id DESC LIMIT 1")


def _leaf_after(a: Place) -> str:
    return a.first("id", f"id > {a}.last_id AND id = last_id ORDER BY id LIMIT 1")


def _within(a: Place, b: Place) -> list[str]:
    return [f"{b}.id BETWEEN {a}.id AND {a}.last_id"]


def _up_to(a: Place, b: Place) -> list[str]:
    return [f"{a}.id BETWEEN {b.root_id} AND {b}.id"]


def _in_tree(found: Place, given: Place) -> list[str]:
    return [found.tables.in_tree(found, f"{given}.tree_id")]


def _from_parent(found: Place, given: Place, last: str) -> list[str]:
    """A root's parent is 0, which must not open the range to every earlier tree."""
    return [f"{found}.id BETWEEN nullif({given}.parent_id, 0) AND {last}"]


def _among_sisters(found: Place, given: Place) -> list[str]:
    return _from_parent(found, given, _end_of(given, f"{given}.parent_id"))


def _at_left_edge(a: Place, b: Place) -> list[str]:
    between = a.first("1", f"id BETWEEN {a}.id + 1 AND {b}.id AND slot > 1")
    return [f"{b}.start = {a}.start", f"NOT EXISTS {between}"]


def _at_right_edge(a: Place, b: Place) -> list[str]:
    return [f"{b}.last_id = {a}.last_id"]


def _same_head(a: Place, b: Place) -> list[str]:
    return [f"{b}.head_node_id = {a}.head_node_id"]


def _is_parent(a: Place, b: Place) -> str:
    return f"{a}.id = {b.either(f'{b}.id', f'{b}.parent_id')}"


def _is_same(a: Place, b: Place) -> list[str]:
    return [f"{b}.id = {a}.id", "1" if a.is_word == b.is_word else f"{b.is_word} = {a.is_word}"]


def _is_parent_or_same(a: Place, b: Place) -> list[str]:
    return [f"({a.either('0', _is_parent(a, b))} OR {' AND '.join(_is_same(a, b))})"]


SAME = Relation(_is_same, a_may_be_word=True)
PARENT = Relation(lambda a, b: [_is_parent(a, b)], finds_b=_within, b_is_child=True)
_PARENT_OR_SAME = Relation(
    holds=_is_parent_or_same,
    finds_a=lambda a, b: [f"{a}.id IN ({b}.id, {b}.parent_id)"],
    finds_b=_within,
    a_may_be_word=True,
)
_ANCESTOR = Relation(
    holds=lambda a, b: [*_within(a, b), b.either("1", f"{b}.id != {a}.id")], finds_a=_up_to
)
_OVER_LEAF = _ANCESTOR.where(
    lambda a, b: [f"{b}.id = {b}.last_id", b.either("1", f"{b}.start = {b}.stop")]
)
_SISTER = Relation(
    holds=lambda a, b: [f"{b}.parent_id = {a}.parent_id", f"{b}.slot != {a}.slot"],
    finds_a=_among_sisters,
    finds_b=lambda a, b: _among_sisters(b, a),
    b_may_be_word=False,
)
_LEFT_SISTER = replace(
    _SISTER.where(lambda a, b: [f"{b}.slot > {a}.slot"]),
    finds_a=lambda a, b: _from_parent(a, b, f"{b}.id"),
)
_NEXT_LEFT_SISTER = replace(
    _LEFT_SISTER.where(lambda a, b: [f"{b}.id = {a}.last_id + 1"]), finds_b=_nothing
)
_BEFORE = Relation(
    holds=lambda a, b: [f"{b}.tree_id = {a}.tree_id", f"{b}.id > {a}.last_id"],
    finds_a=_up_to,
    finds_b=lambda a, b: [f"{b}.id <= {_end_of(a, a.root_id)}"],
    a_may_be_word=True,
)
_JUST_BEFORE = replace(
    _BEFORE,
    finds_a=lambda a, b: [*_up_to(a, b), f"{a}.stop = {b}.start", f"{b}.id <= {_leaf_after(a)}"],
    finds_b=lambda a, b: [f"{b}.id <= {_leaf_after(a)}"],
)
IN_SAME_TREE = Relation(_nothing, _in_tree, lambda a, b: _in_tree(b, a), a_may_be_word=True)


def nth_child(n: int) -> Relation:
    """Counts from the right if `n` is negative."""

    def is_nth(a: Place, b: Place) -> list[str]:
        if n == -1:
            return _at_right_edge(a, b)
        later = a.first("count(*)", f"id BETWEEN {b}.id AND {a}.last_id AND parent_id = {a}.id")
        return [f"{b.either('1', f'{b}.slot' if n > 0 else later)} = {abs(n)}"]

    relation = PARENT.where(is_nth)
    if n == 1:
        return replace(relation, finds_b=lambda a, b: [f"{b}.id BETWEEN {a}.id AND {a}.id + 1"])
    return relation


def last_of_children(n: int) -> Relation:
    return nth_child(n).where(_at_right_edge)


def _nth_leaf(n: int) -> Relation:
    def is_nth(a: Place, b: Place) -> list[str]:
        # Empty constituents are leaves too. The test of words alone spares most of the counting.
        if n > 0:
            words, span = f"{b}.stop - {a}.start", f"{a}.id AND {b}.id"
        else:
            words, span = f"{a}.stop - {b}.start", f"{b}.id AND {a}.last_id"
        leaves = a.first("count(*)", f"id BETWEEN {span} AND id = last_id")
        return [f"{words} <= {abs(n)}", f"{leaves} = {abs(n)}"]

    return _OVER_LEAF.where(is_nth)


def _dominates_through(through: Description) -> Relation:
    def is_unbroken(a: Place, b: Place) -> list[str]:
        step = a.tables.place("step")
        above = f"step.id BETWEEN {a}.id + 1 AND {b.either(f'{b}.id', f'{b}.id - 1')}"
        breaks = f"step.last_id >= {b}.id AND NOT ({a.tables.fits(step, through)})"
        return [f"NOT EXISTS (SELECT 1 FROM {a.tables.node} AS step WHERE {above} AND {breaks})"]

    return replace(_ANCESTOR.where(is_unbroken), through=through)


def _precedes_through(through: Description) -> Relation:
    """Walks from one node to all that start just after it, and on from each that fits."""

    def reached(found: Place, given: Place, first: str, inward: str, onward: str) -> list[str]:
        tables = given.tables
        fits = (tables.fits(Place("step", is_word, tables), through) for is_word in "01")
        rows = f"FROM reached CROSS JOIN {tables.node} AS step ON step.id = reached.id"
        return [
            f"{found}.id IN (\n"
            f"  WITH RECURSIVE reached (id) AS (\n"
            f"    SELECT {first}\n"
            f"    UNION SELECT {inward.format(rows)}\n"
            f"    UNION SELECT {onward} {rows}\n"
            f"      WHERE step.tree_id = {given}.tree_id AND ({' OR '.join(fits)})\n"
            f"  )\n"
            f"  SELECT id FROM reached\n)"
        ]

    def finds_b(a: Place, b: Place) -> list[str]:
        first_child = "step.id + 1 {} WHERE step.id < step.last_id"
        return reached(b, a, f"{a}.last_id + 1", first_child, "step.last_id + 1")

    def finds_a(a: Place, b: Place) -> list[str]:
        parent = f"step.parent_id {{}} WHERE step.last_id = {_end_of(a, 'step.parent_id')}"
        return reached(a, b, _leaf_before(b), parent, _leaf_before(replace(a, alias="step")))

    def holds(a: Place, b: Place) -> list[str]:
        return [f"{b}.tree_id = {a}.tree_id"]

    return Relation(holds, finds_a, finds_b, a_may_be_word=True, through=through)


# Spellings of a relation, spellings of its inverse, and its meaning.
_PAIRS = (
    ("<", ">", PARENT),
    ("<=", "", _PARENT_OR_SAME),
    ("<,", ">,", nth_child(1)),
    ("<- <` <'", ">- >` >'", nth_child(-1)),
    ("<:", ">:", last_of_children(1)),
    ("<#", ">#", PARENT.where(_same_head)),
    ("<<", ">>", _ANCESTOR),
    ("<<,", ">>,", _ANCESTOR.where(_at_left_edge)),
    ("<<- <<` <<'", ">>- >>` >>'", _ANCESTOR.where(_at_right_edge)),
    ("<<:", ">>:", _ANCESTOR.where(_at_right_edge).where(_at_left_edge)),
    ("<<#", ">>#", _ANCESTOR.where(_same_head)),
    ("<<<", "", _OVER_LEAF),
    ("<<<-", "", _nth_leaf(-1)),
    ("$", "", _SISTER),
    ("$+ $.", "$- $,", _NEXT_LEFT_SISTER),
    ("$++ $..", "$-- $,,", _LEFT_SISTER),
    (".", ",", _JUST_BEFORE),
    ("..", ",,", _BEFORE),
    ("==", "", SAME),
    (":", "", IN_SAME_TREE),
)
BY_SPELLING = {
    spelling: meaning
    for forward, backward, relation in _PAIRS
    for spellings, meaning in ((forward, relation), (backward, relation.inverse()))
    for spelling in spellings.split()
}
NUMBERED: dict[str, Callable[[int], Relation]] = {
    "<": nth_child,
    ">": lambda n: nth_child(n).inverse(),
    "<<<": _nth_leaf,
}
CHAINS: dict[str, Callable[[Description], Relation]] = {
    "<+": _dominates_through,
    ">+": lambda through: _dominates_through(through).inverse(),
    ".+": _precedes_through,
    ",+": lambda through: _precedes_through(through).inverse(),
}
