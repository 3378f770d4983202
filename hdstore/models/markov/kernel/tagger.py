"""The first pass over a dependency treebank's sentence: a trigram tagger (Brants 2000).

Forward-backward over each word's likely tags. A state is the tags of two neighbouring words.
"""

from math import exp
from typing import NamedTuple

from hdstore.models.markov.kernel.factors import (
    HEAD_CHILD,
    HEAD_TAG,
    HEAD_WORD,
    P_TAGGER_TAG,
    P_TAGGER_UPOS,
    P_TAGGER_WORD,
    PREVIOUS,
    TAG,
    UPOS,
    Estimates,
)
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tally import Tally, ask, forget, settle
from hdstore.parser.compiled import inlined, kernel, subroutine

_NEGLIGIBLE = 1e-3
# Columns of a word's options: P(lower-cased word | tag), P(word | tag), and P(tag | sentence).
LEXICON, EMISSION, POSTERIOR = range(3)


class Lattice(NamedTuple):
    """Each word's tags. After the words comes the sentence's edge, whose one tag is 0."""

    sizes: Array  # (words + 1,) how many tags each has
    tags: Array  # (words + 1, options) their ids
    options: Array  # (words + 1, options, 3)


@kernel
def tag_posteriors(
    estimates: Estimates,
    rows: Array,
    tally: Tally,
    upos: Array,
    lattice: Lattice,
    beam: float,
    steps: Array,
    forward: Array,
    backward: Array,
    logs: Array,
) -> bool:
    """Leaves each word the tags within `beam` of its best, likeliest first. False if it has none.

    `steps` is (words + 1, options, options, options), and the other two (words + 1, options,
    options). `forward` comes as zeros. `logs` has room for options² × (options + 1).
    """
    sizes, _, options = lattice
    words = len(sizes) - 1
    forget(tally)
    for word in range(words + 1):
        _weigh_steps(estimates, rows, tally, upos, lattice, word, forward, logs)
        total = 0.0
        for second in range(sizes[word - 1]):
            for third in range(sizes[word]):
                of_word = _logs_at(lattice, second, third)
                for first in range(sizes[max(word - 2, -1)]):
                    so_far, step = forward[word - 1, first, second] if word else 1.0, 0.0
                    if so_far >= _NEGLIGIBLE:
                        step = exp(logs[of_word] + logs[of_word + 1 + first])
                        step *= options[word, third, EMISSION]
                    steps[word, first, second, third] = step
                    forward[word, second, third] += so_far * step
                    total += so_far * step
        if not total > 0:
            return False
        for second in range(sizes[word - 1]):
            for third in range(sizes[word]):
                forward[word, second, third] /= total

    for word in range(words - 1, -1, -1):
        total = 0.0
        for second in range(sizes[word]):
            options[word, second, POSTERIOR] = 0.0
            for first in range(sizes[word - 1]):
                rest = 0.0
                for third in range(sizes[word + 1]):
                    after = backward[word + 1, second, third] if word + 1 < words else 1.0
                    rest += steps[word + 1, first, second, third] * after
                backward[word, first, second] = rest
                options[word, second, POSTERIOR] += forward[word, first, second] * rest
            total += options[word, second, POSTERIOR]
        for second in range(sizes[word]):
            options[word, second, POSTERIOR] /= total
            for first in range(sizes[word - 1]):
                backward[word, first, second] /= total
    for word in range(words):
        _keep_likeliest(lattice, word, beam)
    return True


@inlined
def _logs_at(lattice: Lattice, second: int, third: int) -> int:
    options: int = lattice.tags.shape[1]
    return (second * options + third) * (options + 1)


@inlined
def _weigh_steps(
    estimates: Estimates,
    rows: Array,
    tally: Tally,
    upos: Array,
    lattice: Lattice,
    word: int,
    forward: Array,
    logs: Array,
) -> None:
    """For each state that ends at the word: the word's factor, then its tag's after each tag."""
    (sizes, tags, options), event = lattice, tally.event
    two_before, is_word = max(word - 2, -1), word < len(sizes) - 1
    event[HEAD_WORD] = word - 1
    for second in range(sizes[word - 1]):
        event[HEAD_TAG] = tags[word - 1, second]
        event[HEAD_CHILD] = upos[event[HEAD_TAG]]
        for third in range(sizes[word]):
            tag = event[TAG] = tags[word, third]
            event[UPOS], of_word, is_reached = upos[tag], _logs_at(lattice, second, third), False
            for first in range(sizes[two_before]):
                if not word or forward[word - 1, first, second] >= _NEGLIGIBLE:
                    event[PREVIOUS], place = upos[tags[two_before, first]], of_word + 1 + first
                    logs[place], is_reached = 0.0, True
                    ask(estimates, rows, tally, logs, place, P_TAGGER_UPOS, upos[tag])
                    if is_word:
                        ask(estimates, rows, tally, logs, place, P_TAGGER_TAG, tag)
            logs[of_word] = 0.0
            if is_reached and is_word:
                lexicon = options[word, third, LEXICON]
                ask(estimates, rows, tally, logs, of_word, P_TAGGER_WORD, word, lexicon)
    settle(estimates, tally, logs)


@subroutine
def _keep_likeliest(lattice: Lattice, word: int, beam: float) -> None:
    sizes, tags, options = lattice
    for place in range(sizes[word]):
        best = place
        for other in range(place + 1, sizes[word]):
            if options[word, other, POSTERIOR] > options[word, best, POSTERIOR]:
                best = other
        if place and options[word, best, POSTERIOR] <= beam * options[word, 0, POSTERIOR]:
            sizes[word] = place
            return
        tags[word, place], tags[word, best] = tags[word, best], tags[word, place]
        for column in range(3):
            kept = options[word, place, column]
            options[word, place, column] = options[word, best, column]
            options[word, best, column] = kept
