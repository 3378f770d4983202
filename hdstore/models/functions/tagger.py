"""Gives each phrase its likeliest function tags, after Blaheta and Charniak (2000).

P(function | label, place) is the trunk. Each branch is a chain of richer contexts that backs off
to it, and multiplies it by (the branch's p / the trunk's) ** `_POWER`. That is naive Bayes,
damped because the branches are not independent.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache

from hdstore.errors import StoreError
from hdstore.parser.results import ParseResult
from hdstore.store.corpus import rule_text
from hdstore.text.words import normalize
from hdstore.trees.annotation import Annotation
from hdstore.trees.heads import HeadedNode, HeadFinder, headed_nodes
from hdstore.trees.tree import AnnotatedTree, Tree

_POWER = 0.55
_SURE = 0.995  # where the trunk gives one function this much, the branches are not asked

# The role of a word, and the levels that add other facts to it.
_BRANCHES = (
    ("", ("place left right",)),
    ("head", ("", "place", "object", "place object")),
    ("head", ("place rule",)),
    ("governor", ("place", "place head")),
    ("object", ("place",)),
    ("previous", ("place",)),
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
        label = facts["label"]
        seen = self._places.get((label, "place", facts["place"]), ())
        trunk = _smoothed(seen, {"": 1.0})
        scores = dict(trunk)
        if max(trunk.values()) < _SURE:
            for role, levels in _BRANCHES:
                if role and not facts[role]:
                    continue
                contexts = self._with_word(role, facts[role], label) if role else self._places
                p = trunk
                for level in levels:
                    context = " ".join(facts[name] for name in level.split())
                    p = _smoothed(contexts.get((label, level, context), ()), p)
                for function, usual in trunk.items():
                    scores[function] *= (p[function] / usual) ** _POWER if usual else 0
        return max(scores, key=scores.__getitem__)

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
    """As the views `function_events` and `function_word_counts` have them."""

    def head_word(headed: HeadedNode) -> str:
        return words[headed.head_position] if headed.head_word else ""

    parent, head = nodes[node.parent], nodes[node.head_child]
    beyond_head = node.slot - nodes[parent.head_child].slot
    siblings = ["", *(nodes[child].label for child in parent.children), ""]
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
        "previous": words[node.start - 1] if node.start else "",
    }
