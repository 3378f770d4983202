"""An imported grammar as a model: P(tree) is the product of its rules' probabilities."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate
from random import Random

from hdstore.errors import InputError
from hdstore.grammars.analysis import partition_function
from hdstore.grammars.brackets import spell_out
from hdstore.grammars.grammar import Production
from hdstore.grammars.notations.spelling import UNKNOWN, straightened
from hdstore.grammars.shapes import CLOSE, HOLE
from hdstore.models.forest_model import ForestModel, Search, search_grammar
from hdstore.models.grammar.storage import load_grammar
from hdstore.parser.chart import Chart
from hdstore.parser.results import Factor, Sentence
from hdstore.parser.rules import ChartGrammar, Rule, Symbol, Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.parser.unfolding import Weights, unfold
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.text.words import normalize
from hdstore.trees.tree import ROOT, Tree

VIEW = "grammar_rules"
# Stands for log 0 where a tree is traced, so that a rule of probability 0 is found and named.
_LAST_RESORT = -1e6


class GrammarModel(ForestModel):
    def __init__(self, connection: AnyConnection, name: str) -> None:
        self._grammar = load_grammar(connection, name)
        self._plain, self._shown = spell_out(self._grammar)

    def search(self, sentence: Sentence) -> Search:
        return search_grammar(self._chart_grammar, sentence, self._spell)

    def _spell(self, token: str) -> str:
        """The grammar's word for a token: itself, or with straight quotes, or else `<unk>`."""
        word, known = normalize(token), self._words
        return next((each for each in (word, straightened(word), UNKNOWN) if each in known), word)

    @cached_property
    def _words(self) -> set[str]:
        return set(map(normalize, self._grammar.words))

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
            rhs = _right_side(node)
            p = self._probabilities.get((node.label, _as_matched(rhs, self._spell)), 0.0)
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
        tokens = list(_bracket_tokens(tree, self._spell))
        leaves = [self._bracket_grammar.lexicon.get(token, []) for token in tokens]
        chart = Chart(self._bracket_grammar, tokens, leaves)
        forest = unfold(Weights(chart), tokens)
        whole = 0, len(tree.words())
        if not forest:
            return [self._blame(tree, chart)]
        (best,) = forest.parses(1)
        words_before = [0, *accumulate(" " not in token for token in tokens)]
        factors = []
        for node, (start, end) in _spans(best.tree):
            used = self._grammar.productions[int(node.label)]
            factors.append(
                Factor(VIEW, str(used), used.p, (words_before[start], words_before[end]))
            )
        if forest.count != 1 and best.posterior != 1:
            gain = 1 / best.posterior if best.posterior else math.inf
            factors.append(Factor(VIEW, "other rules that build the same tree", gain, whole))
        return factors

    def _blame(self, tree: Tree, chart: Chart) -> Factor:
        """The smallest phrase that no rules build, in a tree that has no derivation."""
        built = {(start, end) for start, end, _ in chart.entries()}
        # A bracket that some rule adds inside its own is never a constituent of the chart.
        inner = {token for each in self._grammar.productions for token in each.tree_shape[1:]}
        spans = iter(_spans(tree))
        opened: list[tuple[int, Tree, tuple[int, int]]] = []
        for position, token in enumerate(chart.words):
            if token == f"{CLOSE} ":
                start, node, span = opened.pop()
                if (start, position + 1) not in built and f"({node.label}" not in inner:
                    rule = Production(node.label, _right_side(node), 0.0)
                    return Factor(VIEW, f"{rule}, which no rule builds here", 0.0, span)
            elif token.endswith(" "):
                opened.append((position, *next(spans)))
        return Factor(VIEW, "no rules build this tree", 0.0, (0, len(tree.words())))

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
            logprob = max(_log(production.p), _LAST_RESORT)
            rules += [Rule(production.lhs, (symbol,), logprob), Rule(symbol, tuple(rhs))]
        return ChartGrammar(rules, self._grammar.start, shown)

    def sample(self, random: Random) -> Tree:
        def expand(symbol: str) -> Growth[str]:
            right_sides, cumulative = self._distributions[symbol]
            (rhs,) = random.choices(right_sides, cum_weights=cumulative)
            return self._shown.get(symbol, symbol), rhs

        return draw_tree(lambda: self._plain.start, expand)

    @cached_property
    def _distributions(self) -> dict[str, tuple[list[tuple[Symbol, ...]], list[float]]]:
        """Each rule is weighed by all the trees that it begins (renormalization: Chi 1999).

        So every draw ends, and trees come in proportion to their probabilities whatever the sums.
        """
        grammar = self._plain
        mass = partition_function(grammar.productions)
        if not 0 < mass.get(grammar.start, 0.0) < math.inf:
            raise InputError(
                f"the trees of {grammar.start} have a total probability of "
                f"{mass.get(grammar.start, 0.0):g}, so none can be drawn; "
                "`hdstore grammar check` says why"
            )
        distributions = {}
        for lhs, group in grammar.by_lhs.items():
            weights = (_weight(production, mass) for production in group)
            distributions[lhs] = [production.rhs for production in group], list(accumulate(weights))
        return distributions


def _weight(production: Production, mass: dict[str, float]) -> float:
    factors = [production.p, *(mass.get(label, 0.0) for label in production.labels)]
    return math.prod(factors) if all(factors) else 0.0


def _log(p: float) -> float:
    return math.log(p) if p > 0 else -math.inf


def _right_side(node: Tree) -> tuple[Symbol, ...]:
    return tuple(Word(each) if isinstance(each, str) else each.label for each in node.children)


def _as_matched(
    rhs: tuple[Symbol, ...], spell: Callable[[str], str] = normalize
) -> tuple[Symbol, ...]:
    return tuple(Word(spell(each.text)) if isinstance(each, Word) else each for each in rhs)


def _bracket_tokens(tree: Tree, spell: Callable[[str], str]) -> Iterator[str]:
    """A bracket's token ends in a space, which no word has."""
    pending: list[Tree | str] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, Tree):
            pending += [f"{CLOSE} ", *reversed(node.children)]
        yield spell(node) if isinstance(node, str) else f"({node.label} "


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
