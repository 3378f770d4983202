"""Reads a grammar in whichever notation it is in, and says what is odd about it."""

import re

from hdstore.grammars.checking import symbol_and_sum_problems
from hdstore.grammars.grammar import Grammar
from hdstore.grammars.notations.dcg import read_dcg
from hdstore.grammars.notations.nltk_notation import read_nltk
from hdstore.progress import SILENT, Reporter
from hdstore.text.decoding import read_text, tidy
from hdstore.text.files import PathLike, display_name

_COMMENT = re.compile(r"^[^\S\n]*+[#%].*", re.MULTILINE)
_TELLING = re.compile(r"-->|:-|/\*|->|→")


def read_grammar_file(
    path: PathLike,
    *,
    encoding: str | None = None,
    start: str | None = None,
    normalize: bool = False,
    reporter: Reporter = SILENT,
) -> Grammar:
    text, source = read_text(path, encoding), display_name(path)
    return read_grammar(text, source, start=start, normalize=normalize, reporter=reporter)


def read_grammar(
    text: str,
    source: str = "<grammar>",
    *,
    start: str | None = None,
    normalize: bool = False,
    reporter: Reporter = SILENT,
) -> Grammar:
    """The first arrow tells a DCG (`-->`) from NLTK's notation (`->`)."""
    text = tidy(text)
    telling = _TELLING.search(_COMMENT.sub("", text))
    if telling and telling[0] not in ("->", "→"):
        draft = read_dcg(text, source, start)
        grammar = draft.finish(None, normalize)
    else:
        draft = read_nltk(text, source)
        grammar = draft.finish(start, normalize)
    for notice in draft.notices:
        reporter.notice(notice)
    for problem in symbol_and_sum_problems(grammar):
        reporter.notice(f"{source}: {problem}")
    return grammar
