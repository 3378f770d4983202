"""Parsing, scoring and generating with a model."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from random import Random
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore
from hdstore.models.registry import ModelChoice

if TYPE_CHECKING:
    from hdstore.batch.sentences import Pause, SentenceLike
    from hdstore.parser.results import ParseResult, Sentence
    from hdstore.trees.heads import HeadFinder
    from hdstore.trees.tree import Tree


class Parsing(OpenStore):
    def parse(
        self,
        sentence: SentenceLike,
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        k: int | None = 1,
        functions: bool = False,
    ) -> ParseResult:
        """The `k` best parses, or all of them if `k` is None.

        A sentence is a string of tokens, a list of tokens, or a list of (word, tag) pairs.
        With `functions`, phrases get function tags, as in `NP-SBJ`.
        """
        (result,) = self.parse_many(
            [sentence],
            model=model,
            grammar=grammar,
            smoothing=smoothing,
            fast=fast,
            k=k,
            functions=functions,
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
        functions: bool = False,
    ) -> Generator[ParseResult, None, None]:
        """A result for each sentence, lazily and in order, all from one state of the store.

        The work is done here, or in `jobs` processes, or by the workers of a Dask `scheduler`.
        """
        from hdstore.batch.run import parse_stream, with_functions

        choice = ModelChoice(model, grammar, smoothing, fast)
        results = parse_stream(self._models, sentences, choice, k, jobs, scheduler)
        return with_functions(self._models, results, choice) if functions else results

    def parse_text(
        self,
        text: str | Iterable[str],
        *,
        model: str | None = None,
        grammar: str | None = None,
        smoothing: bool = True,
        fast: bool = False,
        k: int | None = 1,
        jobs: int = 1,
        scheduler: str | None = None,
        functions: bool = False,
    ) -> Generator[ParseResult, None, None]:
        """A result with `offsets` for each sentence of raw text: `parse_many` of `split_text`."""
        return self.parse_many(
            (sentence for sentence in self.split_text(text) if sentence.tokens),
            model=model,
            grammar=grammar,
            smoothing=smoothing,
            fast=fast,
            k=k,
            jobs=jobs,
            scheduler=scheduler,
            functions=functions,
        )

    def split_text(
        self, text: str | Iterable[str], *, name: str | None = None
    ) -> Iterator[Sentence]:
        """The sentences of raw text, or of its lines, split as the counted treebanks are.

        Each has `tokens` and `offsets`. A blank line gives one with none. `name` is for errors.
        """
        from hdstore.models.tokenizer.sentences import raw_sentences

        with self._models.session() as session:
            yield from raw_sentences(text, session.orthography.tokenizer, self.reporter, name)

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
