"""Works out the rows of `node` from the rules that trees use.

A tree is fixed by its rules in preorder, so parents, spans and heads follow by array arithmetic,
for thousands of trees at once.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def side_by_side(*columns: NDArray[Any]) -> Integers:
    """Rows whose columns each lie together in memory, which is how they are made and read."""
    return np.stack(columns).T


def node_rows(rules: Integers, tree_ids: Integers, sizes: Integers, root_ids: Integers) -> Integers:
    """The rows of `node`, with its columns in order.

    `rules` is [node, 6]: each node's rule as `Vocabulary.rule_rows` gives it. For each tree,
    `sizes` holds the number of its nodes, and `root_ids` the id from which they are numbered.
    """
    rule_id, label_id, arity, head_slot, word_id, has_word = rules.T
    index = np.arange(len(rules))
    last = _last_descendants(arity)
    parent, slot = _parents_and_slots(arity, last)
    has_parent = slot > 0

    head_node = index.copy()
    head_children = index[has_parent & (slot == head_slot[parent])]
    head_node[parent[head_children]] = head_children
    head_node = _ends_of_chains(head_node)

    words_through = np.cumsum(has_word)
    words_before = words_through - has_word
    words_before_tree = np.repeat(words_before[~has_parent], sizes)
    ids = index + np.repeat(root_ids - index[~has_parent], sizes)
    columns = (
        ids,
        np.repeat(tree_ids, sizes),
        np.where(has_parent, ids[parent], 0),
        ids[last],
        slot,
        label_id,
        rule_id,
        words_before - words_before_tree,
        words_through[last] - words_before_tree,
        word_id[head_node],
        ids[head_node],
    )
    return side_by_side(*columns)


def _last_descendants(arity: Integers) -> Integers:
    """A subtree ends at the first node after which one node fewer is owed than before its root."""
    count = len(arity)
    index = np.arange(count)
    owed_after = np.cumsum(arity - 1)
    owed_before = owed_after - (arity - 1)
    by_owed_then_index = np.sort(owed_after * count + index)
    wanted = np.sort((owed_before - 1) * count + index)  # a search is quicker in order
    last = np.empty_like(index)
    last[wanted % count] = by_owed_then_index[np.searchsorted(by_owed_then_index, wanted)] % count
    return last


def _parents_and_slots(arity: Integers, last: Integers) -> tuple[Integers, Integers]:
    """A first child follows its parent, and any other follows its left sister's last descendant."""
    parent, slot = np.zeros_like(arity), np.zeros_like(arity)
    parents = np.flatnonzero(arity)
    children = parents + 1
    for number in range(1, int(arity.max()) + 1):
        parent[children], slot[children] = parents, number
        have_more = arity[parents] > number
        parents, children = parents[have_more], last[children[have_more]] + 1
    return parent, slot


def word_arcs(column: dict[str, Integers]) -> tuple[Integers, Integers, Integers, Integers]:
    """For each word of some whole trees, given the columns of `node`: the indices of its tag, of
    that tag's parent and of the highest node that it heads, and the position of its own head.

    An empty constituent is no word, so where one heads a phrase the first child with words does.
    """
    ids, index = column["id"], np.arange(len(column["id"]))
    has_words, has_parent = column["stop"] > column["start"], column["slot"] > 0
    parent = np.where(has_parent, index + column["parent_id"] - ids, index)
    children = np.flatnonzero(has_parent & has_words)
    heads = children[column["head_node_id"][children] == column["head_node_id"][parent[children]]]
    head_tag = np.full_like(index, len(index))
    np.minimum.at(head_tag, parent[children], children)
    head_tag[parent[heads]] = heads
    head_tag = _ends_of_chains(np.where(head_tag < len(index), head_tag, index))

    tags = np.flatnonzero(has_words & (column["last_id"] == ids))
    tops = np.flatnonzero(has_words & (~has_parent | (head_tag != head_tag[parent])))
    highest = np.zeros_like(index)
    highest[head_tag[tops]] = tops
    highest = highest[tags]
    head_positions = np.where(has_parent[highest], column["stop"][head_tag[parent[highest]]], 0)
    return tags, parent[tags], highest, head_positions


def _ends_of_chains(following: Integers) -> Integers:
    """Where each chain of indices ends, at one that points to itself."""
    while not np.array_equal(further := following[following], following):
        following = further
    return following
