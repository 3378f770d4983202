"""Split, EM and merge, against sums over every assignment of states."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product
from math import log, prod

import numpy as np
import pytest

from hdstore.models.latent.schema import DEFAULT_SETTINGS
from hdstore.models.latent.training import split_merge
from hdstore.models.latent.training.counts import Counts
from hdstore.models.latent.training.em import Cores, Estimator
from hdstore.models.latent.training.treebank import Treebank
from hdstore.resources import DATA
from hdstore.trees.reading import read_tree, read_trees

UNSMOOTHED = dict.fromkeys(DEFAULT_SETTINGS, 0.0)
ONE_CORE = Cores(None, 1)
SAMPLE = [read.tree for read in read_trees((DATA / "sample.mrg").read_text("utf-8"), "sample")]


def treebank_of(trees):
    return Treebank(sqlite3.connect(":memory:"), trees, seed=0)


def after_em(counts, steps):
    estimator = Estimator(counts, UNSMOOTHED, ONE_CORE)
    return estimator, [estimator.step(counts.treebank.batches) for _ in range(steps)]


@pytest.fixture
def random():
    return np.random.default_rng(3)


def test_em_never_lowers_the_likelihood(random):
    counts = Counts.unsplit(treebank_of(SAMPLE))
    for _ in range(3):
        counts = split_merge.split(counts, random)
        _, likelihoods = after_em(counts, 25)
        assert all(later > earlier - 0.01 for earlier, later in pairwise(likelihoods))
        assert likelihoods[-1] > likelihoods[0] + 50


def test_a_split_begins_as_likely_as_the_grammar_it_came_from(random):
    counts = Counts.unsplit(treebank_of(SAMPLE))
    (before,), (after,) = (after_em(c, 1)[1] for c in (counts, split_merge.split(counts, random)))
    assert after == pytest.approx(before, rel=1e-3)


def test_a_step_gives_the_expected_counts_that_enumeration_gives(random):
    texts = ["(TOP (S (N a) (V b) (N c)))", "(TOP (S (NP (N a)) (V c)))", "(TOP (S (N b) (V b)))"]
    treebank = treebank_of([read_tree(text) for text in texts])
    counts = split_merge.split(Counts.unsplit(treebank), random)
    estimator, _ = after_em(counts, 3)
    blocks, (batch,) = counts.blocks, treebank.batches
    weights = blocks.zeros()
    counts.fill_rule_weights(np.arange(len(treebank.rules)), UNSMOOTHED, weights)
    words = counts.word_weights(batch.entries, UNSMOOTHED)[batch.leaf_entries]
    leaves = dict(zip(batch.trees.leaves, words, strict=True))

    expected, likelihood = np.zeros(blocks.size), 0.0
    places = {
        (rule, *states): place
        for rule in range(len(treebank.rules))
        for states, place in np.ndenumerate(blocks.block(np.arange(blocks.size), rule))
    }
    for below, root in pairwise([0, *batch.trees.roots]):
        items = range(below + 1, root + 1)
        edges = [edge for edge in batch.trees.edges if edge[0] in items]
        joint = []
        for states in product(*(range(blocks.states[batch.trees.symbols[i]]) for i in items)):
            state = dict(zip(items, states, strict=True)) | {0: 0}
            cells = [places[rule, state[a], state[b], state[c]] for a, b, c, rule in edges]
            lexical = prod(float(leaves[i][state[i]]) for i in items if i in leaves)
            joint.append((cells, lexical * prod(weights[cells].tolist())))
        total = sum(p for _, p in joint)
        likelihood += log(total)
        for cells, p in joint:
            np.add.at(expected, cells, p / total)

    assert estimator.step([batch]) == pytest.approx(likelihood, rel=1e-5)
    assert counts.rules == pytest.approx(expected, abs=1e-4)


def test_every_state_stays_normalized_through_the_rounds(random):
    treebank = treebank_of(SAMPLE)
    for counts in split_merge.grow(treebank, 3, DEFAULT_SETTINGS, random, ONE_CORE, lambda _: None):
        blocks, weights = counts.blocks, counts.blocks.zeros()
        counts.fill_rule_weights(np.arange(len(treebank.rules)), DEFAULT_SETTINGS, weights)
        totals = np.zeros(blocks.used.shape)
        for rule, parent in enumerate(treebank.rules[:, 0]):
            totals[parent, : blocks.states[parent]] += blocks.block(weights, rule).sum(axis=(1, 2))
        phrases = np.unique(treebank.rules[:, 0])
        assert totals[phrases] == pytest.approx(blocks.used[phrases].astype(float), abs=1e-4)
        assert counts.sums[0].sum(axis=1) == pytest.approx(treebank.rule_uses, rel=1e-4)
        assert counts.entries.sum(axis=1) == pytest.approx(treebank.entry_uses, rel=1e-4)


def test_merging_keeps_the_splits_that_tell_something(random):
    texts = ["(TOP (S (N he) (V is) (N him)))", "(TOP (S (N she) (V is) (N her)))"] * 20
    treebank = treebank_of([read_tree(text) for text in texts])
    estimator, _ = after_em(split_merge.split(Counts.unsplit(treebank), random), 40)
    losses = split_merge.merge_losses(estimator, treebank.batches)
    merged = split_merge.merge(estimator.counts, losses)
    states = dict(zip(map(str, treebank.symbols), merged.blocks.states.tolist(), strict=True))
    assert (states["N"], states["V"]) == (2, 1)


def test_the_number_of_cores_changes_nothing():
    treebank, results = treebank_of(SAMPLE), []
    with ThreadPoolExecutor(3) as pool:
        for cores in (ONE_CORE, Cores(pool, 3, fewest_edges=0)):
            counts = split_merge.split(Counts.unsplit(treebank), np.random.default_rng(0))
            estimator = Estimator(counts, DEFAULT_SETTINGS, cores)
            results.append([estimator.step(treebank.batches) for _ in range(3)] + [*counts.rules])
    assert results[0] == results[1]
