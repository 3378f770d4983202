"""Expectation-maximization over fixed trees, whose latent states are all that is hidden.

A step reads some batches of trees and blends their expected counts into the old ones. Over all the
batches that is plain EM; over a few it moves nearly as far at a fraction of the cost
(stepwise EM: Liang and Klein 2009).
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hdstore.models.latent import kernel
from hdstore.models.latent.training.counts import TINY, Counts
from hdstore.models.latent.training.treebank import Batch
from hdstore.models.latent.weights import Doubles, Floats, Ints, Weights

# An event's old counts weigh as much as MEMORY times its new ones, and PATIENCE uses more.
MEMORY = 0.3
PATIENCE = 5.0


@dataclass(frozen=True)
class Cores:
    """Threads for the kernels. No sum is split among them, so their number changes no result."""

    pool: ThreadPoolExecutor
    count: int
    fewest_edges: int = 2000  # that are worth sharing

    def share(self, job: Callable[[Ints], None], edges: Ints, boundaries: Ints) -> None:
        """Runs `job` on runs of `edges`, cut only at `boundaries`."""
        if self.count == 1 or len(edges) < self.fewest_edges:
            job(edges)
            return
        wanted = np.linspace(0, len(edges), 2 * self.count, endpoint=False)[1:]
        cuts = np.append(boundaries, len(edges))[np.searchsorted(boundaries, wanted)]
        list(self.pool.map(job, (edges[a:b] for a, b in pairwise([0, *cuts, len(edges)]))))


class Estimator:
    """Improves `counts` in place."""

    def __init__(self, counts: Counts, settings: Mapping[str, float], cores: Cores) -> None:
        self.counts = counts
        self.settings = settings
        self.cores = cores
        self.weights = counts.blocks.zeros()

    def step(self, batches: Sequence[Batch]) -> float:
        """Returns the log likelihood of the batches before the step."""
        counts, treebank, layout = self.counts, self.counts.treebank, self.counts.blocks.layout
        rule_uses = np.sum([batch.rule_uses for batch in batches], axis=0)
        rules = np.flatnonzero(rule_uses)
        counts.fill_rule_weights(rules, self.settings, self.weights)
        leaves = [self._leaf_weights(batch) for batch in batches]

        kept = _kept(treebank.rule_uses, rule_uses)
        kernel.scale_blocks(rules, layout, kept / treebank.rule_uses, counts.rules)
        entry_uses = np.zeros_like(treebank.entry_uses)
        casing_uses = np.zeros_like(treebank.casing_uses)
        for batch in batches:
            entry_uses[batch.entries] += np.bincount(batch.leaf_entries)
            casing_uses += np.bincount(batch.leaf_casings, minlength=len(casing_uses))
        lexicon = [
            (counts.entries, treebank.entry_uses, entry_uses),
            (counts.casings, treebank.casing_uses, casing_uses),
        ]
        for table, uses, new_uses in lexicon:
            _rescale(table, np.flatnonzero(new_uses), _kept(uses, new_uses))

        likelihood = sum(map(self._count, batches, leaves))

        kernel.sum_blocks(rules, layout, counts.rules, counts.sums)
        factors = treebank.rule_uses / (counts.sums[0].sum(axis=1) + TINY)
        kernel.scale_blocks(rules, layout, factors, counts.rules)
        counts.sums *= factors[:, None].astype(np.float32)
        for table, uses, new_uses in lexicon:
            _rescale(table, np.flatnonzero(new_uses), uses)
        return likelihood

    def inside_outside(self, batch: Batch) -> tuple[Floats, Floats]:
        """[items, width] each, scaled so that their product is each state's posterior."""
        self.counts.fill_rule_weights(np.flatnonzero(batch.rule_uses), self.settings, self.weights)
        inside, _, outside = self._passes(batch, self._leaf_weights(batch))
        return inside, outside

    def _leaf_weights(self, batch: Batch) -> Floats:
        weights = self.counts.word_weights(batch.entries, self.settings)[batch.leaf_entries]
        weights *= self.counts.casing_weights(self.settings)[batch.leaf_casings]
        return weights

    def _passes(self, batch: Batch, leaves: Floats) -> tuple[Floats, Doubles, Floats]:
        trees, weights = batch.trees, Weights.in_blocks(self.counts.blocks.layout, self.weights)
        inside, scale = kernel.leaf_chart(len(trees.symbols), trees.leaves, leaves)
        outside = np.zeros_like(inside)
        outside[trees.roots, 0] = 1

        def run(edges: Ints) -> None:
            given, pairs = (edges, weights, inside, scale), kernel.room(inside.shape[1])
            kernel.inside_pass(*given, pairs)
            kernel.outside_pass(*given, outside, np.empty(len(edges)), pairs)

        self.cores.share(run, batch.edges, batch.shard_ends)
        return inside, scale, outside

    def _count(self, batch: Batch, leaves: Floats) -> float:
        counts, layout = self.counts, self.counts.blocks.layout
        inside, scale, outside = self._passes(batch, leaves)

        def run(edges: Ints) -> None:
            given, width = (edges, layout, self.weights, inside, scale), inside.shape[1]
            room = kernel.room(width), kernel.room(width, blocks=width)
            kernel.count_rules(*given, outside, counts.rules, *room)

        self.cores.share(run, batch.edges_by_rule, np.cumsum(batch.rule_uses))
        posteriors = inside[batch.trees.leaves] * outside[batch.trees.leaves]
        counts.entries[batch.entries] += batch.leaves_by_entry @ posteriors
        counts.casings += batch.leaves_by_casing @ posteriors
        return float(scale[batch.trees.roots].sum())


def _kept(uses: Ints, new_uses: Ints) -> Doubles:
    """How many uses each event's old counts stand for, beside its new ones."""
    return np.minimum(uses - new_uses, MEMORY * new_uses + PATIENCE)  # type: ignore[no-any-return]


def _rescale(table: Floats, rows: Ints, totals: Doubles | Ints) -> None:
    counts = table[rows]
    table[rows] = counts * (totals[rows] / (counts.sum(axis=1) + TINY)).astype(np.float32)[:, None]
