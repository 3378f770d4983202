"""Reads Tregex (Levy and Andrew 2006, "Tregex and Tsurgeon").

patterns   = pattern {"|" pattern}
pattern    = operand [any]
operand    = "(" patterns ")" | ["!"] "=" name | node ["=" name]
node       = ["!"] ["@"] ("_ROOT_" | "~" name | text {"|" text} {variable}) [attributes]
link       = relation operand | chain "(" text ")" operand | "<..." "{" operand {";" operand} "}"
"""

import re
from dataclasses import replace
from functools import reduce
from operator import or_

from hdstore.search import relations
from hdstore.search.notations.reader import NAME, Conditions, Reader
from hdstore.search.pattern import (
    ANY,
    AnyOf,
    Description,
    HasTextOf,
    IsRoot,
    Link,
    Node,
    Not,
    Pattern,
)

_STARTS_CONDITION = r"[\s!?(]*(?:[\[<>$.,:]|==)"
_SPELLINGS = sorted([*relations.BY_SPELLING, *relations.CHAINS, "<..."], key=len, reverse=True)
_RELATION = re.compile("|".join(map(re.escape, _SPELLINGS)))
# After a space, a number belongs to the relation only if a node follows it: CD < 2 asks for a word.
_NUMBERED = re.compile(r"(<<<|[<>])(?:(-?[0-9]+)|(-?\s+-?[0-9]+)(?=\s*[(/@~]|\s+!?[\w/@]))")
# A final $ belongs to the text, as in PRP$, unless it is a relation, as in NP$ VP.
_FINAL_DOLLAR = rf"\$(?![-+.,])(?==|\s*(?:\Z|[)\]|&;{{}}#])|{_STARTS_CONDITION})"
_BARE = re.compile(
    rf"""(?:[^\s()\[\]{{}}/|@!#%&=?<>~.,$:;"]|(?<=\d)[.,](?=\d))+(?:{_FINAL_DOLLAR})?"""
    r"|[.,:;](?![^\s)\]|=])"
)
_BARE_REGEX = re.compile(r"\.(?:\*(?![^\s)\]|=<>$!])|\+(?!\s*[(\[/!]))")
_ROOT = re.compile(r"_ROOT_\b")
_LINK = re.compile(rf"~\s*({NAME})")
# Tregex takes these two forms for what they seem to say, and not for regular expressions.
_ONE_SYMBOL = re.compile(r"/\^([$*+?()\[])\$/")
_PREFIXES = re.compile(r"\^([-a-zA-Z]+(?:\|[-a-zA-Z]+){1,7})")


class TregexReader(Reader):
    starts_condition = re.compile(_STARTS_CONDITION)

    def __init__(self, text: str, has_traces: bool) -> None:
        super().__init__(text)
        self._has_traces = has_traces
        self._notices: dict[str, None] = {}
        self._among_relations = False  # inside [ ], where a bar cannot join whole patterns

    def read(self) -> Pattern:
        first = self._patterns()
        if self._next() == "%":
            self._fail("expected a relation; the sister relation is $", self._at)
        if self._next():
            self._unexpected("a relation such as <")
        return Pattern(first, notices=tuple(self._notices))

    def _patterns(self) -> Node:
        outer, self._among_relations = self._among_relations, False
        start = self._at
        nodes = self._alternatives(self._pattern, lambda: self._take("|"))
        self._among_relations = outer
        if len(nodes) == 1:
            return nodes[0]
        description = reduce(or_, (node.description or ANY for node in nodes))
        if description != ANY and all(node == Node(node.description) for node in nodes):
            return Node(description)
        might_be_labels = re.search(r'[\w/"$]\s*\|\s*[\w/"]', self._text[start : self._at])
        if might_be_labels and len({bool(node.conditions) for node in nodes}) == 2:
            self._notices[
                "As in Tregex, | joins whole patterns here. "
                "A choice of labels has no spaces, as in NP|PP, or is one /regex/."
            ] = None
        alternatives = tuple((Link(relations.SAME, node),) for node in nodes)
        return Node(description, conditions=(AnyOf(alternatives),))

    def _group(self, closer: str) -> Conditions:
        outer, self._among_relations = self._among_relations, True
        conditions = super()._group(closer)
        self._among_relations = outer
        return conditions

    def _link(self) -> Conditions:
        if numbered := self._match(_NUMBERED):
            number = re.sub(r"\s", "", numbered[2] or numbered[3])
            if not re.fullmatch(r"-?0*[1-9][0-9]{0,5}", number):
                self._fail("children and leaves are numbered from 1, or from -1", numbered.start())
            return (Link(relations.NUMBERED[numbered[1]](int(number)), self._operand()),)
        spelling = (self._match(_RELATION) or self._unexpected("a relation such as <"))[0]
        if spelling == "<...":
            if not self._take("{"):
                self._unexpected("the children, as in { DT ; NN }")
            return self._nested(self._children, "}")
        if spelling in relations.CHAINS:
            return (Link(relations.CHAINS[spelling](self._chain()), self._operand()),)
        return (Link(relations.BY_SPELLING[spelling], self._operand()),)

    def _children(self) -> Conditions:
        if self._next() == "}":
            return (Not((Link(relations.PARENT, Node()),)),)
        children = [self._operand()]
        while self._take(";"):
            children.append(self._operand())
        if self._next() not in ("}", ""):
            self._unexpected("; or } (a child with relations of its own needs round brackets)")
        earlier = (Link(relations.nth_child(n), one) for n, one in enumerate(children[:-1], 1))
        return (*earlier, Link(relations.last_of_children(len(children)), children[-1]))

    def _chain(self) -> Description:
        def description() -> Description:
            return self._description(self._take("!"), self._take("@"), is_enclosed=True)

        for opener, closer in ("()", "[]"):
            if self._take(opener):
                return self._nested(description, closer)
        negated = self._take("!")
        if self._next() != "/":
            self._unexpected("what the chain goes through, as in <+(VP)")
        return Description(regexes=(self._regex(),), negated=negated)

    def _operand(self) -> Node:
        if self._take("("):
            return self._nested(self._patterns, ")")
        self._count_node()
        negated, as_category = self._take("!"), self._take("@")
        description, conditions = ANY, Conditions()
        if reference := self._name():
            node = Node(None, self._known(reference))
            return Node(conditions=(Not((Link(relations.SAME, node),)),)) if negated else node
        if self._match(_ROOT):
            conditions = (IsRoot(),)
        elif link := self._match(_LINK):
            conditions = (HasTextOf(self._known(link), as_category),)
        else:
            description = self._description(False, as_category)
            conditions = self._captures("category" if as_category else "text", description)
        if self._text.startswith("{", self._at):
            self._at += 1
            conditions += self._nested(self._attributes, "}")
        node = Node(description, conditions=conditions)
        if negated and conditions:
            node = Node(conditions=(Not((Link(relations.SAME, node),)),))
        elif negated:
            node = Node(replace(description, negated=True))
        return replace(node, name=self._new_name())

    def _known(self, name: re.Match[str]) -> str:
        if name[1] not in self._names:
            self._fail(
                f"no earlier node is named {name[1]} (a name given under ! holds only there, "
                "and one alternative cannot use the names of another)",
                name.start(),
            )
        return name[1]

    def _new_name(self) -> str | None:
        name = self._name()
        if name is None:
            return None
        if name[1] in self._names:
            self._fail(f"the name {name[1]} is taken; ={name[1]} alone refers to it", name.start())
        self._names.add(name[1])
        return name[1]

    def _description(
        self, negated: bool, as_category: bool, is_enclosed: bool = False
    ) -> Description:
        found = self._text_or_regex()
        while self._takes_bar(is_enclosed or self._among_relations):
            if as_category:
                self._take("@")
            found |= self._text_or_regex()
        if as_category:
            found = Description(categories=found.texts, category_regexes=found.regexes)
        return replace(found, negated=negated)

    def _takes_bar(self, is_enclosed: bool) -> bool:
        """A bar between labels. In Tregex, one after a space or a regex is between patterns."""
        end = self._at
        is_tight = self._text.startswith("|", end) and (self._text[end - 1] != "/" or self._closers)
        if (is_tight or is_enclosed) and self._take("|") and not self._condition_follows():
            return True
        self._at = end
        return False

    def _text_or_regex(self) -> Description:
        if symbol := self._match(_ONE_SYMBOL):
            return Description((symbol[1],))
        if self._next() == "/":
            source = self._regex()
            prefixes = _PREFIXES.fullmatch(source)
            return Description(regexes=(f"^(?:{prefixes[1]})" if prefixes else source,))
        if self._next() == '"':
            return Description((self._quoted(),))
        bare = self._match(_BARE) or self._unexpected(
            'a label or word (put "quotes" round odd characters)'
        )
        if _BARE_REGEX.match(self._text, self._at):
            problem = f"a regular expression stands between slashes, as in /^{bare[0]}/"
            self._fail(problem, bare.start())
        if bare[0] == "*" and not self._has_traces:
            self._notices['* is read as any node, which Tregex writes __. The word is "*".'] = None
            return ANY
        return ANY if bare[0] == "__" else Description((bare[0],))
