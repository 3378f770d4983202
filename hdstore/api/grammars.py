"""Importing, exporting and checking grammars."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
        """Stores a CFG, PCFG or Prolog DCG, by default under its file's stem."""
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

    def export_headdep(
        self, *, smoothing: bool = True, words: str | Sequence[str] | None = None
    ) -> Iterator[str]:
        """The lines of the `headdep` model as a Prolog program, cut down to `words` if given."""
        from hdstore.models.grammar.operations import export_headdep
        from hdstore.text.words import split_tokens

        tokens = split_tokens(words) if isinstance(words, str) else words
        return export_headdep(self.database, smoothing=smoothing, words=tokens)

    def export_cnf(
        self,
        name: str | None = None,
        *,
        model: str = "pcfg",
        heads: PathLike | None = None,
        keep_units: bool = False,
    ) -> Iterator[str]:
        """The lines of the Chomsky normal form of a grammar or, with no name, of a model."""
        from hdstore.models.grammar.operations import export_cnf

        return export_cnf(
            self.database,
            name,
            model=model,
            heads=heads,
            keep_units=keep_units,
            reporter=self.reporter,
        )

    def store_cnf(
        self,
        name: str | None = None,
        *,
        new_name: str,
        model: str = "pcfg",
        heads: PathLike | None = None,
        keep_units: bool = False,
        replace: bool = False,
    ) -> StoredGrammar:
        """Stores what `export_cnf` would write as the grammar `new_name`."""
        from hdstore.models.grammar.operations import store_cnf

        return store_cnf(
            self.database,
            name,
            new_name,
            model=model,
            heads=heads,
            keep_units=keep_units,
            replace=replace,
            reporter=self.reporter,
        )

    def check_grammar(self, name: str | None = None) -> GrammarCheck:
        """Whether a grammar, or the treebanks' PCFG, is proper, and what is wrong with it."""
        from hdstore.models.grammar.operations import check_stored_grammar

        return check_stored_grammar(self.database, name)
