"""The forest of all the projective dependency trees that a sentence's likely arcs and tags make."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import log

import numpy as np

from hdstore.models.neural.decoding import ForestBuilder, Way
from hdstore.models.neural.mixture import Arc, Mixture
from hdstore.models.neural.parts import Pair, parts_of
from hdstore.parser.arc_forest import ArcForest
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.tree import Tree

_MOST_ARCS = 12  # for one word; it bounds the forest where both models are at a loss
_ROOT_RELATION = "root"


class Attaching:
    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self._arcs = mixture, mixture.arcs()
        self._names: dict[str, int] = {}  # numbers for the relations and tags
        likely = self._likely_arcs()
        # The likely arcs may all cross, or leave a word out.
        forest = self._eisner(likely) or self._eisner(self._spare_arcs(likely) | likely)
        assert forest is not None
        self._forest, self.forest = forest, forest.forest

    def k_best(self, k: int) -> list[tuple[Tree, float]]:
        names, found = np.array(list(self._names), object), []
        for arcs, weight in self._forest.k_best(k):
            _, heads, relations, tags = arcs.T
            columns = names[tags].tolist(), (heads + 1).tolist(), names[relations].tolist()
            found.append((dependency_tree(self.mixture.sentence.tokens, *columns), weight))
        return found

    def parts(self, tree: Tree) -> Iterator[tuple[str, float, tuple[int, int]]]:
        words, _, pairs = parts_of(tree, dependency=True)
        for (word, head), (relation,) in sorted(pairs.items()):
            arc, governor = (word, head, relation), f" of {words[head - 1]}" * (head > 0)
            event = f"{words[word - 1]} is the {relation}{governor}: {self._arcs.opinions(arc)}"
            yield event, log(self._arcs.probability(arc)), (word - 1, word)

    def _likely_arcs(self) -> dict[Arc, float]:
        """The likeliest first. If there is a relation `root`, it is the root's alone."""
        has_root = (_ROOT_RELATION,) in self.mixture.opinion.labels.chains
        taken: defaultdict[int, int] = defaultdict(int)
        likely = {}
        for arc, probability in sorted(self._arcs.candidates().items(), key=lambda one: -one[1]):
            word, head, relation = arc
            is_valid = not has_root or (head == 0) == (relation == _ROOT_RELATION)
            if is_valid and taken[word] < _MOST_ARCS:
                taken[word] += 1
                likely[arc] = probability
        return likely

    def _spare_arcs(self, likely: Mapping[Arc, float]) -> dict[Arc, float]:
        """Enough for a tree: each word may be the root, or go with a neighbour."""
        relations = {(word, head > 0): relation for word, head, relation in reversed(list(likely))}
        words = len(self.mixture.tags)
        arcs = [
            (word, head, relations.get((word, head > 0), "dep" if head else _ROOT_RELATION))
            for word in range(1, words + 1)
            for head in (0, word - 1, word + 1)
            if head <= words
        ]
        return {arc: self._arcs.probability(arc) for arc in arcs}

    def _eisner(self, arcs: Mapping[Arc, float]) -> ArcForest | None:
        """Eisner's algorithm (1996), over these arcs alone. None if they make no tree.

        halves[side][word][edge] is a word with all that depends on it on one side, as far as the
        word at `edge`. An arc joins two halves that face each other, and then takes the
        dependent's far half, to make a longer half of its head.
        """
        words, builder = len(self.mixture.tags), ForestBuilder()
        tags = [one.candidates() for one in self.mixture.tags]
        relations: defaultdict[Pair, dict[str, float]] = defaultdict(dict)
        for (word, head, relation), probability in arcs.items():
            relations[word, head][relation] = probability
        rows: dict[int, tuple[int, int, int, int]] = {}

        def attach(word: int, head: int, ways: list[Way]) -> int:
            inside, choices = builder.node(ways), []
            for relation, probability in relations[word, head].items():
                for tag, of_tag in tags[word - 1].items():
                    node = builder.node([(log(probability * of_tag), inside, -1)])
                    rows[node] = word - 1, head - 1, self._number(relation), self._number(tag)
                    choices.append((0.0, node, -1))
            return builder.node(choices)

        halves = {side: [{word: -1} for word in range(words + 1)] for side in (-1, 1)}
        attached: dict[int, list[list[tuple[int, int]]]]  # by side and head: dependent and node
        attached = {side: [[] for _ in range(words + 1)] for side in (-1, 1)}
        for width in range(1, words):
            for first in range(1, words - width + 1):
                for head, edge, side in (first, first + width, 1), (first + width, first, -1):
                    near, facing = halves[side][head], halves[-side][edge]
                    if (edge, head) in relations and (
                        ways := [
                            (0.0, near[at], facing[at + side]) for at in near if at + side in facing
                        ]
                    ):
                        attached[side][head].append((edge, attach(edge, head, ways)))
                    if ways := [
                        (0.0, arc, halves[side][word][edge])
                        for word, arc in attached[side][head]
                        if edge in halves[side][word]
                    ]:
                        near[edge] = builder.node(ways)
        roots = [
            (0.0, attach(word, 0, [(0.0, halves[-1][word][1], halves[1][word][words])]), -1)
            for word in range(1, words + 1)
            if (word, 0) in relations and 1 in halves[-1][word] and words in halves[1][word]
        ]
        if not roots:
            return None
        builder.node(roots)
        return ArcForest(builder.forest(), np.array(list(rows)), np.array(list(rows.values())))

    def _number(self, name: str) -> int:
        return self._names.setdefault(name, len(self._names))
