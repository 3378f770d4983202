"""The last level of the head-word models, at which a word's tags stand in for it.

The views `head_words` and `p1_backoff` state its sums. They have a row for every pair of a word and
a label or rule, so the sums are done here for the pairs at hand, unless a user has replaced one.
"""

from collections import defaultdict
from functools import cache, lru_cache
from random import Random

from hdstore.models.exact.estimator import leaf_rule, phrase_rule
from hdstore.models.exact.lexicon import Lexicon
from hdstore.models.exact.views import (
    CACHED_LOOKUPS,
    NEVER_SEEN,
    Categorical,
    Estimate,
    Event,
    Level,
    Row,
    Views,
)
from hdstore.parser.rules import Rule

_RuleKey = tuple[str | None, int]  # its text, or None for a leaf, and its head slot


class TagLevel:
    def __init__(self, views: Views, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._label_tags: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for label, tag, p in views.select("label_tags", ["label", "tag", "p"]):
            self._label_tags[label][tag] = p
        self._rule_tags: defaultdict[str, dict[_RuleKey, dict[str, float]]] = defaultdict(dict)
        columns = ["label", "rule", "head_slot", "tag", "p"]
        for label, text, head_slot, tag, p in views.select("rule_tags", columns):
            self._rule_tags[label].setdefault((text, head_slot), {})[tag] = p
        self.head_word = lru_cache(CACHED_LOOKUPS)(self._head_word)
        self._own_words, self._own_rules = (
            Level(views, context, outcome, ["head"], view) if view in views.replaced else None
            for view, context, outcome in (
                ("head_words", ["label"], ["head"]),
                ("p1_backoff", ["label", "head"], ["rule", "head_slot"]),
            )
        )
        self._rule_distribution = cache(self._make_rule_distribution)

    def phrase_rules(self) -> list[Rule]:
        keys = [(text, slot) for rules in self._rule_tags.values() for text, slot in rules if text]
        return [phrase_rule(text, head_slot=slot) for text, slot in sorted(keys)]

    def _over_tags(self, tags: dict[str, float], word: str) -> float:
        lexicon = self._lexicon.tags(word)
        return sum([p * lexicon[tag].p for tag, p in tags.items() if tag in lexicon])

    def _head_word(self, label: str, head: str) -> Estimate:
        """P(head | label)"""
        if self._own_words:
            return self._own_words.estimate(Event(label, head=head))
        p = self._over_tags(self._label_tags[label], head)
        return Estimate(p, level="head_words") if p else NEVER_SEEN

    def rule(self, rule: Rule, head: str) -> Estimate:
        """P(rule | its label, head)"""
        if self._own_rules:
            return self._own_rules.estimate(Event(rule.lhs, rule.text, rule.head_slot, head))
        key = rule.text if rule.head_slot else None, rule.head_slot
        joint = self._over_tags(self._rule_tags[rule.lhs].get(key, {}), head)
        given = self.head_word(rule.lhs, head).p
        return Estimate(joint / given, level="p1_backoff") if joint and given else NEVER_SEEN

    def draw_head_word(self, label: str, random: Random) -> str | None:
        if self._own_words:
            drawn = self._own_words.draw(Event(label), random)
            return drawn[0] if drawn else None
        tag = Categorical(self._label_tags[label].items()).draw(random)
        return None if tag is None else self._lexicon.draw(tag, random)

    def draw_rule(self, label: str, head: str, random: Random) -> Row | None:
        """A rule's text and head slot."""
        if self._own_rules:
            return self._own_rules.draw(Event(label, head=head), random)
        chances = [
            (tag, self._label_tags[label].get(tag, 0.0) * estimate.p)
            for tag, estimate in self._lexicon.tags(head).items()
        ]
        tag = Categorical(chances, whole=True).draw(random)
        key = None if tag is None else self._rule_distribution(label, tag).draw(random)
        return key and (key[0] or leaf_rule(label, head).text, key[1])

    def _make_rule_distribution(self, label: str, tag: str) -> Categorical[_RuleKey]:
        rules = self._rule_tags[label].items()
        return Categorical(((key, tags[tag]) for key, tags in rules if tag in tags), whole=True)
