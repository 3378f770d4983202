"""Reads treebanks, trees and heads back out of a store."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hdstore.errors import InputError, StoreError
from hdstore.limits import MAX_TREE_WORDS
from hdstore.store.sqlite.bulk import as_json
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats.base import Format
from hdstore.trees.heads import DependencyHeads, HeadFinder, HeadRules
from hdstore.trees.tree import Tree

_TREEBANKS = """
    SELECT treebank.name, count(DISTINCT file.id), count(tree.id), coalesce(sum(tree.length), 0),
        held_out, group_concat(DISTINCT head_rules.name)
    FROM treebank LEFT JOIN file ON file.treebank_id = treebank.id
    LEFT JOIN head_rules ON head_rules.id = file.head_rules_id
    LEFT JOIN tree ON tree.file_id = file.id
    GROUP BY treebank.id
    ORDER BY treebank.id
"""
# `+ 0` makes SQLite scan `tree` by id, so that the rows stream with no sort.
_TREES = """
    SELECT tree.id, treebank.name, tree.name, tree.original, tree.file_id
    FROM tree JOIN file ON file.id = tree.file_id + 0 JOIN treebank ON treebank.id = treebank_id
    WHERE {}
    ORDER BY tree.id
"""
# Where counted files head one rule in different ways, the last row, and so the latest file, wins.
_COUNTED_HEADS = """
    SELECT rule.text, rule.head_slot
    FROM rule CROSS JOIN node ON node.rule_id = rule.id
    CROSS JOIN rule_event AS event
        ON (event.head_id, event.rule_id, event.node_id) = (node.head_id, rule.id, node.id)
    WHERE rule.arity > 1
    GROUP BY rule.id
    ORDER BY max(node.id)
"""
_FILES = """
    SELECT file.id, format, head_rules_id, NOT held_out
    FROM file JOIN treebank ON treebank.id = file.treebank_id
"""
# The file that stands for the store: the latest that is counted, or else the latest.
_LEADING_FILE = """
    SELECT head_rules_id, dependencies FROM file JOIN treebank ON treebank.id = treebank_id
    ORDER BY held_out, file.id DESC LIMIT 1
"""
_TAG_SHARES = """
    SELECT label.text, avg(rule.word_id IS NOT NULL)
    FROM label CROSS JOIN rule ON rule.label_id = label.id
    GROUP BY label.id
"""


class Treebank(NamedTuple):
    name: str
    files: int
    trees: int
    words: int
    held_out: bool
    heads: str  # the names of its files' head rules


class Origin(NamedTuple):
    """How the trees of a file are read, headed and counted."""

    format: Format
    heads: HeadRules
    counted: bool

    def read(self, tree_id: int, original: str) -> Sentence:
        from hdstore.trees.reading import read_original

        try:
            return read_original(original, self.format, self.heads.head_index)
        except InputError as error:
            raise StoreError(
                f"the stored text of tree {tree_id} is damaged: {error.problem}. "
                "Load its file again with --replace"
            ) from None


class StoredTree(NamedTuple):
    id: int
    treebank: str
    name: str | None
    sentence: Sentence
    original: str
    format: Format
    heads: HeadFinder  # as its file was loaded

    @property
    def tree(self) -> Tree:
        """Cleaned, with the root TOP and its words as spelled."""
        return self.sentence.tree

    def brackets(self) -> str:
        """The tree as it was read, as nearly as Penn brackets can show it."""
        from hdstore.trees.reading import as_brackets

        return as_brackets(self.format, self.original, self.sentence)


def rule_text(label: str, children: Iterable[str]) -> str:
    return " ".join((label, "->", *children))


def treebanks(connection: AnyConnection) -> list[Treebank]:
    """Every treebank, in the order in which they were first loaded."""
    return [
        Treebank(name, files, trees, words, bool(held_out), heads)
        for name, files, trees, words, held_out, heads in driver(connection).execute(_TREEBANKS)
    ]


def treebank_ids(connection: AnyConnection, names: Iterable[str]) -> list[int]:
    known = dict(driver(connection).execute("SELECT name, id FROM treebank ORDER BY id"))
    try:
        return [known[name] for name in names]
    except KeyError as error:
        choice = f"The store has: {', '.join(known)}" if known else "The store has none"
        raise StoreError(f"there is no treebank named '{error.args[0]}'. {choice}") from None


def stored_trees(
    connection: AnyConnection,
    names: Iterable[str] | None = None,
    max_length: int | None = None,
    counted_only: bool = False,
    ids: Iterable[int] | None = None,
) -> Iterator[StoredTree]:
    """The trees of the named treebanks, or of all, in load order. `ids` keeps only those."""
    conditions = ["NOT held_out" if counted_only else "TRUE"]
    values: list[object] = []
    if chosen := treebank_ids(connection, names or ()):
        conditions.append(f"treebank.id IN ({', '.join(map(str, chosen))})")
    if max_length is not None:
        conditions.append("tree.length <= ?")
        values.append(min(max_length, MAX_TREE_WORDS))
    if ids is not None:
        conditions.append("tree.id IN (SELECT value FROM json_each(?))")
        values.append(as_json(map(int, ids)))
    trees = driver(connection).execute(_TREES.format(" AND ".join(conditions)), values)
    by_file = origins(connection)
    for tree_id, treebank_name, name, original, file_id in trees:
        origin = by_file[file_id]
        finder = DependencyHeads() if origin.format.dependencies else origin.heads.head_index
        sentence = origin.read(tree_id, original)
        yield StoredTree(tree_id, treebank_name, name, sentence, original, origin.format, finder)


def origins(connection: AnyConnection) -> dict[int, Origin]:
    """By the id of the file."""
    from hdstore.trees.formats.table import FORMATS  # every reader, of which a parse needs none

    head_rules, found = stored_head_rules(connection), {}
    for file_id, format, rules_id, counted in driver(connection).execute(_FILES):
        if rules_id not in head_rules or format not in FORMATS:
            lost = "its head rules were deleted" if format in FORMATS else "its format is unknown"
            raise StoreError(f"file {file_id} cannot be read: {lost}. Load it again with --replace")
        found[file_id] = Origin(FORMATS[format], head_rules[rules_id], bool(counted))
    return found


def holds_dependencies(connection: AnyConnection) -> bool:
    """Whether the counted trees are dependency trees."""
    leading = driver(connection).execute(_LEADING_FILE).fetchone()
    return bool(leading and leading[1])


def stored_head_rules(connection: AnyConnection) -> dict[int, HeadRules]:
    rows = driver(connection).execute("SELECT id, name, text FROM head_rules")
    return {rules_id: HeadRules.from_text(text, name) for rules_id, name, text in rows}


def head_finder(connection: AnyConnection) -> HeadFinder:
    """Heads a rule as the counts do, and an unseen one by the latest counted file's head rules.

    The finder reads nothing more from the store, so it may outlive the connection.
    """
    raw = driver(connection)
    if holds_dependencies(connection):
        return DependencyHeads(dict(raw.execute(_TAG_SHARES)))
    by_id = stored_head_rules(connection)
    leading = raw.execute(_LEADING_FILE).fetchone()
    latest = by_id[leading[0]] if leading else HeadRules.load("english")
    has_marks = raw.execute("SELECT 1 FROM node_annotation WHERE head_slot LIMIT 1").fetchone()
    seen = dict(raw.execute(_COUNTED_HEADS)) if has_marks or len(by_id) > 1 else {}

    def find(label: str, children: tuple[str, ...]) -> int:
        slot = seen.get(rule_text(label, children))
        return int(slot) - 1 if slot else latest.head_index(label, children)

    return find
