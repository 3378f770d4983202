"""Cuts a stream of sentences into batches, and puts their results back in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol

from hdstore import limits
from hdstore.batch.sentences import PAUSE, CutLine, Pause, SentenceLike, as_sentence
from hdstore.errors import InputError
from hdstore.models.cache import Session
from hdstore.models.registry import ModelChoice
from hdstore.models.tokenizer.orthography import as_typed
from hdstore.parser.results import ParseResult, Sentence
from hdstore.progress import Reporter

# A model fetches its rows once a batch. Larger batches save little more, and delay the output.
BATCH_SENTENCES = 64
BATCH_WORDS = 2_000
_FIRST_BATCH = 8  # and each is twice the last, so that the first answers come soon

Batch = list[Sentence]


class Pending(Protocol):
    """A batch on its way back from a worker."""

    def done(self) -> bool: ...

    def result(self) -> list[ParseResult]: ...


class OnceEach(Reporter):
    """Passes on a notice the first time only, since every worker has the same to say."""

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._said: set[str] = set()

    def notice(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._reporter.notice(message)


def refusal(sentence: Sentence) -> ParseResult | None:
    """The result for a sentence that no model should be given."""
    tokens = sentence.tokens
    if isinstance(sentence, CutLine):
        reason = f"the line is over the limit of {limits.MAX_LINE_CHARACTERS:,} characters"
        return ParseResult(tokens, "too-long", reason=reason)
    if not tokens:
        return ParseResult(tokens, "no-parse", reason="the sentence is empty")
    if len(tokens) > limits.MAX_SENTENCE_WORDS:
        reason = f"{len(tokens):,} words are over the limit of {limits.MAX_SENTENCE_WORDS}"
        return ParseResult(tokens, "too-long", reason=f"{reason}; split the sentence")
    if max(map(len, tokens)) > limits.MAX_TOKEN_CHARACTERS:
        reason = f"a word is over the limit of {limits.MAX_TOKEN_CHARACTERS:,} characters"
        return ParseResult(tokens, "too-long", reason=reason)
    return None


def parse_batch(
    session: Session, choice: ModelChoice, batch: Sequence[Sentence], k: int | None
) -> list[ParseResult]:
    """One result for each sentence, empty and overlong ones too."""
    model, refusals = session.model(choice), [refusal(sentence) for sentence in batch]
    accepted = [
        session.orthography.respelled(sentence, for_grammar=choice.grammar is not None)
        for sentence, refused in zip(batch, refusals, strict=True)
        if not refused
    ]
    results = iter(model.parse(accepted, k) if accepted else ())
    return [
        as_typed(refused or next(results), sentence)
        for sentence, refused in zip(batch, refusals, strict=True)
    ]


def batches(sentences: Iterable[SentenceLike | Pause], size: int) -> Iterator[Batch | Pause]:
    """Batches, and the pauses between them. Bad input is raised after what came before it."""
    batch: Batch = []
    words, room = 0, min(_FIRST_BATCH, size)
    try:
        for sentence in sentences:
            if sentence is not PAUSE:
                batch.append(as_sentence(sentence))
                words += len(batch[-1].tokens)
            if batch and (sentence is PAUSE or len(batch) == room or words >= BATCH_WORDS):
                yield batch
                batch, words, room = [], 0, min(2 * room, size)
            if sentence is PAUSE:
                yield PAUSE
    except InputError:
        yield from (batch, PAUSE)
        raise
    if batch:
        yield batch


def in_order(
    work: Iterable[Batch | Pause], submit: Callable[[Batch], Pending], workers: int
) -> Iterator[ParseResult]:
    """Keeps a few batches ahead for each worker, so that memory does not grow with the input."""
    pending: deque[Pending] = deque()
    for batch in work:
        if batch is not PAUSE:
            pending.append(submit(batch))
        while pending and (batch is PAUSE or len(pending) >= 4 * workers or pending[0].done()):
            yield from pending.popleft().result()
    while pending:
        yield from pending.popleft().result()
