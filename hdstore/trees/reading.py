"""Reads trees in Penn, CorpusSearch or Prolog notation, whichever the text is in."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.decoding import tidy
from hdstore.text.words import SPACES
from hdstore.trees.cleaning import check_token, clean, too_deep
from hdstore.trees.formats import corpussearch, layout, prolog
from hdstore.trees.formats.corpussearch import Dialect
from hdstore.trees.formats.layout import Span
from hdstore.trees.tree import Tree

_LAYOUT = re.compile(f"[{SPACES}]+")
_TOKEN = re.compile(rf"\([{SPACES}]*+([^(){SPACES}]*+)|(\))|([^(){SPACES}]++)")


class ReadTree(NamedTuple):
    line: int  # where it starts
    name: str | None  # the id that the file gave it
    original: str  # in brackets on one line, with traces, function tags and lemmas
    tree: Tree | None  # cleaned, with the root TOP; None if no word is left


def read_trees(
    text: str,
    source: str,
    *,
    empties: bool = False,
    on_bad: Callable[[InputError], None] | None = None,
) -> Iterator[ReadTree]:
    """Every tree of a file's text. `source` names the file in errors.

    `empties` allows a bracket with no word, such as `(rel)`. A broken tree, or a text with no
    tree at all, raises InputError; or, if there is an `on_bad`, it is told and reading goes on.
    """
    text = tidy(text)
    if prolog.is_prolog(text):
        found, empties = prolog.find_trees(text), True
    else:
        found = ((span, text[span.start : span.stop]) for span in layout.find_trees(text))

    def refuse(error: InputError) -> None:
        if on_bad is None:
            raise error from None
        on_bad(error)

    line, counted_to, is_empty = 1, 0, True
    for span, brackets in found:
        line += text.count("\n", counted_to, span.start)
        counted_to, is_empty = span.start, False
        problem = span.problem
        if problem is None:
            try:
                read = _read(brackets, text, span, line, empties)
            except InputError as error:
                problem = error.problem
            else:
                yield read
                continue
        last_line = line + text[span.start : span.stop].rstrip().count("\n")
        extent = f" (lines {line} to {last_line})" if last_line > line else ""
        refuse(InputError(problem + extent, source, line))
    if is_empty:
        problem = "no trees found; a tree looks like (S (NP (NNS moths)) (VP (VBP rest)))"
        refuse(InputError(problem, source))


def clean_original(original: str) -> Tree:
    """The cleaned tree of a `ReadTree.original`."""
    tree = None
    if [(span.start, span.stop, span.problem) for span in layout.find_trees(original)] == [
        (0, len(original), None)
    ]:
        tree = clean(original, corpussearch.recognize(original)[0], empties=True)
    if tree is None:
        raise InputError(f"{original[:40]!r} is not one tree with words")
    return tree


def read_tree(text: str) -> Tree:
    """One bracketed tree exactly as written: nothing is cleaned, and any children are allowed."""
    if len(text) > limits.MAX_TREE_CHARACTERS:
        limit = f"{limits.MAX_TREE_CHARACTERS:,} characters"
        raise InputError(f"this tree is longer than the limit of {limit}; split it")
    above: list[tuple[str, list[Tree | str]]] = []
    parent = ""
    children: list[Tree | str] = []
    for label, closing, word in _TOKEN.findall(tidy(text)):
        if word:
            check_token(word)
            children.append(word)
        elif not closing:
            above.append((parent, children))
            parent, children = label, []
            if len(above) > limits.MAX_TREE_DEPTH + 1:  # the limit does not count tags
                raise too_deep()
        elif above:
            finished = Tree(parent, tuple(children))
            parent, children = above.pop()
            children.append(finished)
        else:
            raise InputError("a closing bracket too many; remove it")
    if above:
        raise InputError("this tree is never closed; add the closing bracket that is lost")
    if len(children) != 1 or isinstance(children[0], str):
        raise InputError(f"{text.strip()[:40]!r} is not one tree, such as (NP (NNS moths))")
    return children[0]


def _read(brackets: str, text: str, span: Span, line: int, empties: bool) -> ReadTree:
    if any(untidy in brackets for untidy in ("\n", "\t", "  ", "\f", "\v")):
        brackets = _LAYOUT.sub(" ", brackets)
    dialect, original = corpussearch.recognize(brackets, text, span.start, span.stop)
    name = span.name if dialect is Dialect.PENN else corpussearch.tree_id(original) or span.name
    return ReadTree(line, name, original, clean(original, dialect, empties))
