"""One split grammar, read from the views a rule at a time as sentences need them."""

from sqlite3 import Connection

import numpy as np

from hdstore.models.latent import kernel
from hdstore.models.latent.blocks import Blocks
from hdstore.models.latent.weights import Doubles, Floats, Ints, Weights
from hdstore.store.sqlite.bulk import as_json, fetch_numbers


def read_array(
    connection: Connection, columns: str, value: str, source: str, *parameters: object
) -> tuple[Ints, Doubles]:
    """Some integer columns [columns, rows] of a view, and one that is real."""
    # A setting of 0 can make a view divide by zero, which gives NULL.
    cursor = connection.execute(f"SELECT {columns}, ifnull({value}, 0) FROM {source}", parameters)
    row = [("", np.float64)] * len(cursor.description)
    table = fetch_numbers(cursor, np.dtype(row)).view(np.float64).reshape(-1, len(row))
    return table[:, :-1].T.astype(np.int64), np.nan_to_num(table[:, -1])


class SplitGrammar:
    def __init__(self, connection: Connection, number: int, rules: Ints) -> None:
        self._connection = connection
        self.number = number
        query = "symbol_id, state", "p", "latent_states WHERE grammar = ?"
        (symbols, states), shares = read_array(connection, *query, number)
        self.blocks = Blocks(rules, np.bincount(symbols))
        self.state_p = np.zeros(self.blocks.used.shape)  # P(state | symbol)
        self.state_p[symbols, states] = shares
        self._weights = Weights.in_parts(self.blocks.layout, self.blocks.width)
        self._loaded = np.zeros(len(rules), bool)
        self._shares_read = 0

    def from_state(self, rules: Ints, state: int) -> list[Floats]:
        """For each rule, P(rule, left state, right state | this state of its parent)."""
        weights, blocks = self._with_rules(rules), []
        for rule in rules.tolist():
            _, _, row, _, lefts, rights = self.blocks.layout[rule].tolist()
            parent, left, right = weights.backoff[rule]
            block = np.outer(parent[state] * left[:lefts], right[:row])
            seen = slice(*weights.firsts[rule, state : state + 2])
            block.flat[weights.places[seen]] += weights.shares[seen]
            blocks.append(block[:, :rights])
        return blocks

    def inside(
        self, edges: Ints, items: int, leaves: Ints, words: Floats
    ) -> tuple[Floats, Doubles]:
        """Inside vectors and their log scales; `words` is P(word | state) for each leaf."""
        width = self.blocks.width
        inside, scale = kernel.leaf_chart(items, leaves, words[:, :width].copy())
        kernel.inside_pass(edges, self._with_rules(edges[:, 3]), inside, scale, kernel.room(width))
        return inside, scale

    def posteriors(self, edges: Ints, inside: Floats, scale: Doubles) -> Doubles:
        """Of each edge of one sentence's forest, whose last edge builds the root."""
        outside, posteriors = np.zeros(inside.shape, np.float32), np.empty(len(edges))
        outside[edges[-1, 0], 0] = 1
        pairs = kernel.room(self.blocks.width)
        kernel.outside_pass(edges, self._weights, inside, scale, outside, posteriors, pairs)
        return posteriors

    def _with_rules(self, rules: Ints) -> Weights:
        """The weights, filled in for `rules` at least."""
        if len(missing := rules[~self._loaded[rules]]):
            missing = np.unique(missing)
            self._load_backoff(missing)
            self._load_shares(missing)
            self._loaded[missing] = True
        return self._weights

    def _read(self, rules: Ints, columns: str, value: str, view: str) -> tuple[Ints, Doubles]:
        source = f"{view} WHERE grammar = ? AND rule_id IN (SELECT value FROM json_each(?))"
        given = self.number, as_json(rules.tolist())
        return read_array(self._connection, f"rule_id, {columns}", value, source, *given)

    def _load_backoff(self, rules: Ints) -> None:
        of_parent = self._read(rules, "0, state", "backoff", "latent_rules")
        of_children = self._read(rules, "place, state", "p", "latent_children")
        for cells, values in of_parent, of_children:
            self._weights.backoff[tuple(cells)] = values

    def _load_shares(self, rules: Ints) -> None:
        columns = "state, left_state, right_state"
        cells, shares = self._read(rules, columns, "share", "latent_rule_shares")
        # The kernels check no bounds, and an edited table might name a state that does not exist.
        exists = ((cells[1:] >= 0) & (cells[1:] < self.blocks.layout[cells[0], 3:].T)).all(axis=0)
        (rule, state, left, right), shares = cells[:, exists], shares[exists]
        step, start = self.blocks.width + 1, self._shares_read
        order = np.argsort(keys := rule * step + state, kind="stable")
        firsts = np.searchsorted(keys[order], rules[:, None] * step + np.arange(step))
        weights = self._with_room(len(order))
        weights.firsts[rules] = start + firsts
        weights.places[start:][: len(order)] = (left * weights.layout[rule, 2] + right)[order]
        weights.shares[start:][: len(order)] = shares[order]

    def _with_room(self, shares: int) -> Weights:
        self._shares_read += shares
        if self._shares_read > len((old := self._weights).shares):
            size = 2 * self._shares_read
            places, values = np.resize(old.places, size), np.resize(old.shares, size)
            self._weights = old._replace(places=places, shares=values)
        return self._weights
