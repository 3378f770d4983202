"""Probabilities as exact fractions, where they are relative frequencies or a grammar's weights."""

from collections.abc import Iterable
from fractions import Fraction
from math import isclose, isfinite

from hdstore.parser.results import Factor

# So few fractions are this simple that a float does not lie on one by chance.
_LARGEST_DENOMINATOR = 100_000
_DECIMAL_DIGITS = 6
_ROUNDING = 1e-15
_MOST_BITS = 10_000  # Python refuses to print a much longer integer


def exact_value(factor: Factor) -> Fraction | None:
    """Its counts, or else the short decimal or simple fraction that its value was rounded from."""
    value = factor.value
    if not isfinite(value):
        return None
    guesses = [
        Fraction(f"{value:.{_DECIMAL_DIGITS}g}"),
        Fraction(value).limit_denominator(_LARGEST_DENOMINATOR),
    ]
    if factor.count is not None and factor.total:
        guesses.insert(0, Fraction(factor.count) / Fraction(factor.total))
    return next((one for one in guesses if isclose(one, value, rel_tol=_ROUNDING)), None)


def exact_product(factors: Iterable[Factor]) -> Fraction | None:
    product = Fraction(1)
    for value in map(exact_value, factors):
        if value is None:
            return None
        product *= value
    return _printable(product)


def exact_sum(fractions: Iterable[Fraction | None]) -> Fraction | None:
    total = Fraction(0)
    for fraction in fractions:
        if fraction is None:
            return None
        total += fraction
    return _printable(total)


def _printable(fraction: Fraction) -> Fraction | None:
    return fraction if fraction.denominator.bit_length() <= _MOST_BITS else None
