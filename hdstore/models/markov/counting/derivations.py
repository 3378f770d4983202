"""Turns rows of the `node` table into the derivations that the markov model counts."""

import json
from collections import defaultdict
from functools import lru_cache
from sqlite3 import Connection

import numpy as np
from numpy.typing import NDArray

from hdstore.models.markov.counting.vocabulary import Vocabulary
from hdstore.models.markov.events import Derivations, bracket_depths
from hdstore.models.markov.levels import Integers
from hdstore.models.spelling import CASINGS
from hdstore.store.sqlite.bulk import as_json
from hdstore.trees.heads import HeadRules

NODE_COLUMNS = ("id", "parent_id", "slot", "rule_id", "start", "stop")

_RULES = """
    SELECT
        label.text, rule.arity, rule.head_slot, word.folded, word.shape, word.casing,
        (
            SELECT json_group_array(text) FROM (
                SELECT child.text
                FROM rule_child CROSS JOIN label AS child ON child.id = rule_child.label_id
                WHERE rule_child.rule_id = rule.id
                ORDER BY rule_child.slot
            )
        )
    FROM json_each(?) AS wanted
    CROSS JOIN rule ON rule.id = wanted.value
    CROSS JOIN label ON label.id = rule.label_id
    LEFT JOIN word ON word.id = rule.word_id
"""
_HEAD_RULES = """
    SELECT head_rules.text, head_rules.name
    FROM node
    CROSS JOIN tree ON tree.id = node.tree_id
    CROSS JOIN file ON file.id = tree.file_id
    CROSS JOIN head_rules ON head_rules.id = file.head_rules_id
    WHERE node.id = ?
"""
_head_rules = lru_cache(HeadRules.from_text)


def stored_derivations(
    connection: Connection, nodes: dict[str, Integers], vocabulary: Vocabulary
) -> tuple[Derivations, Integers]:
    """From trees without their empty nodes: derivations, and the id of each word."""
    parent = np.where(
        nodes["parent_id"] == 0, -1, np.searchsorted(nodes["id"], nodes["parent_id"])
    ).astype(np.int32)
    rule_ids, rule = np.unique(nodes["rule_id"], return_inverse=True)
    rules = connection.execute(_RULES, [as_json(rule_ids.tolist())]).fetchall()
    labels, arities, head_slots, words, shapes, casings, children = zip(*rules, strict=True)
    is_tag = np.array([word is not None for word in words])[rule]

    is_head = (nodes["slot"] == np.array(head_slots)[rule[parent]]) & (parent >= 0)
    is_whole = np.bincount(parent + 1, minlength=len(rule) + 1)[1:] == np.array(arities)[rule]

    phrase_symbol, tag_symbol = vocabulary.marks.phrase_symbol, vocabulary.marks.tag_symbol
    symbol = np.zeros(len(rule), np.int32)
    phrase_rules, phrase = np.unique(rule[is_whole & ~is_tag], return_inverse=True)
    found = (phrase_symbol(labels[one], tuple(json.loads(children[one]))) for one in phrase_rules)
    symbol[is_whole & ~is_tag] = np.array([vocabulary.symbol_id(one) for one in found])[phrase]
    # A phrase that has lost an empty child is headed and marked by the children that are left.
    for node, left in _children(parent, ~is_whole).items():
        production = labels[rule[node]], tuple(labels[one] for one in rule[left])
        symbol[node] = vocabulary.symbol_id(phrase_symbol(*production))
        heads = _head_rules(*connection.execute(_HEAD_RULES, [int(nodes["id"][node])]).fetchone())
        is_head[left] = np.arange(len(left)) == heads.head_index(*production)
    # A tag's marks depend on its word and on its parent's label.
    names, label = np.unique(np.array(labels, object), return_inverse=True)
    uses, use = np.unique(
        rule[is_tag] * len(names) + label[rule[parent[is_tag]]], return_inverse=True
    )
    pairs = (divmod(one, len(names)) for one in uses.tolist())
    found = (tag_symbol(labels[one], words[one], names[above]) for one, above in pairs)
    symbol[is_tag] = np.array([vocabulary.symbol_id(one) for one in found])[use]

    ids = vocabulary.word_ids(
        {word: shape for word, shape in zip(words, shapes, strict=True) if word is not None}
    )
    word_ids = np.array([ids.get(word, 0) for word in words], np.int32)[rule[is_tag]]
    casing = np.array([CASINGS.index(name or "lower") for name in casings], np.int32)[rule[is_tag]]
    start = (np.cumsum(is_tag) - is_tag).astype(np.int32)
    stop = start + nodes["stop"] - nodes["start"]
    symbol = symbol.astype(np.min_scalar_type(-symbol.max() - 1))  # events are mostly symbols
    depth = bracket_depths(np.array(words, object)[rule[is_tag]])
    return Derivations(parent, symbol, is_head, start, stop, casing, depth), word_ids


def _children(parent: Integers, wanted: NDArray[np.bool_]) -> dict[int, list[int]]:
    children = defaultdict(list)
    for child in np.flatnonzero(wanted[parent] & (parent >= 0)).tolist():
        children[int(parent[child])].append(child)
    return children
