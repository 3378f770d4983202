"""Trees as they were read, with traces and function tags, in tables that a search can run on.

The store's node table holds cleaned trees, so these are made a batch at a time, in memory.
"""

import re
import sqlite3
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from hdstore.search.pattern import Node
from hdstore.store.querying.sql import add_regexp
from hdstore.text.words import normalize, split_tokens
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import ROOT

_TREES_IN_BATCH = 500
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=;].*")
_ONE_SPELLING = re.compile(r"[-\w]+", re.ASCII)  # no accents, and nothing that Penn escapes
_NOT_TEXT = ("-NONE-", "CODE", "ID")
_SCHEMA = """
CREATE TABLE label (id INTEGER PRIMARY KEY, text TEXT UNIQUE);
CREATE TABLE word (id INTEGER PRIMARY KEY, text TEXT UNIQUE);
CREATE TABLE tree (id INTEGER PRIMARY KEY, root_id INTEGER, treebank TEXT, sentence TEXT);
CREATE VIEW sentences AS SELECT treebank, id AS tree, sentence FROM tree;
CREATE TABLE node (
    id INTEGER PRIMARY KEY, tree_id INTEGER, parent_id INTEGER, last_id INTEGER, slot INTEGER,
    label_id INTEGER, start INTEGER, stop INTEGER, head_id INTEGER, head_node_id INTEGER
);
"""


class _Child(NamedTuple):
    label: str  # as the head rules know it
    has_text: bool
    head: tuple[int, int]  # the word and its node


@dataclass(slots=True)
class _Open:
    id: int
    label: str
    start: int
    children: list[_Child] = field(default_factory=list)


def batches(
    trees: Iterable[tuple[str, int, str]], pattern: Node, finder: HeadFinder
) -> Iterator[sqlite3.Connection]:
    """Databases that between them hold each (treebank, tree, original) that might match."""
    needed = list(_needed_texts(pattern))
    candidates = (
        tree for tree in trees if all(any(text in tree[2] for text in texts) for texts in needed)
    )
    while batch := list(islice(candidates, _TREES_IN_BATCH)):
        tables = _Tables(finder)
        for tree in batch:
            tables.add(*tree)
        with closing(sqlite3.connect(":memory:", check_same_thread=False)) as connection:
            tables.write(connection)
            yield connection


def _needed_texts(pattern: Node) -> Iterator[tuple[str, ...]]:
    """Groups of texts. A tree that matches has one of each group somewhere in its brackets.

    ROOT is never needed, since it is also the label that is given to a root with none.
    """
    for node in pattern.required():
        wanted = node.description
        if wanted is None or wanted.regexes or wanted.negated or ROOT in wanted.texts:
            continue
        if wanted.texts and all(_ONE_SPELLING.fullmatch(normalize(text)) for text in wanted.texts):
            yield wanted.texts


class _Tables:
    def __init__(self, finder: HeadFinder) -> None:
        self._finder = finder
        self._labels: dict[str, int] = {}
        self._words: dict[str, int] = {}
        self._trees: list[tuple[int, int, str, str]] = []
        self._nodes: list[tuple[int, ...]] = []

    def add(self, treebank: str, tree: int, original: str) -> None:
        last_id = root_id = len(self._nodes) + 1
        words: list[str] = []
        above = [_Open(0, "", 0)]
        for last_id, piece in enumerate(original.split("(")[1:], start=root_id):
            label, word, text, closes = _read_piece(piece)
            above.append(_Open(last_id, label or (ROOT if last_id == root_id else ""), len(words)))
            if word:
                words.append(word)
            for _ in range(closes):
                node = above.pop()
                parent = above[-1]
                if node.children:
                    child = self._as_child(node)
                else:
                    head = self._words.setdefault(text, len(self._words)), node.id
                    child = _Child(label, label not in _NOT_TEXT, head)
                parent.children.append(child)
                slot = len(parent.children) if parent.id else 0
                label_id = self._labels.setdefault(node.label, len(self._labels))
                span = node.start, len(words)
                self._nodes.append(
                    (node.id, tree, parent.id, last_id, slot, label_id, *span, *child.head)
                )
        self._trees.append((tree, root_id, treebank, " ".join(words)))

    def _as_child(self, phrase: _Open) -> _Child:
        """A trace heads a phrase only if nothing else can, so heads are as in the cleaned tree."""
        label = _basic_label(phrase.label)
        candidates = [child for child in phrase.children if child.has_text] or phrase.children
        labels = tuple([child.label for child in candidates])
        head = candidates[self._finder(label, labels) if len(labels) > 1 else 0]
        return _Child(label, head.has_text and label not in _NOT_TEXT, head.head)

    def write(self, connection: sqlite3.Connection) -> None:
        add_regexp(connection)
        connection.executescript(_SCHEMA)
        connection.executemany("INSERT INTO label (text, id) VALUES (?, ?)", self._labels.items())
        connection.executemany("INSERT INTO word (text, id) VALUES (?, ?)", self._words.items())
        connection.executemany("INSERT INTO tree VALUES (?, ?, ?, ?)", self._trees)
        connection.executemany(f"INSERT INTO node VALUES ({', '.join('?' * 10)})", self._nodes)


@lru_cache(maxsize=50_000)
def _read_piece(piece: str) -> tuple[str, str, str, int]:
    """From `NN moth))`: the label, the word as spelled and normalized, and how many nodes end."""
    label, *words = split_tokens(piece.partition(")")[0]) or [""]
    closes = piece.count(")")
    word = "_".join(words) if closes else ""  # a comment may have several
    return unicodedata.normalize("NFC", label), word, normalize(word), closes


@lru_cache(maxsize=10_000)
def _basic_label(label: str) -> str:
    return _FUNCTION_TAGS.sub("", label)
