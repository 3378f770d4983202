"""Reads Semgrex (Bauer and others 2023, "Semgrex and Ssurgeon").

patterns   = pattern {":" pattern}
pattern    = operand [any]
operand    = "(" pattern ")" | node
node       = ["!"] attributes ["=" name] | "[" node {"|" node} "]"
link       = [least "," most] relation [label] [("=" | "~") variable] operand
"""

import re
from dataclasses import replace

from hdstore.search import arcs
from hdstore.search.notations.reader import NAME, Conditions, Reader
from hdstore.search.pattern import ANY, AnyOf, Capture, Has, Link, Node, Not, Pattern
from hdstore.search.relations import SAME

_SPELLINGS = [*arcs.DOWNWARD, *arcs.UPWARD, *arcs.UNLABELLED, "<<", ">>", "<>"]
_RELATION = re.compile("|".join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True))))
_DEPTHS = re.compile(r"([1-9][0-9]{0,4})\s*,\s*([0-9]{1,5})\s*(?=<<|>>)")
_LABEL = re.compile(r"\w[\w:@-]*")
_NAMED_RELATION = re.compile(rf"[=~]\s*({NAME})")


def is_semgrex(text: str) -> bool:
    """No Tregex pattern starts with a brace."""
    return text.lstrip("([! \t\r\n").startswith("{")


class SemgrexReader(Reader):
    starts_condition = re.compile(r"[\s!?(\[]*(?:[0-9<>$.-]|==)")

    def read(self) -> Pattern:
        first = self._pattern()
        while self._take(":"):
            more = Link(arcs.IN_SAME_TREE, self._pattern())
            first = replace(first, conditions=(*first.conditions, more))
        if self._next():
            self._unexpected("a relation such as >nsubj")
        return Pattern(first, is_semgrex=True)

    def _link(self) -> Conditions:
        depths = self._match(_DEPTHS)
        least, most = map(int, depths.groups()) if depths else (1, None)
        spelling = (self._match(_RELATION) or self._unexpected("a relation such as >nsubj"))[0]
        if spelling in arcs.UNLABELLED:
            return (Link(arcs.UNLABELLED[spelling], self._operand()),)
        # An arc's label is kept with its dependent, so these are conditions on that word.
        label = self._label()
        target = self._operand()
        dependent = replace(target, conditions=label + target.conditions)
        if spelling in arcs.DOWNWARD:
            return (Link(arcs.DOWNWARD[spelling], dependent),)
        if spelling in arcs.UPWARD:
            return (*label, Link(arcs.UPWARD[spelling], target))
        if spelling == ">>":
            return (Link(arcs.dominates(least, most), dependent),)
        up = (*label, Link(arcs.UPWARD["<"], target))
        if spelling == "<>":
            return (AnyOf((up, (Link(arcs.DOWNWARD[">"], dependent),))),)
        # The label is that of the last arc on the way up.
        below_target = arcs.dominates(least - 1, None if most is None else most - 1).inverse()
        return (Link(below_target, Node(conditions=up)),)

    def _label(self) -> Conditions:
        conditions: Conditions = ()
        if not self._take("%") and (self._next() in ("/", '"') or self._next().isalnum()):
            description = self._value(_LABEL, "a label")
            while self._take("|"):
                description |= self._value(_LABEL, "a label")
            conditions = (Has("relation", description),)
        while named := self._match(_NAMED_RELATION):
            conditions += (Capture(f"%{named[1]}", "relation"),)
        return conditions

    def _operand(self) -> Node:
        return self._nested(self._pattern, ")") if self._take("(") else self._node()

    def _node(self) -> Node:
        self._count_node()
        negated = self._take("!")
        if self._take("["):
            conditions = self._nested(self._either_node, "]")
        elif self._take("{"):
            conditions = self._nested(self._attributes, "}")
        else:
            self._unexpected("a word in braces, such as {lemma:be} or {}")
        if negated:
            conditions = (Not(conditions),)
        name = self._name()
        if name is None:
            return Node(conditions=conditions)
        is_known = name[1] in self._names
        self._names.add(name[1])
        return Node(None if is_known else ANY, name[1], conditions)

    def _either_node(self) -> Conditions:
        nodes = self._alternatives(self._node, lambda: self._take("|"))
        return (AnyOf(tuple((Link(SAME, node),) for node in nodes)),)
