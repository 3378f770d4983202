"""The treebank models that are parsed exactly, wherever the store and the sentence allow it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from hdstore.errors import InputError, StoreError
from hdstore.models.exact.estimator import Estimator
from hdstore.models.exact.headdep import HeadDep
from hdstore.models.exact.headhead import HeadHead
from hdstore.models.exact.lexicalized import Lexicalized
from hdstore.models.exact.parent import Parent
from hdstore.models.exact.pcfg import Pcfg
from hdstore.models.exact.views import Views
from hdstore.models.forest_model import (
    ForestModel,
    NoParseError,
    Search,
    missing_rule,
    tagged_leaves,
    word_trouble,
)
from hdstore.parser.chart import Chart, Span
from hdstore.parser.results import Factor, ParseResult, Sentence
from hdstore.parser.rules import Rule
from hdstore.parser.unfolding import ForestTooLargeError, unfold
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.text.words import normalize
from hdstore.trees.heads import DependencyHeads, headed_nodes
from hdstore.trees.tree import ROOT, Tree

if TYPE_CHECKING:
    from hdstore.models.markov.model import MarkovModel

ESTIMATORS: dict[str, type[Estimator]] = {
    "pcfg": Pcfg,
    "parent": Parent,
    "headdep": HeadDep,
    "headhead": HeadHead,
}

# With no more rules than this, the whole search is always tried.
TEXTBOOK_RULES = 500
# With more, it is tried while rules × words³ stays within this.
MAX_EXACT_WORK = 500_000
# Otherwise, it keeps to the spans with at least this posterior: the first that yields a parse.
SPAN_THRESHOLDS = (1e-2, 1e-4, 1e-6)
# With head words, a longer sentence would take minutes to reach the limit on a forest's size.
MAX_HEADED_WORDS = 120

_EVENTS_NAMED = 3


class ExactModel(ForestModel):
    def __init__(
        self,
        connection: AnyConnection,
        name: str,
        smoothing: bool = True,
        reporter: Reporter = SILENT,
    ) -> None:
        self._connection = connection
        self._name = name
        self._reporter = reporter
        views = Views(connection)
        if not views.rows("ptop_count", "SELECT 1 FROM ptop_count LIMIT 1"):
            raise StoreError("the store has no counted trees; add some with `hdstore load PATH`")
        self._finder = head_finder(connection)
        self._estimator = ESTIMATORS[name](views, smoothing, self._finder)

    @cached_property
    def _coarse(self) -> "MarkovModel":
        from hdstore.models.markov.model import MarkovModel

        return MarkovModel(self._connection, self._reporter)

    @cached_property
    def _smoothed(self) -> "ExactModel":
        return ExactModel(self._connection, self._name, True, self._reporter)

    def _spell(self, token: str) -> str:
        return self._estimator.lexicon.spell(normalize(token))

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        results = super().parse(sentences, k)
        if isinstance(self._finder, DependencyHeads):
            return [self._annotated(result) for result in results]
        return results

    def _annotated(self, result: ParseResult) -> ParseResult:
        """These models know only the UPOS, so markov adds the XPOS, features and lemmas."""
        from hdstore.models.markov.dependency.model import DependencyModel

        # Where a relation is spelled like a tag, a parse may be no dependency tree.
        with suppress(InputError):
            if isinstance(markov := self._coarse, DependencyModel):
                trees = markov.annotated([parse.tree for parse in result.parses])
                parses = (replace(p, tree=t) for p, t in zip(result.parses, trees, strict=True))
                return replace(result, parses=tuple(parses))
        return result

    def search(self, sentence: Sentence) -> Search:
        estimator = self._estimator
        words = [self._spell(token) for token in sentence.tokens]
        grammar = estimator.grammar(words)
        untagged = [estimator.leaves(word) for word in words]
        leaves = tagged_leaves(grammar, sentence, untagged)
        small = grammar.size <= TEXTBOOK_RULES or grammar.size * len(words) ** 3 <= MAX_EXACT_WORK
        if reason := word_trouble(sentence, list(map(bool, untagged)), untagged, leaves):
            shown = estimator.weights(Chart(grammar, words, leaves)) if small else None
            raise NoParseError(reason, shown)
        if not small and isinstance(estimator, Lexicalized) and len(words) > MAX_HEADED_WORDS:
            raise ForestTooLargeError(
                f"with this many rules, {self._name} parses up to {MAX_HEADED_WORDS} words; "
                "split the sentence, or use --model markov"
            )
        for spans in self._span_filters(sentence, small):
            allowed = leaves if spans is None else _likely_leaves(leaves, spans)
            weights = estimator.weights(Chart(grammar, words, allowed, spans))
            try:
                forest = unfold(weights, sentence.tokens)
            except ForestTooLargeError:
                if spans is None:
                    continue
                raise
            if forest:
                return Search(forest, weights, pruned=spans is not None)
            if spans is None:
                break
        reason = self._unseen_events(sentence) or missing_rule(weights.chart, sentence)
        if spans is not None:
            reason += " (among the spans that the coarse pass left)"
        raise NoParseError(reason, weights, pruned=spans is not None)

    def _span_filters(self, sentence: Sentence, small: bool) -> Iterator[set[Span] | None]:
        """The sets of spans to search in turn; None is all of them."""
        if small:
            yield None
        for threshold in SPAN_THRESHOLDS:
            yield {(0, len(sentence.tokens), ROOT), *self._coarse.likely_spans(sentence, threshold)}

    def _unseen_events(self, sentence: Sentence) -> str | None:
        """Names what the reading that smoothing would choose needs, and the counts lack."""
        if self._estimator.smoothing or self._name == "pcfg":  # which smooths only its words
            return None
        (result,) = self._smoothed.parse([sentence])
        factors = self.factors(result.tree) if result.tree else []
        unseen = list(dict.fromkeys(f"{f.view}({f.event})" for f in factors if not f.value))
        if len(unseen) > _EVENTS_NAMED:
            unseen[_EVENTS_NAMED:] = [f"and {len(unseen) - _EVENTS_NAMED} more"]
        return f"never seen: {'; '.join(unseen)}" if unseen else None

    def factors(self, tree: Tree) -> list[Factor]:
        if tree.label != ROOT:
            tree = Tree(ROOT, (tree,))
        for node in tree.walk():
            if isinstance(node, Tree) and not node.is_tag and str in map(type, node.children):
                event = f"{node.label} over a word that has no tag"
                return [Factor(self._name, event, 0.0, (0, len(tree.words())), 0)]
        nodes = headed_nodes(tree, self._finder)
        for headed in nodes:
            headed.head_word = headed.head_word and self._spell(headed.head_word)
        return list(self._estimator.factors(nodes))

    def sample(self, random: Random) -> Tree:
        return self._estimator.sample(random)


def _likely_leaves(leaves: list[list[Rule]], spans: set[Span]) -> list[list[Rule]]:
    """Each word's likely tags, or all of its tags if this model knows none of those."""
    return [
        [rule for rule in rules if (start, start + 1, rule.lhs) in spans] or rules
        for start, rules in enumerate(leaves)
    ]
