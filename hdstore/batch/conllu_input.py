"""The sentences of a CoNLL-U file, to be parsed again or for the first time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Literal

from hdstore.errors import InputError
from hdstore.parser.results import Sentence
from hdstore.trees.formats.conllu import BLANK, Block, Row, is_conllu, read_blocks

TagColumn = Literal["upos", "xpos"]

_MOST_OPENING_LINES = 1_000
_PLAINLY_A_COMMENT = re.compile(r"#(\s*[\w.]+\s*=| [^\W\d])")  # unlike `# 5 million` or `#moths`


def recognize_conllu(lines: Iterable[str], may_wait: bool) -> tuple[bool, Iterator[str]]:
    """Whether the lines are CoNLL-U, and all of them again.

    Comments hide the answer. But whoever wrote a sentence may be waiting for its parse, so without
    `may_wait` a second line is asked for only if the first is plainly a comment.
    """
    rest, opening = iter(lines), []
    for line in rest:
        opening.append(line)
        is_before_words = line.startswith("#") or not line.strip()
        may_go_on = may_wait or _PLAINLY_A_COMMENT.match(opening[0])
        if not (is_before_words and may_go_on and len(opening) < _MOST_OPENING_LINES):
            break
    return is_conllu("\n".join(opening)), chain(opening, rest)


def conllu_sentences(
    lines: Iterable[str], source: str, tag_column: TagColumn | None = None
) -> Iterator[Sentence]:
    return (block_sentence(block, source, tag_column) for block in read_blocks(lines, source))


def block_sentence(block: Block, source: str, tag_column: TagColumn | None) -> Sentence:
    """It keeps its comments, multiword tokens and MISC; with a `tag_column`, its tags too."""
    tags = None
    if tag_column is None:
        rows = [Row(row.id, row.form, misc=row.misc) for row in block.words]
    else:
        rows = [row._replace(head=BLANK, deprel=BLANK, deps=BLANK) for row in block.words]
        tags = tuple(getattr(row, tag_column) for row in rows)
        if BLANK in tags:
            problem = f"word {tags.index(BLANK) + 1} of this sentence has no {tag_column.upper()}"
            raise InputError(
                f"{problem}; tag every word, or leave out --tagged", source, block.line
            )
    return Sentence(tuple(row.form for row in rows), tags, block._replace(words=rows))
