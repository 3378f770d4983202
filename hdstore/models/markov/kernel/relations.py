"""What a word and its tag say of the word's own relation, as the pass over arcs wants it."""

from typing import NamedTuple

import numpy as np

from hdstore.models.markov.kernel import factors
from hdstore.models.markov.kernel.buckets import WORD_ID
from hdstore.models.markov.kernel.eisner import ROOT, CoarseModel, evidence_at
from hdstore.models.markov.kernel.factors import Estimates, factor_value
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import POSTERIOR, Lattice
from hdstore.parser.compiled import kernel, subroutine
from hdstore.parser.vectors import set_scaled

# This stands in for all that the last pass knows of words, and so counts for more than itself.
_POWER = 1.3


class RelationMemo(NamedTuple):
    """The evidence of some tagged words that were met lately."""

    keys: Array  # (slots,) made of the word's id and the tag's; 0 for none
    ratios: Array  # (slots, sides, relations)
    event: Array  # (columns,) room for the event at hand

    @classmethod
    def empty(cls, slots: int, relations: int) -> "RelationMemo":
        ratios = np.empty((slots, ROOT + 1, relations), np.float32)
        return cls(np.zeros(slots, np.int64), ratios, np.zeros(len(factors.COLUMNS), np.int64))


@kernel
def weigh_relations(
    estimates: Estimates,
    rows: Array,
    memo: RelationMemo,
    model: CoarseModel,
    lattice: Lattice,
    evidence: Array,
) -> None:
    """Fills a chart's `evidence`, in which each tag counts by its posterior."""
    width, size = len(model.relations), memo.ratios[0].size
    for word in range(len(lattice.sizes) - 1):
        for option in range(lattice.sizes[word]):
            tag = lattice.tags[word, option]
            key = rows[word, WORD_ID] * len(model.upos) + tag
            slot = key % len(memo.keys)
            if memo.keys[slot] != key:
                memo.keys[slot] = key
                _fill(estimates, rows, memo, model, word, tag, slot)
            first = evidence_at(lattice, width, word, option, 0)
            posterior = lattice.options[word, option, POSTERIOR] ** _POWER
            set_scaled(evidence, first, memo.ratios, slot * size, size, posterior)


@subroutine
def _fill(
    estimates: Estimates,
    rows: Array,
    memo: RelationMemo,
    model: CoarseModel,
    word: int,
    tag: int,
    slot: int,
) -> None:
    event, width = memo.event, len(model.relations)
    event[factors.HEAD_WORD], event[factors.TAG], event[factors.UPOS] = word, tag, model.upos[tag]
    for side in range(ROOT + 1):
        event[factors.SIDE] = (side + 1) % 3
        for relation in range(width):
            event[factors.OUTCOME], ratio = model.relations[relation], 0.0
            if event[factors.OUTCOME] and (
                side != ROOT or model.root[model.numbers[tag] * width + relation] > 0
            ):
                ratio = factor_value(estimates, rows, factors.BY_RELATION, event, 0.0)
            memo.ratios[slot, side, relation] = ratio**_POWER
