"""Finds the bracketed trees in a file, among comments, markup and ids.

Bracket balance alone ends a tree. Indentation matters only where the balance has failed: then it
says which text belongs to the broken tree, so that no fragment passes for a tree of its own.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from hdstore import limits


class Span(NamedTuple):
    """A tree at `text[start:stop]` or, with a problem, text that cannot be read."""

    start: int
    stop: int
    name: str | None = None
    problem: str | None = None


_FILLER = re.compile(
    r"""(?: [\s\u200b]++
          | /\* (?s:.*?) \*/  |  /~\* (?s:.*?) \*~/  |  <!-- (?s:.*?) -->
          | (?: \#(?!\d+[ \t]+\() | % | // | ; | \*x\* | \*\* | == | -- ) .*+
          | <[^<>\n]*+> [ \t]*+
            (?: [^<()\s] [^<()\n]*+ (?: \( [^<()\n]*+ \) [^<()\n]*+ )*+ (?=</)
              | [^<()\n]*+ $ )?
        )*+""",
    re.VERBOSE | re.MULTILINE,
)
_NAME = re.compile(
    r"""(?: [^\s()]++ (?=[ ]*+\t)                               # a first column
          | (?: [^\W\d]++[ ] )? (?=[^\s()]*\d) [^\s()]++        # wsj_0001.3, Sentence 12:
          | [^\s()]++ (?<=:)                                    # first:
          | [^\s()]++ (?= [ ]++ \( [^()]*+ \( )                 # one word before a phrase
        ) [^\S\n]*+ (?= \( | $ )""",
    re.VERBOSE | re.MULTILINE,
)
_LIST_NUMBER = re.compile(r"\(?\d+[a-z]?\)(?=\s+\()")
_WRAPPER = re.compile(r"\(\s*+(?:(?:TOP|ROOT|VROOT)\s*+)?\(", re.ASCII)
_BEFORE_WRAPPER = rf"\)[ \t]*+(?={_WRAPPER.pattern})|\n(?=[^()\n]*+{_WRAPPER.pattern})"
_FLUSH_OPENING = re.compile(r"[^)\n]*+\n\(")
_INDENT = re.compile(r"[ \t]*+")
_LONGEST_STEP = 32
_WIDEST_MARGIN = 100


def find_trees(text: str) -> Iterator[Span]:
    """Every tree and every stretch of broken text, in order."""
    # A bracket too many ends a tree early and makes trees of the rest. So trees are held back
    # until one starts at the margin, and a stray bracket before that condemns them all.
    held: list[Span] = []
    margin = len(text)
    name = None
    in_header = True  # where a title or a paragraph is no mistake
    is_flush = False  # whether this file leaves the inner lines of its trees unindented
    position = 0
    while (start := _after(_FILLER, text, position)) < len(text):
        newline = text.rfind("\n", position, start)
        starts_line = newline >= 0 or position == 0 or text[position - 1] == "\n"
        indent = 0
        if starts_line:
            line_start = max(newline + 1, position)
            indent = _after(_INDENT, text, line_start) - line_start
            margin = min(margin, indent) if text[start] == "(" or not in_header else margin
        at_margin = starts_line and indent <= margin
        if (at_margin and text[start] != ")") or _WRAPPER.match(text, start):
            yield from held
            held = []

        if at_margin and (found := _LIST_NUMBER.match(text, start)):
            position, name = found.end(), found[0].strip("()")
            continue
        if text[start] == "(":
            stop = _tree_end(text, start)
            if stop is not None and not _swallows_a_tree(text, start, stop, indent):
                held.append(Span(start, stop, name))
                position, name, in_header = stop, None, False
                is_flush = is_flush or text.find("\n(", start, stop) >= 0
                continue
            problem = _why_unbalanced(text, start, stop)
        elif text[start] == ")":
            problem = "a closing bracket too many; remove it, or add the opening one that is lost"
        elif found := _NAME.match(text, start):
            position = found.end()
            names_next_tree = starts_line or text.startswith("(", position)
            name = found[0].strip().rstrip(".:") if names_next_tree else None
            margin = min(margin, indent) if text.startswith("(", position) else margin
            continue
        else:
            position = newline if (newline := text.find("\n", start)) >= 0 else len(text)
            line = text[start:position]
            problem = f"{line[:40]!r} is not a tree; if it is a comment, start it with #"
            if "(" not in line and ")" not in line:
                if not in_header and any(map(str.isalnum, line)):
                    yield from held
                    yield Span(start, position, problem=problem)
                    held = []
                continue

        first = held[0].start if held else start
        margin = min(margin, indent) if starts_line else margin
        by_blank_line = is_flush or bool(_FLUSH_OPENING.match(text, first))
        position = _next_tree(text, start, margin, by_blank_line)
        yield Span(first, position, problem=problem)
        held, name, in_header = [], None, False
    yield from held


def _after(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position


@cache
def _closing_brackets(count: int) -> re.Pattern[str]:
    return re.compile(rf"(?:[^)]*+\)){{{count}}}")


def _tree_end(text: str, start: int) -> int | None:
    """Where the bracket at `start` closes, if that is within the limit.

    With `depth` brackets open, the tree cannot end before `depth` more have closed, so the
    search leaps that far at once.
    """
    position, depth = start + 1, 1
    limit = min(start + limits.MAX_TREE_CHARACTERS, len(text))
    while depth:
        step = min(depth, _LONGEST_STEP)
        found = _closing_brackets(step).match(text, position, limit)
        if found is None:
            return None
        depth += text.count("(", position, found.end()) - step
        position = found.end()
    return position


def _swallows_a_tree(text: str, start: int, stop: int, indent: int) -> bool:
    """Whether a lost bracket is made up for by a stray one in a later tree."""
    first_leaf = text.find(")", start)
    return bool(_wrapper_at_margin(min(indent, _WIDEST_MARGIN)).search(text, first_leaf, stop))


@cache
def _wrapper_at_margin(margin: int) -> re.Pattern[str]:
    return re.compile(rf"\n[ \t]{{0,{margin}}}{_WRAPPER.pattern}", re.ASCII)


def _why_unbalanced(text: str, start: int, stop: int | None) -> str:
    limit = start + limits.MAX_TREE_CHARACTERS
    if stop is not None:
        return "another tree starts inside this one; add the closing bracket that is lost"
    if limit < len(text):
        return (
            f"this tree does not end within the limit of {limits.MAX_TREE_CHARACTERS:,} "
            "characters; add the closing bracket that is lost, or split the tree"
        )
    return "this tree is never closed; add the closing bracket that is lost"


def _next_tree(text: str, position: int, margin: int, by_blank_line: bool) -> int:
    """Where reading can go on after the fault at `position`."""
    line = r"\n[ \t]*+\n" if by_blank_line else r"\n"
    indent = min(margin, _WIDEST_MARGIN)
    resumption = re.compile(rf"{_BEFORE_WRAPPER}|{line}(?=[ \t]{{0,{indent}}}[^\s)])", re.ASCII)
    found = resumption.search(text, position)
    return found.end() if found else len(text)
