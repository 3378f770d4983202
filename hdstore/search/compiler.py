"""Turns a pattern into the FROM and WHERE of one SELECT.

A relation becomes an EXISTS, so that independent relations cost their sum and not their product.
It becomes a join where later parts need the nodes that it names, or where nothing follows it.
"""

from __future__ import annotations

from collections.abc import Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from itertools import accumulate, count
from textwrap import indent

from hdstore.search.descriptions import quoted
from hdstore.search.pattern import (
    ANY,
    AnyOf,
    Capture,
    Condition,
    Has,
    HasTextOf,
    IsRoot,
    Link,
    Maybe,
    Node,
    Not,
    allows_word,
    given,
    used,
)
from hdstore.search.relations import SAME, Place
from hdstore.search.tables import Tables

_DEEP = 5  # levels of brackets


@dataclass
class Select:
    """Every test is true or false, and never NULL, so that NOT means what it says."""

    named: dict[str, Place] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)  # the SQL for each one's value
    joins: list[str] = field(default_factory=list)
    tests: list[str] = field(default_factory=list)

    def inner(self) -> Select:
        return Select(dict(self.named), dict(self.variables))

    def join(self, table: str) -> None:
        # CROSS JOIN holds SQLite to the pattern's order, in which each table has a range of ids.
        self.joins.append(f"{'CROSS JOIN' if self.joins else 'FROM'} {table}")

    def left_join(self, table: str) -> None:
        self.joins = self.joins or ["FROM (SELECT 1)"]
        self.joins.append(f"LEFT JOIN {table}")

    def conjunction(self) -> str:
        tests = dict.fromkeys(test for test in self.tests if test != "1")
        return indent("\nAND ".join(tests) or "1", "  ").lstrip()

    def sql(self, columns: str) -> str:
        return "\n".join((f"SELECT {columns}", *self.joins, f"WHERE {self.conjunction()}"))


class Compiler:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.parts: list[str] = []  # common table expressions that the SQL refers to
        self._numbers = count()

    def add_node(self, select: Select, node: Node, may_be_word: bool = True) -> Place:
        """Joins a row that fits the node's description."""
        if node.description is None:
            place = select.named[node.name or ""]
            # A name that was given in an alternative, or optionally, may have no node.
            select.tests += [f"{place}.id IS NOT NULL", place.either(str(int(may_be_word)), "1")]
            return place
        number, tables = next(self._numbers), self.tables
        alias = f"n{number}"
        select.join(tables.source(alias))
        as_label = tables.as_label(alias, node.description)
        may_be_word &= tables.has_words and allows_word(node.conditions)
        as_word = may_be_word and tables.as_word(alias, node.description)
        if as_label and as_word:
            place = Place(alias, f"k{number}.is_word", tables)
            select.join(f"(SELECT 0 AS is_word UNION ALL SELECT 1) AS k{number}")
            either = "1" if as_label == "1" else f"({as_label} OR {as_word})"
            select.tests += [either, place.either(as_word, as_label)]
        else:
            place = Place(alias, "1" if as_word else "0", tables)
            select.tests.append(as_word or as_label or "0")
        if node.name is not None:
            select.named[node.name] = place
        return place

    def add_link(self, select: Select, place: Place, link: Link) -> Place:
        """Joins the link's target, but not yet the conditions on that."""
        relation, target = link.relation, link.target
        if relation is SAME and target.description is not None:
            if target.description != ANY:
                select.tests.append(self.tables.fits(place, target.description))
            if target.name is not None:
                select.named[target.name] = place
            return place
        other = self.add_node(select, target, relation.b_may_be_word)
        if not relation.a_may_be_word:
            select.tests.append(place.either("0", "1"))
        select.tests += relation.finds_b(place, other) + relation.holds(place, other)
        return other

    def add_conditions(
        self,
        select: Select,
        place: Place,
        conditions: Sequence[Condition],
        wanted: AbstractSet[str] = frozenset(),
        may_repeat: bool = False,
    ) -> None:
        """Leaves the `wanted` names in `select`. If rows `may_repeat`, the last link is a join."""
        for number, condition in enumerate(conditions):
            rest = conditions[number + 1 :]
            needed = wanted | used(rest)
            kept = [name for name in given([condition]) if name in needed]
            if kept and not may_repeat and wanted.isdisjoint(given([condition, *rest])):
                select.tests.append(self._exists(select, place, (condition, *rest)))
                return
            match condition:
                case Link(_, target) if kept or (may_repeat and not rest):
                    other = self.add_link(select, place, condition)
                    is_last = may_repeat and not rest
                    self.add_conditions(select, other, target.conditions, needed, is_last)
                case Link():
                    select.tests.append(self._exists(select, place, (condition,)))
                case Not(inner):
                    select.tests.append("NOT " + self._exists(select, place, inner))
                case AnyOf(alternatives) if kept:
                    self._add_choice(select, place, alternatives, kept, is_optional=False)
                case AnyOf(alternatives):
                    tests = (self._exists(select, place, one) for one in alternatives)
                    select.tests.append("(" + "\nOR ".join(tests) + ")")
                case Maybe(inner) if kept:
                    self._add_choice(select, place, (inner,), kept, is_optional=True)
                case IsRoot():
                    select.tests.append(self.tables.is_root(place))
                case Has(attribute, description):
                    select.tests.append(self.tables.has(place, attribute, description) or "0")
                case HasTextOf(name, as_category):
                    attribute = "category" if as_category else "text"
                    texts = (self.tables.value(p, attribute) for p in (place, select.named[name]))
                    select.tests.append(" IS ".join(texts))
                case Capture():
                    self._add_capture(select, place, condition)

    def _exists(self, outer: Select, place: Place, conditions: Sequence[Condition]) -> str:
        select = outer.inner()
        self.add_conditions(select, place, conditions, may_repeat=True)
        if not select.joins:
            return f"({select.conjunction()})"
        return f"EXISTS {self._subquery(select.sql('1'))}"

    def _subquery(self, sql: str) -> str:
        """A deep one is set apart under a name, since SQLite before 3.46 parses only so deep.

        It still sees the rows around the place where it is used.
        """
        if max(accumulate((char == "(") - (char == ")") for char in sql)) < _DEEP:
            return enclosed(sql)
        name = f"part_{len(self.parts) + 1}"
        self.parts.append(f"{name} AS {enclosed(sql)}")
        return f"(SELECT * FROM {name})"

    def _add_capture(self, select: Select, place: Place, capture: Capture) -> None:
        value = self.tables.value(place, capture.attribute)
        if capture.regex is not None:
            value = f"regexp_group({quoted(capture.regex)}, {value}, {capture.group})"
        if earlier := select.variables.get(capture.variable):
            select.tests.append(f"({earlier} IS NULL OR {earlier} IS {value})")
        select.variables[capture.variable] = value

    def _add_choice(
        self,
        select: Select,
        place: Place,
        alternatives: Sequence[Sequence[Condition]],
        names: Sequence[str],
        is_optional: bool,
    ) -> None:
        """Joins a row for each way in which an alternative gives the names.

        SQLite has no LATERAL join, so the ways are gathered into JSON, and spread out again.
        """
        ways = []
        for conditions in alternatives:
            way = select.inner()
            self.add_conditions(way, place, conditions, set(names))
            values = []
            for name in names:
                one = way.named.get(name)
                values += (
                    [f"{one}.id", one.is_word] if one else [way.variables.get(name, "NULL"), "0"]
                )
            ways.append(way.sql(f"json_array({', '.join(values)}) AS way"))
        union = self._subquery("\nUNION ALL\n".join(ways))
        choice = f"c{next(self._numbers)}"
        table = f"json_each({enclosed(f'SELECT json_group_array(way) FROM {union}')}) AS {choice}"
        (select.left_join if is_optional else select.join)(table)
        for number, name in enumerate(names):
            value, is_word = (
                f"json_extract({choice}.value, '$[{2 * number + n}]')" for n in (0, 1)
            )
            if name.startswith("%"):
                select.variables[name] = f"coalesce({value}, {select.variables.get(name, 'NULL')})"
                continue
            alias = f"n{next(self._numbers)}"
            is_it = f"{alias}.tree_id = {place}.tree_id AND {alias}.id = {value}"
            select.left_join(f"{self.tables.source(alias)} ON {is_it}")
            select.named[name] = Place(
                alias, is_word if self.tables.has_words else "0", self.tables
            )


def enclosed(sql: str) -> str:
    return f"(\n{indent(sql, '  ')}\n)"
