"""What `headdep` and `headhead` share: ptop and p1. They differ in how a child gets its word."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import log
from random import Random

from hdstore.models.exact.estimator import Estimator, factor, leaf_rule, phrase_rule, rule_at
from hdstore.models.exact.tag_level import TagLevel
from hdstore.models.exact.views import CACHED_LOOKUPS, NEVER_SEEN, Estimate, Event, Level
from hdstore.parser.chart import Chart
from hdstore.parser.head_words import HeadWords
from hdstore.parser.results import Factor
from hdstore.parser.rules import ChartGrammar, Rule, Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.parser.unfolding import Choice, Expansion, Weights
from hdstore.trees.heads import HeadedNode
from hdstore.trees.tree import ROOT, Tree


class Lexicalized(Estimator):
    """`tags` is the last level of smoothing, and `children` the first of the children's words."""

    tags: TagLevel | None
    children: Level
    child_view: str
    scores_head_child: bool

    @abstractmethod
    def child_below(self, event: Event, tags: TagLevel) -> Estimate:
        """What the levels under `children` give a child's head word."""

    @abstractmethod
    def draw_child_below(self, event: Event, tags: TagLevel, random: Random) -> str | None: ...

    @abstractmethod
    def describe_child(self, event: Event) -> str: ...

    def level(
        self, plain: str, stem: str, context: list[str], outcome: list[str], by: list[str]
    ) -> Level:
        names = (f"{stem}_share", f"{stem}_weight") if self.smoothing else (plain,)
        return Level(self.views, context, outcome, by, *names)

    def read_views(self) -> None:
        self._ptop = self.level("ptop", "ptop", [], ["head"], [])
        self._p1 = self.level("p1", "p1", ["label", "head"], ["rule", "head_slot"], ["head"])
        self._headed_by = lru_cache(CACHED_LOOKUPS)(self._read_rules)
        self.tags = None
        if self.smoothing:
            self.tags = TagLevel(self.views, self.lexicon)
            self._grammar = ChartGrammar(self.tags.phrase_rules() + self.leaves(""), ROOT)

    def ptop(self, head: str) -> Estimate:
        below = self.tags.head_word(ROOT, head) if self.tags else NEVER_SEEN
        return self._ptop.estimate(Event(head=head), below)

    def p1(self, rule: Rule, head: str) -> Estimate:
        below = self.tags.rule(rule, head) if self.tags else NEVER_SEEN
        return self._p1.estimate(Event(rule.lhs, rule.text, rule.head_slot, head), below)

    def child(self, event: Event) -> Estimate:
        below = self.child_below(event, self.tags) if self.tags else NEVER_SEEN
        return self.children.estimate(event, below)

    def _stated_rule(self, label: str, head: str, text: str, head_slot: int | None = None) -> Rule:
        """The rule in a row of p1. Where the view names no head slot, the head rules do."""
        leaf = leaf_rule(label, head)
        if not head_slot and text == leaf.text:
            return leaf
        children = tuple(text.split(" ")[2:])
        if head_slot is None and children:
            head_slot = self.finder(label, children) + 1
        return phrase_rule(text, head_slot=head_slot or 0)

    def _read_rules(self, head: str) -> list[Rule]:
        return [self._stated_rule(*key) for key in sorted(self._p1.seen(head))]

    def leaves(self, word: str) -> list[Rule]:
        if self.smoothing:
            return super().leaves(word)
        return [
            rule
            for rule in self._headed_by(word)
            if rule.text == leaf_rule(rule.lhs, word).text and not rule.head_slot
        ]

    def grammar(self, words: Sequence[str]) -> ChartGrammar:
        """Without smoothing, only the rules that these words have headed and can fill."""
        if self.smoothing:
            return self._grammar
        vocabulary = sorted({"", *words})
        usable = {}
        for head in vocabulary:
            filled = {key[:-1] for word in vocabulary for key in self.children.seen(head, word)}
            for rule in self._headed_by(head):
                events = self._child_events(rule, head)
                if rule.head_slot and all(self.children.context_of(e) in filled for e in events):
                    usable[rule.text, rule.head_slot] = rule
        return ChartGrammar([*usable.values(), *self.leaves("")], ROOT)

    def _child_events(self, rule: Rule, head: str) -> Iterator[Event]:
        """The context of each child whose head word has a factor."""
        for slot, label in enumerate(rule.rhs, start=1):
            if isinstance(label, str) and (self.scores_head_child or slot != rule.head_slot):
                yield Event(label, rule.text, rule.head_slot, head, slot)

    def weights(self, chart: Chart) -> Weights:
        return _HeadWeights(chart, self)

    def factors(self, nodes: Sequence[HeadedNode]) -> Iterator[Factor]:
        form = "_smoothed" if self.smoothing else ""
        head = nodes[0].head_word
        event = f"{shown(head)} heads the sentence"
        ptop = factor(f"ptop{form}", event, self.ptop(head), nodes[0], head=head)
        yield replace(ptop, part="ptop", node=0, position=nodes[0].head_position)
        for index, node in enumerate(nodes):
            rule, head = rule_at(node, nodes), node.head_word
            event = f"{rule.text} | {node.label}, {shown(head)}"
            p1 = factor(f"p1{form}", event, self.p1(rule, head), node, head=head, rule=rule.text)
            yield replace(p1, part="p1", node=index, position=node.head_position)
            for context in self._child_events(rule, head):
                child = nodes[node.children[context.slot - 1]]
                filled = context._replace(dependent=child.head_word)
                p2 = factor(
                    self.child_view + form,
                    self.describe_child(filled),
                    self.child(filled),
                    child,
                    head=head,
                    rule=rule.text,
                    slot=None if filled.slot == rule.head_slot else filled.slot,
                    dependent=None if filled.slot == rule.head_slot else filled.dependent,
                )
                yield replace(p2, part="p2", node=index, position=child.head_position)

    def sample(self, random: Random) -> Tree:
        tags = self.tags

        def begin() -> tuple[str, str | None]:
            drawn = self._ptop.draw(Event(), random)
            return ROOT, drawn[0] if drawn else tags.draw_head_word(ROOT, random) if tags else None

        def expand(state: tuple[str, str | None]) -> Growth[tuple[str, str | None]] | None:
            label, head = state
            rule = None if head is None else self._draw_rule(label, head, random)
            if head is None or rule is None:
                return None
            if not rule.head_slot:
                return label, [Word(head)] if head else []
            words: list[str | None] = [head] * len(rule.rhs)
            for event in self._child_events(rule, head):
                words[event.slot - 1] = self._draw_child(event, random)
            if words[rule.head_slot - 1] != head:
                return None
            return label, list(zip(map(str, rule.rhs), words, strict=True))

        return draw_tree(begin, expand)

    def _draw_rule(self, label: str, head: str, random: Random) -> Rule | None:
        drawn = self._p1.draw(Event(label, head=head), random)
        if not drawn and self.tags:
            drawn = self.tags.draw_rule(label, head, random)
        return self._stated_rule(label, head, *drawn) if drawn else None

    def _draw_child(self, event: Event, random: Random) -> str | None:
        if drawn := self.children.draw(event, random):
            return str(drawn[0])
        return self.draw_child_below(event, self.tags, random) if self.tags else None


def shown(word: str) -> str:
    return word or "(empty)"


class _HeadWeights(Weights):
    """A constituent's context is its head word. A rule hands down itself and that word."""

    def __init__(self, chart: Chart, model: Lexicalized) -> None:
        super().__init__(chart)
        self._model = model
        self._p1 = lru_cache(None)(lambda rule, head: model.p1(rule, head).p)
        self._child = lru_cache(None)(self._child_p)
        self._heads = HeadWords(chart, self._p1)

    def _child_p(self, rule: Rule, head: str, slot: int, dependent: str) -> float:
        if slot == rule.head_slot and not self._model.scores_head_child:
            return 1.0
        label = str(rule.rhs[slot - 1])
        return self._model.child(Event(label, rule.text, rule.head_slot, head, slot, dependent)).p

    def contexts(self, label: str, start: int, end: int) -> Sequence[str]:
        return list(self._heads.of(label, start, end))

    def roots(self) -> Sequence[Choice]:
        heads = self.contexts(ROOT, 0, len(self.chart.words))
        return [(log(p), head) for head in heads if (p := self._model.ptop(head).p)]

    def expansions(self, label: str, start: int, end: int, context: str) -> list[Expansion]:
        return [
            (log(self._p1(rule, context)), prefix, (rule, context))
            for rule, prefix in self._heads.of(label, start, end)[context]
        ]

    def choices(
        self, handed: tuple[Rule, str], slot: int, label: str, start: int, end: int
    ) -> Sequence[Choice]:
        rule, head = handed
        possible = self._heads.of(label, start, end)
        words = possible if slot != rule.head_slot else [head] if head in possible else []
        return [(log(p), word) for word in words if (p := self._child(rule, head, slot, word))]
