"""Tells a rule's weight from its symbols, where no brackets mark it.

`Num -> 12` has a word and `VP -> V 1` a weight, and only the rest of the file shows which.
"""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import Draft
from hdstore.parser.rules import Symbol

_DECIMAL = r"(?:[0-9]++(?:\.[0-9]*+|,[0-9]++)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
NUMBER = rf"{_DECIMAL}(?:/[0-9]++|%)?"
BRACKETED = rf"[\[({{<]\s*+(?:[pP]\s*+=\s*+)?{NUMBER}\s*+[])}}>]"

_NUMBER = re.compile(NUMBER)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_JOINED = re.compile(rf"((?![0-9]++[/:]).*?)[/;:]({NUMBER})")  # VP/.4, but not 1/2 or 10:30
_SEPARATORS = ("/", ";", ":", ",", "=")
_REMEDY = "put a weight in square brackets, or a word in quotes"


@dataclass(slots=True)
class Alternative:
    """One right side. A Word stood in quotes; a plain string may yet be a label or a word."""

    line: int
    lhs: str
    symbols: list[Symbol]
    weight: str | None = None
    shapes: Sequence[tuple[float, str]] = ()


def read_number(text: str) -> float:
    """Of `0.25`, `.25`, `0,25`, `1/4` or `25%`, in brackets or not."""
    text = re.sub(r"^[\[({<]?\s*(?:[pP]\s*=\s*)?|[])}>]$", "", text).strip()
    if "=" in text:
        raise InputError("features in square brackets are not read; for agreement, write a DCG")
    if _THOUSANDS.fullmatch(text):
        raise InputError(f"the comma in {text} could mark decimals or thousands; leave it out")
    if not _NUMBER.fullmatch(text):
        return spelling.read_weight(text)
    number, _, divisor = text.replace("%", "/100").replace(",", ".").partition("/")
    if divisor and not spelling.read_weight(divisor):
        raise InputError(f"{text[:40]} divides by 0; mend the fraction")
    return spelling.read_weight(number) / spelling.read_weight(divisor or "1")


def take_bare_weights(every: Sequence[Alternative], labels: Container[str], draft: Draft) -> None:
    """Moves bare numbers from the symbols to the weight, in a file that has weights."""
    unweighted = [each for each in every if each.weight is None]
    if not unweighted:
        _drop_separators(every)
    elif all(_is_like_a_weight(each, labels) for each in every):
        problem = f"{str(every[0].symbols[-1])[:20]} looks like a weight, but is no probability"
        raise InputError(f"{problem}; write one such as [0.25]", draft.source, every[0].line)
    for end in -1, 0:
        found = [(each, number) for each in unweighted if (number := _number(each, end, labels))]
        if not end and (len(found) < len(unweighted) or all(n.isdigit() for _, n in found)):
            return  # few files have the weight first, so it takes more to believe it
        if found and _are_weights(found, every, len(unweighted), draft):
            before = (each.symbols[-2] for each, _ in found if len(each.symbols) > 1)
            marks = Counter(symbol[-1] for symbol in before if isinstance(symbol, str))
            usual = [mark for mark in _SEPARATORS if 2 * marks[mark] > len(every)]
            for each, number in found:
                with draft.at_line(each.line):
                    _take(each, end, number, usual, draft)
            return
        for each, number in [pair for pair in found if len(pair[0].symbols) > 1 and end][:1]:
            draft.notice(f"{number} is read as a word, since other rules have no weight", each.line)


def _is_like_a_weight(rule: Alternative, labels: Container[str]) -> bool:
    """Whether it ends in something such as `-0.7` or `½`, which is too odd to be a word."""
    last = rule.symbols[-1] if len(rule.symbols) > 1 and rule.weight is None else None
    if not isinstance(last, str) or last in labels or _number(rule, -1, labels):
        return False
    return bool(re.search(r"\.\d|[¼-¾⅐-⅞]", last))


def _drop_separators(every: Sequence[Alternative]) -> None:
    """As in `S -> NP VP ; [1.0]`, if every rule has the same one."""
    lasts = [each.symbols[-1] if each.symbols else " " for each in every]
    marks = {last[-1] if isinstance(last, str) else None for last in lasts}
    if len(every) > 1 and len(marks) == 1 and marks <= set(_SEPARATORS):
        for each, last in zip(every, lasts, strict=True):
            each.symbols[-1:] = filter(None, [str(last)[:-1]])


def _number(alternative: Alternative, end: int, labels: Container[str]) -> str | None:
    """The number with which the first or the last symbol ends."""
    symbol = alternative.symbols[end] if alternative.symbols else None
    if not isinstance(symbol, str) or symbol in labels or symbol[-1] not in "0123456789.%":
        return None
    if _NUMBER.fullmatch(symbol):
        return symbol
    joined = _JOINED.fullmatch(symbol) if end else None
    return joined[2] if joined else None


def _are_weights(
    found: list[tuple[Alternative, str]], every: Sequence[Alternative], wanted: int, draft: Draft
) -> bool:
    """`wanted` is how many rules still lack a weight."""
    beside_symbols = [(each, number) for each, number in found if each.symbols != [number]]
    if any(not number.isdigit() for _, number in beside_symbols):
        return True
    if wanted < len(every):
        return len(found) == wanted
    if len(found) < wanted or not beside_symbols:
        return False
    # Every rule ends in a whole number, as those of a grammar of binary strings may.
    if any(s in ("0", "1") for each, _ in found for s in each.symbols[:-1]) and all(
        number in ("0", "1") for _, number in found
    ):
        first, number = beside_symbols[0]
        problem = f"{number} could be a weight or a word; {_REMEDY}"
        raise InputError(problem, draft.source, first.line)
    return True


def _take(rule: Alternative, end: int, number: str, usual: list[str], draft: Draft) -> None:
    """`usual` has the separator, if any, that most of the file's weights follow."""
    rule.weight, symbol = number, rule.symbols.pop(end)
    if symbol != number:
        rule.symbols += filter(None, [str(symbol)[: -len(number) - 1]])
    elif not rule.symbols:
        if number.isdigit() or read_number(number) > 1:
            raise InputError(
                f"{number} could be a word with no weight, or the weight of an empty rule; "
                "add the weight, or write ε for the empty rule"
            )
        draft.notice(f"{number} is read as the weight of an empty rule, not as a word", rule.line)
    elif end and isinstance(last := rule.symbols[-1], str) and last[-1] in usual:
        rule.symbols[-1:] = filter(None, [last[:-1]])
    elif end and isinstance(last, str) and len(last) > 1 and last[-1] == ";":
        rule.symbols[-1] = last[:-1]
    elif end and len(rule.symbols) > 1 and rule.symbols[-1] in ("/", ";"):
        mark = rule.symbols.pop()
        draft.notice(f"{mark} is read as the mark before a weight, not as a word", rule.line)
