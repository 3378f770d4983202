"""A pattern, once read. Tregex and Semgrex both become these nodes and conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hdstore.search.relations import SAME, Relation


@dataclass(frozen=True)
class Description:
    """Which texts fit. With nothing listed, any does.

    A category is a label less its function tags and indices: NP is that of NP-SBJ-1.
    """

    texts: tuple[str, ...] = ()
    regexes: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    category_regexes: tuple[str, ...] = ()
    negated: bool = False

    @property
    def lists_nothing(self) -> bool:
        return not (self.texts or self.regexes or self.categories or self.category_regexes)

    def __or__(self, other: Description) -> Description:
        """Fits at least all that either fits."""
        if any(one.negated or one.lists_nothing for one in (self, other)):
            return ANY
        return Description(
            self.texts + other.texts,
            self.regexes + other.regexes,
            self.categories + other.categories,
            self.category_regexes + other.category_regexes,
        )


ANY = Description()


@dataclass(frozen=True)
class Node:
    """With no description, it is the node that was given `name` earlier."""

    description: Description | None = ANY
    name: str | None = None
    conditions: tuple[Condition, ...] = ()


@dataclass(frozen=True)
class Link:
    relation: Relation
    target: Node


@dataclass(frozen=True)
class Not:
    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class Maybe:
    """Always holds, and gives its names where it can."""

    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    alternatives: tuple[tuple[Condition, ...], ...]


@dataclass(frozen=True)
class IsRoot:
    pass


@dataclass(frozen=True)
class Has:
    """The node has this attribute, such as `lemma` or `Case`, and its value fits."""

    attribute: str
    description: Description


@dataclass(frozen=True)
class HasTextOf:
    name: str
    as_category: bool = False


@dataclass(frozen=True)
class Capture:
    """Sets a variable to what a group of the regex finds. If it is set already, they must agree."""

    variable: str  # starts with %, so that it is no node's name
    attribute: str
    regex: str | None = None  # None takes the whole value
    group: int = 0


Condition = Link | Not | Maybe | AnyOf | IsRoot | Has | HasTextOf | Capture
Part = Node | Condition


@dataclass(frozen=True)
class Pattern:
    first: Node
    is_semgrex: bool = False
    notices: tuple[str, ...] = ()  # on what may not mean what its writer thinks

    @property
    def names(self) -> tuple[str, ...]:
        """Of the nodes that a match may have, from left to right."""
        return tuple(name for name in given([self.first]) if not name.startswith("%"))


def walk(parts: Iterable[Part], into_negations: bool = True) -> Iterator[Part]:
    """The parts and all within them, from left to right."""
    for part in parts:
        yield part
        match part:
            case Link(_, target):
                yield from walk([target], into_negations)
            case AnyOf(alternatives):
                for conditions in alternatives:
                    yield from walk(conditions, into_negations)
            case Node() | Maybe() | Not() if into_negations or not isinstance(part, Not):
                yield from walk(part.conditions, into_negations)


def given(parts: Iterable[Part]) -> list[str]:
    """The names and variables that the parts set for what follows them."""
    names = []
    for part in walk(parts, into_negations=False):
        match part:
            case Node(Description(), str(name)) | Capture(name):
                names.append(name)
    return list(dict.fromkeys(names))


def used(parts: Iterable[Part]) -> set[str]:
    """The names and variables whose earlier values the parts depend on."""
    names = set()
    for part in walk(parts):
        match part:
            case Node(None, str(name)) | HasTextOf(name) | Capture(name):
                names.add(name)
    return names


def allows_word(conditions: Iterable[Condition]) -> bool:
    """False if what meets the conditions must have a child or a sister, or be a root."""
    return all(map(_allows_word, conditions))


def _allows_word(condition: Condition) -> bool:
    match condition:
        case Link(relation, target) if relation is SAME:
            return allows_word(target.conditions)
        case Link(relation):
            return relation.a_may_be_word
        case AnyOf(alternatives):
            return any(map(allows_word, alternatives))
    return not isinstance(condition, IsRoot)
