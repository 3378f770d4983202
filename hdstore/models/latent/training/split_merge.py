"""Rounds of splitting every state in two, re-estimating, and merging the less useful half back.

This is the method of Petrov, Barrett, Thibaux and Klein (2006).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle, islice

import numpy as np

from hdstore.models.latent.binarize import NOTHING, START
from hdstore.models.latent.blocks import Blocks
from hdstore.models.latent.training.counts import TINY, Counts
from hdstore.models.latent.training.em import Cores, Estimator
from hdstore.models.latent.training.treebank import Batch, Treebank, tally
from hdstore.models.latent.weights import Doubles, Floats, Ints
from hdstore.models.spelling import CASINGS

NOISE = 0.6  # how far from equal each count is shared at most; over many counts it evens out
LIGHT = 0.02  # what is left of the priors while the halves part
MERGED_SHARE = 0.5
GROWTH = 2.5  # about how much longer a round takes than the one before
# EM schedules: the number of batches that each step reads.
PARTING = (1,) * 32
AFTER_SPLIT = (1,) * 16 + (2,) * 8
AFTER_MERGE = (2,) * 8
AT_THE_END = (4,) * 4 + (16,) * 2


def grow(
    treebank: Treebank,
    rounds: int,
    settings: Mapping[str, float],
    random: np.random.Generator,
    cores: Cores,
    on_step: Callable[[float], None],
) -> Iterator[Counts]:
    """The grammar after each round. `on_step` hears what share of the work is done."""
    batches = cycle([treebank.batches[at] for at in random.permutation(len(treebank.batches))])
    steps = len(PARTING + AFTER_SPLIT + AFTER_MERGE)
    costs = [GROWTH**round_ for round_ in range(rounds) for _ in range(steps)]
    costs += costs[-1:] * len(AT_THE_END)
    shares = iter(np.cumsum(costs) / (sum(costs) + 1))

    def improve(counts: Counts, schedule: Sequence[int], given: Mapping[str, float]) -> Estimator:
        estimator = Estimator(counts, given, cores)
        for size in schedule:
            estimator.step(list(islice(batches, min(size, len(treebank.batches)))))
            on_step(next(shares))
        return estimator

    # Priors pull a state's halves back together, so they are made light until the halves part.
    light = {name: value * LIGHT if "prior" in name else value for name, value in settings.items()}
    counts = Counts.unsplit(treebank)
    for round_ in range(rounds):
        counts = split(counts, random)
        improve(counts, PARTING, light)
        estimator = improve(counts, AFTER_SPLIT, settings)
        counts = merge(estimator.counts, merge_losses(estimator, treebank.batches[:8]))
        improve(counts, AFTER_MERGE + AT_THE_END * (round_ == rounds - 1), settings)
        yield counts


def split(counts: Counts, random: np.random.Generator) -> Counts:
    """Each state but the root's becomes two, which share its counts almost equally."""
    states = 2 * counts.blocks.states
    states[[NOTHING, START]] = 1
    blocks = Blocks(counts.treebank.rules, states)
    halves = np.arange(blocks.width) // 2 == np.arange(counts.blocks.width)[:, None]
    shares = halves * blocks.used[:, None, :]
    shares = shares / np.maximum(shares.sum(axis=2, keepdims=True), 1)
    result = _project(counts, blocks, shares.astype(np.float32))
    # One half gains what the other loses, so every total stays as it was.
    _jitter(result.entries, random)
    for rule in range(len(blocks.rules)):
        block = blocks.block(result.rules, rule)
        for axis in (1, 2):
            if block.shape[axis] > 1:
                _jitter(block.swapaxes(axis, 2), random)
    return Counts(counts.treebank, blocks, result.rules, result.entries, result.casings)


def _jitter(counts: Floats, random: np.random.Generator) -> None:
    even, odd = counts[..., 0::2], counts[..., 1::2]
    moved = np.minimum(even, odd) * (NOISE * (2 * random.random(even.shape, np.float32) - 1))
    even += moved
    odd -= moved


def merge_losses(estimator: Estimator, batches: Sequence[Batch]) -> Doubles:
    """[symbols, width / 2]: the log likelihood that merging each pair of halves would cost.

    Each use of a symbol is merged alone, with the rest of its tree as it is.
    """
    states = estimator.counts.states()
    even_shares = states[:, 0::2] / (states[:, 0::2] + states[:, 1::2] + TINY)
    losses = np.zeros(even_shares.shape)
    for batch in batches:
        inside, outside = estimator.inside_outside(batch)
        share = even_shares[batch.trees.symbols]
        gap = inside[:, 0::2] - inside[:, 1::2]
        change = gap * (share * outside[:, 1::2] - (1 - share) * outside[:, 0::2])
        losses -= tally(batch.trees.symbols, len(states)) @ np.log1p(np.maximum(change, -0.999999))
    return losses


def merge(counts: Counts, losses: Doubles) -> Counts:
    """Undoes the splits that would be missed least."""
    old = counts.blocks
    symbols, pairs = np.nonzero(old.used[:, 1::2])
    merged = np.argsort(losses[symbols, pairs], kind="stable")[: int(MERGED_SHARE * len(pairs))]
    survives = old.used.copy()
    survives[symbols[merged], 2 * pairs[merged] + 1] = False
    blocks = Blocks(old.rules, survives.sum(axis=1))
    targets = np.cumsum(survives, axis=1) - 1
    shares = (targets[:, :, None] == np.arange(blocks.width)) & old.used[:, :, None]
    return _project(counts, blocks, shares.astype(np.float32))


def _project(counts: Counts, blocks: Blocks, shares: Floats) -> Counts:
    """Moves counts to new states; `shares` is [symbols, old state, new state]."""
    treebank, old = counts.treebank, counts.blocks
    trimmed = [share[:a, :b] for share, a, b in zip(shares, old.states, blocks.states, strict=True)]
    rules = blocks.zeros()
    for rule, (parent, left, right) in enumerate(treebank.rules.tolist()):
        block = trimmed[left].T @ old.block(counts.rules, rule) @ trimmed[right]
        blocks.block(rules, rule)[:] = np.tensordot(trimmed[parent], block, (0, 0))

    def project_rows(table: Floats, tags: Ints) -> Floats:
        result = np.zeros((len(table), blocks.width), np.float32)
        for tag in np.unique(treebank.group_tags):
            result[tags == tag] = table[tags == tag] @ shares[tag]
        return result

    entries = project_rows(counts.entries, treebank.entry_tags)
    casings = project_rows(counts.casings, np.arange(len(counts.casings)) // len(CASINGS))
    return Counts(treebank, blocks, rules, entries, casings)
