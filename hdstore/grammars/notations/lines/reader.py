"""Reads a grammar with a rule to a line: NLTK's notation, and those of slides and textbooks.

Where any word stands in quotes, every bare symbol is a label, as in NLTK. Where none does, a
symbol is a label if it has rules, and a word if it has none.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import fsum

from hdstore.errors import InputError
from hdstore.grammars.checking import listed
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.lines.left_sides import RuleLine, read_lines
from hdstore.grammars.notations.lines.right_sides import alternatives, has_quoted_words
from hdstore.grammars.notations.lines.weights import (
    NUMBER,
    Alternative,
    read_number,
    take_bare_weights,
)
from hdstore.grammars.notations.nltk_notation import NOTHING
from hdstore.grammars.shapes import read_shape
from hdstore.parser.rules import Symbol

_EMPTY = {*"εϵɛ𝜀𝜖∊∈Є", "[]", "<eps>", "<epsilon>", "*EPS*", "\\epsilon", "\\varepsilon"}
_LIKELY_EMPTY = {*"єλΛ∅Ø", "eps", "EPS", "epsilon", "Epsilon", "EPSILON"}
_USUAL_STARTS = ("ROOT", "START", "TOP")

_HEADED = re.compile(r"([^()]+)\(([^()]+)\)")  # VP(asked)
_NOT_IN_LABEL = re.compile(r"^[^\w/]|[^\w/^<>+$-]")
_NOT_IN_LHS = re.compile(r"""[\["|]|^'+[^']""")
_SECOND_ARROW = re.compile(rf"->|=>|{spelling.TYPESET_ARROW}")
_CLITIC = re.compile(r"""(?i)'+|"|'(?:s|d|m|t|n|re|ve|ll|em|tis|till?|cause|\d\ds?)""")
_ONE_LETTER = re.compile(r"[A-Z](?:'+|\d)?")
_FRACTION = re.compile(r"/?0?\.\d+")
_NAME = re.compile("[A-Z][a-z]{2,}")


def read_line_grammar(text: str, source: str) -> Draft:
    draft = Draft(source)
    lines, start = read_lines(text, draft)
    labels = {line.lhs for line in lines}
    quoting = has_quoted_words(lines, labels)
    rules: list[Alternative] = []
    numbered = _are_numbered(lines)
    for line in lines:
        with draft.at_line(line.number):
            rules += _with_leading_weight(line, alternatives(line, quoting, labels), numbered)
            if not quoting and re.fullmatch(rf"\s*+#(?:\s++\W?{NUMBER}\W?)?", line.right):
                raise InputError("# could be a word or start a comment; write _x0023_ or ε")
    if numbered:
        draft.notice("the numbers before the rules count up from 1, so they are not weights")
    take_bare_weights(rules, labels, draft)
    if not quoting:
        _split_unspaced(rules, labels, draft)

    symbols = _Symbols(rules, quoting, draft)
    for rule in rules:
        with draft.at_line(rule.line):
            _add(draft, rule, symbols.label(rule.lhs), symbols.right_side(rule))
    if start:
        with draft.at_line(start[0]):
            draft.set_start(symbols.label(start[1]))
    elif not quoting:
        symbols.note_doubts()
        for label in [each for each in _USUAL_STARTS if each in symbols.unused][:1]:
            draft.set_start(label)
    return draft


def _are_numbered(lines: Sequence[RuleLine]) -> bool:
    numbers = [line.weight.strip("()[]") for line in lines if line.weight and line.has_arrow]
    return len(numbers) > 2 and numbers == [str(n) for n in range(1, len(numbers) + 1)]


def _with_leading_weight(
    line: RuleLine, found: list[Alternative], numbered: bool
) -> list[Alternative]:
    if line.weight and not numbered:
        if len(found) > 1:
            raise InputError(
                f"{line.weight} could weigh the first alternative or each of them; "
                "give each a line of its own"
            )
        last = found[0].symbols[-1] if len(found[0].symbols) > 1 and line.has_arrow else ""
        if other := found[0].weight or (_FRACTION.fullmatch(str(last)) and str(last)):
            both = f"both {line.weight} and {other[:20]}"
            raise InputError(f"{both} could be this rule's weight; keep one")
        found[0].weight = line.weight
    return found


def _split_unspaced(rules: Sequence[Alternative], labels: set[str], draft: Draft) -> None:
    """In `S -> aSb | ε` each character is a symbol: as words they would make no sentence."""
    if not all(map(_ONE_LETTER.fullmatch, labels)):
        return
    kept = sorted(labels | {"id"}, key=len, reverse=True)
    piece = re.compile("|".join([*map(re.escape, kept), "."]))
    whole = _EMPTY | _LIKELY_EMPTY | {NOTHING}
    runs = [
        (rule, symbol, piece.findall(symbol))
        for rule in rules
        for symbol in rule.symbols
        if isinstance(symbol, str) and symbol not in whole
    ]
    for rule, symbol, run in runs:
        capitals = {each for each in run if each.isupper()}
        # A name, such as Sam, is no evidence.
        if len(run) > 1 and capitals and capitals <= labels and not _NAME.fullmatch(symbol):
            if any(len(each.symbols) > 1 for each in rules):
                problem = f"{symbol[:20]} could be one word or several symbols"
                remedy = "put spaces between symbols, or quotes round every word"
                raise InputError(f"{problem}; {remedy}", draft.source, rule.line)
            draft.notice("no rule has spaces, so each character is a symbol", rule.line)
            for each, _, pieces in runs:
                each.symbols = pieces
            return


class _Symbols:
    """Says what each bare symbol is."""

    def __init__(self, rules: Sequence[Alternative], quoting: bool, draft: Draft) -> None:
        self._quoting = quoting
        self._draft = draft
        self._rule_counts = Counter(_composed(rule.lhs) for rule in rules)
        self._word_lines: dict[str, int] = {}
        self._among_labels: set[str] = set()
        self.label = cache(self._label)
        self.unused = set(self._rule_counts)  # the labels that are on no right side

    def _label(self, text: str) -> str:
        if odd := _NOT_IN_LHS.search(text):
            raise InputError(
                f"{odd[0][0]} cannot stand in the label {text[:40]!r}; for features write a DCG, "
                f"or else write _x{ord(odd[0][0]):04X}_"
            )
        headed = _HEADED.fullmatch(text)
        return spelling.read_label(spelling.unescape(headed.expand(r"\1<\2>") if headed else text))

    def right_side(self, rule: Alternative) -> list[Symbol] | None:
        """None for a rule that only holds probability which its label does not use."""
        if NOTHING in rule.symbols:
            return None
        only = rule.symbols[0] if len(rule.symbols) == 1 else None
        if isinstance(only, str) and only not in self._rule_counts:
            if only == "''":
                raise InputError("'' could be a word or the empty rule; write _x0027__x0027_ or ε")
            if only in _LIKELY_EMPTY:
                self._draft.notice(f"{only} is read as the empty rule, not as a word", rule.line)
            elif only == "e" and not self._quoting:
                self._draft.notice("e is read as a word; for the empty rule write ε", rule.line)
            if only in _EMPTY or only in _LIKELY_EMPTY:
                return []
        # A tag may be spelled like its word, as punctuation is in the Penn Treebank.
        if only == rule.lhs and not self._quoting:
            is_mark = not any(map(str.isalpha, rule.lhs))
            if is_mark or self._rule_counts[_composed(rule.lhs)] == 1:
                return [spelling.read_word(rule.lhs)]
        rhs = [self._bare(s, rule.line) if isinstance(s, str) else s for s in rule.symbols]
        if any(isinstance(each, str) for each in rhs):
            self._among_labels.update(each.text for each in rhs if not isinstance(each, str))
        return rhs

    def _bare(self, text: str, line: int) -> Symbol:
        if (composed := _composed(text)) in self._rule_counts:
            self.unused.discard(composed)
            return self.label(text)
        if _SECOND_ARROW.search(text):
            raise InputError("a second arrow; start each rule on a line of its own")
        if self._quoting:
            _require_label(text)
            return self.label(text)
        self._require_word(text)
        self._word_lines.setdefault(text, line)
        return spelling.read_word(spelling.unescape(text))

    def _require_word(self, text: str) -> None:
        inner = text.strip("(){}*+?.;,")
        if text[0] in "'\"" and not _CLITIC.fullmatch(text):
            raise InputError(f"the {text[0]} that starts {text[:20]} is never closed; close it")
        if inner != text and inner in self._rule_counts:
            raise InputError(
                f"{text} could be a word, or the label {inner} with a mark; put spaces round a "
                "mark that is a word, and write a rule for each choice of an optional or "
                "repeated part"
            )
        if inner and text.endswith(","):
            raise InputError(
                f"the comma of {text[:40]!r} could part alternatives or symbols; "
                "put | between alternatives, and only spaces between symbols"
            )

    def note_doubts(self) -> None:
        """Names the words that look like labels whose rules were forgotten or misspelled."""
        unused = {label.lower() for label in self.unused if len(label) > 1}
        doubts = [
            word
            for word in self._word_lines
            if word.lower() in unused
            or (word.isupper() and word != "I")
            or word == "%"
            or (word.istitle() and word in self._among_labels)
        ]
        if doubts:
            self._draft.notice(
                f"read as words, since they have no rules: {listed(doubts)}",
                self._word_lines[doubts[0]],
            )


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _require_label(text: str) -> None:
    """A symbol with no rules must be one that NLTK would take as a label."""
    for odd in _NOT_IN_LABEL.findall(text):
        if not unicodedata.category(odd).startswith("M"):  # accents and vowel signs
            raise InputError(
                f"{odd!r} cannot stand in the label {text[:40]!r}; put a word in straight quotes, "
                f"or in a label write _x{ord(odd):04X}_"
            )


def _add(draft: Draft, rule: Alternative, lhs: str, rhs: list[Symbol] | None) -> None:
    p = None if rule.weight is None else read_number(rule.weight)
    if rhs is None:
        return
    total = fsum(share for share, _ in rule.shapes)
    for share, text in rule.shapes:
        # The shares add up to p, unless the rule has been edited since it was written.
        part = p if p is None else share if p == total else p * share / (total or 1)
        draft.add(lhs, tuple(rhs), part, read_shape(text, len(rhs)))
    if not rule.shapes:
        draft.add(lhs, tuple(rhs), p)
