"""CoNLL-X (Buchholz and Marsi 2006), from which CoNLL-U grew.

Its first eight columns are CoNLL-U's. The last two, which may be missing, give projective heads.
Each sentence is stored as CoNLL-U, with those two moved to the column MISC.
"""

import re
from collections.abc import Iterator

from hdstore.text.words import split_tokens
from hdstore.trees.formats import conllu
from hdstore.trees.formats.base import Found
from hdstore.trees.formats.conllu import BLANK, COMMENTS

_FIRST_WORD = re.compile(rf"{COMMENTS}( *+1[ \t].*)")
_SHARED_COLUMNS = 8
_PROJECTIVE_COLUMNS = ("PHead", "PDeprel")


def is_conllx(text: str) -> bool:
    """Whether the first word's line is CoNLL-X and not also CoNLL-U."""
    found = _FIRST_WORD.match(text)
    fields = _fields(found[1]) if found else []
    if len(fields) not in (8, 10) or not fields[6].isdigit() or fields[1].startswith("("):
        return False
    if len(fields) == _SHARED_COLUMNS or fields[8].isdigit():
        return True
    return found is not None and "\t" not in found[1] and fields[8:] == [BLANK, BLANK]


def find(text: str) -> Iterator[Found]:
    for found in conllu.find(text):
        yield found._replace(original="\n".join(map(_as_conllu, found.original.split("\n"))))


def _fields(line: str) -> list[str]:
    return line.strip(" \t").split("\t") if "\t" in line else split_tokens(line)


def _as_conllu(line: str) -> str:
    fields = _fields(line)
    if line.startswith("#") or len(fields) not in (8, 10):
        return line  # a broken line is refused when it is parsed
    projective = zip(_PROJECTIVE_COLUMNS, fields[_SHARED_COLUMNS:], strict=False)
    misc = "|".join(f"{name}={value}" for name, value in projective if value != BLANK)
    return "\t".join([*fields[:_SHARED_COLUMNS], BLANK, misc or BLANK])
