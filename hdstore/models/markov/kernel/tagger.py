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
    Memo,
    log_factor,
)
from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import kernel, subroutine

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
    memo: Memo,
    upos: Array,
    lattice: Lattice,
    beam: float,
    steps: Array,
    forward: Array,
    backward: Array,
) -> bool:
    """Leaves each word the tags within `beam` of its best, likeliest first. False if it has none.

    `steps` is (words + 1, options, options, options), and the other two (words + 1, options,
    options). `forward` comes as zeros.
    """
    sizes, tags, options = lattice
    words, event = len(sizes) - 1, memo.event
    for word in range(words + 1):
        two_before, total = max(word - 2, -1), 0.0
        event[HEAD_WORD] = word - 1
        for second in range(sizes[word - 1]):
            event[HEAD_TAG] = tags[word - 1, second]
            event[HEAD_CHILD] = upos[event[HEAD_TAG]]
            for third in range(sizes[word]):
                tag = event[TAG] = tags[word, third]
                event[UPOS] = upos[tag]
                emitted = -1.0  # until it is needed
                event[PREVIOUS], step = -1, 0.0
                for first in range(sizes[two_before]):
                    so_far = forward[word - 1, first, second] if word else 1.0
                    steps[word, first, second, third] = 0.0
                    if so_far < _NEGLIGIBLE:
                        continue
                    if emitted < 0:
                        emitted = options[word, third, EMISSION]
                        if word < words:
                            lexicon = options[word, third, LEXICON]
                            emitted *= exp(
                                log_factor(estimates, rows, memo, P_TAGGER_WORD, word, lexicon)
                            )
                    if event[PREVIOUS] != upos[tags[two_before, first]]:
                        event[PREVIOUS] = upos[tags[two_before, first]]
                        logprob = log_factor(estimates, rows, memo, P_TAGGER_UPOS, upos[tag], 0.0)
                        if word < words:
                            logprob += log_factor(estimates, rows, memo, P_TAGGER_TAG, tag, 0.0)
                        step = exp(logprob) * emitted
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
