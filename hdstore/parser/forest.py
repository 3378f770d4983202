"""The packed forest: every parse of a sentence, with shared parts kept once.

It is a hypergraph (Klein and Manning 2001): a node is something that was found, and an edge is one
way to build it from other nodes. All weights are logarithms. The Viterbi, inside and outside scores
(Baker 1979; Goodman 1999) are:

    best(node)    = max over its edges of  weight · ∏ best(child)
    inside(node)  = sum over its edges of  weight · ∏ inside(child)
    outside(node) = sum over edges that use it of  weight · outside(parent) · ∏ inside(sibling)

A written grammar can have unary cycles and empty rules, so this forest may be cyclic. The compiled
parsers' forests never are, and keep to flat arrays.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from math import exp, inf, log

from hdstore.errors import HdstoreError
from hdstore.parser.cycles import Term, components, least_solution
from hdstore.parser.kbest import Derivation, Edge, Hypergraph, derivations
from hdstore.parser.results import ChartEntry, Constituent, Parse
from hdstore.trees.tree import Tree

MAX_LISTED_PARSES = 10_000
ROOT_NODE = 0

# What a node shows in a tree: a bracket, a word, or (None) just its children.
Item = Constituent | str | None


class TooManyParsesError(HdstoreError):
    """All parses were asked for, and they cannot be listed. `count` is None if they have no end."""

    def __init__(self, sentence: str, count: int | None) -> None:
        super().__init__(sentence, count)
        self.sentence = sentence
        self.count = count

    def __str__(self) -> str:
        if self.count is None:
            problem = "parses with no end, because rules form a cycle"
        else:
            problem = f"{self.count:,} parses, and --all lists at most {MAX_LISTED_PARSES:,}"
        return f'"{self.sentence}" has {problem}. Use -k N for the N best.'


class Forest:
    """`edges[node]` are the ways to build each node, and node 0 is the root.

    The forest takes the lists over, and drops the edges that are part of no complete derivation.
    """

    def __init__(self, edges: list[list[Edge]], items: Sequence[Item]) -> None:
        self._edges = edges
        self._items = items
        self._best = [-inf] * len(edges)
        self._components = components(edges, ROOT_NODE)
        size = sum(map(len, edges))
        for members, cyclic in self._components:
            if cyclic:
                self._relax(members)
            for node in members:
                self._settle(node)
        if sum(map(len, edges)) < size:
            self._components = components(edges, ROOT_NODE)

    def __bool__(self) -> bool:
        """Whether it holds any parse."""
        return self._best[ROOT_NODE] > -inf

    def best_score(self, node: int = ROOT_NODE) -> float:
        return self._best[node]

    def incoming(self, node: int) -> list[Edge]:
        return self._edges[node]

    def _settle(self, node: int) -> None:
        """Scores a node whose children are scored, and drops its dead edges."""
        best = self._best
        top = -inf
        alive = []
        for edge in self._edges[node]:
            score, children = edge
            for child in children:
                score += best[child]
            if score > -inf:
                alive.append(edge)
                if score > top:
                    top = score
        best[node] = top
        self._edges[node] = alive

    def _relax(self, members: list[int]) -> None:
        """Scores the nodes of a cycle, and puts each one's best edge first.

        A best derivation never repeats a node on its way down, so one round for each is enough.
        """
        best = self._best
        for _ in range(len(members) + 1):
            improved = False
            for node in reversed(members):
                edges = self._edges[node]
                for position, (score, children) in enumerate(edges):
                    for child in children:
                        score += best[child]
                    if score > best[node]:
                        best[node] = score
                        edges[0], edges[position] = edges[position], edges[0]
                        improved = True
            if not improved:
                return
        raise HdstoreError(
            "There is no best parse: a cycle of rules multiplies to more than 1. "
            "Keep every probability at 1 or below."
        )

    @cached_property
    def count(self) -> int | None:
        """The number of parses, or None if they have no end."""
        counts = [0] * len(self._edges)
        for (node, *_), cyclic in self._components:
            if cyclic:
                return None
            for _, children in self._edges[node]:
                ways = 1
                for child in children:
                    ways *= counts[child]
                counts[node] += ways
        return counts[ROOT_NODE]

    @cached_property
    def inside(self) -> list[float] | None:
        """Each node's inside score, or None if a cycle makes the sum diverge."""
        inside = [-inf] * len(self._edges)
        for members, cyclic in self._components:
            if not cyclic:
                scores = []
                for score, children in self._edges[members[0]]:
                    for child in children:
                        score += inside[child]
                    scores.append(score)
                inside[members[0]] = scores[0] if len(scores) == 1 else log_sum(scores)
            elif not self._sum_cycle(members, inside):
                return None
        return inside

    def _sum_cycle(self, members: list[int], inside: list[float]) -> bool:
        """Solves for inside / best, a ratio that cannot underflow."""
        number = {node: position for position, node in enumerate(members)}
        for node in members:
            inside[node] = self._best[node]
        equations = [
            [
                (share, [number[child] for child in children if child in number])
                for share, children in self._shares(node, inside)
            ]
            for node in members
        ]
        ratios = least_solution(equations)
        if ratios is None:
            return False
        for node, ratio in zip(members, ratios, strict=True):
            inside[node] += log(ratio)
        return True

    def _shares(self, node: int, inside: list[float]) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Each edge's part of the node's inside score, with its children."""
        for score, children in self._edges[node]:
            for child in children:
                score += inside[child]
            yield exp(score - inside[node]), children

    @cached_property
    def outside(self) -> list[float] | None:
        """Each node's outside score, or None if a cycle makes the sum diverge."""
        inside = self.inside
        if inside is None:
            return None
        outside = [-inf] * len(inside)
        from_above: defaultdict[int, list[float]] = defaultdict(list, {ROOT_NODE: [0.0]})
        for members, cyclic in reversed(self._components):
            for node in members:
                outside[node] = log_sum(from_above.pop(node, []))
            if cyclic and not self._spread_in_cycle(members, inside, outside):
                return None
            for node in members:
                for score, children in self._edges[node]:
                    score += outside[node] + sum(inside[child] for child in children)
                    for child in children:
                        from_above[child].append(score - inside[child])
        return outside

    def _spread_in_cycle(
        self, members: list[int], inside: list[float], outside: list[float]
    ) -> bool:
        """Solves for inside · outside, which is in proportion to how often each node is used."""
        scale = max(inside[node] + outside[node] for node in members)
        equations: dict[int, list[Term]] = {
            node: [(exp(inside[node] + outside[node] - scale), [])] for node in members
        }
        for position, node in enumerate(members):
            for share, children in self._shares(node, inside):
                for child in children:
                    if child in equations:
                        equations[child].append((share, [position]))
        uses = least_solution(list(equations.values()))
        if uses is None:
            return False
        for node, used in zip(members, uses, strict=True):
            outside[node] = log(used) + scale - inside[node] if used > 0 else -inf
        return True

    @property
    def logprob(self) -> float | None:
        """The sum over all parses, or None if it diverges."""
        return None if self.inside is None else self.inside[ROOT_NODE]

    def parses(self, k: int | None = 1) -> list[Parse]:
        """The `k` best parses, best first; all of them if `k` is None."""
        built: dict[Derivation, tuple[Tree | str, ...]] = {}
        if k is None and (self.count is None or self.count > MAX_LISTED_PARSES):
            best = self._tree(next(derivations(self, ROOT_NODE)), built)
            raise TooManyParsesError(" ".join(best.words()), self.count)
        total = self.logprob
        return [
            Parse(
                self._tree(derivation, built),
                derivation.score,
                None if total is None else min(1.0, exp(derivation.score - total)),
            )
            for derivation in islice(derivations(self, ROOT_NODE), k)
        ]

    def _tree(self, root: Derivation, built: dict[Derivation, tuple[Tree | str, ...]]) -> Tree:
        """`built` holds what each derivation adds to its parent's children."""
        pending = [root]
        while pending:
            derivation = pending[-1]
            if missing := [child for child in derivation.children if child not in built]:
                pending += missing
                continue
            pending.pop()
            item = self._items[derivation.node]
            parts = tuple(part for child in derivation.children for part in built[child])
            if isinstance(item, Constituent):
                parts = (Tree(item.label, parts),)
            built[derivation] = (item,) if isinstance(item, str) else parts
        (tree,) = built[root]
        assert isinstance(tree, Tree)
        return tree

    def posteriors(self) -> dict[Constituent, float]:
        """How often each constituent is expected in a parse: only a cycle takes that above 1."""
        inside, outside = self.inside, self.outside
        found: defaultdict[Constituent, float] = defaultdict(float)
        if self and inside is not None and outside is not None:
            for node, item in enumerate(self._items):
                if isinstance(item, Constituent) and outside[node] > -inf:
                    found[item] += exp(inside[node] + outside[node] - inside[ROOT_NODE])
        return dict(found)

    def entries(self, posteriors: dict[Constituent, float]) -> list[ChartEntry]:
        """Each constituent right under the root, with the sum and the best over its nodes."""
        inside = self.inside
        if inside is None:
            return []
        nodes = defaultdict(list)
        for _, (node,) in self._edges[ROOT_NODE]:
            if isinstance(item := self._items[node], Constituent):
                nodes[item].append(node)
        entries = []
        for item, alike in nodes.items():
            best = max(alike, key=self.best_score)
            scores = log_sum([inside[node] for node in alike]), posteriors.get(item, 0.0)
            way = self._best[best], best_children(self, best, self._items.__getitem__)
            entries.append(ChartEntry(item.start, item.end, item.label, *scores, *way))
        return entries


def best_children(
    forest: Hypergraph, node: int, item_of: Callable[[int], Item]
) -> tuple[Constituent | str, ...]:
    """CKY's back-pointers: the children that a node has in its best derivation's tree."""

    def score(edge: Edge) -> float:
        return sum(map(forest.best_score, edge[1]), edge[0])

    found = []
    pending = list(reversed(max(forest.incoming(node), key=score)[1]))
    while pending:
        child = pending.pop()
        if (item := item_of(child)) is None:
            pending += reversed(max(forest.incoming(child), key=score)[1])
        else:
            found.append(item)
    return tuple(found)


def log_sum(scores: Sequence[float]) -> float:
    """The logarithm of the sum of the numbers that have these logarithms."""
    top = max(scores, default=-inf)
    return top if top == -inf else top + log(sum([exp(score - top) for score in scores]))
