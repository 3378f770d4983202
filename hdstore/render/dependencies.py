"""A dependency tree in a terminal: a line for each word, with its tag and relation.

The line that leads to a word branches on the way, to each of that word's dependents. Where two
arcs cross, the upright line is unbroken.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from hdstore.render.text import highlighted, pad
from hdstore.text.tables import display_width, printable
from hdstore.trees.drawing.arcs import NO_HEAD, Arrow

# By whether the upright line goes up and goes down from here.
_TO_DEPENDENT = {(False, True): "┌", (True, True): "├", (True, False): "└"}
_AT_HEAD = {(False, True): "┬", (True, True): "┼", (True, False): "┴"}


def draw_dependencies(
    words: Sequence[str],
    tags: Sequence[str],
    arcs: Sequence[Arrow],
    width: int = 80,
    marked: Collection[int] = (),
) -> str:
    """`arcs` has one into each word. If the lines do not fit, heads are given by number."""
    columns = [
        [highlighted(printable(word), at in marked) for at, word in enumerate(words)],
        [printable(tag) for tag in tags],
    ]
    sizes = [max(map(display_width, column)) + 2 for column in columns]
    texts = [
        "".join(map(pad, row, sizes)) + printable(arc.label)
        for *row, arc in zip(*columns, arcs, strict=True)
    ]
    dependents = defaultdict(list)
    for arc in arcs:
        dependents[arc.head].append(arc.dependent)
    levels = _levels(dependents)
    room = width - max(map(display_width, texts)) - 1
    highest = max(levels.values(), default=0)
    for step in (2, 1):
        if highest * step + 1 <= room:
            rows = _branches(arcs, dependents, levels, step)
            return "\n".join(f"{row} {text}" for row, text in zip(rows, texts, strict=True))
    digits = len(str(len(words)))
    return "\n".join(
        f"{arc.dependent + 1:{digits}} {text}" + f" of {arc.head + 1}" * (arc.head != NO_HEAD)
        for arc, text in zip(arcs, texts, strict=True)
    )


def _levels(dependents: dict[int, list[int]]) -> dict[int, int]:
    """How far from the words each head's upright line stands: beyond those of its dependents."""
    downward = list(dependents[NO_HEAD])
    for word in downward:  # grows as it is read
        downward += dependents.get(word, ())
    levels: dict[int, int] = {}
    taken: defaultdict[int, set[int]] = defaultdict(set)  # each level's rows
    for head in reversed(downward):
        if below := dependents.get(head):
            rows = range(min(head, *below), max(head, *below) + 1)
            level = max(levels.get(word, 0) for word in below) + 1
            while not taken[level].isdisjoint(rows):
                level += 1
            taken[level].update(rows)
            levels[head] = level
    return levels


def _branches(
    arcs: Sequence[Arrow], dependents: dict[int, list[int]], levels: dict[int, int], step: int
) -> list[str]:
    size = max(levels.values(), default=0) * step + 1
    columns = {head: size - level * step for head, level in levels.items()}
    grid = [list(("─" * (size - columns.get(arc.head, 0))).rjust(size)) for arc in arcs]
    for head, column in columns.items():
        below = set(dependents[head])
        first, last = min(head, *below), max(head, *below)
        for row in range(first, last + 1):
            joints = _AT_HEAD if row == head else _TO_DEPENDENT if row in below else {}
            grid[row][column] = joints.get((row > first, row < last), "│")
    return ["".join(row) for row in grid]
