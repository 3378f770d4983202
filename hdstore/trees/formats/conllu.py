"""CoNLL-U, the format of Universal Dependencies: a line a word, in ten columns.

The specification is at https://universaldependencies.org/format.html.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from hdstore import limits
from hdstore.errors import InputError
from hdstore.trees.annotation import Annotation, Multiword, Sentence
from hdstore.trees.bounds import check_size, check_token
from hdstore.trees.dependencies import dependency_tree, head_fault
from hdstore.trees.formats.base import Found, Options

BLANK = "_"
COMMENTS = r"(?:[ \t]*+(?:\#.*+)?\n)*+"  # a pattern for what may stand before the first word

_OPENING = re.compile(
    rf"""{COMMENTS} [0-9]++ (?:[-.][0-9]++)?
        (?! .* \t [ ]*+ \( [^\t\n(]*+ \( )         # columns of ids before a tree in brackets
        (?: (?:\t[^\t\n]*+){{6}}
          | (?:[ ]++\S++){{5}} [ ]++ [0-9]++ [ ]    # spaces for tabs, to be refused as that
        )""",
    re.VERBOSE,
)
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_EMPTY_NODE = re.compile(r"[0-9]+\.[0-9]+")
_COLUMNS = 10


class Row(NamedTuple):
    id: str
    form: str
    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: str = BLANK
    deprel: str = BLANK
    deps: str = BLANK
    misc: str = BLANK

    @property
    def space_after(self) -> bool:
        return self.misc == BLANK or "SpaceAfter=No" not in self.misc.split("|")

    @property
    def span(self) -> tuple[int, int]:
        """The positions of its first and last word."""
        first, _, last = self.id.partition("-")
        return int(first), int(last or first)


class Block(NamedTuple):
    """The lines of one sentence, parsed or not. Empty nodes, such as 5.1, are left out."""

    line: int  # where it starts
    comments: list[str]  # each with its #
    words: list[Row]
    multiwords: list[Row]

    @property
    def metadata(self) -> dict[str, str | None]:
        """`# key = value` as an entry. Any other comment is a key with no value."""
        entries: dict[str, str | None] = {}
        for comment in self.comments:
            key, equals, value = (part.strip() for part in comment[1:].partition("="))
            if key or equals:
                earlier = entries.get(key)
                entries[key] = f"{earlier}\n{value}" if earlier else value if equals else None
        return entries

    def tokens(self) -> list[Row]:
        """The sentence as it is written: each multiword token in place of its words."""
        tokens = {row.span[0]: row for row in self.words}
        for row in self.multiwords:
            first, last = row.span
            tokens[first] = row
            for position in range(first + 1, last + 1):
                del tokens[position]
        return list(tokens.values())

    def __str__(self) -> str:
        """Its lines; `print` adds the blank one that ends it."""
        rows = self.multiwords + self.words
        if self.multiwords:
            rows.sort(key=lambda row: row.span[0])
        return "\n".join([*self.comments, *map("\t".join, rows), ""])


def is_conllu(text: str) -> bool:
    return bool(_OPENING.match(text))


def find(text: str) -> Iterator[Found]:
    return _paragraphs(text.split("\n"))


def read_blocks(lines: Iterable[str], source: str) -> Iterator[Block]:
    """Each sentence as soon as its lines have arrived. It need have no heads or tags."""
    for found in _paragraphs(lines):
        try:
            check_size(found.original)
            yield read_block(found.original)._replace(line=found.line)
        except InputError as error:
            raise InputError(error.problem, source, found.line + (error.line or 1) - 1) from None


def read_block(original: str) -> Block:
    block = Block(1, [], [], [])
    words, covered, range_line = block.words, 0, 0
    for number, line in enumerate(original.split("\n"), start=1):
        if line.startswith("#"):
            block.comments.append(line.rstrip("\t"))
        elif line.strip():
            row = _row(line, number)
            if row.id == str(len(words) + 1):
                words.append(row)
            elif (
                _RANGE.fullmatch(row.id) and covered < len(words) + 1 == row.span[0] <= row.span[1]
            ):
                covered, range_line = row.span[1], number
                if covered > row.span[0]:  # some taggers write a range of one word
                    block.multiwords.append(row)
            elif not _EMPTY_NODE.fullmatch(row.id):
                problem = (
                    f"{row.id[:20]!r} stands where word {len(words) + 1} belongs; number the words "
                    "from 1, and leave a blank line between sentences"
                )
                raise InputError(problem, line=number)
    if covered > len(words):
        problem = f"this multiword token ends at word {covered}, which has no line; add that line"
        raise InputError(problem, line=range_line)
    return block


def parse(original: str, options: Options) -> Sentence | None:
    block = read_block(original)
    if not (rows := block.words):
        return None
    heads, tags, relations = [], [], []
    for index, row in enumerate(rows):
        try:
            heads.append(_head(row.head))
            tags.append(_label(row.upos if row.upos != BLANK else row.xpos, "X"))
            relations.append(_label(row.deprel, "dep" if heads[-1] else "root"))
        except InputError as error:
            raise InputError(error.problem, line=_line_of(index, original)) from None
    if fault := head_fault(heads):
        raise InputError(f"this word {fault[1]}", line=_line_of(fault[0], original))
    annotations = [_annotation(row.lemma, row.xpos, row.feats, row.form == BLANK) for row in rows]
    metadata = block.metadata
    return Sentence(
        dependency_tree([row.form for row in rows], tags, heads, relations, annotations),
        metadata.get("sent_id"),
        metadata.get("text"),
        metadata,
        multiwords=[Multiword(*row.span, row.form, row.space_after) for row in block.multiwords],
        no_space_after=[int(row.id) for row in rows if not row.space_after],
    )


def _paragraphs(lines: Iterable[str]) -> Iterator[Found]:
    """Comments that a blank line parts from their sentence still belong to it."""
    held: list[str] = []
    first, size, has_rows = 1, 0, False
    for number, line in enumerate(chain(lines, [""]), start=1):
        if line.strip():
            first = first if held else number
            has_rows = has_rows or line[0] != "#"
        elif has_rows:
            yield Found(first, "\n".join(held))
            held, size, has_rows = [], 0, False
            continue
        elif not held:
            continue
        if size <= limits.MAX_TREE_CHARACTERS + 1:  # enough to be refused, however long it is
            held.append(line)
            size += len(line) + 1


def _row(line: str, number: int) -> Row:
    fields = line.split("\t")
    if len(fields) < _COLUMNS or any(map(str.strip, fields[_COLUMNS:])):  # spreadsheets pad lines
        remedy = "part them by tabs, with _ for an empty one"
        if len(fields) > _COLUMNS:
            remedy = "remove the others, as from CoNLL-U Plus or CoNLL-2009"
        problem = f"this line has {len(fields)} of the {_COLUMNS} columns of CoNLL-U; {remedy}"
        raise InputError(problem, line=number)
    if not fields[1].strip(" "):
        raise InputError("this line has no word; write it in the second column", line=number)
    if len(line) > limits.MAX_TOKEN_CHARACTERS:
        for field in fields[:8]:
            check_token(field)
    if "" in fields:
        fields = [field or BLANK for field in fields]
    return Row(*fields[:_COLUMNS])


@lru_cache(maxsize=1_000)
def _head(text: str) -> int:
    if text == BLANK:
        raise InputError(
            "this word has no head, so the sentence is no tree; to parse such a file, "
            "use `hdstore parse --input`"
        )
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(
            f"the head {text[:20]!r} is no word's number; write one, or 0 for the root"
        )
    return int(text)


@lru_cache(maxsize=10_000)
def _label(text: str, default: str) -> str:
    label = "_".join(unicodedata.normalize("NFC", text).split())
    if not label.isprintable():
        raise InputError(f"the label {label[:40]!r} holds a control character; remove it")
    return default if label in ("", BLANK) else label


@lru_cache(maxsize=50_000)
def _annotation(lemma: str, xpos: str, feats: str, is_underscore: bool) -> Annotation:
    return Annotation(
        lemma=unicodedata.normalize("NFC", lemma) if lemma != BLANK or is_underscore else None,
        xpos=xpos if xpos != BLANK else None,
        feats=feats if feats != BLANK else None,
    )


def _line_of(word: int, original: str) -> int:
    return ("\n" + original).partition(f"\n{word + 1}\t")[0].count("\n") + 1
