"""The pieces and features of dependency trees.

They are those of second-order parsers (McDonald and Pereira 2006; Carreras 2007), with the
inflection of both words and each word's whole set of dependents.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from hdstore.models.reranked.features import Describer, size_name
from hdstore.models.reranked.pieces import Piece, Pieces
from hdstore.trees.annotation import parse_feats
from hdstore.trees.tree import ROOT, Arc, Tree

_features = lru_cache(10_000)(parse_feats)


class ArcDecomposition(Pieces):
    """Positions count from 0, and the root's head is -1. A piece ends with its positions."""

    def add(self, tree: Tree) -> int:
        """Trees with the same arcs and UPOS are one candidate, which has the first's features."""
        arcs = tree.arcs()
        number = self._numbers.setdefault(tuple(arc[2:5] for arc in arcs), len(self.trees))
        if number == len(self.trees):
            feats = [tag.annotation.feats for tag in tree.tag_nodes()]
            self.trees.append(tree)
            self._members.append(tuple(map(self._number, _pieces(arcs, feats))))
        return number


def arc_pieces(arcs: Sequence[Arc]) -> Iterator[Piece]:
    """The pieces by which a parse is judged: its labelled arcs and its UPOS tags."""
    for at, arc in enumerate(arcs):
        yield "arc", arc.relation, arc.head_position - 1, at
        yield "tag", arc.tag, at


def _pieces(arcs: Sequence[Arc], feats: list[str | None]) -> Iterator[Piece]:
    yield from arc_pieces(arcs)
    tags, feats = [*(arc.tag for arc in arcs), ROOT], [*feats, None]
    relations = [*(arc.relation for arc in arcs), ROOT]
    heads = [arc.head_position - 1 for arc in arcs]
    dependents: list[list[int]] = [[] for _ in tags]
    for at, head in enumerate(heads):
        dependents[head].append(at)
    for at, (head, relation, tag) in enumerate(zip(heads, relations, tags, strict=False)):
        own, head_tag = dependents[at], tags[head]
        between = tags[min(head, at) + 1 : max(head, at)]
        rivals = min(between.count(head_tag), 2), min(between.count(tag), 2)
        yield "tagged_arc", relation, head_tag, tag, *map(str, rivals), head, at
        yield "inflection", relation, head_tag, feats[head], tag, feats[at], head, at
        frame = tuple(relations[one] if one != at else "*" for one in sorted([*own, at]))
        yield "frame", relation, tag, feats[at], frame, at
        for left, right in pairwise(own):
            yield "siblings", tag, relations[left], relations[right], at, left, right
        for below in own:
            is_leaf = "leaf" if not dependents[below] else ""
            yield "chain", head_tag, relation, tag, relations[below], is_leaf, head, at, below
    for at, (start, end) in enumerate(_yields(heads)):
        yield "bracket", relations[at], start, end


def _yields(heads: list[int]) -> list[tuple[int, int]]:
    """The span of each word with all that depends on it."""
    starts, ends = list(range(len(heads))), [0] * len(heads)
    for at in range(len(heads)):
        above = at
        while above >= 0:
            starts[above], ends[above] = min(starts[above], at), at + 1
            above = heads[above]
    return list(zip(starts, ends, strict=True))


class ArcDescriber(Describer):
    def __init__(self, tokens: Sequence[str]) -> None:
        super().__init__(tokens)
        self._marks_before = [0, *accumulate(not word[0].isalnum() for word in self._words)]

    def span(self, piece: Piece) -> tuple[int, int]:
        if piece[0] == "bracket":
            return super().span(piece)
        positions = [field for field in piece if isinstance(field, int) and field >= 0]
        return min(positions), max(positions) + 1

    def _arc(self, relation: str, head: int, at: int) -> list[str]:
        words, arc = self._words, f"{_side(head, at)} {relation}"
        return [
            f"word-pair {words[head]} {_side(head, at)} {words[at]}",
            f"head-word {words[head]} {arc}",
            f"head-beginning {words[head][:4]}- {arc}",
            f"head-ending -{words[head][-2:]} {arc}",
            f"dependent-word {arc} {words[at]}",
            f"dependent-beginning {arc} {words[at][:4]}-",
            f"dependent-ending {arc} -{words[at][-3:]}",
            f"shape-pair {self._shapes[head]} {arc} {self._shapes[at]}",
        ]

    def _tagged_arc(
        self, relation: str, head_tag: str, tag: str, heads: str, peers: str, head: int, at: int
    ) -> list[str]:
        """`heads` and `peers` count the words between that have the head's tag and the other's."""
        words, outlines = self._words, self._outlines
        pair = f"{head_tag} {_side(head, at)} {tag}"
        arc, distance = f"{head_tag} {_side(head, at)} {relation} {tag}", size_name(abs(head - at))
        marks = min(self._marks_before[max(head, at)] - self._marks_before[min(head, at) + 1], 2)
        return [
            f"arc {arc}",
            f"distance {arc} {distance}",
            f"tag-distance {pair} {distance}",
            f"tags-between {pair} | {heads} {peers}",
            f"arc-between {arc} | {heads}",
            f"marks-between {arc} | {marks}",
            f"head-tag {pair} | {words[at]}",
            f"dependent-tag {words[head]} | {pair}",
            f"before-head {outlines[head - 1]} | {pair}",
            f"after-head {pair} | {outlines[head + 1]}",
            f"before-dependent {outlines[at - 1]} | {pair}",
            f"after-dependent {pair} | {outlines[at + 1]}",
        ]

    def _inflection(
        self,
        relation: str,
        head_tag: str,
        head_feats: str | None,
        tag: str,
        feats: str | None,
        head: int,
        at: int,
    ) -> list[str]:
        above, own, side = _features(head_feats), _features(feats), _side(head, at)
        arc = f"{head_tag} {side} {relation}"
        return [
            *(f"head-feature {name}={value} {arc}" for name, value in above.items()),
            *(f"dependent-feature {arc} {name}={value}" for name, value in own.items()),
            *(
                f"agreement {relation} {tag} {name} {'same' if above[name] == value else 'differs'}"
                for name, value in own.items()
                if name in above
            ),
            f"government {self._words[head][:5]}- {feats}",
        ]

    def _frame(
        self, relation: str, tag: str, feats: str | None, frame: tuple[str, ...], at: int
    ) -> list[str]:
        kinds = sorted(set(frame) - {"*"})
        return [
            f"frame {tag}: {' '.join(frame)}",
            f"frame-set {relation} {tag}: {' '.join(kinds)}",
            f"frame-edges {relation} {tag}: {frame[0]} {frame[-1]}",
            f"valency {tag} {feats}: {len(frame) - 1}",
            *(f"repeated {tag}: {kind}" for kind in kinds if frame.count(kind) > 1),
        ]

    def _siblings(
        self, tag: str, first: str, second: str, head: int, left: int, right: int
    ) -> list[str]:
        pair = f"{first} {_side(head, left)}, {second} {_side(head, right)}"
        return [
            f"siblings {tag}: {pair}",
            f"sibling-left {pair} | {self._outlines[left]}",
            f"sibling-right {pair} | {self._outlines[right]}",
            f"sibling-distance {pair} | {size_name(right - left)}",
        ]

    def _chain(
        self,
        head_tag: str,
        relation: str,
        tag: str,
        lower: str,
        is_leaf: str,
        head: int,
        at: int,
        below: int,
    ) -> list[str]:
        """A dependent with none of its own is often a function word, such as a preposition."""
        words, arc = self._words, f"{_side(head, at)} {relation}"
        features = [f"grandchild {head_tag} {arc} {tag} {_side(at, below)} {lower}"]
        if is_leaf:
            features += [
                f"attachment {words[head]} {_side(head, at)} {words[below]}",
                f"attachment-tag {head_tag} {arc} {words[below]}",
                f"attachment-object {head_tag} {arc} {words[below]} {words[at]}",
                f"attachment-distance {arc} {words[below]} {size_name(abs(head - at))}",
            ]
        return features


def _side(head: int, dependent: int) -> str:
    return "left" if dependent < head else "right"
