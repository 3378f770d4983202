"""Reads a grammar in whichever notation it is in, and says what is odd about it."""

import re
from collections import Counter

from hdstore.grammars.checking import symbol_and_sum_problems
from hdstore.grammars.grammar import Grammar
from hdstore.grammars.notations.lines.reader import read_line_grammar
from hdstore.grammars.notations.prolog.reader import read_dcg
from hdstore.grammars.notations.spelling import INVISIBLE, TYPESET_ARROW
from hdstore.progress import SILENT, Reporter
from hdstore.text.decoding import read_text, tidy
from hdstore.text.files import PathLike, display_name

_TELLING = re.compile(
    rf"""%.*|(?<!\S)\#.*|/\*(?s:.*?)(?:\*/|\Z)|'[^'\s]*+'|"[^"\s]*+"|^[ \t]*+\d++\.
      | (?P<long>-->)
      | (?P<typeset>^[ \t]*+[a-z](?:(?!{TYPESET_ARROW}|-->)[^\n%.'"]|\.\d)*+{TYPESET_ARROW})
      | (?P<stop>\.(?=[\s%{INVISIBLE}]|/\*|\Z))
      | (?P<neck>:-)
      | (?P<short>->|→|\t)""",
    re.VERBOSE | re.MULTILINE,
)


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
    text = tidy(text)
    if _is_prolog(text):
        draft = read_dcg(text, source, start)
        grammar = draft.finish(None, normalize)
    else:
        draft = read_line_grammar(text, source)
        grammar = draft.finish(start, normalize)
    for notice in draft.notices:
        reporter.notice(notice)
    for problem in symbol_and_sum_problems(grammar):
        reporter.notice(f"{source}: {problem}")
    return grammar


def _is_prolog(text: str) -> bool:
    """Slides use Prolog's arrow too, but they do not end their rules with full stops."""
    found = Counter(match.lastgroup for match in _TELLING.finditer(text))
    if found["long"]:
        return 2 * found["stop"] >= found["long"]
    if found["typeset"] and "[" in text and "," in text:
        return found["stop"] >= found["typeset"]
    return bool(found["neck"] and found["stop"] and not found["short"])
