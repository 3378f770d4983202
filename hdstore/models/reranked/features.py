"""The reranker's features. Each is readable text: its kind, a space, and what it says."""

import re
from bisect import bisect_left
from collections.abc import Sequence

from hdstore.models.reranked.pieces import Node, Piece
from hdstore.text.words import normalize

_SIZES = (1, 2, 3, 4, 6, 9, 14, 22)
_SIZE_NAMES = ("1", "2", "3", "4", "5-6", "7-9", "10-14", "15-22", "23+")
_PLACES = ("inner", "first", "last", "only")
_RUNS = re.compile(r"(.)\1+")
_SHORT_WORD = 3  # letters; such words, mostly function words and marks, are their own outline


def size_name(words: int) -> str:
    return _SIZE_NAMES[bisect_left(_SIZES, words)]


def _shape(word: str) -> str:
    """'Pax6' is 'Aa0'."""
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in word
    )
    return _RUNS.sub(r"\1", "".join(kinds))[:4]


def _outline(word: str) -> str:
    """A word's rough kind, with no regard to its tag: 'the', '-ed', '0'."""
    if word.isalpha() and word[1:] == word[1:].lower():
        return word.lower() if len(word) <= _SHORT_WORD else "-" + word[-2:]
    return _shape(word)


class Describer:
    """Describes the pieces of one sentence's trees, each kind by the method of its name."""

    def __init__(self, tokens: Sequence[str]) -> None:
        spelled = [normalize(token) for token in tokens]
        # The last entries stand for both what is before the first word and what is after the last.
        self._words = [word.lower() for word in spelled] + ["<edge>"]
        self._outlines = [*map(_outline, spelled), "<edge>"]
        self._shapes = [*map(_shape, spelled), "<edge>"]

    def describe(self, piece: Piece) -> list[str]:
        features: list[str] = getattr(self, f"_{piece[0]}")(*piece[1:])
        return features

    def span(self, piece: Piece) -> tuple[int, int]:
        """The words that a piece is about."""
        match piece:
            case ("tag" | "leaf", *_, at):
                return at, at + 1
            case ("seam", *_, at):
                return at - 1, at + 1
            case ("dependency", *_, head, _, dependent, _, governed):
                return min(head, dependent), max(head, dependent, governed) + 1
            case ("conjuncts", _, left, right):
                return left.start, right.end
        return piece[-2], piece[-1]

    def _tag(self, tag: str, at: int) -> list[str]:
        words, outlines = self._words, self._outlines
        return [
            f"tag {tag} {words[at]}",
            f"tag-ending {tag} {self._shapes[at]} {words[at][-3:]}",
            f"tag-after {words[at - 1]} {tag}",
            f"tag-before {tag} {words[at + 1]}",
            f"tag-between {outlines[at - 1]} {tag} {outlines[at + 1]}",
        ]

    def _leaf(self, parent: str, tag: str, at: int) -> list[str]:
        return [f"word-in {parent} {tag} {self._words[at]}"]

    def _bracket(self, label: str, start: int, end: int) -> list[str]:
        words, outlines, size = self._words, self._outlines, size_name(end - start)
        before, first, last, after = (outlines[at] for at in (start - 1, start, end - 1, end))
        follower = "a word" if words[end][0].isalnum() else words[end]
        features = [
            f"weight {label} of {size} before {follower}",
            f"word-before {words[start - 1]} [{label}",
            f"first-word [{label} {words[start]}",
            f"last-word {words[end - 1]} {label}]",
            f"word-after {label}] {words[end]}",
            f"left-edge {before} [{label} {first}",
            f"right-edge {last} {label}] {after}",
            f"outer-edges {before} [{label}] {after}",
            f"inner-edges [{label} {first} {last}]",
        ]
        if end - start <= 3:
            features.append(f"phrase {label} {' '.join(words[start:end])}")
        if end - start <= 5:
            shapes = " ".join(self._shapes[start:end])
            features.append(f"shapes [{label} {shapes}] {self._shapes[end]}")
        return features

    def _rule(
        self, label: str, children: tuple[str, ...], head: int, tag: str, start: int, end: int
    ) -> list[str]:
        rule = f"{label} -> {' '.join(children)}"
        return [
            f"rule {rule}",
            f"rule-head {rule} | {self._words[head]}",
            f"rule-weight {rule} | {tag} {size_name(end - start)}",
            f"rule-after {self._outlines[start - 1]} | {rule}",
            f"rule-before {rule} | {self._outlines[end]}",
        ]

    def _child(
        self, parent: str, place: int, label: str, children: tuple[str, ...], start: int, end: int
    ) -> list[str]:
        where = f"{_PLACES[place]} in {parent}"
        return [
            f"grandparent {label} -> {' '.join(children)} | {where}",
            f"child-weight {label} of {size_name(end - start)} | {where}",
            f"child-opens {label} {self._words[start]} | {where}",
        ]

    def _seam(self, parent: str, left: str, right: str, at: int) -> list[str]:
        seam = f"{parent}: {left} {right}"
        return [
            f"seam-left {seam} | {self._words[at - 1]}",
            f"seam-right {seam} | {self._words[at]}",
            f"seam {seam} | {self._outlines[at - 1]} {self._outlines[at]}",
        ]

    def _dependency(
        self,
        parent: str,
        head_label: str,
        label: str,
        head: int,
        head_tag: str,
        dependent: int,
        tag: str,
        governed: int,
    ) -> list[str]:
        words, side = self._words, "left" if dependent < head else "right"
        frame = f"{parent}: {head_label} {side} {label}"
        features = [
            f"word-pair {words[head]} {side} {words[dependent]}",
            f"head-word {frame} | {words[head]} {tag}",
            f"dependent-word {frame} | {head_tag} {words[dependent]}",
            f"distance {frame} | {head_tag} {tag} {size_name(abs(head - dependent))}",
        ]
        if governed >= 0:
            link = words[dependent]
            features += [
                f"attachment {parent} {words[head]} {link} {words[governed]}",
                f"attachment-object {parent} {link} {words[governed]}",
                f"attachment-ending {parent} -{words[head][-4:]} {link}",
                f"attachment-distance {parent} {link} {size_name(abs(head - dependent))}",
            ]
        return features

    def _conjuncts(self, parent: str, left: Node, right: Node) -> list[str]:
        words, shapes = self._words, self._shapes
        gap = (right.end - right.start) - (left.end - left.start)
        balance = (
            "equal" if not gap else f"{'right' if gap > 0 else 'left'} by {size_name(abs(gap))}"
        )
        first, second = words[left.head], words[right.head]
        likenesses = {
            "label": left.label == right.label,
            "children": left.children == right.children,
            "head tag": left.head_tag == right.head_tag,
            "head word": first == second,
            "head shape": shapes[left.head] == shapes[right.head],
            "head beginning": first[:3] == second[:3],
            "head ending": first[-3:] == second[-3:],
            "first word": words[left.start] == words[right.start],
            "first shape": shapes[left.start] == shapes[right.start],
            "last word": words[left.end - 1] == words[right.end - 1],
            "shapes": shapes[left.start : left.end] == shapes[right.start : right.end],
        }
        kind = "phrases" if left.children else "words"
        shared = set(words[left.start : left.end]) & set(words[right.start : right.end])
        return [
            f"conjunct-weights {parent}: {balance}",
            f"conjunct-overlap {parent}: {min(len(shared), 4)} words",
            f"conjunct-heads {' '.join(sorted([first, second]))}",
            *(
                f"parallel {parent} of {kind}: same {way}"
                for way, same in likenesses.items()
                if same
            ),
        ]
