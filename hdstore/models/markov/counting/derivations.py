"""Turns rows of the `node` table into the derivations that the markov model counts."""

import json
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from sqlite3 import Connection

import numpy as np
from numpy.typing import NDArray

from hdstore.models.markov.counting.vocabulary import Vocabulary
from hdstore.models.markov.dependency.tag_set import relation_symbol, tag_symbol
from hdstore.models.markov.events import Derivations
from hdstore.models.markov.levels import Integers, hashed
from hdstore.models.markov.marks import Symbol
from hdstore.models.spelling import CASINGS
from hdstore.store.sqlite.bulk import as_json
from hdstore.store.sqlite.sorting import numbered
from hdstore.trees.annotation import format_feats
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
_ANNOTATIONS = """
    SELECT token.xpos_id, token.features_id
    FROM json_each(?) AS root
    CROSS JOIN node ON node.id = root.value
    CROSS JOIN token ON token.tree_id = node.tree_id
"""
_TERMS = "SELECT id, text FROM term WHERE id IN (SELECT value FROM json_each(?))"
_head_rules = lru_cache(HeadRules.from_text)


def stored_derivations(
    connection: Connection, nodes: dict[str, Integers], vocabulary: Vocabulary, dependencies: bool
) -> tuple[Derivations, Integers]:
    """From trees without their empty nodes: derivations, and the id of each word."""
    parent = np.where(
        nodes["parent_id"] == 0, -1, np.searchsorted(nodes["id"], nodes["parent_id"])
    ).astype(np.int32)
    rule_ids, rule = numbered(nodes["rule_id"])
    rules = connection.execute(_RULES, [as_json(rule_ids.tolist())]).fetchall()
    labels, arities, head_slots, words, shapes, casings, children = zip(*rules, strict=True)
    is_tag = np.array([word is not None for word in words])[rule]

    is_head = (nodes["slot"] == np.array(head_slots)[rule[parent]]) & (parent >= 0)
    is_whole = np.bincount(parent + 1, minlength=len(rule) + 1)[1:] == np.array(arities)[rule]

    phrase_symbol: Callable[[str, tuple[str, ...]], Symbol] = vocabulary.marks.phrase_symbol
    if dependencies:
        phrase_symbol = relation_symbol
    symbol = np.zeros(len(rule), np.int32)
    phrase_rules, phrase = numbered(rule[is_whole & ~is_tag])
    found = (phrase_symbol(labels[one], tuple(json.loads(children[one]))) for one in phrase_rules)
    symbol[is_whole & ~is_tag] = np.array([vocabulary.symbol_id(one) for one in found])[phrase]
    # A phrase that has lost an empty child is headed and marked by the children that are left.
    for node, left in _children(parent, ~is_whole).items():
        production = labels[rule[node]], tuple(labels[one] for one in rule[left])
        symbol[node] = vocabulary.symbol_id(phrase_symbol(*production))
        heads = _head_rules(*connection.execute(_HEAD_RULES, [int(nodes["id"][node])]).fetchone())
        is_head[left] = np.arange(len(left)) == heads.head_index(*production)
    names, label = np.unique(np.array(labels, object), return_inverse=True)
    if dependencies:
        roots = nodes["id"][parent < 0]
        tags, use = _whole_tags(connection, roots, names, label[rule[is_tag]])
    else:  # a tag's marks depend on its word and on its parent's label
        uses, use = np.unique(
            rule[is_tag] * len(names) + label[rule[parent[is_tag]]], return_inverse=True
        )
        pairs = (divmod(one, len(names)) for one in uses.tolist())
        marked = vocabulary.marks.tag_symbol
        tags = [marked(labels[one], words[one], names[above]) for one, above in pairs]
    symbol[is_tag] = np.array([vocabulary.symbol_id(one) for one in tags])[use]
    if dependencies:
        for tag in tags:
            vocabulary.symbol_id(relation_symbol(tag.label))

    ids = vocabulary.word_ids(
        {word: shape for word, shape in zip(words, shapes, strict=True) if word is not None}
    )
    word_ids = np.array([ids.get(word, 0) for word in words], np.int32)[rule[is_tag]]
    casing = np.array([CASINGS.index(name or "lower") for name in casings], np.int32)[rule[is_tag]]
    start = (np.cumsum(is_tag) - is_tag).astype(np.int32)
    stop = start + nodes["stop"] - nodes["start"]
    symbol = symbol.astype(np.min_scalar_type(-symbol.max() - 1))  # events are mostly symbols
    folded = np.array(words, object)[rule[is_tag]]
    trees = Derivations(parent, symbol, is_head, start, stop, casing, folded)
    return trees, word_ids


def _whole_tags(
    connection: Connection, roots: Integers, names: NDArray[np.object_], upos: Integers
) -> tuple[list[Symbol], Integers]:
    """The distinct tags, with xpos and features, of these trees' words; and which each word has."""
    terms = np.array(connection.execute(_ANNOTATIONS, [as_json(roots.tolist())]).fetchall())
    text = dict(connection.execute(_TERMS, [as_json(np.unique(terms).tolist())]))
    firsts, use = np.unique(
        hashed({"upos": upos, "xpos": terms[:, 0], "features": terms[:, 1]}),
        return_index=True,
        return_inverse=True,
    )[1:]
    return [
        tag_symbol(name, text.get(xpos), format_feats(json.loads(text.get(features, "{}"))))
        for name, (xpos, features) in zip(names[upos[firsts]], terms[firsts].tolist(), strict=True)
    ], use


def _children(parent: Integers, wanted: NDArray[np.bool_]) -> dict[int, list[int]]:
    children = defaultdict(list)
    for child in np.flatnonzero(wanted[parent] & (parent >= 0)).tolist():
        children[int(parent[child])].append(child)
    return children
