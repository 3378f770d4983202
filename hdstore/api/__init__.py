"""The Python API. Each method imports what it needs, so that no command pays for another."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Self

from hdstore.models.registry import ModelChoice
from hdstore.progress import SILENT, Reporter
from hdstore.store.database import Database

if TYPE_CHECKING:
    from hdstore.batch.sentences import Pause, SentenceLike
    from hdstore.explanation import Explanation
    from hdstore.grammars.checking import GrammarCheck
    from hdstore.models.cache import ModelCache
    from hdstore.models.grammar.storage import StoredGrammar
    from hdstore.models.latent.training.train import LatentSummary
    from hdstore.models.reranked.training.train import RerankerSummary
    from hdstore.parser.results import ParseResult
    from hdstore.store.corpus import Treebank
    from hdstore.store.loading.treebanks import LoadSummary
    from hdstore.store.querying.rows import Rows
    from hdstore.trees.heads import HeadFinder
    from hdstore.trees.tree import Tree

PathLike = str | os.PathLike[str]


def open(path: PathLike, *, create: bool = False, reporter: Reporter = SILENT) -> Store:
    """The store in a SQLite file. `reporter` is told of notices and progress."""
    return Store(Database.open(path, create=create, reporter=reporter), reporter)


def open_sample(*, reporter: Reporter = SILENT) -> Store:
    """The small bundled sample treebank, read-only."""
    from hdstore import sample

    return Store(sample.open_sample(reporter), reporter)


class Store:
    """Treebanks, their counts and the models over them. Get one from `hdstore.open`.

    Each call sees the store as it is when the call begins, whoever has changed it. The methods
    that use a model take `model` or `grammar` to name it; `smoothing=False` gives an exact model
    plain relative frequencies, and `fast=True` makes `markov` prune harder.
    """

    def __init__(self, database: Database, reporter: Reporter = SILENT) -> None:
        self.database = database
        self.reporter = reporter

    @property
    def path(self) -> Path:
        return self.database.path

    def close(self) -> None:
        self.__exit__(None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if "_models" in vars(self):
            self._models.close()
        self.database.__exit__(error_type)

    def __repr__(self) -> str:
        return f"<Store {self.path}>"

    # Treebanks

    def load(
        self,
        paths: PathLike | Iterable[PathLike],
        *,
        name: str | None = None,
        heads: PathLike = "english",
        encoding: str | None = None,
        held_out: bool = False,
        empties: bool = False,
        skip_bad: bool = False,
        replace: bool = False,
    ) -> LoadSummary:
        """Adds files, folders, .gz or .zip to the treebank `name`, all or nothing."""
        from hdstore.store.loading.treebanks import load

        return load(
            self.database,
            paths,
            name=name,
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
        from hdstore.store.loading.treebanks import unload

        return unload(self.database, name)

    def treebanks(self) -> list[Treebank]:
        """The treebanks and their sizes."""
        from hdstore.store.corpus import treebanks

        with self.database.reading() as connection:
            return treebanks(connection)

    def trees(self, *names: str, max_length: int | None = None) -> Iterator[Tree]:
        """The cleaned trees of the named treebanks, or of all, in load order."""
        from hdstore.store.corpus import stored_trees

        with self.database.reading() as connection:
            yield from (stored.tree for stored in stored_trees(connection, names, max_length))

    def export(
        self,
        *names: str,
        format: str = "brackets",
        original: bool = False,
        max_length: int | None = None,
    ) -> Iterator[str]:
        """The text of each tree: `brackets`, `words`, `json`, `conllu` or `prolog`."""
        from hdstore.store.exporting import export

        return export(self.database, names, format=format, original=original, max_length=max_length)

    def check(self) -> list[str]:
        """Where the derived tables disagree with the trees; nothing if the store is sound."""
        from hdstore.store.loading.integrity import check

        return check(self.database, self.reporter)

    def rebuild(self) -> int:
        """Derives everything again from the trees, and returns how many there are."""
        from hdstore.store.loading.integrity import rebuild

        return rebuild(self.database, self.reporter)

    # Questions

    def sql(
        self,
        statement: str,
        parameters: Sequence[object] | Mapping[str, object] = (),
        *,
        write: bool = False,
    ) -> Rows:
        """Runs SQL, which can change nothing without `write`."""
        from hdstore.store.querying.sql import run_sql

        return run_sql(self.database, statement, parameters, write)

    def query(self, name: str, /, **arguments: object) -> Rows:
        """Runs a saved query."""
        from hdstore.store.querying.reports import run_report

        return run_report(self.database, name, arguments)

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

    # Imported grammars and trained models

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

    def train_latent(
        self, *, seed: int = 0, grammars: int | None = None, rounds: int | None = None
    ) -> LatentSummary:
        """Fits the `latent` model to the counted trees, and stores it."""
        from hdstore.models.latent.training.train import train_latent

        return train_latent(
            self.database, seed=seed, grammars=grammars, rounds=rounds, reporter=self.reporter
        )

    def train_reranker(self, *, seed: int = 0) -> RerankerSummary:
        """Fits the `reranked` model to the counted trees, and stores it."""
        from hdstore.models.reranked.training.train import train_reranker

        return train_reranker(self.database, seed=seed, reporter=self.reporter)

    # Parsing

    def parse(
        self,
        sentence: SentenceLike,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        k: int | None = 1,
    ) -> ParseResult:
        """The `k` best parses, or all of them if `k` is None.

        A sentence is a string of tokens, a list of tokens, or a list of (word, tag) pairs.
        """
        (result,) = self.parse_many(
            [sentence], model=model, grammar=grammar, smoothing=smoothing, fast=fast, k=k
        )
        return result

    def parse_many(
        self,
        sentences: Iterable[SentenceLike | Pause],
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        k: int | None = 1,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> Generator[ParseResult, None, None]:
        """A result for each sentence, lazily and in order, all from one state of the store.

        The work is done here, or in `jobs` processes, or by the workers of a Dask `scheduler`.
        """
        from hdstore.batch.run import parse_stream

        choice = ModelChoice(model, grammar, smoothing, fast)
        return parse_stream(self._models, sentences, choice, k, jobs, scheduler)

    def score(
        self,
        tree: Tree | str,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
    ) -> float:
        """log P(tree); minus infinity if the model cannot generate it."""
        (logprob,) = self.score_many([tree], model=model, grammar=grammar, smoothing=smoothing)
        return logprob

    def score_many(
        self,
        trees: Iterable[Tree | str],
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
    ) -> Iterator[float]:
        """`score` for each tree, lazily, all from one state of the store."""
        from hdstore.batch.scoring import score_stream

        return score_stream(self._models, trees, ModelChoice(model, grammar, smoothing))

    def explain(
        self,
        sentence: SentenceLike,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        chart: bool = False,
    ) -> Explanation:
        """The factors of the best parse, and those in which the next best differs."""
        from hdstore.batch.sentences import as_sentence
        from hdstore.batch.stream import refusal
        from hdstore.explanation import Explanation, explain

        choice = ModelChoice(model, grammar, smoothing, fast)
        given = as_sentence(sentence)
        if refused := refusal(given):
            return Explanation(refused)
        with self._models.session() as session:
            finder = session.head_finder if grammar is None else None
            return explain(session.model(choice), given, finder, chart)

    def generate(
        self,
        n: int = 1,
        *,
        seed: int | None = None,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
    ) -> Iterator[Tree]:
        """`n` trees, each drawn with its probability."""
        choice, random = ModelChoice(model, grammar, smoothing), Random(seed)
        with self._models.session() as session:
            sampler = session.model(choice)
            for _ in range(n):
                yield sampler.sample(random)

    def head_finder(self) -> HeadFinder:
        """A function from a label and its children's labels to the head child's index."""
        with self._models.session() as session:
            return session.head_finder

    @cached_property
    def _models(self) -> ModelCache:
        from hdstore.models.cache import ModelCache

        return ModelCache(self.database, self.reporter)
