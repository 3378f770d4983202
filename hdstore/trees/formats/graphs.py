"""A sentence given as words, phrases and labelled edges, as TIGER, NEGRA and Alpino give it."""

import unicodedata
from bisect import bisect_left
from collections.abc import Collection, Hashable, Mapping

from hdstore.errors import InputError
from hdstore.text.words import split_tokens
from hdstore.trees.annotation import Annotation, EmptyElement, Sentence, format_feats
from hdstore.trees.bounds import check_token
from hdstore.trees.heads import HeadFinder
from hdstore.trees.lifting import Node, continuous
from hdstore.trees.tree import ROOT

EMPTY_TAG = "-NONE-"

_BLANKS = (None, "", "-", "--")
_ROOTS = ("VROOT", "ROOT", "TOP")
_SHARED = "*"  # the kind of empty element that stands for a node in its second parent


class Graph:
    """Nodes are added first, under any keys, and then joined."""

    def __init__(self, head_edges: Collection[str] = ("HD", "hd", "H", "head")) -> None:
        self._head_edges = head_edges
        self._nodes: dict[Hashable, Node] = {}
        self._parents: dict[Node, Node] = {}
        self._secondary: list[tuple[Node, Node, str | None]] = []

    def add_word(
        self,
        key: Hashable,
        position: int,
        word: str,
        tag: str | None,
        lemma: str | None,
        features: Mapping[str, str],
        xpos: str | None = None,
    ) -> None:
        if not (word := " ".join(split_tokens(word))):
            raise InputError(f"the word {key} is empty; write it, or remove it")
        feats = format_feats({name: one for name, one in features.items() if one not in _BLANKS})
        said = Annotation(lemma=lemma if lemma == word else _given(lemma), xpos=xpos, feats=feats)
        self._add(key, Node(_label(tag), word=word, start=position, annotation=said))

    def add_phrase(self, key: Hashable, label: str | None) -> None:
        self._add(key, Node(_label(label)))

    def join(self, child: Hashable, parent: Hashable | None, edge: str | None) -> None:
        """With no parent, the child is under the root. A second parent is a secondary one."""
        node = self._node(child)
        if node in self._parents:
            self.share(child, parent, edge)
            return
        node.annotation = node.annotation._replace(function=_function(edge))
        if parent is not None:
            above = self._parents[node] = self._node(parent)
            if above.word is not None:
                raise InputError(f"the word {parent} has children; put them under a phrase")
            above.children.append(node)
            node.is_head = edge in self._head_edges

    def share(self, child: Hashable, parent: Hashable, edge: str | None) -> None:
        """A secondary edge. One that leaves the sentence is kept only in the original."""
        if child in self._nodes and parent in self._nodes:
            self._secondary.append((self._nodes[child], self._nodes[parent], _function(edge)))

    def sentence(self, heads: HeadFinder) -> Sentence | None:
        roots = [node for node in self._nodes.values() if node not in self._parents]
        top_down = list(roots)
        for node in top_down:
            top_down += node.children
        if len(top_down) < len(self._nodes):
            raise InputError("a phrase lies under itself; correct its parent")
        elements = self._empty_elements(top_down)
        roots = [one for root in roots for one in _unwrapped(root) if one.label != EMPTY_TAG]
        for node in top_down:
            node.children = [child for child in node.children if child.label != EMPTY_TAG]
        if not any(root.is_head for root in roots):
            for root in roots:  # what stands beside a phrase here is mostly punctuation
                root.is_head = root.word is None
        tree = continuous(roots, heads)
        return Sentence(tree, empty_elements=elements) if tree else None

    def _empty_elements(self, top_down: list[Node]) -> list[EmptyElement]:
        """Traces, and one for each secondary edge, at the start of the phrase that it leads to."""
        leaves = [node for node in top_down if node.word is not None]
        words = sorted(node.start for node in leaves if node.label != EMPTY_TAG)
        starts = {node: node.start for node in leaves}
        for node in reversed(top_down):
            if below := [starts[child] for child in node.children if child in starts]:
                starts[node] = min(below)
        indices: dict[Node, int] = {}

        def element(at: Node, kind: str, of: Node | None, over: Node | None) -> EmptyElement:
            index = None
            if of is not None:
                index = indices.setdefault(of, len(indices) + 1)
                of.annotation = of.annotation._replace(coindex=index)
            label, function = (over.label, over.annotation.function) if over else (ROOT, None)
            position = bisect_left(words, starts.get(at, 0))
            return EmptyElement(position, kind, index, label, function)

        targets = {child: parent for child, parent, _ in self._secondary}
        elements = [
            element(node, node.word or "", targets.get(node), self._parents.get(node))
            for node in leaves
            if node.label == EMPTY_TAG
        ]
        elements += (
            element(parent, _SHARED, child, parent)._replace(function=function)
            for child, parent, function in self._secondary
            if child.label != EMPTY_TAG
        )
        return sorted(elements, key=lambda one: one.position)

    def _add(self, key: Hashable, node: Node) -> None:
        if self._nodes.setdefault(key, node) is not node:
            raise InputError(f"two nodes have the id {str(key)[:40]}; give each its own")

    def _node(self, key: Hashable) -> Node:
        if key not in self._nodes:
            raise InputError(f"an edge leads to {str(key)[:40]}, which is no node here; correct it")
        return self._nodes[key]


def _unwrapped(root: Node) -> list[Node]:
    return root.children if root.word is None and root.label.upper() in _ROOTS else [root]


def _given(text: str | None) -> str | None:
    return None if text in _BLANKS else text


def _function(edge: str | None) -> str | None:
    return _label(edge) if _given(edge) else None


def _label(text: str | None) -> str:
    label = "_".join(unicodedata.normalize("NFC", text or "").split())
    check_token(label)
    if not label.isprintable():
        raise InputError(f"the label {label[:40]!r} holds a control character; remove it")
    return label or "X"
