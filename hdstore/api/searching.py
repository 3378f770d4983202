"""Finding trees by pattern, and fetching them to be drawn.

A pattern is Tregex or, if it starts with a brace, Semgrex. `treebank` is one name or several, and
`macros` is a file of Tregex macros, or a mapping. A match is a node that fits the pattern's first
node; with `bindings`, it is that and one choice for each named node.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore, PathLike

if TYPE_CHECKING:
    from hdstore.search.engine import Searcher
    from hdstore.store.querying.rows import Rows
    from hdstore.store.querying.shown import ShownTree
    from hdstore.trees.tree import Tree

Names = str | Iterable[str] | None
Definitions = PathLike | Mapping[str, str]


class Searching(OpenStore):
    def search(
        self,
        pattern: str,
        *,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
        subtrees: bool = True,
    ) -> Rows:
        """The matches of a pattern. Without `subtrees` that column is None, which saves time."""
        return self._searcher(treebank, original, macros).rows(pattern, bindings, subtrees)

    def count_matches(
        self,
        pattern: str,
        *,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
    ) -> int:
        """How many matches a pattern has."""
        return self._searcher(treebank, original, macros).count(pattern, bindings)

    def count_by(
        self,
        pattern: str,
        by: str | Sequence[str],
        *,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
    ) -> Rows:
        """The number of matches in each group, and its rate in a million words, commonest first."""
        return self._searcher(treebank, original, macros).groups(pattern, _listed(by), bindings)

    def count_patterns(
        self,
        patterns: Definitions,
        by: str | Sequence[str] = "treebank",
        *,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
    ) -> Rows:
        """A row for each treebank or file, and a column of counts for each named pattern."""
        return self._searcher(treebank, original, macros).table(patterns, _listed(by), bindings)

    def search_sql(
        self,
        pattern: str,
        by: str | Sequence[str] = (),
        *,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
    ) -> str:
        """The SQL that finds the matches or, given `by`, that `count_by` runs."""
        return self._searcher(treebank, original, macros).sql(pattern, _listed(by), bindings)

    def search_page(
        self,
        pattern: str,
        *,
        limit: int = 500,
        treebank: Names = None,
        original: bool = False,
        macros: Definitions | None = None,
        bindings: bool = False,
    ) -> str:
        """One HTML page of the first `limit` matches, as concordance lines that open into trees."""
        from hdstore.render.concordance import concordance_page
        from hdstore.search.showing import concordance

        searcher = self._searcher(treebank, original, macros)
        return concordance_page(concordance(searcher, pattern, limit, bindings))

    def show(
        self,
        *trees: str | int | Tree,
        match: str | None = None,
        original: bool = False,
        macros: Definitions | None = None,
    ) -> list[ShownTree]:
        """Each is `treebank:number`, a file's own id, or brackets. `match` is a pattern to mark."""
        from hdstore.search.showing import show

        return show(self._searcher(None, original, macros), trees, match)

    def _searcher(self, treebank: Names, original: bool, macros: Definitions | None) -> Searcher:
        from hdstore.search.engine import Searcher

        names = () if treebank is None else _listed(treebank)
        return Searcher(self.database, names, original, macros, self.reporter)


def _listed(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
