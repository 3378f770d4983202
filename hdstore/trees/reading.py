"""Reads the trees of a file, in whichever format it is."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.decoding import tidy
from hdstore.text.words import SPACES
from hdstore.trees.annotation import Sentence
from hdstore.trees.bounds import check_size, check_token, too_deep
from hdstore.trees.formats.base import Format, Found, Options
from hdstore.trees.formats.table import FORMATS, format_of
from hdstore.trees.heads import HeadFinder, HeadRules
from hdstore.trees.tree import Tree
from hdstore.trees.writing import to_brackets

_TOKEN = re.compile(rf"\([{SPACES}]*+([^(){SPACES}]*+)|(\))|([^(){SPACES}]++)")


class ReadTree(NamedTuple):
    line: int  # where it starts
    name: str | None  # the id that the file gave it
    original: str  # the text from which `read_original` gives the sentence again
    sentence: Sentence | None  # None if no word is left

    @property
    def tree(self) -> Tree | None:
        """Cleaned, with the root TOP."""
        return self.sentence.tree if self.sentence else None


def read_trees(
    text: str,
    source: str,
    *,
    format: Format | None = None,
    heads: HeadFinder | None = None,
    empties: bool = False,
    on_bad: Callable[[InputError], None] | None = None,
) -> Iterator[ReadTree]:
    """Every tree of a file's text. `source` names the file in errors.

    `empties` allows a bracket with no word, such as `(rel)`. A broken tree, or a text with no
    tree at all, raises InputError; or, if there is an `on_bad`, it is told and reading goes on.
    """
    text = tidy(text)
    format = format or format_of(text, source)
    options = Options(heads or _english_heads(), empties)

    def refuse(error: InputError) -> None:
        if on_bad is None:
            raise error from None
        on_bad(error)

    found = None
    for found in format.find(text):
        try:
            if found.problem is not None:
                raise InputError(found.problem)
            if not format.in_brackets:  # whose size was checked before any note was added to it
                check_size(found.original)
            original, sentence = _parsed(format, found.original, options)
        except InputError as error:
            refuse(_placed(error, found, source))
        else:
            name = sentence.name if sentence and sentence.name else found.name
            yield ReadTree(found.line, name, original, sentence)
    if found is None:
        problem = "no trees found; a tree looks like (S (NP (NNS moths)) (VP (VBP rest)))"
        refuse(InputError(problem, source))


def read_original(
    original: str, format: Format = FORMATS["brackets"], heads: HeadFinder | None = None
) -> Sentence:
    """The sentence of a `ReadTree.original`."""
    sentence = format.parse(original, Options(heads or _english_heads(), empties=True))
    if sentence is None:
        raise InputError(f"{original[:40]!r} is not one tree with words")
    return sentence


def clean_original(original: str) -> Tree:
    """The cleaned tree of an original in brackets."""
    return read_original(original).tree


def as_brackets(format: Format, original: str, sentence: Sentence) -> str:
    """A tree as it was read, as nearly as Penn brackets can show it."""
    if format.to_penn:
        return format.to_penn(original)
    return original if format.in_brackets else to_brackets(sentence.tree)


def read_tree(text: str) -> Tree:
    """One bracketed tree exactly as written: nothing is cleaned, and any children are allowed."""
    check_size(text)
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


def _parsed(format: Format, original: str, options: Options) -> tuple[str, Sentence | None]:
    try:
        return original, format.parse(original, options)
    except InputError:
        if format.mend is None or (mended := format.mend(original)) == original:
            raise
    check_size(mended)
    return mended, format.parse(mended, options)


@cache
def _english_heads() -> HeadFinder:
    return HeadRules.load("english").head_index


def _placed(error: InputError, found: Found, source: str) -> InputError:
    if error.line is not None:
        return InputError(error.problem, source, found.line + error.line - 1)
    is_long = (found.last_line or 0) > found.line
    extent = f" (lines {found.line} to {found.last_line})" if is_long else ""
    return InputError(error.problem + extent, source, found.line)
