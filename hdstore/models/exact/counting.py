"""Keeps the counts of the exact models in step with the trees."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table

from hdstore.models.exact import schema as tables
from hdstore.models.exact.deltas import Integers, count_discrepancies, move_counts
from hdstore.store.schema import node

# Holding more would save few writes, and memory must not grow with the treebank.
_MAX_HELD_NODES = 1_000_000


@dataclass(frozen=True)
class _Tally:
    """A count table, the nodes that are its events, and the facts of a node that make its key."""

    counts: Table
    contexts: Table | None
    among: str
    key: tuple[str, ...]


_TALLIES = (
    _Tally(tables.ptop_count, None, "is_root", ("head",)),
    _Tally(tables.p1_count, tables.p1_context, "is_node", ("head", "label", "rule")),
    _Tally(
        tables.p2_count,
        tables.p2_context,
        "is_dependent",
        ("parent_head", "head", "parent_rule", "slot"),
    ),
    _Tally(tables.slot_count, tables.slot_context, "is_dependent", ("head", "parent_rule", "slot")),
    _Tally(tables.child_count, tables.child_context, "is_child", ("parent_head", "head", "label")),
    _Tally(tables.leaf_count, tables.leaf_context, "is_leaf", ("head", "label")),
    _Tally(tables.rule_tag_count, None, "is_node", ("label", "phrase_rule", "tag")),
    _Tally(tables.rule_parent_count, None, "is_node", ("label", "parent_label", "phrase_rule")),
)

# The same facts as `_facts` gives, stated independently for `check`.
_FACTS_IN_SQL = """
    SELECT
        node.head_id AS head, node.label_id AS label, node.rule_id AS rule, node.slot,
        tag.label_id AS tag, iif(node.id = node.last_id, 0, node.rule_id) AS phrase_rule,
        parent.head_id AS parent_head, parent.rule_id AS parent_rule,
        coalesce(parent.label_id, 0) AS parent_label,
        1 AS is_node, node.parent_id = 0 AS is_root, node.parent_id != 0 AS is_child,
        node.head_node_id != parent.head_node_id AS is_dependent, node.id = node.last_id AS is_leaf
    FROM node
    LEFT JOIN node AS tag ON tag.id = node.head_node_id
    LEFT JOIN node AS parent ON parent.id = node.parent_id
    WHERE node.tree_id IN (
        SELECT tree.id FROM tree
        JOIN file ON file.id = tree.file_id
        JOIN treebank ON treebank.id = file.treebank_id
        WHERE NOT treebank.held_out
    )
"""


class ExactCounter:
    """Collects the nodes of whole trees, and moves the counts by `sign` for each."""

    def __init__(self, connection: Connection, sign: int = 1) -> None:
        self._connection = connection
        self._sign = sign
        self._held: list[dict[str, Integers]] = []

    def add(self, nodes: NDArray[np.int64]) -> None:
        """Takes rows of the `node` table in id order."""
        if len(nodes):
            self._held.append(_facts(nodes))
        if sum(len(facts["head"]) for facts in self._held) >= _MAX_HELD_NODES:
            self.finish()

    def finish(self) -> None:
        """Writes what is still held."""
        held, self._held = self._held, []
        if not held:
            return
        for tally in _TALLIES:
            events = [
                np.concatenate([facts[name][facts[tally.among]] for facts in held])
                for name in tally.key
            ]
            move_counts(self._connection, tally.counts, tally.contexts, events, self._sign)

    @staticmethod
    def clear(connection: Connection) -> None:
        """Empties every table of these models."""
        for tally in _TALLIES:
            connection.execute(tally.counts.delete())
            if tally.contexts is not None:
                connection.execute(tally.contexts.delete())

    @staticmethod
    def discrepancies(connection: Connection, counted: object) -> list[str]:
        """One line for each table that differs from a `GROUP BY` over the counted trees' nodes."""
        found = []
        for tally in _TALLIES:
            key = ", ".join(tally.key)
            expected = (
                f"SELECT {key}, count(*) FROM ({_FACTS_IN_SQL}) WHERE {tally.among} GROUP BY {key}"
            )
            found += count_discrepancies(connection, tally.counts, tally.contexts, expected)
        return found


def _facts(nodes: NDArray[np.int64]) -> dict[str, Integers]:
    """What the tallies need to know of each node, one array a fact."""
    column = dict(zip(node.columns.keys(), nodes.T, strict=True))
    head, label, rule, slot = (
        column[name].astype(np.int32) for name in ("head_id", "label_id", "rule_id", "slot")
    )
    parent = np.searchsorted(column["id"], column["parent_id"])
    head_leaf = np.searchsorted(column["id"], column["head_node_id"])
    is_child = column["parent_id"] != 0
    is_leaf = column["id"] == column["last_id"]
    return {
        "head": head,
        "label": label,
        "rule": rule,
        "slot": slot,
        "tag": label[head_leaf],
        "phrase_rule": rule * ~is_leaf,
        "parent_head": head[parent],
        "parent_rule": rule[parent],
        "parent_label": label[parent] * is_child,
        "is_node": np.ones_like(is_leaf),
        "is_root": ~is_child,
        "is_child": is_child,
        "is_dependent": is_child & (head_leaf != head_leaf[parent]),
        "is_leaf": is_leaf,
    }
