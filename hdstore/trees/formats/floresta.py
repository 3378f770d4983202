"""The brackets of Floresta Sintá(c)tica: labels are `FUNCTION+form`, and punctuation has no tag.

A comment before a tree gives its number, id and text. It is kept as the original's first line.
"""

import re
from collections.abc import Iterator

from hdstore.trees.annotation import Annotation, Sentence
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.editing import Parts, rebuilt, with_marked_heads
from hdstore.trees.formats.layout import opening
from hdstore.trees.formats.mending import escape_lone_brackets, tag_words
from hdstore.trees.tree import Tree

_UTTERANCE = re.compile(r"\((?:STA|QUE|EXC|CMD|UTT)\+[a-z]++\s")
_COMMENT = re.compile(r"#[0-9]++\s++(\S++)\s*+(.*)")
_LONE_WORD = re.compile(r"\(([^\s()+]++|\+) ?\)")
_NO_WORDS = re.compile(r"\([^\s()+]*+\+[a-z][-a-z]*+ ?\)")
_LABEL = re.compile(r"\(([^\s()+]*+)\+(?=[^\s()])")
_HEADS = ("H", "P", "MV")  # head, predicator, main verb


def is_floresta(text: str) -> bool:
    return bool(_UTTERANCE.search(opening(text)))


def find(text: str) -> Iterator[Found]:
    lines = text.split("\n")
    for found in brackets.find_as_written(escape_lone_brackets(text)):
        above = lines[found.line - 2].strip() if found.line > 1 else ""
        has_comment = _COMMENT.match(above)
        yield found._replace(original=f"{above}\n{found.original}") if has_comment else found


def parse(original: str, options: Options) -> Sentence | None:
    comment, _, tree = original.rpartition("\n")
    functions: dict[str, str] = {}

    def set_aside(found: re.Match[str]) -> str:
        """The clean-up would cut a function such as `N</ADVL[-1]` at its hyphen."""
        functions[number := str(len(functions))] = found[1]
        return f"({number}+"

    def split(label: str, children: tuple[Tree | str, ...], said: Annotation) -> Parts:
        number, _, form = label.partition("+")
        if not (form and number in functions):
            return label, children, said
        return form, children, said._replace(function=functions[number] or None)

    tree = _NO_WORDS.sub("()", _LONE_WORD.sub(r"(\1 \1)", tree))
    penn = tag_words(_LABEL.sub(set_aside, tree))
    sentence = brackets.parse_penn(penn, options)
    if sentence is None:
        return None
    named = _COMMENT.match(comment)
    name, text = (named[1], named[2] or None) if named else (None, None)
    headed = with_marked_heads(rebuilt(sentence.tree, split), _HEADS)
    return sentence._replace(tree=headed, name=name, text=text)
