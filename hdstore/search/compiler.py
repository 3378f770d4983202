"""Turns a pattern into one SELECT over the node table.

A relation becomes an EXISTS, so that independent relations cost their sum and not their product.
It becomes a join where later parts need the nodes that it names, or where nothing follows it.
"""

import sqlite3
from dataclasses import dataclass, field
from itertools import count
from textwrap import indent

from hdstore.search.descriptions import Vocabulary, quoted
from hdstore.search.pattern import AnyOf, Condition, Link, Node, Not
from hdstore.search.relations import Place
from hdstore.search.start import choose_start


@dataclass(frozen=True)
class Query:
    """`sql` gives tree, node and is_word for each match, then the node of each of `names`."""

    sql: str
    names: tuple[str, ...]


@dataclass
class _Select:
    named: dict[str, Place]
    tables: list[str] = field(default_factory=list)
    tests: list[str] = field(default_factory=list)

    def body(self) -> str:
        # CROSS JOIN holds SQLite to the pattern's order, in which each table has a range of ids.
        tables = "\nCROSS JOIN ".join(self.tables)
        return f"FROM {tables}\nWHERE {self.conjunction()}"

    def conjunction(self) -> str:
        tests = "\nAND ".join(test for test in self.tests if test != "1") or "1"
        return indent(tests, "  ").lstrip()


def compile_pattern(
    pattern: Node, store: sqlite3.Connection | None = None, treebank: str | None = None
) -> Query:
    """Given the `store`, the query is fitted to its labels, words and indexes."""
    compiler = _Compiler(Vocabulary(store))
    select = _Select({})
    first = compiler.add_node(select, pattern, may_be_word=True)
    if store is not None:
        select.tables[0], tests = choose_start(store, pattern, first.alias)
        select.tests[:0] = tests
    if treebank is not None:
        trees = f"SELECT tree FROM sentences WHERE treebank = {quoted(treebank)}"
        select.tests.append(f"{first}.tree_id IN ({trees})")
    compiler.add_conditions(select, first, pattern.conditions, may_join=False)
    columns = [f"{first}.tree_id AS tree", f"{first}.id AS node", f"{first.is_word} AS is_word"]
    columns += [f'{place}.id AS "{name}"' for name, place in select.named.items()]
    order = f"{first}.id" if first.is_word in ("0", "1") else f"{first}.id, {first.is_word}"
    grouping = f"\nGROUP BY {order}" if select.named else ""
    sql = f"SELECT {', '.join(columns)}\n{select.body()}{grouping}\nORDER BY {order}"
    return Query(sql, tuple(select.named))


class _Compiler:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._numbers = count()

    def add_node(self, select: _Select, node: Node, may_be_word: bool) -> Place:
        if node.description is None:
            place = select.named[node.name or ""]
            if not may_be_word:
                select.tests.append(place.either("0", "1"))
            return place
        number = next(self._numbers)
        alias = f"n{number}"
        # Else SQLite may spend longer on a temporary index than on the search.
        select.tables.append(f"node AS {alias} NOT INDEXED")
        may_be_word &= node.may_be_word
        as_label = self._vocabulary.label_test(f"{alias}.label_id", node.description)
        as_word = may_be_word and self._vocabulary.word_test(f"{alias}.head_id", node.description)
        is_tag = f"{alias}.id = {alias}.last_id AND {alias}.stop > {alias}.start"
        as_word = as_word and (is_tag if as_word == "1" else f"{as_word} AND {is_tag}")
        if as_label and as_word:
            place = Place(alias, f"k{number}.is_word")
            select.tables.append(f"(SELECT 0 AS is_word UNION ALL SELECT 1) AS k{number}")
            select.tests += [f"({as_label} OR {as_word})", place.either(as_word, as_label)]
        else:
            place = Place(alias, "1" if as_word else "0")
            select.tests.append(as_word or as_label or "0")
        if node.name is not None:
            select.named[node.name] = place
        return place

    def add_conditions(
        self, select: _Select, place: Place, conditions: tuple[Condition, ...], may_join: bool
    ) -> None:
        for number, condition in enumerate(conditions, start=1):
            is_last = may_join and number == len(conditions)
            match condition:
                case Not(inner):
                    select.tests.append("NOT " + self._exists(select, place, inner))
                case AnyOf(alternatives):
                    tests = (self._exists(select, place, one) for one in alternatives)
                    select.tests.append("(" + "\nOR ".join(tests) + ")")
                case Link(relation, target) if is_last or _gives_names(target):
                    other = self.add_node(select, target, relation.b_may_be_word)
                    if not relation.a_may_be_word:
                        select.tests.append(place.either("0", "1"))
                    select.tests += relation.finds_b(place, other) + relation.holds(place, other)
                    self.add_conditions(select, other, target.conditions, is_last)
                case _:
                    select.tests.append(self._exists(select, place, (condition,)))

    def _exists(self, outer: _Select, place: Place, conditions: tuple[Condition, ...]) -> str:
        select = _Select(dict(outer.named))
        self.add_conditions(select, place, conditions, may_join=True)
        if not select.tables:
            return f"({select.conjunction()})"
        return "EXISTS (\n" + indent(f"SELECT 1 {select.body()}", "  ") + "\n)"


def _gives_names(node: Node) -> bool:
    return any(one.name and one.description for one in node.required())
