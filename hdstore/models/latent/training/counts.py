"""A split grammar in training: expected counts, and the smoothed weights for the next E-step.

The parser takes its probabilities from the latent views. EM needs them hundreds of times before
anything is stored, so the same formulas stand here over arrays, and a test holds the two equal.
"""

from collections.abc import Mapping

import numpy as np

from hdstore.models.latent import kernel
from hdstore.models.latent.binarize import NOTHING
from hdstore.models.latent.blocks import Blocks
from hdstore.models.latent.training.treebank import Treebank
from hdstore.models.latent.weights import Floats, Ints
from hdstore.models.spelling import CASINGS

TINY = 1e-20  # keeps 0 / 0 away from padding and from states that EM has emptied


class Counts:
    """Expected counts by state. Each rule's, entry's and casing's add up to its treebank count."""

    def __init__(
        self, treebank: Treebank, blocks: Blocks, rules: Floats, entries: Floats, casings: Floats
    ) -> None:
        self.treebank = treebank
        self.blocks = blocks
        self.rules = rules  # laid out by `blocks`
        self.entries = entries  # [entries, width]
        self.casings = casings  # [symbols * casings, width]
        # Each rule's counts by parent, left and right state.
        self.sums = np.zeros((3, len(treebank.rules), blocks.width), np.float32)
        kernel.sum_blocks(np.arange(len(treebank.rules)), blocks.layout, rules, self.sums)

    @classmethod
    def unsplit(cls, treebank: Treebank) -> "Counts":
        """The treebank grammar."""
        blocks = Blocks(treebank.rules, np.ones(len(treebank.symbols), np.int64))
        rules = blocks.zeros()
        rules[blocks.layout[:, 0]] = treebank.rule_uses
        first = blocks.used[NOTHING].astype(np.float32)
        entries, casings = (
            np.outer(uses.astype(np.float32), first)
            for uses in (treebank.entry_uses, treebank.casing_uses)
        )
        return cls(treebank, blocks, rules, entries, casings)

    def states(self) -> Floats:
        """[symbols, width]: how often each state is used."""
        uses: Floats = self.treebank.rules_by_parent @ self.sums[0]
        uses += self.treebank.entries_by_tag @ self.entries
        uses[NOTHING, 0] = 1
        return uses

    def group_types(self) -> Floats:
        """[groups, width]: as `entries`, summed by group, with each entry counting once in all."""
        return self.treebank.entry_shares_by_group @ self.entries

    def fill_rule_weights(self, rules: Ints, settings: Mapping[str, float], out: Floats) -> None:
        """P(rule, left state, right state | parent state) for each of `rules`."""
        treebank, states = self.treebank, self.states()
        totals = states.sum(axis=1, keepdims=True)
        parents, uses = treebank.rules[:, 0], treebank.rule_uses[:, None].astype(np.float32)
        unsplit = uses / totals[parents]
        prior, mix = settings["latent_rule_prior"], settings["latent_rule_mix"]
        rule_p = (self.sums[0] + prior * unsplit) / (states[parents] + prior + TINY)
        rule_p = (1 - mix) * rule_p + mix * unsplit
        pair_prior, child_prior = settings["latent_pair_prior"], settings["latent_child_prior"]
        seen = rule_p / (self.sums[0] + pair_prior + TINY)
        backoff = np.empty_like(self.sums)
        backoff[0] = seen * pair_prior
        state_p = (states / (totals + TINY))[treebank.rules[:, 1:].T]
        backoff[1:] = (self.sums[1:] + child_prior * state_p) / (uses + child_prior)
        pairs = kernel.room(self.blocks.width)
        kernel.fill_blocks(rules, self.blocks.layout, self.rules, seen, backoff, out, pairs)

    def word_weights(self, entries: Ints, settings: Mapping[str, float]) -> Floats:
        """[entries, width]: P(word | state of its tag)."""
        treebank, states, group_types = self.treebank, self.states() + TINY, self.group_types()
        types = treebank.groups_by_tag @ group_types
        discount, mix = settings["latent_word_discount"], settings["latent_word_mix"]
        prior = settings["latent_class_prior"]
        unknown, new_tag = settings["latent_unknown_share"], settings["latent_new_tag_share"]

        tags, sizes = treebank.group_tags, treebank.group_sizes.astype(np.float32)[:, None]
        class_p = group_types + prior * sizes / types.sum(axis=1, keepdims=True)[tags]
        class_p /= types[tags] + prior + TINY
        class_sizes = treebank.class_sizes[treebank.group_classes, None].astype(np.float32)
        member_p = (1 - unknown - new_tag) / sizes + new_tag / class_sizes
        given_up = np.where(types > 0, discount * types / states, 1)
        spread = (1 - mix) * given_up[tags] * class_p * member_p

        tags = treebank.entry_tags[entries]
        uses = treebank.entry_uses[entries, None].astype(np.float32)
        weights = self.entries[entries] * ((1 - mix) * (1 - discount / uses)) / states[tags]
        weights += spread[treebank.entry_groups[entries]]
        weights += mix * uses / states.sum(axis=1, keepdims=True)[tags]
        return weights * self.blocks.used[tags]

    def casing_weights(self, settings: Mapping[str, float]) -> Floats:
        """[symbols * casings, width]: P(casing | state of a tag)."""
        counts = self.casings.reshape(-1, len(CASINGS), self.blocks.width)
        prior = settings["latent_casing_prior"]
        unsplit = counts.sum(axis=2, keepdims=True) + prior / len(CASINGS) + TINY
        unsplit /= unsplit.sum(axis=1, keepdims=True)
        weights = (counts + prior * unsplit) / (counts.sum(axis=1, keepdims=True) + prior + TINY)
        return weights.reshape(self.casings.shape)  # type: ignore[no-any-return]
