"""`pcfg`: P(tree) = ∏ P(rule | label), the treebank grammar of Charniak (1996)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from math import exp, log
from random import Random

from hdstore.models.exact.estimator import Estimator, factor, leaf_rule, phrase_rule, rule_at
from hdstore.models.exact.views import NEVER_SEEN, Categorical, Estimate
from hdstore.parser.chart import Chart
from hdstore.parser.results import Factor
from hdstore.parser.rules import ChartGrammar, Rule, Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.parser.unfolding import Weights
from hdstore.trees.heads import HeadedNode
from hdstore.trees.tree import ROOT, Tree


class Pcfg(Estimator):
    """Plain, it is the `pcfg` view. Smoothed, its words come from the smoothed lexicon."""

    def read_views(self) -> None:
        self._rules: dict[str, Estimate] = {}
        self._leaf_shares: dict[str, float] = {}
        self._plain_words: defaultdict[str, dict[str, Estimate]] = defaultdict(dict)
        if self.smoothing:
            for (label, rule), p in self.views.estimates("label_rules", ["label", "rule"]).items():
                if rule is None:
                    self._leaf_shares[label] = p.p
                else:
                    self._rules[rule] = p
        else:
            rows = self.views.estimates("pcfg", ["label", "rule", "word"])
            for (label, rule, word), p in rows.items():
                if word is None:
                    self._rules[rule] = p
                else:
                    self._plain_words[word][label] = p
        self._phrases = [phrase_rule(text, log(p.p)) for text, p in sorted(self._rules.items())]
        self._grammar = ChartGrammar(self._phrases + self.leaves(""), ROOT)
        self._distribution = cache(self._make_distribution)

    def _tags(self, word: str) -> dict[str, Estimate]:
        """P(tag -> word | tag) for each tag that can give the word."""
        if not self.smoothing:
            return self._plain_words.get(word, {})
        return {
            tag: estimate._replace(p=self._leaf_shares[tag] * estimate.p)
            for tag, estimate in self.lexicon.tags(word).items()
            if tag in self._leaf_shares
        }

    def grammar(self, words: Sequence[str]) -> ChartGrammar:
        return self._grammar

    def leaves(self, word: str) -> list[Rule]:
        return [leaf_rule(tag, word, log(p.p)) for tag, p in sorted(self._tags(word).items())]

    def weights(self, chart: Chart) -> Weights:
        return Weights(chart)

    def factors(self, nodes: Sequence[HeadedNode]) -> Iterator[Factor]:
        view = "pcfg_smoothed" if self.smoothing else "pcfg"
        for node in nodes:
            text = rule_at(node, nodes).text
            if node.children:
                estimate = self._rules.get(text, NEVER_SEEN)
            else:
                estimate = self._tags(node.head_word).get(node.label, NEVER_SEEN)
            yield factor(view, f"{text} | {node.label}", estimate, node, rule=text)

    def _make_distribution(self, label: str) -> Categorical[tuple[str | Word, ...]]:
        """The right sides of a label's rules, but for those over a word of the smoothed lexicon."""
        rules = [rule for rule in self._phrases if rule.lhs == label] + [
            leaf_rule(label, word, log(tags[label].p))
            for word, tags in self._plain_words.items()
            if label in tags
        ]
        return Categorical((rule.rhs, exp(rule.logprob)) for rule in rules)

    def sample(self, random: Random) -> Tree:
        def expand(label: str) -> Growth[str] | None:
            if (children := self._distribution(label).draw(random)) is not None:
                return label, children
            word = self.lexicon.draw(label, random) if self.smoothing else None
            return None if word is None else (label, leaf_rule(label, word).rhs)

        return draw_tree(lambda: ROOT, expand)
