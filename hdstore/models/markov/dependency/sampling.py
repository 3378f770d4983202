"""Draws dependency trees from the model, by the same events that `events` counts."""

from collections import defaultdict
from collections.abc import Generator
from random import Random

from hdstore.models.markov import events
from hdstore.models.markov.dependency.events import MOST_PUNCTUATION, punctuation_counts
from hdstore.models.markov.dependency.tag_set import annotation_of, relation_symbol
from hdstore.models.markov.sampling import Context, Draft, Draw, Sampler, Word
from hdstore.trees.tree import AnnotatedTree, Tree


class DependencySampler(Sampler):
    def _subtree(
        self, symbol: int, parent: int, tag: int, word: Word, draw: Draw
    ) -> Generator[tuple[int, int, int, Word], Draft, Draft]:
        context = defaultdict(int, label=symbol, head_tag=tag, head_word=word.id)
        if not parent:
            top = yield self._outcome("head", context, draw.random), symbol, tag, word
            return Draft([(symbol, 1), *top.nodes], top.words)
        context["head_child"] = self._upos(tag)
        phrase, children = Draft([(tag, 0)], [word]), 1
        for side in (events.RIGHT, events.LEFT):
            context |= {"side": side, "previous": events.NO_SIBLING, "earlier": events.NO_SIBLING}
            half = [word.text]
            while True:
                context["reach"] = int(events.REACHES.take(len(half) - 1, mode="clip"))
                context["brackets"] = max(-1, min(1, int(events.bracket_depths(half)[-1])))
                context["punctuation"] = min(int(punctuation_counts(half)[-1]), MOST_PUNCTUATION)
                relation = context["sibling"] = self._outcome("sibling", context, draw.random)
                if relation == events.STOP:
                    break
                draw.words += 1
                child = yield relation, symbol, *self._dependent(context, draw.random)
                first, second = (phrase, child) if side == events.RIGHT else (child, phrase)
                phrase = Draft(first.nodes + second.nodes, first.words + second.words)
                half += (one.text for one in child.words)
                context["previous"], context["earlier"] = relation, context["previous"]
                children += 1
        phrase.nodes.insert(0, (symbol, children))
        return phrase

    def _tag(self, context: Context, random: Random) -> int:
        context["upos"] = self._outcome("upos", context, random)
        return self._outcome("tag", context, random)

    def _leaf(self, tag: int, word: Word, context: Context, random: Random) -> Tree:
        leaf = super()._leaf(tag, word, context | {"upos": self._upos(tag)}, random)
        return AnnotatedTree(leaf.label, leaf.children, annotation_of(self._symbol[tag]))

    def _upos(self, tag: int) -> int:
        return int(self._id_of[relation_symbol(self._symbol[tag].label)])
