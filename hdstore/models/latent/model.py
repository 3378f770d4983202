"""The `latent` model. P(tree) is the mean over its grammars of the sum over the tree's states.

Each is a PCFG with latent annotations (Matsuzaki, Miyao and Tsujii 2005).
"""

from collections.abc import Sequence
from math import exp, inf
from random import Random

import numpy as np

from hdstore.errors import HdstoreError
from hdstore.models.latent import decoding
from hdstore.models.latent.binarize import NOTHING, is_derivable
from hdstore.models.latent.lexicon import Words
from hdstore.models.latent.product import GrammarProduct, log_mean
from hdstore.models.latent.sampling import Sampler
from hdstore.models.latent.search import ROOT_ITEM
from hdstore.models.trained import require_trained
from hdstore.parser.compiled import announce_compilation
from hdstore.parser.fallback import flat_phrase
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence
from hdstore.progress import SILENT, Reporter
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.tree import Tree

_RULE_VIEW, _WORD_VIEW = "latent_rules_smoothed", "latent_words_smoothed"


class LatentModel:
    def __init__(self, connection: AnyConnection, reporter: Reporter = SILENT) -> None:
        require_trained(connection, "latent", reporter)
        self._reporter = reporter
        self._product = GrammarProduct(driver(connection))
        self._sampler = Sampler(driver(connection), self._product)

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        """The `k` trees with the best rule posteriors, in order of their probability."""
        if k is None:
            raise HdstoreError(
                "The latent model prunes its search, so it cannot list all parses. "
                "Use -k N for the N best, or an exact model such as --model headdep."
            )
        with announce_compilation(self._reporter):
            return [self._parse(sentence, k) for sentence in sentences]

    def _parse(self, sentence: Sentence, k: int) -> ParseResult:
        product = self._product
        words = product.look_up(sentence)
        analysis = product.analyse(words)
        if analysis is None:
            return self._fallback(sentence, words)
        trees = decoding.best_trees(analysis, product.symbols, sentence.tokens, k)
        logprobs = log_mean(product.logprobs(trees, words))
        total = float(log_mean(analysis.insides[:, ROOT_ITEM]))
        parses = tuple(
            Parse(trees[at], logprob, min(1.0, exp(logprob - total)))
            if (logprob := float(logprobs[at])) > -inf
            else Parse(trees[at], None, None)
            for at in np.argsort(-logprobs, kind="stable")
        )
        return ParseResult(sentence.tokens, "ok", parses, total if total > -inf else None)

    def _fallback(self, sentence: Sentence, words: Words) -> ParseResult:
        tags = sentence.tags or self._product.likeliest_tags(words)
        unseen = [tag for tag in tags if tag not in self._product.tags]
        reason = "the trained grammars give no way to join these words"
        if unseen:
            reason = f"the tag {unseen[0]} is not in the trained grammars"
        parse = Parse(flat_phrase(sentence.tokens, tags), None, None)
        return ParseResult(sentence.tokens, "fallback", (parse,), reason=reason)

    def score(self, tree: Tree) -> float:
        if not is_derivable(tree):
            return -inf
        with announce_compilation(self._reporter):
            words = self._product.look_up(Sentence(tuple(tree.words())))
            return float(log_mean(self._product.logprobs([tree], words))[0])

    def factors(self, tree: Tree) -> list[Factor]:
        """For each node, P(its subtree | its label) over the same for each of its children.

        The states tie the whole tree together, so no rule has a probability of its own. This ratio
        is the rule's probability if the states say nothing, and is higher where they agree.
        """
        tokens = tree.words()
        if not is_derivable(tree):
            return [Factor(_RULE_VIEW, "a tree of an unknown kind", 0.0, (0, len(tokens)))]
        trees, symbols = self._product.derive([tree])
        with announce_compilation(self._reporter):
            words = self._product.look_up(Sentence(tuple(tokens)))
            insides = log_mean(self._product.insides(trees, words)).tolist()
        names = [symbols[symbol] for symbol in trees.symbols]
        factors: dict[int, Factor] = {}
        children: dict[int, list[int]] = {NOTHING: []}  # what each item adds to its parent's
        for leaf, at in zip(trees.leaves.tolist(), trees.positions.tolist(), strict=True):
            event = f"{tokens[at]} | {names[leaf].label}"
            factors[leaf] = Factor(_WORD_VIEW, event, exp(insides[leaf]), (at, at + 1))
            children[leaf] = [leaf]
        for parent, left, right, _ in trees.edges.tolist():
            below = children[parent] = children[left] + children[right]
            if names[parent].kind == "phrase":
                rest = sum(insides[child] for child in below)
                rule = " ".join([names[parent].label, "->", *(names[at].label for at in below)])
                span = factors[below[0]].span[0], factors[below[-1]].span[1]
                value = exp(insides[parent] - rest) if rest > -inf else 1.0
                factors[parent] = Factor(_RULE_VIEW, rule, value, span, rule=rule)
                children[parent] = [parent]
        ordered = sorted(factors, key=lambda item: (factors[item].span[0], -item))
        return [factors[item] for item in ordered]

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        with announce_compilation(self._reporter):
            analysis = self._product.analyse(self._product.look_up(sentence))
        if analysis is None:
            return []
        found: dict[tuple[int, int, str], ChartEntry] = {}
        columns = analysis.forest.items, log_mean(analysis.insides), analysis.item_posteriors()
        for (start, end, symbol), logprob, posterior in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            label, kind, _ = self._product.symbols[symbol]
            if kind in ("tag", "phrase") and posterior > 0:
                if twin := found.get((end - start, start, label)):
                    logprob, posterior = max(logprob, twin.logprob), posterior + twin.posterior
                entry = ChartEntry(start, end, label, logprob, min(posterior, 1.0))
                found[end - start, start, label] = entry
        return [found[key] for key in sorted(found)]

    def sample(self, random: Random) -> Tree:
        return self._sampler.sample(random)
