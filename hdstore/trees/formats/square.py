"""Square brackets as linguists type them, `[NP [Det the] heron]`, also for LaTeX's qtree or forest.

Each tree is stored in round brackets.
"""

import re
from collections.abc import Iterator

from hdstore.text.words import escape_brackets
from hdstore.trees.formats import brackets, indonesian
from hdstore.trees.formats.base import Found
from hdstore.trees.formats.layout import opening
from hdstore.trees.formats.mending import tag_words

_NUMBER = r"\(([0-9]++[a-z]?)\)"
_FIRST_TREE = re.compile(
    rf"""(?:[^][()]++|{_NUMBER})*+ (?:\[\s*+)?
         \[ (?: \s*+ \.?[^\W\d] [^][]*+ \[ | [A-Z][^][\s/]*+ [ ] [^][/]++ \] [^(]*+ \Z )""",
    re.VERBOSE,
)
_EXAMPLE_NUMBER = re.compile(rf"^[ \t]*+{_NUMBER}", re.MULTILINE)
_LATEX = re.compile(r"\\Tree\b|\\(?:begin|end)\{forest\}|(?<=\[)\.(?=[^\W\d])")
_ROUND = str.maketrans("[]", "()")


def is_square(text: str) -> bool:
    return bool(_FIRST_TREE.match(opening(text)))


def find(text: str) -> Iterator[Found]:
    text = _LATEX.sub("", _EXAMPLE_NUMBER.sub(r"\1", text))
    text = escape_brackets(text).translate(_ROUND)
    to_penn = indonesian.to_penn if indonesian.is_indonesian(text) else tag_words
    for found in brackets.find_as_written(text):
        yield found if found.problem else found._replace(original=to_penn(found.original))
