"""`parent`: P(tree) = ∏ P(rule | label, parent's label), and a word depends on its tag alone.

This is the parent annotation of Johnson (1998).
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import log
from random import Random

from hdstore.models.exact.estimator import Estimator, factor, phrase_rule, rule_at
from hdstore.models.exact.views import CACHED_LOOKUPS, NEVER_SEEN, Estimate, Event, Level
from hdstore.parser.chart import Chart
from hdstore.parser.results import Factor
from hdstore.parser.rules import ChartGrammar, Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.parser.unfolding import Choice, Expansion, Weights
from hdstore.trees.heads import HeadedNode
from hdstore.trees.tree import ROOT, Tree

_NO_PARENT = ""


class Parent(Estimator):
    def read_views(self) -> None:
        names = ("parent_share", "parent_weight") if self.smoothing else ("parent_rules",)
        self._level = Level(self.views, ["parent", "label"], ["rule"], [], *names)
        self._any_parent = Level(self.views, ["label"], ["rule"], [], "label_rules")
        rules = (self._any_parent if self.smoothing else self._level).seen()
        phrases = sorted({text for *_, text in rules if text})
        self._grammar = ChartGrammar([*map(phrase_rule, phrases), *self.leaves("")], ROOT)
        self.rule = lru_cache(CACHED_LOOKUPS)(self._rule)

    def _rule(self, parent: str | None, label: str, text: str | None) -> Estimate:
        """`text` is None for the label over any word or over nothing."""
        event = Event(label, text, parent=parent or _NO_PARENT)
        if parent is None:
            return self._any_parent.estimate(event)
        below = self._any_parent.estimate(event) if self.smoothing else NEVER_SEEN
        return self._level.estimate(event, below)

    def grammar(self, words: Sequence[str]) -> ChartGrammar:
        return self._grammar

    def weights(self, chart: Chart) -> Weights:
        return _ParentWeights(chart, self)

    def factors(self, nodes: Sequence[HeadedNode]) -> Iterator[Factor]:
        view = "parent_rules_smoothed" if self.smoothing else "parent_rules"
        for node in nodes:
            parent = nodes[node.parent].label if node.parent >= 0 else _NO_PARENT
            text = rule_at(node, nodes).text
            context = f"{node.label} under {parent}" if parent else node.label
            if node.children:
                estimate = self.rule(parent, node.label, text)
                yield factor(view, f"{text} | {context}", estimate, node, rule=text)
                continue
            leaf = self.rule(parent, node.label, None)
            if abs(leaf.p - 1) > 1e-12:  # as it is for a label that is always a tag
                yield factor(view, f"{node.label} -> a word or nothing | {context}", leaf, node)
            word = self.lexicon.tags(node.head_word).get(node.label, NEVER_SEEN)
            yield factor(self.lexicon.view, f"{text} | {node.label}", word, node, rule=text)

    def sample(self, random: Random) -> Tree:
        def expand(event: Event) -> Growth[Event] | None:
            drawn = self._level.draw(event, random)
            if drawn is None and self.smoothing:
                drawn = self._any_parent.draw(event, random)
            if drawn is None:
                return None
            label, (text,) = event.label, drawn
            if text is not None:
                return label, [Event(str(child), parent=label) for child in phrase_rule(text).rhs]
            word = self.lexicon.draw(label, random)
            return None if word is None else (label, [Word(word)] if word else [])

        return draw_tree(lambda: Event(ROOT, parent=_NO_PARENT), expand)


class _ParentWeights(Weights):
    """A constituent's context is its parent's label, or None for any parent."""

    def __init__(self, chart: Chart, model: Parent) -> None:
        super().__init__(chart)
        self._model = model

    def roots(self) -> Sequence[Choice]:
        return [(0.0, _NO_PARENT)]

    def expansions(
        self, label: str, start: int, end: int, context: str | None
    ) -> Iterator[Expansion]:
        model = self._model
        for rule, prefix in self.chart.rules(label, start, end):
            if rule.rhs and isinstance(rule.rhs[0], str):
                p = model.rule(context, label, rule.text).p
            else:
                word = self.chart.words[start] if rule.rhs else ""
                p = model.rule(context, label, None).p * model.lexicon.tags(word)[label].p
            if p:
                yield log(p), prefix, label

    def choices(self, handed: str, slot: int, label: str, start: int, end: int) -> Sequence[Choice]:
        return [(0.0, handed)]
