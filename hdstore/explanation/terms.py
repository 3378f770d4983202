"""A tree's factors as a textbook writes them: p1 for a rule, p2 for a dependent, ptop at the top.

A model may take several steps for one of these, as when it makes a rule one child at a time. A term
is the product of those steps.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hdstore.parser.results import Factor, Part, log_product
from hdstore.trees.drawing.arcs import dependency_arcs
from hdstore.trees.heads import HeadedNode, HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

_ORDER = {"ptop": 0, "p1": 1, "p2": 2, None: 3}


@dataclass(frozen=True)
class Term:
    event: str
    factors: tuple[Factor, ...]

    @property
    def part(self) -> Part | None:
        return self.factors[0].part

    @property
    def position(self) -> int | None:
        return self.factors[0].position

    @property
    def logprob(self) -> float:
        return log_product(self.factors)


@dataclass(frozen=True)
class Phrase:
    """A node of the tree, with the terms that it chooses."""

    name: str  # its label, with its head word if the model has heads: "VP[saw]"
    rule: str
    span: tuple[int, int]
    terms: tuple[Term, ...]

    @property
    def factors(self) -> list[Factor]:
        return [factor for term in self.terms for factor in term.factors]


def phrases(tree: Tree, factors: Sequence[Factor], finder: HeadFinder | None) -> tuple[Phrase, ...]:
    """One for each node, in preorder. Each factor is in one term."""
    nodes = headed_nodes(tree, finder or (lambda label, children: 0))
    wording = (
        _DependencyWording(tree, nodes) if dependency_arcs(tree, finder) else _Wording(tree, nodes)
    )
    groups: list[defaultdict[object, list[Factor]]] = [defaultdict(list) for _ in nodes]
    for place, (factor, owner) in enumerate(zip(factors, _owners(factors, nodes), strict=True)):
        groups[owner][(factor.part, factor.position) if factor.step else place].append(factor)
    has_heads = finder is not None and any(factor.part for factor in factors)
    found = []
    for index, node in enumerate(nodes):
        terms = [
            Term(wording.event(index, steps[0]), tuple(steps)) for steps in groups[index].values()
        ]
        terms.sort(key=lambda term: (_ORDER[term.part], term.position or 0))
        name = f"{node.label}[{node.head_word or 'ε'}]" if has_heads else node.label
        found.append(Phrase(name, wording.rules[index], (node.start, node.stop), tuple(terms)))
    return tuple(found)


def _owners(factors: Sequence[Factor], nodes: Sequence[HeadedNode]) -> Iterator[int]:
    """The node of each factor. If its model does not say, it is one over the same words."""
    over = defaultdict(list)
    for index, node in enumerate(nodes):
        over[node.start, node.stop].append(index)
    taken = set()
    for factor in factors:
        owner = factor.node
        if owner is None or owner >= len(nodes):
            chain = over[factor.span] or [_lowest_over(factor.span, nodes)]
            named = [at for at in chain if factor.event.startswith(f"{nodes[at].label} ->")]
            free = [at for at in named or chain if at not in taken]
            owner = free[0] if free else (named or chain)[-1]
            taken.add(owner)
        yield owner


def _lowest_over(span: tuple[int, int], nodes: Sequence[HeadedNode]) -> int:
    covering = (
        at for at, node in enumerate(nodes) if node.start <= span[0] <= span[1] <= node.stop
    )
    return max(covering, default=0)


class _Wording:
    """Says what the steps of a term choose between them."""

    def __init__(self, tree: Tree, nodes: Sequence[HeadedNode]) -> None:
        self._nodes, self._words, self._tags = nodes, tree.words(), tree.tags()
        self.rules = [
            " ".join(
                [node.label, "->", *(getattr(one, "label", str(one)) for one in node.children)]
            )
            for node in tree.walk()
            if isinstance(node, Tree)
        ]

    def event(self, index: int, factor: Factor) -> str:
        if factor.step is None or factor.position is None:
            return factor.event
        if factor.part == "p1":
            return self._expansion(index)
        node, position = self._nodes[index], factor.position
        word = f"{self._words[position]}/{self._tags[position]}"
        if factor.part == "ptop":
            return f"{word} heads the sentence"
        children = (self._nodes[child] for child in node.children)
        label = next(child.label for child in children if position < child.stop)
        return self._dependent(word, label, node)

    def _expansion(self, index: int) -> str:
        node = self._nodes[index]
        return f"{self.rules[index]} | {node.label}, {node.head_word}"

    def _dependent(self, word: str, label: str, parent: HeadedNode) -> str:
        return f"{word} | {label} under {parent.label}, {parent.head_word}"


class _DependencyWording(_Wording):
    """A word's phrase is labelled with its relation, and its other children are its dependents."""

    def _expansion(self, index: int) -> str:
        node = self._nodes[index]
        if index == 0:
            return "the sentence has one root" if len(node.children) == 1 else self.rules[0]
        sides = defaultdict(list)
        for child in node.children:
            if child != node.head_child:
                side = "before" if child < node.head_child else "after"
                sides[side].append(self._nodes[child].label)
        dependents = " and ".join(f"{', '.join(them)} {side} it" for side, them in sides.items())
        return f'"{node.head_word}" ({node.label}) has {dependents or "no dependents"}'

    def _dependent(self, word: str, label: str, parent: HeadedNode) -> str:
        return f'{word} is the {label} of "{parent.head_word}" ({parent.label})'
