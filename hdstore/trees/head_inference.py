"""Guesses head rules from a treebank, for a language or a tag set that has none.

A head is the child that its phrase cannot do without. So, for each label, take the kind of child
that most of its phrases have, then the kind that most of the others have, and so on. Heads that
the treebank marks count for far more than a child's mere presence.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from hdstore.trees.heads import is_punctuation
from hdstore.trees.tree import Tree

_HEADER = """\
# Head rules guessed from a treebank. Check them, and mend what is wrong.
# LABEL DIRECTION CHILD...; a label's lines are tried in order.
"""
_MOST_LINES = 12  # for one label

# How much more, or less, a child counts
_MARKED = 20.0  # if the treebank marks it as the head
_REPEATED = 0.5  # if the phrase has several of its kind, as it has of adjuncts
_TAG = 1.25  # if it is a tag
_NAMESAKE = 1.5  # if it starts with its parent's letter, as N does under NP


class _Expansion(NamedTuple):
    children: tuple[str, ...]
    head: int | None  # as marked


class _Treebank:
    def __init__(self, trees: Iterable[Tree]) -> None:
        self.expansions: dict[str, Counter[_Expansion]] = defaultdict(Counter)
        as_tag: Counter[str] = Counter()
        over_letters: Counter[str] = Counter()
        for tree in trees:
            for node in tree.walk():
                if isinstance(node, str) or not node.children:
                    continue
                if node.is_tag:
                    as_tag[node.label] += 1
                    over_letters[node.label] += any(map(str.isalnum, str(node.children[0])))
                else:
                    labels = tuple(one.label for one in node.children if isinstance(one, Tree))
                    self.expansions[node.label][_Expansion(labels, node.annotation.head)] += 1
        as_phrase = {label: seen.total() for label, seen in self.expansions.items()}
        self.tags = {tag for tag, n in as_tag.items() if n > as_phrase.get(tag, 0)}
        self.punctuation = {
            tag for tag in self.tags if is_punctuation(tag) or 2 * over_letters[tag] < as_tag[tag]
        }

    def kind(self, label: str) -> tuple[str, bool]:
        """Tags that start alike, such as VBD and VBZ, are of one kind."""
        return (label[:2], True) if label in self.tags else (label, False)


def infer_head_rules(trees: Iterable[Tree]) -> str:
    """The text of a file of head rules. Any label that has no line is headed from the left."""
    treebank = _Treebank(trees)
    lines = [
        line
        for label, expansions in sorted(treebank.expansions.items())
        if not label.startswith("#") and label != "*"
        for line in _lines(treebank, label, expansions)
    ]
    return "\n".join([_HEADER, *lines, "* left", ""])


def _lines(treebank: _Treebank, label: str, unheaded: Counter[_Expansion]) -> Iterable[str]:
    for _ in range(_MOST_LINES):
        scores = _scores(treebank, label, unheaded)
        if not scores:
            return
        best = max(sorted(scores), key=scores.__getitem__)
        children = {child for one in unheaded for child in one.children} - treebank.punctuation
        heads = {child for child in children if treebank.kind(child) == best}
        headed = Counter({one: n for one, n in unheaded.items() if heads & set(one.children)})
        unheaded = unheaded - headed
        direction = _direction(treebank, heads, headed) + ("-any" if len(heads) > 1 else "")
        yield f"{label:7} {direction:9} {' '.join(sorted(heads))}"


def _scores(
    treebank: _Treebank, label: str, expansions: Counter[_Expansion]
) -> dict[tuple[str, bool], float]:
    scores: dict[tuple[str, bool], float] = defaultdict(float)
    for (children, head), n in expansions.items():
        kinds = Counter(treebank.kind(one) for one in children if one not in treebank.punctuation)
        for kind, times in kinds.items():
            name, is_tag = kind
            is_namesake = name[0].lower() == label[0].lower() and (is_tag or name != label)
            weight = (_TAG if is_tag else 1) * (_NAMESAKE if is_namesake else 1)
            if head is not None and treebank.kind(children[head]) == kind:
                weight = _MARKED
            scores[kind] += n * weight * (_REPEATED if times > 1 else 1)
    return scores


def _direction(treebank: _Treebank, heads: set[str], expansions: Counter[_Expansion]) -> str:
    """Among several of its kind, a head is taken to stand away from its phrasal sisters."""
    rightward = 0.0
    for (children, head), n in expansions.items():
        places = [place for place, child in enumerate(children) if child in heads]
        if head is not None:
            rightward += n * _MARKED * ((head == places[-1]) - (head == places[0]))
        for place, child in enumerate(children):
            if child not in treebank.tags:
                rightward += n * ((place < places[0]) - (place > places[-1]))
    return "right" if rightward > 0 else "left"
