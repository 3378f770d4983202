"""Trained grammars as rows of the latent tables."""

import numpy as np
from numpy.typing import ArrayLike

from hdstore.models.latent import kernel
from hdstore.models.latent.binarize import NOTHING
from hdstore.models.latent.training.counts import TINY, Counts
from hdstore.models.latent.training.treebank import Treebank
from hdstore.models.spelling import CASINGS

SMALLEST_COUNT = 0.01  # smaller ones are not stored, since smoothing gives more than they would

# For each table, its columns in order. Arrays take a tenth of the memory that rows would.
Columns = dict[str, list[ArrayLike]]


def treebank_columns(treebank: Treebank) -> Columns:
    """What all the grammars share."""
    symbols, rules, size = treebank.symbols, treebank.rules, len(treebank.symbols)
    uses = np.bincount(rules[:, 0], treebank.rule_uses, size).astype(np.int64)
    uses += treebank.casing_uses.reshape(size, -1).sum(axis=1)
    uses[NOTHING] = 1
    rule_texts = [
        " ".join([str(symbols[parent]), "->", *(str(symbols[child]) for child in pair if child)])
        for parent, *pair in rules.tolist()
    ]
    types = np.bincount(treebank.entry_tags, minlength=size)
    classes, words = treebank.classes, treebank.words
    return {
        "latent_symbol": [
            range(size),
            [*map(str, symbols)],
            *zip(*symbols, strict=True),
            uses,
            types,
        ],
        "latent_rule": [range(len(rules)), rule_texts, *rules.T, treebank.rule_uses],
        "latent_class": [range(len(classes)), *zip(*classes, strict=True), treebank.class_sizes],
        "latent_word": [range(len(words)), words, treebank.word_classes],
        "latent_word_tag": [treebank.entry_words, treebank.entry_tags, treebank.entry_uses],
        "latent_class_tag": [treebank.group_classes, treebank.group_tags, treebank.group_sizes],
    }


def grammar_columns(counts: Counts, number: int, rounds: int, prunes: bool) -> Columns:
    counts = without_small_counts(counts)
    treebank, used = counts.treebank, counts.blocks.used

    def same(rows: ArrayLike) -> ArrayLike:
        return np.full(np.size(rows), number)

    group_types = counts.group_types()
    symbols, states = np.nonzero(used)
    uses, types = counts.states()[used] + TINY, (treebank.groups_by_tag @ group_types)[used]
    columns: Columns = {
        "latent_grammar": [[number], [rounds], [prunes]],
        "latent_state": [symbols, same(states), states, uses, types],
    }
    cells = np.flatnonzero(counts.rules)
    columns["latent_rule_count"] = [same(cells), *counts.blocks.locate(cells), counts.rules[cells]]
    sums = counts.sums.transpose(1, 0, 2)
    rules, places, states = np.nonzero(sums)
    columns["latent_rule_total"] = [same(rules), rules, places, states, sums[rules, places, states]]
    for name, table, keys, tags in (
        ("latent_word_count", counts.entries, treebank.entry_words, treebank.entry_tags),
        ("latent_class_count", group_types, treebank.group_classes, treebank.group_tags),
    ):
        rows, states = np.nonzero(table)
        columns[name] = [keys[rows], tags[rows], same(rows), states, table[rows, states]]
    is_tag = np.array([symbol.kind == "tag" for symbol in treebank.symbols])
    rows, states = np.nonzero(np.repeat(used & is_tag[:, None], len(CASINGS), axis=0))
    tags, casings = np.divmod(rows, len(CASINGS))
    names = np.take(CASINGS, casings)
    columns["latent_casing_count"] = [tags, names, same(rows), states, counts.casings[rows, states]]
    return columns


def without_small_counts(counts: Counts) -> Counts:
    """What is left of each rule and entry is scaled up to its count in the treebank."""
    treebank, blocks = counts.treebank, counts.blocks
    offsets = blocks.layout[:, 0]
    # A rare rule may be spread so thinly that all its counts are small.
    floors = np.minimum(np.maximum.reduceat(counts.rules, offsets) / 4, SMALLEST_COUNT)
    rules = counts.rules * (counts.rules >= np.repeat(floors, np.diff(offsets, append=blocks.size)))
    factors = treebank.rule_uses / np.add.reduceat(rules, offsets)
    kernel.scale_blocks(np.arange(len(offsets)), blocks.layout, factors, rules)

    peaks = counts.entries.max(axis=1, keepdims=True)
    entries = counts.entries * (counts.entries >= np.minimum(peaks / 4, 5 * SMALLEST_COUNT))
    entries *= treebank.entry_uses[:, None] / entries.sum(axis=1, keepdims=True)
    return Counts(treebank, blocks, rules, entries, counts.casings)
