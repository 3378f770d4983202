"""Why a model reads a sentence as it does."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hdstore.models.base import Model
from hdstore.parser.results import ChartEntry, Factor, ParseResult, Sentence, log_product
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree


@dataclass(frozen=True)
class Explanation:
    """The best reading of a sentence, factor by factor, and how the next best differs from it.

    With no parse, `result.reason` says why, and all else is empty.
    """

    result: ParseResult  # with the two best parses, if there are two
    head_words: tuple[str, ...] = ()  # of the best tree's nodes, in preorder; none without heads
    factors: tuple[Factor, ...] = ()
    only_best: tuple[Factor, ...] = ()  # the factors that the second reading lacks
    only_second: tuple[Factor, ...] = ()  # and those that it has in their place
    chart: tuple[ChartEntry, ...] = ()

    @property
    def tree(self) -> Tree | None:
        return self.result.tree

    @property
    def second_tree(self) -> Tree | None:
        return self.result.parses[1].tree if len(self.result.parses) > 1 else None

    @property
    def logprob(self) -> float | None:
        """The logarithm of the product of the factors."""
        return log_product(self.factors) if self.factors else None


def explain(
    model: Model, sentence: Sentence, finder: HeadFinder | None, chart: bool = False
) -> Explanation:
    """`finder` gives the head words; an imported grammar has none."""
    (result,) = model.parse([sentence], k=2)
    entries = tuple(model.chart(sentence)) if chart else ()
    if result.tree is None:
        return Explanation(result, chart=entries)
    nodes = headed_nodes(result.tree, finder) if finder else []
    best = model.factors(result.tree)
    second = model.factors(result.parses[1].tree) if len(result.parses) > 1 else best
    return Explanation(
        result,
        tuple(node.head_word for node in nodes),
        tuple(best),
        _without(best, second),
        _without(second, best),
        entries,
    )


def _without(factors: Sequence[Factor], others: Sequence[Factor]) -> tuple[Factor, ...]:
    """The factors that do not cancel against `others`.

    The same event cancels wherever it stands, but first against one over the same words.
    """
    for same in (
        lambda f: (f.view, f.event, f.value, f.span),
        lambda f: (f.view, f.event, f.value),
    ):
        shared = Counter(map(same, factors)) & Counter(map(same, others))
        sides = []
        for side in (factors, others):
            spare, kept = shared.copy(), []
            for factor in side:
                spare[same(factor)] -= 1
                if spare[same(factor)] < 0:
                    kept.append(factor)
            sides.append(kept)
        factors, others = sides
    return tuple(factors)
