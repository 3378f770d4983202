"""Putting treebanks into a store, getting them out, and keeping it sound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore, PathLike

if TYPE_CHECKING:
    from hdstore.store.corpus import Treebank
    from hdstore.store.loading.treebanks import LoadSummary
    from hdstore.trees.tree import Tree


class Treebanks(OpenStore):
    def load(
        self,
        paths: PathLike | Iterable[PathLike],
        *,
        name: str | None = None,
        format: str | None = None,
        heads: PathLike = "english",
        encoding: str | None = None,
        held_out: bool = False,
        empties: bool = False,
        skip_bad: bool = False,
        replace: bool = False,
    ) -> LoadSummary:
        """Adds files, folders, .gz or .zip to the treebank `name`, all or nothing."""
        from hdstore.models.tables import MODEL_TABLES
        from hdstore.store.loading.treebanks import load

        return load(
            self.database,
            MODEL_TABLES,
            paths,
            name=name,
            format=format,
            heads=heads,
            encoding=encoding,
            held_out=held_out,
            empties=empties,
            skip_bad=skip_bad,
            replace=replace,
            reporter=self.reporter,
        )

    def unload(self, name: str) -> Treebank:
        """Removes a treebank and its counts, and returns what it was."""
        from hdstore.models.tables import MODEL_TABLES
        from hdstore.store.loading.treebanks import unload

        return unload(self.database, MODEL_TABLES, name)

    def treebanks(self) -> list[Treebank]:
        """The treebanks and their sizes."""
        from hdstore.store.corpus import treebanks

        with self.database.reading_raw() as connection:
            return treebanks(connection)

    def trees(self, *names: str, max_length: int | None = None) -> Iterator[Tree]:
        """The cleaned trees of the named treebanks, or of all, in load order."""
        from hdstore.store.corpus import stored_trees

        with self.database.reading_raw() as connection:
            yield from (stored.tree for stored in stored_trees(connection, names, max_length))

    def export(
        self,
        *names: str,
        format: str = "brackets",
        original: bool = False,
        max_length: int | None = None,
    ) -> Iterator[str]:
        """The text of each tree: `brackets`, `words`, `json`, `conllu` or `prolog`.

        `heads` gives the head rules that they were loaded with.
        """
        from hdstore.store.exporting import export

        return export(self.database, names, format=format, original=original, max_length=max_length)

    def check(self) -> list[str]:
        """Where the derived tables disagree with the trees; nothing if the store is sound."""
        from hdstore.models.tables import MODEL_TABLES
        from hdstore.store.loading.integrity import check

        return check(self.database, MODEL_TABLES, self.reporter)

    def rebuild(self) -> int:
        """Derives everything again from the trees, and returns how many there are."""
        from hdstore.models.tables import MODEL_TABLES
        from hdstore.store.loading.rebuilding import rebuild

        return rebuild(self.database, MODEL_TABLES, self.reporter)
