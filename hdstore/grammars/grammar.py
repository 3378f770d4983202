"""A probabilistic context-free grammar."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import NamedTuple

from hdstore.grammars.shapes import Shape, bracket
from hdstore.parser.rules import Symbol, Word

_LONGEST_NAME = 60
_HEAD_WORD = re.compile(r"[<-]([^<>-]*+>)(?:\^\d+)?$")


class Production(NamedTuple):
    """A rule and its probability. On the right, a plain string is a label."""

    lhs: str
    rhs: tuple[Symbol, ...]
    p: float
    shape: Shape | None = None  # what it adds to a tree, if not `lhs` over its children

    @property
    def labels(self) -> list[str]:
        return [symbol for symbol in self.rhs if isinstance(symbol, str)]

    @property
    def tree_shape(self) -> Shape:
        return bracket(self.lhs, len(self.rhs)) if self.shape is None else self.shape

    def with_shape(self, shape: Shape) -> "Production":
        return self._replace(shape=None if shape == bracket(self.lhs, len(self.rhs)) else shape)

    def __str__(self) -> str:
        right = (f"'{each.text}'" if isinstance(each, Word) else each for each in self.rhs)
        return " ".join((self.lhs, "->", *right))


@dataclass(frozen=True)
class Grammar:
    start: str
    productions: tuple[Production, ...]

    @cached_property
    def by_lhs(self) -> dict[str, list[Production]]:
        groups = defaultdict(list)
        for production in self.productions:
            groups[production.lhs].append(production)
        return dict(groups)

    @cached_property
    def labels(self) -> list[str]:
        """Every label, those with rules first."""
        on_the_right = (label for production in self.productions for label in production.labels)
        return list(dict.fromkeys((*self.by_lhs, *on_the_right)))

    @cached_property
    def words(self) -> set[str]:
        return {
            symbol.text
            for production in self.productions
            for symbol in production.rhs
            if isinstance(symbol, Word)
        }

    @cached_property
    def sums(self) -> dict[str, float]:
        """What each label's probabilities add up to."""
        return {lhs: fsum(each.p for each in group) for lhs, group in self.by_lhs.items()}

    def normalized(self) -> "Grammar":
        """With each label's probabilities scaled to add up to 1."""
        scaled = (each._replace(p=each.p / (self.sums[each.lhs] or 1)) for each in self.productions)
        return Grammar(self.start, tuple(scaled))


def merged(productions: Iterable[Production]) -> tuple[Production, ...]:
    """One of each rule that is repeated, with the probabilities added."""
    found: dict[tuple[str, tuple[Symbol, ...], Shape | None], Production] = {}
    for production in productions:
        key = production.lhs, production.rhs, production.shape
        earlier = found.get(key)
        found[key] = earlier._replace(p=earlier.p + production.p) if earlier else production
    return tuple(found.values())


def head_word(label: str) -> str | None:
    """The end of a label such as `VP<asked>` or `node<VP-asked>`, which its head child shares."""
    found = _HEAD_WORD.search(label)
    return found[1] if found else None


def plain(text: str) -> str:
    """As much of the text as any notation can have in a label that is made up."""
    return "".join(each for each in text[:_LONGEST_NAME] if each.isalnum() or each in "-_<>^")


class Names:
    """Hands out labels that are not yet in use."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._uses = dict.fromkeys(taken, 1)

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted}^{self._uses[wanted]}"
        self._uses[name] = 1
        return name
