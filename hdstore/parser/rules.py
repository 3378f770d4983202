"""Weighted rules, and the index of them that the chart parser works from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Word(NamedTuple):
    """A word on the right of a rule. A plain string there is a label."""

    text: str


Symbol = str | Word


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    lhs: str
    rhs: tuple[Symbol, ...]
    logprob: float = 0.0
    head_slot: int = 0  # from 1, where a model has heads
    text: str = ""  # as the views spell it


EMPTY_PREFIX = 0


class ChartGrammar:
    """Rules in a trie of their right sides. A prefix is a node of the trie, and has a number.

    Rules that begin alike share their prefixes, so long rules need no binarizing. `shown` gives
    the label that a symbol has in trees, if it is not the symbol itself; None hides its bracket.
    """

    def __init__(
        self, rules: Iterable[Rule], start: str, shown: Mapping[str, str | None] | None = None
    ) -> None:
        self.start = start
        self.shown = shown or {}
        self.size = 0  # the rules in the trie
        self.lexicon: dict[str, list[Rule]] = {}  # the rules over just one word, kept apart
        self.words: set[str] = set()
        # For each prefix:
        self.longer: list[dict[Symbol, int]] = [{}]
        self.shorter = [EMPTY_PREFIX]
        self.last: list[Symbol] = [""]
        self.length = [0]
        self.completes: list[dict[str, list[Rule]]] = [{}]
        for rule in rules:
            if rule.logprob > float("-inf"):
                self._add(rule)

        self.nullable: set[str] = set()
        self.nullable_prefixes = self._find_nullable()
        # The prefixes that a symbol makes when nothing but empty constituents stand before it.
        self.begins: defaultdict[Symbol, list[int]] = defaultdict(list)
        for prefix in self.nullable_prefixes:
            for symbol, longer in self.longer[prefix].items():
                self.begins[symbol].append(longer)

    def _add(self, rule: Rule) -> None:
        self.words.update(symbol.text for symbol in rule.rhs if isinstance(symbol, Word))
        if len(rule.rhs) == 1 and isinstance(rule.rhs[0], Word):
            self.lexicon.setdefault(rule.rhs[0].text, []).append(rule)
            return
        prefix = EMPTY_PREFIX
        for symbol in rule.rhs:
            if symbol not in self.longer[prefix]:
                self.longer[prefix][symbol] = len(self.longer)
                self.longer.append({})
                self.shorter.append(prefix)
                self.last.append(symbol)
                self.length.append(self.length[prefix] + 1)
                self.completes.append({})
            prefix = self.longer[prefix][symbol]
        self.completes[prefix].setdefault(rule.lhs, []).append(rule)
        self.size += 1

    def _find_nullable(self) -> list[int]:
        """Collects the labels that can cover no words, and returns the prefixes that can."""
        prefixes = [EMPTY_PREFIX]
        waiting: defaultdict[Symbol, list[int]] = defaultdict(list)
        for prefix in prefixes:  # grows as it is read
            for symbol, longer in self.longer[prefix].items():
                (prefixes if symbol in self.nullable else waiting[symbol]).append(longer)
            for label in self.completes[prefix]:
                self.nullable.add(label)
                prefixes += waiting.pop(label, [])
        return prefixes
