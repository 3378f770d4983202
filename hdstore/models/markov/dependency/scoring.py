"""The probability of given dependency trees, whose tags have their xpos and features."""

from collections.abc import Iterator

from hdstore.models.markov.dependency.events import dependency_events
from hdstore.models.markov.dependency.tag_set import TagSet, relation_symbol, tag_symbol
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import Derivations, Events
from hdstore.models.markov.marks import Symbol
from hdstore.models.markov.scoring import UNSEEN_SYMBOL, Scorer
from hdstore.models.markov.symbols import Symbols
from hdstore.trees.heads import tag_index
from hdstore.trees.tree import Tree


class DependencyScorer(Scorer):
    def __init__(self, symbols: Symbols, estimates: EstimateCache, tags: TagSet) -> None:
        super().__init__(symbols, estimates)
        self._tags = tags

    def _tag_symbol(self, tag: Tree, folded: str, parent: str) -> Symbol:
        return tag_symbol(tag.label, tag.annotation.xpos, tag.annotation.feats)

    def _phrase(self, phrase: Tree) -> tuple[int, int]:
        return self._symbols.id_of.get(relation_symbol(phrase.label), UNSEEN_SYMBOL), tag_index(
            phrase
        )

    def _events(self, trees: Derivations) -> Iterator[tuple[str, Events]]:
        return dependency_events(trees, self._tags)
