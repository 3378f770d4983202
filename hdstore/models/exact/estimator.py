"""What one exact model has to say: its rules, their weights, its factors and its samples."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from random import Random

from hdstore.models.exact.lexicon import Lexicon, SmoothedLexicon
from hdstore.models.exact.views import Estimate, Views
from hdstore.parser.chart import Chart
from hdstore.parser.results import Factor
from hdstore.parser.rules import ChartGrammar, Rule, Word
from hdstore.parser.unfolding import Weights
from hdstore.trees.heads import HeadedNode, HeadFinder
from hdstore.trees.tree import Tree

# What each back-off level conditions on, by the view that holds it.
_CONDITIONS = {
    "p1_share": "the label and head word",
    "p1_backoff": "the label and the head word's tags",
    "p2_share": "the rule, slot and head word",
    "slot_share": "the rule and slot",
    "child_share": "the label and the parent's head word",
    "head_children": "the label",
    "head_words": "the label",
    "parent_share": "the label and its parent",
    "label_rules": "the label",
    "lexicon_share": "the tag",
    "lexicon_weight": "the tag, which is open to any known word",
    "lexicon_unknown": "the tag, for a class of unknown words",
}


class Estimator(ABC):
    """All words here are as the lexicon spells them: normalized, or an unknown word's class."""

    def __init__(self, views: Views, smoothing: bool, finder: HeadFinder) -> None:
        self.views = views
        self.smoothing = smoothing
        self.finder = finder
        self.lexicon = SmoothedLexicon(views) if smoothing else Lexicon(views)
        self.read_views()

    @abstractmethod
    def read_views(self) -> None:
        """Reads what does not depend on the sentence, and sets up the lookups for what does."""

    @abstractmethod
    def grammar(self, words: Sequence[str]) -> ChartGrammar:
        """At least the rules over labels, and over nothing, that a parse of these words can use."""

    def leaves(self, word: str) -> list[Rule]:
        """The rules over this word."""
        return [leaf_rule(tag, word) for tag in sorted(self.lexicon.tags(word))]

    @abstractmethod
    def weights(self, chart: Chart) -> Weights: ...

    @abstractmethod
    def factors(self, nodes: Sequence[HeadedNode]) -> Iterator[Factor]: ...

    @abstractmethod
    def sample(self, random: Random) -> Tree: ...


def leaf_rule(tag: str, word: str, logprob: float = 0.0) -> Rule:
    """A tag over a word, or over nothing if the word is ''."""
    if not word:
        return Rule(tag, (), logprob, text=f"{tag} ->")
    return Rule(tag, (Word(word),), logprob, text=f"{tag} -> {word}")


def phrase_rule(text: str, logprob: float = 0.0, head_slot: int = 0) -> Rule:
    """The rule over labels that the views spell `text`. No label holds a space."""
    label, _, *children = text.split(" ")
    return Rule(label, tuple(children), logprob, head_slot, text)


def rule_at(node: HeadedNode, nodes: Sequence[HeadedNode]) -> Rule:
    if not node.children:
        return leaf_rule(node.label, node.head_word)
    text = " ".join([node.label, "->", *(nodes[child].label for child in node.children)])
    return phrase_rule(text, head_slot=nodes[node.head_child].slot)


def factor(
    view: str,
    event: str,
    estimate: Estimate,
    node: HeadedNode,
    *,
    head: str | None = None,
    rule: str | None = None,
    slot: int | None = None,
    dependent: str | None = None,
) -> Factor:
    p, n, total, level = estimate
    span = node.start, node.stop
    keys = head, rule, slot, dependent
    return Factor(
        view, event, p, span, n, total, level, *keys, conditions=_CONDITIONS.get(level or "")
    )
