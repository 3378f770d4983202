"""The NEGRA export format (Brants 1997), versions 3 and 4: a line a node, from #BOS to #EOS.

A line has a word or `#500`, in version 4 a lemma, then a tag, morphology, an edge label and the
parent, and a label and a parent for each secondary edge. So the number of its columns is odd in
version 3 and even in 4, and a sentence can be read without the file's #FORMAT line.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.text.words import split_tokens
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.graphs import Graph

_OPENING = re.compile(r"(?:[ \t]*+(?:%%.*+)?\n)*+ *+#(?:FORMAT|BOT|BOS)[ \t]")
_MARK = re.compile(r"^ *+#(BOS|EOS|BOT|EOT|FORMAT)(?!\S).*+", re.MULTILINE)
_STRAY = re.compile(r"^[ \t]*+(?!%%)\S", re.MULTILINE)
_COMMENT = re.compile(r"[ \t]%%")
_PHRASE = re.compile(r"#[5-9][0-9][0-9]")
_ROOT = "0"
_UNCLOSED = {
    "BOS": "this sentence never ends; add its #EOS line",
    "BOT": "this table never ends; add its #EOT line",
}


class _Row(NamedTuple):
    line: int
    word: str
    lemma: str | None
    tag: str
    morphology: str
    edges: list[tuple[str, str]]  # label and parent; the first is the primary one


def is_negra(text: str) -> bool:
    return bool(_OPENING.match(text))


def find(text: str) -> Iterator[Found]:
    line, last = 1, None
    for mark in (*_MARK.finditer(text), None):
        start, stop = last.start() if last else 0, mark.start() if mark else len(text)
        kind, next_line = last[1] if last else "", line + text.count("\n", start, stop)
        if kind in _UNCLOSED and not (mark and mark[1] == f"E{kind[1:]}"):
            yield Found(line, problem=_UNCLOSED[kind])
        elif kind == "BOS" and mark:
            yield Found(line, text[start : mark.end()], last_line=next_line)
        elif kind != "BOT" and (stray := _STRAY.search(text, last.end() if last else 0, stop)):
            problem = "this line is in no sentence; add a #BOS line, or start a comment with %%"
            yield Found(line + text.count("\n", start, stray.start()), problem=problem)
        line, last = next_line, mark


def parse(original: str, options: Options) -> Sentence | None:
    header, *lines = original.split("\n")
    rows = [
        _row(line, number)
        for number, line in enumerate(lines[:-1], start=2)
        if line.strip() and not line.lstrip().startswith("%%")
    ]
    graph, parents = Graph(), {f"#{row.edges[0][1]}" for row in rows} - {f"#{_ROOT}"}
    keys = [row.word if _is_phrase(row, parents) else row.line for row in rows]
    row = None
    try:
        for key, row in zip(keys, rows, strict=True):
            if (row.lemma is None) != (rows[0].lemma is None):
                raise InputError("this line and the first differ by a column; write -- for a blank")
            if isinstance(key, str):
                graph.add_phrase(key, row.tag)
            else:
                graph.add_word(key, key, row.word, row.tag, row.lemma, {"morph": row.morphology})
        for key, row in zip(keys, rows, strict=True):
            (edge, parent), *secondary = row.edges
            graph.join(key, None if parent == _ROOT else f"#{parent}", edge)
            for edge, parent in secondary:
                graph.share(key, f"#{parent}", edge)
    except InputError as error:
        raise InputError(error.problem, line=row and row.line) from None
    sentence = graph.sentence(options.heads)
    fields, _, comment = header.partition("%%")
    name = next(iter(fields.split()[1:]), None)
    metadata = {"comment": comment.strip()} if comment.strip() else None
    return sentence and sentence._replace(name=name, metadata=metadata)


def _is_phrase(row: _Row, parents: set[str]) -> bool:
    """`#1` and `#2014` may be words."""
    return row.word in parents or bool(_PHRASE.fullmatch(row.word))


def _row(line: str, number: int) -> _Row:
    line = _COMMENT.split(line, maxsplit=1)[0]
    by_tabs = [field.strip(" ") for field in line.split("\t") if field.strip(" ")]
    has_plain_ends = not any(" " in field for field in by_tabs[2:])  # a word may hold a space
    for word, *rest in filter(None, (by_tabs if has_plain_ends else [], split_tokens(line))):
        lemma = rest.pop(0) if len(rest) % 2 else None
        if len(rest) >= 4 and all(map(str.isdecimal, rest[3::2])):
            edges = list(zip(rest[2::2], rest[3::2], strict=True))
            return _Row(number, word, lemma, rest[0], rest[1], edges)
    raise InputError(
        "this line is no node; write its word, tag, morphology, edge label and parent's number, "
        "with -- for a blank",
        line=number,
    )
