"""Head rules, and the head word of every node in a tree."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.resources import DATA
from hdstore.text.decoding import read_text, tidy
from hdstore.text.files import STDIN, PathLike, display_name
from hdstore.text.words import split_tokens
from hdstore.trees.tree import ROOT, Tree

# A label and its children's labels -> the head child's index, from 0.
HeadFinder = Callable[[str, tuple[str, ...]], int]
# A label over two or more children's labels, among which a head must be chosen.
Choice = tuple[str, tuple[str, ...]]

BUILT_IN = ("english", "left", "right")
_ANY_LABEL = "*"
_DIRECTIONS = ("left", "right", "left-any", "right-any")
_LISTED_LABEL = re.compile(r"\w[,;]")
_PUNCTUATION_TAGS = frozenset(
    split_tokens("-LRB- -RRB- -LSB- -RSB- -LCB- -RCB- HYPH NFP PU PUNC PUNCT PONCT $, $. $[")
)


def is_punctuation(label: str) -> bool:
    """Whether a tag marks punctuation. Penn's `$` and `#` are currency signs, and may be heads."""
    return label in _PUNCTUATION_TAGS or not any(c.isalnum() or c in "$#" for c in label)


class _Search(NamedTuple):
    from_right: bool
    labels: frozenset[str]


class HeadRules:
    """A table of lines `LABEL DIRECTION CHILD...` that picks the head child of any rule."""

    def __init__(self, name: str, text: str, searches: dict[str, list[_Search]]) -> None:
        self.name = name
        self.text = text
        self._searches = searches
        self._default = searches.get(_ANY_LABEL, [_Search(False, frozenset())])

    @classmethod
    def load(cls, name_or_path: PathLike, encoding: str | None = None) -> HeadRules:
        """The built-in rules `english`, `left` or `right`, or those in a file."""
        name = display_name(name_or_path)
        if name_or_path in BUILT_IN:
            return cls.from_text(read_text(DATA / f"{name}.heads"), name)
        if os.fspath(name_or_path) != STDIN and not os.access(Path(name_or_path), os.F_OK):
            problem = f"no such file; --heads takes {', '.join(BUILT_IN)} or a file of head rules"
            raise InputError(problem, name)
        return cls.from_text(read_text(name_or_path, encoding), name)

    @classmethod
    def from_text(cls, text: str, name: str) -> HeadRules:
        text = tidy(text)
        searches: dict[str, list[_Search]] = {}
        for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), start=1):
            fields = line.split()  # no label holds a space of any kind
            if not fields or fields[0].startswith("#"):
                continue
            if len(fields) < 2 or fields[1].lower() not in _DIRECTIONS:
                problem = (
                    f"{line.strip()[:40]!r} is not a head rule; write LABEL DIRECTION CHILD..., "
                    f"where DIRECTION is one of {', '.join(_DIRECTIONS)}"
                )
                raise InputError(problem, name, number)
            label, direction, children = fields[0], fields[1].lower(), fields[2:]
            if listed := next(filter(_LISTED_LABEL.search, children), None):
                raise InputError(f"{listed!r} is no label; separate labels by spaces", name, number)
            together = direction.endswith("-any") or not children
            groups = [children] if together else [[child] for child in children]
            searches.setdefault(label, []).extend(
                _Search(direction.startswith("right"), frozenset(group)) for group in groups
            )
        if not searches:
            raise InputError("no head rules; write lines of LABEL DIRECTION CHILD...", name)
        return cls(name, text, searches)

    def covers(self, label: str) -> bool:
        """Whether the table says how to head `label`. The root needs no line."""
        return label == ROOT or label in self._searches or _ANY_LABEL in self._searches

    @property
    def labels(self) -> set[str]:
        """Every label that the table names, as a parent or as a child."""
        children = (search.labels for searches in self._searches.values() for search in searches)
        return set(self._searches).union(*children) - {_ANY_LABEL}

    def match(self, label: str, child_labels: tuple[str, ...]) -> bool:
        """Whether a line names one of these children, or is meant for any."""
        searches = self._searches.get(label) or self._searches.get(_ANY_LABEL, [])
        return any(not labels or not labels.isdisjoint(child_labels) for _, labels in searches)

    def head_index(self, label: str, child_labels: tuple[str, ...]) -> int:
        """Which child is the head, counting from 0."""
        if len(child_labels) < 2:
            return 0
        searches = self._searches.get(label, self._default)
        rightward = range(len(child_labels))
        for from_right, labels in searches:
            for index in rightward[::-1] if from_right else rightward:
                if child_labels[index] in labels:
                    return index
        order = rightward[::-1] if searches[0].from_right else rightward
        return next((index for index in order if not is_punctuation(child_labels[index])), order[0])


@dataclass(frozen=True, eq=False)
class DependencyHeads:
    """The head finder for dependency trees, in which a phrase is headed by its tag.

    A relation may be spelled like a tag, so `headed_nodes` goes by a tree's shape. From labels
    alone, the head is the child that is most often a tag.
    """

    tag_shares: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, label: str, child_labels: tuple[str, ...]) -> int:
        shares = [self.tag_shares.get(child, 0.5) for child in child_labels]
        return shares.index(max(shares)) if shares and label != ROOT else 0


def tag_index(phrase: Tree) -> int:
    """Which child heads a phrase of a dependency tree. The root has no tag, and takes the first."""
    for index, child in enumerate(phrase.children):
        if isinstance(child, str) or child.is_tag:
            return index
    return 0


@dataclass(slots=True)
class HeadedNode:
    """A node of a tree. Other nodes are named by their index in the preorder list."""

    label: str
    parent: int  # -1 for the root
    slot: int  # its place among its parent's children, from 1; 0 for the root
    start: int  # words before it
    stop: int  # start + words under it
    children: list[int]  # none under a tag or an empty constituent
    head_child: int = -1  # an index into the list; -1 with no child nodes
    head_word: str = ""  # as spelled; '' if an empty constituent is the head
    head_position: int = -1  # of the head word, from 0; -1 if an empty constituent is the head


def headed_nodes(tree: Tree, finder: HeadFinder) -> list[HeadedNode]:
    """Every node in preorder, with its span and head. A head that the tree marks outranks `finder`.

    A word among other children, as a grammar may give, has no node. The finder sees it as a label.
    """
    nodes: list[HeadedNode] = []
    # For each node, its children as (label or word, node index or -1, words before it).
    members: list[list[tuple[str, int, int]]] = []
    known_heads: list[int | None] = []
    is_dependency = isinstance(finder, DependencyHeads)
    position = 0
    pending: list[tuple[Tree | str, int, int]] = [(tree, -1, 0)]
    while pending:
        item, parent, slot = pending.pop()
        if isinstance(item, str):
            members[parent].append((item, -1, position))
            position += 1
            continue
        index = len(nodes)
        nodes.append(HeadedNode(item.label, parent, slot, position, position, []))
        members.append([])
        known_heads.append(tag_index(item) if is_dependency else item.annotation.head)
        if parent >= 0:
            nodes[parent].children.append(index)
            members[parent].append((item.label, index, position))
        slots = range(len(item.children), 0, -1)
        pending.extend((item.children[slot - 1], index, slot) for slot in slots)

    for node, children, chosen in reversed(list(zip(nodes, members, known_heads, strict=True))):
        if not children:
            continue
        _, last, position = children[-1]
        node.stop = position + 1 if last < 0 else nodes[last].stop
        if chosen is None and len(children) > 1:
            chosen = finder(node.label, tuple(label for label, _, _ in children))
        word, head, position = children[chosen or 0]
        if head >= 0:
            word, position = nodes[head].head_word, nodes[head].head_position
        node.head_child, node.head_word, node.head_position = head, word, position
    return nodes
