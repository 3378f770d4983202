"""What goes into a parser and what comes out, whatever the model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hdstore.trees.formats.conllu import Block
from hdstore.trees.tree import Tree

Status = Literal["ok", "no-parse", "fallback", "too-long"]
Part = Literal["p1", "p2", "ptop"]


class Constituent(NamedTuple):
    label: str
    start: int
    end: int


@dataclass(frozen=True)
class Sentence:
    """Tokens as the user spelled them. A tag that is given is the only one tried."""

    tokens: tuple[str, ...]
    tags: tuple[str, ...] | None = None
    # Its comments, multiword tokens and any columns to keep. A model need not look at it.
    source: Block | None = field(default=None, compare=False, repr=False)
    # From raw text: where each token starts and ends, in characters of the whole input.
    offsets: tuple[tuple[int, int], ...] | None = field(default=None, repr=False)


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
    source: Block | None = field(default=None, compare=False, repr=False)  # as in the Sentence
    offsets: tuple[tuple[int, int], ...] | None = field(default=None, repr=False)  # likewise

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
    read_from: str | None = None  # the view that the parser reads it from, if that is not `view`
    conditions: str | None = None  # those of `level`, in words: "the label and head word"
    # In a model with head words:
    part: Part | None = None  # which factor of the head-dependency model it is, or is a step of
    node: int | None = None  # the phrase that chooses it, by its place in preorder
    position: int | None = None  # of the head word for p1; of the word that is chosen otherwise
    step: str | None = None  # what it chooses, if its part takes several steps: "VP is the head"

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
    best: float | None = None  # Viterbi: the log probability of the best way, if a model has one
    children: tuple[Constituent | str, ...] = ()  # of that way: phrases and words

    @property
    def constituent(self) -> Constituent:
        return Constituent(self.label, self.start, self.end)

    @property
    def rule(self) -> str | None:
        """The rule at the top of the best way."""
        if self.best is None:
            return None
        rhs = (child if isinstance(child, str) else child.label for child in self.children)
        return " ".join([self.label, "->", *rhs])

    @property
    def splits(self) -> tuple[int, ...]:
        """Where each child of the best way ends and the next begins."""
        ends = [self.start]
        for child in self.children[:-1]:
            ends.append(ends[-1] + 1 if isinstance(child, str) else child.end)
        return tuple(ends[1:])
