"""Trees as SVG: the sentence on one line, and each phrase's head word under its label.

A dependency tree is drawn as arcs. `marked` nodes and words, given by their places in
`tree.walk()`, are drawn in another colour.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import count

from hdstore.trees.drawing.arcs import arcs_picture, dependency_arcs, marked_words
from hdstore.trees.drawing.markup import (
    HEAD_COLOUR,
    LINE_COLOUR,
    MARKED,
    Picture,
    svg_path,
    svg_text,
    text_width,
)
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

_MARGIN = 10
_GAP = 12  # between sisters
_LINE = 14  # a line of text
_EDGE = 22  # the drop from a label to its children
_EMPTY = "ε"


@dataclass
class _Box:
    """A node or a word, with the width that it and all below it take."""

    text: str
    row: int
    is_word: bool = False
    head_word: str = ""
    is_head: bool = False
    is_marked: bool = False
    children: list["_Box"] = field(default_factory=list)
    width: float = 0
    offset: float = 0  # of its text's centre from its left side
    left: float = 0  # from its parent's left side, and in the end from the picture's

    @property
    def x(self) -> float:
        return self.left + self.offset


def tree_svg(tree: Tree, finder: HeadFinder | None = None, marked: Collection[int] = ()) -> str:
    """With a `finder`, head words are shown, and the edge to each head child is heavier."""
    return tree_picture(tree, finder, marked).svg()


def trees_svg(trees: Iterable[Tree], finder: HeadFinder | None = None) -> str:
    return stacked((tree_picture(tree, finder) for tree in trees), "Parse trees").svg()


def stacked(pictures: Iterable[Picture], title: str) -> Picture:
    """One picture, with each of these under the last."""
    width, height, groups = 1.0, 1.0, []
    for picture in pictures:
        groups.append(f'<g transform="translate(0 {height:.0f})">\n{picture.shapes}\n</g>')
        width, height = max(width, picture.width), height + picture.height + 2 * _MARGIN
    return Picture(width, height, title, "\n".join(groups))


def tree_picture(tree: Tree, finder: HeadFinder | None, marked: Collection[int] = ()) -> Picture:
    if arcs := dependency_arcs(tree, finder):
        return arcs_picture(tree.words(), arcs, marked_words(tree, marked), tree.tags())
    boxes = _boxes(tree, finder, marked)
    _lay_out(boxes)
    word_row = max(box.row for box in boxes)
    row_height = _EDGE + _LINE * (2 if finder else 1)

    def top(box: _Box) -> float:
        tags = _MARGIN + (word_row - 1) * row_height
        if box.is_word:
            return tags + _LINE + _EDGE / 2
        is_tag = len(box.children) == 1 and box.children[0].is_word
        return tags if is_tag else _MARGIN + box.row * row_height

    shapes = []
    for box in boxes:
        y = top(box) + _LINE - 2
        font = "" if box.is_word else 'font-size="13" font-weight="600"'
        shapes.append(svg_text(box.x, y, box.text, f"{font} {MARKED * box.is_marked}".strip()))
        if box.head_word:
            y += _LINE
            style = f'font-size="12" font-style="italic" fill="{HEAD_COLOUR}"'
            shapes.append(svg_text(box.x, y, box.head_word, style))
        for child in box.children:
            # An edge that goes further than one row drops straight from there, and crosses nothing.
            bend = min(top(child), top(box) + row_height)
            steps = f"M{box.x:.1f} {y + 5:.1f}L{child.x:.1f} {bend - 1:.1f}V{top(child) - 1:.1f}"
            stroke = (HEAD_COLOUR, 1.8) if child.is_head else (LINE_COLOUR, 1)
            shapes.append(svg_path(steps, *stroke))
    height = max(map(top, boxes)) + _LINE + _MARGIN
    return Picture(boxes[0].width + 2 * _MARGIN, height, " ".join(tree.words()), "\n".join(shapes))


def _boxes(tree: Tree, finder: HeadFinder | None, marked: Collection[int]) -> list[_Box]:
    """In preorder."""
    nodes = headed_nodes(tree, finder or (lambda label, children: 0))
    in_preorder = enumerate(nodes)
    is_marked = (place in marked for place in count())
    boxes = []
    pending: list[tuple[Tree | str | None, _Box]] = [(tree, _Box("", -1))]
    while pending:
        item, parent = pending.pop()
        if item is None:
            box = _Box(_EMPTY, parent.row + 1, is_word=True)
        elif isinstance(item, str):
            box = _Box(item, parent.row + 1, is_word=True, is_marked=next(is_marked))
        else:
            index, node = next(in_preorder)
            box = _Box(item.label, parent.row + 1, is_marked=next(is_marked))
            if finder:
                box.head_word = node.head_word if node.children else ""
                box.is_head = index > 0 and nodes[node.parent].head_child == index
            pending.extend((child, box) for child in reversed(item.children or (None,)))
        parent.children.append(box)
        boxes.append(box)
    return boxes


def _lay_out(boxes: list[_Box]) -> None:
    """Sets sisters side by side, and centres a label between its outermost children."""
    for box in reversed(boxes):
        half = max(text_width(box.text, 14), text_width(box.head_word, 12)) / 2
        right = -float(_GAP)
        for child in box.children:
            child.left = right + _GAP
            right = child.left + child.width
        centre = (box.children[0].x + box.children[-1].x) / 2 if box.children else 0
        overhang = max(0, half - centre)
        for child in box.children:
            child.left += overhang
        box.offset = centre + overhang
        box.width = max(right + overhang, box.offset + half)
    boxes[0].left = _MARGIN
    for box in boxes:
        for child in box.children:
            child.left += box.left
