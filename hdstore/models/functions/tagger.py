"""Gives each phrase its likeliest function tags, after Blaheta and Charniak (2000).

P(function | label, place) is the trunk. A branch smooths richer contexts toward what it grows from,
and multiplies the score by (its own p / that p) ** power. That is tree-augmented naive Bayes,
damped because the branches are not independent.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from hdstore.errors import StoreError
from hdstore.parser.results import ParseResult
from hdstore.store.corpus import rule_text
from hdstore.text.words import normalize
from hdstore.trees.annotation import Annotation
from hdstore.trees.heads import HeadedNode, HeadFinder, headed_nodes
from hdstore.trees.tree import AnnotatedTree, Tree

_SURE = 0.995  # where the trunk gives one function this much, the branches are not asked


class _Branch(NamedTuple):
    role: str  # of the word that its contexts hold, or ''
    levels: tuple[str, ...]  # the other facts of each context, which backs off to the one before
    branches: "tuple[_Branch, ...]" = ()
    power: float = 0.6


_BRANCHES = (
    _Branch("", ("place left right",)),
    _Branch("object", ("place",)),
    _Branch("governor", ("place",), (_Branch("governor", ("place grandparent",)),)),
    _Branch(
        "head",
        ("place",),
        (
            _Branch("head", ("object", "place object")),
            _Branch("head", ("place governor",)),
            _Branch("head", ("place rule",)),
            _Branch("head", ("place last",)),
        ),
        power=0.9,
    ),
)
_SHARES = "SELECT label, level, context, function, share, weight FROM function_shares WHERE"

Distribution = dict[str, float]
Contexts = dict[tuple[str, str, str], list[tuple[str, float, float]]]


class FunctionTagger:
    def __init__(self, connection: sqlite3.Connection, finder: HeadFinder) -> None:
        self._connection = connection
        self._finder = finder
        self._with_word = lru_cache(20_000)(self._read_word)

    def has_functions(self) -> bool:
        return any(function for rows in self._places.values() for function, _, _ in rows)

    def tag_result(self, result: ParseResult) -> ParseResult:
        parses = tuple(replace(parse, tree=self.tag(parse.tree)) for parse in result.parses)
        return replace(result, parses=parses)

    def tag(self, tree: Tree) -> Tree:
        """Each function joins its label, and is also the node's `function`."""
        nodes = headed_nodes(tree, self._finder)
        words = [normalize(word).lower() for word in tree.words()]
        built = [node for node in tree.walk() if isinstance(node, Tree)]
        for index, node in reversed(list(enumerate(nodes))):
            if node.children:
                function = self._likeliest(_facts(nodes, node, words)) if index else ""
                built[index] = AnnotatedTree(
                    f"{node.label}-{function}" if function else node.label,
                    tuple(built[child] for child in node.children),
                    # Head rules do not know the new labels, so the heads are marked.
                    Annotation(function or None, head=node.children.index(node.head_child)),
                )
        return built[0]

    def _likeliest(self, facts: dict[str, str]) -> str:
        seen = self._places.get((facts["label"], "place", facts["place"]), ())
        trunk = _smoothed(seen, {"": 1.0})
        scores = dict(trunk)
        pending = [(branch, trunk) for branch in _BRANCHES if max(trunk.values()) < _SURE]
        while pending:
            branch, before = pending.pop()
            p = self._along(branch, facts, before)
            for function in scores:
                scores[function] *= (p[function] / (before[function] or 1)) ** branch.power
            pending += [(further, p) for further in branch.branches]
        return max(scores, key=scores.__getitem__)

    def _along(self, branch: _Branch, facts: dict[str, str], p: Distribution) -> Distribution:
        role, label = branch.role, facts["label"]
        if role and not facts[role]:
            return p
        contexts = self._with_word(role, facts[role], label) if role else self._places
        for level in branch.levels:
            context = " ".join(facts[name] for name in level.split())
            p = _smoothed(contexts.get((label, level, context), ()), p)
        return p

    @cached_property
    def _places(self) -> Contexts:
        return self._read("role = ''")

    def _read_word(self, role: str, word: str, label: str) -> Contexts:
        return self._read("role = ? AND word = ? AND label = ?", role, word, label)

    def _read(self, condition: str, *values: str) -> Contexts:
        contexts: Contexts = defaultdict(list)
        rows = self._connection.execute(f"{_SHARES} {condition}", values)
        for label, level, context, function, share, weight in rows:
            if share is None or weight is None:
                raise StoreError("the view function_shares has a NULL; give it a number there")
            contexts[label, level, context].append((function, share, weight))
        return contexts


def _smoothed(rows: Iterable[tuple[str, float, float]], before: Distribution) -> Distribution:
    p = before
    for function, share, weight in rows:
        if p is before:
            p = {other: weight * value for other, value in before.items()}
        p[function] = p.get(function, 0.0) + share
    return p


def _facts(nodes: list[HeadedNode], node: HeadedNode, words: list[str]) -> dict[str, str]:
    """As the view `function_events` has them, and the labels on either side."""

    def head_word(headed: HeadedNode) -> str:
        return words[headed.head_position] if headed.head_word else ""

    parent, head = nodes[node.parent], nodes[node.head_child]
    beyond_head = node.slot - nodes[parent.head_child].slot
    siblings = ["", *(nodes[child].label for child in parent.children), ""]
    last = node
    while last.children:
        last = nodes[last.children[-1]]
    has_object = not head.children and head.slot < len(node.children)
    return {
        "label": node.label,
        "place": f"{parent.label} {'<=>'[1 + max(-1, min(1, beyond_head))]}",
        "left": siblings[node.slot - 1],
        "right": siblings[node.slot + 1],
        "rule": rule_text(node.label, (nodes[child].label for child in node.children)),
        "head": head_word(node),
        "governor": head_word(parent) if beyond_head else "",
        "object": head_word(nodes[node.children[head.slot]]) if has_object else "",
        "grandparent": head_word(nodes[parent.parent]) if parent.parent >= 0 else "",
        "last": head_word(last),
    }
