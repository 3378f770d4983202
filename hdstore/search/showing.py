"""Fetches trees to be drawn, with the matches of a pattern marked in them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from hdstore.errors import InputError
from hdstore.search.engine import Searcher, count_matches
from hdstore.search.hits import Trees, hits
from hdstore.search.pattern import Node, Pattern
from hdstore.search.query import Query, tables_for
from hdstore.search.tables import OriginalTables, Tables
from hdstore.store.corpus import StoredTree, head_finder, stored_trees
from hdstore.store.database import Database
from hdstore.store.querying.shown import Concordance, ShownTree, trees_called
from hdstore.trees.formats.layout import find_trees
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import ROOT, Tree


def show(
    searcher: Searcher, given: Iterable[str | int | Tree], match: str | None
) -> list[ShownTree]:
    pattern = Pattern(Node()) if match is None else searcher.read(match)
    shown: list[ShownTree] = []
    with searcher.fitted(pattern) as tables:
        for one in given:
            if isinstance(one, Tree) or str(one).lstrip().startswith("("):
                if match is not None:
                    raise InputError("only a stored tree can be searched; load this one first")
                shown += _as_given(searcher.db, [one] if isinstance(one, Tree) else _read(str(one)))
                continue
            for stored in _stored(searcher.db, trees_called(tables.store, str(one))):
                scope = replace(searcher.scope, tree=stored.id)
                query = Query(tables_for(tables.store, pattern, scope), pattern, scope)
                marked = () if match is None else (at for _, at in hits(query, False, False))
                shown.append(_shown(query.tables, stored, marked))
    return shown


def concordance(searcher: Searcher, text: str, limit: int, bindings: bool) -> Concordance:
    pattern = searcher.read(text)
    with searcher.fitted(pattern) as tables:
        query = Query(tables, pattern, searcher.scope, pattern.names)
        found = list(islice(hits(query, bindings, subtrees=False), limit))
        trees = {one.id: one for one in _stored(searcher.db, {row[1] for row, _ in found})}
        lines = [(row, _shown(tables, trees[row[1]], [at])) for row, at in found]
        is_all = len(found) < limit
        total = len(found) if is_all else count_matches(tables, pattern, searcher.scope, bindings)
    return Concordance(text, pattern.names, lines, total)


def _stored(db: Database, ids: Iterable[int]) -> list[StoredTree]:
    with db.reading_raw() as connection:
        return list(stored_trees(connection, ids=ids))


def _shown(tables: Tables, stored: StoredTree, marked: Iterable[int]) -> ShownTree:
    trees = Trees(tables)
    *_, root_id, (file, line, name) = trees.sentence(stored.id)
    where = stored.treebank, stored.id, name, file, line, stored
    if isinstance(tables, OriginalTables):
        tree = read_tree(trees.brackets(stored.id, root_id))
        return ShownTree(tree, None, tuple(marked), *where)
    return ShownTree(stored.tree, stored.heads, tuple(marked), *where)


def _read(text: str) -> Iterator[Tree]:
    """As written: nothing is cleaned away."""
    spans = list(find_trees(text))
    is_several = len(spans) > 1 and not any(span.problem for span in spans)
    for brackets in [text[span.start : span.stop] for span in spans] if is_several else [text]:
        tree = read_tree(brackets)
        yield Tree(tree.label or ROOT, tree.children)


def _as_given(db: Database, trees: Iterable[Tree]) -> list[ShownTree]:
    with db.reading_raw() as connection:
        heads = head_finder(connection)
    return [ShownTree(tree, heads) for tree in trees]
