"""Grows a random tree from the top down."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from hdstore.errors import HdstoreError
from hdstore.parser.rules import Word
from hdstore.trees.tree import Tree

MAX_SAMPLE_NODES = 10_000
_MAX_EXPANSIONS = 2_000_000

State = TypeVar("State")

# A node's label (None hides its bracket), and its children.
Growth = tuple[str | None, Sequence[State | Word]]


def draw_tree(begin: Callable[[], State], expand: Callable[[State], Growth[State] | None]) -> Tree:
    """`begin` draws the root's state, and `expand` draws what stands under a state.

    A draw is made again if `expand` gives None or the tree outgrows MAX_SAMPLE_NODES. So where a
    model gives some probability to no tree, the trees still come in proportion to theirs.
    """
    spent = 0
    while spent < _MAX_EXPANSIONS:
        preorder: list[Word | tuple[str | None, int]] = []
        pending: list[State | Word] = [begin()]
        while pending and len(preorder) < MAX_SAMPLE_NODES:
            state = pending[-1]
            if isinstance(state, Word):
                preorder.append(state)
                pending.pop()
            elif growth := expand(state):
                preorder.append((growth[0], len(growth[1])))
                pending[-1:] = reversed(growth[1])
            else:
                break
        if not pending:
            return _assemble(preorder)
        spent += len(preorder) + 1
    raise HdstoreError(
        f"No draw ended in a tree of under {MAX_SAMPLE_NODES:,} nodes: nearly all of the model's "
        "probability goes to derivations that never end. `hdstore grammar check` tests a grammar."
    )


def _assemble(preorder: list[Word | tuple[str | None, int]]) -> Tree:
    built: list[tuple[Tree | str, ...]] = []
    for step in reversed(preorder):
        if isinstance(step, Word):
            built.append((step.text,))
            continue
        label, arity = step
        children = tuple(child for _ in range(arity) for child in built.pop())
        built.append(children if label is None else (Tree(label, children),))
    ((tree,),) = built
    assert isinstance(tree, Tree)
    return tree
