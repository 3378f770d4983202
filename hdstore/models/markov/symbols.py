"""The model's symbols, numbered as the kernels want them."""

from sqlite3 import Connection

import numpy as np

from hdstore.errors import StoreError
from hdstore.models.markov.marks import Symbol
from hdstore.trees.tree import ROOT

# The coarse grammar has tables with a cell for each pair of symbols: about 24 bytes a pair.
MAX_SYMBOLS = 3_000


class Symbols:
    """Phrases, then tags. The numbers do not depend on the order in which trees were loaded."""

    def __init__(
        self,
        connection: Connection,
        unary_counts: dict[tuple[int, int], float],
        limit: float = MAX_SYMBOLS,
    ) -> None:
        rows = connection.execute(
            "SELECT id, label, marks, is_tag, name, p FROM markov_symbols ORDER BY label, marks"
        ).fetchall()
        if len(rows) > limit:
            tags = sum(row[3] for row in rows)
            raise StoreError(
                f"the counted trees have {tags:,} different tags and {len(rows) - tags:,} phrase "
                f"labels, and the markov model takes at most {limit:,} together. Load them "
                "with simpler labels; `SELECT label, n FROM markov_symbols` lists these"
            )
        by_id = {row[0]: row for row in rows}
        phrases = _unary_order([row[0] for row in rows if not row[3]], unary_counts)
        rows = [by_id[symbol] for symbol in phrases] + [row for row in rows if row[3]]
        self.phrases = len(phrases)
        self.symbols = [Symbol(label, marks, bool(tag)) for _, label, marks, tag, *_ in rows]
        self.labels = [symbol.label for symbol in self.symbols]
        distinct, self.label_numbers = np.unique(self.labels, return_inverse=True)
        self.distinct_labels: list[str] = distinct.tolist()
        self.names: list[str] = [row[4] for row in rows]
        self.prior = np.array([row[5] for row in rows])
        self.ids = np.array([*(row[0] for row in rows), 0])  # by number; -1 is no symbol
        self.numbers = np.full(self.ids.max() + 1, -1)  # by id
        self.numbers[self.ids[:-1]] = np.arange(len(rows))
        self.id_of = dict(zip(self.symbols, self.ids.tolist(), strict=False))
        self.root = self.symbols.index(Symbol(ROOT, "", is_tag=False))

    def __len__(self) -> int:
        return len(self.symbols)


def _unary_order(phrases: list[int], counts: dict[tuple[int, int], float]) -> list[int]:
    """Children before parents for as many uses of unary rules as a greedy choice can have.

    The parser applies unary rules in this order only, which keeps its forests free of cycles.
    """
    if not counts:
        return phrases
    uses = np.array([[counts.get((parent, child), 0.0) for child in phrases] for parent in phrases])
    np.fill_diagonal(uses, 0)
    left = list(range(len(phrases)))
    order = []
    while left:
        among = uses[np.ix_(left, left)]
        order.append(left.pop(int(np.argmin(among.sum(axis=1) / (among.sum(axis=0) + 1e-9)))))
    return [phrases[index] for index in order]
