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


def block_comment(opening: str, closing: str) -> str:
    """A pattern that stops at the next comment, so that an unclosed one hides no trees."""
    opening, closing = re.escape(opening), re.escape(closing)
    return rf"{opening}(?:(?!\n{opening})(?s:.))*?{closing}"


LEAF = re.compile(r"\(([^()]*+)\)")  # a bracket with no other inside

_FILLER = re.compile(
    rf"""(?: [\s\u200b]++
          | {block_comment("/*", "*/")} | {block_comment("/~*", "*~/")}
          | {block_comment("<!--", "-->")}
          | (?: \#(?!\d+[ \t]+\() | % | // | ; | \*x\* | \*\* | == | -- ) .*+
          | <[^<>\n]*+> [ \t]*+
            (?: [^<()\s] [^<()\n]*+ (?: \( [^<()\n]*+ \) [^<()\n]*+ )*+ (?=</)
              | [^<()\n]*+ $ )?
        )*+""",
    re.VERBOSE | re.MULTILINE,
)
_NAME = re.compile(
    r"""(?: [^()\n]* \t (?= [ ]*+ \( )                          # columns
          | (?: [^\W\d]++[ ] )? (?=[^\s()]*\d) [^\s()]++        # wsj_0001.3, Sentence 12:
          | [^\s()]++ (?<=:)                                    # first:
          | [^\s()]++ (?= [ ]++ \( [^()]*+ \( )                 # one word before a phrase
        ) [^\S\n]*+ (?= \( | $ )
        | \(? \d+[a-z]? \) (?= \s++ \( [^()]*+ \( )             # 12) or (12)""",
    re.VERBOSE | re.MULTILINE,
)
_WRAPPER = re.compile(r"\(\s*+(?:(?:TOP|ROOT|VROOT)\s*+)?\(", re.ASCII)
_WRAPPER_MID_LINE = re.compile(rf"\)\s*+(?={_WRAPPER.pattern})", re.ASCII)
_OPENING = re.compile(r"\([^\s()]*+\s*+", re.ASCII)
_FLUSH_OPENING = re.compile(r"[^)\n]*+\n\(")
_AFTER_BLANK_LINE = re.compile(r"\n[ \t]*+\n")
_INDENT = re.compile(r"[ \t]*+")
_LONGEST_STEP = 32
_WIDEST_MARGIN = 100
_FEW_UNCLOSED = 20
_SAMPLE = 1_500  # characters


def opening(text: str) -> str:
    """Enough of a file, after its first comments, to tell its notation by."""
    start = end_of_match(_FILLER, text, 0)
    return text[start : start + _SAMPLE]


def find_trees(text: str) -> Iterator[Span]:
    """Every tree and every stretch of broken text, in order."""
    return _Scanner(text).spans()


class _Scanner:
    """A bracket too many ends a tree early, and makes trees of the rest. So trees are held back
    until the layout shows that a new one starts, and a stray bracket before that condemns them all.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.held: list[Span] = []
        self.name: str | None = None
        self.margin = _WIDEST_MARGIN  # the least indentation so far
        self.unclosed = 0
        self.is_one_line = text.find("\n", 0, len(text) - 1) < 0
        self.in_header = True  # where a title or a paragraph is no mistake
        self.is_flush = False  # whether the inner lines of trees are left unindented

    def spans(self) -> Iterator[Span]:
        text = self.text
        while (start := end_of_match(_FILLER, text, self.position)) < len(text):
            indent = self._indent(start)
            if self.held and self._starts_afresh(start, indent):
                yield from self._release()
            if not self._read_name(start, indent):
                yield from self._read_tree(start, indent)
        yield from self._release()

    def _release(self) -> list[Span]:
        released, self.held = self.held, []
        return released

    def _indent(self, start: int) -> int | None:
        """The indentation of the line that `start` opens, or None if it is in mid-line."""
        newline = self.text.rfind("\n", max(self.position - 1, 0), start)
        if newline < 0 and self.position > 0:
            return None
        return end_of_match(_INDENT, self.text, newline + 1) - newline - 1

    def _starts_afresh(self, start: int, indent: int | None) -> bool:
        text, first = self.text, self.held[0].start
        was_wrapped = bool(_WRAPPER.match(text, first))
        if text[start] == ")":
            return False
        if indent is None:
            return was_wrapped and bool(_WRAPPER.match(text, start))
        if indent > self.margin + was_wrapped:  # `( (S` moves one right on losing its bracket
            return False
        if not self.is_flush or indent > self.margin or text[start] != "(":
            return True
        if _WRAPPER.match(text, start) or _AFTER_BLANK_LINE.search(text, self.position, start):
            return True
        if was_wrapped:
            return text.startswith("( ", start)  # a wrapper whose phrase has lost its bracket
        return _opening(text, first).rstrip() == _opening(text, start).rstrip()

    def _read_name(self, start: int, indent: int | None) -> bool:
        found = _NAME.match(self.text, start)
        if found is None or (found[0].endswith(")") and (indent is None or self.held)):
            return False
        self.position = found.end()
        is_beside_tree = self.text.startswith("(", self.position)
        if is_beside_tree or indent is not None:  # and so not a score after the last tree
            self.name = " ".join(found[0].split()).strip("().:") or None
        if is_beside_tree and indent is not None:
            self.margin = min(self.margin, indent)
        return True

    def _read_tree(self, start: int, indent: int | None) -> Iterator[Span]:
        text = self.text
        if text[start] == ")":
            problem = "a closing bracket too many; remove it, or add the opening one that is lost"
        elif text[start] == "(":
            self.margin = self.margin if indent is None else min(self.margin, indent)
            stop = _tree_end(text, start, self._search_limit(start))
            if stop is not None and not _swallows_a_tree(text, start, stop, self.margin):
                self.held.append(Span(start, stop, self.name))
                self.position, self.name, self.in_header = stop, None, False
                self.is_flush = self.is_flush or text.find("\n(", start, stop) >= 0
                return
            self.unclosed += 1
            problem = _why_unbalanced(text, start, stop)
        else:
            stop = newline if (newline := text.find("\n", start)) >= 0 else len(text)
            line = text[start:stop].rstrip()
            problem = f"{line[:40]!r} is not a tree; if it is a comment, start it with #"
            if indent is not None and not (self.in_header and " " in line):
                self.margin = min(self.margin, indent)  # it may be a label that lost its bracket
            if "(" not in line and ")" not in line:
                self.position = stop
                if not self.in_header and any(map(str.isalnum, line)):
                    yield from self._release()
                    yield Span(start, stop, problem=problem)
                return

        first = condemned[0].start if (condemned := self._release()) else start
        self.position, self.name, self.in_header = self._next_tree(first, start), None, False
        yield Span(first, self.position, problem=problem)

    def _search_limit(self, start: int) -> int:
        """Each search that fails runs to the limit, so after many of them the layout sets one."""
        is_few = self.unclosed < _FEW_UNCLOSED
        end = len(self.text) if is_few else self._next_tree(start, start)
        return min(start + limits.MAX_TREE_CHARACTERS, end)

    def _next_tree(self, first: int, fault: int) -> int:
        """Where reading can go on, after the fault in the tree that starts at `first`."""
        text = self.text
        margin = rf"[ \t]{{0,{self.margin}}}"
        pattern = rf"\n(?={margin}[^\s)])"
        self.is_flush = self.is_flush or bool(_FLUSH_OPENING.match(text, first))
        if self.is_flush:
            pattern = rf"\n(?={margin}{_WRAPPER.pattern})|\n[ \t]*+{pattern}"
        resumption = _WRAPPER_MID_LINE if self.is_one_line else re.compile(pattern, re.ASCII)
        found = resumption.search(text, fault)
        return found.end() if found else len(text)


def end_of_match(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position


def _opening(text: str, start: int) -> str:
    """The bracket at `start`, its label, and the space after that."""
    return text[start : end_of_match(_OPENING, text, start)]


@cache
def _closing_brackets(count: int) -> re.Pattern[str]:
    return re.compile(rf"(?:[^)]*+\)){{{count}}}")


def _tree_end(text: str, start: int, limit: int) -> int | None:
    """Where the bracket at `start` closes, if that is before `limit`.

    With `depth` brackets open, the tree cannot end before `depth` more have closed, so the
    search leaps that far at once.
    """
    position, depth = start + 1, 1
    while depth:
        step = depth if depth < _LONGEST_STEP else _LONGEST_STEP
        found = _closing_brackets(step).match(text, position, limit)
        if found is None:
            return None
        stop = found.end()
        depth += text.count("(", position, stop) - step
        position = stop
    return position


def _swallows_a_tree(text: str, start: int, stop: int, margin: int) -> bool:
    """Whether a lost bracket seems to be made up for by a stray one in a later tree."""
    first_break = text.find("\n", text.find(")", start), stop)
    if first_break < 0:
        return False
    if _wrapper_at_margin(margin).search(text, first_break, stop):
        return True
    # With no wrappers, the sign is that every line opens as the first does.
    first = _opening(text, start)
    return (
        first[1:].strip() != ""
        and "\n" not in first
        and not text.startswith(first * 2, start)
        and text.count("\n" + first, start, stop) == text.count("\n", start, stop)
    )


@cache
def _wrapper_at_margin(margin: int) -> re.Pattern[str]:
    return re.compile(rf"\n[ \t]{{0,{margin}}}{_WRAPPER.pattern}", re.ASCII)


def _why_unbalanced(text: str, start: int, stop: int | None) -> str:
    if stop is not None:
        return "another tree starts inside this one; add the closing bracket that is lost"
    if start + limits.MAX_TREE_CHARACTERS < len(text):
        return (
            "this tree is never closed; add the closing bracket that is lost, or split a tree "
            f"that is longer than the limit of {limits.MAX_TREE_CHARACTERS:,} characters"
        )
    return "this tree is never closed; add the closing bracket that is lost"
