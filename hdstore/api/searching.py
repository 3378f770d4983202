"""Finding trees by pattern."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore

if TYPE_CHECKING:
    from hdstore.store.querying.rows import Rows


class Searching(OpenStore):
    def search(self, pattern: str, *, treebank: str | None = None, original: bool = False) -> Rows:
        """The matches of a Tregex pattern."""
        from hdstore.search.engine import search

        return search(self.database, pattern, treebank=treebank, original=original)

    def count_matches(
        self, pattern: str, *, treebank: str | None = None, original: bool = False
    ) -> int:
        """How many distinct nodes match a Tregex pattern's first node."""
        from hdstore.search.engine import count_matches

        return count_matches(self.database, pattern, treebank=treebank, original=original)

    def search_sql(
        self, pattern: str, *, treebank: str | None = None, original: bool = False
    ) -> str:
        """The SQL that `search` runs."""
        from hdstore.search.engine import search_sql

        return search_sql(self.database, pattern, treebank=treebank, original=original)
