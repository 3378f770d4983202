"""Prolog's arithmetic, where the probabilities of a rule's children are not yet known."""

import operator
from collections.abc import Mapping
from math import prod
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.prolog.terms import Term

COMPARISONS = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}
NOT_A_PRODUCT = (
    "a rule's probability must be a constant times that of each child, as in {P is 0.5 * P1 * P2}"
)


class Product(NamedTuple):
    """A constant times some variables, each of them once."""

    constant: float
    variables: frozenset[Term] = frozenset()


def evaluate(term: Term, computed: Mapping[Term, Product]) -> Product:
    """`computed` has the results of the rule's earlier `is` goals."""
    if term.kind == "number":
        return Product(spelling.read_weight(term.name))
    if term.kind == "variable":
        return computed.get(term) or Product(1.0, frozenset([term]))
    if not term.is_operator("*", "/", "+", "-"):
        raise InputError(f"{term.name[:40] or 'a list'} is no number or product; {NOT_A_PRODUCT}")
    first, *others = parts = [evaluate(each, computed) for each in term.arguments]
    constants = [part.constant for part in parts]
    variables = first.variables.union(*(part.variables for part in others))
    if term.name == "*" and len(variables) == sum(len(part.variables) for part in parts):
        return Product(prod(constants), variables)
    if term.predicate == ("/", 2) and not others[0].variables:
        if not constants[1]:
            raise InputError("this rule divides by 0; mend the divisor")
        return Product(constants[0] / constants[1], variables)
    if term.name == "+" and not variables:
        return Product(sum(constants))
    if term.name == "-" and not variables:
        return Product(constants[0] - sum(constants[1:]) if others else -constants[0])
    raise InputError(NOT_A_PRODUCT)


def compare(goal: Term, computed: Mapping[Term, Product]) -> bool:
    """A child's probability is above 0, or it is in no parse; nothing more is known of it."""
    left, right = (evaluate(each, computed) for each in goal.arguments)
    if (left.variables or right.variables) and Product(0.0) not in (left, right):
        raise InputError(
            f"{goal.name} compares a value that is not known until a sentence is parsed; remove it"
        )
    return bool(COMPARISONS[goal.name](left.constant, right.constant))
