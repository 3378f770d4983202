"""Adds the logarithms of factors to sums, many at a time.

A factor spends most of its time waiting for memory. So a pass asks for all that a cell needs, and
then has them settled, by when their rows have arrived.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel.buckets import WORD_ID
from hdstore.models.markov.kernel.factors import (
    AT_ONCE,
    COLUMNS,
    HEAD_WORD,
    OUTCOME,
    P_TAGGER_WORD,
    Estimates,
    begin,
    finish,
    generates_word,
)
from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import inlined, subroutine

_REMEMBERED = 1 << 10  # few enough to stay in the processor's cache
_BEGUN, _FINISHED, _TERMS = range(3)


class Tally(NamedTuple):
    """Each factor that has to be computed gets the next number, and the latest are remembered."""

    event: Array  # (columns,) the event at hand
    numbers: Array  # (_REMEMBERED, 2) a hash table: an event's key, and its factor's number
    factors: Array  # (AT_ONCE,) by number: which factor it is
    logs: Array  # (_REMEMBERED,) by number: its logarithm, or until then its `lowest`
    terms: Array  # (AT_ONCE, 2) that wait: a number, and the place of the sum that it is added to
    powers: Array  # (AT_ONCE,) and what it is multiplied by
    counts: Array  # (3,) of the factors begun, of those finished, and of the terms

    @classmethod
    def empty(cls) -> "Tally":
        return cls(
            event=np.zeros(len(COLUMNS), np.int64),
            numbers=np.zeros((_REMEMBERED, 2), np.int64),
            factors=np.zeros(AT_ONCE, np.int64),
            logs=np.zeros(_REMEMBERED),
            terms=np.zeros((AT_ONCE, 2), np.int64),
            powers=np.zeros(AT_ONCE),
            counts=np.zeros(3, np.int64),
        )


@inlined
def forget(tally: Tally) -> None:
    """Each pass begins with this, so that nothing is left to it by the last sentence."""
    counts = tally.counts
    counts[_BEGUN] = counts[_FINISHED] = counts[_BEGUN] + _REMEMBERED
    counts[_TERMS] = 0


@inlined
def ask(
    estimates: Estimates,
    rows: Array,
    tally: Tally,
    sums: Array,
    place: int,
    factor: int,
    outcome: int,
    lowest: float = 0.0,
    power: float = 1.0,
) -> None:
    """By the next `settle`, sums[place] += power · log factor(outcome | the event at hand).

    A word's factor is divided by `lowest`, its lexicon probability. That is counted once, with its
    tag, which makes items comparable.
    """
    event, counts, multipliers = tally.event, tally.counts, estimates.events
    event[OUTCOME] = outcome
    if generates_word(factor):
        outcome = rows[outcome, WORD_ID]
    key = multipliers[factor, OUTCOME] * (2 * outcome + 1)
    key += multipliers[factor, HEAD_WORD] * rows[event[HEAD_WORD], WORD_ID]
    for column in range(HEAD_WORD):
        key += multipliers[factor, column] * event[column]
    slot = (key >> 32) % _REMEMBERED
    number = tally.numbers[slot, 1]
    if (tally.numbers[slot, 0] != key) | (counts[_BEGUN] - number > _REMEMBERED - AT_ONCE):
        number = counts[_BEGUN]
        tally.numbers[slot, 0], tally.numbers[slot, 1], counts[_BEGUN] = key, number, number + 1
        tally.factors[number % AT_ONCE], tally.logs[number % _REMEMBERED] = factor, lowest
        begin(estimates, rows, factor, event, number % AT_ONCE)
    term = counts[_TERMS]
    tally.terms[term, 0], tally.terms[term, 1], tally.powers[term] = number, place, power
    counts[_TERMS] = term + 1
    if term + 1 == AT_ONCE:
        settle(estimates, tally, sums)


@subroutine
def settle(estimates: Estimates, tally: Tally, sums: Array) -> None:
    counts, logs = tally.counts, tally.logs
    for number in range(counts[_FINISHED], counts[_BEGUN]):
        factor, lowest = tally.factors[number % AT_ONCE], logs[number % _REMEMBERED]
        value = finish(estimates, factor, number % AT_ONCE, lowest)
        if factor <= P_TAGGER_WORD:
            value /= lowest
        logs[number % _REMEMBERED] = log(value) if value > 0 else -inf
    for term in range(counts[_TERMS]):
        sums[tally.terms[term, 1]] += tally.powers[term] * logs[tally.terms[term, 0] % _REMEMBERED]
    counts[_FINISHED], counts[_TERMS] = counts[_BEGUN], 0


@inlined
def score_edges(edges: Array, weights: Array, best: Array, first: int, last: int) -> int:
    """Drops the settled edges that have no probability, and gives the rest's nodes their scores.

    If `weights` is longer than `edges`, it has further terms, and gets the running totals.
    Returns where the edges end now.
    """
    kept = first
    for edge in range(first, last):
        node, left, right, score = edges[edge, 0], edges[edge, 1], edges[edge, 2], 0.0
        edges[kept, 0], edges[kept, 1], edges[kept, 2] = node, left, right
        for start in range(0, len(weights), len(edges)):
            score += weights[start + edge]
            weights[start + kept] = score
        score += (best[left] if left >= 0 else 0.0) + (best[right] if right >= 0 else 0.0)
        if score > -inf:
            best[node] = max(best[node], score)
            kept += 1
    return kept
