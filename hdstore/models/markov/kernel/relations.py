"""What a word and its tag say of the word's own relation, as the pass over arcs wants it."""

from math import exp, inf
from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel import factors
from hdstore.models.markov.kernel.buckets import WORD_ID
from hdstore.models.markov.kernel.eisner import ROOT, CoarseModel, evidence_at
from hdstore.models.markov.kernel.factors import Estimates
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import POSTERIOR, Lattice
from hdstore.models.markov.kernel.tally import Tally, ask, forget, settle
from hdstore.parser.compiled import kernel, subroutine
from hdstore.parser.vectors import set_scaled

# This stands in for all that the last pass knows of words, and so counts for more than itself.
_POWER = 1.3


class RelationMemo(NamedTuple):
    """The evidence of some tagged words that were met lately."""

    keys: Array  # (slots,) made of the word's id and the tag's; 0 for none
    ratios: Array  # (slots, sides, relations)
    logs: Array  # (sides × relations,) room for the logarithms of one slot

    @classmethod
    def empty(cls, slots: int, relations: int) -> "RelationMemo":
        ratios = np.empty((slots, ROOT + 1, relations), np.float32)
        return cls(np.zeros(slots, np.int64), ratios, np.empty(ratios[0].size))


@kernel
def weigh_relations(
    estimates: Estimates,
    rows: Array,
    tally: Tally,
    memo: RelationMemo,
    model: CoarseModel,
    lattice: Lattice,
    evidence: Array,
) -> None:
    """Fills a chart's `evidence`, in which each tag counts by its posterior."""
    width, size = len(model.relations), memo.ratios[0].size
    forget(tally)
    for word in range(len(lattice.sizes) - 1):
        for option in range(lattice.sizes[word]):
            tag = lattice.tags[word, option]
            key = rows[word, WORD_ID] * len(model.upos) + tag
            slot = key % len(memo.keys)
            if memo.keys[slot] != key:
                memo.keys[slot] = key
                _fill(estimates, rows, tally, memo, model, word, tag, slot)
            first = evidence_at(lattice, width, word, option, 0)
            posterior = lattice.options[word, option, POSTERIOR] ** _POWER
            set_scaled(evidence, first, memo.ratios, slot * size, size, posterior)


@subroutine
def _fill(
    estimates: Estimates,
    rows: Array,
    tally: Tally,
    memo: RelationMemo,
    model: CoarseModel,
    word: int,
    tag: int,
    slot: int,
) -> None:
    event, width = tally.event, len(model.relations)
    event[factors.HEAD_WORD], event[factors.TAG], event[factors.UPOS] = word, tag, model.upos[tag]
    for side in range(ROOT + 1):
        event[factors.SIDE] = (side + 1) % 3
        for relation in range(width):
            place, outcome = side * width + relation, model.relations[relation]
            memo.logs[place] = -inf
            if outcome and (side != ROOT or model.root[model.numbers[tag] * width + relation] > 0):
                memo.logs[place] = 0.0
                ask(estimates, rows, tally, memo.logs, place, factors.BY_RELATION, outcome)
    settle(estimates, tally, memo.logs)
    for side in range(ROOT + 1):
        for relation in range(width):
            memo.ratios[slot, side, relation] = exp(_POWER * memo.logs[side * width + relation])
