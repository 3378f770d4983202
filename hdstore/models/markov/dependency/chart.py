"""The phrases of a dependency forest: each is a word's two halves, under its relation."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from hdstore.models.markov.dependency.search import Found
from hdstore.models.markov.kernel.eisner import ARC, CLOSED
from hdstore.parser.forest import log_sum
from hdstore.parser.results import ChartEntry
from hdstore.trees.tree import ROOT

_UNLIKELY = 1e-7


def chart_entries(found: Found, labels: Mapping[int, str], words: int) -> list[ChartEntry]:
    """A phrase's inside probability is given its head word and tag, and is that of the likeliest.

    Its posterior takes the two halves to be independent, given the head's tag and relation.
    """
    forest = found.arcs.forest
    marginals = forest.marginals()
    inside = forest.log_inside()
    senses: defaultdict[tuple[int, int, int], float] = defaultdict(float)
    halves: defaultdict[tuple[int, int, int], dict[int, list[int]]] = defaultdict(dict)
    for node in np.flatnonzero(marginals.nodes > _UNLIKELY).tolist():
        word, edge, relation, tag, kind = found.items[node].tolist()
        if kind == ARC:
            senses[word, relation, tag] += marginals.nodes[node]
        elif kind == CLOSED:
            halves[word, relation, tag].setdefault(edge, []).append(node)

    scores = {(0, words, ROOT): (forest.log_total(), 1.0)}

    def add(start: int, end: int, label: int, logprob: float, posterior: float) -> None:
        best, total = scores.get((start, end, labels[label]), (logprob, 0.0))
        scores[start, end, labels[label]] = max(best, logprob), min(total + posterior, 1.0)

    for (word, relation, tag), posterior in senses.items():
        add(word, word + 1, tag, 0.0, posterior)
        edges = {
            edge: (log_sum(inside[nodes].tolist()), marginals.nodes[nodes].sum())
            for edge, nodes in halves[word, relation, tag].items()
        }
        for start, (left, of_left) in edges.items():
            for end, (right, of_right) in edges.items():
                if start <= word < end:
                    add(start, end, relation, left + right, of_left * of_right / posterior)
    order = sorted(scores, key=lambda key: (key[1] - key[0], key))
    return [ChartEntry(*key, float(scores[key][0]), float(scores[key][1])) for key in order]
