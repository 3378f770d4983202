"""All that a treebank says beyond a tree's labels and words, whatever its format."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from hdstore.trees.tree import Tree


class Annotation(NamedTuple):
    """What is said of one node."""

    function: str | None = None  # function tags or an edge label: SBJ, LOC-PRD, SB
    coindex: int | None = None  # the 1 of NP-1, by which an empty element refers to it
    head: int | None = None  # which child is marked as the head, from 0
    lemma: str | None = None
    xpos: str | None = None  # the treebank's own tag, beside a universal one
    feats: str | None = None  # as CoNLL-U writes them: Case=Nom|Number=Sing
    governor: int | None = None  # a word's head position, where the tree's shape may not show it


NO_ANNOTATION = Annotation()


class EmptyElement(NamedTuple):
    """A trace or null element. It is no part of the tree that the models count."""

    position: int  # the number of words before it
    kind: str  # *T*, 0, *pro*
    coindex: int | None
    label: str  # of the phrase over it
    function: str | None = None  # of that phrase


class Multiword(NamedTuple):
    """One written token that stands for several words, as `du` does for `de le`."""

    first: int  # positions count from 1
    last: int
    form: str
    space_after: bool = True


class Sentence(NamedTuple):
    """What every reader yields."""

    tree: Tree  # as the models count it: cleaned, continuous and under TOP, with its annotations
    name: str | None = None
    text: str | None = None  # before it was split into words
    metadata: Mapping[str, str | None] | None = None  # the file's comments on it
    empty_elements: Sequence[EmptyElement] = ()
    multiwords: Sequence[Multiword] = ()
    no_space_after: Collection[int] = ()  # positions of words


def parse_feats(feats: str | None) -> dict[str, str]:
    """`Case=Nom|sg` as `{"Case": "Nom", "2": "sg"}`: a value with no name goes by its place."""
    return _parsed_feats(feats).copy()


@lru_cache(maxsize=10_000)
def _parsed_feats(feats: str | None) -> dict[str, str]:
    features: dict[str, str] = {}
    for place, feature in enumerate((feats or "").split("|"), start=1):
        name, equals, value = feature.partition("=")
        if not (name and equals):
            name, value = str(place), feature
        if feature not in ("", "_"):
            features[name] = f"{features[name]},{value}" if name in features else value
    return features


def format_feats(features: Mapping[str, str]) -> str | None:
    """The inverse of `parse_feats`."""
    parts = (
        value if name == str(place) else f"{name}={value}"
        for place, (name, value) in enumerate(features.items(), start=1)
    )
    return "|".join(part.replace("|", ",") for part in parts) or None
