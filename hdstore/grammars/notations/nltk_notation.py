"""Grammars in NLTK's notation: `VP -> V NP [0.6] | 'walks' [0.4]`.

Two conventions carry what the notation lacks, and NLTK passes over both. A `#shape` comment gives
the shape of the rule below it. A rule that leads to `_nothing_` holds probability that its label
does not use, since NLTK insists on sums of 1.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from math import fsum

from hdstore.errors import InputError
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.shapes import read_shape, shape_text
from hdstore.parser.rules import Symbol, Word

NOTHING = "_nothing_"
NLTK_TOLERANCE = 0.009  # it refuses a sum that is 0.01 from 1
_NO_LABEL = ""  # what NOTHING is read as

_RULE = re.compile(r"([^\s'\"]+?)\s*(?:->|→)(.*)")
_START = re.compile(r"%\s*start\s+(\S+)\s*(?:#.*)?")
_SHAPE = re.compile(r"#shape \[([^\]]*)\](.*)")
_PARTS = r"\s*+(?:(?P<bar>\|)|\[(?P<p>[^\]]*)\]|(?P<word>%s)|(?P<label>[^\s'\"\[|#]+)|#.*|$)"
_PLAIN_PART = re.compile(_PARTS % r"""'[^']*'|"[^"]*" """.strip())
_BACKSLASHED_PART = re.compile(_PARTS % r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+" """.strip())
_BACKSLASHED = re.compile(r"""\\(['"\\])""")
_NOT_IN_LABEL = re.compile(r"^[^\w/]|[^\w/^<>+$-]")

_LABEL_ESCAPES = spelling.escaper(rf"^[^\w/]|[^\w/^<>-]|(?<=-)>|^(?={NOTHING}$)_")
_WORD_ESCAPES = spelling.escaper(r"[\x00-\x1f\ufeff]")
_WORD_AND_QUOTE_ESCAPES = spelling.escaper(r'["\x00-\x1f\ufeff]')

_Alternative = tuple[list[Symbol], float | None]


def read_nltk(text: str, source: str) -> Draft:
    draft = Draft(source)
    shapes: list[tuple[float, str]] = []
    lhs = None
    for number, line in _joined_lines(text):
        with draft.at_line(number):
            if shape := _SHAPE.fullmatch(line):
                shapes.append((spelling.read_weight(shape[1]), shape[2].strip()))
            elif line.startswith("%"):
                if not (start := _START.fullmatch(line)):
                    raise InputError("the only directive is %start LABEL; a comment starts with #")
                draft.set_start(_label(start[1]))
            elif not line.startswith("#"):
                if line.startswith("|") and lhs:
                    right = line[1:]
                elif rule := _RULE.fullmatch(line):
                    lhs, right = _label(rule[1]), rule[2]
                else:
                    raise InputError(f"{line[:40]!r} is not a rule such as S -> NP VP [1.0]")
                for rhs, p in _alternatives(right):
                    _add(draft, lhs, tuple(rhs), p, shapes)
                    shapes = []
    return draft


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with those that end in a backslash joined to the next."""
    pieces: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip()
        if line.endswith("\\") and not line.startswith("#"):
            pieces.append(line[:-1])
            continue
        if joined := " ".join([*pieces, line]).strip():
            yield number - len(pieces), joined
        pieces = []


def _alternatives(right: str) -> list[_Alternative]:
    """NLTK takes a backslash as it stands, so it escapes a quote only where NLTK would fail."""
    try:
        return _read_alternatives(right, _PLAIN_PART)
    except InputError:
        if not _BACKSLASHED.search(right):
            raise
        return _read_alternatives(right, _BACKSLASHED_PART)


def _read_alternatives(right: str, part_pattern: re.Pattern[str]) -> list[_Alternative]:
    alternatives: list[_Alternative] = [([], None)]
    position = 0
    while position < len(right):
        part = part_pattern.match(right, position)
        if not part:
            rest = right[position:].strip()
            raise InputError(f"the {rest[0]} that starts {rest[:20]} is never closed; close it")
        position = part.end()
        symbols, p = alternatives[-1]
        if part["bar"]:
            alternatives.append(([], None))
        elif part.lastgroup and p is not None:
            raise InputError(f"{part[0].strip()[:40]} follows a probability; put | between rules")
        elif "=" in (part["p"] or ""):
            raise InputError("features in square brackets are not read; for agreement, write a DCG")
        elif part["p"] is not None:
            alternatives[-1] = symbols, spelling.read_weight(part["p"].strip())
        elif part["word"]:
            word = part["word"][1:-1]
            if part_pattern is _BACKSLASHED_PART:
                word = _BACKSLASHED.sub(r"\1", word)
            symbols.append(spelling.read_word(spelling.unescape(word)))
        elif part["label"]:
            symbols.append(_NO_LABEL if part["label"] == NOTHING else _label(part["label"]))
    return alternatives


def _label(text: str) -> str:
    if "->" in text or "→" in text:
        raise InputError("a second arrow; start each rule on a line of its own")
    for odd in _NOT_IN_LABEL.findall(text):
        if not unicodedata.category(odd).startswith("M"):  # accents and vowel signs
            raise InputError(
                f"{odd!r} cannot stand in the label {text[:40]!r}; put a word in straight quotes, "
                f"or in a label write _x{ord(odd):04X}_"
            )
    return spelling.read_label(spelling.unescape(text))


def _add(
    draft: Draft,
    lhs: str,
    rhs: tuple[Symbol, ...],
    p: float | None,
    shapes: list[tuple[float, str]],
) -> None:
    if _NO_LABEL in rhs:
        return
    total = fsum(share for share, _ in shapes)
    for share, text in shapes:
        # The shares add up to p, unless the rule has been edited since it was written.
        part = p if p is None else share if p == total else p * share / (total or 1)
        draft.add(lhs, rhs, part, read_shape(text, len(rhs)))
    if not shapes:
        draft.add(lhs, rhs, p)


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
