"""The training trees as arrays: binarized, with their words numbered, in shuffled batches."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from sqlite3 import Connection

import numpy as np

from hdstore.models.latent.binarize import Binarizer, Derivations
from hdstore.models.latent.spelling import casing_number, find_classes, spell
from hdstore.models.latent.weights import Doubles, Ints
from hdstore.models.sparse import SparseMatrix
from hdstore.models.spelling import CASINGS
from hdstore.trees.tree import Tree

MOST_BATCHES = 16
SMALLEST_BATCH = 100  # trees
SHARDS = max(2, os.cpu_count() or 1)  # of a batch, for threads; their number changes no result


def tally(groups: Ints, size: int, weights: Doubles | float = 1.0) -> SparseMatrix:
    """A matrix whose product with some rows adds up the weighted rows of each group."""
    values = np.full(len(groups), weights, np.float32)
    return SparseMatrix(np.arange(len(groups) + 1), np.array(groups, np.int32), values, size).T


@dataclass(frozen=True)
class Batch:
    trees: Derivations
    edges: Ints  # by shard of trees, height and rule, so that a rule's weights stay in the cache
    shard_ends: Ints  # positions in `edges`
    edges_by_rule: Ints
    rule_uses: Ints  # [rules]
    entries: Ints  # the distinct entries of its leaves
    leaf_entries: Ints  # [leaves]: positions in `entries`
    leaf_casings: Ints  # [leaves]: tag * len(CASINGS) + casing
    leaves_by_entry: SparseMatrix
    leaves_by_casing: SparseMatrix


class Treebank:
    """An entry is a lower-cased word with one of its tags. Classes are numbered largest first."""

    def __init__(self, connection: Connection, trees: Sequence[Tree], seed: int) -> None:
        shuffled = Random(seed).sample(trees, len(trees))
        batch_count = min(MOST_BATCHES, max(1, len(trees) // SMALLEST_BATCH))
        cuts = np.linspace(0, len(trees), batch_count + 1).astype(int)
        binarizer = Binarizer()
        derived = [binarizer.derive(shuffled[start:stop]) for start, stop in pairwise(cuts)]
        self.symbols = list(binarizer.symbols)
        self.rules: Ints = np.array(list(binarizer.rules))
        self.size = len(trees)

        tokens = [(word, at == 0) for tree in shuffled for at, word in enumerate(tree.words())]
        spellings = spell(connection, dict.fromkeys(word for word, _ in tokens))
        classes = find_classes({word.folded: word.shape for word in spellings.values()})
        self.words = sorted(classes)
        by_size = Counter(classes[word] for word in self.words).most_common()
        self.classes = [word_class for word_class, _ in by_size]
        self.class_sizes = np.array([size for _, size in by_size])
        class_numbers = {word_class: number for number, word_class in enumerate(self.classes)}
        self.word_classes = np.array([class_numbers[classes[word]] for word in self.words])

        numbers = {word: number for number, word in enumerate(self.words)}
        words = np.array([numbers[spellings[word].folded] for word, _ in tokens])
        tags = np.concatenate([part.symbols[part.leaves] for part in derived])
        casings = tags * len(CASINGS) + [casing_number(spellings[word], at) for word, at in tokens]
        keys, entries, self.entry_uses = np.unique(
            words * len(self.symbols) + tags, return_inverse=True, return_counts=True
        )
        self.entry_words, self.entry_tags = np.divmod(keys, len(self.symbols))
        keys, self.entry_groups, self.group_sizes = np.unique(
            self.word_classes[self.entry_words] * len(self.symbols) + self.entry_tags,
            return_inverse=True,
            return_counts=True,
        )
        # A group is the entries of one class and tag.
        self.group_classes, self.group_tags = np.divmod(keys, len(self.symbols))
        self.casing_uses = np.bincount(casings, minlength=len(self.symbols) * len(CASINGS))

        ends = np.cumsum([len(part.leaves) for part in derived])[:-1]
        self.batches = list(
            map(self._batch, derived, np.split(entries, ends), np.split(casings, ends))
        )
        self.rule_uses: Ints = np.sum([batch.rule_uses for batch in self.batches], axis=0)

        self.rules_by_parent = tally(self.rules[:, 0], len(self.symbols))
        self.entries_by_tag = tally(self.entry_tags, len(self.symbols))
        self.groups_by_tag = tally(self.group_tags, len(self.symbols))
        self.entry_shares_by_group = tally(self.entry_groups, len(keys), 1 / self.entry_uses)

    def _batch(self, trees: Derivations, entries: Ints, casings: Ints) -> Batch:
        parents, rules = trees.edges[:, 0], trees.edges[:, 3]
        shards = np.searchsorted(trees.roots, parents) * SHARDS // len(trees.roots)
        heights = [0] * len(trees.symbols)
        for parent, left, right in trees.edges[:, :3].tolist():
            heights[parent] = 1 + max(heights[left], heights[right])
        distinct, leaf_entries = np.unique(entries, return_inverse=True)
        return Batch(
            trees,
            trees.edges[np.lexsort((rules, np.take(heights, parents), shards))],
            np.cumsum(np.bincount(shards)),
            trees.edges[np.argsort(rules, kind="stable")],
            np.bincount(rules, minlength=len(self.rules)),
            distinct,
            leaf_entries,
            casings,
            tally(leaf_entries, len(distinct)),
            tally(casings, len(self.casing_uses)),
        )
