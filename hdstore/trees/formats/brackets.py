"""Penn brackets, and the CorpusSearch dialect of them."""

import re
from collections.abc import Iterable, Iterator

from hdstore.text.words import SPACES
from hdstore.trees.annotation import Sentence
from hdstore.trees.cleaning import clean
from hdstore.trees.formats import corpussearch, layout, mending
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.corpussearch import Dialect
from hdstore.trees.formats.layout import Span

_LAYOUT = re.compile(f"[{SPACES}]+")
_UNTIDY = ("\n", "\t", "  ", "\f", "\v")


def find(text: str) -> Iterator[Found]:
    text = mending.tag_punctuation(mending.escape_raw_brackets(text))
    return located(text, _spans(text))


def find_as_written(text: str) -> Iterator[Found]:
    """For the notations that are laid out as Penn's is, but have other leaves or labels."""
    return located(text, _spans(text), has_dialects=False)


def _spans(text: str) -> Iterator[tuple[Span, str]]:
    return ((span, text[span.start : span.stop]) for span in layout.find_trees(text))


def located(
    text: str, spans: Iterable[tuple[Span, str]], has_dialects: bool = True
) -> Iterator[Found]:
    """Each span of `text` with its brackets on one line, and the lines that it came from."""
    line, counted_to = 1, 0
    for span, original in spans:
        line += text.count("\n", counted_to, span.start)
        counted_to, name = span.start, span.name
        last_line = line + text[span.start : span.stop].rstrip().count("\n")
        if span.problem is None and any(untidy in original for untidy in _UNTIDY):
            original = _LAYOUT.sub(" ", original)
        if span.problem is None and has_dialects:
            dialect, original = corpussearch.recognize(original, text, span.start, span.stop)
            name = name if dialect is Dialect.PENN else corpussearch.tree_id(original) or name
        yield Found(line, original, name, span.problem, last_line)


def parse(original: str, options: Options) -> Sentence | None:
    return clean(original, corpussearch.recognize(original)[0], options.empties)


def parse_penn(original: str, options: Options) -> Sentence | None:
    """For brackets made from another notation, which are never CorpusSearch's."""
    return clean(original, Dialect.PENN, options.empties)


def parse_with_empties(original: str, options: Options) -> Sentence | None:
    """For a notation with its own sign for an empty constituent, where one is never a mistake."""
    return parse(original, options._replace(empties=True))
