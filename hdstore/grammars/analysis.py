"""What a grammar's labels can derive, and with how much probability."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from hdstore.grammars.grammar import Grammar, Production
from hdstore.parser.cycles import Term, components, least_solution

# Where a grammar is on the edge of being improper, Newton's method gets only this close to 1.
NEARLY_ONE = 1e-6


def productive(productions: Iterable[Production]) -> list[Production]:
    """The rules that can begin a derivation that ends."""
    candidates = [production for production in productions if production.p > 0]
    missing = [len(production.labels) for production in candidates]
    users = defaultdict(list)
    for number, production in enumerate(candidates):
        for label in production.labels:
            users[label].append(number)
    ready = [number for number, count in enumerate(missing) if not count]
    for number in ready:  # grows as it is read
        for user in users.pop(candidates[number].lhs, []):
            missing[user] -= 1
            if not missing[user]:
                ready.append(user)
    return [candidates[number] for number in sorted(ready)]


def reachable(grammar: Grammar) -> set[str]:
    pending, seen = [grammar.start], {grammar.start}
    while pending:
        for production in grammar.by_lhs.get(pending.pop(), []):
            fresh = set(production.labels) - seen
            seen |= fresh
            pending += fresh
    return seen


def trimmed(grammar: Grammar) -> Grammar:
    """Without the rules that are part of no tree."""
    finished = Grammar(grammar.start, tuple(productive(grammar.productions)))
    used = reachable(finished)
    return Grammar(grammar.start, tuple(each for each in finished.productions if each.lhs in used))


def nullable_rules(productions: Iterable[Production]) -> list[Production]:
    """The rules that can derive no words at all."""
    return productive(each for each in productions if len(each.labels) == len(each.rhs))


def has_cycle(grammar: Grammar) -> bool:
    """Whether a label can derive just itself, so that a sentence may have parses without end."""
    nullable = {production.lhs for production in nullable_rules(grammar.productions)}
    steps = []
    for production in grammar.productions:
        solid = [symbol for symbol in production.rhs if symbol not in nullable]
        if len(solid) < 2:
            steps.append(production._replace(rhs=tuple(solid) or production.rhs))
    return any(cyclic for _, cyclic in _groups(steps))


def partition_function(productions: Iterable[Production]) -> dict[str, float]:
    """The total probability of each label's finite trees, for the labels that have any.

    It is the least solution of  Z(A) = the sum over A's rules of  p · ∏ Z(child),  or infinity.
    Newton's method finds it, one strongly connected component at a time (Nederhof and Satta 2008).
    """
    usable = Grammar("", tuple(productive(productions)))
    mass: dict[str, float] = {}
    for labels, cyclic in _groups(usable.productions):
        number = {label: position for position, label in enumerate(labels)}
        equations: list[list[Term]] = [
            [
                (
                    each.p * math.prod(mass.get(child, 1.0) for child in each.labels),
                    [number[child] for child in each.labels if child in number],
                )
                for each in usable.by_lhs[label]
            ]
            for label in labels
        ]
        sums = [sum(coefficient for coefficient, _ in terms) for terms in equations]
        mass.update(zip(labels, _solve(equations, sums) if cyclic else sums, strict=True))
    return mass


def _solve(equations: list[list[Term]], sums: list[float]) -> list[float]:
    solution = least_solution(equations) if all(map(math.isfinite, sums)) else None
    if solution is None:
        return [math.inf] * len(sums)
    one_solves = all(abs(total - 1) < 1e-12 for total in sums)
    if one_solves and all(abs(value - 1) < NEARLY_ONE for value in solution):
        return [1.0] * len(sums)
    return solution


def _groups(productions: Sequence[Production]) -> list[tuple[list[str], bool]]:
    """Labels that derive one another, those they lead to first, and whether they are cyclic."""
    labels = Grammar("", tuple(productions)).labels
    number = {label: position for position, label in enumerate(labels)}
    edges: list[list[tuple[float, tuple[int, ...]]]] = [[] for _ in labels]
    for production in productions:
        edges[number[production.lhs]].append(
            (0.0, tuple(map(number.__getitem__, production.labels)))
        )
    edges.append([(0.0, tuple(number.values()))])
    *found, _root = components(edges, len(labels))
    return [([labels[member] for member in members], cyclic) for members, cyclic in found]
