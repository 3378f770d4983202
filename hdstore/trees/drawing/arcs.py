"""A tree's head dependencies, as arcs over its sentence."""

from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

from hdstore.trees.drawing.markup import (
    DIFFERENCE_COLOUR,
    LINE_COLOUR,
    Picture,
    svg_path,
    svg_text,
    text_width,
)
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

_MARGIN = 10
_GAP = 14
_STEP = 20  # between an arc and the one over it
_CORNER = 8
_LABEL_SIZE = 10


class Arc(NamedTuple):
    head: int  # positions of words, from 0
    dependent: int
    label: str  # of the largest phrase that the dependent heads


def tree_arcs(tree: Tree, finder: HeadFinder) -> list[Arc]:
    nodes = headed_nodes(tree, finder)
    arcs = (Arc(nodes[one.parent].head_position, one.head_position, one.label) for one in nodes[1:])
    return [arc for arc in arcs if arc.head != arc.dependent and min(arc.head, arc.dependent) >= 0]


def arcs_picture(words: Sequence[str], arcs: Sequence[Arc], marked: Collection[Arc]) -> Picture:
    """Arrows point from head to dependent. The `marked` ones are drawn in another colour."""
    widths = [max(text_width(word, 14), 30) + _GAP for word in words]
    for arc in arcs:
        widths[arc.dependent] = max(
            widths[arc.dependent], text_width(arc.label, _LABEL_SIZE) + _GAP
        )
    rights = list(accumulate(widths, initial=float(_MARGIN)))
    centres = [right - width / 2 for right, width in zip(rights[1:], widths, strict=True)]
    levels = _levels(arcs, len(words))
    base = _MARGIN + _LABEL_SIZE + _STEP * max(levels.values(), default=0)
    shapes = [svg_text(x, base + 17, word) for x, word in zip(centres, words, strict=True)]
    for arc, level in levels.items():
        way = 1 if arc.dependent > arc.head else -1
        start, end, y = centres[arc.head] + 6 * way, centres[arc.dependent], base - _STEP * level
        colour, width = (DIFFERENCE_COLOUR, 1.8) if arc in marked else (LINE_COLOUR, 1.2)
        turn = _CORNER * way
        steps = (
            f"M{start:.1f} {base}V{y + _CORNER}q0 {-_CORNER} {turn} {-_CORNER}"
            f"H{end - turn:.1f}q{turn} 0 {turn} {_CORNER}V{base - 5}"
        )
        shapes.append(svg_path(steps, colour, width))
        shapes.append(f'<path d="M{end:.1f} {base + 1}l-3.5 -7h7z" fill="{colour}"/>')
        style = f'font-size="{_LABEL_SIZE}" font-weight="600"'
        style += f' fill="{colour}"' if arc in marked else ""
        shapes.append(svg_text((start + end) / 2, y - 3, arc.label, style))
    title = "Dependencies of: " + " ".join(words)
    return Picture(rights[-1] + _MARGIN, base + 17 + _MARGIN, title, "\n".join(shapes))


def _levels(arcs: Sequence[Arc], length: int) -> dict[Arc, int]:
    """Each arc stands one level over the highest that it spans."""
    levels = {}
    over_gap = [0] * length
    for arc in sorted(arcs, key=lambda arc: abs(arc.head - arc.dependent)):
        first, last = sorted((arc.head, arc.dependent))
        levels[arc] = max(over_gap[first:last]) + 1
        over_gap[first:last] = [levels[arc]] * (last - first)
    return levels
