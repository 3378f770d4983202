"""Importing, exporting and checking grammars."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore, PathLike

if TYPE_CHECKING:
    from hdstore.grammars.checking import GrammarCheck
    from hdstore.models.grammar.storage import StoredGrammar


class Grammars(OpenStore):
    def import_grammar(
        self,
        path: PathLike,
        *,
        name: str | None = None,
        start: str | None = None,
        normalize: bool = False,
        replace: bool = False,
        encoding: str | None = None,
    ) -> StoredGrammar:
        """Stores a grammar in NLTK's notation or a DCG, by default under its file's stem."""
        from hdstore.models.grammar.operations import import_grammar

        return import_grammar(
            self.database,
            path,
            name=name,
            start=start,
            normalize=normalize,
            replace=replace,
            encoding=encoding,
            reporter=self.reporter,
        )

    def grammars(self) -> list[StoredGrammar]:
        """The imported grammars and their sizes."""
        from hdstore.models.grammar.operations import list_grammars

        return list_grammars(self.database)

    def remove_grammar(self, name: str) -> None:
        from hdstore.models.grammar.operations import remove_grammar

        remove_grammar(self.database, name)

    def export_grammar(
        self, name: str | None = None, *, format: str = "pcfg", normalize: bool = False
    ) -> Iterator[str]:
        """The lines of a grammar, or of the treebanks' PCFG, as `pcfg`, `cfg` or `dcg`."""
        from hdstore.models.grammar.operations import export_grammar

        return export_grammar(
            self.database, name, format=format, normalize=normalize, reporter=self.reporter
        )

    def check_grammar(self, name: str | None = None) -> GrammarCheck:
        """Whether a grammar, or the treebanks' PCFG, is proper, and what is wrong with it."""
        from hdstore.models.grammar.operations import check_stored_grammar

        return check_stored_grammar(self.database, name)
