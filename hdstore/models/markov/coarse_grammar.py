"""The word-free grammar of the coarse pass, read from the views into rows of floats."""

from sqlite3 import Connection

import numpy as np

from hdstore.models.markov import events
from hdstore.models.markov.levels import Level
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.kernel.coarse import BACKED_OFF, BARE, EXTRA_STATES, TURNED, Array, Grammar

# A whole number of the compiler's vector loops, so that none needs a scalar tail.
_ROW_MULTIPLE = 32

_ROW = np.dtype(
    [(name, np.int64) for name in ("level", "label", "side", "previous", "head_child", "outcome")]
    + [(name, np.float64) for name in ("share", "weight", "n")]
)
_ROWS = """
    SELECT
        context.level_id, context.label, context.side, context.previous, context.head_child,
        shares.outcome, shares.share, weights.weight, shares.n
    FROM markov_context AS context
    CROSS JOIN markov_weights AS weights ON weights.given_id = 0 AND weights.context_id = context.id
    CROSS JOIN markov_shares AS shares
        ON shares.given_id = 0 AND shares.word_id = 0 AND shares.context_id = context.id
    WHERE context.level_id IN (?, ?, ?, ?, ?)
"""


def read_coarse_grammar(
    connection: Connection, levels: dict[str, list[Level]]
) -> tuple[Symbols, Grammar]:
    wanted = [
        level.id
        for factor in ("coarse_unary", "coarse_head", "coarse_sibling")
        for level in levels[factor]
    ]
    rows = np.fromiter(connection.execute(_ROWS, wanted), _ROW)
    unaries, heads, by_state, by_side, overall = (rows[rows["level"] == one] for one in wanted)
    symbols = Symbols(
        connection,
        {(label, child): n for label, child, n in unaries[["label", "outcome", "n"]].tolist()},
    )
    number, size = symbols.numbers, len(symbols)
    width = -(-symbols.phrases // _ROW_MULTIPLE) * _ROW_MULTIPLE
    states = 3 * size + EXTRA_STATES

    head = np.zeros((size, width))
    head[number[heads["outcome"]], number[heads["label"]]] = heads["share"]

    # (side, sibling, label), with STOP as the last sibling.
    lower = np.zeros((2, size + 1, width))
    anywhere = np.zeros(size + 1)
    anywhere[number[overall["outcome"]]] = overall["share"]
    side, label = by_side["side"] - events.RIGHT, number[by_side["label"]]
    lower[side, :, label] = by_side["weight"][:, None] * anywhere
    lower[side, number[by_side["outcome"]], label] += by_side["share"]

    state, label = _states(by_state, symbols), number[by_state["label"]]
    weight = np.ones((states, width))
    weight[state, label] = by_state["weight"]
    stop = weight * lower[(np.arange(states) >= 2 * size).astype(int), -1]
    stops = by_state["outcome"] == events.STOP
    stop[state[stops], label[stops]] += by_state["share"][stops]

    steps = by_state[~stops]
    pairs, row = np.unique(state[~stops] * size + number[steps["outcome"]], return_inverse=True)
    shares = np.concatenate([np.zeros((len(pairs), width)), lower[0, :-1], lower[1, :-1]])
    shares[row, label[~stops]] = steps["share"]
    share_row = np.full((states, size), -1, np.int32)
    share_row.flat[pairs] = np.arange(len(pairs))
    share_row[3 * size + BACKED_OFF :] = np.arange(len(pairs), len(shares)).reshape(2, size)

    unary = head * stop[size : 2 * size] * stop[3 * size + BARE]
    unary[: symbols.phrases] = np.triu(unary[: symbols.phrases], 1)
    prior = np.append(symbols.prior, np.zeros(width))
    head, unary, shares, weight, stop, prior = (
        array.astype(np.float32) for array in (head, unary, shares, weight, stop, prior)
    )
    return symbols, Grammar(head, unary, share_row, shares, weight, stop, prior, symbols.phrases)


def _states(rows: Array, symbols: Symbols) -> Array:
    size, previous = len(symbols), rows["previous"]
    rightward, has_sibling = rows["side"] == events.RIGHT, previous > 0
    return np.select(
        [has_sibling, rightward, previous == events.BARE_HEAD],
        [
            symbols.numbers[previous] + 2 * size * ~rightward,
            symbols.numbers[rows["head_child"]] + size,
            3 * size + BARE,
        ],
        3 * size + TURNED,
    )
