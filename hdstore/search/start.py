"""Chooses where a search starts: at its first node, in the trees with a rarer one, or anywhere.

The store's one index on nodes is by rule. A rule fixes a node's label and its children's labels or
word, so counting index entries tells closely how many nodes there are to try.
"""

import sqlite3
from textwrap import indent

from hdstore.search.descriptions import Vocabulary
from hdstore.search.pattern import Node

# The cost of reaching a node through the index, where reading the next row of the table costs 1.
_LOOKUP = 8


def choose_start(store: sqlite3.Connection, pattern: Node, alias: str) -> tuple[str, list[str]]:
    """What to put after FROM for the pattern's first node, and the tests that go with it."""
    nodes, trees = store.execute(
        "SELECT (SELECT coalesce(max(id), 0) FROM node), (SELECT count(*) FROM tree)"
    ).fetchone()
    best: tuple[str, list[str]] = f"node AS {alias} NOT INDEXED", []
    least = nodes
    # Inner nodes tend to be rarer, and the cheapest start so far bounds each later count.
    for node in reversed(list(pattern.required())):
        rules = Vocabulary(store).rules(node)
        if rules is None:
            continue
        in_rules = f"rule_id IN (\n{indent(rules, '  ')}\n)"
        each = _LOOKUP if node is pattern else _LOOKUP + nodes // max(trees, 1)
        found = f"SELECT 1 FROM node WHERE {in_rules} LIMIT {least // each + 1}"
        cost = each * store.execute(f"SELECT count(*) FROM ({found})").fetchone()[0]
        if cost >= least:
            continue
        least = cost
        if node is pattern:
            best = f"node AS {alias}", [f"{alias}.{in_rules}"]
        else:
            last = "(SELECT last_id FROM node WHERE id = tree.root_id)"
            in_tree = f"{alias}.id BETWEEN tree.root_id AND {last}"
            has_node = f"tree.id IN (SELECT tree_id FROM node WHERE {in_rules})"
            best = f"tree\nCROSS JOIN node AS {alias} NOT INDEXED", [has_node, in_tree]
    return best
