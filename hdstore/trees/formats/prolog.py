"""Reads trees in Prolog list notation: `[np,[[det,[a]],[n,[man]],[rel,[0]]]].`

Each tree is turned into brackets, so that one clean-up and one stored form serve both notations.
"""

import re
import sys
from collections.abc import Iterator

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.words import escape_brackets, split_tokens
from hdstore.trees.bounds import too_deep, too_long
from hdstore.trees.formats import brackets as penn
from hdstore.trees.formats.base import Found
from hdstore.trees.formats.layout import Span, block_comment, end_of_match

_COMMENT = block_comment("/*", "*/")
_FILLER = rf"(?:\s++|%.*+|{_COMMENT})*+"
_ATOM = (
    r"""'(?:[^'\\\n]++|''|\\x[0-9a-fA-F]+\\|\\[0-7]+\\|\\.)*+'|"(?:[^"\\\n]++|""|\\.)*+"|"""
    r"""[^\s\[\],'"%|()]++"""
)
_BETWEEN_TREES = re.compile(rf"(?:\s++|(?:[%#]|:-).*+|{_COMMENT})*+")
_HEADER = re.compile(rf"(?:{_BETWEEN_TREES.pattern}[^][\n]*+\n)*+")
_NAME = re.compile(r"([^][\s,]++)[ \t]++(?=\[)")
_TOKEN = re.compile(rf"{_FILLER}({_ATOM}|.|\Z)")
_FULL_STOP = re.compile(rf"{_FILLER}\.")
_FIRST_BRACKET = re.compile(
    rf"(?:[%#]|:-).*+|{_COMMENT}|(\()|(\[){_FILLER}(?:{_ATOM}){_FILLER},{_FILLER}\["
)
_ESCAPE = r"\\x([0-9a-fA-F]+)\\|\\([0-7]+)\\|\\u([0-9a-fA-F]{4})|\\U([0-9a-fA-F]{8})|\\(.)"
_NO_CHILDREN = "0"


def is_prolog(text: str) -> bool:
    """Whether a list tree opens before any round bracket does, comments apart."""
    brackets = (found[1] or found[2] for found in _FIRST_BRACKET.finditer(text))
    return next(filter(None, brackets), None) == "["


def find(text: str) -> Iterator[Found]:
    return penn.located(text, find_trees(text))


def find_trees(text: str) -> Iterator[tuple[Span, str]]:
    """Every tree with its bracketed form, and every stretch of broken text, in order."""
    position = end_of_match(_HEADER, text, 0)
    while (start := end_of_match(_BETWEEN_TREES, text, position)) < len(text):
        name = _NAME.match(text, start)
        tokens = _Tokens(text, name.end() if name else start)
        try:
            brackets = _brackets(tokens)
            full_stop = _FULL_STOP.match(text, tokens.position)
            position = full_stop.end() if full_stop else tokens.position
            if not full_stop and tokens.peek() in ("]", ","):
                tokens.expect(".")
        except InputError as error:
            margin = min(start - text.rfind("\n", 0, start) - 1, 1_000)
            following = re.compile(rf"\n(?=[ \t]{{0,{margin}}}[^]\s,])").search(text, start)
            position = following.end() if following else len(text)
            yield Span(start, position, problem=error.problem), ""
        else:
            yield Span(start, position, name[1] if name else None), brackets


class _Tokens:
    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._limit = start + limits.MAX_TREE_CHARACTERS
        self.position = start

    def peek(self) -> str:
        """The next token, or '' at the end of the text."""
        found = _TOKEN.match(self._text, self.position)
        return found[1] if found else ""

    def take(self) -> str:
        found = _TOKEN.match(self._text, self.position)
        if found is None:
            return ""
        self.position = found.end()
        if self.position > self._limit:
            raise too_long()
        return found[1]

    def expect(self, *wanted: str) -> str:
        token = self.take()
        if token not in wanted:
            raise _unexpected(token, " or ".join(map(repr, wanted)))
        return token


def _brackets(tokens: _Tokens) -> str:
    parts: list[str] = []
    depth = 0
    while True:
        tokens.expect("[")
        label = _atom(tokens.take())
        tokens.expect(",")
        tokens.expect("[")
        parts.append(f" ({label}")
        depth += 1
        if depth > limits.MAX_TREE_DEPTH + 1:
            raise too_deep()
        following = tokens.peek()
        if following == "[":
            continue
        if following != "]" and tokens.take() != _NO_CHILDREN:
            parts.append(f" {_atom(following)}")
        tokens.expect("]")
        while True:
            tokens.expect("]")
            parts.append(")")
            depth -= 1
            if not depth:
                return "".join(parts)[1:]
            if tokens.expect(",", "]") == ",":
                break


def _atom(token: str) -> str:
    if token in ("", "[", "]", ",", "'", '"', "|", "(", ")"):
        raise _unexpected(token, "a label or a word")
    text = token
    if (quote := token[0]) in "'\"":
        text = re.sub(f"{_ESCAPE}|{quote}({quote})", _unescape, token[1:-1])
    if split_tokens(text) != [text]:
        raise InputError(f"{token[:40]} is not one word; give each word its own tag")
    return escape_brackets(text)


def _unescape(escape: re.Match[str]) -> str:
    hexadecimal, octal, short, long, character, quote = escape.groups()
    if quote or character in ("\\", "'", '"', "`"):
        return quote or character
    if not character:
        code = int(octal, 8) if octal else int(hexadecimal or short or long, 16)
        if 0 < code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF:
            return chr(code)
    raise InputError(f"{escape[0][:20]} cannot stand in a word; for a backslash, write two")


def _unexpected(token: str, wanted: str) -> InputError:
    found = repr(token[:40]) if token else "the end of the file"
    return InputError(
        f"this tree has {found} where {wanted} belongs; write [LABEL,[CHILD,...]] or [TAG,[WORD]]"
    )
