"""An imported grammar as a model: P(tree) is the product of its rules' probabilities."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from random import Random

from sqlalchemy import Connection

from hdstore.errors import InputError
from hdstore.grammars.analysis import masses
from hdstore.grammars.brackets import spell_out
from hdstore.grammars.grammar import Production
from hdstore.grammars.shapes import CLOSE, HOLE
from hdstore.models.forest_model import ForestModel, Search, search_grammar
from hdstore.models.grammar.storage import load_grammar
from hdstore.parser.chart import Chart
from hdstore.parser.results import Factor, Sentence
from hdstore.parser.rules import ChartGrammar, Rule, Symbol, Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.parser.unfolding import Weights, unfold
from hdstore.text.words import normalize
from hdstore.trees.tree import ROOT, Tree

VIEW = "grammar_rules"


class GrammarModel(ForestModel):
    def __init__(self, connection: Connection, name: str) -> None:
        self._grammar = load_grammar(connection, name)
        self._plain, self._shown = spell_out(self._grammar)

    def search(self, sentence: Sentence) -> Search:
        return search_grammar(self._chart_grammar, sentence)

    @cached_property
    def _chart_grammar(self) -> ChartGrammar:
        rules = (Rule(lhs, _as_matched(rhs), _log(p)) for lhs, rhs, p, _ in self._plain.productions)
        return ChartGrammar(rules, self._plain.start, self._shown)

    def factors(self, tree: Tree) -> list[Factor]:
        has_top = ROOT in self._grammar.by_lhs or ROOT in self._shown.values()
        if tree.label == ROOT and not has_top and len(tree.children) == 1 and not tree.is_tag:
            (tree,) = (child for child in tree.children if isinstance(child, Tree))
        return self._factors_by_parsing(tree) if self._shown else self._factors_by_lookup(tree)

    def _factors_by_lookup(self, tree: Tree) -> list[Factor]:
        """Without shapes, each node is one rule."""
        factors = []
        if tree.label != self._grammar.start:
            event = f"{tree.label} as the root, where the start symbol is {self._grammar.start}"
            factors.append(Factor(VIEW, event, 0.0, (0, len(tree.words()))))
        for node, span in _spans(tree):
            rhs = tuple(
                Word(each) if isinstance(each, str) else each.label for each in node.children
            )
            p = self._probabilities.get((node.label, _as_matched(rhs)), 0.0)
            factors.append(Factor(VIEW, str(Production(node.label, rhs, p)), p, span))
        return factors

    @cached_property
    def _probabilities(self) -> dict[tuple[str, tuple[Symbol, ...]], float]:
        found: defaultdict[tuple[str, tuple[Symbol, ...]], float] = defaultdict(float)
        for lhs, rhs, p, _ in self._grammar.productions:
            found[lhs, _as_matched(rhs)] += p
        return found

    def _factors_by_parsing(self, tree: Tree) -> list[Factor]:
        """With shapes a tree does not show its rules, so its brackets are parsed to find them."""
        tokens = list(_bracket_tokens(tree))
        leaves = [self._bracket_grammar.lexicon.get(token, []) for token in tokens]
        forest = unfold(Weights(Chart(self._bracket_grammar, tokens, leaves)), tokens)
        whole = 0, len(tree.words())
        if not forest:
            return [Factor(VIEW, "no rules build this tree", 0.0, whole)]
        (best,) = forest.parses(1)
        words_before = [0, *accumulate(" " not in token for token in tokens)]
        factors = []
        for node, (start, end) in _spans(best.tree):
            used = self._grammar.productions[int(node.label)]
            factors.append(
                Factor(VIEW, str(used), used.p, (words_before[start], words_before[end]))
            )
        if forest.count != 1:
            gain = 1 / best.posterior if best.posterior else math.inf
            factors.append(Factor(VIEW, "other rules that build the same tree", gain, whole))
        return factors

    @cached_property
    def _bracket_grammar(self) -> ChartGrammar:
        """Its words are a tree's words and brackets, and its labels the numbers of rules."""
        rules = []
        shown: dict[str, str | None] = dict.fromkeys(self._grammar.by_lhs)
        for number, production in enumerate(self._grammar.productions):
            children = iter(_as_matched(production.rhs))
            rhs = [
                next(children) if token == HOLE else Word(f"{token} ")
                for token in production.tree_shape
            ]
            symbol = f"rule {number}"
            shown[symbol] = str(number)
            rules += [Rule(production.lhs, (symbol,), _log(production.p)), Rule(symbol, tuple(rhs))]
        return ChartGrammar(rules, self._grammar.start, shown)

    def sample(self, random: Random) -> Tree:
        def expand(symbol: str) -> Growth[str]:
            right_sides, bounds = self._lotteries[symbol]
            return self._shown.get(symbol, symbol), random.choices(right_sides, cum_weights=bounds)[
                0
            ]

        return draw_tree(lambda: self._plain.start, expand)

    @cached_property
    def _lotteries(self) -> dict[str, tuple[list[tuple[Symbol, ...]], list[float]]]:
        """Each rule is weighed by all the trees that it begins.

        So every draw ends, and trees come in proportion to their probabilities whatever the sums.
        """
        grammar = self._plain
        mass = masses(grammar.productions)
        if not 0 < mass.get(grammar.start, 0.0) < math.inf:
            raise InputError(
                f"the trees of {grammar.start} have a total probability of "
                f"{mass.get(grammar.start, 0.0):g}, so none can be drawn; "
                "`hdstore grammar check` says why"
            )
        lotteries = {}
        for lhs, group in grammar.by_lhs.items():
            weights = (_weight(production, mass) for production in group)
            lotteries[lhs] = [production.rhs for production in group], list(accumulate(weights))
        return lotteries


def _weight(production: Production, mass: dict[str, float]) -> float:
    factors = [production.p, *(mass.get(label, 0.0) for label in production.labels)]
    return math.prod(factors) if all(factors) else 0.0


def _log(p: float) -> float:
    return math.log(p) if p > 0 else -math.inf


def _as_matched(rhs: tuple[Symbol, ...]) -> tuple[Symbol, ...]:
    return tuple(Word(normalize(each.text)) if isinstance(each, Word) else each for each in rhs)


def _bracket_tokens(tree: Tree) -> Iterator[str]:
    """A bracket's token ends in a space, which no word has."""
    pending: list[Tree | str] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, Tree):
            pending += [f"{CLOSE} ", *reversed(node.children)]
        yield normalize(node) if isinstance(node, str) else f"({node.label} "


def _spans(tree: Tree) -> list[tuple[Tree, tuple[int, int]]]:
    """Each node with the words that it covers, parents first."""
    found: list[tuple[Tree, tuple[int, int]]] = []
    position = 0
    pending: list[Tree | str | int] = [tree]  # a number closes that entry of `found`
    while pending:
        node = pending.pop()
        if isinstance(node, Tree):
            pending += [len(found), *reversed(node.children)]
            found.append((node, (position, position)))
        elif isinstance(node, str):
            position += 1
        else:
            closed, (start, _) = found[node]
            found[node] = closed, (start, position)
    return found
