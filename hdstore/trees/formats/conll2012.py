"""OntoNotes as the CoNLL-2012 shared task gave it (Pradhan et al. 2012): a line a word.

The sixth column holds the word's share of the brackets, with `*` for its tag and itself. Names,
arguments and coreference, in the later columns, stay in the original.
"""

import re
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.text.words import escape_brackets, split_tokens
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Options
from hdstore.trees.formats.conllu import COMMENTS
from hdstore.trees.formats.editing import with_lemmas

_BIT = re.compile(r"(?:\([^\s()*]++)*+\*\)*+")
_FIRST_WORD = re.compile(
    rf"{COMMENTS} *+\S++(?:[ \t]++[0-9]++){{2}}(?:[ \t]++\S++){{2}}[ \t]++{_BIT.pattern}(?!\S)"
)
_BLANK = "-"


class _Row(NamedTuple):
    document: str
    part: str
    number: str
    word: str
    tag: str
    bit: str
    lemma: str = _BLANK
    frame: str = _BLANK
    sense: str = _BLANK
    speaker: str = _BLANK


def is_conll2012(text: str) -> bool:
    return bool(_FIRST_WORD.match(text))


def to_penn(original: str) -> str:
    return _penn(_rows(original))


def parse(original: str, options: Options) -> Sentence | None:
    rows = _rows(original)
    penn = _penn(rows)
    if penn.count("(") != penn.count(")"):
        raise InputError("the brackets of the sixth column do not balance; add the lost one")
    sentence = brackets.parse_penn(penn, options)
    if sentence is None:
        return None
    lemmas = [None if row.lemma == _BLANK else row.lemma for row in rows]
    said = {"document": rows[0].document, "part": rows[0].part, "speaker": rows[0].speaker}
    metadata = {key: value for key, value in said.items() if value != _BLANK}
    return sentence._replace(tree=with_lemmas(sentence.tree, lemmas), metadata=metadata)


def _penn(rows: list[_Row]) -> str:
    leaves = (f"({escape_brackets(row.tag)} {escape_brackets(row.word)})" for row in rows)
    bits = (
        row.bit.replace("(", " (").replace("*", f" {leaf}")
        for row, leaf in zip(rows, leaves, strict=True)
    )
    return "".join(bits).lstrip(" ")


def _rows(original: str) -> list[_Row]:
    rows: list[_Row] = []
    for number, line in enumerate(original.split("\n"), start=1):
        if line.startswith("#") or not line.strip():
            continue
        fields = split_tokens(line)
        if len(fields) < 6 or not _BIT.fullmatch(fields[5]):
            problem = "the sixth column is no piece of a tree; write one, such as (NP* or *)"
        elif fields[2] not in ([str(int(rows[-1].number) + 1)] if rows else ["0", "1"]):
            problem = "this word is out of order; number the words from 0, each once"
        elif fields[3] == "[WORD]":
            problem = "this is a skeleton with no words; load the _conll file that is made from it"
        else:
            rows.append(_Row(*fields[: len(_Row._fields)]))
            continue
        raise InputError(problem, line=number)
    return rows
