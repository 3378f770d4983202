"""Reads a Tregex pattern.

pattern    = operand [any]
operand    = "(" pattern ")" | "=" name | ["!"] ["@"] text {"|" text} ["=" name]
any        = all {"|" all}
all        = condition {["&"] condition}
condition  = "!" condition | "[" any "]" | relation operand
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NoReturn, TypeVar

from hdstore.errors import InputError
from hdstore.search.relations import Relation, find_relation
from hdstore.text.tables import display_width

# These keep a pattern within what SQLite compiles: 64 tables in a join, and a shallow parser stack.
MAX_NODES = 30
MAX_NESTING = 20

# A named node adds a column to these.
COLUMNS = ("treebank", "tree", "label", "before", "match", "after", "subtree")

_T = TypeVar("_T")

_RELATION = re.compile(r"==|[<>]+(?:-?[0-9]+|\.\.\.|[-+,:#`'=])?|\$[-+.,]*|\.[.+]*|,[,+]*")
_STARTS_CONDITION = re.compile(r"[\s!]*(?:[\[<>$.,?]|==)")
_REGEX = re.compile(r"/((?:[^/\\]|\\.)*)/(i\b)?")
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
# A final $ belongs to the text, as in PRP$, unless it starts a relation, as in NP$+VP.
_BARE = re.compile(
    r"""(?:[^\s()\[\]{}/|@!#%&=?<>~.,$:;"]|(?<=\d)[.,](?=\d))+(?:\$(?![-+.,(/\w]))?|[.,:;](?![^\s)\]|=])"""
)
_NAME = re.compile(r"=([^\W\d]\w*)")
_UNSUPPORTED = {
    "?": "optional relations are not supported; run the pattern with the relation and without",
    ":": "patterns joined by a colon are not supported; join them by a relation",
    ";": "macros are not supported",
    "~": "links to a label are not supported; repeat the label",
    "#": "variable groups are not supported",
    "%": "variable groups are not supported; the sister relation is $",
    "{": "subtree patterns are not supported; use <1, <2 and so on",
}


@dataclass(frozen=True)
class Description:
    """Which labels or words a node may have. With no texts and no regexes, any."""

    texts: tuple[str, ...] = ()
    regexes: tuple[str, ...] = ()
    negated: bool = False


@dataclass(frozen=True)
class Node:
    """With no description, it is the node that was given `name` earlier."""

    description: Description | None
    name: str | None = None
    conditions: tuple[Condition, ...] = ()

    @property
    def may_be_word(self) -> bool:
        """False if it must have a child or a sister."""
        return all(one.relation.a_may_be_word for one in self.conditions if isinstance(one, Link))

    def required(self) -> Iterator[Node]:
        """Itself and the nodes that every match has: those under no negation or alternative."""
        yield self
        for condition in self.conditions:
            if isinstance(condition, Link):
                yield from condition.target.required()


@dataclass(frozen=True)
class Link:
    relation: Relation
    target: Node


@dataclass(frozen=True)
class Not:
    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    alternatives: tuple[tuple[Condition, ...], ...]


Condition = Link | Not | AnyOf


def read_pattern(text: str) -> Node:
    """Raises InputError, with a caret under the place, for anything that it cannot read."""
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        self._nodes = 0
        self._depth = 0
        self._names: set[str] = set()  # those that may be referred to here

    def read(self) -> Node:
        if odd := re.search("[\0\ud800-\udfff]", self._text):
            self._fail("this is not text", odd.start())
        node = self._pattern()
        if self._next():
            self._unexpected("a relation such as <")
        return node

    def _pattern(self) -> Node:
        node = self._operand()
        if not _STARTS_CONDITION.match(self._text, self._at):
            return node
        return replace(node, conditions=node.conditions + self._any())

    def _any(self) -> tuple[Condition, ...]:
        names = set(self._names)
        alternatives = [self._all()]
        while self._take("|"):
            self._names = set(names)
            alternatives.append(self._all())
            self._names = set(names)
        return alternatives[0] if len(alternatives) == 1 else (AnyOf(tuple(alternatives)),)

    def _all(self) -> tuple[Condition, ...]:
        conditions = self._condition()
        while self._take("&") or _STARTS_CONDITION.match(self._text, self._at):
            conditions += self._condition()
        return conditions

    def _condition(self) -> tuple[Condition, ...]:
        if self._take("!"):
            names = set(self._names)
            negated = self._nested(self._condition, closer="")
            self._names = names
            return (Not(negated),)
        if self._take("["):
            return self._nested(self._any, closer="]")
        start = self._at
        spelling = self._match(_RELATION) or self._unexpected("a relation such as <")
        relation = find_relation(spelling[0])
        if relation is None:
            self._fail(f"the relation {spelling[0]} is not supported", start)
        return (Link(relation, self._operand()),)

    def _operand(self) -> Node:
        if self._take("("):
            return self._nested(self._pattern, closer=")")
        start = self._at
        self._nodes += 1
        if self._nodes > MAX_NODES:
            self._fail(f"a pattern may have at most {MAX_NODES} nodes", start)
        if reference := self._match(_NAME):
            if reference[1] not in self._names:
                self._fail(
                    f"no earlier node is named {reference[1]} "
                    "(a name given under ! or in an alternative holds only there)",
                    start,
                )
            return Node(None, reference[1])
        description = self._description()
        name = self._match(_NAME)
        if name is None:
            return Node(description)
        if name[1] in COLUMNS:
            self._fail(f"the name {name[1]} is taken by a column of the result", name.start())
        if name[1] in self._names:
            self._fail(f"the name {name[1]} is taken; ={name[1]} alone refers to it", name.start())
        self._names.add(name[1])
        return Node(description, name[1])

    def _description(self) -> Description:
        negated, basic = self._take("!"), self._take("@")
        texts, regexes = [], []
        while True:
            if self._next() == "/":
                if basic:
                    self._fail("@ before a regular expression is not supported", self._at)
                regexes.append(self._regex())
            elif self._next() == '"':
                quoted = self._match(_QUOTED) or self._fail("this quote is never closed", self._at)
                texts.append(re.sub(r'\\(["\\])', r"\1", quoted[1]))
            elif bare := self._match(_BARE):
                if bare[0] in ("__", "*"):
                    regexes.append("")
                else:
                    texts.append(bare[0])
            else:
                self._unexpected('a label or word (put "quotes" round odd characters)')
            if self._next() != "|" or _STARTS_CONDITION.match(self._text, self._at + 1):
                break
            self._at += 1
        if "" in regexes:
            return Description(negated=negated)
        if basic:
            regexes += [f"^{re.escape(text)}[-=]" for text in texts]
        return Description(tuple(texts), tuple(regexes), negated)

    def _regex(self) -> str:
        start = self._at
        found = self._match(_REGEX) or self._fail("this regular expression is never closed", start)
        try:
            with warnings.catch_warnings(action="error"):  # such as for POSIX's [[:alpha:]]
                re.compile(found[1])
        except (re.error, Warning, OverflowError, RecursionError) as error:
            problem = f"bad regular expression: {getattr(error, 'msg', error)}"
            self._fail(problem, start + 1 + (getattr(error, "pos", None) or 0))
        return f"(?i){found[1]}" if found[2] else found[1]

    def _nested(self, read: Callable[[], _T], closer: str) -> _T:
        opener = self._at - 1
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(f"a pattern may nest at most {MAX_NESTING} deep", opener)
        inside = read()
        self._depth -= 1
        if closer and not self._take(closer):
            if not self._next():
                self._fail("this bracket is never closed", opener)
            self._unexpected(f"a relation or {closer}")
        return inside

    def _next(self) -> str:
        """Passes over spaces and gives the next character; empty at the end."""
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _take(self, character: str) -> bool:
        taken = self._next() == character
        self._at += taken
        return taken

    def _match(self, token: re.Pattern[str]) -> re.Match[str] | None:
        self._next()
        if found := token.match(self._text, self._at):
            self._at = found.end()
        return found

    def _unexpected(self, expected: str) -> NoReturn:
        problem = f"expected {expected}"
        if "label" not in expected or self._next() in ("~", "{"):
            problem = _UNSUPPORTED.get(self._next(), problem)
        self._fail(problem, self._at)

    def _fail(self, problem: str, at: int) -> NoReturn:
        line = "".join(char if char.isprintable() else " " for char in self._text)
        start = max(0, at - 60)
        caret = " " * display_width(line[start:at]) + "^"
        shown = line[start : start + 76]
        raise InputError(f"pattern, column {at + 1}: {problem}\n  {shown}\n  {caret}")
