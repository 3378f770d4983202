"""How the passes lay out a grammar, a chart and a pruned forest in arrays.

Symbols are numbered with phrases first, in the order in which unary rules may apply. A *state* is a
phrase that has its head and some siblings. With S symbols, state M has just taken M on the right,
S + H has only its head H, and 2S + M has just taken M on the left.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from hdstore.parser.compiled import inlined

Array = NDArray[Any]

RIGHT, LEFT = 0, 1
# States from 3S on: finished on the right, with siblings or bare; then one for each side that
# gathers what all its states leave to the lower back-off level.
TURNED, BARE, BACKED_OFF = 0, 1, 2
EXTRA_STATES = 4
COMPLETE = -1

# Columns of the pruned forest's nodes. A node also knows the label of its phrase's parent.
START, END, SYMBOL, PARENT, STATE, FIRST_EDGE, LAST_EDGE, NEXT = range(8)
NO_PARSE, OUT_OF_ROOM = -1, -2


class Grammar(NamedTuple):
    head: Array  # (symbols, row) P(H | A)
    unary: Array  # (symbols, row) P(H and no sibling | A), for A later than H
    share_row: Array  # (states, symbols) a row of `shares`, or -1
    shares: Array  # (_, row) the share of P(M | A, state)
    weight: Array  # (states, row) what a state leaves to the lower level
    stop: Array  # (states, row) P(STOP | A, state)
    prior: Array  # (symbols,) for ranking the entries of a cell
    phrases: int


class Outside(NamedTuple):
    """Estimates of the outside probability, in two factors. Each is (words + 1, symbols)."""

    before: Array  # of a symbol that begins here
    head_before: Array  # of a phrase whose head child begins here
    after: Array  # of a symbol that ends here


class Chart(NamedTuple):
    inside: Array  # (cells, symbols)
    scale: Array  # (cells,) log of what the cell was divided by
    alive: Array  # (cells, symbols + 1) the symbols that were kept, ended by -1
    bounds: Array  # (cells, 3) where its right states begin, its left ones begin, and these end
    wants: Array  # (cells, 2, symbols) a row of `rows`, or -1 until it is needed
    rows: Array  # (_, row)
    row_state: Array  # (_,)
    sums: Array  # (states, row) the states of the cell being filled
    merit: Array  # (states,) and their merits
    is_open: Array  # (states,) which of them it has
    open_states: Array  # (states,) the same as a list


class Pruned(NamedTuple):
    nodes: Array  # (_, 8)
    posterior: Array  # (_,)
    order: Array  # (_,) the nodes, parents first
    edges: Array  # (_, 2) the node that is continued, and the sibling or -1
    cell_nodes: Array  # (cells,) the first of a list linked by NEXT
    options: Array  # (_, 3) the ways to build the node at hand: symbol, state, split
    scores: Array  # (_,) and their weights


@inlined
def cell_of(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start
