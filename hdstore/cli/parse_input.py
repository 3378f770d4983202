"""Where the sentences of `parse` and `explain` come from: arguments, a file or stdin."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from hdstore.api import Store
from hdstore.batch.conllu_input import TagColumn, conllu_sentences, recognize_conllu
from hdstore.batch.sentences import Pause, read_sentences, with_pauses
from hdstore.cli.console import reporter
from hdstore.errors import InputError
from hdstore.parser.results import ParseResult, Sentence
from hdstore.text.decoding import decode, read_lines
from hdstore.text.files import STDIN, display_name

# A word with a comma or a sentence's last stop still on it, as no treebank has one.
_UNSPLIT = re.compile(r"""[^\W\d]{2}(?:[,;] \w|(?<!etc|Inc|Ltd)[.!?]["'”’)]*$)""")
_SENTENCES_CHECKED = 3


class ParseInput:
    def __init__(
        self,
        arguments: Sequence[str],
        path: str | None,
        raw: bool,
        tagged: bool,
        encoding: str | None,
    ) -> None:
        if list(arguments) == [STDIN]:
            arguments, path = [], STDIN
        self._arguments = arguments
        self._path = STDIN if path is None else path
        self._raw, self.tagged, self._encoding = raw, tagged, encoding
        self._is_stdin = not arguments and self._path == STDIN and sys.stdin is not None
        self.is_typed = self._is_stdin and sys.stdin.isatty()
        self.is_conllu = False  # known once a sentence has been read

    def sentences(self, store: Store, tag_column: TagColumn | None) -> Iterator[Sentence | Pause]:
        """`tag_column` is where CoNLL-U has the tags to keep, if any are to be kept."""
        if self._arguments:
            self._warn_of_slips()
        if self.is_typed:
            reporter().notice("Type a sentence and press Enter. Ctrl-D ends.")
        sentences = self._read(store, tag_column)
        return with_pauses(sentences) if self._is_stdin else sentences

    def only_sentence(self, store: Store) -> Sentence:
        sentences = self._read(store, "upos" if self.tagged else None)
        first_two = list(islice((one for one in sentences if one.tokens), 2))
        if len(first_two) != 1:
            raise InputError(
                f"there is {'more than one' if first_two else 'no'} sentence; give one"
            )
        return first_two[0]

    def total(self) -> int | None:
        """How many sentences there are, if that can be known without using them up."""
        if self._raw:
            return None
        if self._arguments:
            return len(self._arguments)
        with suppress(InputError, OSError):  # the error is for when the parser gets that far
            if self._path != STDIN and Path(self._path).is_file():
                is_conllu, lines = recognize_conllu(self._lines(), may_wait=True)
                return sum(not is_conllu or line.startswith("1\t") for line in lines)
        return None

    def place(self, number: int, result: ParseResult) -> str:
        """How a notice names the sentence with this number, counted from 1."""
        if self._raw or self._arguments:
            return f"sentence {number}"
        return f"{display_name(self._path)}:{result.source.line if result.source else number}"

    def _read(self, store: Store, tag_column: TagColumn | None) -> Iterator[Sentence]:
        lines = map(self._decoded, self._arguments) if self._arguments else self._lines()
        source = None
        if not self._arguments and not self.is_typed:
            source = display_name(self._path)
            self.is_conllu, lines = recognize_conllu(lines, may_wait=not self._is_stdin)
            if self.is_conllu and self._raw:
                raise InputError("this is CoNLL-U, which is split already; leave out --raw", source)
            if self.is_conllu:
                yield from conllu_sentences(lines, source, tag_column)
                return
        if self._raw:
            yield from store.split_text(lines, name=source) if source else _each_alone(lines, store)
        else:
            sentences = read_sentences(lines, source, tagged=self.tagged)
            yield from sentences if self.tagged else _pointing_to_raw(sentences)

    def _lines(self) -> Iterator[str]:
        return read_lines(self._path, self._encoding)

    def _decoded(self, argument: str) -> str:
        """Bytes that the locale could not read get the same treatment as a file's."""
        try:
            return decode(argument.encode(), "argument")
        except UnicodeEncodeError:
            return decode(os.fsencode(argument), "argument", self._encoding)

    def _warn_of_slips(self) -> None:
        first, *others = self._arguments
        if not others and os.path.isfile(first):  # noqa: PTH113 (Path's raises on a long name)
            reporter().notice(f"To parse the lines of that file, give: --input {first}")
        elif others and not any(" " in argument for argument in self._arguments):
            reporter().notice("Each argument is a sentence: put a sentence's words in quotes.")


def _each_alone(texts: Iterable[str], store: Store) -> Iterator[Sentence]:
    """Each text ends a sentence, with or without a full stop. Offsets count them as lines."""
    before = 0
    for text in texts:
        for sentence in store.split_text(text):
            offsets = tuple((before + start, before + end) for start, end in sentence.offsets or ())
            yield replace(sentence, offsets=offsets)
        before += len(text) + 1


def _pointing_to_raw(sentences: Iterator[Sentence]) -> Iterator[Sentence]:
    """The same sentences, with a notice if the first few look like raw text."""
    for sentence in islice(sentences, _SENTENCES_CHECKED):
        looks_raw = _UNSPLIT.search(" ".join(sentence.tokens))
        if looks_raw:
            reporter().notice("Punctuation here is joined to a word: add --raw to split it off.")
        yield sentence
        if looks_raw:
            break
    yield from sentences
