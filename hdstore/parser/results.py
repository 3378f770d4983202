"""What goes into a parser and what comes out, whatever the model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from hdstore.trees.tree import Tree

Status = Literal["ok", "no-parse", "fallback", "too-long"]


@dataclass(frozen=True)
class Sentence:
    """Tokens as the user spelled them. A tag that is given is the only one tried."""

    tokens: tuple[str, ...]
    tags: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Parse:
    """A tree with log P(tree) and P(tree | sentence); None where the model gives it none."""

    tree: Tree
    logprob: float | None
    posterior: float | None


@dataclass(frozen=True)
class ParseResult:
    """The parses of one sentence, best first.

    `logprob` is log P(sentence). `count` is the number of parses with a probability above zero,
    or None if they are unbounded or were pruned.
    """

    tokens: tuple[str, ...]
    status: Status
    parses: tuple[Parse, ...] = ()
    logprob: float | None = None
    count: int | None = None
    reason: str | None = None

    @property
    def tree(self) -> Tree | None:
        """The best tree, if there is one."""
        return self.parses[0].tree if self.parses else None


@dataclass(frozen=True)
class Factor:
    """One number in the product that is a tree's probability, and where it comes from."""

    view: str  # the view that holds it
    event: str  # for people: "VP -> V NP | VP, sees"
    value: float
    span: tuple[int, int]  # the words of the node that it belongs to
    count: float | None = None  # how often the event was seen at `level`
    total: float | None = None  # how often its context was
    level: str | None = None  # the most specific back-off level that saw the event
    head: str | None = None  # with `rule`, `slot` and `dependent`: finds example sentences
    rule: str | None = None
    slot: int | None = None
    dependent: str | None = None
    label: str | None = None  # and so do these, where there is no one rule
    dependent_label: str | None = None

    @property
    def logprob(self) -> float:
        return math.log(self.value) if self.value > 0 else -math.inf


def log_product(factors: Iterable[Factor]) -> float:
    return math.fsum(factor.logprob for factor in factors)


@dataclass(frozen=True)
class ChartEntry:
    """A label over the words from `start` up to `end`."""

    start: int
    end: int
    label: str
    logprob: float  # inside: the sum over all ways to build it
    posterior: float
