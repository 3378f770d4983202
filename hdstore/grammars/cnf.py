"""Chomsky normal form: each rule has two labels on its right, or one word.

The steps are those of Hopcroft and Ullman (1979), with long rules split first so that the grammar
does not grow exponentially (Lange and Leiß 2009).

Every sentence keeps its probability, and every new rule has the shape of the rules that it stands
for. Only the start symbol can be left with an empty rule, and then no rule leads to it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from hdstore.errors import InputError
from hdstore.grammars.analysis import nullable_rules, trimmed
from hdstore.grammars.brackets import Shown, spell_out
from hdstore.grammars.grammar import Grammar, Names, Production, head_word, merged, plain
from hdstore.grammars.notations.draft import MAX_RULES
from hdstore.grammars.shapes import HOLE, Shape, bracket, filled
from hdstore.parser.forest import Forest
from hdstore.parser.kbest import Derivation, Edge, derivations
from hdstore.parser.rules import Symbol, Word
from hdstore.progress import SILENT, Reporter
from hdstore.trees.heads import HeadFinder

# Up to this many ways to derive nothing, or to get from one label to another, stay apart.
MAX_WAYS = 8
_NAMED_CHILDREN = 60

# A probability, and what is added to the tree.
_Way = tuple[float, Shape]


def to_cnf(
    grammar: Grammar,
    finder: HeadFinder | None = None,
    reporter: Reporter = SILENT,
    *,
    keep_units: bool = False,
) -> Grammar:
    """Long rules grow outward from the head. With `keep_units`, a rule may have one label too.

    The head is the child that `finder` gives, or else the one with its parent's head word, or else
    the first.
    """
    grammar, shown = spell_out(trimmed(grammar))
    if not grammar.productions:
        raise InputError(f"{grammar.start} derives no tree; `hdstore grammar check` says why")
    names = Names(grammar.labels)
    start, productions = grammar.start, _binarized(grammar, shown, names, finder)
    if any(start in each.rhs for each in productions) and any(
        each.lhs == start for each in nullable_rules(productions)
    ):
        start = names.fresh(f"{start}0")
        productions.insert(0, Production(start, (grammar.start,), 1.0, (HOLE,)))

    ways = _WayFinder()
    empty = ways.to_finish(nullable_rules(productions))
    productions = list(_without_empties(productions, empty))
    if not keep_units:
        productions = _without_units(productions, ways)
    productions = _rescaled(productions, empty, start)
    productions += [Production(start, (), p, shape) for p, shape in empty.get(start, [])]
    if not all(production.p > 0 for production in productions):
        raise InputError("a rule's probability would underflow; parse with the grammar as it is")
    if ways.merged:
        reporter.notice(
            f"Where unit or empty rules give more than {MAX_WAYS} ways to build the same thing, "
            "as a cycle does, one rule now has their total probability and the likeliest's shape."
        )
    distinct = merged(production.with_shape(production.tree_shape) for production in productions)
    # The last digits are only rounding error, and 0.14 reads better than 0.13999999999999996.
    rounded = (production._replace(p=float(f"{production.p:.15g}")) for production in distinct)
    return trimmed(Grammar(start, tuple(rounded)))


def _binarized(
    grammar: Grammar, shown: Shown, names: Names, finder: HeadFinder | None
) -> list[Production]:
    helpers: dict[tuple[Symbol, ...], Production] = {}

    def helper(*rhs: Symbol, covering: Sequence[Symbol]) -> str:
        if rhs not in helpers:
            parts = (each if isinstance(each, str) else each.text for each in covering)
            inside = plain("-".join(islice(parts, _NAMED_CHILDREN)))
            name = names.fresh(f"{'W' if len(rhs) == 1 else 'X'}<{inside}>")
            helpers[rhs] = Production(name, rhs, 1.0, bracket(None, len(rhs)))
        return helpers[rhs].lhs

    productions = []
    for lhs, rhs, p, _ in grammar.productions:
        label = shown.get(lhs, lhs)
        if len(rhs) > 1:
            children = [helper(s, covering=[s]) if isinstance(s, Word) else s for s in rhs]
            head = 0
            if finder and len(rhs) > 2:
                in_trees = (shown.get(child) or child for child in children)
                head = finder(label or lhs, tuple(in_trees))
            elif word := head_word(lhs):
                words = [isinstance(child, str) and head_word(child) for child in rhs]
                head = words.index(word) if word in words else 0
            left, right, core = head, head + 1, children[head]
            while right - left < len(rhs):  # the right siblings first, then the left ones
                if right < len(rhs):
                    pair, right = (core, children[right]), right + 1
                else:
                    pair, left = (children[left - 1], core), left - 1
                if right - left < len(rhs):
                    core = helper(*pair, covering=rhs[left:right])
            rhs = pair
        productions.append(Production(lhs, rhs, p, bracket(label, len(rhs))))
    return [*productions, *helpers.values()]


def _without_empties(
    productions: list[Production], empty: dict[str, list[_Way]]
) -> Iterator[Production]:
    """Each rule that has children, and a unit rule for each way in which one of two is empty."""
    for production in productions:
        if production.rhs:
            yield production
        if len(production.rhs) == 2:
            lhs, shape = production.lhs, production.tree_shape
            left, right = production.labels
            for p, nothing in empty.get(left, []):
                yield Production(lhs, (right,), production.p * p, filled(shape, [nothing, (HOLE,)]))
            for p, nothing in empty.get(right, []):
                yield Production(lhs, (left,), production.p * p, filled(shape, [(HOLE,), nothing]))


def _without_units(productions: list[Production], ways: "_WayFinder") -> list[Production]:
    """Gives each label the other rules of every label that its unit rules lead to."""
    units_to, others = defaultdict(list), defaultdict(list)
    for production in productions:
        if len(production.rhs) == len(production.labels) == 1:
            units_to[production.labels[0]].append(production)
        else:
            others[production.lhs].append(production)
    found: dict[str, list[Production]] = {production.lhs: [] for production in productions}
    size = 0
    for target, rules in others.items():
        steps = [Production(target, (), 1.0, (HOLE,))]
        reached = set()
        for step in steps:  # grows as it is read
            if step.lhs not in reached:
                reached.add(step.lhs)
                steps += units_to[step.lhs]
        for lhs, chains in ways.to_finish(steps).items():
            size += len(chains) * len(rules)
            if size > MAX_RULES:
                raise InputError(f"the normal form has more rules than the limit of {MAX_RULES:,}")
            found[lhs] += [
                Production(lhs, rule.rhs, p * rule.p, filled(chain, [rule.tree_shape]))
                for rule in rules
                for p, chain in chains
            ]
    return [production for group in found.values() for production in group]


def _rescaled(
    productions: list[Production], empty: dict[str, list[_Way]], start: str
) -> list[Production]:
    """Conditions each label on its having words, so that sums of 1 are kept.

    A label's factor leaves its own rules and joins those that use it: no tree's product changes.
    """
    has_words = {}
    for label, ways in empty.items():
        if label != start and (rest := 1 - math.fsum(p for p, _ in ways)) > 1e-12:
            has_words[label] = rest
    return [
        each._replace(
            p=each.p
            * math.prod(has_words.get(label, 1.0) for label in each.labels)
            / has_words.get(each.lhs, 1.0)
        )
        for each in productions
    ]


class _WayFinder:
    def __init__(self) -> None:
        self.merged = False

    def to_finish(self, productions: list[Production]) -> dict[str, list[_Way]]:
        """Each label's derivations by rules that have no words, or one that stands for them all."""
        # The nodes: a root, one for each rule (to show which was used), and one for each label.
        labels = dict.fromkeys(production.lhs for production in productions)
        node = {label: number for number, label in enumerate(labels, len(productions) + 1)}
        edges: list[list[Edge]] = [[(0.0, (number,)) for number in node.values()]]
        edges.extend([(0.0, ())] for _ in productions)
        edges.extend([] for _ in labels)
        for number, production in enumerate(productions, 1):
            children = (number, *(node[label] for label in production.labels))
            weight = math.log(production.p) if production.p else -math.inf
            edges[node[production.lhs]].append((weight, children))
        forest = Forest(edges, [None] * len(edges))

        found = {}
        for label in labels:
            best = list(islice(derivations(forest, node[label]), MAX_WAYS + 1))
            if len(best) <= MAX_WAYS:
                found[label] = [_way(derivation, productions) for derivation in best]
            elif forest.inside is None:
                raise InputError(
                    f"a cycle of unit or empty rules near {label} gives sentences an infinite "
                    "probability; import the grammar with --normalize"
                )
            else:
                self.merged = True
                total = math.exp(forest.inside[node[label]])
                found[label] = [(total, _way(best[0], productions)[1])]
        return found


def _way(derivation: Derivation, productions: list[Production]) -> _Way:
    p, tokens = 1.0, []
    pending: list[Derivation | str] = [derivation]
    while pending:
        step = pending.pop()
        if isinstance(step, str):
            tokens.append(step)
            if len(tokens) > MAX_RULES:
                raise InputError("an empty constituent is too large a tree to write out")
            continue
        rule, *children = step.children
        production = productions[rule.node - 1]
        p *= production.p
        for token in reversed(production.tree_shape):
            pending.append(children.pop() if token == HOLE and children else token)
    return p, tuple(tokens)
