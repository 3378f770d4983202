"""Why a model reads a sentence as it does."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore
from hdstore.errors import InputError
from hdstore.models.registry import ModelChoice

if TYPE_CHECKING:
    from fractions import Fraction

    from hdstore.batch.sentences import SentenceLike
    from hdstore.explanation import Explanation
    from hdstore.parser.results import Sentence
    from hdstore.trees.tree import Tree


class Explaining(OpenStore):
    def explain(
        self,
        sentence: SentenceLike | None = None,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        chart: bool = False,
        tree: Tree | str | None = None,
    ) -> Explanation:
        """The factors of the sentence's parse, or of `tree`, and how a second reading differs."""
        from hdstore.batch.scoring import as_tree
        from hdstore.batch.stream import refusal
        from hdstore.explanation import Explanation, explain

        choice = ModelChoice(model, grammar, smoothing, fast)
        tree = None if tree is None else as_tree(tree, as_written=grammar is not None)
        given = _sentence_of(sentence, tree)
        if refused := refusal(given):
            return Explanation(refused)
        with self._models.session() as session:
            finder = session.head_finder if grammar is None else None
            given = session.orthography.respelled(given, for_grammar=grammar is not None)
            tree = None if tree is None else tree.with_words(given.tokens)
            exact = grammar is not None or not choice.smoothing
            return explain(session.model(choice), given, finder, chart, tree, exact)

    def fraction(
        self, tree: Tree | str, *, model: str | None = None, grammar: str | None = None
    ) -> Fraction | None:
        """P(tree) without smoothing, exactly; None if some factor is no simple fraction."""
        from hdstore.batch.scoring import as_tree
        from hdstore.explanation.fractions import exact_product

        choice = ModelChoice(model, grammar, smoothing=False)
        tree = as_tree(tree, as_written=grammar is not None)
        with self._models.session() as session:
            return exact_product(session.model(choice).factors(tree))


def _sentence_of(sentence: SentenceLike | None, tree: Tree | None) -> Sentence:
    from hdstore.batch.sentences import as_sentence
    from hdstore.parser.results import Sentence
    from hdstore.text.words import normalize

    if tree is None:
        if sentence is None:
            raise InputError("give a sentence or a tree to explain")
        return as_sentence(sentence)
    words = tuple(tree.words())
    if not words:
        raise InputError("the tree has no words; a tree looks like (S (NP moths) (VP rest))")
    given = Sentence(words) if sentence is None else as_sentence(sentence)
    if list(map(normalize, given.tokens)) != list(map(normalize, words)):
        raise InputError(
            f'the words of the tree, "{" ".join(words)}", are not those of the sentence; '
            "give the tree alone"
        )
    return Sentence(words, given.tags, offsets=given.offsets)
