"""Scores given trees, after putting them in the shape that their model gives trees."""

from collections.abc import Iterable, Iterator
from itertools import islice

from hdstore.batch.stream import BATCH_SENTENCES
from hdstore.errors import InputError
from hdstore.models.cache import ModelCache
from hdstore.models.registry import ModelChoice
from hdstore.trees.formats import layout, prolog
from hdstore.trees.reading import read_tree, read_trees
from hdstore.trees.tree import ROOT, Tree


def score_stream(
    cache: ModelCache, trees: Iterable[Tree | str], choice: ModelChoice
) -> Iterator[float]:
    shaped = (as_tree(tree, as_written=choice.grammar is not None) for tree in trees)
    with cache.session() as session:
        model = session.model(choice)
        if choice.grammar is None:
            shaped = (session.orthography.respelled_tree(tree) for tree in shaped)
        if hasattr(model, "score_many"):  # it can fetch the rows for many trees at once
            while batch := list(islice(shaped, BATCH_SENTENCES)):
                yield from model.score_many(batch)
        else:
            yield from map(model.score, shaped)


def as_tree(given: Tree | str, as_written: bool) -> Tree:
    """A tree from brackets; or the one given, under the root that a treebank's models expect."""
    if isinstance(given, Tree):
        return given if as_written or given.label == ROOT else Tree(ROOT, (given,))
    if not isinstance(given, str):
        raise InputError("give a Tree or brackets; Tree.from_nltk converts NLTK's trees")
    first, *others = given_trees(given, "the tree", as_written)
    if others:
        raise InputError(f"expected one tree, but found {len(others) + 1}; see score_many")
    return first


def given_trees(text: str, source: str, as_written: bool) -> Iterator[Tree]:
    """Cleaned as `load` would; or `as_written`, since a grammar's labels and root are its own."""
    if as_written:
        return _as_written(text, source)
    return (read.tree or Tree(ROOT) for read in read_trees(text, source, empties=True))


def _as_written(text: str, source: str) -> Iterator[Tree]:
    if prolog.is_prolog(text):
        found = prolog.find_trees(text)
    else:
        found = ((span, text[span.start : span.stop]) for span in layout.find_trees(text))
    span = None
    for span, brackets in found:
        try:
            if span.problem:
                raise InputError(span.problem)
            tree = read_tree(brackets)
        except InputError as error:
            raise InputError(error.problem, source, text.count("\n", 0, span.start) + 1) from None
        only_child = tree.children[0] if len(tree.children) == 1 else None
        yield only_child if not tree.label and isinstance(only_child, Tree) else tree
    if span is None:
        raise InputError("no trees found; a tree looks like (S (NP moths) (VP rest))", source)
