"""The brackets of a tree that PARSEVAL scores, by the rules of evalb's COLLINS.prm."""

from collections import Counter
from collections.abc import Sequence

from hdstore.trees.tree import ROOT, Tree

PUNCTUATION_TAGS = frozenset({",", ":", "``", "''", "."})
SAME_LABEL = {"PRT": "ADVP"}

# A label, and a start and a stop that count scored words only.
Bracket = tuple[str, int, int]


def tagged_words(tree: Tree) -> list[tuple[str, str]]:
    """Each word with its tag. A word that stands among other children has the tag ''."""
    found: list[tuple[str, str]] = []
    pending: list[Tree | str] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            found.append((node, ""))
        elif node.is_tag:
            found.append((str(node.children[0]), node.label))
        else:
            pending.extend(reversed(node.children))
    return found


def scored_words(tree: Tree) -> list[bool]:
    """For each word, whether its tag says that it is not punctuation."""
    return [tag not in PUNCTUATION_TAGS for _, tag in tagged_words(tree)]


def scored_brackets(tree: Tree, scored: Sequence[bool] | None = None) -> Counter[Bracket]:
    """The tree's phrases, but for TOP and those over nothing or only punctuation.

    For a parse, `scored` should be `scored_words(gold)`, so that both trees are measured alike.
    The brackets that two trees share are then `(gold_brackets & test_brackets).total()`.
    """
    is_scored = iter(scored_words(tree) if scored is None else scored)
    found: list[Bracket] = []
    position = 0
    pending: list[Tree | str | tuple[str, int]] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, tuple):
            label, start = node
            if start < position and label != ROOT:
                found.append((SAME_LABEL.get(label, label), start, position))
        elif isinstance(node, str) or node.is_tag:
            position += next(is_scored)
        else:
            pending.append((node.label, position))
            pending.extend(reversed(node.children))
    return Counter(found)


def crossing_brackets(gold: Counter[Bracket], test: Counter[Bracket]) -> int:
    """How many test brackets overlap a gold one without either holding the other."""
    gold_spans = {(start, stop) for _, start, stop in gold if stop - start > 1}
    return sum(
        times
        for (_, start, stop), times in test.items()
        if (start, stop) not in gold_spans
        and any(
            left < start < right < stop or start < left < stop < right for left, right in gold_spans
        )
    )
