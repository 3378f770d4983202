"""What a rule adds to a tree, where that is not just its own label over its children.

A shape is brackets around one hole for each child, in order: `(S (NP _) (rel) _)`. Shapes give a
DCG the trees that its arguments build, and a grammar in Chomsky normal form those of its original.
"""

import re
from collections.abc import Iterable
from itertools import accumulate

from hdstore.errors import InputError

# Tokens: '(LABEL', CLOSE and HOLE.
Shape = tuple[str, ...]

HOLE = "_"
CLOSE = ")"

_TOKEN = re.compile(r"\)|\(?[^\s()]*")


def bracket(label: str | None, children: int) -> Shape:
    """`label` over so many children; with no label, they are left to the parent."""
    holes = (HOLE,) * children
    return holes if label is None else (f"({label}", *holes, CLOSE)


def filled(shape: Shape, parts: Iterable[Shape]) -> Shape:
    """The shape with one of `parts` in each hole."""
    remaining = iter(parts)
    return tuple(
        token for outer in shape for token in (next(remaining) if outer == HOLE else (outer,))
    )


def is_one_piece(shape: Shape) -> bool:
    """Whether it is a single bracket or a single hole."""
    return _depths(shape).count(0) == 1


def shape_text(shape: Shape) -> str:
    return " ".join(shape).replace(f" {CLOSE}", CLOSE)


def read_shape(text: str, children: int) -> Shape:
    shape = tuple(filter(None, _TOKEN.findall(text)))
    depths = [0, *_depths(shape)]
    well_formed = all(
        token in (HOLE, CLOSE) or (token[0] == "(" and len(token) > 1) for token in shape
    )
    if not well_formed or min(depths) < 0 or depths[-1] or shape.count(HOLE) != children:
        raise InputError(
            f"the shape {text[:60]!r} does not fit its rule; it needs labelled brackets that "
            f"balance, and one {HOLE} for each of {children} children"
        )
    return shape


def _depths(shape: Shape) -> list[int]:
    """How many brackets are open after each token."""
    return list(accumulate(token.startswith("(") - (token == CLOSE) for token in shape))
