"""The first pass: a tag-bigram model's guess at what lies outside each span.

    outside(A, i, j) ≈ before(i, A) · after(j, A)
    before(i, A) = Σ_t forward(i, t) · P(A begins | tag t)
    after(j, A)  = Σ_t P(tag t follows | A) · backward(j, t)

This is the boundary figure of merit of Caraballo and Charniak (1998), scaled so that
inside · outside estimates a posterior. It is no part of a tree's probability.
"""

from typing import NamedTuple

from hdstore.models.markov.kernel.layout import Array, Outside
from hdstore.parser.compiled import inlined, kernel

_NEGLIGIBLE = 1e-5


class Neighbours(NamedTuple):
    """A row for each symbol, of which only the tags' are used, and one for the sentence's edge."""

    begins: Array  # (symbols + 1, symbols) how many of each symbol begin after this tag
    head_begins: Array  # (symbols + 1, symbols) how many of each have their head child begin there
    follows: Array  # (symbols + 1, symbols) P(this tag follows | symbol)


@inlined
def _mix(target: Array, row: int, weight: float, table: Array, tag: int) -> None:
    for symbol in range(target.shape[1]):
        target[row, symbol] += weight * table[tag, symbol]


@kernel
def estimate_outside(neighbours: Neighbours, tags: Array, outer: Outside) -> None:
    """Fills `outer`, which come as zeros, and rescales the rows of `tags` to suit them."""
    words, symbols = tags.shape
    before, head_before, after = outer
    _mix(before, 0, 1.0, neighbours.begins, symbols)
    _mix(head_before, 0, 1.0, neighbours.head_begins, symbols)
    for word in range(words):
        total = 1e-300
        for tag in range(symbols):
            total += before[word, tag] * tags[word, tag]
        for tag in range(symbols):
            tags[word, tag] /= total
            forward = before[word, tag] * tags[word, tag]
            if forward > _NEGLIGIBLE:
                _mix(before, word + 1, forward, neighbours.begins, tag)
                _mix(head_before, word + 1, forward, neighbours.head_begins, tag)

    _mix(after, words, 1.0, neighbours.follows, symbols)
    for word in range(words - 1, -1, -1):
        total = 1e-300
        for tag in range(symbols):
            total += before[word, tag] * tags[word, tag] * after[word + 1, tag]
        for symbol in range(after.shape[1]):
            after[word + 1, symbol] /= total
        for tag in range(symbols):
            backward = tags[word, tag] * after[word + 1, tag]
            if before[word, tag] * backward > _NEGLIGIBLE:
                _mix(after, word, backward, neighbours.follows, tag)
