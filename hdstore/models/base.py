"""What every model offers."""

from collections.abc import Sequence
from random import Random
from typing import Protocol

from hdstore.parser.results import ChartEntry, Factor, ParseResult, Sentence
from hdstore.trees.tree import Tree


class Model(Protocol):
    """A model reads one state of a store, and is thrown away when the store changes."""

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        """The `k` best parses of each non-empty sentence, or all of them if `k` is None."""

    def score(self, tree: Tree) -> float:
        """log P(tree); minus infinity if the model cannot generate it."""

    def factors(self, tree: Tree) -> list[Factor]:
        """The factors whose product is P(tree)."""

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        """The labels that the parser finds over each span."""

    def sample(self, random: Random) -> Tree:
        """A tree drawn with its probability."""
