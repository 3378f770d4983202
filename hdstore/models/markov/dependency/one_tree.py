"""The last resort, for a sentence so ambiguous that no beam leaves a forest of a useful size."""

import numpy as np

from hdstore.models.markov.kernel.eisner import (
    ARC,
    CLOSED,
    HALF,
    LEFT,
    RIGHT,
    WANTS,
    Chart,
    CoarseModel,
)
from hdstore.models.markov.kernel.tagger import Lattice


def keep_one_tree(model: CoarseModel, lattice: Lattice, chart: Chart) -> None:
    """In place of the outside pass: follows the likeliest parts down, and makes them certain."""
    n, width = chart.roots.shape
    cells = chart.cells[: chart.sums.size * width].reshape(*chart.sums.shape, width)
    tables = {WANTS: model.step, CLOSED: model.close}
    root, of_root = divmod(int(chart.roots.argmax()), width)
    items = [(CLOSED, root, 0, of_root), (CLOSED, root, n, of_root)]
    for plane, head, edge, relation in items:  # which grows as it is read
        side = RIGHT if edge > head else LEFT
        if plane in tables:
            table = tables[plane].reshape(-1, 2, width, width)
            given = table[model.numbers[lattice.tags[head, 0]], side, :, relation]
            items.append((HALF, head, edge, int((cells[HALF, head, edge] * given).argmax())))
        elif plane == ARC:
            splits = np.arange(min(head, edge), max(head, edge)) + 1
            ways = cells[WANTS, head, splits, relation] * cells[CLOSED, edge, splits, relation]
            split = int(splits[ways.argmax()])
            items += (WANTS, head, split, relation), (CLOSED, edge, split, relation)
        elif relation:
            words = np.arange(head + 1, edge) if side == RIGHT else np.arange(edge, head)
            ways = cells[ARC, head, words, relation] * cells[CLOSED, words, edge, relation]
            word = int(words[ways.argmax()])
            items += (ARC, head, word, relation), (CLOSED, word, edge, relation)

    cells[:] = chart.roots[:] = 0
    cells[tuple(np.transpose(items))] = chart.roots[root, of_root] = 1
    chart.sums[:] = cells.sum(axis=3)
    chart.arcs[:] = np.vstack([chart.sums[ARC, :, :n], chart.roots.sum(axis=1)])
