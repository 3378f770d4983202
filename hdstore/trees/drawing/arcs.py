"""Dependencies as labelled arcs over their sentence."""

from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.trees.drawing.markup import (
    DIFFERENCE_COLOUR,
    LINE_COLOUR,
    MARKED,
    Picture,
    svg_path,
    svg_text,
    text_width,
)
from hdstore.trees.heads import DependencyHeads, HeadFinder, headed_nodes
from hdstore.trees.tree import ROOT, Tree

NO_HEAD = -1

_MARGIN = 10
_GAP = 14
_STEP = 20  # between an arc and the one over it
_CORNER = 8
_LINE = 17
_LABEL_SIZE = 10


class Arrow(NamedTuple):
    head: int  # positions of words, from 0; NO_HEAD over the root of a dependency tree
    dependent: int
    label: str  # the relation, or the label of the largest phrase that the dependent heads


def tree_arcs(tree: Tree, finder: HeadFinder) -> list[Arrow]:
    """The dependencies that head rules find in a phrase-structure tree."""
    nodes = headed_nodes(tree, finder)
    arcs = (
        Arrow(nodes[one.parent].head_position, one.head_position, one.label) for one in nodes[1:]
    )
    return [arc for arc in arcs if arc.head != arc.dependent and min(arc.head, arc.dependent) >= 0]


def dependency_arcs(tree: Tree, finder: HeadFinder | None = None) -> list[Arrow]:
    """An arc into each word of a dependency tree, in the words' order; none for other trees.

    A small phrase-structure tree can have the same shape. So the `finder` of the tree's store
    decides, and without one, the relation `root` at the top.
    """
    if finder is None:
        top = tree.children[0] if tree.label == ROOT and tree.children else None
        if not isinstance(top, Tree) or top.label.lower() != "root":
            return []
    elif not isinstance(finder, DependencyHeads):
        return []
    try:
        return [Arrow(arc.head_position - 1, arc.position - 1, arc.relation) for arc in tree.arcs()]
    except InputError:
        return []


def marked_words(tree: Tree, marked: Collection[int]) -> set[int]:
    """The words of a dependency tree that are `marked`, or whose tag or phrase is."""
    found: set[int] = set()
    above: list[tuple[int, ...]] = [()]  # for each node to come, the nodes that its word heads
    position = 0
    for index, node in enumerate(tree.walk()):
        headed = (*above.pop(), index)
        if isinstance(node, Tree):
            above += [
                headed if isinstance(child, str) or child.is_tag else ()
                for child in reversed(node.children)
            ]
        else:
            found.update(position for one in headed if one in marked)
            position += 1
    return found


def arcs_picture(
    words: Sequence[str],
    arcs: Sequence[Arrow],
    marked: Collection[int] = (),
    tags: Sequence[str] = (),
) -> Picture:
    """Arrows point from head to dependent. `marked` words and their arrows have another colour."""
    widths = [max(text_width(word, 14), 30) for word in words]
    for position, tag in enumerate(tags):
        widths[position] = max(widths[position], text_width(tag, _LABEL_SIZE))
    for head, dependent, label in arcs:
        for end in (head, dependent) if head >= 0 and abs(head - dependent) == 1 else (dependent,):
            widths[end] = max(widths[end], text_width(label, _LABEL_SIZE))
    rights = list(accumulate((width + _GAP for width in widths), initial=float(_MARGIN)))
    centres = [left + (width + _GAP) / 2 for left, width in zip(rights, widths, strict=False)]
    levels = _levels(arcs, len(words))
    base = _MARGIN + _LABEL_SIZE + _STEP * max(levels.values(), default=0)
    shapes = [
        svg_text(x, base + _LINE, word, MARKED if position in marked else "")
        for position, (x, word) in enumerate(zip(centres, words, strict=True))
    ]
    faint = f'font-size="{_LABEL_SIZE}" opacity="0.7"'
    shapes += [
        svg_text(x, base + 2 * _LINE - 2, t, faint) for x, t in zip(centres, tags, strict=False)
    ]
    for arc, level in levels.items():
        ends = (end for one in levels if levels[one] > level for end in one[:2] if end != NO_HEAD)
        uprights = {centres[end] for end in ends}
        shapes += _arrow(
            arc, centres, uprights, base, base - _STEP * level, arc.dependent in marked
        )
    height = base + _LINE * (2 if tags else 1) + _MARGIN
    title = "Dependencies of: " + " ".join(words)
    return Picture(rights[-1] + _MARGIN, height, title, "\n".join(shapes))


def _arrow(
    arc: Arrow, centres: Sequence[float], uprights: set[float], base: int, top: int, is_marked: bool
) -> list[str]:
    start = end = centres[arc.dependent]
    if arc.head == NO_HEAD:
        steps = f"M{end:.1f} {top + 1}V{base - 5}"
    else:
        way = 1 if arc.dependent > arc.head else -1
        start, turn = centres[arc.head] + 6 * way, _CORNER * way
        steps = (
            f"M{start:.1f} {base}V{top + _CORNER}q0 {-_CORNER} {turn} {-_CORNER}"
            f"H{end - turn:.1f}q{turn} 0 {turn} {_CORNER}V{base - 5}"
        )
    colour, width = (DIFFERENCE_COLOUR, 1.8) if is_marked else (LINE_COLOUR, 1.2)
    style = f'font-size="{_LABEL_SIZE}" font-weight="600"' + f" {MARKED}" * is_marked
    return [
        svg_path(steps, colour, width),
        f'<path d="M{end:.1f} {base + 1}l-3.5 -7h7z" fill="{colour}"/>',
        svg_text(_label_centre(start, end, uprights), top - 3, arc.label, style),
    ]


def _label_centre(start: float, end: float, uprights: set[float]) -> float:
    """The middle of the longest stretch of an arc that no higher arc crosses."""
    left, right = sorted((start, end))
    stops = [left, *sorted(x for x in uprights if left < x < right), right]
    return sum(max(pairwise(stops), key=lambda pair: pair[1] - pair[0])) / 2


def _levels(arcs: Sequence[Arrow], length: int) -> dict[Arrow, int]:
    """Each arc stands one level over the highest that it spans or crosses; a root's over all."""
    levels = {}
    over_gap = [0] * length
    between_words = (arc for arc in arcs if arc.head != NO_HEAD)
    for arc in sorted(between_words, key=lambda arc: abs(arc.head - arc.dependent)):
        first, last = sorted((arc.head, arc.dependent))
        levels[arc] = max(over_gap[first:last]) + 1
        over_gap[first:last] = [levels[arc]] * (last - first)
    return levels | {arc: max(over_gap) + 1 for arc in arcs if arc.head == NO_HEAD}
