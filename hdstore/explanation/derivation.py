"""A tree's leftmost derivation: each step rewrites the first label that is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from hdstore.explanation.fractions import exact_product
from hdstore.explanation.terms import Phrase
from hdstore.parser.results import Factor, log_product
from hdstore.trees.tree import Tree


@dataclass(frozen=True)
class Step:
    rule: str | None  # None at the start, where only ptop may have been chosen
    form: tuple[str, ...]  # the sentential form that it leaves: words, then what is still to do
    logprob: float
    running_logprob: float  # of this step and all before it
    running_fraction: Fraction | None


def leftmost_derivation(tree: Tree, phrases: Sequence[Phrase], exact: bool) -> list[Step]:
    """With head words, a step chooses a rule and the head words of its children together."""
    names = iter(phrase.name for phrase in phrases)
    items = list(tree.walk())
    symbols = [item if isinstance(item, str) else next(names) for item in items]
    children = _children(items)
    steps: list[Step] = []
    words: list[str] = []
    pending = [0]

    def record(rule: str | None, factors: list[Factor]) -> None:
        logprob = log_product(factors)
        before = steps[-1].running_fraction if steps else Fraction(1)
        fraction = exact_product(factors) if exact else None
        steps.append(
            Step(
                rule,
                (*words, *(symbols[place] for place in reversed(pending))),
                logprob,
                logprob + (steps[-1].running_logprob if steps else 0.0),
                None if before is None or fraction is None else before * fraction,
            )
        )

    record(None, [factor for factor in phrases[0].factors if factor.part == "ptop"])
    for phrase in phrases:
        while isinstance(items[pending[-1]], str):
            words.append(symbols[pending.pop()])
        pending += reversed(children[pending.pop()])
        record(phrase.rule, [factor for factor in phrase.factors if factor.part != "ptop"])
    return steps


def _children(items: Sequence[Tree | str]) -> list[list[int]]:
    """Of each node and word in preorder, by their places in that order."""
    children: list[list[int]] = [[] for _ in items]
    unclaimed: list[int] = []
    for place, item in reversed(list(enumerate(items))):
        if isinstance(item, Tree):
            children[place] = [unclaimed.pop() for _ in item.children]
        unclaimed.append(place)
    return children
