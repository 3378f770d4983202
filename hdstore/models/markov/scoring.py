"""The probability of given trees, factor by factor."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import Derivations, Events, tree_events
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.marks import Marks, Symbol
from hdstore.models.markov.symbols import Symbols
from hdstore.models.spelling import CASINGS
from hdstore.trees.empties import without_empties
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import ROOT, Tree

UNSEEN_SYMBOL = -2
# The factors that multiply to P(tree). The lexicon is the word factor's last level.
_OF_A_TREE = ("head", "sibling", "upos", "tag", "word", "casing")


@dataclass(frozen=True)
class Scored:
    """Trees as derivations, with each factor's events and their values."""

    derivations: Derivations
    tokens: list[str]
    word_ids: Array  # by position; -1 is no word
    factors: list[tuple[str, Events, Array]]


class Scorer(ABC):
    def __init__(self, symbols: Symbols, estimates: EstimateCache) -> None:
        self._symbols = symbols
        self._estimates = estimates

    def score(self, trees: Sequence[Tree]) -> Scored:
        """Takes trees whose tokens were prepared, with every word under a tag and nothing empty."""
        derivations, tokens = self._derive(trees)
        return Scored(derivations, tokens, *self._evaluate(derivations, tokens))

    def logprobs(self, trees: Sequence[Tree]) -> list[float]:
        if not trees:
            return []
        scored = self.score(trees)
        tree_of = np.cumsum(scored.derivations.parent < 0) - 1
        with np.errstate(divide="ignore"):
            totals = [
                np.bincount(tree_of[events["node"]], np.log(values), len(trees))
                for _, events, values in scored.factors
            ]
        logprobs: list[float] = np.sum(totals, axis=0).tolist()
        return logprobs

    def _evaluate(
        self, derivations: Derivations, tokens: list[str]
    ) -> tuple[Array, list[tuple[str, Events, Array]]]:
        distinct = {token: index for index, token in enumerate(dict.fromkeys(tokens))}
        lexicon = np.array([self._estimates.token(token).lexicon for token in distinct])
        word = np.array([*(distinct[token] for token in tokens), -1])
        rows = self._estimates.rows(distinct)[word]
        factors = []
        for factor, events in self._events(derivations):
            if factor not in _OF_A_TREE:
                continue
            lowest: Array | float = 1 / len(CASINGS) if factor == "casing" else 0.0
            if factor == "word":
                tags = events["tag"]
                lowest = lexicon[word[events["outcome"]], self._symbols.numbers[tags]]
                lowest = lowest * (tags > 0)
            values = self._estimates.evaluate(factor, events, rows, lowest)
            factors.append((factor, events, values))
        return rows[:, 0], factors

    def _derive(self, trees: Sequence[Tree]) -> tuple[Derivations, list[str]]:
        token_of, id_of = self._estimates.token, self._symbols.id_of
        nodes: list[int] = []  # parent, symbol, is_head and start of each in turn
        tokens: list[str] = []
        casings = []
        pending = [(tree, -1, "", False) for tree in reversed(trees)]
        while pending:
            tree, parent, parent_label, is_head = pending.pop()
            children, start = tree.children, len(tokens)
            if isinstance(word := children[0], str):
                token = token_of(word)
                symbol = id_of.get(
                    self._tag_symbol(tree, token.folded, parent_label), UNSEEN_SYMBOL
                )
                tokens.append(word)
                casings.append(token.casing)
            else:
                phrases: tuple[Tree, ...] = children  # type: ignore[assignment]
                symbol, head = self._phrase(tree)
                index = len(nodes) // 4
                for slot in range(len(phrases) - 1, -1, -1):
                    pending.append((phrases[slot], index, tree.label, slot == head))
            nodes += parent, symbol, is_head, start
        parents, symbols, heads, starts = np.array(nodes, np.int32).reshape(-1, 4).T
        # A node ends where its last tag does.
        last = np.arange(len(parents))
        last[parents[parents >= 0]] = last[parents >= 0]
        while (last != last[last]).any():
            last = last[last]
        stops = starts[last] + 1
        words = [token_of(token).folded for token in tokens]
        casing = np.array(casings)
        return Derivations(parents, symbols, heads > 0, starts, stops, casing, words), tokens

    @abstractmethod
    def _tag_symbol(self, tag: Tree, folded: str, parent: str) -> Symbol: ...

    @abstractmethod
    def _phrase(self, phrase: Tree) -> tuple[int, int]:
        """Its symbol's id, and which child is its head."""

    @abstractmethod
    def _events(self, trees: Derivations) -> Iterator[tuple[str, Events]]: ...


class PhraseScorer(Scorer):
    """Takes the derivation that the store's head rules and marks give."""

    def __init__(
        self, symbols: Symbols, estimates: EstimateCache, marks: Marks, finder: HeadFinder
    ) -> None:
        super().__init__(symbols, estimates)
        self._marks = marks
        self._finder = finder
        self._rules: dict[tuple[str, tuple[str, ...]], tuple[int, int]] = {}

    def _tag_symbol(self, tag: Tree, folded: str, parent: str) -> Symbol:
        return self._marks.tag_symbol(tag.label, folded, parent)

    def _phrase(self, phrase: Tree) -> tuple[int, int]:
        rule = phrase.label, tuple([child.label for child in phrase.children])  # type: ignore[union-attr]
        if rule not in self._rules:
            if len(self._rules) > 100_000:
                self._rules.clear()
            symbol = self._symbols.id_of.get(self._marks.phrase_symbol(*rule), UNSEEN_SYMBOL)
            self._rules[rule] = symbol, self._finder(*rule)
        return self._rules[rule]

    def _events(self, trees: Derivations) -> Iterator[tuple[str, Events]]:
        return tree_events(trees)


def scorable(tree: Tree) -> Tree | None:
    """The tree as the model sees it; None if it has no words, or a word that is not under a tag."""
    kept = without_empties(tree)
    if kept is None or (kept.label == ROOT and not kept.is_tag):
        return kept
    return Tree(ROOT, (kept,))
