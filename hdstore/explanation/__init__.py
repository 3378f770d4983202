"""Why a model reads a sentence as it does."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import exp, inf

from hdstore.explanation.contrasts import Contrast, contrasts, uncancelled
from hdstore.explanation.derivation import Step, leftmost_derivation
from hdstore.explanation.fractions import exact_product, exact_sum
from hdstore.explanation.terms import Phrase, phrases
from hdstore.models.base import Model
from hdstore.parser.forest import log_sum
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence, log_product
from hdstore.trees.empties import without_empties
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

_PARSES_SUMMED_EXACTLY = 200


@dataclass(frozen=True)
class Explanation:
    """One reading of a sentence, factor by factor, and how a second reading differs from it.

    The first is the tree that `parse` gives, and the second the likeliest other. Or the first is a
    tree that was given, and the second the parser's. With no tree, `result.reason` says why.
    """

    result: ParseResult  # with the two readings, if there are two
    head_words: tuple[str, ...] = ()  # of the first tree's nodes, in preorder; none without heads
    factors: tuple[Factor, ...] = ()
    only_best: tuple[Factor, ...] = ()  # the factors that the second reading lacks
    only_second: tuple[Factor, ...] = ()  # and those that it has in their place
    chart: tuple[ChartEntry, ...] = ()
    choice: Tree | None = None  # the tree that `parse` gives
    phrases: tuple[Phrase, ...] = ()  # `factors`, by the node that chooses them
    contrasts: tuple[Contrast, ...] = ()  # where the readings differ, the weightiest first
    # Without smoothing, or with a grammar, wherever they are exact:
    fraction: Fraction | None = None  # P(tree)
    second_fraction: Fraction | None = None
    sentence_fraction: Fraction | None = None

    @property
    def tree(self) -> Tree | None:
        return self.result.tree

    @property
    def second_tree(self) -> Tree | None:
        return self.result.parses[1].tree if len(self.result.parses) > 1 else None

    @property
    def logprob(self) -> float | None:
        """The logarithm of the product of the factors."""
        return log_product(self.factors) if self.factors else None

    @property
    def derivation(self) -> list[Step]:
        """The first tree's leftmost derivation."""
        if self.tree is None:
            return []
        return leftmost_derivation(self.tree, self.phrases, exact=self.fraction is not None)


def explain(
    model: Model,
    sentence: Sentence,
    finder: HeadFinder | None,
    chart: bool = False,
    tree: Tree | None = None,
    exact: bool = False,
) -> Explanation:
    """`finder` gives the head words, if there are any. `exact` says that nothing is smoothed."""
    # Asked for one tree, a model may choose another than its likeliest.
    choice = model.parse([sentence], k=1)[0]
    (result,) = model.parse([sentence], k=2)
    entries = tuple(model.chart(sentence)) if chart else ()
    if tree is None:
        if not choice.parses:
            return Explanation(choice, chart=entries)
        first, factors = choice.parses[0], model.factors(choice.parses[0].tree)
    else:
        factors = model.factors(tree)
        first = Parse(_as_scored(tree, factors), log_product(factors), None)
    result = _two_readings(first, choice, result)
    by_phrase = phrases(first.tree, factors, finder)
    explanation = Explanation(
        result,
        tuple(node.head_word for node in headed_nodes(first.tree, finder)) if finder else (),
        tuple(factors),
        chart=entries,
        choice=choice.tree if choice.status == "ok" else None,
        phrases=by_phrase,
        fraction=exact_product(factors) if exact else None,
        sentence_fraction=_sentence_fraction(model, sentence, result) if exact else None,
    )
    if (second := explanation.second_tree) is None:
        return explanation
    others = model.factors(second)
    only_best, only_second = uncancelled(factors, others)
    return replace(
        explanation,
        only_best=only_best,
        only_second=only_second,
        contrasts=contrasts(by_phrase, phrases(second, others, finder), sentence.tokens),
        second_fraction=exact_product(others) if exact else None,
    )


def _as_scored(tree: Tree, factors: list[Factor]) -> Tree:
    """A model that generates a phrase in steps passes over empty constituents."""
    return (without_empties(tree) or tree) if any(one.step for one in factors) else tree


def _two_readings(first: Parse, choice: ParseResult, best_two: ParseResult) -> ParseResult:
    """`first`, with the parser's choice if that is another tree, or else the likeliest other."""
    ranked = {parse.tree: parse for parse in choice.parses}
    for parse in best_two.parses:
        ranked.setdefault(parse.tree, parse)
    first = ranked.pop(first.tree, first)
    rivals = [parse for parse in ranked.values() if parse.logprob is not None]
    parses, total = (first, *rivals[:1]), best_two.logprob
    if first.posterior is None and first.logprob is not None and total is not None:
        # A pruned search may have missed the given tree, and so fallen short in its sum.
        logprobs = [-inf if parse.logprob is None else parse.logprob for parse in parses]
        total = max(total, log_sum(logprobs))
        parses = tuple(
            replace(parse, posterior=exp(logprob - total))
            for parse, logprob in zip(parses, logprobs, strict=True)
        )
    return replace(best_two, parses=parses, logprob=total)


def _sentence_fraction(model: Model, sentence: Sentence, result: ParseResult) -> Fraction | None:
    if not result.count or result.count > _PARSES_SUMMED_EXACTLY:
        return None
    # The factors of a tree cover all of its derivations.
    trees = {parse.tree for parse in model.parse([sentence], k=None)[0].parses}
    return exact_sum(exact_product(model.factors(tree)) for tree in trees)
