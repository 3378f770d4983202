"""A tree as the network sees it: a tag for each word, and labels on pairs of positions.

A sentence of n words has the positions 0 to n. In a phrase-structure tree they are the gaps around
the words, and a pair is the start and end of a span. Its label is the chain of phrases over that
span, from the top. In a dependency tree they are the root and the words, and a pair is a dependent
and its head. Its label is a chain of one, the relation.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.trees.tree import Tree

Pair = tuple[int, int]
Chain = tuple[str, ...]

NEGLIGIBLE = 1e-3  # the probability under which an opinion leaves a pair out


class Parts(NamedTuple):
    words: list[str]
    tags: list[str]
    pairs: dict[Pair, Chain]


@dataclass(frozen=True)
class Labels:
    """All that a network can say, in the order of its outputs."""

    dependency: bool
    tags: tuple[str, ...]
    chains: tuple[Chain, ...]  # the commonest first

    @staticmethod
    def of(trees: Sequence[Parts], dependency: bool) -> "Labels":
        tags = {tag for tree in trees for tag in tree.tags}
        chains = Counter(chain for tree in trees for chain in tree.pairs.values())
        return Labels(
            dependency, tuple(sorted(tags)), tuple(one for one, _ in chains.most_common())
        )


@dataclass(frozen=True)
class Opinion:
    """What a network makes of one sentence. Pairs that it all but rules out are not listed."""

    labels: Labels
    tags: NDArray[np.float32]  # (words, tags) probabilities
    pairs: NDArray[np.int64]  # (pairs, 2)
    chains: NDArray[np.float32]  # (pairs, chains) P(the tree has the pair, with that label)

    def labelled_pairs(self) -> Iterator[tuple[Pair, Chain, float]]:
        rows, columns = np.nonzero(self.chains > NEGLIGIBLE / 10)
        found = self.pairs[rows].tolist(), columns.tolist(), self.chains[rows, columns].tolist()
        for (first, second), column, probability in zip(*found, strict=True):
            yield (first, second), self.labels.chains[column], probability

    def likely_pairs(self) -> dict[Pair, Chain]:
        """Each word's likeliest arc, or the spans likelier than not. They need not make a tree."""
        totals = self.chains.sum(axis=1)
        likely = np.flatnonzero(totals > 0.5).tolist()
        if self.labels.dependency:
            likely = list({self.pairs[at, 0]: at for at in np.argsort(totals)}.values())
        return {
            (first, second): self.labels.chains[self.chains[at].argmax()]
            for at, (first, second) in zip(likely, self.pairs[likely].tolist(), strict=True)
        }


def parts_of(tree: Tree, dependency: bool) -> Parts:
    """`tree` has no empty constituents. Its root is no part, since every tree has it."""
    pairs: dict[Pair, Chain] = {}
    # Children come before their parent, each as its start, its end, and its word if it is a tag.
    built: list[tuple[int, int, Tree, int]] = []
    position = len(words := tree.words())
    for node in reversed([node for node in tree.walk() if isinstance(node, Tree)]):
        if node.is_tag:
            built.append((position - 1, position, node, position))
            position -= 1
            continue
        children = [built.pop() for _ in node.children]
        start, end = children[0][0], children[-1][1]
        head = next((word for _, _, child, word in children if child.is_tag), 0)
        if dependency:
            for _, _, child, word in children:
                if not child.is_tag:
                    pairs[word, head] = (child.label,)
        elif node is not tree:
            pairs[start, end] = (node.label, *pairs.get((start, end), ()))
        built.append((start, end, node, head))
    return Parts(words, tree.tags(), pairs)
