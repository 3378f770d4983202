"""Where each split rule's numbers lie in one flat array."""

import numpy as np

from hdstore.models.latent.weights import Floats, Ints
from hdstore.parser.vectors import LANES


def round_up(sizes: Ints, unit: int) -> Ints:
    return -(-sizes // unit) * unit


class Blocks:
    """One block [parent state, left state, right state] for each rule, padded to whole vectors."""

    def __init__(self, rules: Ints, states: Ints) -> None:
        """`rules` are rows of parent, left and right symbol; `states` says how many each has."""
        self.rules = rules
        self.states = states
        self.width = int(round_up(states, LANES).max())
        self.used = np.arange(self.width) < states[:, None]  # [symbols, width]
        parents, lefts, rights = states[rules].T
        rows = round_up(rights, LANES)
        strides = round_up(lefts * rows, 2 * LANES)
        ends = np.cumsum(parents * strides)
        self.size = int(ends[-1])
        # [rules, 6]: offset, floats for a parent state, floats for a left state, and the shape
        self.layout = np.column_stack([ends - parents * strides, strides, rows, states[rules]])

    def zeros(self) -> Floats:
        return np.zeros(self.size, np.float32)

    def block(self, array: Floats, rule: int) -> Floats:
        """A view of one rule's block, without the padding."""
        offset, stride, row, parents, lefts, rights = self.layout[rule].tolist()
        by_parent = array[offset : offset + parents * stride].reshape(parents, stride)
        return by_parent[:, : lefts * row].reshape(parents, lefts, row)[:, :, :rights]

    def locate(self, index: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The rule, and the parent, left and right state, of each position in the array."""
        rule = np.searchsorted(self.layout[:, 0], index, side="right") - 1
        offset, stride, row = self.layout[rule, :3].T
        parent, pair = np.divmod(index - offset, stride)
        left, right = np.divmod(pair, row)
        return rule, parent, left, right
