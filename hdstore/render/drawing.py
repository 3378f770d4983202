"""Trees in a terminal: drawn from the top down if they fit, else as an outline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count

from hdstore.render.dependencies import draw_dependencies
from hdstore.render.text import highlighted, place
from hdstore.text.tables import display_width, printable
from hdstore.trees.drawing.arcs import dependency_arcs, marked_words
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

EMPTY = "ε"
_ROOM_FOR_TEXT = 32  # columns that an outline keeps free, however deep the tree


@dataclass
class _Box:
    """A phrase, or a leaf: a word with its tag, if it has one, as `text`."""

    text: str
    word: str | None = None
    depth: int = 0
    children: list[_Box] = field(default_factory=list)
    width: int = 0
    left: int = 0
    centre: int = 0


def draw_tree(
    tree: Tree, width: int = 80, finder: HeadFinder | None = None, marked: Collection[int] = ()
) -> str:
    """The tree in `width` columns; with a `finder`, each phrase shows its head word.

    `marked` nodes and words, given by their places in `tree.walk()`, stand out.
    """
    if arcs := dependency_arcs(tree, finder):
        return draw_dependencies(tree.words(), tree.tags(), arcs, width, marked_words(tree, marked))
    boxes = _boxes(tree, finder, marked)
    for gap in (2, 1):
        if _lay_out(boxes, gap) <= width:
            return "\n".join(_top_down(boxes))
    return "\n".join(_outline(boxes[0], width))


def _boxes(tree: Tree, finder: HeadFinder | None, marked: Collection[int]) -> list[_Box]:
    """The boxes in preorder."""
    places = count()

    def shown(text: str) -> str:
        return highlighted(printable(text), next(places) in marked)

    heads = iter(headed_nodes(tree, finder) if finder else ())
    boxes = []
    pending: list[tuple[Tree | str, _Box]] = [(tree, _Box("", depth=-1))]
    while pending:
        node, parent = pending.pop()
        if isinstance(node, str):
            box = _Box("", shown(node))
        else:
            headed = next(heads, None)
            if node.is_tag or not node.children:
                box = _Box(shown(node.label), "".join(map(shown, node.words())) or EMPTY)
            else:
                head = f"[{headed.head_word or EMPTY}]" if headed else ""
                box = _Box(shown(node.label + head))
                pending.extend((child, box) for child in reversed(node.children))
        box.depth = parent.depth + 1
        parent.children.append(box)
        boxes.append(box)
    return boxes


def _lay_out(boxes: list[_Box], gap: int) -> int:
    """Gives each box its columns, and returns the width of the whole."""

    def children_width(box: _Box) -> int:
        return sum(child.width + gap for child in box.children) - gap

    for box in reversed(boxes):
        box.width = max(
            display_width(box.text), display_width(box.word or ""), children_width(box), 1
        )
    for box in boxes:
        left = box.left + (box.width - children_width(box)) // 2
        for child in box.children:
            child.left = left
            left += child.width + gap
    for box in reversed(boxes):
        if box.children:
            box.centre = (box.children[0].centre + box.children[-1].centre) // 2
        else:
            box.centre = box.left + (box.width - 1) // 2
    return boxes[0].width


def _top_down(boxes: list[_Box]) -> list[str]:
    """Each level takes a row of labels and a row of branches; the words share the last row."""
    tag_row = 2 * max(box.depth for box in boxes)
    rows: defaultdict[int, list[tuple[int, str]]] = defaultdict(list)

    def write(row: int, box: _Box, text: str) -> None:
        column = box.centre - (display_width(text) - 1) // 2
        rows[row].append(
            (min(max(column, box.left), box.left + box.width - display_width(text)), text)
        )

    for box in boxes:
        if box.word is None:
            write(2 * box.depth, box, box.text)
            rows[2 * box.depth + 1].append((box.children[0].centre, _branches(box)))
        else:
            for row in range(2 * box.depth, tag_row):
                write(row, box, "│")
            write(tag_row, box, box.text or "│")
            write(tag_row + 1, box, box.word)
    return [place(rows[row]) for row in range(tag_row + 2)]


def _branches(box: _Box) -> str:
    if len(box.children) == 1:
        return "│"
    first, *inner, last = (child.centre for child in box.children)
    marks = dict.fromkeys(inner, "┬") | {box.centre: "┼" if box.centre in inner else "┴"}
    return "┌" + "".join(marks.get(column, "─") for column in range(first + 1, last)) + "┐"


def _outline(root: _Box, width: int) -> list[str]:
    """A line for each phrase and for each run of words among its children."""
    lines = []
    deepest = max(width - _ROOM_FOR_TEXT, 8)
    pending: list[tuple[_Box | str, str, str]] = [
        (root if root.children else _tagged(root), "", "")
    ]
    while pending:
        box, branch, below = pending.pop()
        text, children = (box, []) if isinstance(box, str) else (box.text, box.children)
        if len(branch) > deepest:
            branch = "…" + branch[1 - deepest :]
        parts = _runs_of_words(children, width - min(len(below) + 2, deepest))
        only = parts[0] if len(parts) == 1 else None
        if isinstance(only, str) and display_width(f"{branch}{text}  {only}") <= width:
            text, parts = f"{text}  {only}", []
        lines.append(branch + text)
        for position, part in enumerate(reversed(parts)):
            fork, stem = ("├ ", "│ ") if position else ("└ ", "  ")
            pending.append((part, below + fork, below + stem))
    return lines


def _runs_of_words(children: list[_Box], room: int) -> list[_Box | str]:
    parts: list[_Box | str] = []
    for child in children:
        previous = parts[-1] if parts else None
        if child.word is None:
            parts.append(child)
        elif (
            isinstance(previous, str)
            and display_width(run := f"{previous} {_tagged(child)}") <= room
        ):
            parts[-1] = run
        else:
            parts.append(_tagged(child))
    return parts


def _tagged(leaf: _Box) -> str:
    return f"{leaf.word}/{leaf.text}" if leaf.text else str(leaf.word)
