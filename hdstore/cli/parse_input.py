"""Where the sentences of `parse` and `explain` come from: arguments, a file or stdin."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hdstore.batch.conllu_input import TagColumn, conllu_sentences, recognize_conllu
from hdstore.batch.sentences import Pause, read_sentences, with_pauses
from hdstore.cli.console import reporter
from hdstore.errors import InputError
from hdstore.parser.results import ParseResult, Sentence
from hdstore.text.decoding import decode, read_lines
from hdstore.text.files import STDIN, display_name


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

    def sentences(self, tag_column: TagColumn | None) -> Iterator[Sentence | Pause]:
        """`tag_column` is where CoNLL-U has the tags to keep, if any are to be kept."""
        if self._arguments:
            self._warn_of_slips()
        if self.is_typed:
            reporter().notice("Type a sentence and press Enter. Ctrl-D ends.")
        sentences = self._read(tag_column)
        return with_pauses(sentences) if self._is_stdin else sentences

    def only_sentence(self) -> Sentence:
        sentences = self._read("upos" if self.tagged else None)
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

    def _read(self, tag_column: TagColumn | None) -> Iterator[Sentence]:
        lines = map(self._decoded, self._arguments) if self._arguments else self._lines()
        if self._arguments or self.is_typed:
            for line in lines:  # each ends a sentence, with or without a full stop
                yield from read_sentences([line], raw=self._raw, tagged=self.tagged)
            return
        source = display_name(self._path)
        self.is_conllu, lines = recognize_conllu(lines, may_wait=not self._is_stdin)
        if not self.is_conllu:
            yield from read_sentences(lines, source, raw=self._raw, tagged=self.tagged)
        elif self._raw:
            raise InputError("this is CoNLL-U, which is split already; leave out --raw", source)
        else:
            yield from conllu_sentences(lines, source, tag_column)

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
