"""Makes a continuous tree of one with crossing arcs or discontinuous phrases.

A phrase keeps the unbroken run of children around its head, and the others are lifted to its
parent, until nothing crosses. For arcs this is the lifting of Nivre and Nilsson (2005). The words
of a tree so changed keep their heads as annotated, in `Annotation.governor`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter

from hdstore import limits
from hdstore.errors import InputError
from hdstore.trees.annotation import NO_ANNOTATION, Annotation
from hdstore.trees.bounds import check_length, check_token, too_deep
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import ROOT, AnnotatedTree, Tree

_BY_START = attrgetter("start")


@dataclass(slots=True, eq=False)
class Node:
    """A tag over a word, or a phrase whose children may be in any order and far apart."""

    label: str
    children: list[Node] = field(default_factory=list)
    word: str | None = None
    start: int = 0  # for a word, any number that puts it in order
    is_head: bool = False  # whether the file marks it as its parent's head
    annotation: Annotation = NO_ANNOTATION
    stop: int = field(default=0, init=False)
    head: Node | None = field(default=None, init=False)  # the head child


def continuous(roots: list[Node], heads: HeadFinder | None) -> Tree | None:
    """The tree that has `roots` under TOP, or None if it has no words. The nodes are used up.

    `heads` chooses where no child is marked. A dependency tree needs none: its tags are its heads.
    """
    root = Node(ROOT, roots)
    nodes = _top_down(root)
    words = sorted((node for node in nodes if node.word is not None), key=_BY_START)
    if not words:
        return None
    check_length(len(words))
    for position, tag in enumerate(words):
        check_token(tag.word or "")
        tag.start, tag.stop = position, position + 1
    phrases = [node for node in reversed(nodes) if node.word is None]
    has_gaps = [_arrange(phrase, heads) for phrase in phrases]
    if any(has_gaps):
        phrases = [phrase for phrase in phrases if phrase.children]
        _record_governors(phrases)
        _lower_strays(root, phrases, words)
        _lift(phrases)
        nodes = _top_down(root)
    return _built(nodes, heads)


def _top_down(root: Node) -> list[Node]:
    nodes, level = {root: None}, [root]
    for _ in range(limits.MAX_TREE_DEPTH + 1):
        level = [child for node in level for child in node.children]
        if not level:
            return list(nodes)
        expected = len(nodes) + len(level)
        nodes.update(dict.fromkeys(level))
        if len(nodes) != expected:
            raise InputError("a word or phrase has two parents, or is its own; give each one")
    raise too_deep()


def _arrange(phrase: Node, heads: HeadFinder | None) -> bool:
    """Orders a phrase's children and finds its head. Returns whether they leave a gap."""
    children = phrase.children = sorted((one for one in phrase.children if one.stop), key=_BY_START)
    has_gap = False
    if children:
        phrase.start = phrase.stop = children[0].start
        for child in children:
            has_gap = has_gap or child.start != phrase.stop
            phrase.stop = max(phrase.stop, child.stop)
            if child.is_head and phrase.head is None:
                phrase.head = child
        phrase.head = phrase.head or children[_by_rule(phrase, heads)]
    return has_gap


def _by_rule(phrase: Node, heads: HeadFinder | None) -> int:
    return heads(phrase.label, tuple(child.label for child in phrase.children)) if heads else 0


def _record_governors(phrases: list[Node]) -> None:
    head_words: dict[Node | None, Node] = {}
    for phrase in phrases:
        below: dict[Node | None, Node] = {one: head_words.get(one, one) for one in phrase.children}
        head_word = head_words[phrase] = below.pop(phrase.head)
        for word in below.values():
            if word.annotation.governor is None:
                word.annotation = word.annotation._replace(governor=head_word.stop)
    head_word.annotation = head_word.annotation._replace(governor=0)


def _lower_strays(root: Node, phrases: list[Node], words: list[Node]) -> None:
    """Many treebanks hang punctuation from the root, which would break every phrase around it.

    So a lone word there moves to the lowest phrase that holds its two neighbours.
    """
    parents = {child: phrase for phrase in phrases for child in phrase.children}
    strays = {one.start: one for one in root.children if one.stop - one.start == 1}
    others = [word for word in words if word.start not in strays]
    for left, right in pairwise(others):
        between = [strays[start] for start in range(left.stop, right.start)]
        if between and root.head not in between:
            above_left = {left}
            while left is not root:
                above_left.add(left := parents[left])
            while right not in above_left:
                right = parents[right]
            root.children = [child for child in root.children if child not in between]
            right.children += between


def _lift(phrases: list[Node]) -> None:
    """`phrases` has children before their parents, and the root last."""
    lifted: dict[Node, list[Node]] = {}
    for phrase in phrases:
        risen = [one for child in phrase.children for one in lifted.pop(child, ())]
        children = sorted(phrase.children + risen, key=_BY_START)
        first = last = children.index(phrase.head or children[0])
        while first > 0 and children[first - 1].stop == children[first].start:
            first -= 1
        while last + 1 < len(children) and children[last].stop == children[last + 1].start:
            last += 1
        phrase.children = children[first : last + 1]
        phrase.start, phrase.stop = children[first].start, children[last].stop
        lifted[phrase] = children[:first] + children[last + 1 :]


def _built(nodes: list[Node], heads: HeadFinder | None) -> Tree:
    trees: dict[Node, Tree] = {}
    for node in reversed(nodes):
        annotation = node.annotation
        if heads and node.head and len(node.children) > 1:
            index = node.children.index(node.head)
            if node.head.is_head or index != _by_rule(node, heads):
                annotation = annotation._replace(head=index)
        below = (node.word,) if node.word else tuple([trees[child] for child in node.children])
        trees[node] = (
            Tree(node.label, below)
            if annotation is NO_ANNOTATION
            else AnnotatedTree(node.label, below, annotation)
        )
    return trees[nodes[0]]
