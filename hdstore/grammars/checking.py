"""Whether a grammar is a probability distribution over trees, with nothing to spare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hdstore.grammars.analysis import NEARLY_ONE, partition_function, productive, reachable
from hdstore.grammars.grammar import Grammar

_NAMED = 8


@dataclass(frozen=True)
class GrammarCheck:
    """`mass` is the total probability of all trees: 1 in a proper grammar, and perhaps infinite."""

    mass: float
    problems: tuple[str, ...]

    @property
    def proper(self) -> bool:
        return abs(self.mass - 1) < NEARLY_ONE


def check_grammar(grammar: Grammar) -> GrammarCheck:
    """Finds sums that are not 1, useless symbols, and derivations that do not end."""
    mass = partition_function(grammar.productions).get(grammar.start, 0.0)
    problems = symbol_and_sum_problems(grammar, named=None)
    if not GrammarCheck(mass, ()).proper:
        if mass < 1:
            outcome = f"derivations from {grammar.start} end with probability {mass:.6g}"
        else:
            total = "infinity" if math.isinf(mass) else f"{mass:.6g}"
            outcome = f"the probabilities of the trees of {grammar.start} add up to {total}"
        problems.append(f"the grammar is not proper: {outcome}")
    return GrammarCheck(mass, tuple(problems))


def symbol_and_sum_problems(grammar: Grammar, named: int | None = _NAMED) -> list[str]:
    """The problems that take no solving. Each names at most `named` labels."""
    used = reachable(grammar)
    finished = {production.lhs for production in productive(grammar.productions)}
    off = [
        f"{total:.7g} for {label}"
        for label, total in grammar.sums.items()
        if abs(total - 1) >= NEARLY_ONE
    ]
    findings = [
        (
            "probabilities add up to {}. They are used as they stand; --normalize scales them to 1",
            off,
        ),
        (
            "there are no rules for {}. If a word was meant, put it in quotes",
            [label for label in grammar.labels if label not in grammar.by_lhs],
        ),
        (
            "no derivation ever ends from {}",
            [label for label in grammar.by_lhs if label not in finished],
        ),
        (
            "the start symbol is {start}, which never reaches {}. --start names another",
            [label for label in grammar.by_lhs if label not in used],
        ),
    ]
    return [
        message.format(listed(found, named), start=grammar.start)
        for message, found in findings
        if found
    ]


def listed(names: Sequence[str], named: int | None = _NAMED) -> str:
    """The first few names, and how many more there are."""
    shown = names[:named]
    more = f" and {len(names) - len(shown):,} more" if len(names) > len(shown) else ""
    return ", ".join(shown) + more
