"""What every model does once it can turn a sentence into a forest."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from hdstore.limits import MAX_SENTENCE_WORDS
from hdstore.parser.chart import Chart
from hdstore.parser.forest import Forest
from hdstore.parser.results import ChartEntry, Factor, ParseResult, Sentence, log_product
from hdstore.parser.rules import ChartGrammar, Rule
from hdstore.parser.unfolding import ForestTooLargeError, Weights, chart_entries, unfold
from hdstore.text.words import normalize
from hdstore.trees.tree import Tree

_PIECES_NAMED = 8


class NoParseError(Exception):
    """Raised by a search with the reason, which becomes that of the result."""

    def __init__(self, reason: str, weights: Weights | None = None, pruned: bool = False) -> None:
        super().__init__(reason)
        self.weights = weights  # of the chart, as far as it got
        self.pruned = pruned


class Search(NamedTuple):
    forest: Forest
    weights: Weights
    pruned: bool = False


class ForestModel(ABC):
    @abstractmethod
    def search(self, sentence: Sentence) -> Search:
        """A forest that holds a parse. Raises NoParseError if there is none."""

    @abstractmethod
    def factors(self, tree: Tree) -> list[Factor]: ...

    @abstractmethod
    def sample(self, random: Random) -> Tree: ...

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        return [self._parse_one(sentence, k) for sentence in sentences]

    def _parse_one(self, sentence: Sentence, k: int | None) -> ParseResult:
        tokens = sentence.tokens
        if len(tokens) > MAX_SENTENCE_WORDS:
            reason = f"{len(tokens):,} words, and the limit is {MAX_SENTENCE_WORDS}"
            return ParseResult(tokens, "too-long", reason=reason)
        try:
            forest, _, pruned = self.search(sentence)
        except NoParseError as failure:
            count = None if failure.pruned else 0
            return ParseResult(tokens, "no-parse", count=count, reason=str(failure))
        except ForestTooLargeError as failure:
            return ParseResult(tokens, "too-long", reason=str(failure))
        count = None if pruned else forest.count
        return ParseResult(tokens, "ok", tuple(forest.parses(k)), forest.logprob, count)

    def score(self, tree: Tree) -> float:
        return log_product(self.factors(tree))

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        tokens = sentence.tokens
        if len(tokens) > MAX_SENTENCE_WORDS:
            return []
        try:
            try:
                forest, weights, _ = self.search(sentence)
            except NoParseError as failure:
                return chart_entries(failure.weights, tokens, None) if failure.weights else []
            return chart_entries(weights, tokens, forest)
        except ForestTooLargeError:
            return []


def search_grammar(
    grammar: ChartGrammar, sentence: Sentence, spell: Callable[[str], str] = normalize
) -> Search:
    """The search of a model that is no more than weighted rules. `spell` gives a token's word."""
    words = [spell(token) for token in sentence.tokens]
    untagged = [grammar.lexicon.get(word, []) for word in words]
    leaves = tagged_leaves(grammar, sentence, untagged)
    weights = Weights(Chart(grammar, words, leaves))
    if forest := unfold(weights, sentence.tokens):
        return Search(forest, weights)
    reason = word_trouble(sentence, [word in grammar.words for word in words], untagged, leaves)
    raise NoParseError(reason or missing_rule(weights.chart, sentence), weights)


def tagged_leaves(
    grammar: ChartGrammar, sentence: Sentence, leaves: list[list[Rule]]
) -> list[list[Rule]]:
    """Keeps the rules over each word that agree with its given tag."""
    if sentence.tags is None:
        return leaves
    return [
        [rule for rule in rules if grammar.shown.get(rule.lhs, rule.lhs) == tag]
        for tag, rules in zip(sentence.tags, leaves, strict=True)
    ]


def word_trouble(
    sentence: Sentence, known: list[bool], untagged: list[list[Rule]], tagged: list[list[Rule]]
) -> str | None:
    """Names the unknown words, or else a word that cannot have its given tag."""
    unknown = [f'"{token}"' for token, ok in zip(sentence.tokens, known, strict=True) if not ok]
    if names := list(dict.fromkeys(unknown)):
        return f"unknown word{'s' * (len(names) > 1)} {', '.join(names)}"
    for position, tag in enumerate(sentence.tags or ()):
        if untagged[position] and not tagged[position]:
            return f'"{sentence.tokens[position]}" never has the tag {tag}'
    return None


def missing_rule(chart: Chart, sentence: Sentence) -> str:
    """Why a chart holds no parse: the pieces that no rule puts together."""
    pieces = [
        f'{label} "{" ".join(sentence.tokens[start:end])}"'.lstrip()
        for start, end, label in chart.pieces()
    ]
    if len(pieces) > _PIECES_NAMED:
        pieces[_PIECES_NAMED:] = ["..."]
    return f"no rules make {chart.grammar.start} out of {' + '.join(pieces)}"
