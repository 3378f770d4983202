"""Reads treebanks, trees and heads back out of a store."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from hdstore.errors import InputError, StoreError
from hdstore.limits import MAX_TREE_WORDS
from hdstore.store import schema
from hdstore.store.sqlite.connections import driver
from hdstore.trees.heads import HeadFinder, HeadRules
from hdstore.trees.reading import clean_original
from hdstore.trees.tree import Tree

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


class Treebank(NamedTuple):
    name: str
    files: int
    trees: int
    words: int
    held_out: bool
    heads: str  # the names of its files' head rules


class StoredTree(NamedTuple):
    id: int
    treebank: str
    tree: Tree  # cleaned, with the root TOP and its words as spelled
    original: str
    heads: HeadFinder  # by the rules that its file was loaded with


def rule_text(label: str, children: Iterable[str]) -> str:
    return " ".join((label, "->", *children))


def treebanks(connection: Connection) -> list[Treebank]:
    """Every treebank, in the order in which they were first loaded."""
    treebank, file, tree, head_rules = schema.treebank, schema.file, schema.tree, schema.head_rules
    sizes = (
        select(
            treebank.c.name,
            func.count(file.c.id.distinct()),
            func.count(tree.c.id),
            func.coalesce(func.sum(tree.c.length), 0),
            treebank.c.held_out,
            func.group_concat(head_rules.c.name.distinct()),
        )
        .select_from(treebank.outerjoin(file).outerjoin(head_rules).outerjoin(tree))
        .group_by(treebank.c.id)
        .order_by(treebank.c.id)
    )
    return [
        Treebank(name, files, trees, words, bool(held_out), heads)
        for name, files, trees, words, held_out, heads in connection.execute(sizes)
    ]


def treebank_ids(connection: Connection, names: Iterable[str]) -> list[int]:
    known = dict(driver(connection).execute("SELECT name, id FROM treebank ORDER BY id"))
    try:
        return [known[name] for name in names]
    except KeyError as error:
        choice = f"The store has: {', '.join(known)}" if known else "The store has none"
        raise StoreError(f"there is no treebank named '{error.args[0]}'. {choice}") from None


def stored_trees(
    connection: Connection,
    names: Iterable[str] | None = None,
    max_length: int | None = None,
    counted_only: bool = False,
) -> Iterator[StoredTree]:
    """The trees of the named treebanks, or of all, in load order."""
    tree, file, treebank = schema.tree, schema.file, schema.treebank
    # `+ 0` makes SQLite scan `tree` by id, so that the rows stream with no sort.
    trees = (
        select(tree.c.id, treebank.c.name, tree.c.original, file.c.head_rules_id)
        .select_from(tree.join(file, file.c.id == tree.c.file_id + 0).join(treebank))
        .order_by(tree.c.id)
    )
    if chosen := treebank_ids(connection, names or ()):
        trees = trees.where(treebank.c.id.in_(chosen))
    if max_length is not None:
        trees = trees.where(tree.c.length <= min(max_length, MAX_TREE_WORDS))
    if counted_only:
        trees = trees.where(treebank.c.held_out == 0)
    finders = {key: rules.head_index for key, rules in stored_head_rules(connection).items()}
    for tree_id, name, original, rules_id in connection.execute(trees):
        yield StoredTree(tree_id, name, cleaned(tree_id, original), original, finders[rules_id])


def cleaned(tree_id: int, original: str) -> Tree:
    try:
        return clean_original(original)
    except InputError as error:
        raise StoreError(
            f"the stored text of tree {tree_id} is damaged: {error.problem}. "
            "Load its file again with --replace"
        ) from None


def stored_head_rules(connection: Connection) -> dict[int, HeadRules]:
    rows = connection.execute(select(schema.head_rules))
    return {rules_id: HeadRules.from_text(text, name) for rules_id, name, text in rows}


def head_finder(connection: Connection) -> HeadFinder:
    """Heads a rule as the counts do, and an unseen one by the latest counted file's head rules.

    The finder reads nothing more from the store, so it may outlive the connection.
    """
    raw = driver(connection)
    by_id = stored_head_rules(connection)
    newest = raw.execute(
        "SELECT head_rules_id FROM file JOIN treebank ON treebank.id = treebank_id "
        "ORDER BY held_out, file.id DESC"
    ).fetchone()
    latest = by_id[newest[0]] if newest else HeadRules.load("english")
    seen = dict(raw.execute(_COUNTED_HEADS)) if len(by_id) > 1 else {}

    def find(label: str, children: tuple[str, ...]) -> int:
        slot = seen.get(rule_text(label, children))
        return int(slot) - 1 if slot else latest.head_index(label, children)

    return find
