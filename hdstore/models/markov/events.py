"""The events that generate a tree, head first and then outward (Collins 2003).

A phrase knows its head word and tag. It chooses its head child, then the siblings on the right
until STOP, then those on the left. Each sibling gets a head tag and word, and is generated in full
before the next, so the phrase's length so far and its open brackets may be conditions too.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from hdstore.models.markov.levels import Integers

STOP = 0
RIGHT, LEFT = 1, 2
# `previous` when there is no sibling yet on this side; and on the left, none on the right either.
NO_SIBLING, BARE_HEAD = 0, -1
WORD_FACTORS = ("word", "lexicon", "tagger_word", "marker")
# `reach`, by the number of words between the head word and the phrase's edge so far.
REACHES = np.array([0, 1, 1, 2, 2, 2, 2, 3], np.int8)
BRACKETS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)

# Columns of equal length: features, `outcome`, the `node` that the event belongs to, and words as
# positions (`head_word`, and `outcome` for the factors that generate a word).
Events = dict[str, Integers]


@dataclass(frozen=True)
class Derivations:
    """Trees without empty constituents: their nodes in preorder, and their words end to end."""

    parent: Integers  # -1 for a root
    symbol: Integers
    is_head: NDArray[np.bool_]
    start: Integers
    stop: Integers
    casing: Integers  # of each word, as an index into CASINGS
    words: Iterable[str]  # in lower case

    @cached_property
    def depth(self) -> Integers:
        return bracket_depths(self.words)


def bracket_depths(words: Iterable[str]) -> Integers:
    """How many brackets are open before each word, and after the last."""
    return np.array([0, *map(BRACKETS.get, words, repeat(0))]).cumsum(dtype=np.int32)


def select(events: Events, chosen: NDArray[np.bool_] | Integers) -> Events:
    rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return {name: column.take(rows) for name, column in events.items()}


def joined(first: Events, second: Events) -> Events:
    """The columns of `first`, continued by those of `second` or by zeros."""
    nothing = np.zeros(len(second["node"]), np.int8)
    return {name: np.concatenate([first[name], second.get(name, nothing)]) for name in first}


class Heads:
    """Each node's head child, and the tag at the end of its chain of head children."""

    def __init__(self, trees: Derivations) -> None:
        nodes = np.arange(len(trees.parent), dtype=np.int32)
        self.child = nodes.copy()
        self.child[trees.parent[trees.is_head]] = nodes[trees.is_head]
        self.is_tag = self.child == nodes
        self.tag = self.child
        while not self.is_tag[self.tag].all():
            self.tag = self.tag[self.tag]


def _phrase_features(trees: Derivations, heads: Heads, phrases: Integers) -> Events:
    above = trees.parent[phrases]
    return {
        "node": phrases,
        "label": trees.symbol[phrases],
        "parent": np.where(above < 0, 0, trees.symbol[above]),
        "head_child": trees.symbol[heads.child[phrases]],
        "head_tag": trees.symbol[heads.tag[phrases]],
        "head_word": trees.start[heads.tag[phrases]],
    }


def outward_steps(trees: Derivations, heads: Heads, side: int) -> Events:
    """One step outward from each head child and each sibling on `side`, to `child` or to -1."""
    children = np.argsort(trees.parent, kind="stable").astype(np.int32)
    children = children[trees.parent[children] >= 0][:: 1 if side == RIGHT else -1]
    phrases = trees.parent[children]
    following = np.where(phrases[1:] == phrases[:-1], children[1:], -1)
    following = np.append(following, np.full(min(1, len(children)), -1, np.int32))
    head = heads.child[phrases]
    outward = children >= head if side == RIGHT else children <= head
    children, phrases, following = children[outward], phrases[outward], following[outward]

    events = _phrase_features(trees, heads, phrases)
    events["side"] = np.full(len(children), side, np.int8)
    events["previous"] = np.where(trees.is_head[children], NO_SIBLING, trees.symbol[children])
    if side == LEFT:
        is_last = trees.stop[children] == trees.stop[phrases]
        events["previous"][trees.is_head[children] & is_last] = BARE_HEAD
    # The phrase so far.
    start = trees.start[heads.child[phrases] if side == RIGHT else children]
    stop = trees.stop[children if side == RIGHT else phrases]
    beyond = stop - 1 - events["head_word"] if side == RIGHT else events["head_word"] - start
    events["reach"] = REACHES.take(beyond, mode="clip")
    events["brackets"] = np.sign(trees.depth[stop] - trees.depth[start]).astype(np.int8)
    events["child"] = following
    return events


def tree_events(trees: Derivations) -> Iterator[tuple[str, Events]]:
    """The events of each factor."""
    heads = Heads(trees)
    phrases = _phrase_features(trees, heads, np.flatnonzero(~heads.is_tag).astype(np.int32))
    yield "head", phrases | {"outcome": phrases["head_child"]}
    yield "coarse_head", phrases | {"outcome": phrases["head_child"]}
    length = trees.stop - trees.start
    is_unary = length[phrases["node"]] == length[heads.child[phrases["node"]]]
    yield "coarse_unary", select(phrases | {"outcome": phrases["head_child"]}, is_unary)

    steps = joined(outward_steps(trees, heads, RIGHT), outward_steps(trees, heads, LEFT))
    steps["outcome"] = np.where(steps["child"] < 0, STOP, trees.symbol[steps["child"]])
    yield "sibling", steps
    # The coarse grammar remembers one child: the head, only until its first step.
    is_first = (steps["side"] == RIGHT) & (steps["previous"] == NO_SIBLING)
    yield "coarse_sibling", steps | {"head_child": steps["head_child"] * is_first}

    # A root gets its head tag and word as a sibling does, with nothing else in the context.
    roots = np.flatnonzero(trees.parent < 0).astype(np.int32)
    steps = joined(
        select(steps, steps["child"] >= 0),
        {"node": roots, "child": roots, "head_word": roots * 0 - 1},
    )
    steps["sibling"] = trees.symbol[steps["child"]]
    steps["tag"] = trees.symbol[heads.tag[steps["child"]]]
    yield "tag", select(steps | {"outcome": steps["tag"]}, ~heads.is_tag[steps["child"]])
    yield "word", steps | {"outcome": trees.start[heads.tag[steps["child"]]]}

    tags = np.flatnonzero(heads.is_tag).astype(np.int32)
    words = {"node": tags, "tag": trees.symbol[tags], "head_word": trees.start[tags]}
    words["initial"] = np.isin(trees.start[tags], trees.start[roots]).astype(np.int32)
    yield "lexicon", words | {"outcome": trees.start[tags]}
    yield "casing", words | {"outcome": trees.casing}


def neighbour_events(trees: Derivations) -> Iterator[tuple[str, Events]]:
    """The tag on each side of each node, or 0 at a sentence's edge. They are not in P(tree)."""
    is_tag = np.ones(len(trees.parent), np.bool_)
    is_tag[trees.parent[trees.parent >= 0]] = False
    tags, roots = trees.symbol[is_tag], trees.parent < 0
    before, after = np.append(np.int32(0), tags), np.append(tags, np.int32(0))
    before[trees.start[roots]] = after[trees.stop[roots]] = 0
    yield "tag_before", {"label": trees.symbol, "outcome": before[trees.start]}
    yield "tag_after", {"label": trees.symbol, "outcome": after[trees.stop]}
    phrases, starts = trees.parent[trees.is_head], trees.start[trees.is_head]
    yield "tag_before_head", {"label": trees.symbol[phrases], "outcome": before[starts]}
