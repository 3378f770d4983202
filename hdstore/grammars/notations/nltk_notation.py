"""Writes grammars in NLTK's notation: `VP -> V NP [0.6] | 'walks' [0.4]`.

Two conventions carry what the notation lacks, and NLTK passes over both. A `#shape` comment gives
the shape of the rule below it. A rule that leads to `_nothing_` holds probability that its label
does not use, since NLTK insists on sums of 1.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum

from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations import spelling
from hdstore.grammars.shapes import shape_text
from hdstore.parser.rules import Symbol, Word

NOTHING = "_nothing_"
NLTK_TOLERANCE = 0.009  # it refuses a sum that is 0.01 from 1

_LABEL_ESCAPES = spelling.escaper(rf"^[^\w/]|[^\w/^<>-]|(?<=-)>|^(?={NOTHING}$)_")
_WORD_ESCAPES = spelling.escaper(r"[\x00-\x1f\ufeff]")
_WORD_AND_QUOTE_ESCAPES = spelling.escaper(r'["\x00-\x1f\ufeff]')


def write_nltk(grammar: Grammar, probabilities: bool = True) -> Iterator[str]:
    """Lines for `nltk.PCFG.fromstring` or, without probabilities, `nltk.CFG.fromstring`."""
    yield f"%start {_written(grammar.start)}"
    for lhs, group in grammar.by_lhs.items():
        left = f"{_written(lhs)} ->"
        alike = defaultdict(list)
        for production in group:
            alike[production.rhs].append(production)
        for rhs, productions in alike.items():
            yield from _shape_comments(productions)
            p = [_bracketed(fsum(each.p for each in productions))] if probabilities else []
            yield " ".join((left, *map(_written, rhs), *p))
        if probabilities and (unused := 1 - grammar.sums[lhs]) > NLTK_TOLERANCE:
            yield f"{left} {NOTHING} {_bracketed(round(unused, 12))}"


def _shape_comments(productions: list[Production]) -> Iterator[str]:
    if any(production.shape is not None for production in productions):
        for production in productions:
            yield f"#shape {_bracketed(production.p)} {shape_text(production.tree_shape)}".rstrip()


def _bracketed(p: float) -> str:
    # A sum may come out a rounding error above 1, which NLTK refuses.
    return f"[{spelling.plain_decimal(1.0 if 1 < p < 1 + 1e-9 else p)}]"


def _written(symbol: Symbol) -> str:
    if not isinstance(symbol, Word):
        return spelling.escape(symbol, _LABEL_ESCAPES)
    if "'" in symbol.text:
        return f'"{spelling.escape(symbol.text, _WORD_AND_QUOTE_ESCAPES)}"'
    return f"'{spelling.escape(symbol.text, _WORD_ESCAPES)}'"
