"""One split grammar, read from the views a rule at a time as sentences need them."""

from sqlite3 import Connection

import numpy as np

from hdstore.models.latent import kernel
from hdstore.models.latent.blocks import Blocks
from hdstore.models.latent.kernel import Doubles, Floats, Ints
from hdstore.store.sqlite.bulk import as_json

_WANTED = "WHERE grammar = ? AND rule_id IN (SELECT value FROM json_each(?))"


def read_array(connection: Connection, query: str, *values: object) -> tuple[Ints, Doubles]:
    """The integer columns [columns, rows] of a query, and its last column, which is real."""
    cursor = connection.execute(query, values)
    table = np.array(cursor.fetchall(), np.float64).reshape(-1, len(cursor.description))
    # A setting of 0 can make a view divide by zero, which gives NULL.
    return table[:, :-1].T.astype(np.int64), np.nan_to_num(table[:, -1])


class SplitGrammar:
    def __init__(self, connection: Connection, number: int, rules: Ints) -> None:
        self._connection = connection
        self.number = number
        query = "SELECT symbol_id, state, p FROM latent_states WHERE grammar = ?"
        (symbols, states), shares = read_array(connection, query, number)
        self.blocks = Blocks(rules, np.bincount(symbols))
        self.state_p = np.zeros(self.blocks.used.shape)  # P(state | symbol)
        self.state_p[symbols, states] = shares
        self._weights = self.blocks.zeros()  # takes up memory only where it is written to
        self._loaded = np.zeros(len(rules), bool)

    def weights(self, rules: Ints) -> Floats:
        """P(rule, left state, right state | parent state), filled in for `rules` at least."""
        missing = rules[~self._loaded[rules]]
        if len(missing):
            self._load(np.unique(missing))
        return self._weights

    def inside(
        self, edges: Ints, items: int, leaves: Ints, words: Floats
    ) -> tuple[Floats, Doubles]:
        """Inside vectors and their log scales; `words` is P(word | state) for each leaf."""
        inside, scale = kernel.leaf_chart(items, leaves, words[:, : self.blocks.width].copy())
        given = edges, self.blocks.layout, self.weights(edges[:, 3]), inside, scale
        kernel.inside_pass(*given, kernel.room(self.blocks.width))
        return inside, scale

    def posteriors(self, edges: Ints, inside: Floats, scale: Doubles) -> Doubles:
        """Of each edge of one sentence's forest, whose last edge builds the root."""
        outside, posteriors = np.zeros(inside.shape, np.float32), np.empty(len(edges))
        outside[edges[-1, 0], 0] = 1
        given = edges, self.blocks.layout, self._weights, inside, scale
        kernel.outside_pass(*given, outside, posteriors, kernel.room(self.blocks.width))
        return posteriors

    def _load(self, rules: Ints) -> None:
        def read(query: str) -> tuple[Ints, Doubles]:
            wanted = as_json(rules.tolist())
            return read_array(self._connection, f"{query} {_WANTED}", self.number, wanted)

        backoff = np.zeros((len(rules), 3, self.blocks.width), np.float32)
        for query in (
            "SELECT rule_id, 0, state, backoff FROM latent_rules",
            "SELECT rule_id, place, state, p FROM latent_children",
        ):
            (rule, place, state), values = read(query)
            backoff[np.searchsorted(rules, rule), place, state] = values
        for number, (parent, left, right) in zip(rules.tolist(), backoff, strict=True):
            block = self.blocks.block(self._weights, number)
            a, x, y = block.shape
            np.multiply(np.outer(parent[:a], left[:x])[:, :, None], right[:y], out=block)
        cells, shares = read(
            "SELECT rule_id, state, left_state, right_state, share FROM latent_rule_shares"
        )
        self._weights[self.blocks.index(*cells)] += shares
        self._loaded[rules] = True
