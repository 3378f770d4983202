"""Penn brackets, and the CorpusSearch dialect of them."""

import re
from collections.abc import Iterable, Iterator

from hdstore.errors import InputError
from hdstore.text.words import SPACES
from hdstore.trees.annotation import Sentence
from hdstore.trees.cleaning import clean
from hdstore.trees.formats import corpussearch, layout
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.corpussearch import Dialect
from hdstore.trees.formats.layout import Span

_LAYOUT = re.compile(f"[{SPACES}]+")


def find(text: str) -> Iterator[Found]:
    return located(text, ((span, text[span.start : span.stop]) for span in layout.find_trees(text)))


def located(text: str, spans: Iterable[tuple[Span, str]]) -> Iterator[Found]:
    """Each span of `text` with its brackets on one line, and the lines that it came from."""
    line, counted_to = 1, 0
    for span, original in spans:
        line += text.count("\n", counted_to, span.start)
        counted_to, name = span.start, span.name
        last_line = line + text[span.start : span.stop].rstrip().count("\n")
        if span.problem is None:
            if any(untidy in original for untidy in ("\n", "\t", "  ", "\f", "\v")):
                original = _LAYOUT.sub(" ", original)
            dialect, original = corpussearch.recognize(original, text, span.start, span.stop)
            name = name if dialect is Dialect.PENN else corpussearch.tree_id(original) or name
        yield Found(line, original, name, span.problem, last_line)


def parse(original: str, options: Options) -> Sentence | None:
    if not original.startswith("(") or original.count("(") != original.count(")"):
        raise InputError(f"{original[:40]!r} is not one tree with words")
    return clean(original, corpussearch.recognize(original)[0], options.empties)
