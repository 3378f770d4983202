"""Works out the rows of `original_node`: the trees as they were read, for searching.

The brackets are cut at each opening one, into pieces such as `NP-SBJ ` and `NN moth))`. A piece is
a node, and a treebank repeats its pieces endlessly, so all else is arithmetic on arrays.
"""

import re
import sqlite3
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count

import numpy as np
from sqlalchemy import Column, MetaData, Table

from hdstore.limits import ORIGINAL_NODE_BITS
from hdstore.store import schema
from hdstore.store.loading.nodes import Integers, node_rows, side_by_side
from hdstore.store.loading.vocabulary import look_up
from hdstore.text.words import normalize, split_tokens
from hdstore.trees.tree import ROOT

# The columns that are written. SQLite works out the others.
ORIGINAL_NODE = Table(
    schema.original_node.name,
    MetaData(),
    *(Column(one.name) for one in schema.original_node.columns if one.computed is None),
)
_NOT_TEXT = ("-NONE-", "CODE")
_FEATURES = re.compile("(?<=.)##.*##")  # as in SPMRL's `NC##lem=chat|n=s##`


class Originals:
    """The trees of one batch."""

    def __init__(self) -> None:
        self._pieces: dict[str, int] = defaultdict(count().__next__)
        self._uses: list[int] = []  # for each node, the number of its piece
        self._trees: list[tuple[int, int, int]] = []  # id, number of nodes, number of cleaned words
        self._sentences: list[str] = []

    def add(self, tree_id: int, brackets: str, sentence: str, length: int) -> None:
        """`sentence` and `length` are those of the cleaned tree."""
        pieces = brackets.split("(")[1:]
        if not pieces[0].strip():
            pieces[0] = ROOT
        self._uses += map(self._pieces.__getitem__, pieces)
        self._trees.append((tree_id, len(pieces), length))
        self._sentences.append(sentence)

    def rows(
        self, connection: sqlite3.Connection, cleaned: Integers, store_texts: bool
    ) -> Integers:
        """The rows of ORIGINAL_NODE. `cleaned` is the same trees' rows of `node`."""
        if not self._trees:
            return np.empty((0, len(ORIGINAL_NODE.columns)), np.int64)
        labels, words, closes = zip(*map(_read_piece, self._pieces), strict=True)
        label_ids, word_ids = _text_ids(connection, labels, words, store_texts)
        uses = np.fromiter(self._uses, np.int64, len(self._uses))
        label_id, word_id = label_ids[uses], word_ids[uses]
        has_word = np.array(list(map(bool, words)))[uses]
        tree_ids, sizes, lengths = np.array(self._trees).T
        arity = _arities(np.array(closes)[uses])
        # Each phrase is headed by its first child here, which stands only if it has no words.
        rules = side_by_side(label_id, label_id, arity, arity > 0, word_id, has_word)
        nodes = node_rows(rules, tree_ids, sizes, tree_ids << ORIGINAL_NODE_BITS)
        ids, _, parent, last, slot, _, _, start, stop, _, first_leaf = nodes.T

        index = np.arange(len(uses))
        is_text = has_word & ~np.array([label in _NOT_TEXT for label in labels])[uses]
        self._drop_extra_leaves(is_text, words)
        # A word with no tag of its own has no leaf, and must not put later trees out of step.
        lacking = lengths - np.add.reduceat(is_text, np.cumsum(sizes) - sizes, dtype=int)
        skipped = np.repeat(np.cumsum(lacking) - lacking, sizes)
        head, head_position = _heads(is_text, index + last - ids, skipped, cleaned)
        head = np.where(head_position > 0, head, index + first_leaf - ids)
        offsets = np.where(slot > 0, ids - parent, 0), last - ids, head - index
        return side_by_side(
            ids, *offsets, slot, label_id, start, stop, word_id[head], head_position
        )

    def _drop_extra_leaves(self, is_text: Integers, words: Sequence[str]) -> None:
        """Leaves just the cleaned tree's words. Some notations have untagged traces, or lemmas."""
        _, sizes, lengths = np.array(self._trees).T
        starts = np.cumsum(sizes) - sizes
        for tree in np.flatnonzero(np.add.reduceat(is_text, starts, dtype=int) != lengths).tolist():
            wanted = self._sentences[tree].split(" ")[::-1]
            start = int(starts[tree])
            leaves = (start + np.flatnonzero(is_text[start : start + sizes[tree]])).tolist()
            for seen, leaf in enumerate(leaves):
                is_needed = len(leaves) - seen == len(wanted)
                if is_needed or (wanted and words[self._uses[leaf]].startswith(wanted[-1])):
                    wanted.pop()
                else:
                    is_text[leaf] = False


def id_ranges(tree_ids: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and last id that each tree's rows may have."""
    return ((tree << ORIGINAL_NODE_BITS, (tree + 1 << ORIGINAL_NODE_BITS) - 1) for tree in tree_ids)


def trees_with_other_rows(connection: sqlite3.Connection, expected: Integers) -> list[int]:
    """The trees whose stored rows are not those that `Originals.rows` gave."""
    tree_ids, starts = np.unique(expected[:, 0] >> ORIGINAL_NODE_BITS, return_index=True)
    columns = ", ".join(ORIGINAL_NODE.columns.keys())
    statement = f"SELECT {columns} FROM original_node WHERE id BETWEEN ? AND ?"
    trees = zip(id_ranges(tree_ids.tolist()), np.split(expected, starts[1:]), strict=False)
    return [
        ids[0] >> ORIGINAL_NODE_BITS
        for ids, rows in trees
        if list(map(list, connection.execute(statement, ids))) != rows.tolist()
    ]


@lru_cache(maxsize=50_000)
def _read_piece(piece: str) -> tuple[str, str, int]:
    """From `NN moth))`: the label, the word, and how many nodes end."""
    inside, bracket, _ = piece.partition(")")
    label, *words = (split_tokens(inside) if bracket else inside.split()[:1]) or [""]
    label = unicodedata.normalize("NFC", _FEATURES.sub("", label))
    # A comment may have several words.
    return label, "_".join(words), piece.count(")")


def _text_ids(
    connection: sqlite3.Connection, labels: Sequence[str], words: Sequence[str], store: bool
) -> Iterator[Integers]:
    """The ids of the labels, then of the words. What is not stored has 0, as has no word."""
    for table, texts in (("original_label", labels), ("original_word", words)):
        ids = look_up(connection, table, texts)
        new = [text for text, text_id in ids.items() if not text_id] if store else []
        if texts is labels:
            connection.executemany("INSERT INTO original_label (text) VALUES (?)", zip(new))
        elif rows := [(word, normalize(word)) for word in new if word]:
            connection.executemany("INSERT INTO original_word VALUES (NULL, ?, ?)", rows)
        ids |= look_up(connection, table, new)
        yield np.array(list(map(ids.__getitem__, texts)))


def _arities(closes: Integers) -> Integers:
    """A node's parent is the last node before it that is one level higher."""
    size = len(closes)
    index = np.arange(size)
    depth = index - np.cumsum(closes) + closes
    by_depth = np.sort(depth * size + index)
    below_root = by_depth[by_depth >= size]
    parents = by_depth[np.searchsorted(by_depth, below_root - size) - 1] % size
    return np.bincount(parents, minlength=size)


def _heads(
    is_text: Integers, last: Integers, skipped: Integers, cleaned: Integers
) -> tuple[Integers, Integers]:
    """Each node's head leaf, and that word's position in the cleaned tree: 0 if it has no words.

    A node is headed as is the cleaned node over the same words, so the two kinds of tree agree,
    whether rules or the file chose the heads. Words are numbered through the batch.
    """
    column = dict(zip(schema.node.columns.keys(), cleaned.T, strict=True))
    is_tag = (column["id"] == column["last_id"]) & (column["stop"] > column["start"])
    index, positions = np.arange(len(cleaned)), column["stop"][is_tag]

    def spans(is_word: Integers, last: Integers) -> tuple[Integers, Integers]:
        through = np.cumsum(is_word)
        return through - is_word, through[last]

    first, after = spans(is_tag, index + column["last_id"] - column["id"])
    head_tag = index + column["head_node_id"] - column["id"]
    width = len(positions) + 1
    keys, rows = np.unique((first * width + after)[is_tag[head_tag]], return_index=True)
    head_words = first[head_tag[is_tag[head_tag]]][rows]

    start, stop = (ends + skipped for ends in spans(is_text, last))
    found = np.searchsorted(keys, start * width + stop).clip(max=len(keys) - 1)
    word = np.where(keys[found] == start * width + stop, head_words[found], start)
    leaves = np.append(np.flatnonzero(is_text), 0)
    return leaves[word - skipped], np.where(stop > start, positions.take(word, mode="clip"), 0)
