"""The word-free grammar of the coarse pass, read from the views into rows of floats."""

from functools import partial

import numpy as np

from hdstore.models.markov import events
from hdstore.models.markov.kernel.boundaries import Neighbours
from hdstore.models.markov.kernel.layout import (
    BACKED_OFF,
    BARE,
    EXTRA_STATES,
    TURNED,
    Array,
    Grammar,
)
from hdstore.models.markov.levels import Level
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.store.sqlite.bulk import as_json

# A whole number of the compiler's vector loops, so that none needs a scalar tail.
_ROW_MULTIPLE = 16

_ROW = np.dtype(
    [(name, np.int64) for name in ("level", "label", "side", "previous", "head_child", "outcome")]
    + [(name, np.float64) for name in ("share", "weight", "n")]
)
_ROWS = """
    SELECT
        context.level_id, context.label, context.side, context.previous, context.head_child,
        shares.outcome, shares.share, shares.weight, shares.n
    FROM markov_context AS context
    CROSS JOIN markov_shares AS shares
        ON shares.given_id = 0 AND shares.word_id = 0 AND shares.context_id = context.id
    WHERE context.level_id IN (SELECT value FROM json_each(?))
        AND (shares.outcome = 0 OR +shares.outcome IN (SELECT id FROM markov_symbol))
"""


_NEIGHBOURS = ("tag_before", "tag_before_head", "tag_after")


def read_coarse_model(
    views: ShareViews, levels: dict[str, list[Level]]
) -> tuple[Symbols, Grammar, Neighbours]:
    factors = ("coarse_unary", "coarse_head", "coarse_sibling", *_NEIGHBOURS)
    wanted = as_json(level.id for factor in factors for level in levels[factor])
    every_row = views.numbers("markov_shares", _ROWS, _ROW, [wanted])
    rows = {
        factor: [every_row[every_row["level"] == level.id] for level in levels[factor]]
        for factor in factors
    }
    unaries = rows["coarse_unary"][0][["label", "outcome", "n"]].tolist()
    symbols = Symbols(views.connection, {(label, child): n for label, child, n in unaries})
    grammar = _grammar(symbols, *rows["coarse_head"], *rows["coarse_sibling"])
    before, before_head, after = (
        _neighbouring_tags(symbols, len(grammar.prior), *rows[factor]) for factor in _NEIGHBOURS
    )
    # Bayes' rule turns P(tag before | symbol) round. Each sentence has one edge, and one root.
    tag_prior = np.append(symbols.prior, symbols.prior[symbols.root]).astype(np.float32)
    odds = grammar.prior / tag_prior[:, None]
    before *= odds
    before_head *= odds
    return symbols, grammar, Neighbours(before, before_head, after)


def _neighbouring_tags(symbols: Symbols, width: int, by_symbol: Array, overall: Array) -> Array:
    """(symbols + 1, width) P(the row's tag | the column's symbol); the last row is for no tag."""
    number = symbols.numbers
    anywhere, weight = np.zeros(len(symbols) + 1), np.zeros(width)
    anywhere[number[overall["outcome"]]] = overall["share"]
    weight[number[by_symbol["label"]]] = by_symbol["weight"]
    # A tag that only ever began or ended a sentence must still be possible elsewhere.
    table = np.outer((anywhere + 1e-6).astype(np.float32), weight.astype(np.float32))
    table[number[by_symbol["outcome"]], number[by_symbol["label"]]] += by_symbol["share"]
    return table


def _grammar(
    symbols: Symbols, heads: Array, by_state: Array, by_side: Array, overall: Array
) -> Grammar:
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
    prior = np.append(symbols.prior, np.zeros(max(0, width - size)))
    single = partial(np.asarray, dtype=np.float32)
    return Grammar(
        head=single(head),
        unary=single(unary),
        share_row=share_row,
        shares=single(shares),
        weight=single(weight),
        stop=single(stop),
        prior=single(prior),
        phrases=symbols.phrases,
    )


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
