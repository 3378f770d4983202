"""Parses a stream of sentences wherever the caller wants it done."""

from collections.abc import Generator, Iterable
from contextlib import closing

from hdstore.batch.sentences import PAUSE, Pause, SentenceLike
from hdstore.batch.stream import BATCH_SENTENCES, batches, parse_batch
from hdstore.errors import HdstoreError, InputError
from hdstore.models.cache import ModelCache
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult


def parse_stream(
    cache: ModelCache,
    sentences: Iterable[SentenceLike | Pause],
    choice: ModelChoice,
    k: int | None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Generator[ParseResult, None, None]:
    """A result for each sentence, in order, all from one state of the store."""
    if k is not None and k < 1:
        raise InputError(f"k is {k}; ask for 1 parse or more, or give None for all")
    if jobs < 1 or (jobs > 1 and scheduler is not None):
        raise InputError(
            "jobs must be 1 or more, and 1 with a scheduler, which has its own workers"
        )
    if isinstance(sentences, str):
        raise InputError("parse_many takes a list of sentences; for one, use parse")
    # Listing all parses may be refused for one sentence, which must not take others with it.
    work = batches(sentences, 1 if k is None else BATCH_SENTENCES)
    if scheduler is not None:
        try:
            from hdstore.batch.cluster import parse_on_cluster
        except ModuleNotFoundError as error:
            raise HdstoreError("--scheduler needs Dask: pip install 'hdstore[dask]'") from error
        yield from parse_on_cluster(cache.database, work, choice, k, scheduler, cache.reporter)
    elif jobs > 1:
        from hdstore.batch.processes import parse_in_processes

        yield from parse_in_processes(cache.database, work, choice, k, jobs, cache.reporter)
    else:
        with cache.session() as session:
            session.model(choice)  # a model that cannot be had is an error even with no input
            for batch in work:
                if batch is not PAUSE:
                    yield from parse_batch(session, choice, batch, k)


def with_functions(
    cache: ModelCache, results: Generator[ParseResult, None, None], choice: ModelChoice
) -> Generator[ParseResult, None, None]:
    """The same results with function tags, if the counted trees have any."""
    if choice.grammar is not None:
        raise InputError("function tags come from a treebank; give --functions or --grammar")
    with cache.session() as session, closing(results):
        if session.function_tagger.has_functions():
            yield from map(session.function_tagger.tag_result, results)
        else:
            cache.reporter.notice("The counted trees have no function tags, so none are added.")
            yield from results
