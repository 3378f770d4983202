"""The tree, of phrases or of dependencies. Nothing here recurses, so depth is no danger."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count, repeat
from typing import Any, Final, NamedTuple, TypeVar

from hdstore.errors import InputError
from hdstore.text.words import escape_brackets
from hdstore.trees.annotation import NO_ANNOTATION, Annotation, parse_feats

ROOT = "TOP"

_Node = TypeVar("_Node")
# A tree in preorder: each word as itself, each node as its label and its number of children.
_Shape = tuple[str | tuple[str, int], ...]


class Arc(NamedTuple):
    """A word of a dependency tree, and what it depends on."""

    position: int  # from 1
    word: str
    tag: str
    relation: str
    head_position: int  # 0 for the root
    lemma: str | None
    xpos: str | None
    features: dict[str, str]


class Phrase(NamedTuple):
    """A constituent, with its place among the words of its tree: they are `words()[start:end]`."""

    label: str
    function: str | None
    start: int
    end: int
    text: str  # its words, with spaces between
    head: str | None  # its head word; None if an empty constituent heads it
    head_index: int | None  # of that word in `words()`
    tree: Tree


class Tree:
    """A label over children, which are trees or words. With no children it is an empty constituent.

    Treat a tree as a value, and do not assign to it: trees share nodes, and equal ones hash alike.
    Trees are equal if their labels and words are, whatever their annotation.
    """

    __slots__ = ("children", "label")
    annotation = NO_ANNOTATION  # only an AnnotatedTree pays for one of its own

    def __init__(self, label: str, children: tuple[Tree | str, ...] = ()) -> None:
        self.label: Final = label
        self.children: Final = children

    @property
    def is_tag(self) -> bool:
        """Whether this is a part-of-speech tag over one word."""
        return len(self.children) == 1 and isinstance(self.children[0], str)

    @property
    def function(self) -> str | None:
        """A phrase's function tags or edge label, such as `SBJ`."""
        return self.annotation.function

    @property
    def lemma(self) -> str | None:
        """The lemma of the word under this tag."""
        return self.annotation.lemma

    @property
    def xpos(self) -> str | None:
        """The treebank's own tag, where the label is a universal one."""
        return self.annotation.xpos

    @property
    def features(self) -> dict[str, str]:
        """The morphological features of the word under this tag."""
        return parse_feats(self.annotation.feats)

    def walk(self) -> Iterator[Tree | str]:
        """Every subtree and word, parents first, left to right."""
        pending: list[Tree | str] = [self]
        while pending:
            node = pending.pop()
            yield node
            if isinstance(node, Tree):
                pending.extend(reversed(node.children))

    def words(self) -> list[str]:
        return [node for node in self.walk() if isinstance(node, str)]

    def tags(self) -> list[str]:
        """For each word, the label directly over it."""
        tags: list[str] = []
        pending: list[tuple[Tree | str, str]] = [(self, "")]
        while pending:
            node, parent = pending.pop()
            if isinstance(node, str):
                tags.append(parent)
            else:
                pending.extend((child, node.label) for child in reversed(node.children))
        return tags

    def tag_nodes(self) -> list[Tree]:
        """The nodes that are tags, left to right."""
        tags: list[Tree] = []
        pending: list[Tree | str] = [self]
        while pending:
            if isinstance(node := pending.pop(), Tree):
                if node.is_tag:
                    tags.append(node)
                else:
                    pending += node.children[::-1]
        return tags

    def arcs(self) -> list[Arc]:
        """Each word of a dependency tree with its relation and head, in order."""
        phrases = [("", 0)]  # each one's label, and its parent's index; the first is no phrase
        positions = {0: 0}  # of each phrase's word
        tags: list[tuple[Tree, int]] = []
        is_whole = self.label == ROOT
        pending = [(node, 0) for node in reversed(self.children if is_whole else (self,))]
        while pending:
            node, parent = pending.pop()
            if isinstance(node, str) or ((is_tag := node.is_tag) and parent in positions):
                raise _not_dependencies()
            if is_tag:
                tags.append((node, parent))
                positions[parent] = len(tags)
            else:
                pending += zip(reversed(node.children), repeat(len(phrases)))
                phrases.append((node.label, parent))
        if len(positions) != len(phrases):
            raise _not_dependencies()
        arcs = []
        for position, (tag, phrase) in enumerate(tags, start=1):
            relation, parent = phrases[phrase]
            said, word = tag.annotation, str(tag.children[0])
            head = said.governor if is_whole and said.governor is not None else positions[parent]
            features = parse_feats(said.feats)
            arcs.append(
                Arc(position, word, tag.label, relation, head, said.lemma, said.xpos, features)
            )
        return arcs

    def phrases(self, heads: Callable[[str, tuple[str, ...]], int] | None = None) -> list[Phrase]:
        """Each phrase below the root `TOP`, parents first, left to right.

        `heads` is a store's `head_finder()`. Without it, the English head rules choose the heads
        that the tree does not show.
        """
        from hdstore.trees.phrases import phrases

        return phrases(self, heads)

    def with_words(self, words: Iterable[str]) -> Tree:
        """The same tree over other words."""
        _, (shape, annotations) = self.__reduce__()
        others = iter(words)
        shape = tuple(next(others) if isinstance(item, str) else item for item in shape)
        return _from_shape(shape, annotations)

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`."""
        try:
            import nltk
        except ModuleNotFoundError as error:
            message = "Tree.to_nltk needs NLTK: pip install 'hdstore[nltk]'"
            raise ModuleNotFoundError(message, name="nltk") from error

        return _assemble(self._shape(), nltk.Tree)

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """An `nltk.Tree` as a Tree. A chunker's `(word, tag)` leaves become tagged words."""
        shape: list[str | tuple[str, int]] = []
        pending = [tree]
        while pending:
            node = pending.pop()
            if hasattr(node, "label"):
                shape.append((str(node.label()), len(node)))
                pending.extend(reversed(node))
            elif isinstance(node, tuple):
                shape += (str(node[1]), 1), str(node[0])
            else:
                shape.append(str(node))
        return _from_shape(tuple(shape))

    def _repr_svg_(self) -> str:
        """How Jupyter draws the tree."""
        from hdstore.trees.drawing.svg import tree_svg

        return tree_svg(self)

    def __reduce__(self) -> tuple[Callable[..., Tree], tuple[_Shape, dict[int, Annotation]]]:
        # Flat, because pickle and deepcopy recurse.
        nodes = (node for node in self.walk() if isinstance(node, Tree))
        annotations = {
            index: node.annotation
            for index, node in enumerate(nodes)
            if node.annotation is not NO_ANNOTATION
        }
        return _from_shape, (self._shape(), annotations)

    def _shape(self) -> _Shape:
        return tuple(
            node if isinstance(node, str) else (node.label, len(node.children))
            for node in self.walk()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._shape() == other._shape()

    def __hash__(self) -> int:
        return hash(self._shape())

    def __str__(self) -> str:
        """Penn brackets on one line."""
        parts: list[str] = []
        pending: list[Tree | str | None] = [self]
        while pending:
            node = pending.pop()
            if node is None:
                parts.append(")")
            elif isinstance(node, str):
                parts.append(" " + unbroken(escape_brackets(node)))
            else:
                parts.append(" (" + escape_brackets(node.label))
                pending.append(None)
                pending.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"


class AnnotatedTree(Tree):
    """A node of which more is known than its label."""

    __slots__ = ("annotation",)

    def __init__(
        self, label: str, children: tuple[Tree | str, ...], annotation: Annotation
    ) -> None:
        super().__init__(label, children)
        self.annotation = annotation


def unbroken(word: str) -> str:
    """A word with no-break spaces for its own, so that it stays one among others on a line."""
    return word.replace(" ", "\N{NO-BREAK SPACE}")


def _not_dependencies() -> InputError:
    return InputError("this is no dependency tree, in which each phrase has exactly one tag")


def _assemble(shape: _Shape, make: Callable[[str, Iterable[_Node | str]], _Node]) -> _Node:
    built: list[Any] = []
    for item in reversed(shape):
        if isinstance(item, str):
            built.append(item)
        else:
            label, arity = item
            built.append(make(label, [built.pop() for _ in range(arity)]))
    root: _Node = built.pop()
    return root


def _from_shape(shape: _Shape, annotations: dict[int, Annotation] | None = None) -> Tree:
    indices = count(sum(not isinstance(item, str) for item in shape) - 1, -1)  # last is made first

    def make(label: str, children: Iterable[Tree | str]) -> Tree:
        if annotations and (annotation := annotations.get(next(indices))):
            return AnnotatedTree(label, tuple(children), annotation)
        return Tree(label, tuple(children))

    return _assemble(shape, make)
