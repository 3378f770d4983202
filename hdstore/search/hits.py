"""Turns the nodes that a query finds into rows for people: each match in its sentence."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from hdstore.search.pattern import Pattern
from hdstore.search.query import Query, run
from hdstore.search.tables import OriginalTables, Tables
from hdstore.store.querying.rows import Row
from hdstore.text.words import escape_brackets

# The named nodes stand between these two.
MATCH_COLUMNS = ("treebank", "tree", "label", "before", "match", "after", "subtree")
SOURCE_COLUMNS = ("file", "line", "name")

_SENTENCE = "SELECT treebank, {}, {}, file, line, name FROM sentences WHERE tree = :tree"
_ORIGINAL_WORDS = """(
    SELECT group_concat(text, ' ')
    FROM original_node AS node CROSS JOIN original_word AS word ON word.id = head_id
    WHERE {} AND NOT to_last
)"""
_SUBTREE = """
    SELECT below.id, below.last_id, below.start, below.stop, label.text
    FROM {node} AS node
    CROSS JOIN {node} AS below ON below.id BETWEEN node.id AND node.last_id
    CROSS JOIN {label} AS label ON label.id = below.label_id
    WHERE node.id = ?
    ORDER BY below.id
"""


def columns_for(pattern: Pattern) -> tuple[str, ...]:
    return tuple(distinct_columns(MATCH_COLUMNS + pattern.names + SOURCE_COLUMNS))


def distinct_columns(names: Sequence[str]) -> list[str]:
    """A name that comes a second time becomes `name:1`, as in the JSON of any table."""
    return [
        f"{name}:{n}" if (n := names[:at].count(name)) else name for at, name in enumerate(names)
    ]


class Sentence(NamedTuple):
    treebank: str
    words: list[str]  # as spelled
    root_id: int
    source: Row  # its SOURCE_COLUMNS


class Trees:
    """Reads the searched trees back, with their words as spelled."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        node = tables.node if tables.has_words else "node"
        self._subtree = _SUBTREE.format(node=node, label=tables.labels.table)
        words = "sentence"
        if isinstance(tables, OriginalTables):
            words = _ORIGINAL_WORDS.format(tables.in_tree(tables.place("node"), ":tree"))
        self._sentence_sql = _SENTENCE.format(words, tables.root_id(":tree"))
        self.sentence = lru_cache(maxsize=1)(self._sentence)

    def _sentence(self, tree: int) -> Sentence:
        found = self._tables.store.execute(self._sentence_sql, {"tree": tree})
        treebank, text, root_id, *source = found.fetchone()
        return Sentence(treebank, text.split(" "), root_id, tuple(source))

    def brackets(self, tree: int, top: int) -> str:
        words = self.sentence(tree).words
        parts = []
        open_until: list[int] = []
        for node, last, start, stop, label in self._tables.store.execute(self._subtree, [top]):
            word = f" {escape_brackets(words[start])}" if node == last and stop > start else ""
            parts.append(f" ({label}{word}")
            open_until.append(last)
            while open_until and open_until[-1] == node:
                parts.append(")")
                open_until.pop()
        return "".join(parts)[1:]


def hits(query: Query, bindings: bool, subtrees: bool) -> Iterator[tuple[Row, int]]:
    """Each row, with the place of its match in a walk over the tree's nodes and words."""
    tables, first, trees = query.tables, query.first, Trees(query.tables)
    # In Semgrex the match is a word, and its subtree is the phrase over its tag.
    parent = f"(SELECT parent_id FROM node WHERE id = {first}.id)"
    top = f"{first}.id" if tables.has_words else parent
    columns = [f"{first}.tree_id", first.either("NULL", tables.value(first, "label")), top]
    places = [first, *query.named.values()]
    columns += [end for place in places for end in tables.span(place)] + query.identity()
    spans = range(3, 3 + 2 * len(places), 2)
    for row in run(tables.store, query.sql(columns, bindings)):
        tree, label, top_id, start, stop = row[:5]
        treebank, words, root_id, source = trees.sentence(tree)
        match, *named = [
            None if row[at] is None else " ".join(words[row[at] : row[at + 1]]) for at in spans
        ]
        subtree = None
        if subtrees:
            subtree = match if label is None else trees.brackets(tree, top_id)
        before, after = " ".join(words[:start]), " ".join(words[stop:])
        shown = treebank, tree, label, before, match, after, subtree, *named, *source
        yield shown, row[spans.stop] - root_id + start + (label is None)
