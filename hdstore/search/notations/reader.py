"""What Tregex and Semgrex write alike: how relations combine, names, variables and attributes.

any        = all {"|" all}
all        = condition {["&"] condition}
condition  = ("!" | "?") condition | "[" any "]" | "(" any ")" | link
attributes = "{" [attribute {";" attribute}] "}"
attribute  = "$" | key (":" | "!:" | "?:") value {"#" group "%" variable} | key ":" attributes
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar, NoReturn, TypeVar

import regex

from hdstore.errors import InputError
from hdstore.search.notations.regexes import from_java
from hdstore.search.pattern import (
    ANY,
    AnyOf,
    Capture,
    Condition,
    Description,
    Has,
    IsRoot,
    Maybe,
    Node,
    Not,
)
from hdstore.search.tables import attribute_named
from hdstore.text.tables import display_width

# Far above real use. SQLite may refuse a smaller pattern, if much of it lies along one path.
MAX_NODES = 200
MAX_NESTING = 30

NAME = r"[^\W\d][\w'-]*"
Conditions = tuple[Condition, ...]
_T = TypeVar("_T")

_NAMING = re.compile(rf"=(?!=)\s*({NAME})")
_REGEX = re.compile(r"/((?:[^/\\]|\\.)*)/(i\b)?")
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
_VARIABLE = re.compile(rf"#\s*([0-9]{{1,3}})\s*%\s*({NAME})")
_KEY = re.compile(r"(\w[\w\[\]]*)\s*([!?]?):")
_VALUE = re.compile(r'[^\s/"|;{}#]+')


class Reader(ABC):
    starts_condition: ClassVar[re.Pattern[str]]

    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        self._nodes = 0
        self._closers: list[str] = []  # one for each level of nesting
        self._names: set[str] = set()  # those that may be referred to here
        if odd := re.search("[\0\ud800-\udfff]", text):
            self._fail("this is not text", odd.start())

    @abstractmethod
    def _operand(self) -> Node:
        """A node, or a pattern in round brackets."""

    @abstractmethod
    def _link(self) -> Conditions:
        """A relation and its operand."""

    def _pattern(self) -> Node:
        node = self._operand()
        if not self._condition_follows():
            return node
        return replace(node, conditions=node.conditions + self._any())

    def _any(self) -> Conditions:
        def another() -> bool:
            return self._next() == "|" and self._condition_follows(1) and self._take("|")

        alternatives = self._alternatives(self._all, another)
        return alternatives[0] if len(alternatives) == 1 else (AnyOf(tuple(alternatives)),)

    def _alternatives(self, read: Callable[[], _T], another: Callable[[], bool]) -> list[_T]:
        """No alternative sees the names of another, and what follows sees them all."""
        before, after = set(self._names), set()
        alternatives = []
        while True:
            self._names = set(before)
            alternatives.append(read())
            after |= self._names
            if not another():
                self._names = after
                return alternatives

    def _all(self) -> Conditions:
        conditions = self._condition()
        while self._take("&") or self._condition_follows():
            conditions += self._condition()
        return conditions

    def _condition(self) -> Conditions:
        if self._take("!"):
            names = set(self._names)
            negated = self._nested(self._condition)
            self._names = names
            return (Not(negated),)
        if self._take("?"):
            return (Maybe(self._nested(self._condition)),)
        for opener, closer in ("[]", "()"):
            if self._take(opener):
                return self._group(closer)
        return self._link()

    def _group(self, closer: str) -> Conditions:
        return self._nested(self._any, closer)

    def _condition_follows(self, offset: int = 0) -> bool:
        return bool(self.starts_condition.match(self._text, self._at + offset))

    def _count_node(self) -> None:
        self._nodes += 1
        if self._nodes > MAX_NODES:
            self._fail(f"a pattern may have at most {MAX_NODES} nodes", self._at)

    def _name(self) -> re.Match[str] | None:
        return self._match(_NAMING)

    def _attributes(self) -> Conditions:
        """What follows an opening brace, up to the closing one."""
        conditions: Conditions = ()
        while self._next() not in ("}", ""):
            conditions += self._attribute()
            if not self._take(";") and self._next() not in ("}", ""):
                self._unexpected("; or }")
        return conditions

    def _attribute(self) -> Conditions:
        if self._take("$"):
            return (IsRoot(),)
        key = self._match(_KEY) or self._unexpected("an attribute, such as lemma:be")
        if key[1] in ("morphofeatures", "feats", "features") and self._take("{"):
            return self._nested(self._attributes, "}")
        try:
            attribute = attribute_named(key[1])
        except InputError as error:
            self._fail(error.problem, key.start())
        description = self._value(_VALUE, "a value")
        while self._take("|"):
            description |= self._value(_VALUE, "a value")
        has = (Has(attribute, description), *self._captures(attribute, description))
        if key[2] == "?":
            return (AnyOf((has, (Not((Has(attribute, ANY),)),))),)
        return (Not(has),) if key[2] else has

    def _value(self, bare: re.Pattern[str], expected: str) -> Description:
        """As in Semgrex, a regular expression must match the whole of an attribute."""
        if self._next() == "/":
            return Description(regexes=(self._regex(r"\A(?:{})\Z"),))
        if self._next() == '"':
            return Description((self._quoted(),))
        text = (self._match(bare) or self._unexpected(expected))[0]
        return ANY if text == "__" else Description((text,))

    def _captures(self, attribute: str, description: Description) -> Conditions:
        """As in Tregex, a variable takes the whole text where there is no group to take."""
        regexes = description.regexes + description.category_regexes
        source = regexes[0] if len(regexes) == 1 and not description.texts else None
        groups = regex.compile(source).groups if source else 0
        captures = []
        while self._next() == "#":
            found = self._match(_VARIABLE) or self._unexpected("a variable group, such as #1%index")
            group = int(found[1])
            if group > groups > 0:
                self._fail(f"the regular expression has no group {group}", found.start())
            captures.append(
                Capture(f"%{found[2]}", attribute, source if groups or not group else None, group)
            )
        return tuple(captures)

    def _quoted(self) -> str:
        quoted = self._match(_QUOTED) or self._fail("this quote is never closed", self._at)
        return re.sub(r'\\(["\\])', r"\1", quoted[1])

    def _regex(self, frame: str = "{}") -> str:
        start = self._at
        found = self._match(_REGEX) or self._fail("this regular expression is never closed", start)
        try:
            source = from_java(found[1])
            source = regex.compile(frame.format(source)).pattern
        except (regex.error, OverflowError, RecursionError, ValueError) as error:
            problem = f"bad regular expression: {getattr(error, 'msg', error)}"
            self._fail(problem, start + 1 + min(getattr(error, "pos", None) or 0, len(found[1])))
        return f"(?i){source}" if found[2] else source

    def _nested(self, read: Callable[[], _T], closer: str = "") -> _T:
        opener = self._at - 1
        self._closers.append(closer)
        if len(self._closers) > MAX_NESTING:
            self._fail(f"a pattern may nest at most {MAX_NESTING} deep", opener)
        inside = read()
        self._closers.pop()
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

    def _take(self, text: str) -> bool:
        self._next()
        taken = self._text.startswith(text, self._at)
        self._at += taken * len(text)
        return taken

    def _match(self, token: re.Pattern[str]) -> re.Match[str] | None:
        self._next()
        if found := token.match(self._text, self._at):
            self._at = found.end()
        return found

    def _unexpected(self, expected: str) -> NoReturn:
        self._next()
        self._fail(f"expected {expected}", self._at)

    def _fail(self, problem: str, at: int) -> NoReturn:
        line = "".join(char if char.isprintable() else " " for char in self._text)
        start = max(0, at - 60)
        caret = " " * display_width(line[start:at]) + "^"
        shown = line[start : start + 76]
        raise InputError(f"pattern, column {at + 1}: {problem}\n  {shown}\n  {caret}")
