"""Trees as derivations of a grammar whose rules have one or two children, and back.

`(NP DT JJ NN)` becomes `(NP (@NP DT JJ) NN)`, and an only child is a symbol apart from its label's
other uses. So each tree has exactly one derivation, and unary rules cannot form a cycle.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.trees.empties import without_empties
from hdstore.trees.tree import ROOT, Tree


class Symbol(NamedTuple):
    label: str
    kind: Literal["nothing", "tag", "phrase", "part"]  # a part is a phrase's first children
    depth: int = 0  # of a phrase: how many unary rules stand straight above it

    def __str__(self) -> str:
        return "@" * (self.kind == "part") + self.label + "'" * self.depth


NOTHING, START = 0, 1  # a unary rule's left child, as a symbol and as an item; the root's symbol
FIRST_SYMBOLS = (Symbol("", "nothing"), Symbol(ROOT, "phrase"))

Rule = tuple[int, int, int]  # parent, left and right symbol


@dataclass(frozen=True)
class Derivations:
    """Items, each built in one way. Equal subtrees over the same words are one item."""

    symbols: NDArray[np.int64]  # [items]
    edges: NDArray[np.int64]  # [edges, 4]: parent, left and right item, and rule; children first
    leaves: NDArray[np.int64]  # the items of tags
    positions: NDArray[np.int64]  # [leaves]: which word each one stands over
    roots: NDArray[np.int64]  # [trees]


class Binarizer:
    """Numbers symbols and rules as it meets them, after those that it was given."""

    def __init__(
        self, symbols: Sequence[Symbol] = FIRST_SYMBOLS, rules: Mapping[Rule, int] | None = None
    ) -> None:
        self.symbols = {symbol: number for number, symbol in enumerate(symbols)}
        self.rules = dict(rules or {})

    def derive(self, trees: Iterable[Tree], one_sentence: bool = False) -> Derivations:
        """The trees' words are numbered in one run, unless they are readings of `one_sentence`.

        No tree may have an empty constituent, or a word that is not under a tag of its own.
        """
        symbols, rules = self.symbols, self.rules
        item_symbols, roots = [NOTHING], []
        edges: list[tuple[int, int, int, int]] = []
        leaves: list[tuple[int, int]] = []
        items: dict[tuple[int, int, int], int] = {}
        # Readings often share subtree objects, and then need not be walked twice.
        walked: dict[tuple[int, int, int], tuple[int, int]] = {}

        def item(symbol: tuple[str, str, int], left: int, right: int) -> int:
            """The item over two others, or if `left` is negative, over the word at `right`."""
            number = symbols.get(symbol)  # type: ignore[call-overload]
            if number is None:
                number = symbols[Symbol._make(symbol)] = len(symbols)
            found = items.setdefault((number, left, right), len(item_symbols))
            if found == len(item_symbols):
                item_symbols.append(number)
                if left < 0:
                    leaves.append((found, right))
                else:
                    rule = (number, item_symbols[left], item_symbols[right])
                    edges.append((found, left, right, rules.setdefault(rule, len(rules))))
            return found

        position = 0
        for tree in list(trees):
            if one_sentence:
                position = 0
            else:
                items.clear()
                walked.clear()
            built: list[int] = []
            pending: list[tuple[Tree | str, int, int]] = [(tree, 0, -1)]  # node, depth, start
            while pending:
                node, depth, start = pending.pop()
                assert isinstance(node, Tree)
                arity = len(node.children)
                if start >= 0:
                    children = built[-arity:]
                    left = children[0] if arity > 1 else NOTHING
                    for child in children[1:-1]:
                        left = item((node.label, "part", 0), left, child)
                    built[-arity:] = [item((node.label, "phrase", depth), left, children[-1])]
                    walked[id(node), depth, start] = built[-1], position
                elif isinstance(node.children[0], str):
                    built.append(item((node.label, "tag", 0), -1, position))
                    position += 1
                elif known := walked.get((id(node), depth, position)):
                    built.append(known[0])
                    position = known[1]
                else:
                    pending.append((node, depth, position))
                    below = depth + 1 if arity == 1 else 0
                    pending.extend([(child, below, -1) for child in reversed(node.children)])
            roots.append(built[0])
        leaf_items, positions = np.array(leaves, np.int64).reshape(-1, 2).T
        edge_rows = np.array(edges, np.int64).reshape(-1, 4)
        return Derivations(
            np.array(item_symbols), edge_rows, leaf_items, positions, np.array(roots)
        )


def is_derivable(tree: Tree) -> bool:
    """Whether some grammar of this kind could make the tree."""
    return tree.label == ROOT and not tree.is_tag and without_empties(tree) == tree
