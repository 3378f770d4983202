"""Cuts the right side of a rule into alternatives, symbols and the weights that brackets mark."""

import re
from collections.abc import Container, Iterable

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.lines.left_sides import RuleLine
from hdstore.grammars.notations.lines.weights import BRACKETED, NUMBER, Alternative

_WEIGHT = rf"{BRACKETED}(?![^\s|#])"


def _parts(weight: str, word: str, bare: str) -> re.Pattern[str]:
    """Matches the next part of a right side, or the comment that ends it."""
    return re.compile(
        rf"\s*+(?:(?P<bar>[|∣│])|(?P<weight>{weight})|(?P<word>{word})|#.*|//\s.*|$"
        rf"|(?P<bare>{bare})(?P<primes>'*))"
    )


_NLTK_WEIGHT, _NLTK_LABEL = rf"\[[^\]]*+\]|{_WEIGHT}", r"""[^\s'"\[|#]++"""
_PLAIN = _parts(_NLTK_WEIGHT, r"""'[^']*'|"[^"]*\"""", _NLTK_LABEL)
_BACKSLASHED = _parts(_NLTK_WEIGHT, r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\"""", _NLTK_LABEL)
# Without quotes, a bracket that stands by itself is a word, as in ( 1 ) or [ S ].
_UNQUOTED = _parts(
    weight=rf"\[[^\s\[\]][^\[\]]*+\]|\[\s*+{NUMBER}\s*+\]|(?!.\s++\d++\s){_WEIGHT}",
    word="(?!)",
    bare=r"\[\]|\[(?!\S)|[^\s\[|](?:(?!\(\d*+\.\d++\))[^\s\[|])*+",
)
_ESCAPED_QUOTE = re.compile(r"""\\(['"\\])""")
_QUOTED_WORD = re.compile(
    r"""\s#.*|(?<![^\s|])([^\s'"|#]*+)"""
    r"""('(?! )[^'|]++'|"(?! )[^"|]++"|(?:'[^'\s]++'|"[^"\s]++")(?!\w))"""
)


def has_quoted_words(lines: Iterable[RuleLine], labels: Container[str]) -> bool:
    """The apostrophes of `rock'n'roll`, `'s` and `V' N'` quote nothing."""
    return any(
        found[2] and (not found[1] or (found[1] in labels and f"{found[1]}'" not in labels))
        for line in lines
        for found in _QUOTED_WORD.finditer(line.right)
    )


def alternatives(line: RuleLine, quoting: bool, labels: Container[str]) -> list[Alternative]:
    """NLTK takes a backslash as it stands, so it escapes a quote only where NLTK would fail."""
    try:
        return _alternatives(line, _PLAIN if quoting else _UNQUOTED, labels)
    except InputError:
        if not quoting or not _ESCAPED_QUOTE.search(line.right):
            raise
        return _alternatives(line, _BACKSLASHED, labels)


def _alternatives(
    line: RuleLine, pattern: re.Pattern[str], labels: Container[str]
) -> list[Alternative]:
    found = [Alternative(line.number, line.lhs, [], shapes=line.shapes)]
    position, closed = 0, False  # whether a weight has ended the alternative
    while position < len(line.right):
        part = pattern.match(line.right, position)
        if not part:
            rest = line.right[position:].strip()
            raise InputError(f"the {rest[0]} that starts {rest[:20]} is never closed; close it")
        position, current = part.end(), found[-1]
        if part["bar"]:
            found.append(Alternative(line.number, line.lhs, []))
            closed = False
        elif closed and part[0].lstrip().startswith("%"):
            break  # a comment
        elif part.lastgroup and (closed or (part["weight"] and current.weight)):
            if line.right[part.start() :].strip() not in (".", ",", ";"):
                problem = f"{part[0].strip()[:40]} follows a probability"
                raise InputError(f"{problem}; put | between rules, or start a new line")
        elif part["weight"] and part["weight"] not in labels:
            current.weight, closed = part["weight"], bool(current.symbols)
        elif part["weight"] or part["bare"]:
            symbol = part["weight"] or part["bare"]
            if part["primes"] and symbol + part["primes"] in labels:
                symbol += part["primes"]
            elif part["primes"]:
                position = part.start("primes")
            current.symbols.append(symbol)
        elif part.lastgroup == "word":
            word = part["word"][1:-1]
            word = _ESCAPED_QUOTE.sub(r"\1", word) if pattern is _BACKSLASHED else word
            current.symbols.append(spelling.read_word(spelling.unescape(word)))
    return found
