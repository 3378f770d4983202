"""Where two readings of a sentence differ, and how much each difference weighs.

With head words, both readings choose each word once (by p2 or ptop), and give each word the phrases
that it heads (by p1). So the odds between them are a product over words, of two ratios for each.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from math import fsum
from typing import TypeVar

from hdstore.explanation.terms import Phrase, Term
from hdstore.parser.results import Factor

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Contrast:
    """The terms that one reading has where the other has different ones, the strongest first."""

    subject: str  # 'what "saw" heads'; empty in a model without head words
    first: tuple[Term, ...]
    second: tuple[Term, ...]

    @property
    def log_odds(self) -> float:
        """Above zero if it speaks for the first reading."""
        return fsum(one.logprob for one in self.first) - fsum(one.logprob for one in self.second)


def contrasts(
    first: Sequence[Phrase], second: Sequence[Phrase], tokens: Sequence[str]
) -> tuple[Contrast, ...]:
    """The weightiest first. Their odds multiply to the odds between the readings."""
    paired: defaultdict[tuple[bool, int], tuple[list[Term], list[Term]]]
    paired = defaultdict(lambda: ([], []))
    for side, reading in enumerate((first, second)):
        for term in (term for phrase in reading for term in phrase.terms):
            position = -1 if term.position is None else term.position
            paired[term.part == "p1" and position >= 0, position][side].append(term)
    found = []
    for (is_rule, position), sides in paired.items():
        # Marks on labels, and conditions that an event does not name, change only the value.
        own, others = _cancel(*sides, lambda term: (term.event, round(term.logprob, 12)))
        if own or others:
            subject = "the empty constituents" if (own or others)[0].part else ""
            if position >= 0:
                word = tokens[position]
                subject = f'what "{word}" heads' if is_rule else f'the choice of "{word}"'
            found.append(Contrast(subject, _strongest_first(own), _strongest_first(others)))
    return tuple(sorted(found, key=lambda contrast: -abs(contrast.log_odds)))


def _strongest_first(terms: list[Term]) -> tuple[Term, ...]:
    return tuple(sorted(terms, key=lambda term: -abs(term.logprob)))


def uncancelled(
    first: Sequence[Factor], second: Sequence[Factor]
) -> tuple[tuple[Factor, ...], tuple[Factor, ...]]:
    """The factors of each reading that the other lacks.

    The same event cancels wherever it stands, but first against one over the same words.
    """
    first, second = _cancel(first, second, lambda one: (one.view, one.event, one.value, one.span))
    first, second = _cancel(first, second, lambda one: (one.view, one.event, one.value))
    return tuple(first), tuple(second)


def _cancel(
    first: Sequence[_Item], second: Sequence[_Item], key: Callable[[_Item], Hashable]
) -> tuple[list[_Item], list[_Item]]:
    shared = Counter(map(key, first)) & Counter(map(key, second))
    kept: tuple[list[_Item], list[_Item]] = [], []
    for side, items in zip(kept, (first, second), strict=True):
        spare = shared.copy()
        for item in items:
            spare[key(item)] -= 1
            if spare[key(item)] < 0:
                side.append(item)
    return kept
