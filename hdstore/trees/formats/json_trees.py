"""What `export --format json` writes: `{"label": "NN", "children": ["moth"]}`.

Each tree is stored in brackets. `json.loads` recurses, and cannot read the deepest trees allowed.
"""

import json
import re
from collections.abc import Iterator

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.words import escape_brackets, split_tokens
from hdstore.trees.bounds import too_deep, too_long
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Found
from hdstore.trees.formats.layout import Span, end_of_match
from hdstore.trees.tree import unbroken

_STRING = r'"(?:[^"\\\x00-\x1f]++|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'
_LABEL = rf'"label"\s*+:\s*+({_STRING})\s*+'
_OPENING = re.compile(rf'\{{\s*+(?:{_LABEL},\s*+)?"children"\s*+:\s*+\[\s*+')
_CLOSING = re.compile(rf"\]\s*+(?:,\s*+{_LABEL})?\}}")
_WORD = re.compile(_STRING)
_COMMA = re.compile(r"\s*+(?:,\s*+(?!\])|(?=\]))")
_BETWEEN_TREES = re.compile(r"(?:[][\s,]++|(?:#|//|```).*+)*+")  # they may be the items of a list
_FIRST_TREE = re.compile(rf'{_BETWEEN_TREES.pattern}\{{\s*+"(?:label|children)"')
_NEXT_TREE = re.compile(r"\n(?=\{)|\Z")
_NOT_TEXT = re.compile("[\0\ud800-\udfff\ufeff]")


def is_json(text: str) -> bool:
    return bool(_FIRST_TREE.match(text))


def find(text: str) -> Iterator[Found]:
    return brackets.located(text, _trees(text))


def _trees(text: str) -> Iterator[tuple[Span, str]]:
    stop = 0
    while (start := end_of_match(_BETWEEN_TREES, text, stop)) < len(text):
        try:
            penn, stop = _tree(text, start)
        except InputError as error:
            stop = next(_NEXT_TREE.finditer(text, start)).end()
            yield Span(start, stop, problem=error.problem), ""
        else:
            yield Span(start, stop), penn


def _tree(text: str, start: int) -> tuple[str, int]:
    """The tree at `start` in brackets, and where it ends."""
    parts: list[str] = []
    unclosed: list[tuple[int, str | None]] = []  # a label may come after the children
    position = start
    while position - start <= limits.MAX_TREE_CHARACTERS:
        if found := _OPENING.match(text, position):
            unclosed.append((len(parts), found[1]))
            parts.append("")
            if len(unclosed) > limits.MAX_TREE_DEPTH + 1:
                raise too_deep()
            position = found.end()
            continue
        if unclosed and (found := _WORD.match(text, position)):
            parts.append(f" {_token(found[0])}")
        elif unclosed and (found := _CLOSING.match(text, position)):
            place, label = unclosed.pop()
            if (label is None) == (found[1] is None):
                raise _unexpected(text, position)
            parts[place] = f" ({_token(label or found[1])}"
            parts.append(")")
            if not unclosed:
                return "".join(parts)[1:], found.end()
        else:
            raise _unexpected(text, position)
        if not (comma := _COMMA.match(text, found.end())):
            raise _unexpected(text, found.end())
        position = comma.end()
    raise too_long()


def _token(quoted: str) -> str:
    token = " ".join(split_tokens(json.loads(quoted)))
    if not token or _NOT_TEXT.search(token):
        raise InputError(f"{quoted[:40]} is no word or label; write one")
    return unbroken(escape_brackets(token))


def _unexpected(text: str, position: int) -> InputError:
    there = repr(text[position : position + 30]) if position < len(text) else "the end of the file"
    return InputError(
        f'this tree is broken at {there}; write each node as {{"label": "NN", "children": [...]}}'
    )
