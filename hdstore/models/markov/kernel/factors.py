"""A factor's value, from the views' rows, by the one formula that they leave to the parser:

P(outcome | context) = share(outcome, context) + weight(context) · P(outcome | lower context)
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import inlined, kernel, subroutine
from hdstore.parser.vectors import prefetch

# First come the factors that generate a word. Last come the ratios: each is the probability at its
# first level, over that at its last.
FACTORS = (
    *("word", "lexicon", "tagger_word"),
    *("head", "sibling", "upos", "tag", "casing", "tagger_upos", "tagger_tag", "coarse_step"),
    *("marker", "valency", "next_word", "edge_word", "agreement", "relation"),
    *("coarse_label", "coarse_upos"),
)
P_WORD, P_LEXICON, P_TAGGER_WORD = range(3)
P_HEAD, P_SIBLING, P_UPOS, P_TAG, P_CASING, P_TAGGER_UPOS, P_TAGGER_TAG = range(3, 10)
BY_MARKER, BY_VALENCY, BY_NEXT_WORD, BY_EDGE_WORD, BY_AGREEMENT, BY_RELATION = range(11, 17)

# An event is a vector. Symbols are the store's ids; words are positions, with -1 for none.
COLUMNS = (
    *("label", "parent", "head_child", "head_tag", "side", "previous", "reach", "brackets"),
    *("sibling", "tag", "initial", "upos", "earlier", "punctuation", "head_word", "outcome"),
)
LABEL, ABOVE, HEAD_CHILD, HEAD_TAG, SIDE, PREVIOUS, REACH, BRACKETS = range(8)
SIBLING, TAG, INITIAL, UPOS, EARLIER, PUNCTUATION, HEAD_WORD, OUTCOME = range(8, 16)

# Columns of a word: its id, and where its hash table lies among the slots.
WORD_ID, FIRST_SLOT, SLOT_MASK = range(3)


class Estimates(NamedTuple):
    keys: Array  # (slots, 2) hash tables of shares and weights: a key in column 0, or 0
    values: Array  # (slots, 2) the same memory as floats: the value in column 1
    levels: Array  # (factors + 1,) where each factor's levels begin
    contexts: Array  # (levels, features + 2) the features' multipliers, a seed, 1 if lexical
    events: Array  # (factors, columns) multipliers for all that a factor depends on
    mixers: Array  # (4,) multipliers for the given word, the generated word, the outcome, a share
    at_hand: Array  # (levels,) room for the keys of one event's contexts


class Memo(NamedTuple):
    """The logarithms of some factors that were computed lately, and the event at hand."""

    keys: Array  # (a power of two, 2) laid out as those of `Estimates`
    values: Array
    event: Array  # (columns,)

    @classmethod
    def empty(cls, slots: int) -> "Memo":
        keys = np.zeros((slots, 2), np.int64)
        return cls(keys, keys.view(float), np.zeros(len(COLUMNS), np.int64))


@kernel
def insert(keys: Array, values: Array, rows: Array, table: Array, key: Array, value: Array) -> None:
    """Puts each key and value in the hash table of the word `rows[table]`."""
    for entry in range(len(key)):
        first, mask = rows[table[entry], FIRST_SLOT], rows[table[entry], SLOT_MASK]
        slot = (key[entry] >> 32) & mask
        while keys[first + slot, 0] != 0 and keys[first + slot, 0] != key[entry]:
            slot = (slot + 1) & mask
        keys[first + slot, 0] = key[entry]
        values[first + slot, 1] = value[entry]


@inlined
def _expect(estimates: Estimates, rows: Array, word: int, key: int) -> None:
    prefetch(estimates.keys, 2 * (rows[word, FIRST_SLOT] + ((key >> 32) & rows[word, SLOT_MASK])))


@inlined
def _look_up(estimates: Estimates, rows: Array, word: int, key: int, otherwise: float) -> float:
    first, mask = rows[word, FIRST_SLOT], rows[word, SLOT_MASK]
    slot = (key >> 32) & mask
    while estimates.keys[first + slot, 0] != key:
        if estimates.keys[first + slot, 0] == 0:
            return otherwise
        slot = (slot + 1) & mask
    value: float = estimates.values[first + slot, 1]
    return value


@inlined
def _generates_word(factor: int) -> bool:
    return factor <= P_TAGGER_WORD or factor == BY_MARKER


@subroutine
def factor_value(
    estimates: Estimates, rows: Array, factor: int, event: Array, lowest: float
) -> float:
    """`lowest` is the probability that the factor's last level backs off to."""
    mixers = estimates.mixers
    if _generates_word(factor):
        word = event[OUTCOME]
        outcome = rows[word, WORD_ID] * mixers[1] + mixers[3]
    else:
        word = -1
        outcome = event[OUTCOME] * mixers[2] + mixers[3]
    p, last = lowest, estimates.levels[factor + 1] - 1
    # A look-up spends its time waiting for memory, so all are begun before any is finished.
    for level in range(estimates.levels[factor], last + 1):
        key = estimates.contexts[level, HEAD_WORD]
        for feature in range(HEAD_WORD):
            key += estimates.contexts[level, feature] * event[feature]
        given = event[HEAD_WORD] if estimates.contexts[level, HEAD_WORD + 1] else -1
        key = estimates.at_hand[level] = key + rows[given, WORD_ID] * mixers[0]
        _expect(estimates, rows, given, key)
        _expect(estimates, rows, given if given >= 0 else word, key + outcome)
    baseline = 1.0
    for level in range(last, estimates.levels[factor] - 1, -1):
        given = event[HEAD_WORD] if estimates.contexts[level, HEAD_WORD + 1] else -1
        key = estimates.at_hand[level]
        weight = _look_up(estimates, rows, given, key, -1.0)
        if weight >= 0:
            table = given if given >= 0 else word
            p = _look_up(estimates, rows, table, key + outcome, 0.0) + weight * p
        if level == last and factor >= BY_MARKER:
            if p <= 0:
                return 1.0  # what was never seen at all is evidence of nothing
            baseline = p
    return p / baseline


@kernel
def evaluate(estimates: Estimates, rows: Array, factor: int, events: Array, values: Array) -> None:
    """Replaces each event's `lowest` probability, in `values`, with the factor's value."""
    for index in range(len(events)):
        values[index] = factor_value(estimates, rows, factor, events[index], values[index])


@kernel
def evaluate_tags(
    estimates: Estimates,
    rows: Array,
    factor: int,
    event: Array,
    tags: Array,
    outcomes: Array,
    values: Array,
) -> None:
    """As `evaluate`, for each word with its outcome under each tag.

    `values` is (words, symbols), and the last symbols are the `tags`.
    """
    phrases = values.shape[1] - len(tags)
    for word in range(len(values)):
        event[HEAD_WORD], event[OUTCOME] = word, outcomes[word]
        for tag in range(phrases, values.shape[1]):
            event[TAG] = tags[tag - phrases]
            values[word, tag] = factor_value(estimates, rows, factor, event, values[word, tag])


@inlined
def log_factor(
    estimates: Estimates, rows: Array, memo: Memo, factor: int, outcome: int, lowest: float
) -> float:
    """Of the memo's event with this outcome; divided by `lowest`, where that is the lexicon's.

    A word's lexicon probability is counted once, with its tag, which makes items comparable.
    """
    event, multipliers = memo.event, estimates.events
    event[OUTCOME] = outcome
    if _generates_word(factor):
        outcome = rows[outcome, WORD_ID]
    key = multipliers[factor, OUTCOME] * (2 * outcome + 1)
    key += multipliers[factor, HEAD_WORD] * rows[event[HEAD_WORD], WORD_ID]
    for column in range(HEAD_WORD):
        key += multipliers[factor, column] * event[column]
    slot = (key >> 32) & (len(memo.keys) - 1)
    if memo.keys[slot, 0] != key:
        value = factor_value(estimates, rows, factor, event, lowest)
        if factor <= P_TAGGER_WORD:
            value /= lowest
        memo.keys[slot, 0] = key
        memo.values[slot, 1] = log(value) if value > 0 else -inf
    logprob: float = memo.values[slot, 1]
    return logprob
