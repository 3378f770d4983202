"""The events that generate a dependency tree, and those that are evidence for one.

Given its word, tag and relation, a head generates the dependents on each side of it, outward until
STOP, and the two sides know nothing of each other (Eisner 1996, model C). A dependent gets its
relation, UPOS, whole tag and word in turn.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.events import (
    LEFT,
    NO_SIBLING,
    RIGHT,
    STOP,
    Derivations,
    Events,
    Heads,
    joined,
    outward_steps,
    select,
)
from hdstore.models.markov.levels import Integers

MOST_PUNCTUATION = 2
MOST_DIFFERING = 3


def punctuation_counts(words: Iterable[str]) -> Integers:
    """How many words with no letter or digit stand before each word, and before the end."""
    marks = (not word.isalnum() and not any(map(str.isalnum, word)) for word in words)
    return np.array([0, *marks]).cumsum(dtype=np.int32)


def dependency_events(trees: Derivations, tags: TagSet) -> Iterator[tuple[str, Events]]:
    """The events of each factor."""
    heads = Heads(trees)
    leaves = np.flatnonzero(heads.is_tag).astype(np.int32)
    is_first = np.zeros(len(leaves) + 1, np.bool_)  # in its sentence; the end counts as one
    is_first[[*trees.start[trees.parent < 0], -1]] = True

    steps = joined(*(_steps(trees, heads, tags, is_first, side) for side in (RIGHT, LEFT)))
    for factor in ("sibling", "valency", "coarse_step"):
        yield factor, steps
    for factor in ("next_word", "edge_word"):
        yield factor, steps | {"head_word": steps[factor]}
    yield "coarse_label", select(steps | {"outcome": steps["label"]}, steps["child"] < 0)

    # A root gets its tag and word as a dependent does, with nothing but TOP in the context.
    roots = np.flatnonzero((trees.parent >= 0) & (trees.parent[trees.parent] < 0)).astype(np.int32)
    tops = {"node": trees.parent[roots], "child": roots, "head_word": roots * 0 - 1}
    arcs = joined(select(steps, steps["child"] >= 0), tops)
    relation, is_root = trees.symbol[arcs["child"]], arcs["head_word"] < 0
    dependent = trees.start[heads.tag[arcs["child"]]]
    arcs["sibling"] = np.where(is_root, trees.symbol[arcs["node"]], relation)
    arcs["tag"] = trees.symbol[leaves[dependent]]
    arcs["upos"] = tags.upos[arcs["tag"]]
    yield "upos", arcs | {"outcome": arcs["upos"]}
    yield "tag", arcs | {"outcome": arcs["tag"]}
    yield "word", arcs | {"outcome": dependent}
    own = {"label": arcs["sibling"], "head_tag": arcs["tag"], "head_word": dependent}
    top = select(arcs | own | {"outcome": relation}, is_root)
    yield "head", {name: top[name] for name in ("node", "parent", "outcome", *own)}

    yield "relation", arcs | {"head_word": dependent, "outcome": relation}
    yield "coarse_upos", arcs | {"sibling": relation, "outcome": arcs["upos"]}
    arcs = select(arcs, ~is_root)
    ours, theirs = tags.features[arcs["head_tag"]], tags.features[arcs["tag"]]
    differing = ((ours != theirs) & (ours > 0) & (theirs > 0)).sum(axis=1)
    yield "agreement", arcs | {"outcome": np.minimum(differing, MOST_DIFFERING)}
    yield "marker", _markers(arcs, dependent[~is_root], tags, len(trees.parent))

    tag = trees.symbol[leaves]
    position = np.arange(len(leaves), dtype=np.int32)
    words = {"node": leaves, "tag": tag, "upos": tags.upos[tag], "head_word": position}
    words["initial"] = is_first[:-1].astype(np.int8)
    yield "lexicon", words | {"outcome": position}
    yield "casing", words | {"outcome": trees.casing}
    yield from _tagger_events(tag, tags, is_first)


def _steps(
    trees: Derivations, heads: Heads, tags: TagSet, is_first: NDArray[np.bool_], side: int
) -> Events:
    """As for phrases, but with conditions that look at this side of the head alone."""
    steps = outward_steps(trees, heads, side)
    steps = select(steps, trees.parent[steps["node"]] >= 0)  # TOP takes none
    head, inner = steps["head_word"], np.roll(steps["child"], 1)  # the dependent before, or -1
    edge = np.where(inner < 0, head, trees.stop[inner] - 1 if side == RIGHT else trees.start[inner])
    start, stop = (head, edge + 1) if side == RIGHT else (edge, head + 1)
    previous = np.where(inner < 0, NO_SIBLING, trees.symbol[inner])
    punctuation = punctuation_counts(trees.words)
    beyond = (
        np.where(is_first[stop], -1, stop)
        if side == RIGHT
        else np.where(is_first[start], -1, start - 1)
    )
    return steps | {
        "parent": np.zeros(len(head), np.int8),
        "head_child": tags.upos[steps["head_tag"]],
        "previous": previous,
        "earlier": np.where(inner < 0, NO_SIBLING, np.roll(previous, 1)),
        "brackets": np.sign(trees.depth[stop] - trees.depth[start]),
        "punctuation": np.minimum(punctuation[stop] - punctuation[start], MOST_PUNCTUATION),
        "next_word": beyond,
        "edge_word": edge,
        "outcome": np.where(steps["child"] < 0, STOP, trees.symbol[steps["child"]]),
    }


def _markers(arcs: Events, dependents: Integers, tags: TagSet, nodes: int) -> Events:
    """Each arc whose dependent has a marker, with the nearest on each side as its outcome."""
    marking = np.flatnonzero(tags.is_marker[arcs["sibling"]])
    _, nearest = np.unique(arcs["node"][marking] * 4 + arcs["side"][marking], return_index=True)
    marking = marking[nearest]
    arc_into = np.full(nodes, -1)
    arc_into[arcs["child"]] = np.arange(len(dependents))
    marked = arc_into[arcs["node"][marking]]
    return select(arcs, marked[marked >= 0]) | {"outcome": dependents[marking[marked >= 0]]}


def _tagger_events(
    tag: Integers, tags: TagSet, is_first: NDArray[np.bool_]
) -> Iterator[tuple[str, Events]]:
    """Each word, and each sentence's end, given the two tags and the word before it."""
    ends = np.flatnonzero(is_first)[1:]
    word = np.insert(np.arange(len(tag)), ends, -1)
    tag = np.insert(tag, ends, STOP)
    before = np.roll(tag, 1)
    events = {
        "head_word": np.roll(word, 1),
        "head_tag": before,
        "head_child": tags.upos[before],
        "previous": np.where(before == STOP, STOP, tags.upos[np.roll(tag, 2)]),
        "upos": tags.upos[tag],
        "tag": tag,
    }
    yield "tagger_upos", events | {"outcome": events["upos"]}
    yield "tagger_tag", select(events | {"outcome": tag}, word >= 0)
    yield "tagger_word", select(events | {"outcome": word}, word >= 0)
