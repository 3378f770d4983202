"""disco-dop's brackets for discontinuous trees, in which each word has its position: `(VB 0=is)`.

In an older form the leaves are positions alone, and the words follow the tree after a tab.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator

from hdstore.errors import InputError
from hdstore.text.words import escape_brackets, split_tokens
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.layout import LEAF, opening
from hdstore.trees.formats.mending import escape_raw_brackets
from hdstore.trees.lifting import Node, continuous
from hdstore.trees.tree import Tree

_PLACED = re.compile(r"([0-9]{1,9})=(.+)", re.DOTALL)
_POSITION = re.compile(r"(?<= )[0-9]{1,9}(?=\))")
_BRACKET_AS_WORD = re.compile(r" [0-9]++=[()](?=\))")
_AFTER_TAB = re.compile(r"^(\([^\t\n]*+)(?<=\))\t(?!\s*+\([^\s()]++\s)(.*)", re.MULTILINE)


def is_discbracket(text: str) -> bool:
    leaves = LEAF.findall(_tidied(opening(text)))
    placed = [found for leaf in leaves if (found := re.search(r"\s([0-9]++)=", leaf))]
    return 2 * len(placed) > len(leaves) and (len(placed) > 1 or placed[0][1] == "0")


def find(text: str) -> Iterator[Found]:
    return brackets.find_as_written(_tidied(text))


def parse(original: str, options: Options) -> Sentence | None:
    sentence = brackets.parse_penn(original, options._replace(empties=False))
    if sentence is None:
        return None
    positions = sorted(_placed(word)[0] for word in sentence.tree.words())
    empties = sorted((_placed(one.kind), n, one) for n, one in enumerate(sentence.empty_elements))
    every = sorted(positions + [position for (position, _), _, _ in empties])
    for expected, position in enumerate(every, start=min(every[0], 1)):
        if position != expected:
            fault = f"{position} is used twice" if position < expected else f"{expected} is missing"
            raise InputError(f"the position {fault}; number the words from 0, each once")
    elements = [
        element._replace(position=bisect_left(positions, position), kind=kind)
        for (position, kind), _, element in empties
    ]
    tree = continuous(_nodes(sentence.tree), options.heads)
    return Sentence(tree, empty_elements=elements) if tree else None


def _tidied(text: str) -> str:
    text = _BRACKET_AS_WORD.sub(lambda found: escape_brackets(found[0]), _without_tabs(text))
    return escape_raw_brackets(text)


def _without_tabs(text: str) -> str:
    """What follows a tree and a tab is its words or else a comment."""

    def joined(line: re.Match[str]) -> str:
        tree, words = line[1], split_tokens(escape_brackets(line[2]))
        if sorted(map(int, _POSITION.findall(tree))) != list(range(len(words))):
            return tree
        return _POSITION.sub(lambda found: f"{found[0]}={words[int(found[0])]}", tree)

    return _AFTER_TAB.sub(joined, text) if ")\t" in text else text


def _placed(leaf: str) -> tuple[int, str]:
    if found := _PLACED.fullmatch(leaf):
        return int(found[1]), found[2]
    raise InputError(f"{leaf[:40]!r} is not a position and a word; write it as in (NN 0=moth)")


def _nodes(tree: Tree) -> list[Node]:
    root = Node(tree.label)
    pending = [(tree, root)]
    while pending:
        phrase, node = pending.pop()
        for index, child in enumerate(phrase.children):
            if isinstance(child, str):
                node.start, node.word = _placed(child)
                continue
            said = child.annotation
            said = said if said.head is None else said._replace(head=None)
            is_head = index == phrase.annotation.head
            node.children.append(Node(child.label, is_head=is_head, annotation=said))
            pending.append((child, node.children[-1]))
    return root.children
